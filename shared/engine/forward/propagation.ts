import { List } from "../../core/lists.ts";
import type { Value } from "../../core/value.ts";
import type { AlphaNode } from "../match/alpha-network.ts";
import { GIVEN, HOLDS, NO_WINDOW, REMOTE } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { DeltaRule, Successors, Timer } from "../rules/rule.ts";
import type { Binding } from "../state/subject-state.ts";
import type { Report } from "./report.ts";
import type { RuleQueues } from "./rule-queues.ts";
import type { Run } from "./run.ts";
import type { Selection } from "./selection.ts";
import type { Suspects } from "./suspects.ts";

type Nodes = List<AlphaNode<Successors>>;

/**
 * Carries each fact that enters or leaves through the alpha network. As in TREAT, no partial matches are kept. First
 * the matches that the change may end are found, in the memory as it was. Then the change is made, and the rules that
 * may have new matches are woken.
 */
export class Propagation {
  /** Conclusions that have stopped holding. They are deleted when the settling ends, unless they are rederived. */
  readonly overdeleted: List<Row> = new List();
  /** How many of those were concluded at other subjects. */
  overdeletedRemote: number = 0;
  /** The timers whose condition may have changed. */
  readonly timers: Set<Timer> = new Set();
  /** The bindings that may have started or stopped holding. */
  readonly bindings: Binding[] = [];
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #queues: RuleQueues;
  readonly #suspects: Suspects;
  readonly #report: Report;
  readonly #entered: Nodes = new List();
  readonly #left: Nodes = new List();

  constructor(run: Run, selection: Selection, queues: RuleQueues, suspects: Suspects, report: Report) {
    this.#run = run;
    this.#selection = selection;
    this.#queues = queues;
    this.#suspects = suspects;
    this.#report = report;
  }

  enter(row: Row): void {
    const { memory, network } = this.#run;
    const { rows } = memory;
    const nodes = this.#entered;
    network.alpha.match(rows, row, nodes);
    const relation = rows.relation(row);
    const left = relation.event ? rows.detail(row) : 0;
    if (relation.internal !== undefined) this.#noteBinding(row);
    if (nodes.size > 0) this.#before(nodes, true, row, left, NO_WINDOW);
    rows.flag(row, HOLDS, true);
    if (nodes.size > 0) this.#after(nodes, true, row, left, NO_WINDOW);
  }

  /** An attribute's only value gives way to another, in place. A literal that both satisfy is not disturbed. */
  replace(row: Row, value: Value, tag: number): void {
    const {
      memory: { rows },
      network,
      state,
    } = this.#run;
    const entered = this.#entered;
    const left = this.#left;
    const node = network.alpha.compare(rows.relation(row), rows.value(row, 0), value, left, entered);
    const all = state.started ? node?.successors : undefined;
    if (all !== undefined && all.entering.invalidates.length > 0)
      this.#invalidate(all.entering.invalidates, row, 0, NO_WINDOW);
    if (all !== undefined && all.leaving.invalidates.length > 0)
      this.#invalidate(all.leaving.invalidates, row, 0, NO_WINDOW);
    if (entered.size > 0) this.#before(entered, true, row, 0, NO_WINDOW);
    if (left.size > 0) this.#before(left, false, row, 0, NO_WINDOW);
    rows.rewrite(row, value, tag);
    if (entered.size > 0) this.#after(entered, true, row, 0, NO_WINDOW);
    if (left.size > 0) this.#after(left, false, row, 0, NO_WINDOW);
    if (all === undefined) return;
    this.#wake(all, all.entering.wakes, row, 0, NO_WINDOW);
    if (all.leaving.wakes.length > 0) this.#wake(all, all.leaving.wakes, row, 0, NO_WINDOW);
  }

  /** One of the reasons for a fact has gone. It leaves if that was the last. */
  release(row: Row): void {
    const {
      memory: { rows },
      network,
    } = this.#run;
    if (rows.is(row, GIVEN | REMOTE)) return;
    const head = network.heads[rows.support(row)];
    // While the fact was given, a recursive justification was free to rest on the fact itself.
    if (head?.rule.recursive) this.#suspects.add(row, head.rule);
    if (head !== undefined) return;
    const { event, concluded, internal } = rows.relation(row);
    if (internal !== undefined) this.#noteBinding(row);
    this.#leave(row, event ? rows.detail(row) : 0, NO_WINDOW);
    this.#report.retract(row);
    if (concluded) this.overdelete(row);
    else this.delete(row);
  }

  /** The event leaves the shortest window that it is still in. */
  leaveWindow(row: Row): void {
    const left = this.#run.memory.rows.detail(row);
    this.#leave(row, left, left);
  }

