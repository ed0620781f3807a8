/**
 * Finds records whose time is wrongly in the future. Such a record would pass every deadline, and make all later
 * records late. A file has no arrival times to compare with. So a record that jumps ahead is held back until the next
 * records show whether the input continues from its time or from the time before it.
 */

import { PonensError } from "../../shared/core/errors.ts";
import { formatTime, parseTime } from "../../shared/core/time.ts";
import type { BadRecord, GoodRecord } from "./input.ts";

/** `clockOf` is null for a subject that has had no time yet. */
export type Clocks = { separate: boolean; clockOf(subject: string): number | null };

/** Whether more records may be waited for. A stream that has "paused" may still go on. */
export type InputState = "open" | "paused" | "ended";

type Held = { record: GoodRecord | BadRecord; time: number | undefined };
type Timed = { record: GoodRecord; time: number };
type Verdict = "right" | "wrong" | "undecided";

const DAY_MS: number = 86_400_000;
/** What the service allows by default between an event's arrival and its time. */
const SKEW_MS: number = 5 * 60_000;
/** A little under a month and a year, so that a wrong month or a wrong year is more. */
const MONTH_MS: number = 27 * DAY_MS;
const YEAR_MS: number = 300 * DAY_MS;
/** A clock that was never set, or that counts seconds instead of milliseconds, gives times before this. */
const SET_CLOCKS_FROM: number = Date.parse("1971-01-01T00:00:00Z");
const LOOK_AHEAD: number = 1000;
/**
 * A smaller jump is wrong if this many records continue from the earlier time, before `MAX_OTHERS` records that do not.
 */
const WITNESSES: number = 3;
const MAX_OTHERS: number = 10;
const MAX_WRONG_SUBJECTS: number = 10_000;

export class FutureTimes {
  readonly #clocks: Clocks;
  readonly #now: () => number;
  readonly #held: Held[] = [];
  /** The subjects whose last record had a wrong time. */
  readonly #wrong: Set<string> = new Set();
  /** The latest time that has been passed on. */
  #latest: number | null = null;

  constructor(clocks: Clocks, now: () => number = Date.now) {
    this.#clocks = clocks;
    this.#now = now;
  }

  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  get hasTime(): boolean {
    return this.#latest !== null;
  }

  push(record: GoodRecord | BadRecord): void {
    this.#held.push({ record, time: timeOf(record) });
  }

