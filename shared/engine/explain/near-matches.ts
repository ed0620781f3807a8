/** Finds the rules of which some conditions hold, but not all. */
import { LRUCache } from "lru-cache";
import { PonensError } from "../../core/errors.ts";
import { writtenConditions } from "../../language/internal.ts";
import type { Condition, Rule } from "../../language/program.ts";
import { isRow, isTransition } from "../backward/forms/statements.ts";
import { printTerm } from "../backward/wording.ts";
import type { Link } from "../match/join.ts";
import { JoinCompiler } from "../match/join-compiler.ts";
import { Budget } from "../memory/budget.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { RuleNetwork } from "../rules/rule-network.ts";
import type { NearMatch } from "../types.ts";
import { printAfter } from "./transitions.ts";

const TESTS_KEPT: number = 50_000;
const NEVER: Link = (): boolean => false;

export class NearMatcher {
  readonly #network: RuleNetwork;
  readonly #joins: JoinCompiler;
  readonly #tests: LRUCache<string, Link> = new LRUCache({ max: TESTS_KEPT });

  constructor(network: RuleNetwork) {
    this.#network = network;
    this.#joins = new JoinCompiler(network.joins.vocabulary);
  }

  /** Nearest first. Neurules are left out: they need only some of their conditions anyway. */
  find(memory: WorkingMemory, threshold: number): NearMatch[] {
    if (typeof threshold !== "number" || !(threshold >= 0 && threshold <= 1)) {
      throw new PonensError("bad-option", "the threshold for near matches must be a number from 0 to 1");
    }
    const { budget } = memory;
    memory.budget = new Budget(this.#network.limits);
    try {
      return this.#findAll(memory, threshold);
    } finally {
      memory.budget = budget;
    }
  }

  #findAll(memory: WorkingMemory, threshold: number): NearMatch[] {
    const matches: NearMatch[] = [];
    for (const [index, rule] of this.#network.program.rules.entries()) {
      const conditions = isRow(rule) ? writtenConditions(rule) : rule.conditions;
      if (rule.kind === "neurule" || rule.internal !== undefined || conditions.length < 2) continue;
      memory.budget.rule = rule.name;
      const held = this.#holding(index, conditions, memory);
      const coverage = held.length / conditions.length;
      if (coverage === 0 || coverage === 1 || coverage < threshold) continue;
      const failed = conditions.filter((_, position) => !held.includes(position));
      matches.push({ rule: rule.name, coverage, failed: failed.map((condition) => this.#print(rule, condition)) });
    }
    return matches.sort((a, b) => b.coverage - a.coverage);
  }

  #print(rule: Rule, condition: Condition): string {
    const { vocabulary } = this.#network.joins;
    const after = isTransition(rule) && condition === rule.conditions.at(-1) ? rule.transition.after : undefined;
    return after === undefined ? printTerm(condition, vocabulary) : printAfter(after, vocabulary);
  }

  /** Conditions that hold together. Each is added if it can be, and tried again while others may yet bind its variables. */
  #holding(index: number, conditions: readonly Condition[], memory: WorkingMemory): number[] {
    const hold = (positions: number[]): boolean => this.#test(index, conditions, positions)(memory);
    const all: number[] = [...conditions.keys()];
    if (hold(all)) return all;
    const negative = (position: number): number => Number(conditions[position]?.kind === "not");
    let waiting = all.sort((a, b) => negative(a) - negative(b));
    const held: number[] = [];
    for (let before = -1; held.length > before; ) {
      before = held.length;
      waiting = waiting.filter((position) => {
        if (this.#test(index, conditions, [...held, position]) === NEVER) return true;
        if (hold([...held, position])) held.push(position);
        return false;
      });
    }
    return held;
  }

  /** `NEVER` where the chosen conditions leave a variable unbound. */
  #test(index: number, conditions: readonly Condition[], positions: number[]): Link {
    const key: string = `${index} ${positions}`;
    let test = this.#tests.get(key);
    if (test !== undefined) return test;

    try {
      test = this.#joins.exists(positions.map((position) => conditions[position] as Condition));
    } catch (error) {
      if (!(error instanceof PonensError && error.code === "unbound-variable")) throw error;
      test = NEVER;
    }
    this.#tests.set(key, test);
    return test;
  }
}
