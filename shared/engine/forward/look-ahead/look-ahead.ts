/**
 * Finds the first deadline that is not silent. A deadline is **silent** if it only takes facts out of windows, lets
 * facts expire, ends cooldowns and changes conclusions that are not reported. It reports nothing, fires no action, and
 * starts or stops no timer. So passing silent deadlines one by one gives the same subject as restoring it after them.
 *
 * The deadlines are tried in order, on the subject itself and with its own compiled rules, and then taken back.
 */

import { firstNumbers } from "../../../compiler/adornment.ts";
import type { Frame } from "../../../compiler/expression.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { PonensError } from "../../../core/errors.ts";
import { type Join, windowOf } from "../../match/join.ts";
import { Budget } from "../../memory/budget.ts";
import { GIVEN, HOLDS, NO_WINDOW, REMOTE } from "../../memory/layout.ts";
import type { Row } from "../../memory/rows.ts";
import type { Alarm, Branch, CompiledRule, DeltaRule, Head, Timer } from "../../rules/rule.ts";
import { hasFired, matchOf, tokenHolds, tokensConcerned } from "../../rules/tokens.ts";
import type { Deadlines, Upcoming } from "../../state/deadlines.ts";
import type { SubjectState } from "../../state/subject-state.ts";
import { isPaused } from "../actions/repetition.ts";
import { Run } from "../run.ts";
import { Selection } from "../selection.ts";
import { TupleSearch } from "../tuple-search.ts";
import { type Relevance, relevanceOf } from "./relevance.ts";
import { Trial } from "./trial.ts";

/** The match steps that are counted for each deadline and each fact that moves, besides those of the joins. */
const STEPS_TO_MOVE: number = 2;

/** A search from a changed row, or from the top. */
type Search = { delta: DeltaRule; row: Row };

/**
 * Gives the time of the first deadline that may not be silent, that is not before `until`, or that it has not reached
 * within about `steps` match steps. It gives nothing if all are silent. `watch` is when a test of the clock next changes.
 * The subject must be settled, and have nothing left to fire or to report.
 */
export function lookAhead(state: SubjectState, until: number, watch: number, steps: number): number | undefined {
  const time = new LookAhead(state, steps).find(until, watch);
  return time === Number.POSITIVE_INFINITY ? undefined : time;
}

class LookAhead {
  readonly #steps: number;
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #relevance: Relevance;
  readonly #upcoming: Upcoming;
  readonly #trial: Trial;
  /** It stays true until the deadline that is being tried turns out not to be silent. */
  #silent: boolean = true;
  /** The work of the next round: conclusions to check, rules to search from the top, and searches from one row. */
  readonly #suspects: Set<Row> = new Set();
  readonly #rules: Set<CompiledRule> = new Set();
  readonly #searches: Search[] = [];
  /** What this round has found to be concluded. */
  readonly #concluded: Set<Row> = new Set();
  /** What is judged once the conclusions have settled. */
  readonly #timers: Set<Timer> = new Set();
  readonly #tokens: Set<Row> = new Set();
  readonly #actions: Search[] = [];
  readonly #withdrawn: Row[] = [];
  readonly #findSuspects: TupleSearch;
  readonly #findConclusions: TupleSearch;
  readonly #findWanted: TupleSearch;
  #wanted: Row = 0;

