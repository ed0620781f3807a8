/**
 * Tests of the clock change by deadlines. Each time that one is evaluated it notes its next change as a watch. When a
 * watch is due, its search is treated as if a fact had changed.
 */

import type { Row } from "../memory/rows.ts";
import type { Watch } from "../memory/watches.ts";
import { type CompiledRule, DeltaRule, type Timer } from "../rules/rule.ts";
import { fromPattern } from "../rules/searches.ts";
import type { Propagation } from "./propagation.ts";
import type { Run } from "./run.ts";
import type { Selection } from "./selection.ts";
import { TupleSearch } from "./tuple-search.ts";

type Search = Pick<Watch, "target" | "row">;

export class ClockTests {
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #propagation: Propagation;
  /** Goes through the matches and their conclusions, only so that their tests are evaluated. */
  readonly #idle: TupleSearch;

  constructor(run: Run, selection: Selection, propagation: Propagation) {
    this.#run = run;
    this.#selection = selection;
    this.#propagation = propagation;
    this.#idle = new TupleSearch(run, () => false);
  }

  /** The time of the first watch. If that is no later than `limit`, the watch is sure to be up to date. */
  next(limit: number): number | undefined {
    const { watches } = this.#run.memory;
    if (watches === undefined || !this.#run.state.timed) return undefined;
    for (let watch = watches.peek(); watch !== undefined; watch = watches.peek()) {
      if (watch.time > limit || watch.version === watches.version) return watch.time;
      watches.pop();
      this.#evaluate(watch.target, watch.row);
    }
    return undefined;
  }

  /** An action rule is searched only when it may fire, so after a restore nothing has noted its changes yet. */
  watchActionRules(): void {
    for (const rule of this.#rules()) if (rule.acts) this.watch(rule);
  }

  watch({ whole }: CompiledRule): void {
    this.#evaluate(whole as DeltaRule, 0);
  }

  /** Moves the clock, and has the rules whose tests change by that hear of it. The first time of all may change any. */
  moveClock(time: number): void {
    const { state, memory, network } = this.#run;
    const upTo = state.timed ? time : Number.POSITIVE_INFINITY;
    const due: Search[] = memory.watches?.takeUpTo(upTo) ?? [];
    if (!state.timed) {
      for (const { whole } of this.#rules()) due.push({ target: whole as DeltaRule, row: 0 });
      for (const target of network.timers.values()) due.push({ target, row: 0 });
    }
    // The matches that end are found while they still hold. That notes the same watches once more.
    for (const { target, row } of due) if (target instanceof DeltaRule) this.#propagation.invalidateFrom(target, row);
    memory.watches?.takeUpTo(upTo);
    state.moveClock(time);
    for (const { target, row } of due) {
      if (target instanceof DeltaRule) {
        this.#propagation.wakeFrom(target, row);
        state.former?.forgetFor(target.rule);
      } else this.#propagation.timers.add(target as Timer);
    }
  }

  /** The time for the next firing of a token's instance has come. */
  wakeInstance(token: Row): void {
    const { memory, network } = this.#run;
    const { rows } = memory;
    for (const branch of network.ruleOfTokens(rows.relation(token)).branches) {
      if (branch.signature !== rows.value(token, 0)) continue;
      const first = branch.patterns.length === 0 ? 0 : (rows.value(token, branch.tokenSlots[0] as number) as Row);
      this.#propagation.wakeFrom(first === 0 ? branch.whole : fromPattern(network.joins, branch, 0), first);
    }
  }

  #rules(): CompiledRule[] {
    const { network } = this.#run;
    return (network.compiled.clockRules ?? []).map((index) => network.rule(index));
  }

  #evaluate(target: object, row: Row): void {
    const { memory } = this.#run;
    if (!(target instanceof DeltaRule)) return void (target as Timer).holds(memory);
    const { rule, branch, bound } = target;
    if (!this.#selection.admits(rule) || rule.test?.(memory) === false) return;
    if (branch !== undefined && bound.length > 0) this.#idle.search(branch, target.from(memory.rows, row));
    else for (const one of rule.branches) this.#idle.search(one, one.whole.join);
  }
}
