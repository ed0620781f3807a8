/** What a webhook adds to a million outputs: the cost of a sample that has one, less that of the same sample without. */
import assert from "node:assert/strict";
import { dollarsFor } from "../../../infra/cost/model.ts";
import { putWebhook } from "../../../shared/service/destinations/manage/change.ts";
import { createService } from "../../../shared/service/service.ts";
import { meteredBase } from "./metered.ts";

export type Delivery = { waits: boolean; perMessage: number; batchSize: number };

const RULES = "input heat: number  output hot  rule hot: if heat > 80 then hot";
const SUBJECTS = 10;
const WARM_UP = 5;
/** Long enough for an output to be tried again before its subject's next one comes. */
const GAP_MS = 30_000;

export const DELIVERY_HEADINGS = [
  ...["each output", "outputs to a message", "messages to a batch"],
  ...["SQS", "DynamoDB", "Lambda", "total"],
];

export async function deliveryTable(): Promise<string[][]> {
  const rows = [DELIVERY_HEADINGS];
  for (const waits of [false, true]) {
    for (const perMessage of [1, 100]) {
      for (const batchSize of [10, 1]) rows.push(await deliveryRow({ waits, perMessage, batchSize }));
    }
  }
  return rows;
}

export async function deliveryRow(delivery: Delivery): Promise<string[]> {
  const { waits, perMessage, batchSize } = delivery;
  const [without, withWebhook] = [await sample(delivery, false), await sample(delivery, true)];
  const added = withWebhook.map((dollars, column) => dollars - without[column]);
  return [
    ...[waits ? "waits once" : "is taken at once", String(perMessage), String(batchSize)],
    ...added.map((dollars) => `$${dollars.toFixed(dollars < 0.2 ? 3 : 2)}`),
  ];
}

/** The dollars for a million events, each of which gives an output. */
async function sample({ waits, perMessage, batchSize }: Delivery, hasWebhook: boolean): Promise<number[]> {
  const { stack, active, send, counts } = await meteredBase(RULES);
  stack.batchSize = batchSize;
  stack.skipsIdleSweeps = true;
  const webhook = { type: "webhook", url: "https://receiver.invalid/" } as const;
  if (hasWebhook) await putWebhook(createService("bench", stack.options), active, "ops", webhook);
  // A container reads the base's destinations again after a few seconds.
  await stack.advanceTo(stack.now + GAP_MS);
  const refused = new Set<string | undefined>();
  let delivered = 0;
  stack.onDelivery = (output) => {
    const subject = output.type === "change" ? output.change.subject : undefined;
    if (waits && !refused.has(subject)) {
      refused.add(subject);
      return { outcome: "retry", error: { code: "http-status", message: "unavailable", status: 503 } };
    }
    delivered++;
    return { outcome: "delivered" };
  };
  const rounds = perMessage === 1 ? 40 : 5;
  for (let round = 0; round < WARM_UP + rounds; round++) {
    if (round === WARM_UP) stack.meter.reset();
    refused.clear();
    const heats = Array.from({ length: perMessage }, (_, n) => ((round * perMessage + n) % 2 === 0 ? 90 : 60));
    for (let n = 0; n < SUBJECTS; n++)
      await send(heats.map((heat) => ({ subject: `press-${n}`, event: { set: { heat } } })));
    await stack.advanceTo(stack.now + GAP_MS);
    assert.equal(counts.outputs, (round + 1) * perMessage * SUBJECTS);
    assert.equal(delivered, hasWebhook ? counts.outputs : 0);
  }
  const { sqs, dynamodb, lambda, total } = dollarsFor(stack.meter.reading);
  return [sqs, dynamodb, lambda, total].map((sum) => (sum * 1e6) / (rounds * perMessage * SUBJECTS));
}
