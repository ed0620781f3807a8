/** Runs the subjects of one rule base in memory. It does what the service does, without queues or real timers. */

import { type LimitError, PonensError } from "../core/errors.ts";
import { overLimit } from "../core/limits.ts";
import { oneOf } from "../core/options.ts";
import { parseTime } from "../core/time.ts";
import type { BaseTypes } from "../engine/base-types.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { Subject } from "../engine/subject.ts";
import type { ApplyOptions, Change, Event, TraceStep } from "../engine/types.ts";
import { refuseFanOut, splitWithdrawal, whyStopped } from "./budget.ts";
import { Deadlines } from "./deadlines.ts";
import { Interner } from "./interner.ts";
import { RecentIds } from "./recent-ids.ts";

/** What reached a subject: the caller's event, a message from another subject, or a deadline (an event of only `at`). */
export type Delivery = { cause: "event" | "message" | "deadline"; subject: string; event: Event };

/** `trace` is there when the network was asked for it. A rejected delivery changed nothing. */
export type Outcome<Types extends BaseTypes = BaseTypes> = Delivery &
  ({ type: "change"; change: Change<Types>; trace?: TraceStep[] } | { type: "rejected"; error: PonensError });

/** Stores subjects between deliveries, by their numbers, which count from 0. A `Map` can be used. */
export type SubjectStore = {
  has(number: number): boolean;
  get(number: number): Subject | undefined;
  set(number: number, subject: Subject): unknown;
  delete(number: number): unknown;
};

export type NetworkOptions = Pick<ApplyOptions, "until" | "maxFirings"> & {
  /** Keep the steps behind each change. */
  trace?: boolean;
  /** An event's time passes the deadlines of its own subject only. For input that is not in order of time. */
  separateClocks?: boolean;
  /**
   * Drop an event whose id its subject has had lately, as the service does. By default, only an event with a
   * `payload` is dropped.
   */
  dropRepeats?: boolean;
  store?: SubjectStore;
};

const DEADLINES_TRIED: number = 4;
const OPTIONS: readonly (keyof NetworkOptions)[] = [
  "until",
  "maxFirings",
  "trace",
  "separateClocks",
  "dropRepeats",
  "store",
];

export class Network<Types extends BaseTypes = BaseTypes> {
  #base: RuleBase<Types>;
  readonly #options: NetworkOptions;
  readonly #store: SubjectStore;
  readonly #interner: Interner = new Interner();
  readonly #deadlines: Deadlines = new Deadlines();
  /** For each subject with more deadlines due, the number of firings at its deadlines since the last event. */
  readonly #firingsInWaiting: Map<string, number> = new Map();
  readonly #refuseFanOut = (changes: Change[]): void => refuseFanOut(changes.at(-1)?.sent ?? [], this.base.limits);
  #recentIds: RecentIds | undefined = undefined;
  #clock: number | null = null;

  constructor(base: RuleBase<Types>, chosen?: NetworkOptions | null) {
    const options: NetworkOptions = chosen ?? {};
    if (typeof base?.createSubject !== "function") {
      throw new PonensError("bad-option", "a network takes a rule base, as in new Network(compile(rules))");
    }
    for (const name of Object.keys(options)) oneOf("option", name, OPTIONS);
    this.#base = base;
    this.#options = options;
    this.#store = options.store ?? new Map<number, Subject>();
  }

  get base(): RuleBase<Types> {
    return this.#base;
  }

  /** The latest time that any event or `advance` has given, in epoch milliseconds. */
  get clock(): number | null {
    return this.#clock;
  }

