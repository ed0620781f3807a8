import { expect, test } from "vitest";
import { retryNow } from "../../../shared/service/destinations/manage/change.ts";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { readFixture } from "../../store/fixture.ts";
import { SECOND } from "../rig.ts";
import { startDelivering } from "./delivering.ts";

test("a destination of format 1 gets its outputs that were waiting, queued, in an outbox or failed", async () => {
  const { items, timers, deliveries } = readFixture(new URL("../fixtures/destinations-format-1.json", import.meta.url));
  const world = await startDelivering({ names: [] });
  const { rig } = world;
  await writeItems(rig.service.table, items.map(put));
  rig.pass(10 * SECOND);
  expect(await world.state()).toMatchObject({ on: ["tock"], headers: ["x-from"], delivered: 1, waiting: 2, failed: 1 });
  expect((await world.find()).webhook?.secrets).toHaveLength(2);
  for (const body of timers) await rig.sendText(body, undefined, rig.emulators.timersQueueUrl);
  for (const { body, group } of deliveries) await rig.sendText(body, group, rig.emulators.deliveriesQueueUrl);
  await world.tick("m1", 7);
  await world.runFor(SECOND);
  await retryNow(rig.service, (await world.find()).id, { resendUpTo: Date.now() });
  await world.run();
  expect(world.delivered("m1")).toEqual([3, 4, 5, 6, 7, 2]);
});
