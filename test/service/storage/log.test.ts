import { expect, test } from "vitest";
import { deleteExpired } from "../../../infra/local/expiry.ts";
import { itemBytes } from "../../../infra/memory/item-size.ts";
import { openSegment, packSegment } from "../../../shared/service/store/subjects/archive.ts";
import { readStored } from "../../../shared/service/store/subjects/load.ts";
import { subjectPartition } from "../../../shared/service/store/table.ts";
import { COUNTER, tick } from "../bases.ts";
import { DAY, type Rig, SECOND, START, startRig } from "../rig.ts";

const WINDOW = `event reading(celsius: number from "celsius") output hot
  rule hot: if max(?c over reading(celsius = ?c) within 1d) > 100 then hot`;

const keysOf = async (rig: Rig) => (await rig.items("subject")).map(({ sk }) => sk?.S ?? "");

async function sendSingly(rig: Rig, count: number, event: object = tick(1)) {
  for (let n = 0; n < count; n++) {
    await rig.send("m1", event);
    await rig.step();
  }
}

test("one more reading is one write of one unit, however many the window holds", async () => {
  const rig = await startRig(WINDOW);
  for (let first = 0; first < 3000; first += 500) {
    const at = (n: number) => START - (3000 - first - n) * SECOND;
    await rig.send("m1", { events: Array.from({ length: 500 }, (_, n) => ({ at: at(n), set: { celsius: n / 7 } })) });
  }
  await rig.settle();
  await sendSingly(rig, 1, { set: { celsius: 1 } });
  rig.takeCalls();
  await sendSingly(rig, 3, { set: { celsius: 2 } });
  const calls = rig.container.calls.map(({ name, input }) => [name, itemBytes(input.Item) < 1024]);
  expect(calls).toEqual(Array(3).fill(["PutItem", true]));
  expect(await rig.facts("m1")).toHaveLength(3004);
});

test("a log uses its slots again after each snapshot, and with eventDays 0 nothing else is kept", async () => {
  const rig = await startRig(COUNTER, {}, { PONENS_EVENT_DAYS: "0" });
  await sendSingly(rig, 80);
  const keys = await keysOf(rig);
  expect(keys.filter((key) => !key.startsWith("log#"))).toEqual(["head"]);
  expect(keys.length).toBeLessThan(40);
  expect(await rig.facts("m1")).toEqual(["total=80"]);
});

test("a container with a stale copy reads only the commits that it lacks", async () => {
  const rig = await startRig(COUNTER);
  const stale = rig.container;
  await sendSingly(rig, 3);
  rig.container = rig.newContainer();
  await sendSingly(rig, 2);
  rig.container = stale;
  rig.takeCalls();
  await sendSingly(rig, 1);
  expect(stale.calls[1]?.input.ExpressionAttributeValues[":from"]).toEqual({ S: "log#0003" });
  expect(rig.takeCalls()).toEqual(["PutItem", "Query", "PutItem"]);
  expect(await rig.facts("m1")).toEqual(["total=6"]);
});

test("a subject that is idle for a year loses its past, and nothing else", async () => {
  const rig = await startRig(COUNTER);
  await sendSingly(rig, 40);
  expect((await keysOf(rig)).filter((key) => key.startsWith("past#"))).not.toEqual([]);
  rig.pass(365 * DAY);
  await deleteExpired(rig.service.table, Date.now());
  expect((await keysOf(rig)).filter((key) => key.startsWith("past#"))).toEqual([]);
  await sendSingly(rig, 1);
  expect(await rig.facts("m1")).toEqual(["total=41"]);
});

test("a segment that is too large to pack as one keeps its commits apart, and reads the same", async () => {
  const rig = await startRig(COUNTER);
  await sendSingly(rig, 5);
  const { head, log } = await readStored(
    rig.service.table,
    subjectPartition({ ...(await rig.active()), subject: "m1" }),
  );
  const [whole, apart] = [Infinity, 0].map((maxBytes) => packSegment(head, log, 0, maxBytes).attributes);
  expect([whole.entries, apart.entries.L.length]).toEqual([undefined, 4]);
  expect(openSegment(apart)).toEqual(openSegment(whole));
});
