/** Order, retries, pauses and giving up, under a clock that the test moves. */
import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../infra/local/lambda.ts";
import { deleteWebhook, retryNow } from "../../../shared/service/destinations/manage/change.ts";
import { outputsMessages, sendToDeliveries } from "../../../shared/service/destinations/messages.ts";
import { discardDestinations } from "../../../shared/service/destinations/schedule.ts";
import { outputMessage } from "../../../shared/service/queue/outputs.ts";
import { redrive } from "../../../shared/service/redrive.ts";
import { DAY, failing, HOUR, MINUTE, passOn, SECOND, START } from "../rig.ts";
import { DOWN, OK, PLANT, REFUSED, startDelivering, upTo } from "./delivering.ts";

describe("calls", () => {
  const callsFor = async ({ rig, tick }) => {
    await tick("m1", 1);
    rig.takeCalls();
    await tick("m1", 2, 3);
    return rig.takeCalls().sort();
  };

  test("a commit makes one more call for all its destinations, and none for one that does not want its outputs", async () => {
    const world = await startDelivering({ names: [] });
    const without = await callsFor(world);
    expect(without.filter((call) => /deliveries|Query|GetItem/.test(call))).toEqual([]);
    await world.put("other", { on: ["rejected"] });
    world.rig.pass(5 * SECOND);
    expect(await callsFor(world)).toEqual(without);
    for (const name of ["a", "b"]) await world.put(name);
    world.rig.pass(5 * SECOND);
    expect(await callsFor(world)).toEqual([...without, "SendMessageBatch deliveries.fifo"].sort());
  });

  test("a healthy destination stores no output", async () => {
    const world = await startDelivering();
    await world.tick("m1", ...upTo(150));
    world.rig.takeCalls();
    await world.run();
    expect(world.rig.takeCalls()).toEqual(["Query", "Query", "UpdateItem"]);
    expect(world.delivered("m1")).toEqual(upTo(150));
  });
});

