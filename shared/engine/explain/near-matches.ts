/** Finds the rules of which some conditions hold, but not all. */
import { LRUCache } from "lru-cache";
import { PonensError } from "../../core/errors.ts";
import { printCondition } from "../../language/print/term.ts";
import type { Condition, Rule } from "../../language/program.ts";
import type { Link } from "../match/join.ts";
import { JoinCompiler } from "../match/join-compiler.ts";
import { Budget } from "../memory/budget.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { RuleNetwork } from "../rules/rule-network.ts";
import type { NearMatch } from "../types.ts";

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
      if (rule.kind === "neurule" || rule.conditions.length < 2) continue;
      memory.budget.rule = rule.name;
      const held = this.#holding(index, rule, memory);
      const coverage = held.length / rule.conditions.length;
      if (coverage === 0 || coverage === 1 || coverage < threshold) continue;
      const failed = rule.conditions.filter((_, position) => !held.includes(position));
      matches.push({ rule: rule.name, coverage, failed: failed.map(printCondition) });
    }
    return matches.sort((a, b) => b.coverage - a.coverage);
  }

  /** Conditions that hold together. Each is added if it can be, and tried again while others may yet bind its variables. */
  #holding(index: number, rule: Rule, memory: WorkingMemory): number[] {
    const hold = (positions: number[]): boolean => this.#test(index, rule, positions)(memory);
    const all: number[] = [...rule.conditions.keys()];
    if (hold(all)) return all;
    const negative = (position: number): number => Number(rule.conditions[position]?.kind === "not");
    let waiting = all.sort((a, b) => negative(a) - negative(b));
    const held: number[] = [];
    for (let before = -1; held.length > before; ) {
      before = held.length;
      waiting = waiting.filter((position) => {
        if (this.#test(index, rule, [...held, position]) === NEVER) return true;
        if (hold([...held, position])) held.push(position);
        return false;
      });
    }
    return held;
  }

  /** `NEVER` where the chosen conditions leave a variable unbound. */
  #test(index: number, { conditions }: Rule, positions: number[]): Link {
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
