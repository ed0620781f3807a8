import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { jsonLines, ponens } from "../cli/ponens.ts";

const WITH_CASES = readdirSync("examples", { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".cases.yaml"))
  .map((file) => dirname(file));

test("every kind of example is there", () => {
  expect(WITH_CASES).toEqual(
    expect.arrayContaining([
      "alarm",
      "block-list",
      "card-fraud",
      "checkout",
      "cold-chain",
      "disk-space",
      "heartbeat",
      "iot-events/motor",
      "late-order",
      "meter",
      "monkey-and-bananas",
      "office-hours",
      "order-workflow",
      "over-pressure",
      "seating",
    ]),
  );
});

describe.each(WITH_CASES)("examples/%s", (name) => {
  test("passes its cases, and they fire every rule", async () => {
    const { code, stdout, stderr } = await ponens(["test", `examples/${name}`, "--strict"]);
    expect(code, stdout + stderr).toBe(0);
  });

  test("has no warning", async () => {
    expect((await ponens(["check", `examples/${name}`])).stdout).toBe("0 errors, 0 warnings\n");
  });
});

test.each([
  ["heartbeat", "heartbeats.csv --subject device --time time", ["pump-2 page 03-01T10:07"]],
  ["over-pressure", "readings.csv --time time", ["1 alarm 03-01T10:00", "1 all_clear 03-01T10:01"]],
  ["cold-chain", "readings.csv --subject box --time time", ["box-1 discard 03-01T06:50"]],
  [
    "card-fraud",
    "payments.csv --subject card --time time",
    ["card-42 review 03-01T12:11", "card-42 review 03-01T12:13", "card-42 block 03-01T12:13"],
  ],
  [
    "block-list",
    "payments.csv --subject shop --time time --table blocked=examples/block-list/blocked.csv --table country_limit=examples/block-list/limits.csv",
    ["north refused 03-01T10:00", "south review 03-01T10:02", "south review 03-01T10:04"],
  ],
  ["late-order", "orders.jsonl --advance 1d", ["order-2 apology 03-02T13:30", "order-3 apology 03-03T10:00"]],
  [
    "order-workflow",
    "orders.jsonl",
    ["shop invoice 01-01T00:00", "shop reorder 01-01T00:00", "shop invoice 01-01T00:00"],
  ],
  [
    "alarm",
    "events.jsonl --subject boiler --time time",
    ["page 03-01T10:00", "page 03-01T10:15", "page 03-01T10:50", "taken 03-01T10:55", "all_clear 03-01T11:30"].map(
      (emitted) => `north ${emitted}`,
    ),
  ],
  [
    "disk-space",
    "reports.jsonl --subject server --time time",
    ["web-1 clean_up 03-01T10:00", "web-1 page 03-01T10:05", "web-1 page 03-01T10:15", "web-1 clean_up 03-01T14:00"],
  ],
  [
    "meter",
    "readings.csv --subject meter --time time",
    ["flat-1 usage 03-01T08:00", "flat-1 usage 03-01T12:00", "flat-1 replaced 03-01T14:00"],
  ],
  [
    "office-hours",
    "door.csv --subject door --time time",
    ["front call_guard 03-02T17:05", "front call_guard 03-02T17:35"],
  ],
])("the sample input of %s emits what its story says", async (name, input, emitted) => {
  const { code, stdout, stderr } = await ponens(
    `run examples/${name} --json --input examples/${name}/${input}`.split(" "),
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(
    jsonLines(stdout).flatMap((change) =>
      change.emitted.map((event: { name: string }) => `${change.subject} ${event.name} ${change.at.slice(5, 16)}`),
    ),
  ).toEqual(emitted);
});

test("the sample order of checkout is priced to the cent", async () => {
  const args = "run examples/checkout --json --input examples/checkout/order.json --subject id";
  const { stdout, stderr } = await ponens(args.split(" "));
  expect(stderr).toBe("");
  expect(jsonLines(stdout)[0].added).toContainEqual({ attribute: "total", value: 94.92, rule: "total" });
});

test.each(["motor", "heartbeat", "simple-alarm", "isa-alarm"])(
  "the IoT Events model %s takes at most 30 lines of 120 characters, comments included",
  (name) => {
    const lines = readFileSync(`examples/iot-events/${name}/${name}.rules`, "utf8").trimEnd().split("\n");
    expect(lines.length).toBeLessThanOrEqual(30);
    expect(lines.filter(({ length }) => length > 120)).toEqual([]);
  },
);

test("the motor gives the results that AWS documents: 80 raises the alarm, and the third 60 clears it", async () => {
  const folder = "examples/iot-events/motor";
  const { stdout } = await ponens(`run ${folder} --json --input ${folder}/messages.jsonl --subject motorid`.split(" "));
  expect(jsonLines(stdout).map(({ emitted }) => emitted.map(({ name }: { name: string }) => name))).toEqual([
    ["pressure_high"],
    [],
    [],
    ["pressure_cleared"],
  ]);
});
