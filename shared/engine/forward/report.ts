/** Gathers what one run changed, net, into a `Change`. */

import { cached } from "../../core/cached.ts";
import type { Fact } from "../../core/facts.ts";
import { List } from "../../core/lists.ts";
import { formatTime } from "../../core/time.ts";
import { HOLDS } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { Announced, PendingRetraction, Retraction, SubjectState } from "../state/subject-state.ts";
import type { Change, DerivedFact, Emitted, Sent, Support } from "../types.ts";
import type { Run } from "./run.ts";

/** One event for each subject whose support from this one changes. */
export function supportEvents(
  state: SubjectState,
  added: readonly Announced[],
  withdrawn: readonly Announced[],
): Sent[] {
  const events = new Map<string, { support: Support; rules: Set<string> }>();
  const supportFor = ({ to = "", rule }: Announced): Support => {
    const event = cached(events, to, () => ({
      support: { from: state.memory.subject, add: [], withdraw: [] },
      rules: new Set<string>(),
    }));
    event.rules.add(rule);
    return event.support;
  };
  for (const one of withdrawn) supportFor(one).withdraw.push(one.fact);
  for (const one of added) supportFor(one).add.push({ ...one.fact, rule: one.rule });
  return Array.from(events, ([to, { support, rules }]) => ({
    to,
    event: { ...timeOf(state), support },
    rules: [...rules],
  }));
}

function timeOf({ timed, memory }: SubjectState): { at?: string } {
  return timed ? { at: formatTime(memory.clock) } : {};
}

function keyOf({ relation, values }: Retraction): string {
  return JSON.stringify([relation.id, values]);
}

export class Report {
  readonly #run: Run;
  /** The rows that may have to be reported as added, each followed by its id. */
  readonly #touched: List<number> = new List();
  readonly #retractions: List<Retraction> = new List();
  #emitted: Emitted[] = [];
  #sent: Sent[] = [];
  /** Rows with a greater id came with this run. */
  #lastId: number = 0;

  constructor(run: Run) {
    this.#run = run;
  }

  begin(): void {
    this.#lastId = this.#run.memory.rows.lastId;
  }

  touch(row: Row): void {
    const { rows } = this.#run.memory;
    if (!rows.relation(row).output && rows.reported(row) === 0) return;
    this.#touched.push(row);
    this.#touched.push(rows.id(row));
  }

