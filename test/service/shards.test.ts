import { describe, expect, test } from "vitest";
import { groupBy } from "../../shared/core/group-by.ts";
import { deleteBase } from "../../shared/service/api/publish.ts";
import { RateLimiter } from "../../shared/service/api/quotas.ts";
import { listHolders } from "../../shared/service/holders.ts";
import { put, writeItems } from "../../shared/service/store/items.ts";
import { markSharded } from "../../shared/service/store/pointers.ts";
import { listSubjects } from "../../shared/service/subjects.ts";
import { submitEvents } from "../../shared/service/submit.ts";
import { reevaluateSubjects } from "../../shared/service/timers/jobs.ts";
import { readFixture } from "../store/fixture.ts";
import { MINUTE, type Rig, SECOND, startRig } from "./rig.ts";

const RULES = "input heat: number  output hot  rule hot: if heat > 80 then hot";
const HOT = { attribute: "hot", value: true };

const names = (prefix: string, count: number) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);
const inByteOrder = (texts: string[]) => texts.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));

async function setHeat(rig: Rig, subjects: string[], heat: number) {
  const events = subjects.map((subject) => ({ subject, event: { set: { heat } } }));
  await submitEvents(rig.service, await rig.active(), events);
  await rig.settle();
}

async function shard(rig: Rig) {
  await markSharded(rig.service.table, await rig.active());
  rig.pass(5 * SECOND);
}

async function everyPage(read: (cursor?: string) => Promise<{ subjects: string[]; cursor?: string }>, from?: string) {
  const all: string[] = [];
  let cursor = from;
  do {
    const page = await read(cursor);
    all.push(...page.subjects);
    cursor = page.cursor;
  } while (cursor !== undefined);
  return all;
}

async function lists(rig: Rig, limit = 7) {
  const [{ service }, active] = [rig.container, await rig.active()];
  return {
    subjects: (cursor?: string, prefix?: string) => listSubjects(service, active, { limit, cursor, prefix }),
    holders: (cursor?: string) => listHolders(service, active, active.rules, HOT, { limit, cursor }),
  };
}

