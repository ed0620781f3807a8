/** Decides at what time of its subject an event is applied, so that one wrong clock spoils no other time. */

import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { formatTime, parseTime } from "../../core/time.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Event, Notice, Sent } from "../../engine/types.ts";
import { causeAt, type Message } from "../batches/delivery.ts";
import type { Ledger } from "../store/ledger.ts";
import { clockAt, isPutForward, isSlow, lagOf, noteSenderTime, TOLERANCE_MS } from "./clock.ts";

export type Dating = {
  time: number;
  /** Whether the subject's clock runs on from this event. */
  setsClock: boolean;
  /** Before the event, the deadlines up to this time pass, and the clock moves there. */
  runsTo?: number;
  /** The sender's clock has been put forward, so the subject's times then move by the rest of the way. */
  isPutForward?: true;
  notice?: Notice;
};

/** The senders of one replay lag about alike. One that lags so many times less has a clock of its own. */
const FAR_AHEAD: number = 10;

/** What is known of the subject that receives the event. */
type Receiver = { ledger: Ledger; subject: Subject | undefined };

/** `times` is what `readTimes` gave for the message, and `event` the checked event at `index`. */
export function dateEvent(receiver: Receiver, message: Message, index: number, times: Times, event: Event): Dating {
  const given = event.at == null ? undefined : parseTime(event.at);
  if (message.envelope.relay !== undefined) return dateRelayed(receiver, message, index, given);
  const { ledger, subject } = receiver;
  const { arrival } = message;
  const clock = subject?.clock ?? -Infinity;
  // Intake gives an event with no time that of its arrival.
  if (given === undefined || (message.intake !== undefined && given === arrival)) {
    const staysBehind = isSlow(ledger, arrival) || borrowsClock(receiver, undefined);
    const time = staysBehind ? clockAt(ledger, arrival) : arrival;
    // It is never late, unless it may have been overtaken: on a standard queue, or among the dead letters.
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
  if (subject === undefined || !isPutForward(ledger, time, arrival)) return dating;
  return { ...dating, runsTo: clockAt(ledger, arrival), isPutForward: true };
}

function dateRelayed(receiver: Receiver, message: Message, index: number, given: number | undefined): Dating {
  const { ledger, subject } = receiver;
  const cause = causeAt(message, index);
  const time = Math.min(given ?? cause.time, cause.time);
  const running = clockAt(ledger, cause.time);
  const lag = cause.time - time;
  const staysBehind = borrowsClock(receiver, message.envelope.relay?.from)
    ? lag <= Math.max(TOLERANCE_MS, lagOf(ledger) / FAR_AHEAD)
    : lag <= TOLERANCE_MS && isSlow(ledger, cause.time);
  if (cause.slow || staysBehind) return { time: running, setsClock: ledger.anchor === undefined };
  // An idle subject's clock stands at its last event. An old event must not start a `for` back there.
  const wouldSetBack = running - Math.max(time, subject?.clock ?? running) > TOLERANCE_MS;
  if (wouldSetBack) return { time, setsClock: false, runsTo: running };
  return { time, setsClock: subject === undefined || running - time <= TOLERANCE_MS };
}

/** Whether it runs on the lagging clock of a subject other than `sender`, so that a jump to the present would pass a deadline. */
function borrowsClock({ ledger, subject }: Receiver, sender: string | undefined): boolean {
  if (ledger.anchorFrom === undefined || ledger.anchorFrom === sender || lagOf(ledger) <= TOLERANCE_MS) return false;
  return subject !== undefined && subject.nextDeadline() !== null;
}

/** An idle subject's last event time is old, and would set back the running clock of the subject that it sends to. */
export function datedAt(sent: Sent[], time: number): Sent[] {
  return sent.map((each) => ({ ...each, event: { ...each.event, at: time } }));
}

export type Times = {
  /** Of each event. One that is bad, or so far from the arrival that it says nothing about its neighbours, is left out. */
  near: (number | undefined)[];
  /** What is added to each, if the sender's clock has gone back. */
  offset: number;
};

/** Reads the times of a message's events, and notes in the ledger what they say of their sender's clock. */
export function readTimes(ledger: Ledger, { envelope, arrival }: Message, futureMs: number): Times {
  if (envelope.relay !== undefined) return { near: [], offset: 0 };
  const times = envelope.events.map(timeOf);
  const near = times.map((time) => (time !== undefined && Math.abs(time - arrival) <= futureMs ? time : undefined));
  const newest = times.reduce((latest: number, time) => Math.max(latest, time ?? arrival), -Infinity);
  const tellsNothing = envelope.redriven || times.length === 0;
  return { near, offset: tellsNothing ? 0 : noteSenderTime(ledger, newest, arrival) };
}

function timeOf(event: unknown): number | undefined {
  if (!isRecord(event) || event.at == null) return undefined;
  try {
    return parseTime(event.at);
  } catch (error) {
    if (error instanceof PonensError) return undefined;
    throw error;
  }
}

/** A run of future events moves back as one, to keep its gaps. It ends at its arrival, or at the event that follows it. */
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
