/** Applies kept events to a subject in memory, as the infer function applied them. */

import { PonensError } from "../../core/errors.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Subject } from "../../engine/subject.ts";
import type { ApplyOptions, Change, Event } from "../../engine/types.ts";
import { refuseFanOut } from "../../simulate/budget.ts";
import type { Config } from "../config.ts";
import { readRawRecord } from "../intake/raw-record.ts";
import { overServiceLimit } from "../limits.ts";
import { jsonLength } from "../store/encoding/size.ts";
import type { LoggedEvent } from "../store/subjects/traffic.ts";
import { shiftTimes } from "../timers/shift.ts";

export type Observer = {
  onChanges?(changes: Change[]): void;
  /** The rules failed at a deadline, which was then skipped. */
  onRunaway?(error: PonensError, time: number): void;
  /** The subject has changed with no trace and no change: it skipped a deadline, or its times were shifted. */
  onSkipped?(): void;
  trace?: ApplyOptions["trace"];
  /** Asked after each deadline. */
  mustStop?(): boolean;
};

export class Replay {
  subject: Subject;
  readonly #rules: RuleBase;
  readonly #config: Config;
  readonly #observer: Observer;

  constructor(rules: RuleBase, subject: Subject, config: Config, observer: Observer = {}) {
    this.subject = subject;
    this.#rules = rules;
    this.#config = config;
    this.#observer = observer;
  }

  /** Returns false if it had to stop on the way. Another call goes on from there. */
  advance(time: number): boolean {
    if (!this.#passDeadlines(time)) return false;
    if (time > (this.subject.clock ?? Infinity)) caught(() => this.subject.skipTo(time));
    return true;
  }

  /** Brings the subject to where it was just before it took the event. Returns as `advance` does. */
  approach({ time, clock, shiftedFrom }: LoggedEvent): boolean {
    if (shiftedFrom === undefined || (this.subject.clock ?? Infinity) >= time)
      return clock === undefined ? this.#passDeadlines(time) : this.advance(clock);
    if (!this.advance(shiftedFrom)) return false;
    const shifted = caught(() => shiftTimes(this.#rules, this.subject, time - shiftedFrom));
    if (!(shifted instanceof PonensError)) this.subject = shifted;
    this.#observer.onSkipped?.();
    return true;
  }

  /** Gives the error if the event is rejected, and then nothing has changed. */
  apply({ event, time, from }: LoggedEvent): PonensError | undefined {
    const { limits, serviceLimits } = this.#config;
    const accept = (changes: Change[]): void => {
      if (from === undefined) refuseFanOut(changes.at(-1)?.sent ?? [], limits);
      if (jsonLength(changes) > serviceLimits.changeBytes)
        throw overServiceLimit(serviceLimits, "changeBytes", "bytes of changes from one event");
    };
    const changes = caught(() => {
      const read = readRawRecord(event, this.#rules.declarations) as Event;
      return this.subject.apply({ ...read, at: time }, { accept, trace: this.#observer.trace });
    });
    if (changes instanceof PonensError) return changes;
    this.#observer.onChanges?.(changes);
    return undefined;
  }

  #passDeadlines(time: number): boolean {
    const { subject } = this;
    const { onChanges, onRunaway, onSkipped, trace, mustStop } = this.#observer;
    for (let due = subject.nextDeadline(); due !== null && due <= time; ) {
      const deadline = Math.max(due, subject.clock ?? due);
      const changes = caught(() => subject.advance(deadline, trace && { trace }));
      if (changes instanceof PonensError) {
        onRunaway?.(changes, deadline);
        caught(() => subject.skipTo(deadline));
        onSkipped?.();
      } else {
        onChanges?.(changes);
      }
      due = subject.nextDeadline();
      // A subject that cannot get past a deadline stays there, as it does in the service.
      if (due !== null && due <= deadline) break;
      if (mustStop?.()) return false;
    }
    return true;
  }
}

export function caught<Result>(call: () => Result): Result | PonensError {
  try {
    return call();
  } catch (error) {
    if (error instanceof PonensError) return error;
    throw error;
  }
}
