import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { MeteredStack } from "../../infra/cost/metered-stack.ts";
import type { Event } from "../../shared/engine/types.ts";
import { publishRules } from "../../shared/service/api/publish.ts";
import { enqueueEvents, factsMessage } from "../../shared/service/queue/enqueue.ts";
import type { Output } from "../../shared/service/queue/messages.ts";
import { sendMessages } from "../../shared/service/queue/send.ts";
import { createService } from "../../shared/service/service.ts";
import type { ActiveBase } from "../../shared/service/store/bases.ts";
import { readSubject, restoreAtPresent, type StoredSubject } from "../../shared/service/subjects.ts";
import { DAY, HOUR, MINUTE, SECOND, START, show } from "./rig.ts";
import { timed } from "./stream/stream.ts";

const WINDOWS = `
event reading(value: number)
output hot, spike
rule mean: if ?m = avg(?v over reading(?v) within 1h) then mean = ?m
rule hot: if mean > 80 then hot
rule spike: if max(?v over reading(?v) within 1d) > 200 then spike
`;
const OFFLINE = `
input device: string
input heartbeat: boolean expires 2m
input open: boolean
output offline
rule offline: if known(device) and not known(heartbeat) then offline
rule ajar: if open for 5s then emit ajar()
`;
const BEAT = { set: { device: "pump", heartbeat: true } };
const reading = (value: number, at?: number): Event => ({ at, assert: [{ fact: "reading", slots: { value } }] });

/** One subject, on handlers that run in memory. `seen` counts its wake-ups, and those of them that wrote. */
async function start(rules: string, cache: "warm" | "cold" = "cold", limits = {}) {
  const stack = new MeteredStack(START, { PONENS_LIMITS: JSON.stringify(limits) });
  const service = createService("test", stack.options);
  const name = { tenant: "acme", base: "plant" };
  const seen = { wakeUps: 0, writes: 0 };
  const outputs: Output[] = [];
  let active: ActiveBase;
  let written = 0;
  stack.skipsIdleSweeps = true;
  stack.infer = stack.newContainer(cache);
  stack.onOutput = (output) => outputs.push(output);
  stack.onInvocation = ({ name: handler, records }) => {
    const isWakeUp = handler === "infer" && JSON.parse(records[0].body).command?.type === "wake";
    seen.wakeUps += Number(isWakeUp);
    seen.writes += Number(isWakeUp && stack.meter.reading.writeUnits > written);
    written = stack.meter.reading.writeUnits;
  };
  const device = {
    stack,
    seen,
    outputs: () => timed(outputs.splice(0)),
    pass: (ms: number) => stack.advanceTo(stack.now + ms),
    async publish(text: string) {
      const { table, config, now } = service;
      await publishRules({ table, limits: config.limits, now }, { ...name, files: [{ text }] });
      active = (await service.bases.current(name)) as ActiveBase;
    },
    async send(...events: Event[]) {
      const addressed = events.map((event) => ({ subject: "d", event }));
      await enqueueEvents(stack.options.sqs, stack.queues.facts.url, active, addressed);
      stack.batchSize = 100;
      await stack.settle();
      stack.batchSize = 1;
    },
    /** Sends, all at once, a reading for each `gap` of the time up to now. */
    fill: (count: number, gap: number, value: (n: number) => number) =>
      device.send(...Array.from({ length: count }, (_, n) => reading(value(n), stack.now - (count - 1 - n) * gap))),
    async wake(due: number) {
      const content = { generation: active.generation, command: { type: "wake", due } } as const;
      const message = factsMessage({ ...name, subject: "d" }, randomUUID(), content);
      await sendMessages(stack.options.sqs, stack.queues.facts.url, [message]);
      await stack.settle();
    },
    stored: async () => (await readSubject(service, { ...active, subject: "d" })) as StoredSubject,
    present: async (deployedAt?: number) =>
      restoreAtPresent(active.rules, await device.stored(), deployedAt)
        .facts()
        .map(show),
  };
  await device.publish(rules);
  return device;
}

