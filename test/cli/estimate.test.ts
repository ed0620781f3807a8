import { describe, expect, test } from "vitest";
import { planSample } from "../../infra/cost/estimate/plan.ts";
import { IDLE_DOLLARS, MONTH_SECONDS, PRICES } from "../../infra/cost/model.ts";
import { jsonLines, ponens, scratch } from "./ponens.ts";

const START = Date.parse("2026-03-01T10:00:00Z");
const HEAT = "input heat: number  output hot  rule hot: if heat > 80 then hot";
const window = (length: string) => `event reading(heat: number from "heat")  output hot
  rule hot: if avg(?h over reading(heat = ?h) within ${length}) > 80 then hot`;

/** Each machine reports every 10 s. */
function readings(machines: number, rounds: number, heat = (round: number): unknown => 50 + (round % 7)) {
  const rows = Array.from({ length: machines * rounds }, (_, n) => {
    const round = Math.floor(n / machines);
    return `m${n % machines},${new Date(START + 10_000 * round).toISOString()},${heat(round)}`;
  });
  return ["machine,time,heat", ...rows].join("\n");
}

function run(rules: string, csv: string, ...flags: string[]) {
  const path = scratch({ "a.rules": rules, "a.csv": csv });
  const fields = csv.startsWith("machine,time") ? ["--subject", "machine", "--time", "time"] : [];
  return ponens(["estimate", path("a.rules"), "--input", path("a.csv"), ...fields, ...flags]);
}

async function estimate(rules: string, csv: string, ...flags: string[]) {
  const { stdout, stderr, code } = await run(rules, csv, "--events-per-second", "100", "--json", ...flags);
  expect(stdout, stderr).not.toBe("");
  const result = JSON.parse(stdout);
  return { ...result, code, codes: jsonLines(stderr).map(({ warning, error }) => (warning ?? error).code) };
}

test("a steady fleet is priced from its counted calls, with no warning", async () => {
  const { code, codes, monthly, perEvent, assumptions, quotas } = await estimate(HEAT, readings(2, 300));
  expect({ code, codes }).toEqual({ code: 0, codes: [] });
  expect(assumptions).toMatchObject({ subjects: 1000, stretch: 1, eventsPerMessage: 1, eventDays: 7 });
  // A send, a receive and a delete.
  expect(monthly.warm.sqs).toBeCloseTo(3 * 100 * MONTH_SECONDS * PRICES.sqsRequest);
  expect(perEvent.warm.writeUnits).toBeGreaterThanOrEqual(1);
  expect(perEvent.warm.writeUnits).toBeLessThan(1.5);
  // The sample reads the active version for every other event. At the fleet's rate, hundreds of events share that read.
  expect(perEvent.warm.readUnits).toBeLessThan(0.05);
  expect(perEvent.cold.readUnits).toBeGreaterThanOrEqual(1);
  const { total, ...parts } = monthly.cold;
  expect(parts).toMatchObject({ idle: IDLE_DOLLARS, http: 0, historyStorage: 0 });
  expect(Object.values<number>(parts).reduce((a, b) => a + b)).toBeCloseTo(total);
  const rates = quotas.map(({ eventsPerSecond }: { eventsPerSecond: number }) => eventsPerSecond);
  expect(rates).toEqual(rates.toSorted((a: number, b: number) => a - b));
  const writes = quotas.find(({ code }: { code: string }) => code === "table-writes");
  expect(writes.eventsPerSecond).toBeCloseTo(40_000 / perEvent.cold.writeUnits);
});

test("packing, batches, HTTP and the days that are kept each change their own parts", async () => {
  const csv = readings(1, 120, (round) => (round % 2) * 100);
  const plain = await estimate(HEAT, csv);
  const packed = await estimate(HEAT, csv, "--events-per-message", "10");
  const other = await estimate(HEAT, csv, "--http", "--messages-per-batch", "10", "--history-days", "60");
  expect(plain.measured).toMatchObject({ events: 60, outputs: 60 });
  expect([plain, packed, other].map(({ perEvent }) => perEvent.warm.sqsRequests)).toEqual([4, 1.3, 2.2]);
  expect(packed.monthly.warm.writes).toBeLessThan(plain.monthly.warm.writes / 3);
  expect(other.monthly.warm.http).toBeGreaterThan(100 * MONTH_SECONDS * PRICES.httpRequest);
  expect(other.monthly.warm.historyStorage / plain.monthly.warm.historyStorage).toBeCloseTo(2, 1);
  expect(other.quotas.map(({ code }: { code: string }) => code)).toContain("http-requests");
});

test("deadlines between the sample's events fire, unless --subjects brings the events closer together", async () => {
  const rules = "input heat: number expires 5s  output alive  rule alive: if known(heat) then alive";
  const spread = await estimate(rules, readings(1, 40));
  expect(spread.measured).toMatchObject({ events: 20, outputs: 40, wakeUps: 20 });
  const close = await estimate(rules, readings(1, 40), "--subjects", "100");
  expect(close.assumptions.stretch).toBeCloseTo(0.1);
  expect(close.measured).toMatchObject({ outputs: 0, spanMs: 19_000 });
});

