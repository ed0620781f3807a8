import { cached } from "../../core/cached.ts";
import type { LimitError } from "../../core/errors.ts";
import { type Limits, overLimit } from "../../core/limits.ts";
import type { Rule } from "../../language/program.ts";
import type { World } from "./given.ts";

const RULES_TO_BLAME: number = 5;

/** A rule is blamed if it did at least this share of the work of the busiest. */
const BLAME_SHARE: number = 0.1;

type RuleWork = { rule: Rule; steps: number };

/** Counts one goal's work, by rule, and stops it at the limit. Expressions are evaluated against it. */
export class GoalBudget {
  readonly subject: string;
  readonly clock: number;
  readonly limits: Limits;
  /** The steps of each rule that was examined. */
  readonly #work: Map<Rule, RuleWork> = new Map();
  steps: number = 0;
  conditionsVisited: number = 0;
  /** While it is a number, each test of the clock lowers it to the time of its next change. */
  changesAt: number | undefined = undefined;
  #allowed: number;
  #current: RuleWork | undefined;
  #charged: number = 0;

  constructor(world: World, limits: Limits, allowed: number = limits.matchSteps) {
    this.subject = world.subject;
    this.clock = world.clock;
    this.limits = limits;
    this.#allowed = Math.min(allowed, limits.matchSteps);
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.#allowed) throw this.exceeded("matchSteps", "match steps for one goal");
  }

  /** Gives the work that follows an allowance of its own. */
  renew(allowed: number = this.limits.matchSteps): void {
    this.#allowed = this.steps + Math.min(allowed, this.limits.matchSteps);
  }

  /** Books the steps that follow to a rule. */
  chargeTo(rule: Rule | undefined): void {
    if (rule === this.#current?.rule) return;
    if (this.#current !== undefined) this.#current.steps += this.steps - this.#charged;
    this.#current = rule && cached(this.#work, rule, newWork);
    this.#charged = this.steps;
  }

  rulesExamined(): Iterable<Rule> {
    this.chargeTo(undefined);
    return this.#work.keys();
  }

  exceeded(limit: keyof Limits, what: string): LimitError {
    this.chargeTo(undefined);
    const busiest = [...this.#work.values()].sort((a, b) => b.steps - a.steps).slice(0, RULES_TO_BLAME);
    const least = (busiest[0]?.steps ?? 0) * BLAME_SHARE;
    const blamed = busiest.filter(({ rule, steps }) => steps >= least && rule.internal !== "default");
    return overLimit(this.limits, limit, what, [...new Set(blamed.map(({ rule }) => rule.name))]);
  }
}

function newWork(rule: Rule): RuleWork {
  return { rule, steps: 0 };
}
