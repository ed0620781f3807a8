import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { jsonLines, ponens, scratch } from "../cli/ponens.ts";
import { useService } from "../service/api/service.ts";
import { countsOf, side, withPast } from "../service/past/past.ts";
import { datasetPath } from "./folder.ts";

const service = useService();

const ROOM = `
event reading(co2: number from "CO2")
input light: number from "Light"
output stuffy, crowded, lit
rule stuffy: if avg(?co2 over reading(co2 = ?co2) within 10m) > 900 then stuffy
rule crowded: if count(reading(co2 > 1000) within 30m) >= 20 then crowded
rule lit: if light > 450 for 15m then lit
rule vent cooldown 1h: if stuffy and lit then emit vent()`;

const CHANGED = ROOM.replace("10m) > 900", "4m) > 750")
  .replace("> 450 for 15m", "> 430 for 5m")
  .replace("cooldown 1h", "cooldown 20m");

const GOALS = ["stuffy", "crowded", "lit", "?mean = avg(?co2 over reading(co2 = ?co2) within 10m) and light = ?light"];

const file = datasetPath("iot/occupancy-datatest.csv");
const input = ["--input", file, "--time", "date"];
const events = readFileSync(file, "utf8")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => line.replaceAll('"', "").split(","))
  .map(([, date = "", , , light, co2]) => ({
    at: Date.parse(`${date.replace(" ", "T")}Z`),
    set: { Light: Number(light), CO2: Number(co2) },
  }));

/** Every other moment is that of a reading. Each goal has the answer, the proof and the why-not of a replay. */
async function expectReplayAt100Moments(base, subject: string, readings: typeof events) {
  const replay = compile(ROOM).createSubject(subject);
  const seen = new Set<string>();
  let next = 0;
  for (let moment = 0; moment < 100; moment++) {
    const at = readings[Math.floor((moment * readings.length) / 100)].at + (moment % 2) * moment * 500;
    while (readings[next]?.at <= at) replay.apply(readings[next++]);
    replay.advance(at);
    for (const goal of GOALS) {
      const { stats: _, ...expected } = JSON.parse(JSON.stringify(replay.ask(goal)));
      expect(await base.ask({ goal, subject, at }), `${goal} at moment ${moment}`).toMatchObject(expected);
      seen.add(`${goal} ${expected.status}`);
    }
  }
  expect([...seen]).toEqual(
    expect.arrayContaining(GOALS.slice(0, 3).flatMap((goal) => [`${goal} proved`, `${goal} refuted`])),
  );
}

async function countsOfRun(rules: string) {
  const { stdout } = await ponens(["run", scratch({ "room.rules": rules })("room.rules"), ...input, "--json"]);
  return countsOf(jsonLines(stdout));
}

test("the occupancy file, sent today with the commands, can be asked about and backtested", {
  timeout: 600_000,
}, async () => {
  const base = service.newTenant().base("room");
  const { url, apiKey } = service.stack;
  const env = { PONENS_URL: url, PONENS_API_KEY: apiKey, PONENS_TENANT: base.tenant, PONENS_BASE: base.name };
  const path = scratch({ "room.rules": ROOM, "changed.rules": CHANGED });
  expect(await ponens(["deploy", path("room.rules")], { env })).toMatchObject({ code: 0 });
  expect(await ponens(["send", ...input, "--wait"], { env })).toMatchObject({ code: 0 });

  const { stdout, stderr } = await ponens(["deploy", path("changed.rules"), "--backtest", "7d", "--json"], { env });
  const [backtest] = jsonLines(stdout);
  expect([backtest.events, stderr]).toEqual([2665, ""]);
  expect(side(backtest, "before")).toEqual(await countsOfRun(ROOM));
  expect(side(backtest, "after")).toEqual(await countsOfRun(CHANGED));
  expect(backtest.totals.filter(({ before, after }) => before !== after).length).toBeGreaterThan(2);
  expect((await base.backtestAll(ROOM, { since: "1d" })).differences).toEqual([]);
  expect((await base.describe()).version).toBe(1);

  const [{ subject }] = (await base.listSubjects()).subjects;
  await expectReplayAt100Moments(base, subject, events);
});

test("so can its readings, sent one at a time as they were taken", { timeout: 600_000 }, async () => {
  const { base, live, stack, archived } = await withPast(ROOM);
  const readings = events.map((event) => ({ ...event, at: event.at - events[0].at + stack.now }));
  await live(readings);
  expect(archived("checkpoint").length).toBeGreaterThan(3);
  const backtest = await base.backtestAll(CHANGED, { since: "7d" });
  expect(side(backtest, "before")).toEqual(await countsOfRun(ROOM));
  expect(side(backtest, "after")).toEqual(await countsOfRun(CHANGED));
  await expectReplayAt100Moments(base, "m1", readings);
});