  /** The ids of the subjects that have received an event or a message, in order of their first one. */
  *ids(): Generator<string, void> {
    for (let number = 0; number < this.#interner.size; number++) {
      if (this.#store.has(number)) yield this.#interner.idOf(number);
    }
  }

  /** A subject to read or ask; an empty one if nothing has reached it. Give it events through `apply` only. */
  subject(id: string): Subject<Types> {
    const number: number | undefined = this.#interner.find(id);
    const kept = number === undefined ? undefined : this.#store.get(number);
    return (kept as Subject<Types> | undefined) ?? this.base.createSubject(id);
  }

  /** Like `subject`, with its clock advanced to the network's, because a goal may read the clock where no rule does. */
  subjectNow(id: string): Subject<Types> {
    const subject = this.subject(id);
    const now: number | null = this.#clock;
    if (now === null || (this.has(id) && (subject.clock ?? now) >= now)) return subject;
    if ((subject.nextDeadline() ?? Number.POSITIVE_INFINITY) > now) subject.skipTo(now);
    return subject;
  }

  has(id: string): boolean {
    const number: number | undefined = this.#interner.find(id);
    return number !== undefined && this.#store.has(number);
  }

  /** Whether `apply` would drop this event for its id. */
  isRepeat(id: string, event: Event<Types>): boolean {
    return this.#hasCheckedId(event) && this.#recentIds?.has(id, event.id) === true;
  }

  #hasCheckedId(event: Event): event is Event & { id: string } {
    return typeof event?.id === "string" && event.id !== "" && (this.#options.dropRepeats ?? event.payload != null);
  }

  /** Drops a subject's state. What it supports elsewhere stays. */
  forget(id: string): void {
    const number: number | undefined = this.#interner.find(id);
    if (number === undefined) return;
    this.#recentIds?.forget(id);
    this.#store.delete(number);
    this.#deadlines.set(number, null);
    if (number === this.#interner.size - 1) this.#interner.removeNewest();
  }

  /**
   * Passes the deadlines up to the event's time, applies the event, and delivers every message that follows from it.
   * Bad input gives a "rejected" outcome and does not throw, because the earlier outcomes have already happened. A repeat
   * gives no outcome.
   */
  apply(id: string, event: Event<Types>): Outcome<Types>[] {
    return [...this.applyInSteps(id, event)];
  }

  /** Lets time pass for every subject. */
  advance(time: string | number | Date): Outcome<Types>[] {
    return [...this.advanceInSteps(time)];
  }

  /**
   * A lazy `apply`, for when the outcomes may be too many to keep in memory. The work is done as they are read, so read
   * them all.
   */
  *applyInSteps(id: string, event: Event<Types>): Generator<Outcome<Types>, void> {
    if (this.isRepeat(id, event)) return;
    if (event?.at !== undefined && event.at !== null) {
      // A bad event must not move time, or one wrong year would expire everything.
      const time: number | PonensError = attempt((): number => {
        this.base.checkEvent(event);
        return parseTime(event.at, "at", this.base.declarations.zone);
      });
      if (time instanceof PonensError) {
        yield { cause: "event", subject: id, event, type: "rejected", error: time };
        return;
      }
      yield* this.#passTime(time, this.#options.separateClocks ? id : undefined);
    } else if (this.#clock !== null && !this.#options.separateClocks) {
      yield* this.#settle({ cause: "event", subject: id, event: { ...(event as Event), at: this.#clock } });
      return;
    }
    yield* this.#settle({ cause: "event", subject: id, event });
  }

  /**
   * Moves every subject to other rules, or to the same rules with other data, and then has each report the difference.
   * A `store` that restores subjects itself must do so under the new `base`.
   */
  moveTo(base: RuleBase<Types>): Outcome<Types>[] {
    const ids = [...this.ids()];
    const now = this.#options.separateClocks || this.#clock === null ? {} : { at: this.#clock };
    const moved = ids.map((id) => base.restoreSubject(this.subject(id).save(), now));
    this.#base = base;
    for (const subject of moved) this.#keep(subject);
    return ids.flatMap((subject) => [...this.#settle({ cause: "event", subject, event: now })]);
  }

  /** A lazy `advance`, like `applyInSteps`. */
  advanceInSteps(time: string | number | Date): Generator<Outcome<Types>, void> {
    return this.#passTime(parseTime(time, "at", this.base.declarations.zone), undefined);
  }

  *#passTime(time: number, only: string | undefined): Generator<Outcome<Types>, void> {
    if (this.#firingsInWaiting.size > 0) this.#firingsInWaiting.clear();
    // A subject that has seen no time has no deadline, though the first time may change any test of the clock.
    if (this.#clock === null && only === undefined && this.base.readsClock)
      for (const id of [...this.ids()]) yield* this.#wake(id, time, time);
    for (let due: number | undefined = this.#nextDue(time, only); due !== undefined; due = this.#nextDue(time, only)) {
      yield* this.#wake(this.#interner.idOf(due), this.#deadlines.get(due), time);
    }
    this.#clock = Math.max(this.#clock ?? time, time);
  }

  /** The number of the subject to wake. */
  #nextDue(time: number, only: string | undefined): number | undefined {
    if (only === undefined) return this.#deadlines.firstDue(time);
    const number: number | undefined = this.#interner.find(only);
    return number !== undefined && this.#deadlines.get(number) <= time ? number : undefined;
  }

  /**
   * Fires one deadline. Deadlines are skipped if their rules fail or keep setting new ones, because time could
   * otherwise never advance.
   */
  *#wake(id: string, time: number, until: number): Generator<Outcome<Types>, void> {
    const delivery: Delivery = { cause: "deadline", subject: id, event: { at: time } };
    // Each deadline counts as a firing, since one that changes nothing reports none.
    let firings: number = (this.#firingsInWaiting.get(id) ?? 0) + 1;
    for (const outcome of this.#settle(delivery)) {
      yield outcome;
      if (outcome.cause !== "deadline" || outcome.subject !== id) continue;
      if (outcome.type === "rejected") return this.#skip(id, time);
      firings += outcome.change.stats.firings;
    }
    if ((this.subject(id).nextDeadline() ?? Number.POSITIVE_INFINITY) > until) return;
    this.#firingsInWaiting.set(id, firings);
    if (firings <= this.base.limits.firings) return;
    const error: LimitError = overLimit(this.base.limits, "firings", "firings while time passed", this.#nextToFire(id));
    yield { ...delivery, type: "rejected", error };
    this.#skip(id, until);
  }

  /**
   * Finds the rules to name in an error, by tracing a copy through its next few deadlines. The changes alone would not
   * name a rule that only sets the same value again.
   */
  #nextToFire(id: string): string[] {
    const copy: Subject = this.base.restoreSubject(this.subject(id).save());
    const rules: Set<string> = new Set();
    const trace = (step: TraceStep): void => void (step.kind === "fire" && rules.add(step.rule));
    try {
      for (let tried = 0; tried < DEADLINES_TRIED; tried++) {
        const next: number | null = copy.nextDeadline();
        if (next !== null) copy.advance(next, { trace });
      }
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
    }
    return [...rules];
  }

  #skip(id: string, time: number): void {
    const subject: Subject = this.subject(id);
    subject.skipTo(time);
    this.#keep(subject);
  }

  /** Breadth first, as a queue would, so each subject gets its messages in the order in which they were sent. */
  *#settle(first: Delivery): Generator<Outcome<Types>, void> {
    const { limits } = this.base;
    const queue: (Delivery & { hops: number })[] = [];
    let [delivery, hops] = [first, 0];
    for (let delivered = 0; ; delivered += 1) {
      for (const outcome of this.#deliver(delivery)) {
        yield outcome as Outcome<Types>;
        if (outcome.type !== "change" || outcome.change.sent.length === 0) continue;
        const { sent } = outcome.change;
        const error = whyStopped(sent, { hops, left: limits.messages - queue.length }, limits);
        let stopped: Delivery | undefined;
        for (const { to: subject, event } of sent) {
          const [passed, rest] = error === undefined ? [event] : splitWithdrawal(event);
          if (passed !== undefined) queue.push({ cause: "message", subject, event: passed, hops: hops + 1 });
          if (rest !== undefined) stopped ??= { cause: "message", subject, event: rest };
        }
        if (error !== undefined && stopped !== undefined) yield { ...stopped, type: "rejected", error };
      }
      const next = queue[delivered];
      if (next === undefined) return;
      [delivery, hops] = [next, next.hops];
    }
  }

  #deliver({ cause, subject: id, event }: Delivery): Outcome[] {
    const trace: TraceStep[] | undefined = this.#options.trace ? [] : undefined;
    const options: ApplyOptions = {
      until: this.#options.until,
      maxFirings: this.#options.maxFirings,
      trace: trace && ((step: TraceStep): void => void trace.push(step)),
      accept: cause === "event" && this.base.crossesSubjects ? this.#refuseFanOut : undefined,
    };
    const changes: Change[] | PonensError = attempt((): Change[] => {
      const subject: Subject = this.subject(id);
      const made: Change[] =
        cause === "deadline" ? subject.advance(event.at as number, options) : subject.apply(event, options);
      this.#keep(subject);
      return made;
    });
    if (changes instanceof PonensError) return [{ cause, subject: id, event, type: "rejected", error: changes }];
    if (cause === "event" && this.#hasCheckedId(event)) {
      this.#recentIds ??= new RecentIds();
      this.#recentIds.add(id, event.id);
    }
    return changes.map(
      (change: Change, index: number): Outcome =>
        index === changes.length - 1
          ? { cause, subject: id, event, type: "change", change, trace }
          : { cause: "deadline", subject: id, event: { at: change.at }, type: "change", change, trace: trace && [] },
    );
  }

  #keep(subject: Subject): void {
    const number: number = this.#interner.add(subject.id);
    this.#store.set(number, subject);
    this.#deadlines.set(number, subject.nextDeadline());
  }
}

function attempt<Result>(work: () => Result): Result | PonensError {
  try {
    return work();
  } catch (error) {
    if (error instanceof PonensError) return error;
    throw error;
  }
}
