import type { Relation } from "../../../compiler/relation.ts";
import { List, NumberSet } from "../../../core/lists.ts";
import { HOLDS, SUSPECT } from "../../memory/layout.ts";
import type { Row } from "../../memory/rows.ts";
import type { CompiledRule, DeltaRule } from "../../rules/rule.ts";
import { addToken, type Match, matchOf, tokenHolds, tokensConcerned } from "../../rules/tokens.ts";
import { describe } from "../../versions/suspended-firings.ts";
import type { Run } from "../run.ts";
import type { Selection } from "../selection.ts";

/** Forgets each token whose instance has stopped holding, so that the instance may fire again if it comes back. */
export class Refraction {
  readonly #run: Run;
  readonly #selection: Selection;
  /** The tokens to check once conclusions have settled. A rule is listed when all its tokens are. */
  readonly #suspects: List<Row | CompiledRule> = new List();
  readonly #rules: NumberSet = new NumberSet();

  constructor(run: Run, selection: Selection) {
    this.#run = run;
    this.#selection = selection;
  }

  /** Counts an instance as fired if it holds after the next settling. Most instances end themselves. */
  addUnverified(match: Match, at: number | undefined): void {
    this.#suspect(addToken(this.#run.memory, match, false, at));
  }

  /** Marks the tokens that a change of this row may end. */
  invalidate(delta: DeltaRule, row: Row): void {
    const { memory } = this.#run;
    const { rule, branch, bound } = delta;
    if (memory.slots.get(rule.slot) === 0 || this.#rules.has(rule.number)) return;
    if (branch === undefined || bound.length === 0) {
      this.#rules.add(rule.number);
      this.#suspects.push(rule);
      return;
    }
    for (const token of tokensConcerned(memory, delta, row)) this.#suspect(token);
  }

  review(): void {
    const { memory, network } = this.#run;
    for (let i = 0; i < this.#suspects.size; i++) {
      const suspect = this.#suspects.at(i);
      if (typeof suspect === "number") this.#check(network.ruleOfTokens(memory.rows.relation(suspect)), suspect);
      else {
        this.#rules.delete(suspect.number);
        for (const token of memory.rowsOf(suspect.tokens as Relation)) this.#suspect(token);
      }
    }
    this.#suspects.clear();
  }

  #suspect(token: Row): void {
    const { rows } = this.#run.memory;
    if (token === 0 || rows.is(token, SUSPECT)) return;
    rows.flag(token, SUSPECT, true);
    this.#suspects.push(token);
  }

  #check(rule: CompiledRule, token: Row): void {
    const { memory, state } = this.#run;
    const { rows } = memory;
    if (this.#selection.admits(rule) && tokenHolds(memory, rule, token)) {
      rows.flag(token, SUSPECT, false);
      rows.flag(token, HOLDS, true);
      return;
    }
    if (state.followsMove && rows.is(token, HOLDS))
      state.suspended?.add(rule.name, describe(matchOf(rule, rows, token), rows), memory.clock);
    memory.delete(token);
  }
}
