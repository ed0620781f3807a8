import { describe, expect, test } from "vitest";
import { redrive } from "../../../shared/service/redrive.ts";
import { readCount, spendingOf, triesOf } from "../../../shared/service/store/counters.ts";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { baseProgress, intakeProgress, readProgress } from "../../../shared/service/store/messages/progress.ts";
import { readFixture } from "../../store/fixture.ts";
import { briefs, MINUTE, SECOND, START, startRig } from "../rig.ts";
import { beat, timed } from "./stream.ts";

/**
 * A table at the end of a backlog. Subject `late` has three minutes of readings in its buffer, `slow` has a clock that is
 * ten minutes behind, `office` has sent a setting to two members, and a message to `failing` was given up.
 */
const { rules, now, items, messages } = readFixture(new URL("../fixtures/stream-format-1.json", import.meta.url));

async function open() {
  const rig = await startRig();
  await writeItems(rig.service.table, items.map(put));
  await rig.publish(rules);
  rig.pass(now - START);
  return rig;
}

test("buffered events of format 1 are applied by a wake-up of format 1", async () => {
  const rig = await open();
  rig.pass(10 * SECOND);
  await rig.sendText(messages.wake, "acme/plant/late");
  expect(timed(await rig.settle())).toEqual(["7280s late +overheating=true", "7290s late -overheating=true"]);
});

test("a slow clock of format 1 is still known as slow when it is put right", async () => {
  const rig = await open();
  rig.pass(10 * SECOND);
  expect(await rig.apply("slow", { ...beat(), at: Date.now() })).toEqual([]);
  expect(await rig.facts("slow")).toContain("overheating=true");
});

test("a held wake-up of format 1 fires its deadline", async () => {
  const rig = await open();
  rig.pass(2 * MINUTE);
  await rig.sendText(messages.heldWake, "", rig.emulators.timersQueueUrl);
  expect(timed(await rig.settle())).toEqual(["6900s slow +offline=true"]);
});

test("a message between subjects of format 1 is applied once", async () => {
  const rig = await open();
  await rig.sendText(messages.relay, "acme/plant/office");
  await rig.sendText(JSON.stringify({ ...JSON.parse(messages.relay), subject: "annex" }), "acme/plant/annex");
  expect(await rig.settle()).toEqual([]);
  expect(await rig.facts("annex")).toEqual(["ready(d2)"]);
  expect(await rig.facts("office")).toEqual(expect.arrayContaining(["all_ready=true", "ready(d1)", "ready(d2)"]));
});

test("a letter that was given up in format 1 is redriven", async () => {
  const rig = await open();
  await rig.sendText(messages.gaveUp, "acme/plant/failing", rig.emulators.deadLetterQueueUrl);
  await redrive(rig.service);
  expect(await briefs(rig.settle())).toContain("s2 +alarm=true");
});

test("counts and progress reports of format 1 are read", async () => {
  const { table } = (await open()).service;
  expect(await readCount(table, triesOf(JSON.parse(messages.gaveUp).receipt))).toBe(18);
  expect(await readCount(table, spendingOf("acme", JSON.parse(messages.relay).relay.causes[0].pool))).toBe(2);
  const report = { oldest: now - 170 * SECOND, behind: true };
  expect(await readProgress(table, intakeProgress("intake"), now)).toEqual([report]);
  expect(await readProgress(table, baseProgress({ tenant: "acme", base: "plant" }), now)).toContainEqual(report);
});

describe("a table in which a deploy has withdrawn ann's debt at north, and the clock of m1 has gone back", () => {
  const fixture = readFixture(new URL("../fixtures/moves-format-1.json", import.meta.url));

  async function openMoves() {
    const rig = await startRig();
    await writeItems(rig.service.table, fixture.items.map(put));
    rig.pass(fixture.now - START);
    return rig;
  }

  test("repeats no action when a move brings the debt back", async () => {
    const rig = await openMoves();
    const message = JSON.parse(fixture.messages.moved);
    const { support } = message.events[0];
    Object.assign(support, { add: [{ ...support.withdraw[0], rule: "tell" }], withdraw: [] });
    message.relay.sequence++;
    await rig.sendText(JSON.stringify({ ...message, receipt: "again" }), "acme/plant/north");
    expect(await rig.settle()).toEqual([]);
    expect(await rig.facts("north")).toContain("debtor(ann)");
  });

  test("goes on counting the readings of m1", async () => {
    const rig = await openMoves();
    rig.pass(SECOND);
    expect(timed(await rig.apply("m1", { set: { heat: 90 }, at: Date.now() - 60 * MINUTE }))).toEqual([
      "131s m1 +hot=true",
    ]);
  });

  test("trusts the wake-up that it has sent again", async () => {
    const rig = await openMoves();
    await rig.sendText(fixture.messages.wake, "", rig.emulators.timersQueueUrl);
    expect(timed(await rig.settle())).toEqual(["120s north +cut_off=true"]);
  });
});