  constructor(state: SubjectState, steps: number) {
    // The limit ends a single search that is too long. Otherwise the steps are counted between deadlines.
    const run = new Run(state, new Budget({ ...state.network.limits, matchSteps: 2 * steps }));
    const { memory } = run;
    this.#steps = steps;
    this.#run = run;
    this.#selection = new Selection(run);
    this.#relevance = relevanceOf(state.network);
    this.#upcoming = (state.deadlines as Deadlines).upcoming();
    this.#findSuspects = new TupleSearch(run, ({ relation, rule }, frame, places) => {
      // On a cycle, another match may rest on the very fact.
      if (rule.recursive) this.#silent = false;
      this.#suspects.add(memory.find(relation, frame, places));
      return false;
    });
    this.#findConclusions = new TupleSearch(run, (head, frame, places) => this.#conclude(head, frame, places));
    this.#findWanted = new TupleSearch(
      run,
      ({ relation }, frame, places) =>
        memory.rows.relation(this.#wanted) === relation &&
        memory.hasKey(this.#wanted, relation.whole.slots, frame, places),
    );
    this.#trial = new Trial(run, this.#selection);
  }

  find(until: number, firstWatch: number): number {
    const { memory, budget } = this.#run;
    let watch = firstWatch;
    let time = memory.clock;
    try {
      while (this.#silent) {
        watch = Math.min(watch, memory.watches?.peek()?.time ?? watch);
        time = Math.min(watch, this.#upcoming.time);
        if (time >= Math.min(watch, until) || budget.steps > this.#steps) break;
        this.#pass(time);
      }
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
    } finally {
      this.#trial.undo();
    }
    return time;
  }

  #pass(time: number): void {
    const { memory, budget } = this.#run;
    memory.clock = Math.max(memory.clock, time);
    while (this.#silent && this.#upcoming.time <= time) {
      budget.spend(STEPS_TO_MOVE);
      const cause = this.#upcoming.take();
      if (typeof cause === "number") this.#age(cause);
      else if (cause !== undefined) this.#ring(cause);
    }
    while (this.#silent && this.#suspects.size + this.#rules.size + this.#searches.length > 0) this.#round();
    this.#silent &&= this.#keepsTimers() && this.#keepsTokens() && !this.#fires();
    while (this.#withdrawn.length > 0) this.#trial.discard(this.#withdrawn.pop() as Row);
  }

  /** The fact leaves a window, or expires. */
  #age(row: Row): void {
    const { rows, clock } = this.#run.memory;
    const { tokens, expires = 0, event, concluded } = rows.relation(row);
    const left = event ? rows.detail(row) : 0;
    if (tokens) this.#silent = false;
    else if (rows.givenAt(row) + expires > clock) {
      this.#move(row, false, left, left);
      this.#upcoming.add(row);
    } else {
      this.#trial.expire(row);
      if (concluded) this.#suspects.add(row);
      else if (!rows.is(row, REMOTE)) this.#move(row, false, left, NO_WINDOW);
    }
  }

  #ring({ successors: { entering, timers } }: Alarm): void {
    for (const delta of entering.invalidates) if (this.#relevance.includes(delta.rule)) this.#invalidate(delta, 0);
    for (const delta of entering.wakes) if (this.#relevance.includes(delta.rule)) this.#wake(delta, 0);
    for (const timer of timers) this.#timers.add(timer);
  }

  #move(row: Row, enters: boolean, first: number, last: number): void {
    const { memory, budget } = this.#run;
    const { rows } = memory;
    if (last === NO_WINDOW && (rows.reported(row) !== 0 || rows.relation(row).internal?.kind === "held")) {
      this.#silent = false;
      return;
    }
    budget.spend(STEPS_TO_MOVE);
    const nodes = this.#trial.nodesOf(row);
    for (let i = 0; i < nodes.size; i++) {
      const { successors } = nodes.at(i);
      if (successors === undefined) continue;
      const { invalidates, wakes } = enters ? successors.entering : successors.leaving;
      budget.spend(invalidates.length + wakes.length);
      for (const delta of invalidates)
        if (this.#selection.admits(delta.rule) && this.#hears(delta, row, enters, first, last))
          this.#invalidate(delta, row);
      for (const delta of wakes) if (this.#hears(delta, row, enters, first, last)) this.#wake(delta, row);
      for (const timer of successors.timers)
        if (enters || this.#relevance.concerns(timer, memory, row)) this.#timers.add(timer);
    }
    this.#trial.move(row, enters, first, last);
  }

  #hears({ rule, window, pattern }: DeltaRule, row: Row, enters: boolean, first: number, last: number): boolean {
    if (window < first || window > last || !this.#relevance.includes(rule)) return false;
    return enters || pattern || this.#relevance.concerns(rule, this.#run.memory, row);
  }

  /** Notes what the change of a row may end. The change must not have happened yet. */
  #invalidate(delta: DeltaRule, row: Row): void {
    const { memory } = this.#run;
    const { rule, branch, bound } = delta;
    if (rule.acts) for (const token of tokensConcerned(memory, delta, row)) this.#tokens.add(token);
    else if (bound.length > 0) this.#findSuspects.search(branch as Branch, delta.from(memory.rows, row));
    else if (rule.recursive) this.#silent = false;
    else this.#rules.add(rule);
  }

  #wake(delta: DeltaRule, row: Row): void {
    if (delta.rule.acts) this.#actions.push({ delta, row });
    else if (delta.bound.length > 0) this.#searches.push({ delta, row });
    else this.#rules.add(delta.rule);
  }

  readonly #open = (rule: CompiledRule): void => {
    if (this.#relevance.includes(rule)) this.#wake(rule.whole as DeltaRule, 0);
  };

  /**
   * Judges the conclusions that are in doubt, and then makes all the changes together. So the rules that read a
   * calculated value see the new one in place of the old, and never both or neither.
   */
  #round(): void {
    const { rows } = this.#run.memory;
    const concluded = this.#concluded;
    for (const rule of this.#rules) this.#review(rule);
    for (const { delta, row } of this.#searches)
      if (this.#selection.passes(delta.rule))
        this.#findConclusions.search(delta.branch as Branch, delta.from(rows, row));
    const lost: Row[] = [];
    for (const row of this.#suspects)
      if (rows.is(row, HOLDS) && !rows.is(row, GIVEN | REMOTE) && !concluded.has(row) && !this.#isDerivable(row))
        lost.push(row);
    this.#rules.clear();
    this.#searches.length = 0;
    if (this.#suspects.size > 0) this.#suspects.clear();
    for (const row of concluded) if (!rows.is(row, HOLDS)) this.#move(row, true, 0, NO_WINDOW);
    if (concluded.size > 0) concluded.clear();
    for (const row of lost) {
      this.#move(row, false, 0, NO_WINDOW);
      this.#withdrawn.push(row);
    }
    this.#selection.openRules(this.#open);
  }

  /** Doubts all that the rule could have concluded, and finds all that it concludes now. */
  #review(rule: CompiledRule): void {
    const { memory } = this.#run;
    for (const { constantSlots, constants } of rule.recursive ? [] : rule.heads)
      for (const row of memory.select(constantSlots, constants, firstNumbers(constants.length)))
        this.#suspects.add(row);
    if (!this.#selection.passes(rule)) return;
    if (rule.ground) for (const head of rule.heads) this.#conclude(head, head.constants, head.relation.whole.slots);
    else for (const branch of rule.branches) this.#findConclusions.search(branch, branch.whole.join);
  }

  /** True if that ends the look-ahead. */
  #conclude({ relation, rule }: Head, frame: Readonly<Frame>, places: readonly number[]): boolean {
    const { memory } = this.#run;
    const row = memory.find(relation, frame, places);
    const isReported = memory.rows.reported(row) !== 0;
    // A default is not reported, and does not keep a reported value.
    if (relation.output && !rule.isInternal && !isReported) this.#silent = false;
    else if (!(rule.isInternal && isReported)) this.#concluded.add(row || this.#trial.create(relation, frame, places));
    return !this.#silent;
  }

  #isDerivable(row: Row): boolean {
    const { memory, network } = this.#run;
    const { rows } = memory;
    this.#wanted = row;
    let mayRecurse = false;
    for (const { rule, branch, rederive } of network.concluders(rows, row)) {
      if ((rule.isInternal && rows.reported(row) !== 0) || !this.#selection.passes(rule)) continue;
      if (rule.recursive) mayRecurse = true;
      else if (rederive === undefined || this.#findWanted.search(branch as Branch, rederive.from(rows, row)))
        return true;
    }
    if (mayRecurse) this.#silent = false;
    return false;
  }

  #keepsTimers(): boolean {
    const { memory } = this.#run;
    if (this.#timers.size === 0) return true;
    for (const { holds, key } of this.#timers)
      if (holds(memory) !== (memory.heldSince?.has(key) ?? false)) return false;
    this.#timers.clear();
    return true;
  }

  /** An instance that has fired and stops holding could fire again, unless it has lost a fact that cannot come back. */
  #keepsTokens(): boolean {
    const { memory, network } = this.#run;
    if (this.#tokens.size === 0) return true;
    for (const token of this.#tokens) {
      const rule = network.ruleOfTokens(memory.rows.relation(token));
      if (!this.#hasLostFact(rule, token) && !(this.#selection.admits(rule) && tokenHolds(memory, rule, token)))
        return false;
    }
    this.#tokens.clear();
    return true;
  }

  #hasLostFact(rule: CompiledRule, token: Row): boolean {
    const { rows } = this.#run.memory;
    const { branch, values } = matchOf(rule, rows, token);
    const isOutside = (row: Row, relation: Relation, within: number | undefined): boolean =>
      relation.event && rule.branches.length === 1 && rows.detail(row) > windowOf(relation, within);
    return branch.patterns.some(({ relation, within }, i) => {
      const row = values[i] as Row;
      return !relation.concluded && (!rows.is(row, HOLDS) || isOutside(row, relation, within));
    });
  }

  /** Whether some instance of an action rule may fire. */
  #fires(): boolean {
    const { memory, state } = this.#run;
    const searchFires = (branch: Branch, join: Join): boolean =>
      join.run(memory, ({ frame, head }) => {
        const match = { branch, values: branch.tokenSlots.map((_, slot) => frame[head[slot] as number]) };
        return !hasFired(memory, match) && !isPaused(match, state);
      });
    for (let search = this.#actions.pop(); search !== undefined; search = this.#actions.pop()) {
      const { delta, row } = search;
      const { rule, branch, bound } = delta;
      if (state.isCooling(rule) || !this.#selection.passes(rule)) continue;
      const fires =
        bound.length > 0
          ? searchFires(branch as Branch, delta.from(memory.rows, row))
          : rule.branches.some((one) => searchFires(one, one.whole.join));
      if (fires) return true;
    }
    return false;
  }
}
