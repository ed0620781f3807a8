/** Follows a condition into the future, with no further event: the clock moves on, facts expire and windows drain. */

import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { cached } from "../../core/cached.ts";
import { PonensError } from "../../core/errors.ts";
import type { Condition } from "../../language/program.ts";
import { hasPart, readsClock, type Term } from "../../language/terms.ts";
import { GoalBudget } from "../backward/budget.ts";
import { Evaluation } from "../backward/evaluation.ts";
import type { AnswerNode } from "../backward/tables.ts";
import { tryConditions } from "./near-misses.ts";
import { reachOf } from "./read-ahead.ts";

/** A forecast looks at this many changes, in this many match steps and some for each fact that expires. */
const MAX_CHANGES: number = 16;
const ALLOWED_STEPS: number = 20_000;
const STEPS_PER_FACT: number = 100;

/** Whether the condition holds at a time, and when it may next change. */
type Sample = { holds: boolean; next: number };

export class Forecast {
  readonly #evaluation: Evaluation;
  readonly #condition: Condition;
  readonly #expiring: Relation[] = [];
  /** When a fact expires or leaves a window, in order. */
  readonly #ends: number[];
  #allowed: number = ALLOWED_STEPS;

  /** Without `expires`, the facts stay. So they do if the condition rests on timers, which an expiry could start or stop. */
  constructor(evaluation: Evaluation, condition: Condition, expires: boolean) {
    const { compiler, evidence, budget } = evaluation;
    this.#evaluation = evaluation;
    this.#condition = condition;
    const reach = expires && canExpire(compiler.schema) ? reachOf(compiler, [condition]) : undefined;
    const ends = new Set<number>();
    for (const relation of reach?.timers.size === 0 ? reach.relations : []) {
      if (relation.expires === undefined) continue;
      this.#expiring.push(relation);
      for (const node of evidence.given(relation)) {
        const start = this.#startOf(relation, node);
        for (const span of [relation.expires, ...(relation.event ? (reach?.windows ?? []) : [])])
          if (span <= relation.expires) ends.add(start + span);
        this.#allowed += STEPS_PER_FACT;
      }
    }
    this.#ends = [...ends].filter((end) => end > budget.clock && Number.isFinite(end)).sort((a, b) => a - b);
  }

  /** Whether some fact that the condition reads will go. */
  get losesFacts(): boolean {
    return this.#ends.length > 0;
  }

  /** The first time at which it has held for a duration. `since` is when it began to hold, if it holds now. */
  timeToLast(duration: number, since?: number): number | undefined {
    return unlessCostly(() => {
      if (since === undefined && this.losesFacts && this.#onlyGains()) return this.#bisect(duration);
      let start = since;
      for (const [time, { holds, next }] of this.#samples()) {
        start = holds ? (start ?? time) : undefined;
        if (start !== undefined && start + duration < next) return start + duration;
      }
      return undefined;
    });
  }

  /** The first time, up to `limit`, at which it does not hold. */
  timeToFail(limit: number): number | undefined {
    return unlessCostly(() => {
      for (const [time, { holds, next }] of this.#samples()) {
        if (!holds) return time;
        if (next > limit) break;
      }
      return undefined;
    });
  }

  *#samples(): Generator<[time: number, Sample]> {
    let time = this.#evaluation.budget.clock;
    for (let changes = 0; changes <= MAX_CHANGES && Number.isFinite(time); changes++) {
      const sample = this.#sample(time);
      if (sample === undefined) return;
      yield [time, sample];
      time = sample.next;
    }
  }

  /** A window may have thousands of events. Once a test of their absence holds it goes on holding, so halving finds when. */
  #bisect(duration: number): number | undefined {
    let [low, high] = [0, this.#ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#sample(this.#ends[middle] as number)?.holds) high = middle;
      else low = middle + 1;
    }
    return low === this.#ends.length ? undefined : (this.#ends[low] as number) + duration;
  }

  /** Whether it is `not PATTERN`, or an upper bound on a `count`, of facts that no rule concludes. */
  #onlyGains(): boolean {
    const condition = this.#condition;
    const { schema } = this.#evaluation.compiler;
    const isGiven = (term: Term): boolean =>
      term.kind === "pattern" && !schema.get(term.fact).concluded && !hasPart(term, ({ kind }) => kind === "attribute");
    if (readsClock(condition)) return false;
    const test = condition.kind === "not" ? condition.condition : condition;
    if (test.kind !== "compare") return test !== condition && isGiven(test);
    const { left, operator, right } = test;
    if (left.kind !== "aggregate" || left.operator !== "count" || !isGiven(left.pattern) || right.kind !== "value")
      return false;
    if (test !== condition) return operator === ">" || operator === ">=";
    return operator === "<" || operator === "<=" || (operator === "=" && right.value === 0);
  }

  #sample(time: number): Sample | undefined {
    const { compiler, evidence } = this.#evaluation;
    const remaining = this.#expiring.map((relation): [Relation, AnswerNode[]] => [
      relation,
      evidence.given(relation).filter((node) => this.#startOf(relation, node) + (relation.expires as number) > time),
    ]);
    const later = evidence.at(time, new Map(remaining));
    const budget = new GoalBudget(later.world, compiler.limits, this.#allowed);
    budget.changesAt = Number.POSITIVE_INFINITY;
    const tried = tryConditions(new Evaluation(compiler, later, budget), [this.#condition], 1);
    this.#allowed -= budget.steps;
    const end = this.#ends.find((one) => one > time) ?? Number.POSITIVE_INFINITY;
    return tried && { holds: tried.answers.length > 0, next: Math.min(budget.changesAt, end) };
  }

  /** The time from which a fact's expiry counts. One that another subject supports does not expire. */
  #startOf({ event }: Relation, { values, origin }: AnswerNode): number {
    if (origin?.kind === "remote") return Number.POSITIVE_INFINITY;
    return event ? (values.at(-1) as number) : (origin?.at ?? this.#evaluation.budget.clock);
  }
}

const expiringSchemas: WeakMap<Schema, boolean> = new WeakMap();

function canExpire(schema: Schema): boolean {
  return cached(expiringSchemas, schema, () => schema.relations.some((relation) => relation?.expires !== undefined));
}

function unlessCostly(find: () => number | undefined): number | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof PonensError) return undefined;
    throw error;
  }
}