describe("retries", () => {
  test("an output is tried after twice as long each time, its subject's later ones wait, and other subjects go on", async () => {
    const world = await startDelivering();
    world.answer = ({ subject, n }) => (subject === "m1" && n === 2 && Date.now() < START + 10 * SECOND ? DOWN : OK);
    await world.tick("m1", 1, 2, 3);
    await world.runFor(4 * SECOND);
    await world.tick("m1", 4);
    await world.tick("m2", 1);
    await world.run();
    expect([world.delivered("m1"), world.delivered("m2")]).toEqual([[1], [1]]);
    expect(await world.state()).toMatchObject({ delivered: 2, waiting: 3, failed: 0, lastError: { status: 503 } });
    await world.runFor(12 * SECOND);
    const times = world.calls.filter(({ n }) => n === 2).map(({ at }) => (at - START) / SECOND);
    expect(times).toEqual([0, 1, 3, 7, 15]);
    expect(world.delivered("m1")).toEqual(upTo(4));
    expect(await world.state()).toMatchObject({ status: "ok", delivered: 5, waiting: 0 });
  });

  test("Retry-After pauses the whole destination, for longer than SQS can delay a message", async () => {
    const world = await startDelivering();
    world.answer = () => (Date.now() === START ? { ...DOWN, afterMs: 20 * MINUTE } : OK);
    await world.tick("m1", 1);
    await world.run();
    await world.tick("m2", 1);
    await world.runFor(19 * MINUTE, MINUTE);
    expect(world.calls).toHaveLength(1);
    await world.runFor(MINUTE, MINUTE);
    expect([world.delivered("m1"), world.delivered("m2")]).toEqual([[1], [1]]);
    expect(await world.state()).toMatchObject({ status: "ok", waiting: 0 });
  });

  test("a short Retry-After in one container does not end a longer one from another", async () => {
    const world = await startDelivering();
    let answerFirst = () => {};
    world.answer = () => new Promise((resolve) => (answerFirst = () => resolve({ ...DOWN, afterMs: SECOND })));
    await world.tick("m1", 1);
    const first = world.step();
    await expect.poll(() => world.calls.length).toBe(1);
    world.answer = () => ({ ...DOWN, afterMs: 10 * MINUTE });
    await world.tick("m2", 1);
    await world.step();
    answerFirst();
    await first;
    await world.runFor(9 * MINUTE, 3 * MINUTE);
    expect(world.calls).toHaveLength(2);
  });

  test("a Retry-After is stored even if the first write of it fails", async () => {
    const world = await startDelivering();
    world.answer = () => ({ ...DOWN, afterMs: MINUTE });
    await world.tick("m1", 1);
    let updates = 0;
    world.rig.container.around = failing(({ name }) => name === "UpdateItem" && updates++ === 0);
    await world.run();
    await world.tick("m2", 1);
    await world.run();
    expect(world.calls).toHaveLength(1);
  });

  test("a run that comes a little early waits for the end of a Retry-After", async () => {
    const world = await startDelivering();
    world.answer = () => ({ ...DOWN, afterMs: 1200 });
    await world.tick("m1", 1);
    await world.run();
    world.rig.pass(SECOND);
    await world.rig.step(world.rig.emulators.timersQueueUrl, world.rig.container.timers);
    // The test's clock stands still, so the wait shows only in real time.
    const began = performance.now();
    const waited = new Promise((resolve) => {
      world.answer = () => {
        resolve(performance.now() - began);
        return OK;
      };
    });
    await world.step();
    expect(await waited).toBeGreaterThanOrEqual(195);
  });

  test("a dead destination gets a few calls a minute, keeps nothing on the queue, and catches up in order", async () => {
    const world = await startDelivering({ names: ["ops", "healthy"] });
    const subjects = upTo(40).map((n) => `m${n}`);
    world.answer = ({ to }) => (to === "ops" ? DOWN : OK);
    for (const subject of subjects) await world.tick(subject, 1, 2);
    await world.runFor(3 * MINUTE, 10 * SECOND);
    world.calls.length = 0;
    for (const subject of subjects) await world.tick(subject, 3);
    await world.run();
    expect(subjects.map((subject) => world.delivered(subject, "healthy"))).toEqual(subjects.map(() => [3]));
    await world.runFor(5 * MINUTE, 10 * SECOND);
    expect(world.calls.filter(({ to }) => to === "ops").length).toBeLessThanOrEqual(6 * 9);
    expect(await world.state()).toMatchObject({ status: "failing", waiting: 120, pausedUntil: expect.any(String) });
    world.answer = () => OK;
    await world.runFor(2 * MINUTE, 10 * SECOND);
    expect(subjects.map((subject) => world.delivered(subject))).toEqual(subjects.map(() => upTo(3)));
    expect(await world.state()).toMatchObject({ status: "ok", waiting: 0 });
    await world.runFor(10 * MINUTE, MINUTE);
    world.rig.takeCalls();
    await world.runFor(HOUR, 15 * MINUTE);
    expect(world.rig.takeCalls()).toEqual([]);
  });

  test("while a receiver hangs, the other groups of its batch are acknowledged, and its new outputs are stored", async () => {
    const world = await startDelivering({ names: ["ops", "healthy"] });
    const hanging: (() => void)[] = [];
    world.answer = ({ to }) => (to === "ops" ? new Promise((resolve) => hanging.push(() => resolve(OK))) : OK);
    await world.tick("m1", 1);
    const first = world.step();
    await expect.poll(async () => (await world.state()).status, { timeout: 20_000 }).toBe("slow");
    await world.tick("m1", 2);
    await world.tick("m2", 1);
    await world.step();
    expect([world.delivered("m1", "healthy"), world.delivered("m2", "healthy"), hanging.length]).toEqual([
      [1, 2],
      [1],
      1,
    ]);
    expect((await world.state("healthy")).delivered).toBe(3);
    world.answer = () => OK;
    hanging[0]?.();
    await first;
    await world.run();
    expect([world.delivered("m1"), world.delivered("m2")]).toEqual([[1, 2], [1]]);
    expect(await world.state()).toMatchObject({ status: "ok", delivered: 3, waiting: 0 });
  });

  test("an invocation that runs out of time stores the rest, and the retry worker goes on where it stopped", async () => {
    const world = await startDelivering();
    world.answer = () => {
      world.rig.pass(900);
      return OK;
    };
    await world.tick("m1", ...upTo(100));
    await world.tick("m2", ...upTo(100));
    await world.step(createContext("deliver"));
    expect(world.calls.length).toBeLessThan(50);
    await world.runFor(2 * SECOND);
    expect([world.delivered("m1"), world.delivered("m2")]).toEqual([upTo(100), upTo(100)]);
  });
});

