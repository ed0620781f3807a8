/** Detects duplicate messages and events with a subject's idempotency record. Each list in the record is bounded. */

import type { Delivery, Message } from "../../batches/delivery.ts";
import { receiveCount } from "../../batches/retries.ts";
import { MAX_RECEIVE_COUNT } from "../../config.ts";
import type { ServiceLimits } from "../../limits.ts";
import type { RelayHeader } from "../../queue/messages.ts";
import type { Hashes, IdempotencyRecord } from "../../store/subjects/metadata.ts";
import { digest } from "../../store/table.ts";

/** Ten characters are 60 bits. Compared with a hundred other hashes, about one event in 10^16 matches by accident. */
const HASH_LENGTH: number = 10;

/** SQS delivers no more of a FIFO group until a batch is acknowledged, and a batch has at most ten messages. */
const BATCH: number = 10;
const RECEIPTS: number = 2 * BATCH;
const DOUBTFUL: number = 3 * BATCH;
const PACKS: number = 8;
const UNFINISHED: number = 20;

/** Longer than a message is retried before it is dead-lettered. */
const RETRY_WINDOW_MS: number = 3 * 60 * 60_000;
/** Shorter than the time that the second half of a message's retries takes. */
const SILENCE_MS: number = 30 * 60_000;
/** This many senders are remembered, however long ago they last sent a message. */
const SENDERS_ALWAYS_KEPT: number = 16;

export function hashOf(text: string): string {
  return digest(text, HASH_LENGTH);
}

export function hasHash(hashes: Hashes, hash: string): boolean {
  for (let at = hashes.indexOf(hash); at >= 0; at = hashes.indexOf(hash, at + 1)) {
    if (at % HASH_LENGTH === 0) return true;
  }
  return false;
}

/** Whether this whole message has been applied, or a copy of it that the same subject sent earlier. */
export function wasDelivered(record: IdempotencyRecord, { receipt, envelope }: Delivery): boolean {
  const hash: string = hashOf(receipt);
  if (
    hasHash(record.receipts + record.doubtful, hash) ||
    record.strays.some((stray: [group: string, seen: number, receipts: string]): boolean => hasHash(stray[2], hash))
  )
    return true;
  if (envelope.relay === undefined || envelope.redriven) return false;
  // A sender's messages first arrive in order, whichever worker sends them. So the highest sequence number identifies
  // all that have arrived.
  return envelope.relay.sequence <= lastSequence(record, senderOf(envelope.relay));
}

/**
 * Keeps the last receipts before a long silence for longer than usual. A message can be applied but never acknowledged,
 * until SQS dead-letters it. Its redrive may come days later, after any number of other messages. Such a message blocks
 * its group while it is retried, so it is always among the last before a silence.
 */
export function noteSilence(record: IdempotencyRecord, now: number): void {
  if (now - record.committedAt > SILENCE_MS) {
    const last: Hashes = latest(record.receipts, BATCH);
    for (let at = 0; at < last.length; at += HASH_LENGTH) keepLonger(record, last.slice(at, at + HASH_LENGTH));
  }
  record.committedAt = now;
}

function keepLonger(record: IdempotencyRecord, hash: string): void {
  if (!hasHash(record.doubtful, hash)) record.doubtful = latest(record.doubtful + hash, DOUBTFUL);
}

export function noteDelivered(record: IdempotencyRecord, delivery: Delivery, now: number): void {
  const { receipt, strayGroup, envelope } = delivery;
  const hash: string = hashOf(receipt);
  // This message could be dead-lettered too soon for `noteSilence` to see a silence, so its receipt is kept now.
  if (receiveCount(delivery.record) > MAX_RECEIVE_COUNT / 2) keepLonger(record, hash);
  if (strayGroup === undefined) {
    record.receipts = latest(record.receipts + hash, RECEIPTS);
  } else {
    const group: string = hashOf(strayGroup);
    const before: Hashes =
      record.strays.find(
        (stray: [group: string, seen: number, receipts: string]): boolean => stray[0] === group,
      )?.[2] ?? "";
    record.strays = [...without(record.strays, group), [group, now, latest(before + hash, RECEIPTS)]];
  }
  if (envelope.relay !== undefined) {
    const sender: string = senderOf(envelope.relay);
    const sequence: number = Math.max(envelope.relay.sequence, lastSequence(record, sender));
    record.senders = [...without(record.senders, sender), [sender, now, sequence]];
  }
}

export function eventsDone(record: IdempotencyRecord, { receipt }: Message): number {
  if (record.unfinished.length === 0) return 0;
  const hash: string = hashOf(receipt);
  return record.unfinished.find((entry: [receipt: string, done: number]): boolean => entry[0] === hash)?.[1] ?? 0;
}

export function noteFinished(record: IdempotencyRecord, { receipt }: Message): void {
  if (record.unfinished.length > 0) record.unfinished = without(record.unfinished, hashOf(receipt));
}

export function noteUnfinished(record: IdempotencyRecord, { receipt }: Message, done: number): void {
  const hash: string = hashOf(receipt);
  record.unfinished = [...without(record.unfinished, hash).slice(1 - UNFINISHED), [hash, done]];
}

/**
 * Trims the record to its bounds. Call it only at a commit: trimming during a batch could drop each id just before its
 * duplicate is checked.
 */
export function forgetOldest(record: IdempotencyRecord, limits: ServiceLimits, now: number): void {
  const since: number = now - RETRY_WINDOW_MS;
  const alwaysFrom: number = record.senders.length - SENDERS_ALWAYS_KEPT;
  record.ids = latest(record.ids, limits.recentIds);
  record.packs = latest(record.packs, PACKS);
  record.strays = record.strays
    .filter((stray: [group: string, seen: number, receipts: string]): boolean => stray[1] > since)
    .slice(-limits.recentSenders);
  record.senders = record.senders
    .filter(
      (sender: [sender: string, seen: number, sequence: number], index: number): boolean =>
        index >= alwaysFrom || sender[1] > since,
    )
    .slice(-limits.recentSenders);
}

export function hasOtherSender({ senders }: IdempotencyRecord, relay: RelayHeader): boolean {
  const own = senderOf(relay);
  return senders.some(([sender]) => sender !== own);
}

function senderOf({ life }: RelayHeader): string {
  return hashOf(life);
}

function lastSequence(record: IdempotencyRecord, sender: string): number {
  return (
    record.senders.find(
      (entry: [sender: string, seen: number, sequence: number]): boolean => entry[0] === sender,
    )?.[2] ?? -1
  );
}

function latest(hashes: Hashes, count: number): Hashes {
  return hashes.slice(-count * HASH_LENGTH);
}

function without<Entry extends [string, ...unknown[]]>(entries: Entry[], key: string): Entry[] {
  return entries.filter((entry: Entry): boolean => entry[0] !== key);
}
