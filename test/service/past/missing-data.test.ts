import { expect, test } from "vitest";
import { DAY, HOUR, iso, MINUTE, START, withPast } from "./past.ts";

const RULES = "parameter limit = 80 input heat: number rule hot: if heat > limit then hot";

/** The subject is idle under data that has since been replaced. */
async function leftBehind() {
  const rig = await withPast(RULES);
  await rig.base.setParameters({ limit: 70 });
  await rig.live([{ at: START + MINUTE, set: { heat: 60 } }]);
  await rig.stack.advanceTo(START + HOUR);
  await rig.base.setParameters({ limit: 65 });
  await rig.stack.advanceTo(START + 2 * HOUR);
  return rig;
}

async function imported() {
  const [from, to] = [await leftBehind(), await withPast(RULES)];
  await to.stack.advanceTo(START + 2 * HOUR);
  await to.base.delete();
  await to.stack.settle();
  await to.connectTenant().import(from.connectTenant().export());
  return to;
}

async function expired() {
  const rig = await leftBehind();
  await rig.stack.advanceTo(START + 10 * DAY);
  return rig;
}

test.each([
  ["was not imported", imported, START + 2 * HOUR, false],
  ["was not imported, and a move", imported, START + 2 * HOUR, true],
  ["has expired", expired, START + 10 * DAY, false],
  ["has expired, and a move", expired, START + 10 * DAY, true],
])("the past starts after shared data that %s", async (_, prepare, now, moves) => {
  const { base, live, stack } = await prepare();
  if (moves) await base.reevaluate();
  await stack.settle();
  await live([{ at: now + HOUR, set: { heat: 68 } }]);
  for (const since of [undefined, "30d", "7d"])
    expect((await base.backtestAll(RULES, { since })).totals).toEqual([{ name: "hot", before: 1, after: 1 }]);

  const ask = (at: string) => base.ask({ subject: "m1", goal: "heat = 60 and limit = 65", at });
  for (const early of [START, START + 2 * MINUTE]) {
    const { code, problem } = await ask(iso(early)).catch((error) => error);
    expect(code).toBe("time-not-kept");
    expect((await ask(problem.earliest)).status).toBe("proved");
  }
});