test("the handlers see the parameters and tables that are given", async () => {
  const rules = `input heat: number  parameter margin: number = 100  table limits(machine: string, most: number)
    output hot  rule hot: if limits(machine = subject(), most = ?most) and heat > ?most + margin then hot`;
  const table = `limits=${scratch({ "l.csv": "machine,most\nm0,50" })("l.csv")}`;
  const csv = readings(1, 20, (round) => (round % 2) * 100);
  expect((await estimate(rules, csv, "--table", table)).measured.outputs).toBe(0);
  expect((await estimate(rules, csv, "--table", table, "--parameter", "margin=0")).measured.outputs).toBe(10);
});

test("one subject that takes all the events meets its own limits first, and the text says so", async () => {
  const { stdout } = await run(HEAT, readings(1, 20), "--events-per-second", "5000", "--subjects", "1");
  expect(stdout).toMatch(/^A month at 5,000 events a second/);
  expect(stdout).toMatch(/send more\n {2}at about \d+ events a second: what one message group .*your rate is past it/);
  expect(stdout).toMatch(/total +[\d,.]+ +[\d,.]+\n/);
});

describe("a sample that may mislead has a warning", () => {
  const site = `input heat: number  fact on(name: string)  rule on: if heat > 52 then on(name = subject()) at "site"`;
  test.each([
    ["short-sample", window("1d"), readings(1, 30), []],
    ["short-sample", "input heat: number  rule long: if heat > 0 for 1h then long", readings(1, 30), []],
    ["not-steady", HEAT, readings(10, 2), []],
    ["new-subjects", HEAT, "heat\n1\n2\n3\n4", []],
    ["no-times", window("1s"), "id,heat\na,1\na,2\na,3", ["--subject", "id"]],
    ["long-gap", HEAT, `${readings(1, 20)}\nm0,2026-03-01T20:00:00Z,1`, ["--trust-times"]],
    ["small-messages", HEAT, readings(2, 5), ["--events-per-message", "100"]],
    ["shared-subject", site, readings(2, 20), []],
  ])("%s", async (code, rules, csv, flags) => {
    expect((await estimate(rules, csv, ...flags)).codes).toContain(code);
  });
});

test("records that are rejected, repeated or feed nothing are counted", async () => {
  const events = [
    { id: "a", set: { heat: 1 } },
    { id: "a", set: { heat: 1 } },
    { set: { heat: "x" } },
    { set: { cold: 1 } },
  ];
  const path = scratch({
    "a.rules": HEAT,
    "a.jsonl": events.map((event) => JSON.stringify({ subject: "m", ...event })).join("\n"),
  });
  const args = ["estimate", path("a.rules"), "--input", path("a.jsonl"), "--events-per-second", "0.5"];
  const { code, stdout, stderr } = await ponens(args);
  expect(code).toBe(1);
  expect(stderr).toMatch(/a\.jsonl:3: error/);
  expect(stdout).toContain("4 records; 1 rejected and left out, 1 that fed no input, 1 duplicate");
});

test.each([[], ["0"], ["-5"], ["fast"], ["1,5"], ["Infinity"], [""]])("the rate %j is refused", async (...rate) => {
  const { code, stderr } = await run(HEAT, readings(1, 2), ...rate.flatMap((text) => ["--events-per-second", text]));
  expect(code).toBe(2);
  expect(stderr).toMatch(/--events-per-second.*(not specified|Give a number)/);
});

test.each([
  ["machine,time,heat\n", /a\.csv holds no records; an estimate needs a sample/],
  [readings(1, 2, () => "warm"), /a\.csv has no record that the rules accept, of 2 records/],
])("an empty sample is refused", async (csv, message) => {
  const { code, stdout, stderr } = await run(HEAT, csv, "--events-per-second", "1");
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toMatch(message);
});

describe("the plan for a sample", () => {
  const traffic = { eventsPerSecond: 100, eventsPerMessage: 1 };
  const bySubject = (subjects: number, rounds: number) =>
    Array.from({ length: subjects * rounds }, (_, n) => {
      const time = START + 10_000 * (n % rounds);
      return { subject: `m${Math.floor(n / rounds)}`, event: { at: time }, time };
    });

  test("interleaves a file that is sorted by subject, and measures once the window is full", () => {
    const { messages, measuredFrom, subjects, birthRate } = planSample(bySubject(2, 1000), traffic, 7_200_000, false);
    expect(messages.slice(0, 3).map(({ subject }) => subject)).toEqual(["m0", "m1", "m0"]);
    expect({ measuredFrom, subjects, birthRate }).toEqual({ measuredFrom: 1440, subjects: 1000, birthRate: 0 });
  });

  test.each([
    [false, 20],
    [true, 100],
  ])("bounds what is measured, with whole subjects left out unless they reach each other: %s", (crosses, played) => {
    const { messages, measuredFrom } = planSample(bySubject(100, 600), traffic, 0, crosses);
    expect(messages.length - measuredFrom).toBe(10_000);
    expect(new Set(messages.map(({ subject }) => subject)).size).toBe(played);
  });
});