describe("giving up", () => {
  test("an output that is refused does not hold up its subject, and is sent again before those that wait", async () => {
    const world = await startDelivering();
    world.answer = ({ n }) => (n === 2 || n === 3 ? REFUSED : n === 5 ? DOWN : OK);
    await world.tick("m1", ...upTo(6));
    await world.run();
    expect(await world.state()).toMatchObject({ delivered: 2, failed: 2, waiting: 2 });
    world.answer = () => OK;
    await retryNow(world.rig.service, (await world.find()).id, { resendUpTo: Date.now() });
    await world.run();
    expect(world.delivered("m1")).toEqual([1, 4, 2, 3, 5, 6]);
    expect(await world.state()).toMatchObject({ delivered: 6, failed: 0, waiting: 0 });
  });

  test("outputs are given up after a day, also those of subjects that no pass has reached, and are kept for 30 days", async () => {
    const world = await startDelivering();
    world.answer = () => DOWN;
    for (const n of upTo(60)) await world.tick(`m${n}`, 1, 2);
    await world.runFor(23 * HOUR, 23 * HOUR);
    await world.tick("m1", 3);
    await world.run();
    expect(await world.state()).toMatchObject({ waiting: 121, failed: 0 });
    await world.runFor(HOUR, HOUR);
    expect(await world.state()).toMatchObject({ waiting: 1, failed: 120 });
    expect(world.rig.log.join()).toMatch(/Outputs were given up/);
    expect(world.rig.log.join()).not.toMatch(/"m\d/);
    world.rig.pass(30 * DAY + SECOND);
    expect((await world.state()).failed).toBe(0);
  });

  test("an output has its whole day, though it came in one batch with an older one", async () => {
    const world = await startDelivering();
    world.answer = () => DOWN;
    await world.tick("m1", 1);
    world.rig.pass(2 * HOUR);
    await world.tick("m1", 2);
    await world.runFor(23 * HOUR, 23 * HOUR);
    world.answer = () => OK;
    await world.runFor(MINUTE, MINUTE);
    expect(world.delivered("m1")).toContain(2);
  });

  test("while a destination is paused, all the overdue outputs of a subject are given up, however many", async () => {
    const world = await startDelivering();
    world.answer = () => ({ ...DOWN, afterMs: DAY });
    await world.tick("m1", ...upTo(500));
    await world.run();
    await world.runFor(DAY, DAY);
    expect(await world.state()).toMatchObject({ waiting: 0, failed: 500 });
  });

  test("an output that is too large for an item waits, fails and is sent again whole", async () => {
    const rules = `
      fact kept(text: string)
      fact shown(text: string)
      output shown
      rule show: if go and kept(text = ?t) then shown(text = ?t)`;
    const world = await startDelivering({ rules });
    world.answer = () => DOWN;
    for (const _ of upTo(12)) {
      await world.rig.apply("m1", {
        assert: [{ fact: "kept", slots: { text: randomBytes(45_000).toString("base64") } }],
      });
    }
    const [output] = await world.rig.apply("m1", { set: { go: true } });
    await world.run();
    expect(await world.rig.items("parts")).toHaveLength(2);
    world.answer = () => REFUSED;
    await world.runFor(SECOND);
    world.answer = () => OK;
    await retryNow(world.rig.service, (await world.find()).id, { resendUpTo: Date.now() });
    await world.run();
    expect(world.calls.map((call) => call.output)).toEqual([output, output, output]);
    expect(await world.rig.items("parts", "waiting", "failed")).toEqual([]);
  });
});

describe("faults", () => {
  test.each(["before", "after"])(
    "whichever call fails, %s it takes effect, every output arrives in order",
    async (when) => {
      const world = await startDelivering();
      const { container } = world.rig;
      let faults = 0;
      for (let hit = true; hit; faults++) {
        const subject = `m${faults}`;
        let [calls, refusals] = [0, 2];
        hit = false;
        world.answer = ({ n }) => (n === 2 && refusals-- > 0 ? DOWN : OK);
        await world.tick(subject, ...upTo(30));
        container.around = async (call) => {
          if (calls++ !== faults) return call.send();
          hit = true;
          if (when === "after") await call.send();
          throw new Error("injected fault");
        };
        await world.runFor(8 * SECOND, 2 * SECOND);
        container.around = passOn;
        expect([...new Set(world.delivered(subject))], `fault at call ${faults}`).toEqual(upTo(30));
      }
      expect(faults).toBeGreaterThan(15);
      expect(await world.state()).toMatchObject({ waiting: 0, failed: 0 });
    },
  );

  test("a new output is kept when a repeat of a waiting one follows it in a batch", async () => {
    const world = await startDelivering();
    const { id } = await world.find();
    world.answer = () => DOWN;
    await world.tick("m1", 1);
    await world.run();
    world.rig.pass(6 * MINUTE);
    await world.tick("m1", 2);
    const repeat = { message: outputMessage(world.calls[0].output), to: [id.destination] };
    await sendToDeliveries(world.rig.service, outputsMessages(id, [repeat]));
    await world.step();
    world.answer = () => OK;
    await world.runFor(MINUTE, MINUTE);
    expect([...new Set(world.delivered("m1"))]).toEqual([1, 2]);
  });

  test("what an attempt writes after its destination was purged is deleted too", async () => {
    const world = await startDelivering();
    world.answer = async () => {
      await deleteWebhook(world.rig.service, PLANT, "ops");
      await world.step();
      return OK;
    };
    await world.tick("m1", 1);
    await world.runFor(2 * MINUTE, MINUTE);
    expect(await world.rig.items("destinations")).toEqual([]);
  });

  test.each([0, 1, 2, 3])("a webhook that is set after a deletion has failed at call %i stays", async (failed) => {
    const world = await startDelivering();
    const { container } = world.rig;
    let calls = 0;
    container.around = failing(() => calls++ === failed);
    await expect(deleteWebhook(container.service, PLANT, "ops")).rejects.toThrow();
    container.around = passOn;
    await world.put("ops");
    await world.runFor(5 * SECOND, 5 * SECOND);
    await world.tick("m1", 1);
    await world.run();
    expect(world.delivered("m1")).toEqual([1]);
  });

  test("if the deliveries queue is out of reach, the event's message comes again and finishes the outbox", async () => {
    const world = await startDelivering();
    world.rig.container.around = failing(({ name }) => name === "SendMessageBatch deliveries.fifo");
    await world.tick("m1", 1);
    world.rig.container.around = passOn;
    await world.rig.after(SECOND);
    await world.run();
    expect(world.delivered("m1")).toEqual([1]);
  });

  test("a message that SQS has moved to the dead letters is redriven to its destination", async () => {
    const world = await startDelivering();
    const { rig } = world;
    await world.tick("m1", 1);
    const [record] = await rig.drain(rig.emulators.deliveriesQueueUrl);
    await rig.sendText(record?.body ?? "", record?.attributes.MessageGroupId, rig.emulators.deadLetterQueueUrl);
    const result = redrive(rig.service, { tenant: "acme" });
    // The emulator's long poll reads the clock.
    const ticking = setInterval(() => rig.pass(SECOND), 50);
    expect(await result.finally(() => clearInterval(ticking))).toMatchObject({ redriven: 1, skipped: 0 });
    await world.run();
    expect(world.delivered("m1")).toEqual([1]);
  });
});

describe("the stack's destinations", () => {
  const subscriptions = {
    PONENS_DESTINATIONS: JSON.stringify({
      bus: { tenant: "acme", type: "eventbridge" },
      other: { tenant: "zeta", type: "sns" },
    }),
  };

  test("one gets its own tenant's outputs, has a state, and cannot be replaced by the tenant", async () => {
    const PONENS_DESTINATION_TARGETS = JSON.stringify({ bus: { type: "eventbridge" }, other: { type: "sns" } });
    const world = await startDelivering({ names: [], settings: { ...subscriptions, PONENS_DESTINATION_TARGETS } });
    await world.tick("m1", 1);
    await world.run();
    expect(world.calls.map(({ to }) => to)).toEqual(["eventbridge"]);
    expect(await world.state("bus")).toMatchObject({ type: "eventbridge", delivered: 1 });
    await expect(world.state("other")).rejects.toThrow("has no destination");
    await expect(world.put("bus")).rejects.toThrow("belongs to the stack");
  });

  test("a run that comes after its base's purge stores nothing", async () => {
    const PONENS_DESTINATION_TARGETS = JSON.stringify({ bus: { type: "eventbridge" } });
    const world = await startDelivering({ names: [], settings: { ...subscriptions, PONENS_DESTINATION_TARGETS } });
    world.answer = () => ({ ...DOWN, afterMs: 10 * MINUTE });
    await world.tick("m1", 1);
    await world.run();
    await discardDestinations(world.rig.service, await world.rig.active());
    await world.runFor(10 * MINUTE, 10 * MINUTE);
    expect(await world.rig.items("destinations", "waiting")).toEqual([]);
  });

  test("an output for one that a deployment has not yet brought to the deliver function is not dropped", async () => {
    const world = await startDelivering({ names: [], settings: subscriptions });
    await world.tick("m1", 1);
    expect((await world.step()).failed).toHaveLength(1);
  });
});
