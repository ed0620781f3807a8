import { Heap } from "../../../core/heap.ts";
import type { Row } from "../../memory/rows.ts";
import type { CompiledRule, DeltaRule } from "../../rules/rule.ts";
import type { Run } from "../run.ts";
import type { Selection } from "../selection.ts";
import { type Activation, compareKeys, type OrderingKey, orderingKey } from "./activation.ts";
import { Refraction } from "./refraction.ts";
import { RuleSearch } from "./rule-search.ts";

function outranks({ rule: p }: RuleSearch, { rule: q }: RuleSearch): boolean {
  return p.priority !== q.priority ? p.priority > q.priority : p.rank < q.rank;
}

/** For each ruleset, the action rules that may have an instance to fire. */
export class ConflictSets {
  readonly refraction: Refraction;
  /** How many rules are in the sets. */
  size: number = 0;
  /** Whether a transition of a machine may have come to hold. */
  wokeTransition: boolean = false;
  readonly sets: readonly Heap<RuleSearch>[];
  readonly #run: Run;
  readonly #selection: Selection;
  /** Those of the rules in the sets, by the rule's number. */
  readonly #searches: (RuleSearch | undefined)[] = [];
  /** A search that has nothing left serves the next rule, so a long run through many rules keeps little in memory. */
  readonly #spare: RuleSearch[] = [];

  constructor(run: Run, selection: Selection) {
    this.refraction = new Refraction(run, selection);
    this.sets = run.network.compiled.declarations.rulesets.map(() => new Heap(outranks));
    this.#run = run;
    this.#selection = selection;
  }

  wake(rule: CompiledRule, delta: DeltaRule | undefined, row: Row): void {
    if (rule.moves) {
      this.wokeTransition = true;
      return;
    }
    while (this.#searches.length <= rule.number) this.#searches.push(undefined);
    (this.#searches[rule.number] ?? this.#admit(rule)).wake(delta, row);
  }

  /** A change of this row may end some instances of the rule, both waiting and fired. */
  invalidate(delta: DeltaRule, row: Row): void {
    const search = delta.rule.number < this.#searches.length ? this.#searches[delta.rule.number] : undefined;
    if (search !== undefined) search.epoch++;
    this.refraction.invalidate(delta, row);
  }

  /** The instance that a ruleset would fire now. */
  choose(set: Heap<RuleSearch>): Activation | undefined {
    for (let first = set.peek(); first !== undefined; first = set.peek()) {
      const best = first.best();
      const { strategy } = first.rule;
      if (best !== undefined)
        return strategy === "first" || strategy === "last" ? best : this.#contest(set, first, best);
      set.pop();
      this.#dismiss(first);
    }
    return undefined;
  }

  /** Notes that the chosen instance fires. */
  commit({ branch: { rule } }: Activation): void {
    const { state, memory } = this.#run;
    (this.#searches[rule.number] as RuleSearch).pop();
    if (rule.strategy === "random") memory.trail.assign(state, "draws", state.draws + 1);
    state.coolDown(rule, memory.clock);
  }

  /** Every instance that waits, ruleset by ruleset, best first. */
  list(): Activation[] {
    const keyOf = ([best]: Activation[]): OrderingKey => orderingKey(best as Activation, this.#run.state);
    return this.sets.flatMap(({ items }) => {
      const lists = items.map((search) => search.list()).filter(({ length }) => length > 0);
      return lists.sort((a, b) => compareKeys(keyOf(a), keyOf(b))).flat();
    });
  }

  #admit(rule: CompiledRule): RuleSearch {
    const search = this.#spare.pop() ?? new RuleSearch(this.#run, this.#selection, rule);
    search.rule = rule;
    this.#searches[rule.number] = search;
    this.size++;
    (this.sets[rule.ruleset] as Heap<RuleSearch>).push(search);
    return search;
  }

  /** The caller takes it out of its set before another rule is admitted. */
  #dismiss(search: RuleSearch): void {
    this.#searches[search.rule.number] = undefined;
    this.size--;
    this.#spare.push(search);
  }

  /** Among the rules that priority and rank leave tied, the facts decide. */
  #contest(set: Heap<RuleSearch>, first: RuleSearch, best: Activation): Activation {
    const { items } = set;
    const { size } = this;
    let winner: OrderingKey | undefined;
    for (const rival of items) {
      if (rival === first || outranks(first, rival)) continue;
      const activation = rival.best();
      if (activation === undefined) this.#dismiss(rival);
      else {
        const key = orderingKey(activation, this.#run.state);
        winner ??= orderingKey(best, this.#run.state);
        if (compareKeys(key, winner) < 0) winner = key;
      }
    }
    this.#run.budget.spend(items.length);
    if (this.size < size) set.keep(({ rule }) => this.#searches[rule.number] !== undefined);
    return winner?.activation ?? best;
  }
}
