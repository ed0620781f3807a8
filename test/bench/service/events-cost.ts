/** The cost of a million events, from the calls that a sample makes. */
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { dollarsFor, storageDollars } from "../../../infra/cost/model.ts";
import type { Event } from "../../../shared/engine/types.ts";
import { meteredBase } from "./metered.ts";

export type Traffic = { perMessage: number; isBusy: boolean; outputEvery: number; eventDays?: number };

const SUBJECTS = 10;
const SENSORS = Array.from({ length: 19 }, (_, n) => `sensor_${n}`);
export const ATTRIBUTE_RULES = `
${["heat", ...SENSORS].map((name) => `input ${name}: number`).join("\n")}
output hot
rule hot: if heat > 80 and sensor_0 >= 0 then hot
`;
export const EVENTS_HEADINGS = [
  ...["with an output", "events to a message", "`eventDays`", "batches"],
  ...["SQS", "DynamoDB", "Lambda", "total", "storage"],
];

export async function eventsTable(): Promise<string[][]> {
  const rows = [EVENTS_HEADINGS];
  for (const outputEvery of [100, 1]) {
    for (const perMessage of [1, 100]) {
      for (const eventDays of [7, 0]) {
        for (const isBusy of [true, false]) rows.push(await eventsRow({ perMessage, isBusy, outputEvery, eventDays }));
      }
    }
  }
  return rows;
}

export async function eventsRow({ perMessage, isBusy, outputEvery, eventDays = 7 }: Traffic): Promise<string[]> {
  const { stack, send, counts } = await meteredBase(ATTRIBUTE_RULES, { PONENS_EVENT_DAYS: String(eventDays) });
  stack.infer = stack.newContainer(isBusy ? "warm" : "cold");
  stack.batchSize = isBusy ? 10 : 1;
  stack.skipsIdleSweeps = true;
  let next = 0;
  const round = async (count: number) => {
    for (let subject = 0; subject < SUBJECTS; subject++) {
      const events = Array.from({ length: count }, (_, n) => attributeEvent(next + n, subject, outputEvery));
      await send(events.map((event) => ({ subject: `press-${subject}`, event })));
    }
    next += count;
    await stack.advanceTo(stack.now + 100);
  };
  // Until each subject's memory of messages and ids is full, it is smaller than it will be.
  for (let n = 0; n < 20; n++) await round(10);
  stack.meter.reset();
  counts.outputs = 0;
  const rounds = perMessage === 1 ? 200 : 40;
  for (let n = 0; n < rounds; n++) await round(perMessage);
  const events = rounds * perMessage * SUBJECTS;
  assert.equal(counts.outputs, events / outputEvery);
  const { reading } = stack.meter;
  const { sqs, dynamodb, lambda, total } = dollarsFor(reading);
  const byteDays = [...reading.kinds.values()].reduce((sum, kind) => sum + kind.byteDays, 0);
  const storage = storageDollars(byteDays / 30);
  return [
    ...[`${100 / outputEvery}%`, String(perMessage), String(eventDays), isBusy ? "ten, warm" : "one, cold"],
    ...[sqs, dynamodb, lambda, total, storage].map((sum) => {
      const dollars = (sum * 1e6) / events;
      return `$${dollars.toFixed(dollars < 0.2 ? 3 : 2)}`;
    }),
  ];
}

/** Three readings at a time. The subjects cross the line at different moments. */
export function attributeEvent(n: number, subject: number, outputEvery: number): Event {
  const isHot = Math.floor((n + subject * 7) / outputEvery) % 2 === 1;
  const set: Record<string, number> = { heat: (isHot ? 90 : 60) + (n % 97) / 10 };
  for (const at of [2 * n, 2 * n + 1]) set[SENSORS[at % SENSORS.length] as string] = ((at * 7919) % 100_000) / 100;
  return { id: randomUUID(), set };
}