  /**
   * Returns the next record, unless its time is still undecided. Apply it before calling again, because this reads the
   * subjects' clocks.
   */
  shift(input: InputState): GoodRecord | BadRecord | undefined {
    const first = this.#held[0];
    if (first === undefined || !isTimed(first)) return this.#held.shift()?.record;
    const { subject } = first.record;
    const clock = this.#clocks.separate ? this.#clocks.clockOf(subject) : this.#latest;
    const verdict = this.#judge(first, clock, this.#held.length > LOOK_AHEAD ? "ended" : input);
    if (verdict === "undecided") return undefined;
    const time = verdict === "right" ? first.time : this.#likelyTime(first, clock);
    this.#held.shift();
    this.#latest = Math.max(this.#latest ?? time, time);
    if (verdict === "right") {
      if (this.#wrong.size > 0) this.#wrong.delete(subject);
      return first.record;
    }
    if (this.#wrong.size < MAX_WRONG_SUBJECTS) this.#wrong.add(subject);
    const message =
      `the time ${formatTime(first.time)} is far ahead of the records around it, so the record was applied at ` +
      `${formatTime(time)}; if the time is right, add --trust-times`;
    return { ...first.record, event: { ...first.record.event, at: time }, notice: { code: "future-time", message } };
  }

  #judge(first: Timed, clock: number | null, input: InputState): Verdict {
    const jump = first.time - (clock ?? Number.NEGATIVE_INFINITY);
    if (jump <= SKEW_MS) return "right";
    const now = this.#now();
    if (jump > YEAR_MS && first.time > now + DAY_MS) return this.#judgeYears(first, clock, input);
    if (clock === null || clock < SET_CLOCKS_FROM) return "right";
    const passesNow = clock <= now + SKEW_MS && first.time > now + SKEW_MS;
    return passesNow || jump > MONTH_MS ? this.#judgeJump(first, clock, input) : "right";
  }

  /** A year or more ahead, and in the future: it is wrong if any later record goes back. */
  #judgeYears(first: Timed, clock: number | null, input: InputState): Verdict {
    const { subject, event } = first.record;
    const back = first.time - (clock === null ? YEAR_MS : (first.time - clock) / 2);
    let agreeing = 0;
    let othersAgree = false;
    for (const { record, time } of this.#after(first)) {
      if (time < back) return "wrong";
      agreeing++;
      othersAgree ||= record.subject !== subject && !this.#wrong.has(record.subject);
    }
    if (input === "open") return "undecided";
    if (clock === null || othersAgree) return "right";
    if (this.#wrong.has(subject)) return "wrong";
    // A record with only a time is meant to advance the clock.
    const givesNothing = Object.keys(event.set ?? event.payload ?? {}).length === 0 && !event.assert && !event.retract;
    if (givesNothing || first.time <= this.#now() + YEAR_MS) return "right";
    const isNew = this.#clocks.clockOf(subject) === null;
    return agreeing === 0 || isNew || input === "paused" ? "wrong" : "right";
  }

  /**
   * Judges a smaller jump. It may well be real, and input that is sorted by subject often goes back in time. So it is
   * wrong only if existing subjects continue from where the clock was, and they are at least as many as the subjects
   * that agree with the jump. Otherwise it may be the clock that is behind.
   */
  #judgeJump(first: Timed, clock: number, input: InputState): Verdict {
    const near = (first.time - clock) / 10;
    const wasWrong = this.#wrong.has(first.record.subject);
    const [staying, jumping] = [new Set<string>(), new Set([first.record.subject])];
    const byMajority = (): Verdict => (staying.size >= jumping.size ? "wrong" : "right");
    let witnesses = 0;
    let others = 0;
    for (const { record, time } of this.#after(first)) {
      const own = Math.abs(time - clock) <= near ? this.#clocks.clockOf(record.subject) : null;
      if (own !== null && time >= own) {
        staying.add(record.subject);
        if (++witnesses === (wasWrong ? 1 : WITNESSES)) return wasWrong ? "wrong" : byMajority();
      } else {
        if (time >= first.time - near) jumping.add(record.subject);
        if (++others === MAX_OTHERS) return "right";
      }
    }
    if (input === "open") return "undecided";
    return wasWrong || (witnesses > 0 && others === 0) ? "wrong" : "right";
  }

  /**
   * Returns a replacement time between the clock and the next record that continues from it, so that a heartbeat with a
   * wrong date is still on time. With no clock yet, it is the earliest time of the later records.
   */
  #likelyTime(first: Timed, clock: number | null): number {
    const later = [...this.#after(first)].map(({ time }) => time);
    if (clock === null) return Math.min(...later);
    const place = later.findIndex((time) => time - clock <= (first.time - clock) / 10);
    const next = Math.max(clock, later[place] ?? clock);
    return place < 0 ? clock : clock + Math.floor((next - clock) / (place + 2));
  }

  /** The later records that share its clock. */
  *#after(first: Timed): Generator<Timed> {
    for (const held of this.#held) {
      if (held === first || !isTimed(held)) continue;
      if (!this.#clocks.separate || held.record.subject === first.record.subject) yield held;
    }
  }
}

function isTimed(held: Held): held is Timed {
  return held.time !== undefined;
}

function timeOf(record: GoodRecord | BadRecord): number | undefined {
  if ("error" in record || record.event.at == null) return undefined;
  try {
    return parseTime(record.event.at);
  } catch (error) {
    // The engine will reject the record, and say why.
    if (error instanceof PonensError) return undefined;
    throw error;
  }
}
