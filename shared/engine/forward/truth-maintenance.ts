import { firstNumbers } from "../../compiler/adornment.ts";
import { plain } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import { GIVEN, HOLDS, REMOTE, SUSPECT } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { Branch, CompiledRule, Head } from "../rules/rule.ts";
import type { Firings } from "./firing.ts";
import type { Propagation } from "./propagation.ts";
import type { Report } from "./report.ts";
import type { RuleQueues } from "./rule-queues.ts";
import type { Run } from "./run.ts";
import type { Selection } from "./selection.ts";
import { TupleSearch } from "./tuple-search.ts";

/** After this many searches for single facts that a rule calculates, one search from the top is the cheaper. */
const MAX_INEXACT: number = 16;

/**
 * Delete and rederive, with one justification for each fact. When that fails, a rule on no cycle may take over at once.
 * Otherwise the fact is overdeleted with all that rests on it, and only then may recursive rules derive it again. So
 * facts that only support one another go.
 */
export class TruthMaintenance {
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #queues: RuleQueues;
  readonly #propagation: Propagation;
  readonly #report: Report;
  readonly #firings: Firings;
  /** Justifies `#wanted` by the first match that concludes it. */
  readonly #rederive: TupleSearch;
  /** Justifies each suspect row that a match concludes. */
  readonly #confirm: TupleSearch;
  /** Stops at a second value for an attribute. */
  readonly #recompute: TupleSearch;
  #wanted: Row = 0;
  #value: Value | undefined = undefined;

  constructor(
    run: Run,
    selection: Selection,
    queues: RuleQueues,
    propagation: Propagation,
    report: Report,
    firings: Firings,
  ) {
    this.#run = run;
    this.#selection = selection;
    this.#queues = queues;
    this.#propagation = propagation;
    this.#report = report;
    this.#firings = firings;
    this.#rederive = new TupleSearch(run, (head, frame, places) => {
      const row = this.#wanted;
      const found =
        run.memory.rows.relation(row) === head.relation &&
        run.memory.hasKey(row, head.relation.whole.slots, frame, places);
      if (found) this.#rederive.justify(row, head);
      return found;
    });
    this.#confirm = new TupleSearch(run, (head, frame, places) => {
      const { memory, network } = run;
      const row = memory.find(head.relation, frame, places);
      if (memory.rows.is(row, SUSPECT) && network.heads[memory.rows.support(row)]?.rule === head.rule)
        this.#confirm.justify(row, head);
      return false;
    });
    this.#recompute = new TupleSearch(run, (_, frame, places) => {
      const value = plain(frame[places[0] as number]);
      this.#value ??= value;
      return value !== this.#value;
    });
  }

  resolve(suspect: Row | CompiledRule): void {
    const { memory, budget } = this.#run;
    budget.spend(4);
    if (typeof suspect === "number") {
      if (memory.rows.is(suspect, SUSPECT)) this.#replaceJustification(suspect, undefined);
    } else if (!suspect.recomputed) this.#review(suspect);
    else if (!this.#recomputeInPlace(suspect)) {
      this.#review(suspect);
      if (this.#selection.admits(suspect)) this.#queues.open(suspect);
    }
  }

  /** Checks all the facts that a rule justifies. On a cycle a match may rest on the very fact, so none is trusted. */
  #review(rule: CompiledRule): void {
    const { memory, network } = this.#run;
    const { rows, slots } = memory;
    const only = slots.get(rule.slot);
    const candidates =
      only > 0
        ? [only]
        : rule.heads.flatMap((head) =>
            memory.select(head.constantSlots, head.constants, firstNumbers(head.constants.length)),
          );
    const suspects = candidates.filter((row) => rows.id(row) !== 0 && network.heads[rows.support(row)]?.rule === rule);
    slots.set(rule.slot, 0);
    for (const row of suspects) rows.flag(row, SUSPECT, true);
    if (suspects.length > 0 && !rule.recursive && this.#selection.passes(rule))
      for (const branch of rule.branches) this.#confirm.search(branch, branch.whole.join);
    for (const row of suspects)
      if (rows.is(row, SUSPECT)) this.#replaceJustification(row, rule.recursive ? undefined : rule);
  }

  /** For an attribute whose only value is from this rule. Says whether the rule has one value again, and that is settled. */
  #recomputeInPlace(rule: CompiledRule): boolean {
    const { memory, network, observer } = this.#run;
    const { rows } = memory;
    const head = rule.heads[0] as Head;
    const branch = head.branch as Branch;
    const row = memory.slots.get(head.relation.id);
    // An observer must be able to stop the run between the withdrawal and the firing.
    if (row <= 0 || rows.support(row) !== head.number || !rows.is(row, HOLDS) || observer !== undefined) return false;
    this.#value = undefined;
    if (!this.#selection.passes(rule) || this.#recompute.search(branch, branch.whole.join)) return false;
    const value = this.#value as Value | undefined;
    if (value === rows.value(row, 0)) return true;
    if (value === undefined || rows.is(row, GIVEN | REMOTE)) return false;
    for (const other of network.concluders(rows, row))
      if (other !== head && this.#selection.admits(other.rule)) return false;
    this.#firings.begin(rule);
    this.#report.retract(row);
    this.#propagation.replace(row, value, this.#firings.nextTag());
    this.#report.touch(row);
    return true;
  }

  /** `refuted` is a rule that is known not to conclude the fact. */
  #replaceJustification(row: Row, refuted: CompiledRule | undefined): void {
    const {
      memory: { rows },
      network,
      budget,
    } = this.#run;
    const heads = network.concluders(rows, row);
    const holds = rows.is(row, HOLDS);
    // A default waits for its turn, since a written rule may yet conclude the same value.
    const mayTakeOver = ({ rule, exact, relation }: Head): boolean =>
      holds && exact && !rule.recursive && (relation.default === undefined || !rule.isInternal);
    const old = network.heads[rows.support(row)] as Head;
    rows.justify(row, 0, 0);
    if (old.rule !== refuted && mayTakeOver(old) && this.#takeOver(old, row)) return;
    budget.spend(heads.length);
    for (const head of heads)
      if (head !== old && head.rule !== refuted && mayTakeOver(head) && this.#takeOver(head, row)) return;
    for (const head of heads)
      if (head.rule !== refuted && !mayTakeOver(head) && this.#selection.admits(head.rule)) this.#retry(head, row);
    if (holds) this.#propagation.release(row);
    else this.#propagation.overdelete(row);
  }

  #takeOver({ rule, number, branch, rederive }: Head, row: Row): boolean {
    const { rows } = this.#run.memory;
    if (!this.#selection.passes(rule)) return false;
    this.#wanted = row;
    if (rederive !== undefined) return this.#rederive.search(branch as Branch, rederive.from(rows, row));
    rows.justify(row, number, 0);
    return true;
  }

  /** Has a rule try, in its turn, to conclude the fact again. */
  #retry({ rule, rederive, exact }: Head, row: Row): void {
    const narrow = exact || this.#queues.workOf(rule).inexact++ < MAX_INEXACT;
    this.#queues.open(rule, narrow ? rederive : undefined, row);
  }
}
