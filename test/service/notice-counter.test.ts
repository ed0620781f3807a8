import { expect, test, vi } from "vitest";
import type { Change, NoticeCode } from "../../shared/engine/types.ts";
import { deleteBase } from "../../shared/service/api/publish.ts";
import { NoticeCounter } from "../../shared/service/notices/counter.ts";
import { put, writeItems } from "../../shared/service/store/items.ts";
import { readNoticeCounts } from "../../shared/service/store/notices/counts.ts";
import { readFixture } from "../store/fixture.ts";
import { DAY, failing, HOUR, MINUTE, passOn, SECOND, START, startRig } from "./rig.ts";

async function start() {
  const rig = await startRig("input heat: number\nrule hot: if heat > 80 then hot");
  const base = await rig.active();
  const counter = new NoticeCounter(rig.container.service);
  const add = (subject: string, code: NoticeCode = "late-event", to = counter) =>
    to.add({ ...base, subject }, { subject, notices: [{ code, message: `about ${subject}` }] } as Change);
  const notice = (subject: string, code?: NoticeCode) => {
    add(subject, code);
    return counter.flush();
  };
  const read = () => readNoticeCounts(rig.service.table, base, Date.now());
  const counts = async () => (await read()).map(({ code, count, last }) => `${code} ${count} ${last.subject}`);
  return { rig, base, counter, add, notice, read, counts };
}

test("a single notice is in the table when its invocation ends", async () => {
  const { notice, read } = await start();
  await notice("m1");
  expect(await read()).toEqual([
    { code: "late-event", count: 1, last: { subject: "m1", at: new Date(START).toISOString(), message: "about m1" } },
  ]);
});

test("a notice every second costs about one write a minute, and every one is counted", async () => {
  const { rig, counter, notice, counts } = await start();
  for (let second = 0; second < 1200; second++) {
    await notice(`m${second}`);
    rig.pass(SECOND);
  }
  expect(rig.takeCalls().length).toBeLessThanOrEqual(30);
  rig.pass(MINUTE);
  await counter.flush();
  expect(await counts()).toEqual(["late-event 1200 m1199"]);
});

test("a flood of one code does not hold back the first of another", async () => {
  const { rig, notice, counts } = await start();
  for (let index = 0; index < 10; index++) await notice("m1");
  rig.pass(1);
  await notice("m2", "unfed");
  expect(await counts()).toEqual(["unfed 1 m2", "late-event 3 m1"]);
});

test("the end of a burst is written with no further invocation", async () => {
  const { rig, notice, counts } = await start();
  for (let index = 0; index < 10; index++) await notice(`m${index}`);
  rig.pass(SECOND);
  await vi.waitFor(async () => expect(await counts()).toEqual(["late-event 10 m9"]), 30_000);
});

test("a write that fails does not throw, and is made later", async () => {
  const { rig, notice, counts } = await start();
  rig.container.around = failing(() => true);
  await notice("m1");
  rig.container.around = passOn;
  await notice("m2");
  expect(await counts()).toEqual(["late-event 2 m2"]);
});

test("a container that writes late adds its count, and leaves the later notice as the last", async () => {
  const { rig, add, notice, counts } = await start();
  const slow = new NoticeCounter(rig.newContainer().service);
  add("earlier", "late-event", slow);
  rig.pass(MINUTE);
  await notice("later");
  await slow.flush();
  expect(await counts()).toEqual(["late-event 2 later"]);
});

test("counts leave after a day, hour by hour", async () => {
  const { rig, notice, counts } = await start();
  await notice("m1");
  rig.pass(2 * HOUR);
  await notice("m2");
  expect(await counts()).toEqual(["late-event 2 m2"]);
  rig.pass(DAY - HOUR);
  expect(await counts()).toEqual(["late-event 1 m2"]);
  rig.pass(HOUR);
  expect(await counts()).toEqual([]);
});

test("counts go with their base", async () => {
  const { rig, base, notice } = await start();
  await notice("m1");
  expect(await rig.items("notices")).toHaveLength(1);
  await deleteBase(rig.service, base);
  expect(await rig.items("notices")).toEqual([]);
});

test("counts of format 1 open, and are added to", async () => {
  const { rig, counter } = await start();
  const { items } = readFixture(new URL("fixtures/notices-format-1.json", import.meta.url));
  await writeItems(rig.service.table, items.map(put));
  const id = { tenant: "acme", base: "plant", generation: "0123456789ab", subject: "m2" };
  const read = () => readNoticeCounts(rig.service.table, id, Date.now());
  expect(await read()).toMatchObject([{ code: "unfed", count: 7, last: { subject: "m1", message: "about m1" } }]);
  counter.add(id, { subject: "m2", notices: [{ code: "unfed", message: "again" }] } as Change);
  await counter.flush();
  expect(await read()).toMatchObject([{ count: 8, last: { subject: "m2" } }]);
});