  /** The fact has stopped holding, or an action has taken it away. If the same fact holds at the end, nothing is reported. */
  retract(row: Row, byAction: boolean = false): void {
    const { rows } = this.#run.memory;
    const reported = rows.reported(row);
    const relation = rows.relation(row);
    if (byAction ? reported !== 0 || !relation.output || rows.id(row) > this.#lastId : reported === 0) return;
    this.#retractions.push({ relation, values: rows.valuesOf(row), reported });
    if (reported !== 0) rows.setReported(row, 0);
  }

  /** The row is about to be deleted. A long run makes and deletes very many, so the last one is not kept listed. */
  forget(row: Row): void {
    this.retract(row);
    const touched = this.#touched;
    if (touched.size > 0 && touched.at(touched.size - 2) === row) touched.size -= 2;
  }

  /** Whether the next change will add or remove something, whatever its cause. */
  get hasNews(): boolean {
    const { memory, state } = this.#run;
    const { rows } = memory;
    for (let i = 0; i < this.#touched.size; i += 2) {
      const row = this.#touched.at(i);
      if (rows.id(row) !== this.#touched.at(i + 1)) continue;
      const isOutput = rows.relation(row).output && rows.is(row, HOLDS);
      if (rows.reported(row) === 0 ? isOutput && this.#ruleOf(row) !== 0 : !isOutput) return true;
    }
    return this.#retractions.size + state.pendingRetractions.length > 0;
  }

  emit(emitted: Emitted): void {
    this.#emitted.push(emitted);
    this.#run.observer?.trace?.({ kind: "emit", emitted });
  }

  send(to: string, fact: Fact, rule: string): void {
    this.#sent.push({ to, event: { ...timeOf(this.#run.state), assert: [fact] }, rules: [rule] });
  }

  /** Moves the facts that have stopped holding, and do not hold again, to the subject's pending retractions. */
  settleRetractions(): void {
    const { memory, state } = this.#run;
    if (this.#retractions.size + state.pendingRetractions.length === 0) return;
    const pending = state.pendingRetractions.filter(({ of }) => of === undefined || !this.#holdsAgain(of));
    let taken: Set<string> | undefined;
    for (let i = 0; i < this.#retractions.size; i++) {
      const of = this.#retractions.at(i);
      const { relation, values, reported } = of;
      if (this.#holdsAgain(of)) continue;
      // While a rule keeps a fact's row, an action may take away what has been withdrawn or taken once already.
      if (reported === 0 && relation.concluded) {
        taken ??= this.#withdrawn(pending);
        if (taken.size === taken.add(keyOf(of)).size) continue;
      }
      const fact = relation.remote?.toFact(values, 1) ?? relation.toFact(values);
      pending.push({ fact, rule: state.nameOf(reported), to: relation.remote && (values[0] as string), of });
    }
    this.#retractions.clear();
    memory.trail.assign(state, "pendingRetractions", pending);
  }

  /** The keys of the reported facts that are about to be listed as removed. */
  #withdrawn(pending: readonly PendingRetraction[]): Set<string> {
    const all = [...pending.flatMap(({ of }) => of ?? []), ...this.#retractions.items.slice(0, this.#retractions.size)];
    return new Set(all.filter(({ reported }) => reported !== 0).map(keyOf));
  }

  /** If it does, its new row counts as reported. */
  #holdsAgain({ relation, values, reported }: Retraction): boolean {
    const { memory } = this.#run;
    const row = relation.event || !relation.output ? 0 : memory.find(relation, values);
    if (!memory.rows.is(row, HOLDS)) return false;
    if (memory.rows.reported(row) === 0) memory.rows.setReported(row, reported);
    return true;
  }

  close(id: string | null): Change {
    const { memory, state, stats } = this.#run;
    const at = formatTime(memory.clock);
    const change: Change = {
      subject: memory.subject,
      id,
      at,
      added: [],
      removed: [],
      emitted: this.#emitted,
      sent: this.#sent,
      stats,
    };
    this.#emitted = [];
    this.#sent = [];
    this.settleRetractions();
    const supported = this.#touched.size === 0 ? undefined : this.#listAdded(change.added);
    // A restored subject may have reported what this version does not output.
    if (this.#retractions.size > 0) this.settleRetractions();
    const gone = state.pendingRetractions;
    if (gone.length === 0 && supported === undefined) return change;
    memory.trail.assign(state, "pendingRetractions", []);
    for (const { fact, to } of gone) if (to === undefined) change.removed.push(fact);
    if (supported === undefined && change.removed.length === gone.length) return change;
    const withdrawn = gone.filter(({ to }) => to !== undefined);
    change.sent = change.sent.concat(supportEvents(state, supported ?? [], withdrawn));
    return change;
  }

  /** Gives what has been concluded at other subjects, if anything has. */
  #listAdded(added: DerivedFact[]): Announced[] | undefined {
    const {
      memory: { rows },
      state,
    } = this.#run;
    let supported: Announced[] | undefined;
    for (let i = 0; i < this.#touched.size; i += 2) {
      const row = this.#touched.at(i);
      if (rows.id(row) !== this.#touched.at(i + 1)) continue;
      const relation = rows.relation(row);
      if (!relation.output || !rows.is(row, HOLDS)) this.retract(row);
      const number = relation.output && rows.is(row, HOLDS) && rows.reported(row) === 0 ? this.#ruleOf(row) : 0;
      if (number === 0) continue;
      rows.setReported(row, number);
      const rule = state.nameOf(number);
      if (relation.attribute) added.push({ attribute: relation.name, value: rows.value(row, 0), rule });
      else if (relation.remote === undefined)
        added.push({ fact: relation.name, slots: relation.toSlots(rows.values, rows.start(row)), rule });
      else {
        supported ??= [];
        supported.push(state.announce(row, rule));
      }
    }
    this.#touched.clear();
    return supported;
  }

  /** The number for the rule by which a fact holds, or 0 if only an event gave it, or it is a default. */
  #ruleOf(row: Row): number {
    const { memory, state, network } = this.#run;
    const head = network.heads[memory.rows.support(row)];
    if (head !== undefined && !head.rule.isInternal) return head.rule.index + 1;
    const name = memory.rows.maker(row)?.rule ?? memory.firstSupporter(row)?.[1];
    return name === undefined ? 0 : state.numberOf(name);
  }
}
