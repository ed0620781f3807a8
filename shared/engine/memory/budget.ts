import type { LimitError } from "../../core/errors.ts";
import { type Limits, overLimit } from "../../core/limits.ts";

const SAMPLES: number = 200;
const MAX_BLAMED: number = 10;

/**
 * The work that one event may still do. To name the culprits at no cost to healthy events, it notes the running rule
 * only now and then while matching, and notes firings only once half of a limit is used.
 */
export class Budget {
  steps: number = 0;
  firings: number = 0;
  /** The rule being matched or fired. */
  rule: string | undefined = undefined;
  /** While true, no limit is enforced. */
  waived: boolean = false;
  readonly #limits: Limits;
  #nextSample: number = 0;
  #matching: Map<string, number> | undefined = undefined;
  #firing: Map<string, number> | undefined = undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.reset();
  }

  reset(): void {
    this.steps = 0;
    this.firings = 0;
    this.rule = undefined;
    this.#nextSample = Math.floor(this.#limits.matchSteps / SAMPLES);
    this.#matching = undefined;
    this.#firing = undefined;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.#nextSample) this.#sample();
  }

  fire(rule: string, facts: number): void {
    this.rule = rule;
    this.firings++;
    if (this.waived) return;
    if (2 * this.firings <= this.#limits.firings && 2 * facts <= this.#limits.facts) return;
    this.#firing = this.#tally(this.#firing);
    if (this.firings > this.#limits.firings) throw this.#over("firings", "firings for one event", this.#firing);
  }

  /** `remote` of the facts are concluded at other subjects. They are bounded apart from the subject's own. */
  checkFacts(facts: number, remote: number): void {
    const limit = this.#limits.facts;
    if (facts <= limit || this.waived) return;
    if (facts - remote > limit) throw this.#over("facts", "facts in one subject", this.#tally(this.#firing));
    if (remote > limit)
      throw this.#over("facts", "facts that one subject concludes at others", this.#tally(this.#firing));
  }

  #sample(): void {
    if (this.waived) return;
    const { matchSteps } = this.#limits;
    this.#matching = this.#tally(this.#matching);
    if (this.steps > matchSteps) throw this.#over("matchSteps", "match steps for one event", this.#matching);
    this.#nextSample = Math.min(matchSteps, this.steps + Math.floor(matchSteps / SAMPLES));
  }

  #tally(counts: Map<string, number> = new Map()): Map<string, number> {
    return this.rule === undefined ? counts : counts.set(this.rule, (counts.get(this.rule) ?? 0) + 1);
  }

  #over(limit: keyof Limits, what: string, counts: Map<string, number>): LimitError {
    const busiest = [...counts].sort((a, b) => b[1] - a[1]);
    return overLimit(
      this.#limits,
      limit,
      what,
      busiest.slice(0, MAX_BLAMED).map(([rule]) => rule),
    );
  }
}
