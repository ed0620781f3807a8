/**
 * Decides the time at which an event is applied to its subject, so that one sender's wrong clock does not corrupt other
 * times.
 */

import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { formatTime, parseTime } from "../../core/time.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Event, Notice, Sent } from "../../engine/types.ts";
import { causeAt, type Message } from "../batches/delivery.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import { clockAt, isPutForward, isSlow, lagOf, noteSenderTime, TOLERANCE_MS } from "./clock.ts";

export type Dating = {
  time: number;
  /** Whether this event becomes the anchor from which the subject's clock runs. */
  setsClock: boolean;
  /** Before the event is applied, the deadlines up to this time fire, and the clock advances to it. */
  runsTo?: number;
  /**
   * The sender's clock was set forward, so all the subject's times are then shifted by the gap from `runsTo` to `time`.
   */
  isPutForward?: true;
  notice?: Notice;
};

/**
 * The senders in one replay have similar lags. A sender whose lag is this many times smaller is on a different clock.
 */
const FAR_AHEAD: number = 10;

/** What is known of the subject that receives the event. */
type Receiver = { metadata: SubjectMetadata; subject: Subject | undefined };

/** `times` is what `readTimes` gave for the message, and `event` the checked event at `index`. */
export function dateEvent(receiver: Receiver, message: Message, index: number, times: Times, event: Event): Dating {
  const given = event.at == null ? undefined : parseTime(event.at);
  if (message.envelope.relay !== undefined) return dateRelayed(receiver, message, index, given);
  const { metadata, subject } = receiver;
  const { arrival } = message;
  const clock = subject?.clock ?? -Infinity;
  // The intake function sets a missing time to the arrival time, so that case also counts as an event with no time.
  if (given === undefined || (message.intake !== undefined && given === arrival)) {
    const staysBehind = isSlow(metadata, arrival) || borrowsClock(receiver, undefined, arrival);
    const time = staysBehind ? clockAt(metadata, arrival) : arrival;
    // Such an event is never late, unless it may have been overtaken on a standard queue or on the dead-letter queue.
    const mayBeLate = given !== undefined || message.envelope.redriven;
    return { time: mayBeLate ? time : Math.max(time, clock), setsClock: !staysBehind };
  }
  if (times.offset !== 0) {
    const time = given + times.offset;
    return { time, setsClock: true, notice: setBackNotice(given, arrival, time) };
  }
  const time = given > arrival ? Math.min(arrival, Math.max(clock, movedBack(times.near, index, arrival))) : given;
  const dating: Dating = { time, setsClock: true };
  if (given - arrival > TOLERANCE_MS) dating.notice = futureNotice(given, arrival, time);
  if (subject === undefined || !isPutForward(metadata, time, arrival)) return dating;
  return { ...dating, runsTo: clockAt(metadata, arrival), isPutForward: true };
}

function dateRelayed(receiver: Receiver, message: Message, index: number, given: number | undefined): Dating {
  const { metadata, subject } = receiver;
  const cause = causeAt(message, index);
  const time = Math.min(given ?? cause.time, cause.time);
  const running = clockAt(metadata, cause.time);
  const lag = cause.time - time;
  const staysBehind = borrowsClock(receiver, message.envelope.relay?.from, cause.time)
    ? lag <= Math.max(TOLERANCE_MS, lagOf(metadata) / FAR_AHEAD)
    : lag <= TOLERANCE_MS && isSlow(metadata, cause.time);
  if (cause.slow || staysBehind) return { time: running, setsClock: metadata.anchor === undefined };
  // An idle subject's clock stays at its last event. It is advanced first, so that an old event does not start a `for`
  // timer that far back.
  const wouldSetBack = running - Math.max(time, subject?.clock ?? running) > TOLERANCE_MS;
  if (wouldSetBack) return { time, setsClock: false, runsTo: running };
  return { time, setsClock: subject === undefined || running - time <= TOLERANCE_MS };
}

/**
 * Whether the receiver follows the lagging clock of a subject other than `sender`, and has a deadline that a jump to
 * the present could pass.
 */
function borrowsClock({ metadata, subject }: Receiver, sender: string | undefined, wallTime: number): boolean {
  if (metadata.anchorFrom === undefined || metadata.anchorFrom === sender || lagOf(metadata) <= TOLERANCE_MS)
    return false;
  // Silent deadlines that its clock has already reached do not count.
  return subject !== undefined && subject.nextReport({ until: clockAt(metadata, wallTime) }) !== null;
}

/**
 * Sets the time of sent events. By default they carry an idle sender's old event time, which would set back the
 * receiver's clock.
 */
export function datedAt(sent: Sent[], time: number): Sent[] {
  return sent.map((each) => ({ ...each, event: { ...each.event, at: time } }));
}

export type Times = {
  /**
   * The time of each event. It is `undefined` if it is invalid, or too far from the arrival to compare with its
   * neighbours.
   */
  near: (number | undefined)[];
  /** The amount to add to each time, if the sender's clock was set back. */
  offset: number;
};

/** Reads the times of a message's events, and records in the metadata what they show about the sender's clock. */
export function readTimes(
  metadata: SubjectMetadata,
  { envelope, arrival }: Message,
  futureMs: number,
  zone?: string,
): Times {
  if (envelope.relay !== undefined) return { near: [], offset: 0 };
  const times = envelope.events.map((event) => timeOf(event, zone));
  const near = times.map((time) => (time !== undefined && Math.abs(time - arrival) <= futureMs ? time : undefined));
  const newest = times.reduce((latest: number, time) => Math.max(latest, time ?? arrival), -Infinity);
  const tellsNothing = envelope.redriven || times.length === 0;
  return { near, offset: tellsNothing ? 0 : noteSenderTime(metadata, newest, arrival) };
}

/** The time that an event names, if it is valid. */
export function timeOf(event: unknown, zone: string | undefined): number | undefined {
  if (!isRecord(event) || event.at == null) return undefined;
  try {
    return parseTime(event.at, "at", zone);
  } catch (error) {
    if (error instanceof PonensError) return undefined;
    throw error;
  }
}

/**
 * Consecutive events with future times are all moved back by the same amount, to keep their gaps. The latest of them
 * lands on the arrival time, or on the time of the next event.
 */
function movedBack(times: (number | undefined)[], index: number, arrival: number): number {
  const own = times[index] ?? arrival;
  let latest = own;
  let next = index + 1;
  for (; (times[next] ?? arrival) > arrival; next++) latest = Math.max(latest, times[next] as number);
  return (times[next] ?? arrival) - (latest - own);
}

function futureNotice(given: number, arrival: number, time: number): Notice {
  return {
    code: "future-time",
    message:
      `at: ${formatTime(given)} is ${Math.round((given - arrival) / 1000)} s ahead of the event's arrival, ` +
      `so it was applied at ${formatTime(time)}; check the sender's clock`,
  };
}

function setBackNotice(given: number, arrival: number, time: number): Notice {
  return {
    code: "late-event",
    message:
      `at: ${formatTime(given)} is ${Math.round((arrival - given) / 1000)} s behind the event's arrival, as the last ` +
      `one was, and behind the subject's clock, so it was applied at ${formatTime(time)}; check the sender's clock`,
  };
}
