/** The cost of a million events, from the calls that a sample makes. */
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { createHandler } from "../../../functions/infer/handler.ts";
import { type Emulators, startEmulators } from "../../../infra/local/emulators.ts";
import { toRecord } from "../../../infra/local/event-source.ts";
import { createContext } from "../../../infra/local/lambda.ts";
import type { Event } from "../../../shared/engine/types.ts";
import { enqueueEvents, type SubjectEvent } from "../../../shared/service/queue/enqueue.ts";
import { figure, verdict } from "../measure.ts";
import { dollarsFor, Meter, PRICES, type Usage } from "./meter.ts";
import { publish, take } from "./workload.ts";

const SUBJECTS = 10;
const SENSORS = Array.from({ length: 19 }, (_, n) => `sensor_${n}`);
const RULES = `
${["heat", ...SENSORS].map((name) => `input ${name}: number`).join("\n")}
output hot
rule hot: if heat > 80 and sensor_0 >= 0 then hot
`;
/** Dollars, by events to a message, where one event in 100 has an output. */
const TARGETS = { 1: 3, 100: 0.1 };

export async function measureEventsCost(): Promise<void> {
  for (const outputEvery of [100, 1]) {
    console.log(`a million events with ids, on subjects of 20 attributes, ${100 / outputEvery}% with an output:`);
    for (const perMessage of [1, 100] as const) {
      for (const isBusy of [true, false]) {
        const usage = await sample(perMessage, isBusy, outputEvery);
        const [total, target] = [dollarsFor(usage), TARGETS[perMessage]];
        const how = isBusy ? "batches of ten, subjects in memory" : "batches of one, every subject read";
        const aim = outputEvery === 100 ? ` (under $${target}: ${verdict(total < target)})` : "";
        console.log(`  ${perMessage} to a message, ${how}: $${total.toFixed(3)}${aim}`);
        const detail = Object.entries(usage).map(
          ([name, used]) => `${name} ${Math.round(used)} $${(used * PRICES[name as keyof Usage]).toFixed(3)}`,
        );
        console.log(`    ${detail.join(", ")}`);
      }
    }
  }
}

/** A subject is written whole, so one more reading costs in proportion to the readings that its window holds. */
export async function measureWindowCost(): Promise<void> {
  console.log("a million readings sent singly, with no output, to a subject in memory with a full window:");
  const readings = 5;
  for (const size of [100, 1000, 10_000, 86_400]) {
    const emulators = await startEmulators();
    try {
      const rules = `event reading(celsius: number from "celsius") output hot
        rule hot: if avg(?c over reading(celsius = ?c) within ${size}s) > 100 then hot`;
      const { meter, send } = await meteredBase(emulators, rules, true);
      const start = Date.now() - (size + readings) * 1000;
      const events = Array.from({ length: size + readings }, (_, n) => ({
        subject: "press",
        event: { id: randomUUID(), at: start + 1000 * n, set: { celsius: ((n * 7919) % 10_007) / 101 } },
      }));
      for (let from = 0; from < size; from += 5000) await send(events.slice(from, Math.min(size, from + 5000)));
      meter.reset();
      for (const event of events.slice(size)) await send([event]);
      assert.deepEqual(await take(emulators, emulators.deadLetterQueueUrl), []);
      const dollars = figure((dollarsFor(meter.usage) * 1e6) / readings);
      console.log(
        `  ${figure(size)} in the window: ${figure(meter.usage.writes / readings)} write units each, $${dollars}`,
      );
    } finally {
      await emulators.stop();
    }
  }
}

/** `send` queues events, with one call for each subject, and has the infer function apply them all. */
async function meteredBase(emulators: Emulators, rules: string, isBusy: boolean) {
  const { active } = await publish(emulators, "plant", rules);
  const meter = new Meter(emulators);
  const limits = JSON.stringify(isBusy ? {} : { subjectCacheBytes: 1 });
  const environment = { ...emulators.environment, PONENS_LIMITS: limits };
  const infer = createHandler({ environment, sqs: meter.sqs, dynamodb: meter.dynamodb, quiet: true });
  const send = async (...subjects: SubjectEvent[][]) => {
    let left = 0;
    for (const events of subjects)
      left += (await enqueueEvents(meter.sqs, emulators.factsQueueUrl, active, events)).length;
    while (left > 0) {
      const messages = await take({ ...emulators, sqs: meter.sqs }, emulators.factsQueueUrl, isBusy ? 10 : 1);
      const Records = messages.map((message) => toRecord(message, "arn:aws:sqs:us-east-1:000000000000:facts.fifo"));
      const { batchItemFailures } = await meter.invocation(() => infer({ Records }, createContext("infer")));
      assert.deepEqual(batchItemFailures, []);
      left -= messages.length;
    }
  };
  return { meter, send };
}

/** Gives what a million events would use. */
export async function sample(perMessage: number, isBusy: boolean, outputEvery: number): Promise<Usage> {
  const emulators = await startEmulators();
  try {
    const { meter, send } = await meteredBase(emulators, RULES, isBusy);
    let next = 0;
    const round = async (count: number) => {
      const eventsOf = (subject: number) =>
        Array.from({ length: count }, (_, n) => ({
          subject: `press-${subject}`,
          event: reading(next + n, subject, outputEvery),
        }));
      await send(...Array.from({ length: SUBJECTS }, (_, subject) => eventsOf(subject)));
      next += count;
    };
    const countOutputs = async (): Promise<number> => {
      const { length } = await take(emulators, emulators.outputsQueueUrl);
      return length === 0 ? 0 : length + (await countOutputs());
    };
    // Until each subject's memory of messages and ids is full, its item is smaller than it will be.
    for (let n = 0; n < 20; n++) await round(10);
    await countOutputs();
    meter.reset();
    const rounds = Math.max(perMessage === 1 ? 20 : 2, outputEvery / (perMessage === 1 ? 1 : 5));
    for (let n = 0; n < rounds; n++) await round(perMessage);
    const events = rounds * perMessage * SUBJECTS;
    assert.equal(await countOutputs(), events / outputEvery);
    return Object.fromEntries(
      Object.entries(meter.usage).map(([name, used]) => [name, (used * 1e6) / events]),
    ) as Usage;
  } finally {
    await emulators.stop();
  }
}

/** Three readings at a time. The subjects cross the line at different moments. */
function reading(n: number, subject: number, outputEvery: number): Event {
  const isHot = Math.floor((n + subject * 7) / outputEvery) % 2 === 1;
  const set: Record<string, number> = { heat: (isHot ? 90 : 60) + (n % 97) / 10 };
  for (const at of [2 * n, 2 * n + 1]) set[SENSORS[at % SENSORS.length] as string] = ((at * 7919) % 100_000) / 100;
  return { id: randomUUID(), set };
}