  overdelete(row: Row): void {
    this.overdeleted.push(row);
    if (this.#run.memory.rows.relation(row).remote !== undefined) this.overdeletedRemote++;
  }

  /** For a row that does not hold. */
  delete(row: Row): void {
    const { memory, observer, state } = this.#run;
    state.marks?.delete(row);
    observer?.changed("remove", memory.rows, row);
    this.#report.forget(row);
    memory.delete(row);
  }

  /**
   * Tells the successors of an alarm that it has rung. The clock has moved already, so a fact that expired at this same
   * time could not find the matches that the alarm ends. That is why a rule hears of it even if its premises now fail.
   */
  signal(successors: Successors): void {
    if (!this.#run.state.started) return;
    this.#run.budget.spend(successors.entering.invalidates.length);
    for (const delta of successors.entering.invalidates) this.#suspect(delta, 0);
    this.#wake(successors, successors.entering.wakes, 0, 0, NO_WINDOW);
  }

  /** The clock is about to end some matches of this search, from the row or, if that is 0, from the top. */
  invalidateFrom(delta: DeltaRule, row: Row): void {
    if (this.#selection.admits(delta.rule)) this.#suspect(delta, row);
  }

  /** The clock may have brought new matches of this search. */
  wakeFrom(delta: DeltaRule, row: Row): void {
    if (!delta.rule.recomputed || !this.#suspects.hasRule(delta.rule)) this.#queues.wake(delta, row);
  }

  #noteBinding(row: Row): void {
    const { rows } = this.#run.memory;
    const held = rows.relation(row);
    if (held.companions?.since !== undefined) this.bindings.push({ held, values: rows.valuesOf(row) });
  }

  /** The row leaves the windows from `first` to `last`. With `NO_WINDOW` it stops holding. */
  #leave(row: Row, first: number, last: number): void {
    const { memory, network } = this.#run;
    const nodes = this.#left;
    network.alpha.match(memory.rows, row, nodes);
    this.#before(nodes, false, row, first, last);
    if (memory.groups !== undefined) this.#aggregate(nodes, -1, row, first, last);
    if (last === NO_WINDOW) memory.rows.flag(row, HOLDS, false);
    else memory.rows.setDetail(row, last + 1);
    this.#after(nodes, false, row, first, last);
  }

  /** Finds the matches that may end, while the memory is as it was. */
  #before(nodes: Nodes, enters: boolean, row: Row, first: number, last: number): void {
    if (!this.#run.state.started) return;
    for (let i = 0; i < nodes.size; i++) {
      const { successors } = nodes.at(i);
      if (successors === undefined) continue;
      const { invalidates } = enters ? successors.entering : successors.leaving;
      if (invalidates.length > 0) this.#invalidate(invalidates, row, first, last);
    }
  }

  /** Counts the literals, and wakes the rules that may have new matches. */
  #after(nodes: Nodes, enters: boolean, row: Row, first: number, last: number): void {
    const run = this.#run;
    for (let i = 0; i < nodes.size; i++) {
      const { literal, successors } = nodes.at(i);
      if (literal >= 0 && enters) this.#selection.rise(literal);
      else if (literal >= 0 && last === NO_WINDOW) this.#selection.fall(literal);
      if (successors === undefined || !run.state.started) continue;
      const { wakes } = enters ? successors.entering : successors.leaving;
      if (wakes.length + successors.timers.length > 0) this.#wake(successors, wakes, row, first, last);
    }
    if (enters && run.memory.groups !== undefined) this.#aggregate(nodes, 1, row, first, last);
  }

  #aggregate(nodes: Nodes, change: 1 | -1, row: Row, first: number, last: number): void {
    for (let i = 0; i < nodes.size; i++) {
      const { successors } = nodes.at(i);
      if (successors === undefined) continue;
      for (const aggregate of successors.aggregates)
        if (aggregate.window >= first && aggregate.window <= last) aggregate.update(this.#run.memory, row, change);
    }
  }

  #invalidate(deltas: readonly DeltaRule[], row: Row, first: number, last: number): void {
    this.#run.budget.spend(deltas.length);
    for (let i = 0; i < deltas.length; i++) {
      const delta = deltas[i] as DeltaRule;
      // A rule whose premises fail was invalidated when the first of them stopped holding.
      if (delta.window >= first && delta.window <= last && this.#selection.admits(delta.rule))
        this.#suspect(delta, row);
    }
  }

  #suspect(delta: DeltaRule, row: Row): void {
    if (delta.rule.acts) this.#queues.conflicts.invalidate(delta, row);
    else this.#suspects.invalidate(delta, row);
  }

  #wake({ timers }: Successors, deltas: readonly DeltaRule[], row: Row, first: number, last: number): void {
    this.#run.budget.spend(deltas.length + timers.length);
    for (let i = 0; i < timers.length; i++) this.timers.add(timers[i] as Timer);
    for (let i = 0; i < deltas.length; i++) {
      const delta = deltas[i] as DeltaRule;
      if (delta.window < first || delta.window > last) continue;
      // Recomputing a rule also finds its new matches.
      if (!delta.rule.recomputed || !this.#suspects.hasRule(delta.rule)) this.#queues.wake(delta, row);
    }
  }
}
