/** Batched sends that keep each message group in order, even when SQS takes only part of a batch. */

import {
  type MessageAttributeValue,
  SendMessageBatchCommand,
  type SendMessageBatchCommandOutput,
  type SendMessageBatchRequestEntry,
  type SQSClient,
} from "@aws-sdk/client-sqs";
import { BATCH_ATTEMPTS, backOff } from "./backoff.ts";
import { MESSAGES_PER_CALL } from "./batch-calls.ts";
import { cutIntoRuns } from "./sizes.ts";

export type Outgoing = {
  body: string;
  group?: string;
  /** FIFO queues drop a second message with this id for five minutes. */
  deduplication?: string;
  delaySeconds?: number;
  attributes?: Record<string, string>;
};

/** SQS's limit for one message, and for a whole batch. */
export const MESSAGE_BYTES: number = 1024 * 1024;

const CALLS_AT_ONCE: number = 8;

/** `unsent` are the messages that SQS did not confirm. It may still have accepted some of them. */
export class SendError extends Error {
  override readonly name: string = "SendError";
  readonly unsent: ReadonlySet<Outgoing>;

  constructor(unsent: ReadonlySet<Outgoing>, cause: unknown) {
    super(`SQS did not take ${unsent.size} of the messages: ${cause instanceof Error ? cause.message : cause}`, {
      cause,
    });
    this.unsent = unsent;
  }
}

export function messageBytes({ body, attributes = {} }: Outgoing): number {
  const texts: string[] = Object.entries(attributes).map(
    ([name, value]: [string, string]): string => `${name}String${value}`,
  );
  return Buffer.byteLength(body) + Buffer.byteLength(texts.join(""));
}

/**
 * Sends every message, or throws a `SendError`. SQS can reject one entry of a batch and accept the next, so each
 * message of a group is sent only after the one before it is confirmed. A `perGroup` above 1 gives up that order for
 * fewer calls.
 */
export async function sendMessages(
  sqs: SQSClient,
  queueUrl: string,
  messages: Outgoing[],
  perGroup: number = 1,
): Promise<void> {
  const unsent: Set<Outgoing> = new Set(messages);
  for (const round of intoRounds(messages, perGroup)) {
    const batches: Outgoing[][] = cutIntoRuns(round, messageBytes, MESSAGE_BYTES, MESSAGES_PER_CALL);
    const atOnce: number = perGroup === 1 ? CALLS_AT_ONCE : 1;
    for (let start = 0; start < batches.length; start += atOnce) {
      const results: PromiseSettledResult<void>[] = await Promise.allSettled(
        batches
          .slice(start, start + atOnce)
          .map((batch: Outgoing[]): Promise<void> => sendBatch(sqs, queueUrl, batch, unsent)),
      );
      for (const result of results) if (result.status === "rejected") throw new SendError(unsent, result.reason);
    }
  }
}

function intoRounds(messages: Outgoing[], perGroup: number): Outgoing[][] {
  const rounds: Outgoing[][] = [];
  const seen: Map<string, number> = new Map();
  for (const message of messages) {
    const place: number = message.group === undefined ? 0 : (seen.get(message.group) ?? 0);
    if (message.group !== undefined) seen.set(message.group, place + 1);
    const round: number = Math.floor(place / perGroup);
    rounds[round] ??= [];
    rounds[round].push(message);
  }
  return rounds;
}

async function sendBatch(sqs: SQSClient, queueUrl: string, batch: Outgoing[], unsent: Set<Outgoing>): Promise<void> {
  let pending: Outgoing[] = batch;
  for (let attempt = 1; ; attempt++) {
    const answer: SendMessageBatchCommandOutput = await sqs.send(
      new SendMessageBatchCommand({ QueueUrl: queueUrl, Entries: pending.map(toEntry) }),
    );
    for (const { Id } of answer.Successful ?? []) unsent.delete(pending[Number(Id)] as Outgoing);
    pending = pending.filter((message: Outgoing): boolean => unsent.has(message));
    if (pending.length === 0) return;
    if (attempt === BATCH_ATTEMPTS) throw new Error(answer.Failed?.[0]?.Code ?? "no reason given");
    await backOff(attempt);
  }
}

function toEntry(message: Outgoing, index: number): SendMessageBatchRequestEntry {
  return {
    Id: String(index),
    MessageBody: message.body,
    MessageGroupId: message.group,
    MessageDeduplicationId: message.deduplication,
    DelaySeconds: message.delaySeconds,
    MessageAttributes:
      message.attributes &&
      Object.fromEntries(
        Object.entries(message.attributes).map(([name, value]: [string, string]): [string, MessageAttributeValue] => [
          name,
          { DataType: "String", StringValue: value },
        ]),
      ),
  };
}
