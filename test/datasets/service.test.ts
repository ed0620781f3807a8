import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { type Change, type Fact, QueueClient } from "../../client/index.ts";
import { jsonLines, ponens, scratch } from "../cli/ponens.ts";
import { connect } from "../e2e/connect.ts";
import { useService } from "../service/api/service.ts";
import { sized } from "../size.ts";
import { datasetPath } from "./folder.ts";

const service = useService();

const MINUTE = 60_000;

const linesOf = (file: string) => readFileSync(file, "utf8").trim().split(/\r?\n/);

/** Deploys and sends with the commands, and gives all that is on the outputs queue once the events are applied. */
async function throughService(rules: string, flags: string[]): Promise<Change[]> {
  const base = service.newTenant().base("rules");
  const { url, apiKey } = service.stack;
  const env = { PONENS_URL: url, PONENS_API_KEY: apiKey, PONENS_TENANT: base.tenant, PONENS_BASE: base.name };
  expect(await ponens(["deploy", rules], { env })).toMatchObject({ code: 0 });
  expect(await ponens(["send", ...flags], { env })).toMatchObject({ code: 0 });

  // A message leaves the facts queue only after its outputs have been sent.
  const { depth } = connect(service.stack);
  await expect.poll(() => depth(service.stack.factsQueueUrl), { timeout: 500_000, interval: 250 }).toBe(0);
  expect(await depth(service.stack.deadLetterQueueUrl)).toBe(0);
  const count = await depth(service.stack.outputsQueueUrl);
  expect(count).toBeGreaterThan(0);
  const changes: Change[] = [];
  const stop = new AbortController();
  await new QueueClient(service.stack).receive((output) => {
    if (output.type !== "change") throw new Error(output.error.message);
    if (changes.push(output.change) === count) stop.abort();
  }, stop);
  return changes;
}

test("the AI4I rows, through deploy, send and the outputs queue, give exactly the file's labels", {
  timeout: 600_000,
}, async () => {
  const [header = [], ...all] = linesOf(datasetPath("iot/ai4i2020.csv")).map((line) => line.split(","));
  const labels = { HDF: 115, PWF: 95, OSF: 98 };
  const hasLabel = (row: string[], label: string) => row[header.indexOf(label)] === "1";
  // The usual run has every labelled row, and one in ten of the others.
  const rows = all.filter(
    (row, n) => n % sized(10, 1) === 0 || Object.keys(labels).some((each) => hasLabel(row, each)),
  );
  const file = scratch({ "rows.csv": [header, ...rows].join("\r\n") })("rows.csv");
  const rules = fileURLToPath(new URL("../cases/machine-failures.rules", import.meta.url));
  const changes = await throughService(rules, ["--input", file, "--subject", "UDI"]);

  for (const [label, count] of Object.entries(labels)) {
    const labelled = rows.filter((row) => hasLabel(row, label)).map(([id]) => id);
    const found = changes.filter(({ added }) => added.some((fact) => "value" in fact && fact.value === label));
    expect(found.map(({ subject }) => subject).sort()).toEqual(labelled.sort());
    expect(found).toHaveLength(count);
  }
});

const ROOM = `
event reading(co2: number from "CO2")
input light: number from "Light"
rule stuffy: if avg(?co2 over reading(co2 = ?co2) within 10m) > 900 then stuffy
rule crowded: if count(reading(co2 > 1000) within 30m) >= 20 then crowded
rule lit: if light > 450 for 15m then lit`;

type Reading = { time: number; light: number; co2: number };

/** What `ROOM` concludes at `now` from the readings so far, by the definitions and with no engine. */
function holding(readings: Reading[], now: number): string[] {
  const within = (minutes: number) => readings.filter(({ time }) => now - time < minutes * MINUTE);
  const recent = within(10);
  const litSince = readings[readings.findLastIndex(({ light }) => light <= 450) + 1]?.time ?? Infinity;
  const states = {
    stuffy: recent.reduce((sum, { co2 }) => sum + co2, 0) / recent.length > 900,
    crowded: within(30).filter(({ co2 }) => co2 > 1000).length >= 20,
    lit: now - litSince >= 15 * MINUTE,
  };
  return Object.entries(states).flatMap(([name, holds]) => (holds ? [name] : []));
}

/** Looks at every moment at which anything can change. A moment's deadlines pass before its reading comes. */
function plainChanges(readings: Reading[]): string[] {
  const moments = new Set(readings.flatMap(({ time }) => [0, 10, 15, 30].map((minutes) => time + minutes * MINUTE)));
  const changes: string[] = [];
  let before: string[] = [];
  for (const now of [...moments].sort((a, b) => a - b)) {
    for (const seen of [readings.filter(({ time }) => time < now), readings.filter(({ time }) => time <= now)]) {
      const after = holding(seen, now);
      const [added, removed] = [
        after.filter((name) => !before.includes(name)),
        before.filter((name) => !after.includes(name)),
      ];
      if (added.length + removed.length > 0) changes.push(describe(new Date(now).toISOString(), added, removed));
      before = after;
    }
  }
  return changes;
}

const describe = (at: string, added: string[], removed: string[]) => `${at} +${added.sort()} -${removed.sort()}`;

test("a windowed base on the occupancy file gives the same changes from run, the service and a plain calculation", async () => {
  const file = datasetPath("iot/occupancy-datatest.csv");
  const readings = linesOf(file)
    .slice(1)
    .map((line) => line.replaceAll('"', "").split(","))
    .map(([, date = "", , , light, co2]) => ({
      time: Date.parse(`${date.replace(" ", "T")}Z`),
      light: Number(light),
      co2: Number(co2),
    }));
  // The service's clock runs on after the last reading, and that of `run` does not.
  const end = new Date(readings.at(-1)?.time ?? 0).toISOString();
  const untilEnd = (changes: string[]) => changes.filter((change) => change.slice(0, end.length) <= end);
  const names = (facts: Fact[]) => facts.map((fact) => ("attribute" in fact ? fact.attribute : fact.fact));
  const described = (changes: Change[]) =>
    changes
      .filter(({ added, removed }) => added.length + removed.length > 0)
      .map(({ at, added, removed }) => describe(at, names(added), names(removed)));

  const expected = untilEnd(plainChanges(readings));
  expect(readings).toHaveLength(2665);
  for (const name of ["stuffy", "crowded", "lit"])
    expect(expected.join("\n")).toMatch(new RegExp(`\\+${name}[\\s\\S]*-${name}`));

  const rules = scratch({ "room.rules": ROOM })("room.rules");
  const input = ["--input", file, "--time", "date"];
  expect(described(jsonLines((await ponens(["run", rules, ...input, "--json"])).stdout))).toEqual(expected);
  expect(untilEnd(described(await throughService(rules, [...input, "--wait"])))).toEqual(expected);
});
