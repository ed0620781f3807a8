import { expect, test } from "vitest";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import type { Item } from "../../../shared/service/store/table.ts";
import { readFixture } from "../../store/fixture.ts";
import { withPast } from "../past/past.ts";
import { briefs, HOUR, MINUTE, SECOND, START, startRig } from "../rig.ts";

/**
 * What a service of format 2 left in its table. Subject m1 has a snapshot, a log, a past and a wake-up. m2 is deleted, and
 * m3 has a change in the outbox of its log.
 */
const fixture: { rules: string; items: Item[] } = readFixture(
  new URL("../fixtures/log-format-2.json", import.meta.url),
);

async function open() {
  const rig = await startRig();
  await writeItems(rig.service.table, fixture.items.map(put));
  rig.pass(MINUTE);
  return rig;
}

test("a snapshot and a log of format 2 give the subject, with its firings and the ids of its events", async () => {
  const rig = await open();
  const facts = (await rig.facts("m1")) ?? [];
  expect(facts.filter((fact) => !fact.includes("("))).toEqual([
    "beat=true",
    "heat=84",
    "hot=true",
    "mean=10",
    "orders=27",
  ]);
  const values = Array.from({ length: 450 }, (_, n) => 10 + (n % 7) / (n % 2 ? 100 : 7));
  expect(facts.filter((fact) => fact.startsWith("reading"))).toEqual(
    values.map((value, n) => `reading(${value},${START + 5500 + 10 * n})`).sort(),
  );
  expect(await rig.apply("m1", { id: "e44", set: { heat: 0 } })).toEqual([]);
  expect(await briefs(rig.apply("m1", { assert: [{ fact: "order", slots: { id: 4, note: "" } }] }))).toEqual([
    "m1 +orders=28 -orders=27 !ship(4)",
  ]);
});

test("an outbox, a wake-up and a deleted subject of format 2 go on where they stopped", async () => {
  const rig = await open();
  expect(await rig.facts("m2")).toBeUndefined();
  expect(await briefs(rig.apply("m3", {}))).toEqual(["m3 +hot=true"]);
  expect(await rig.facts("l3")).toEqual(["trouble=true"]);
  expect((await briefs(rig.sweepAfter(HOUR))).sort()).toEqual(["m1 +silent=true", "m3 +silent=true"]);
  expect(await briefs(rig.apply("m2", { set: { heat: 90, beat: true } }))).toEqual(["m2 +hot=true"]);
});

test("a checkpoint, a segment and a blob of events of format 2 give the past", async () => {
  const { stack, base } = await withPast(fixture.rules);
  await writeItems({ client: stack.options.dynamodb, name: "any" }, fixture.items.map(put));
  await stack.advanceTo(START + MINUTE);
  const goal = "heat = ?h and ?n = count(reading())";
  const bindingsAt = async (at: number) => (await base.ask({ subject: "m1", goal, at })).answers[0].bindings;
  expect(await bindingsAt(START + 5595)).toEqual({ h: 20, n: 10 });
  expect(await bindingsAt(START + 15 * SECOND)).toEqual({ h: 44, n: 450 });
  const { events } = await base.events("m1", { since: START + 5510, until: START + 5515 });
  expect(events).toMatchObject([{ event: { id: "00000000-0000-4000-8000-000000000001", set: { level: 10.01 } } }]);
});

test("a job of format 1 that purges logs deletes those with no head", async () => {
  const rig = await startRig();
  const slots = fixture.items.filter(({ sk }) => sk?.S?.startsWith("log#"));
  await writeItems(rig.service.table, slots.map(put));
  const [, tenant, base, generation] = slots[0]?.pk?.S?.split("#") ?? [];
  const partitions = [...new Set(slots.map(({ pk }) => pk?.S?.split("#")[4]))];
  const job = { format: 1, type: "purge-logs", tenant, base, generation, partitions };
  await rig.sendText(JSON.stringify(job), "", rig.emulators.timersQueueUrl);
  await rig.settle();
  expect(await rig.items("subject")).toEqual([]);
});

test("a wake-up of format 2 that may be put back does not fire early, and its deadline fires once", async () => {
  const rig = await startRig();
  const { items } = readFixture(new URL("../fixtures/early-wake-format-2.json", import.meta.url));
  await writeItems(rig.service.table, items.map(put));
  expect(await rig.sweepAfter(2 * MINUTE, { recover: true })).toEqual([]);
  expect(await briefs(rig.after(2 * MINUTE))).toEqual(["m1 +offline=true"]);
  expect(await rig.sweepAfter(HOUR)).toEqual([]);
});
