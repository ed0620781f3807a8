/** Decides what fleet a sample stands for, and which of its events are measured. */
import { groupBy } from "../../../shared/core/group-by.ts";
import type { Event } from "../../../shared/engine/types.ts";
import type { SubjectEvent } from "../../../shared/service/queue/enqueue.ts";
import { digest } from "../../../shared/service/store/table.ts";
import { MONTH_SECONDS } from "../model.ts";

/** `time` is the event's own, in epoch milliseconds. */
export type SampleEvent = SubjectEvent & { time: number | undefined };

export type Traffic = { eventsPerSecond: number; eventsPerMessage: number; subjects?: number };

/** The events of one subject that are sent together, at the time of the last. */
export type Message = { subject: string; time: number; events: { event: Event; time: number }[] };

export type Plan = {
  /** In the order in which they are sent. Those before `measuredFrom` only bring the subjects to their full size. */
  messages: Message[];
  measuredFrom: number;
  /** How many subjects the fleet has. If new ones keep coming, it is how many there are after a month. */
  subjects: number;
  /** For each event, how many subjects are made. It is 0 for a fleet that stays the same. */
  birthRate: number;
  hasTimes: boolean;
  /** By how much the time between the sample's events was multiplied. */
  stretch: number;
  /** From the first event to the last, and the longest pause between two, after stretching. */
  spanMs: number;
  longestGapMs: number;
};

/** The most messages that are measured. */
const MEASURED_MESSAGES: number = 10_000;
/** A subject remembers this many event ids, so until then it grows. */
const SETTLING_EVENTS: number = 100;
/** An average of fewer messages than this is left too much to chance. */
const FEW_MESSAGES: number = 1000;
const LEAST_PLAYED_SUBJECTS: number = 10;
/** Subjects keep coming if at least this share of them is first seen in the second half of the sample. */
const LATE_BIRTHS: number = 0.25;

/** `sample` is not empty. `windowMs` is how long a subject takes to fill. */
export function planSample(sample: SampleEvent[], traffic: Traffic, windowMs: number, crossesSubjects: boolean): Plan {
  const dated = inOrderOfArrival(sample);
  const [first, last] = [dated[0]?.time ?? 0, dated.at(-1)?.time ?? 0];
  const hasTimes = last > first;
  const half = Math.ceil(dated.length / 2);
  const sampleSubjects = new Set(dated.map(({ subject }) => subject)).size;
  const lateBirths = sampleSubjects - new Set(dated.slice(0, half).map(({ subject }) => subject)).size;
  const birthRate = lateBirths >= LATE_BIRTHS * sampleSubjects ? lateBirths / (dated.length - half) : 0;

  // The events at the first moment end no interval. Where all subjects report at once, they are many.
  const ownRate = (1000 * dated.filter(({ time }) => time > first).length) / (last - first);
  const natural =
    birthRate > 0
      ? birthRate * traffic.eventsPerSecond * MONTH_SECONDS
      : sampleSubjects * (hasTimes ? traffic.eventsPerSecond / ownRate : 1);
  const subjects = traffic.subjects ?? Math.max(1, Math.round(natural));
  const rate = traffic.eventsPerSecond * (birthRate > 0 ? 1 : sampleSubjects / subjects);
  const stretch = !hasTimes || birthRate > 0 || Math.abs(ownRate / rate - 1) < 0.05 ? 1 : ownRate / rate;

  // The service's own clock cannot be before 1970.
  const start = Math.max(0, first);
  const moved = (time: number): number => Math.round(start + (time - first) * stretch);
  const timed = dated.map(({ subject, event, time, own }, index) => {
    if (!hasTimes) {
      const at = Math.round(start + (1000 * index) / rate);
      return { subject, time: at, event: own === undefined ? event : { ...event, at } };
    }
    const keepsTime = own === undefined || moved(own) === own;
    return { subject, time: moved(time), event: keepsTime ? event : { ...event, at: moved(own) } };
  });
  const all = intoMessages(timed, traffic.eventsPerMessage);
  const messages = crossesSubjects ? all : someSubjects(all, firstMeasured(all, windowMs));
  return {
    messages,
    measuredFrom: Math.max(firstMeasured(messages, windowMs), messages.length - MEASURED_MESSAGES),
    subjects,
    birthRate,
    hasTimes,
    stretch,
    spanMs: (timed.at(-1)?.time ?? start) - start,
    longestGapMs: timed.reduce((most, { time }, n) => Math.max(most, time - (timed[n - 1]?.time ?? time)), 0),
  };
}

/**
 * An event arrives at its time, but never before an earlier record of its subject. So a file that is sorted by subject
 * is interleaved, and a late event stays late. One with no time arrives with the record before it.
 */
function inOrderOfArrival(sample: SampleEvent[]): (SubjectEvent & { time: number; own: number | undefined })[] {
  const latest = new Map<string, number>();
  let previous = sample.find(({ time }) => time !== undefined)?.time ?? Date.now();
  const dated = sample.map(({ subject, event, time: own }) => {
    previous = Math.max(own ?? previous, latest.get(subject) ?? -Infinity);
    latest.set(subject, previous);
    return { subject, event, time: previous, own };
  });
  return dated.sort((a, b) => a.time - b.time);
}

/** What is left over at the end of the sample is dropped, unless it is all that its subject has. */
function intoMessages(events: (SubjectEvent & { time: number })[], size: number): Message[] {
  const open = new Map<string, Message>();
  const messages: Message[] = [];
  for (const { subject, event, time } of events) {
    const message = open.get(subject) ?? { subject, time, events: [] };
    message.time = time;
    if (message.events.push({ event, time }) < size) {
      open.set(subject, message);
    } else {
      open.delete(subject);
      messages.push(message);
    }
  }
  for (const { subject } of messages) open.delete(subject);
  return [...messages, ...open.values()].sort((a, b) => a.time - b.time);
}

/** Once the windows are full, if that leaves a tenth of the sample. Otherwise the end of the sample is the nearest to it. */
function firstMeasured(messages: Message[], windowMs: number): number {
  const fullAt = (messages[0]?.time ?? 0) + windowMs;
  const filling = messages.filter(({ time }) => time < fullAt).length;
  const settling = Math.min(
    messages.length / 2,
    SETTLING_EVENTS * new Set(messages.map(({ subject }) => subject)).size,
  );
  if (filling <= 0.9 * messages.length) return Math.floor(Math.max(filling, settling));
  return Math.floor(Math.min(0.9 * messages.length, Math.max(messages.length / 2, messages.length - FEW_MESSAGES)));
}

/** Many messages of a few subjects hold whole cycles of snapshots, where a few messages of many subjects would not. */
function someSubjects(messages: Message[], measuredFrom: number): Message[] {
  const measured = groupBy(messages.slice(measuredFrom), ({ subject }) => subject);
  const names = [...new Set(messages.map(({ subject }) => subject))];
  const shuffled = names.map((name) => ({ name, hash: digest(name) })).sort((a, b) => (a.hash < b.hash ? -1 : 1));
  const chosen = new Set<string>();
  let count = 0;
  for (const { name } of shuffled) {
    if (count >= MEASURED_MESSAGES && chosen.size >= LEAST_PLAYED_SUBJECTS) break;
    chosen.add(name);
    count += measured.get(name)?.length ?? 0;
  }
  return messages.filter(({ subject }) => chosen.has(subject));
}
