import { cached } from "../../core/cached.ts";
import { KeyedHeap, NumberSet } from "../../core/lists.ts";
import { SUSPECT } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { Branch, CompiledRule, DeltaRule } from "../rules/rule.ts";
import type { Run } from "./run.ts";
import { TupleSearch } from "./tuple-search.ts";

/** Leaves room in a key for the depth of any rule. */
const STRATUM: number = 2 ** 28;

/**
 * The conclusions whose justification must be checked: single rows, and all those of a rule. They come out by stratum.
 * Within a stratum, the rules that are recomputed in place come last and in topological order, so that each of them
 * sees only values that are up to date.
 */
export class Suspects {
  readonly #run: Run;
  readonly #heap: KeyedHeap<Row | CompiledRule> = new KeyedHeap();
  readonly #rules: NumberSet = new NumberSet();
  readonly #depths: Map<CompiledRule, number> = new Map();
  readonly #search: TupleSearch;

  constructor(run: Run) {
    this.#run = run;
    this.#search = new TupleSearch(run, (head, frame, places) => {
      const { memory } = run;
      const row = memory.find(head.relation, frame, places);
      if (memory.rows.support(row) === head.number && memory.rows.detail(row) === this.#search.fingerprint(head))
        this.add(row, head.rule);
      return false;
    });
  }

  get none(): boolean {
    return this.#heap.keys.length === 0;
  }

  add(row: Row, { stratum }: CompiledRule): void {
    const { rows } = this.#run.memory;
    if (rows.is(row, SUSPECT)) return;
    rows.flag(row, SUSPECT, true);
    this.#heap.push(stratum * STRATUM, row);
  }

  hasRule(rule: CompiledRule): boolean {
    return this.#rules.has(rule.number);
  }

  /** Finds what may lose its justification through a change of this row. The change must not have happened yet. */
  invalidate(delta: DeltaRule, row: Row): void {
    const { memory, budget, network } = this.#run;
    const { rule } = delta;
    if (rule.ground) {
      for (const { relation, constants, number } of rule.heads) {
        const concluded = memory.find(relation, constants);
        if (memory.rows.support(concluded) === number) this.add(concluded, rule);
      }
    } else if (memory.slots.get(rule.slot) === 0 || this.hasRule(rule)) return;
    else if (delta.bound.length > 0) {
      budget.rule = rule.name;
      this.#search.search(delta.branch as Branch, delta.from(memory.rows, row));
    } else {
      this.#rules.add(rule.number);
      const depth = rule.recomputed
        ? 1 + (this.#depths.get(rule) ?? cached(this.#depths, rule, () => network.depthOf(rule)))
        : 0;
      this.#heap.push(rule.stratum * STRATUM + depth, rule);
    }
  }

  /** The first suspect, if it is in this stratum or below. */
  take(stratum: number): Row | CompiledRule | undefined {
    if (this.none || (this.#heap.keys[0] as number) >= (stratum + 1) * STRATUM) return undefined;
    const suspect = this.#heap.pop();
    if (typeof suspect !== "number") this.#rules.delete(suspect.number);
    return suspect;
  }
}
