/** Finds the rules of which some conditions hold, but not all. */
import { LRUCache } from "lru-cache";
import { PonensError } from "../core/errors.ts";
import { printCondition } from "../language/print/term.ts";
import type { Condition, Rule } from "../language/program.ts";
import type { Rulebook } from "./forward/rulebook.ts";
import { Matcher } from "./match/matcher.ts";
import { Search, STOP, type Step } from "./match/search.ts";
import type { Memory } from "./memory.ts";
import type { NearMatch } from "./shapes.ts";

const TESTS_KEPT: number = 50_000;
const NEVER: Step = (): boolean => false;

export class NearMatcher {
  readonly #book: Rulebook;
  readonly #tests: LRUCache<string, Step> = new LRUCache({ max: TESTS_KEPT });

  constructor(book: Rulebook) {
    this.#book = book;
  }

  /** Nearest first. Neurules are left out: they need only some of their conditions anyway. */
  find(memory: Memory, threshold: number): NearMatch[] {
    if (typeof threshold !== "number" || !(threshold >= 0 && threshold <= 1)) {
      throw new PonensError("bad-option", "the threshold for near matches must be a number from 0 to 1");
    }
    const matches: NearMatch[] = [];
    for (const [index, rule] of this.#book.program.rules.entries()) {
      if (rule.kind === "neurule" || rule.conditions.length < 2) continue;
      memory.budget.rule = rule.name;
      const held: number[] = this.#holding(index, rule, memory);
      const coverage: number = held.length / rule.conditions.length;
      if (coverage === 0 || coverage === 1 || coverage < threshold) continue;
      const failed: Condition[] = rule.conditions.filter(
        (_: Condition, position: number): boolean => !held.includes(position),
      );
      matches.push({ rule: rule.name, coverage, failed: failed.map(printCondition) });
    }
    return matches.sort((a: NearMatch, b: NearMatch): number => b.coverage - a.coverage);
  }

  /** Conditions that hold together. Each is added if it can be, and tried again while others may yet bind its variables. */
  #holding(index: number, rule: Rule, memory: Memory): number[] {
    const hold = (positions: number[]): boolean => this.#test(index, rule, positions)(new Search(memory, STOP));
    const all: number[] = [...rule.conditions.keys()];
    if (hold(all)) return all;
    const negative = (position: number): number => Number(rule.conditions[position]?.kind === "not");
    let waiting: number[] = all.sort((a: number, b: number): number => negative(a) - negative(b));
    const held: number[] = [];
    for (let before: number = -1; held.length > before; ) {
      before = held.length;
      waiting = waiting.filter((position: number): boolean => {
        if (this.#test(index, rule, [...held, position]) === NEVER) return true;
        if (hold([...held, position])) held.push(position);
        return false;
      });
    }
    return held;
  }

  /** `NEVER` where the chosen conditions leave a variable unbound. */
  #test(index: number, { conditions }: Rule, positions: number[]): Step {
    const key: string = `${index} ${positions}`;
    let test: Step | undefined = this.#tests.get(key);
    if (test !== undefined) return test;
    const { schema, expressions }: Rulebook = this.#book;
    try {
      test = new Matcher({ schema, expressions }).exists(
        positions.map((position: number): Condition => conditions[position] as Condition),
        new Set(),
      );
    } catch (error) {
      if (!(error instanceof PonensError && error.code === "unbound-variable")) throw error;
      test = NEVER;
    }
    this.#tests.set(key, test);
    return test;
  }
}
