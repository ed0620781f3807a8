/** A run that can be walked one firing at a time, in either direction. */

import { LimitError, PonensError } from "../core/errors.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { SavedSubject } from "../engine/state/saved.ts";
import type { Subject } from "../engine/subject.ts";
import type { ApplyOptions, Change, Event, Instance, TraceStep } from "../engine/types.ts";
import { type Delivery, Network, type Outcome } from "./network.ts";

/** The stepper's position: within one delivery, after some number of firings. */
export type Moment = Delivery & {
  /** Counts events, messages and deadlines from 1. */
  number: number;
  firings: number;
  /** The last firing and what it did; before the first, what the event itself did. */
  steps: TraceStep[];
  /** A copy as of this moment, for its facts and for goals. */
  state: Subject;
  /** Once the delivery is over: what it changed, or why it was rolled back. */
  end?: { change: Change | undefined } | { error: PonensError };
};

/** A delivery, with its subject as it was before. */
type Stage = { outcome: Outcome; before: SavedSubject | undefined };

/**
 * The engine is deterministic, so stepping needs no pause and no undo. Any moment is reached by restoring the subject
 * as it was before the delivery, and applying the delivery with a limit on firings.
 */
export class Stepper {
  /** `run` stops before any of these rules fires. */
  readonly breakpoints: Set<string> = new Set();
  readonly #base: RuleBase;
  readonly #coming: Iterator<Stage>;
  readonly #stages: Stage[] = [];
  #moment: Moment;

