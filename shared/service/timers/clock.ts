/**
 * A subject's clock: the time of its newest event, plus the wall time since that event arrived. It may run behind the
 * wall clock, by the lag of that event, but never ahead of it.
 */
import type { SubjectMetadata } from "../store/subjects/metadata.ts";

/** Two clocks that differ by no more than this are taken to agree. */
export const TOLERANCE_MS: number = 5_000;

/** Messages closer together than this say too little about the rate of their sender's clock. */
const SHORTEST_GAP_MS: number = 100;
const GAPS_TRUSTED: number = 3;
/** Time zones, and summer time, differ by multiples of this. */
const ZONE_MS: number = 15 * 60_000;
/** A clock that was never set starts in 1970, 1980 or 2000. */
const NEVER_SET_MS: number = 20 * 365 * 86_400_000;

type Timing = Pick<SubjectMetadata, "anchor">;

export function lagOf({ anchor }: Timing): number {
  return anchor === undefined ? 0 : Math.max(0, anchor[1] - anchor[0]);
}

export function clockAt(metadata: Timing, wallTime: number): number {
  return Math.max(wallTime, metadata.anchor?.[1] ?? wallTime) - lagOf(metadata);
}

/** Returns the wall time at which the subject's clock shows `time`. */
export function wallTimeOf(metadata: Timing, time: number): number {
  return time + lagOf(metadata);
}

/** `sender` is the subject that the event came from, if it came from one. */
export function noteEventTime(metadata: SubjectMetadata, eventTime: number, arrival: number, sender?: string): void {
  if (metadata.anchor !== undefined && eventTime <= metadata.anchor[0]) return;
  metadata.anchor = [eventTime, arrival];
  metadata.anchorFrom = lagOf(metadata) > TOLERANCE_MS ? sender : undefined;
}

/** Whether the subject's events are live, but come from a clock that is slow. */
export function isSlow({ slowUntil = -Infinity }: Pick<SubjectMetadata, "slowUntil">, wallTime: number): boolean {
  return wallTime <= slowUntil;
}

/**
 * Distinguishes a slow clock from a replay of old data. Call it before each message, with the time of its newest event.
 * Both lag behind, but a replay catches up, while a slow clock keeps the same lag from one message to the next.
 *
 * Returns the offset to add to the message's times. It is 0 unless the sender's clock was set back behind the
 * subject's, in which case all its events would be late until it had caught up.
 */
export function noteSenderTime(metadata: SubjectMetadata, newest: number, arrival: number): number {
  const { anchor, setBack } = metadata;
  if (anchor === undefined || arrival < anchor[1]) return 0;
  const lag = arrival - newest;
  const isTrusted = arrival <= (setBack?.until ?? -Infinity);
  if (newest >= anchor[0] || lag - lagOf(metadata) <= TOLERANCE_MS) {
    if (!isTrusted) metadata.setBack = undefined;
    const gap = arrival - anchor[1];
    if (lag > TOLERANCE_MS && gap >= SHORTEST_GAP_MS && isSteady(lag - lagOf(metadata), gap))
      metadata.slowUntil = Math.max(metadata.slowUntil ?? 0, trustedUntil(arrival, gap));
    return 0;
  }
  if (setBack === undefined || Math.abs(lag - setBack.lag) > TOLERANCE_MS) {
    if (!isTrusted) metadata.setBack = { lag, arrival };
    return 0;
  }
  const gap = arrival - setBack.arrival;
  if (setBack.until === undefined && (gap < TOLERANCE_MS || !isSteady(lag - setBack.lag, gap))) return 0;
  metadata.setBack = { lag, arrival, until: Math.max(setBack.until ?? 0, trustedUntil(arrival, gap)) };
  return clockAt(metadata, arrival) - newest;
}

/** Call it after each message. If the lag has changed, it is no longer treated as a slow clock. */
export function noteLag(metadata: SubjectMetadata, lagBefore: number): void {
  if (Math.abs(lagOf(metadata) - lagBefore) > TOLERANCE_MS || lagOf(metadata) <= TOLERANCE_MS)
    metadata.slowUntil = undefined;
}

/** Whether an event with this time shows that its sender's clock was set forward, rather than that time has passed. */
export function isPutForward(metadata: SubjectMetadata, time: number, arrival: number): boolean {
  const step = lagOf(metadata) - (arrival - time);
  if (step <= TOLERANCE_MS) return false;
  if (arrival - time <= TOLERANCE_MS) return isSlow(metadata, arrival) || step > NEVER_SET_MS;
  const zones = Math.round(step / ZONE_MS);
  return isSlow(metadata, arrival) && zones > 0 && Math.abs(step - zones * ZONE_MS) <= TOLERANCE_MS;
}

/**
 * Records a clock that was set forward. The old lag is remembered, because the event may be from a second sender while
 * the slow one continues.
 */
export function notePutForward(metadata: SubjectMetadata, time: number, arrival: number): void {
  const { anchor, slowUntil } = metadata;
  if (anchor !== undefined) metadata.setBack = { lag: lagOf(metadata), arrival: anchor[1], until: slowUntil };
  noteEventTime(metadata, time, arrival);
  if (lagOf(metadata) <= TOLERANCE_MS) metadata.slowUntil = undefined;
}

function isSteady(drift: number, gap: number): boolean {
  return Math.abs(drift) <= Math.min(TOLERANCE_MS, gap / 4);
}

function trustedUntil(arrival: number, gap: number): number {
  return arrival + Math.max(GAPS_TRUSTED * gap, TOLERANCE_MS);
}
