/** Gathers what one run changed, net, into a `Change`. */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import type { Fact } from "../../core/facts.ts";
import { List } from "../../core/lists.ts";
import { formatTime } from "../../core/time.ts";
import type { Value } from "../../core/value.ts";
import { HOLDS } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { Announced, SubjectState } from "../state/subject-state.ts";
import type { Change, DerivedFact, Emitted, Sent, Support } from "../types.ts";
import type { Run } from "./run.ts";

/** A fact that has stopped holding. `reported` is 0 for one that an event gave and an action took away. */
type Retraction = { relation: Relation; values: Value[]; reported: number };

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

  emit(emitted: Emitted): void {
    this.#emitted.push(emitted);
    this.#run.observer?.trace?.({ kind: "emit", emitted });
  }

  send(to: string, fact: Fact, rule: string): void {
    this.#sent.push({ to, event: { ...timeOf(this.#run.state), assert: [fact] }, rules: [rule] });
  }

  /** Moves the facts that have gone for good to the subject's pending retractions. */
  settleRetractions(): void {
    if (this.#retractions.size === 0) return;
    const { memory, state } = this.#run;
    const { rows } = memory;
    const pending = state.pendingRetractions.slice();
    const taken = new Set<string>();
    for (let i = 0; i < this.#retractions.size; i++) {
      const { relation, values, reported } = this.#retractions.at(i);
      const same = relation.event || !relation.output ? 0 : memory.find(relation, values);
      if (rows.is(same, HOLDS)) {
        if (rows.reported(same) === 0) rows.setReported(same, reported);
        continue;
      }
      // Actions may take away a fact, give it again and take it once more, while a rule keeps its row.
      if (reported === 0 && relation.concluded && taken.size === taken.add(JSON.stringify([relation.id, values])).size)
        continue;
      const { remote } = relation;
      const rule = state.nameOf(reported);
      pending.push(
        remote
          ? { fact: remote.toFact(values, 1), rule, to: values[0] as string }
          : { fact: relation.toFact(values), rule, to: undefined },
      );
    }
    this.#retractions.clear();
    memory.trail.assign(state, "pendingRetractions", pending);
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
    this.settleRetractions();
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

  /** The number for the rule by which a fact holds, or 0 if only an event gave it. */
  #ruleOf(row: Row): number {
    const { memory, state, network } = this.#run;
    const head = network.heads[memory.rows.support(row)];
    if (head !== undefined) return head.rule.index + 1;
    const name = memory.rows.maker(row)?.rule ?? memory.firstSupporter(row)?.[1];
    return name === undefined ? 0 : state.numberOf(name);
  }
}