describe("a base's indexes", () => {
  test("are spread over many keys once they are busy", async () => {
    const rig = await startRig(RULES, {}, { PONENS_HISTORY_DAYS: "0" });
    const outputs = names("o", 15);
    await rig.publish(`${RULES}\n${outputs.map((o) => `output ${o} rule ${o}: if hot then ${o}`).join("\n")}`);
    await setHeat(rig, names("early", 100), 90);
    await rig.publish(RULES);
    rig.pass(5 * SECOND);
    await setHeat(rig, names("late", 64), 90);
    const listKeys = (await rig.items("subject"))
      .filter(({ name }) => name?.S?.startsWith("late"))
      .map(({ list }) => list.S);
    const holdKeys = (await rig.items("holds")).filter(({ sk }) => sk.S.includes("late")).map(({ pk }) => pk.S);
    for (const keys of [listKeys, holdKeys]) {
      expect(keys).toHaveLength(64);
      expect(Math.max(...[...groupBy(keys, (key) => key).values()].map(({ length }) => length))).toBeLessThan(12);
    }
  });

  test("take one query to list while they are quiet, however long the base has run", async () => {
    const rig = await startRig(RULES, {}, { PONENS_HISTORY_DAYS: "0" });
    const outputs = names("o", 40);
    await rig.publish(`${RULES}\n${outputs.map((o) => `output ${o} rule ${o}: if hot then ${o}`).join("\n")}`);
    for (let round = 0; round < 10; round++) {
      await setHeat(rig, names("m", 4), round % 2 === 0 ? 90 : 20);
      rig.pass(MINUTE);
    }
    const { subjects } = await lists(rig);
    rig.takeCalls();
    expect(await subjects()).toEqual({ subjects: names("m", 4) });
    expect(rig.takeCalls()).toEqual(["Query"]);
  });

  test("keep their order, prefixes and cursors across the moment of sharding", async () => {
    const rig = await startRig(RULES);
    const [before, after] = [
      [...names("a", 12), "\uff5e", "b#1"],
      [...names("a1-", 30), ...names("b", 10), "😀", "é", "Z"],
    ];
    await setHeat(rig, before, 90);
    const plain = await lists(rig, 1);
    const [first, firstHolder] = [await plain.subjects(), await plain.holders()];
    await shard(rig);
    await setHeat(rig, after, 90);

    const all = inByteOrder([...before, ...after]);
    const { subjects, holders } = await lists(rig);
    expect(await everyPage(subjects)).toEqual(all);
    expect(await everyPage(holders)).toEqual(all);
    expect(await everyPage((cursor) => subjects(cursor, "a1"))).toEqual(all.filter((name) => name.startsWith("a1")));
    expect(await everyPage(subjects, first.cursor)).toEqual(all.slice(all.indexOf("a0") + 1));
    expect(await everyPage(holders, firstHolder.cursor)).toEqual(all.slice(all.indexOf("a0") + 1));
  });

  test("are reevaluated, released and purged under both kinds of key", async () => {
    const rig = await startRig(RULES);
    await setHeat(rig, names("plain", 5), 90);
    await shard(rig);
    await setHeat(rig, names("spread", 20), 90);
    await rig.publish(RULES.replace("80", "95"));
    await reevaluateSubjects(rig.service, await rig.active());
    expect(await rig.settle()).toHaveLength(25);
    expect(await rig.items("holds")).toEqual([]);

    await setHeat(rig, ["plain0", "spread0"], 99);
    expect(await everyPage((await lists(rig)).holders)).toEqual(["plain0", "spread0"]);
    await deleteBase(rig.service, { tenant: "acme", base: "plant" });
    expect(await rig.items("subject", "holds")).toEqual([]);
    expect((await rig.publish(RULES)).sharded).toBeUndefined();
  });

  test.each([
    ["format-1.json", ["m1", "m2", "m3"], "m1"],
    ["shards-format-1.json", ["plain", "spread"], "spread"],
  ])("of %s are listed, released and purged in a sharded base", async (file, stored, holder) => {
    const fixture = readFixture(new URL(`fixtures/${file}`, import.meta.url));
    const rig = await startRig();
    await writeItems(rig.service.table, fixture.items.map(put));
    await rig.publish(fixture.rules);
    await shard(rig);
    await setHeat(rig, ["z"], 90);
    const { subjects, holders } = await lists(rig);
    expect(await everyPage(subjects)).toEqual([...stored, "z"]);
    expect(await everyPage(holders)).toEqual(expect.arrayContaining([holder, "z"]));
    await setHeat(rig, [holder], 20);
    expect((await rig.items("holds")).filter(({ sk }) => sk.S.includes(`${holder} `))).toEqual([]);
    await deleteBase(rig.service, { tenant: "acme", base: "plant" });
    expect(await rig.items("subject", "holds")).toEqual([]);
  });
});

test("a high request rate is counted over several items, and exactly, by all containers together", async () => {
  const rig = await startRig();
  const quotas = { bases: 1, rules: 1, requestsPerSecond: 1001 };
  const limiters = [1, 2, 3].map(() => new RateLimiter(rig.service.table, quotas));
  const admit = (limiter: RateLimiter) =>
    limiter.admit("acme", Date.now()).then(
      () => "admitted",
      (error) => error.code,
    );
  const outcomes: string[] = [];
  for (let round = 0; round < 340; round++) outcomes.push(...(await Promise.all(limiters.map(admit))));
  expect(outcomes.filter((each) => each !== "admitted")).toEqual(Array(19).fill("rate-limited"));
  expect((await rig.items("rate")).map(({ requests }) => requests.N).sort()).toEqual(["333", "334", "334"]);
  rig.pass(SECOND);
  expect(await admit(limiters[0])).toBe("admitted");
});