  constructor(base: RuleBase, events: Iterable<{ subject: string; event: Event }>) {
    this.#base = base;
    this.#coming = stagesOf(base, events);
    if (this.#stage(0) === undefined) throw new PonensError("no-events", "there is no event to step through");
    this.#moment = this.#replay(0, 0);
  }

  get moment(): Moment {
    return this.#moment;
  }

  /**
   * Returns the instances that are waiting to fire, the next one first. Which ruleset goes next is found by replaying
   * one more step.
   */
  conflictSet(): Instance[] {
    const { state, number, firings, end }: Moment = this.#moment;
    const waiting: Instance[] = state.conflictSet();
    if (end !== undefined) return waiting;
    const { steps }: Moment = this.#replay(number - 1, firings + 1);
    const next: string | undefined = steps.flatMap((step: TraceStep): string[] =>
      step.kind === "fire" ? [keyOf(step)] : [],
    )[0];
    const place: number = waiting.findIndex((instance: Instance): boolean => keyOf(instance) === next);
    return place <= 0 ? waiting : [...waiting.splice(place, 1), ...waiting];
  }

  /** Fires one rule, or starts the next delivery. This and the other moves return false if there is nowhere to go. */
  forward(): boolean {
    const { number, firings, end }: Moment = this.#moment;
    return end === undefined ? this.#go(number - 1, firings + 1) : this.#go(number, 0);
  }

  back(): boolean {
    const { number, firings }: Moment = this.#moment;
    return firings > 0 ? this.#go(number - 1, firings - 1) : this.#go(number - 2, Number.POSITIVE_INFINITY);
  }

  /** Goes to the end of this delivery or, from there, of the next. */
  finish(): boolean {
    const { number, end }: Moment = this.#moment;
    return this.#go(end === undefined ? number - 1 : number, Number.POSITIVE_INFINITY);
  }

  /** Goes on until a rule with a breakpoint is about to fire, a delivery is rejected, or the events end. */
  run(): boolean {
    const { number, firings, end }: Moment = this.#moment;
    let index: number = end === undefined ? number - 1 : number;
    for (let from = end === undefined ? firings + 1 : 0; this.#stage(index) !== undefined; from = 0) {
      const hit: number | undefined = this.#findBreakpoint(index, from);
      if (hit !== undefined) return this.#go(index, hit);
      const rejected: boolean = this.#stage(index)?.outcome.type === "rejected";
      if (rejected || this.#stage(index + 1) === undefined) return this.#go(index, Number.POSITIVE_INFINITY);
      index += 1;
    }
    return false;
  }

  restart(): void {
    this.#go(0, 0);
  }

  #go(index: number, firings: number): boolean {
    if (index < 0 || this.#stage(index) === undefined) return false;
    this.#moment = this.#replay(index, firings);
    return true;
  }

  #stage(index: number): Stage | undefined {
    while (this.#stages.length <= index) {
      const next: IteratorResult<Stage> = this.#coming.next();
      if (next.done) return undefined;
      this.#stages.push(next.value);
    }
    return this.#stages[index];
  }

  /**
   * Finds the first firing with a breakpoint, starting at firing `from`, and returns how many firings come before it.
   */
  #findBreakpoint(index: number, from: number): number | undefined {
    if (this.breakpoints.size === 0) return undefined;
    let found: number | undefined;
    let firings: number = 0;
    this.#replay(index, Number.POSITIVE_INFINITY, (rule: string): void => {
      if (firings >= from && this.breakpoints.has(rule)) found ??= firings;
      firings += 1;
    });
    return found;
  }

  #replay(index: number, maxFirings: number, onFiring?: (rule: string) => void): Moment {
    const { outcome, before }: Stage = this.#stages[index] as Stage;
    const { cause, subject, event }: Delivery = outcome;
    const state: Subject = before === undefined ? this.#base.createSubject(subject) : this.#base.restoreSubject(before);
    const moment: Moment = { cause, subject, event, number: index + 1, firings: 0, steps: [], state };
    if (outcome.type === "rejected" && wasNeverApplied(outcome.error))
      return { ...moment, end: { error: outcome.error } };

    let choices: TraceStep[] = [];
    const trace = (step: TraceStep): void => {
      if (step.kind === "group") choices = [step];
      else if (step.kind !== "fire") moment.steps.push(step);
      else {
        moment.steps = [...choices.splice(0), step];
        moment.firings += 1;
        onFiring?.(step.rule);
      }
    };
    const options: ApplyOptions = { trace, maxFirings: Number.isFinite(maxFirings) ? maxFirings : undefined };
    try {
      const changes: Change[] =
        cause === "deadline" ? state.advance(event.at ?? 0, options) : state.apply(event, options);
      const change: Change | undefined = changes.at(-1);
      return change?.stopped === "firings" ? moment : { ...moment, end: { change } };
    } catch (error) {
      if (error instanceof PonensError) return { ...moment, end: { error } };
      throw error;
    }
  }
}

function keyOf({ rule, bindings, facts }: Instance): string {
  return JSON.stringify([rule, bindings, facts]);
}

function wasNeverApplied(error: PonensError): boolean {
  return error instanceof LimitError && (error.limit === "hops" || error.limit === "messages");
}

/** Runs the events through a network lazily, and records each subject's state before each delivery. */
function* stagesOf(base: RuleBase, events: Iterable<{ subject: string; event: Event }>): Generator<Stage> {
  const subjects: Map<number, Subject> = new Map();
  const states: Map<string, { saved: SavedSubject; earlier: SavedSubject | undefined }> = new Map();
  const network: Network = new Network(base, {
    dropRepeats: true,
    store: {
      has: (number: number): boolean => subjects.has(number),
      get: (number: number): Subject | undefined => subjects.get(number),
      delete: (number: number): boolean => subjects.delete(number),
      set: (number: number, subject: Subject): void => {
        subjects.set(number, subject);
        states.set(subject.id, { saved: subject.save(), earlier: states.get(subject.id)?.saved });
      },
    },
  });
  for (const { subject, event } of events) {
    for (const outcome of network.applyInSteps(subject, event)) {
      yield { outcome, before: states.get(outcome.subject)?.[outcome.type === "change" ? "earlier" : "saved"] };
    }
  }
}
