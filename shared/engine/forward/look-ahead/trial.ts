import type { Frame } from "../../../compiler/expression.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { List } from "../../../core/lists.ts";
import type { AlphaNode } from "../../match/alpha-network.ts";
import type { Budget } from "../../memory/budget.ts";
import { GIVEN, HOLDS, NO_WINDOW } from "../../memory/layout.ts";
import type { Row } from "../../memory/rows.ts";
import type { Watches } from "../../memory/watches.ts";
import type { Successors } from "../../rules/rule.ts";
import type { Run } from "../run.ts";
import type { Selection } from "../selection.ts";

/**
 * Changes to a subject that are taken back at a cost in proportion to their number. The trail cannot do that, since it
 * restores only what is saved. Here none of the subject's rows is deleted: it only stops holding, so its indexes and its
 * justification stay as they are. The literals and the aggregates follow each change, in both directions.
 */
export class Trial {
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #nodes: List<AlphaNode<Successors>> = new List();
  readonly #before: { clock: number; lastId: number; budget: Budget; watches: Watches | undefined };
  /** The changes of the subject's own rows, each as the arguments of `#move`. `enters` is 1 or 0. */
  readonly #moves: number[] = [];
  readonly #expired: Row[] = [];
  readonly #created: Set<Row> = new Set();

  constructor(run: Run, selection: Selection) {
    const { memory } = run;
    this.#run = run;
    this.#selection = selection;
    this.#before = { clock: memory.clock, lastId: memory.rows.lastId, budget: memory.budget, watches: memory.watches };
    memory.budget = run.budget;
    memory.watches = undefined;
  }

  /** The alpha nodes that a row passes. The list lasts until the next call of any method. */
  nodesOf(row: Row): List<AlphaNode<Successors>> {
    this.#run.network.alpha.match(this.#run.memory.rows, row, this.#nodes);
    return this.#nodes;
  }

  /** The row does not hold yet. */
  create(relation: Relation, frame: Readonly<Frame>, places: readonly number[]): Row {
    const row = this.#run.memory.insert(relation, frame, places, 0);
    this.#created.add(row);
    return row;
  }

  /** Ends a fact's being given. It still holds. */
  expire(row: Row): void {
    this.#run.memory.rows.flag(row, GIVEN, false);
    this.#expired.push(row);
  }

  /** The row enters or leaves the windows from `first` to `last`. With `NO_WINDOW` it starts or stops holding. */
  move(row: Row, enters: boolean, first: number, last: number): void {
    if (this.#run.memory.rows.id(row) <= this.#before.lastId) this.#moves.push(row, Number(enters), first, last);
    this.#move(row, enters, first, last);
  }

  /** Deletes the row if the trial created it and it does not hold, so that searches need not pass over it. */
  discard(row: Row): void {
    const { memory } = this.#run;
    if (memory.rows.is(row, HOLDS) || !this.#created.delete(row)) return;
    memory.delete(row);
    memory.rows.recycle();
  }

  undo(): void {
    const { memory } = this.#run;
    const { rows } = memory;
    const moves = this.#moves;
    for (const row of this.#created) {
      if (rows.is(row, HOLDS)) this.#move(row, false, 0, NO_WINDOW);
      this.discard(row);
    }
    for (let at = moves.length - 4; at >= 0; at -= 4)
      this.#move(moves[at] as Row, moves[at + 1] === 0, moves[at + 2] as number, moves[at + 3] as number);
    for (const row of this.#expired) rows.flag(row, GIVEN, true);
    ({ clock: memory.clock, lastId: rows.lastId, budget: memory.budget, watches: memory.watches } = this.#before);
  }

  #move(row: Row, enters: boolean, first: number, last: number): void {
    const { rows } = this.#run.memory;
    const nodes = this.nodesOf(row);
    if (!enters) this.#aggregate(row, -1, first, last);
    if (last === NO_WINDOW) rows.flag(row, HOLDS, enters);
    else rows.setDetail(row, enters ? first : last + 1);
    if (enters) this.#aggregate(row, 1, first, last);
    for (let i = 0; i < nodes.size && last === NO_WINDOW; i++) {
      const { literal } = nodes.at(i);
      if (literal >= 0 && enters) this.#selection.rise(literal);
      else if (literal >= 0) this.#selection.fall(literal);
    }
  }

  /** It never throws, so that a move is never half made. Accumulators that have missed a change are built again. */
  #aggregate(row: Row, change: 1 | -1, first: number, last: number): void {
    const { memory, budget } = this.#run;
    const nodes = this.#nodes;
    budget.waived = true;
    try {
      for (let i = 0; i < nodes.size; i++)
        for (const aggregate of nodes.at(i).successors?.aggregates ?? [])
          if (aggregate.window >= first && aggregate.window <= last) aggregate.update(memory, row, change);
    } catch {
      memory.groups = undefined;
    }
    budget.waived = false;
  }
}
