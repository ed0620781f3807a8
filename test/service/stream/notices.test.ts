import { describe, expect, test } from "vitest";
import { readNoticeCounts } from "../../../shared/service/store/notices/counts.ts";
import { MINUTE, type Rig, SECOND, START, startRig } from "../rig.ts";
import { openIntake } from "./stream.ts";

const RULES = `
  input t: number
  fact order(id: number from "id", total: number from "total")
  event jam(line: string)
  rule busy: if t > 90 and order() and jam() within 1h then busy`;

const ROUTES: Record<string, (rig: Rig, event: object) => Promise<unknown[]>> = {
  "the facts queue": (rig, event) => rig.apply("m1", event),
  "an intake queue": async (rig, event) => {
    const intake = await openIntake(rig);
    await intake.send("m1", event);
    return [...(await intake.catchUp()), ...(await rig.after(30 * SECOND))];
  },
};

describe.each(Object.entries(ROUTES))("on %s", (_, send) => {
  test.each([
    ["an older reading", { at: START - MINUTE, set: { t: 2 } }, ["late-event"]],
    ["a reading from a fast clock", { at: START + 2 * MINUTE, set: { t: 2 } }, ["future-time"]],
    ["an event of 2062", { assert: [{ fact: "jam", slots: { line: "a", time: "2062-03-01" } }] }, ["future-time"]],
    ["a time in seconds", { at: START / 1000, set: { t: 2 } }, ["late-event", "time-in-seconds"]],
    ["half an order", { set: { id: 1 } }, ["partial-record"]],
    ["a misspelt field", { set: { temp: 2 } }, ["unfed"]],
  ])("%s is counted as a notice, and adds no output", async (_, event, codes) => {
    const rig = await startRig(RULES);
    await rig.apply("m1", { set: { t: 1 } });
    rig.pass(SECOND);
    expect(await send(rig, event)).toEqual([]);
    const counts = await readNoticeCounts(rig.service.table, await rig.active(), Date.now());
    expect(counts.map(({ code, count, last }) => `${code} ${count} ${last.subject}`).sort()).toEqual(
      codes.map((code) => `${code} 1 m1`),
    );
  });
});
