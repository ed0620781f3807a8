/** Sends events and commands to subjects through the facts queue, and optionally waits for the outcome. */

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { groupBy } from "../core/group-by.ts";
import type { Change } from "../engine/types.ts";
import { type NoticeTotal, sumNotices } from "../simulate/notice-totals.ts";
import type { ServiceLimits } from "./limits.ts";
import { enqueueEvents, factsMessage, type Packed, type SubjectEvent } from "./queue/enqueue.ts";
import type { Reason, Stamp } from "./queue/messages.ts";
import { type Outgoing, sendMessages } from "./queue/send.ts";
import { jsonBytes } from "./queue/sizes.ts";
import type { Service } from "./service.ts";
import { type Reply, readReplies } from "./store/replies.ts";
import type { BaseId } from "./store/table.ts";

export type Active = BaseId & { activation: number };

/** `index` is the event's place in the list that was submitted. */
export type Rejection = { index: number; subject: string; id: string | null; error: Reason };

export type Outcome = {
  /** After a "timeout" the rest are still queued, and the counts are of those done so far. */
  status: "queued" | "done" | "timeout";
  applied: number;
  duplicates: number;
  rejected: Rejection[];
  /** The changes that affected an output, in order for each subject. */
  changes: Change[];
  /** Some changes were left out, for their size. */
  truncated: boolean;
  /** The notices of all the events, including those that changed no output. Absent when there are none. */
  notices?: NoticeTotal[];
};

const FIRST_POLL_MS: number = 10;
const SLOWEST_POLL_MS: number = 500;
const CHANGES_BYTES: number = 3_000_000;

/** A repeat under the same `idempotencyKey` queues nothing twice, and reads the same replies. */
export async function submitEvents(
  service: Service,
  active: Active,
  events: SubjectEvent[],
  { waitMs = 0, idempotencyKey }: { waitMs?: number; idempotencyKey?: string } = {},
): Promise<Outcome> {
  const until: number = performance.now() + waitMs;
  const stamp: Stamp = stampFor(service, active, waitMs, idempotencyKey);
  const { eventsPerMessage }: ServiceLimits = service.config.serviceLimits;
  const packed: Packed[] = await enqueueEvents(service.sqs, service.config.factsQueueUrl, active, events, {
    eventsPerMessage,
    stamp,
    idempotencyKey,
  });
  const outcome: Outcome = { status: "queued", applied: 0, duplicates: 0, rejected: [], changes: [], truncated: false };
  if (stamp.ticket === undefined) return outcome;
  const receipts: string[] = packed.map(({ receipt }: Packed): string => receipt);
  const { replies, complete } = await awaitReplies(service, active.tenant, stamp.ticket, receipts, until);
  const byReceipt: Map<string, Reply[]> = groupBy(replies, (reply: Reply): string => reply.receipt);
  const notices: NoticeTotal[] = [];
  let bytes: number = 0;
  for (const { subject, receipt, indexes } of packed) {
    for (const reply of byReceipt.get(receipt) ?? []) {
      outcome.applied += reply.applied;
      outcome.duplicates += reply.duplicates;
      for (const { index: place, error } of reply.rejected) {
        const index: number = indexes[place] ?? place;
        outcome.rejected.push({ index, subject, id: events[index]?.event.id ?? null, error });
      }
      for (const { last, ...total } of reply.notices ?? []) {
        notices.push({ ...total, last: { ...last, index: indexes[last.index ?? -1] } });
      }
      bytes += jsonBytes(reply.changes);
      if (bytes <= CHANGES_BYTES) for (const change of reply.changes) outcome.changes.push(change);
      outcome.truncated ||= reply.truncated || bytes > CHANGES_BYTES;
    }
  }
  outcome.rejected.sort((a: Rejection, b: Rejection): number => a.index - b.index);
  if (notices.length > 0)
    outcome.notices = sumNotices(notices.sort((a, b) => (a.last.index ?? 0) - (b.last.index ?? 0)));
  return { ...outcome, status: complete ? "done" : "timeout" };
}

/** The deletion is queued behind the events that were accepted before it. */
export async function deleteSubject(
  service: Service,
  active: Active,
  subject: string,
  { waitMs = 0 }: { waitMs?: number } = {},
): Promise<"deleted" | "queued"> {
  const until: number = performance.now() + waitMs;
  const stamp: Stamp = stampFor(service, active, waitMs);
  const receipt: string = randomUUID();
  const message: Outgoing = factsMessage({ ...active, subject }, receipt, {
    ...stamp,
    command: { type: "delete" },
  });
  await sendMessages(service.sqs, service.config.factsQueueUrl, [message]);
  if (stamp.ticket === undefined) return "queued";
  return (await awaitReplies(service, active.tenant, stamp.ticket, [receipt], until)).complete ? "deleted" : "queued";
}

function stampFor(
  { now }: Service,
  { generation, activation }: Active,
  waitMs: number,
  ticket: string = randomUUID(),
): Stamp {
  return { generation, activation, arrived: now(), ...(waitMs > 0 && { ticket }) };
}

/**
 * Each poll reads only the reply to the last unfinished message, so that a long wait does not read the early replies
 * repeatedly.
 */
async function awaitReplies(
  { table }: Service,
  tenant: string,
  ticket: string,
  receipts: string[],
  until: number,
): Promise<{ replies: Reply[]; complete: boolean }> {
  const isLast = (reply: Reply): boolean => reply.last;
  let awaited: string | undefined = receipts.at(-1);
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(SLOWEST_POLL_MS, pause * 1.5)) {
    await sleep(Math.max(0, Math.min(pause, until - performance.now())));
    const isLate: boolean = performance.now() >= until;
    if (!isLate && receipts.length > 1 && !(await readReplies(table, tenant, ticket, awaited)).some(isLast)) continue;
    const replies: Reply[] = await readReplies(table, tenant, ticket);
    const done: Set<string> = new Set(replies.filter(isLast).map((reply: Reply): string => reply.receipt));
    awaited = receipts.findLast((receipt: string): boolean => !done.has(receipt));
    if (awaited === undefined || isLate) return { replies, complete: awaited === undefined };
  }
}
