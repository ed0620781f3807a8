import { expect, test } from "vitest";
import { listHolders } from "../../../shared/service/holders.ts";
import { countOutputs, outputsOf } from "../../../shared/service/overview/counts.ts";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { markSharded } from "../../../shared/service/store/pointers.ts";
import { shardOf } from "../../../shared/service/store/shards/keys.ts";
import { factHash, holdItem, holdKey } from "../../../shared/service/store/subjects/holds.ts";
import { readFixture } from "../../store/fixture.ts";
import { type Rig, SECOND, startRig } from "../rig.ts";

const RULES = `
input heat: number
fact part(name: string)
fact worn(name: string)
output hot, calm, level, worn, idle
rule hot: if heat > 80 then hot
rule calm: if heat < 50 then calm = true
rule not_calm: if heat >= 50 then calm = false
rule level: if heat > 80 then level = heat
rule worn: if part(name = ?n) then worn(name = ?n)
rule idle: if heat < 0 then idle`;
const HOT = { attribute: "hot", value: true };

const parts = (count: number) => Array.from({ length: count }, (_, n) => ({ fact: "part", slots: { name: `p${n}` } }));

async function overview(rig: Rig, forMs = 60_000) {
  const active = await rig.active();
  const counts = await countOutputs(rig.container.service, active, outputsOf(active.rules.declarations), forMs);
  return Object.fromEntries(counts.map(({ name, count }) => [name, count]));
}

test("a subject counts once for each name, a false attribute does not, and an output that holds nowhere is 0", async () => {
  const rig = await startRig(RULES);
  await rig.send("a", { set: { heat: 90 }, assert: parts(3) });
  await rig.send("b c", { set: { heat: 95 }, assert: parts(40) });
  await rig.apply("d", { set: { heat: 20 } });
  expect(await overview(rig)).toEqual({ calm: 1, hot: 2, idle: 0, level: 2, worn: 2 });
  await markSharded(rig.service.table, await rig.active());
  rig.pass(5 * SECOND);
  await rig.send("a", { set: { heat: 10 }, assert: parts(5) });
  await rig.send("b c", { command: { type: "delete" } });
  await rig.apply("e", { set: { heat: 99 } });
  expect(await overview(rig)).toEqual({ calm: 2, hot: 1, idle: 0, level: 1, worn: 1 });
  expect(Object.keys(await overview(rig, 0))).toEqual(["calm", "hot"]);
});

test.each([
  ["the overview", async (rig: Rig) => (await overview(rig)).hot],
  [
    "a list of holders",
    async (rig: Rig) => {
      const active = await rig.active();
      return (await listHolders(rig.service, active, active.rules, HOT)).subjects.length;
    },
  ],
])("%s ignores and removes entries that a slow worker wrote again", async (_, count) => {
  const rig = await startRig("input heat: number  output hot  rule hot: if heat > 80 then hot");
  for (const subject of ["cooled", "again"]) await rig.apply(subject, { set: { heat: 90 } });
  const late = await rig.items("holds");
  for (const subject of ["cooled", "again"]) await rig.apply(subject, { set: { heat: 20 } });
  await rig.apply("again", { set: { heat: 90 } });
  const current = await rig.items("holds");
  await writeItems(rig.service.table, late.map(put));
  expect(await count(rig)).toBe(1);
  expect(await rig.items("holds")).toEqual(current);
});

test("a worker that writes an entry after another has released it takes it out again", async () => {
  const rig = await startRig("input heat: number  output hot  rule hot: if heat > 80 then hot");
  const slow = rig.newContainer();
  await rig.send("m1", { set: { heat: 90 } });
  const records = await rig.receive();
  await rig.acknowledge(records);
  let isOvertaken = false;
  slow.around = async (call) => {
    if (call.name === "BatchWriteItem" && !isOvertaken) {
      isOvertaken = true;
      await rig.apply("m1", { set: { heat: 20 } });
    }
    return call.send();
  };
  await rig.invoke(records, slow.infer);
  expect([isOvertaken, await rig.facts("m1")]).toEqual([true, ["heat=20"]]);
  expect(await rig.items("holds")).toEqual([]);
});

test("10,000 holders in a sharded base take one query for each shard, and no other call", async () => {
  const rig = await startRig("input heat: number  output hot  rule hot: if heat > 80 then hot");
  const active = await rig.active();
  await markSharded(rig.service.table, active);
  const entries = Array.from({ length: 10_000 }, (_, n) => `m${n}`).map((subject) =>
    holdKey({ ...active, subject }, "0123456789abcdef", ["hot", factHash(HOT), 1, shardOf(subject)]),
  );
  await writeItems(rig.service.table, entries.map(holdItem).map(put));
  expect(await overview(rig)).toEqual({ hot: 10_000 });
  expect(rig.takeCalls()).toEqual(Array(17).fill("Query"));
});

test("entries that the first release wrote are counted", async () => {
  const fixture = readFixture(new URL("../fixtures/format-1.json", import.meta.url));
  const rig = await startRig();
  await writeItems(rig.service.table, fixture.items.map(put));
  const active = await rig.publish(fixture.rules);
  const before = await rig.items("holds");
  const { subjects } = await listHolders(rig.service, active, active.rules, HOT);
  expect(subjects).toContain("m1");
  expect((await overview(rig)).hot).toBe(subjects.length);
  expect(await rig.items("holds")).toEqual(before);
});