describe("readings that leave their windows", () => {
  test("wake a device that keeps sending less than once in a hundred events", async () => {
    const device = await start(WINDOWS.replace("1h", "5m").replace("1d", "10m"), "warm");
    await device.fill(600, SECOND, (n) => 50 + (n % 17));
    for (let n = 0; n < 300; n++) {
      await device.pass(SECOND);
      await device.send(reading(50 + (n % 13)));
    }
    expect(device.seen.wakeUps).toBeGreaterThan(0);
    expect(device.seen.wakeUps).toBeLessThan(3);
    expect(device.outputs()).toEqual([]);
  });

  test("of a device that has gone silent take a few wake-ups, report on time, and are then dropped", async () => {
    const device = await start(WINDOWS);
    // The last ten minutes are hot, so the mean passes 80 once few others are left.
    await device.fill(8640, 10 * SECOND, (n) => (n >= 8580 ? 100 : 50));
    await device.pass(3 * DAY);
    expect(device.outputs()).toEqual(["2610s d +hot=true", "3600s d -hot=true"]);
    expect(device.seen.wakeUps).toBeLessThan(12);
    const { saved, metadata } = await device.stored();
    expect([saved.facts, metadata.wake]).toEqual([[], undefined]);
  });

  test("are not seen by a read, although nothing has been written since", async () => {
    const device = await start(WINDOWS);
    await device.fill(2, 30 * MINUTE, (n) => 10 + 20 * n);
    expect(await device.present()).toContain("mean=20");
    await device.pass(40 * MINUTE);
    expect(await device.present()).toContain("mean=30");
    await device.pass(DAY - HOUR);
    expect(await device.present()).toHaveLength(1);
    expect(device.seen.wakeUps).toBe(0);
  });

  test("are passed by an event after a long silence, even beyond the limits of one event", async () => {
    const device = await start(WINDOWS, "cold", { firings: 200 });
    await device.fill(360, 10 * SECOND, (n) => 10 + n / 10);
    await device.pass(2 * HOUR);
    await device.send(reading(90));
    expect(device.outputs()).toEqual(["7200s d +hot=true"]);
  });

  test("give a late reading the result that it would have had on time", async () => {
    const device = await start(WINDOWS);
    await device.fill(2, 59 * MINUTE, () => 70);
    await device.pass(2 * MINUTE);
    await device.send(reading(95, START + 30 * SECOND));
    await device.pass(10 * MINUTE);
    expect(device.outputs()).toEqual(["60s d +hot=true"]);
  });

  test("before a deploy are not reported by the new version, and those after it are", async () => {
    const device = await start(WINDOWS);
    await device.fill(3, 20 * MINUTE, (n) => 10 * n);
    await device.pass(30 * MINUTE);
    await device.publish(`${WINDOWS} rule tell: if ?n = count(reading() within 1h) and ?n > 0 then emit left(?n)`);
    await device.pass(20 * MINUTE);
    expect(await device.present(START + 30 * MINUTE)).toContain("mean=20");
    await device.send({});
    expect(device.outputs()).toEqual(["1800s d !left(2)", "2400s d !left(1)"]);
  });
});

describe("a deadline that each event pushes back", () => {
  async function beating(seconds: number, cache?: "warm") {
    const device = await start(OFFLINE, cache);
    for (let passed = 0; passed < seconds; passed += 10) {
      await device.send(BEAT);
      await device.pass(10 * SECOND);
    }
    return device;
  }

  test.each([undefined, "warm"] as const)("writes for one wake-up in three, and fires on time (%s)", async (cache) => {
    const device = await beating(1200, cache);
    expect(device.seen).toEqual({ wakeUps: 10, writes: 3 });
    await device.pass(HOUR);
    expect(device.outputs()).toEqual(["1310s d +offline=true"]);
  });

  test("lets a nearer deadline fire on time while its wake-up is put back", async () => {
    const device = await beating(130);
    expect(device.seen).toEqual({ wakeUps: 1, writes: 0 });
    await device.send({ set: { open: true } });
    await device.pass(5 * SECOND);
    expect(device.outputs()).toEqual(["135s d !ajar()"]);
  });

  test("is found by the sweep if the wake-up is lost after it was put back", async () => {
    const device = await beating(130);
    device.stack.queues.timers.messages.clear();
    await device.pass(6 * MINUTE);
    expect(device.outputs()).toEqual(["240s d +offline=true"]);
  });
});

test("a wake-up that is stale or a duplicate writes nothing, although silent deadlines are overdue", async () => {
  const device = await start(`${WINDOWS} ${OFFLINE}`);
  await device.fill(10, 5 * MINUTE, () => 50);
  await device.send(BEAT);
  await device.pass(30 * MINUTE);
  expect(device.seen).toEqual({ wakeUps: 1, writes: 1 });
  for (const due of [START, START + 2 * MINUTE, device.stack.now]) await device.wake(due);
  expect(device.seen).toEqual({ wakeUps: 4, writes: 1 });
});

test("a forecast that each event brings a little nearer sets few wake-ups", async () => {
  const device = await start(`
    input limit: number
    event reading(value: number)
    output few
    rule few: if count(reading() within 10m) < limit then few`);
  await device.fill(60, 10 * SECOND, () => 1);
  const dues = new Set();
  for (let limit = 1; limit <= 40; limit++) {
    await device.send({ set: { limit } });
    dues.add((await device.stored()).metadata.wake?.due);
  }
  expect(dues.size).toBeLessThan(5);
  await device.pass(210 * SECOND);
  expect(device.outputs()).toEqual(["210s d +few=true"]);
});
