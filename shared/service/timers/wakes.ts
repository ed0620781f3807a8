/** The wake-up that a subject needs, and its message for the timers queue. */
import { timersBody, type Waits } from "../queue/messages.ts";
import type { Outgoing } from "../queue/send.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import type { SubjectId } from "../store/table.ts";
import { lagOf, wallTimeOf } from "./clock.ts";
import { BEHIND_MS, REPORT_LIFE_MS } from "./progress.ts";

/** The longest that SQS delays a message. */
export const MAX_DELAY_MS: number = 15 * 60_000;
/** A queued wake-up that is this overdue is assumed to be lost. */
export const LOST_AFTER_MS: number = 5 * 60_000;

/** Delivery time varies from event to event, which shifts a fixed deadline slightly in wall time. */
const JITTER_MS: number = 500;
const MAX_RESENDS: number = 3;
const LAST_TIME: number = 8.64e15;

/** `holds` is how often it has been put back to wait for a watermark. */
export type WakeUp = SubjectId & { due: number; waits?: Waits; holds?: number };

type Wake = NonNullable<SubjectMetadata["wake"]>;

/**
 * Returns the wake-up to schedule. Returns `undefined` if none is needed, or if a scheduled one comes soon enough,
 * since that one will schedule the next.
 */
export function wakeFor(metadata: SubjectMetadata, deadline: number | null, now: number): Wake | undefined {
  const { wake, buffered } = metadata;
  const wallTime = buffered?.[0]?.time ?? (deadline === null ? undefined : wallTimeOf(metadata, deadline));
  if (wallTime === undefined) return undefined;
  const due = Math.min(LAST_TIME, Math.max(0, Math.ceil(wallTime)));
  // A deadline's wake-up may wait for the allowed lateness. Buffered events need not wait that long, so they get their
  // own.
  const serves = wake !== undefined && (buffered === undefined || wake.forBuffer === true);
  const isSoonEnough = serves && (wake.due <= due + JITTER_MS || wake.resent !== undefined);
  if (isSoonEnough && now - expectedAt(wake) <= LOST_AFTER_MS) return undefined;
  return { ...newWake(due, now, buffered !== undefined), resent: wake?.resent };
}

/** The earliest deadline, on the subject's clock, for which the scheduled wake-up comes soon enough. */
export function servedFrom(metadata: SubjectMetadata, wake: Wake): number {
  return wake.due - JITTER_MS - lagOf(metadata);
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
