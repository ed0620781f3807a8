/** The wake-up that a subject needs, and its message for the timers queue. */
import { timersBody, type Waits } from "../queue/messages.ts";
import type { Outgoing } from "../queue/send.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import type { SubjectId } from "../store/table.ts";
import { lagOf, wallTimeOf } from "./clock.ts";
import { BEHIND_MS, REPORT_LIFE_MS } from "./progress.ts";

/** The longest that SQS delays a message. */
export const MAX_DELAY_MS: number = 15 * 60_000;
/** A delayed message counts as due this much before its time, because the clocks of SQS and Lambda differ a little. */
export const EARLY_MS: number = 250;
/** A queued wake-up that is this overdue is assumed to be lost. */
export const LOST_AFTER_MS: number = 5 * 60_000;

/** Delivery time varies from event to event, which shifts a fixed deadline slightly in wall time. */
const JITTER_MS: number = 500;
/** No wake-up reaches its subject earlier than this before its time, although the clocks of containers differ. */
const EARLIEST_MS: number = 2000;
const LONGEST_PUT_BACK_MS: number = LOST_AFTER_MS - 60_000;
const MAX_RESENDS: number = 3;
const LAST_TIME: number = 8.64e15;

/** `holds` is how often it has been put back to wait for a watermark. */
export type WakeUp = SubjectId & { due: number; waits?: Waits; holds?: number };

type Wake = NonNullable<SubjectMetadata["wake"]>;
type Chosen = { wake: Wake; isNew: boolean };

/**
 * Returns the wake-up that the subject is to have. `isNew` is false if that is the scheduled one, which comes soon enough
 * and will schedule the next.
 */
export function wakeFor(metadata: SubjectMetadata, deadline: number | null, now: number): Chosen | undefined {
  const { wake, buffered } = metadata;
  const wallTime = buffered?.[0]?.time ?? (deadline === null ? undefined : wallTimeOf(metadata, deadline));
  if (wallTime === undefined) return undefined;
  const due = Math.min(LAST_TIME, Math.max(0, Math.ceil(wallTime)));
  // A deadline's wake-up may wait for the allowed lateness. Buffered events need not wait that long, so they get their
  // own.
  const serves = wake !== undefined && (buffered === undefined || wake.forBuffer === true);
  const isSoonEnough = serves && (comesBy(wake, now) <= due + JITTER_MS || wake.resent !== undefined);
  if (isSoonEnough && now - expectedAt(wake) <= LOST_AFTER_MS) return { wake: putOff(wake, due, now), isNew: false };
  // A forecast that has moved a little earlier may do so with each event. Going at least half way makes that cheap.
  const halfWay = serves && wake.due > due && due > now ? Math.ceil((now + wake.due) / 2) : due;
  const made = { ...newWake(Math.min(due, halfWay), now, buffered !== undefined), resent: wake?.resent };
  return { wake: putOff(made, due, now), isNew: true };
}

/**
 * Notes that a wake-up is not needed before `due`. The index of wake-ups keeps its first time, so it is put back only
 * for as long as the sweep will not take it for lost.
 */
function putOff(wake: Wake, due: number, now: number): Wake {
  const isPlain = wake.queued && (wake.sentAt ?? wake.forBuffer ?? wake.resent) === undefined;
  const isNear = isPlain && due > wake.due && due <= wake.due + LONGEST_PUT_BACK_MS;
  const latest = Math.max(comesBy(wake, now), isNear ? due : wake.due);
  return { ...wake, latest: latest > wake.due ? latest : undefined };
}

/** The latest time for which the wake-up may now be waiting in the timers queue. */
function comesBy({ due, latest = due }: Wake, now: number): number {
  return now < due - EARLIEST_MS ? due : latest;
}

/** The earliest deadline, on the subject's clock, for which the scheduled wake-up comes soon enough. */
export function servedFrom(metadata: SubjectMetadata, wake: Wake, now: number): number {
  return comesBy(wake, now) - JITTER_MS - lagOf(metadata);
}

/** Whether the wake-up may be put back for `due` with no commit. It may then be held for `heldMs`. */
export function mayPutBack({ due: first, latest }: Wake, due: number, heldMs: number): boolean {
  return latest !== undefined && due <= latest && due + heldMs <= first + LONGEST_PUT_BACK_MS;
}

/**
 * Whether a wake-up's `senders` watermark can be trusted. A queue that nothing reads produces no reports, and so looks
 * as if it were on time. A first wake-up is therefore trusted only if it is punctual, which requires an empty facts
 * queue. A resent one is trusted while the reports from the time of the previous one are still valid.
 */
export function isTrusted({ wake }: SubjectMetadata, due: number, arrival: number, now: number): boolean {
  if (wake?.resent === undefined) return now - due <= BEHIND_MS - JITTER_MS;
  if (due < wake.due) return false;
  if (now - due <= REPORT_LIFE_MS - BEHIND_MS) return true;
  // Under a permanent backlog no wake-up is that quick, so one is trusted after several resends. The exception is one
  // that waited far longer than the last, which means that the queue stalled.
  return wake.resent.times >= MAX_RESENDS && now - arrival <= 2 * wake.resent.waitMs + BEHIND_MS;
}

/** Returns the replacement for a wake-up that was not trusted, and that waited for `waitMs` in the facts queue. */
export function resentWake({ wake, buffered }: SubjectMetadata, waitMs: number, now: number): Wake {
  return { ...newWake(now, now, buffered !== undefined), resent: { times: (wake?.resent?.times ?? 0) + 1, waitMs } };
}

function newWake(due: number, now: number, forBuffer: boolean): Wake {
  return { due, queued: due - now <= MAX_DELAY_MS, ...(due < now && { sentAt: now }), ...(forBuffer && { forBuffer }) };
}

/** Returns when the wake-up should leave the timers queue. */
export function expectedAt({ due, sentAt = due }: Wake): number {
  return sentAt;
}

/** The subject's entry in the index of wake-ups. */
export function indexedWake({ wake }: SubjectMetadata): { due: number; queued: boolean } | undefined {
  return wake && { due: expectedAt(wake), queued: wake.queued };
}

export function wakeMessage(wakeUp: WakeUp, delayMs: number): Outgoing {
  const { tenant, base, generation, subject, due, waits, holds } = wakeUp;
  return {
    body: timersBody({ type: "wake", tenant, base, generation, subject, due, waits, holds }),
    delaySeconds: Math.ceil(Math.min(MAX_DELAY_MS, Math.max(0, delayMs)) / 1000),
  };
}
