/** Saves and restores what the forms of the language remember, under the version that saved it or any other. */

import type { Relation } from "../../compiler/relation.ts";
import { groupBy } from "../../core/group-by.ts";
import { copyOf } from "../../core/json.ts";
import { convert, type Value } from "../../core/value.ts";
import type { InternalRelation } from "../../language/program.ts";
import type { Engine } from "../forward/engine.ts";
import { GIVEN } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { CompiledRule } from "../rules/rule.ts";
import { namesIn } from "../versions/timers.ts";
import type { SavedInternal, SavedSubject } from "./saved.ts";
import type { SubjectState } from "./subject-state.ts";

type Since = Extract<InternalRelation, { rules: string[] }>;

/** A condition that very many rules share is followed through edits of only this many. */
const MAX_RULES: number = 16;

/** It goes by `all` the rows, since the lists of each relation are out of date once a transaction has been undone. */
export function saveInternal(
  { network, memory, marks, bases, foreign }: SubjectState,
  all: readonly Row[],
): SavedInternal[] {
  const { rows } = memory;
  const saved = copyOf(foreign ?? []);
  const byRelation = groupBy(
    all.filter((row) => rows.relation(row).internal !== undefined && rows.is(row, GIVEN)),
    (row) => rows.relation(row),
  );
  for (const relation of network.schema.internal) {
    const internal = copyOf(relation.internal as InternalRelation);
    // The time of a machine's state is saved with the state.
    const given = internal.kind === "entered" ? [] : (byRelation.get(relation) ?? []);
    if (given.length === 0) continue;
    const one: SavedInternal = { ...internal, rows: given.map((row) => [rows.givenAt(row), ...rows.valuesOf(row)]) };
    if (one.kind === "since") one.rules = one.rules.slice(0, MAX_RULES);
    if (one.kind === "new") one.marks = given.map((row) => copyOf(marks?.get(row) ?? {}));
    if (one.kind === "pause") one.effect = bases.ofRule(network.actionRule(one.of) as CompiledRule).effect;
    saved.push(one);
  }
  return saved;
}

/** Whether an edit of one of its rules has made `next` of a condition that was held. */
function isEditOf(
  next: Since,
  former: Pick<Since, "of" | "rules" | "variables" | "latch">,
  state: SubjectState,
): boolean {
  if (next.latch !== former.latch || next.variables.length !== former.variables.length) return false;
  if (!next.rules.some((rule) => former.rules.includes(rule))) return false;
  const stays = state.network.schema.findInternal("since", former.of)?.internal as Since | undefined;
  if (stays?.rules.some((rule) => next.rules.includes(rule))) return false;
  const names = namesIn(former.of, state);
  return namesIn(next.of, state).some((name) => names.includes(name));
}

/** The relations of this version that take up the saved rows, other than the one of the same name. */
function heirsOf(saved: SavedInternal, all: readonly SavedInternal[], state: SubjectState): Relation[] {
  const { network, bases } = state;
  return network.schema.internal.filter(({ internal }) => {
    if (internal?.kind !== saved.kind || all.some(({ kind, of }) => kind === saved.kind && of === internal.of))
      return false;
    if (internal.kind === "since") return isEditOf(internal, saved as Since, state);
    if (internal.kind !== "pause" || network.actionRule(saved.of) !== undefined) return false;
    return bases.ofRule(network.actionRule(internal.of) as CompiledRule).effect === saved.effect;
  });
}

/** A pause of a constant length ends by this version's length. */
function timeOf({ internal }: Relation, [at, ...values]: SavedInternal["rows"][number], state: SubjectState): number {
  const source = internal?.kind === "pause" ? state.network.actionRule(internal.of)?.source : undefined;
  return source?.kind === "act" && typeof source.cooldown === "number" ? Number(values.at(-1)) + source.cooldown : at;
}

function restoreRows({ facts, propagation, run }: Engine, relation: Relation, saved: SavedInternal): void {
  const { state, network } = run;
  const type = saved.kind === "previous" ? network.schema.get(saved.of).type(0) : undefined;
  for (const [index, row] of saved.rows.entries()) {
    const values = row.slice(1).flatMap((value) => convert(value, type) ?? []);
    if (values.length !== relation.arity) continue;
    const made = facts.assert(relation, values, timeOf(relation, row, state), undefined);
    if (made !== 0 && saved.marks?.[index] !== undefined) state.mark(made, saved.marks[index]);
    if (relation.internal?.kind !== "since") continue;
    const held = network.schema.findInternal("held", relation.internal.of) as Relation;
    propagation.bindings.push({ held, values: values.slice(0, -1) });
  }
}

/** A `for` keeps its start when its duration changes from a constant to an expression. */
function heldAsRows({ held = [], timers }: SavedSubject): SavedInternal[] {
  return held.map(([of, since], i) => {
    const rules = timers?.[i]?.rules ?? [];
    return { kind: "since", of, variables: [], rules, rows: [[since, since]] };
  });
}

/** The other way round: from an expression to a constant. */
export function rowsAsHeld({ internal = [] }: SavedSubject): [key: string, since: number][] {
  return internal.flatMap((one): [string, number][] =>
    one.kind === "since" && one.variables?.length === 0 && !one.latch
      ? [[one.of, Number(one.rows[0]?.[1] as Value)]]
      : [],
  );
}

export function restoreInternal(engine: Engine, saved: SavedSubject): void {
  const { state, memory, network } = engine.run;
  const own = saved.internal ?? [];
  const timers = network.schema.internal.length === 0 ? [] : heldAsRows(saved);
  const all = [...own, ...timers.filter(({ of }) => !own.some((one) => one.kind === "since" && one.of === of))];
  const foreign: SavedInternal[] = [];
  for (const one of all) {
    const same = network.schema.findInternal(one.kind, one.of);
    if (same?.internal !== undefined) restoreRows(engine, same, one);
    else if (own.includes(one)) foreign.push(one);
    for (const heir of heirsOf(one, all, state)) restoreRows(engine, heir, one);
  }
  if (foreign.length > 0) state.foreign = foreign;
  for (const entered of network.schema.internal) {
    const row = entered.internal?.kind === "entered" ? memory.newest(network.schema.get(entered.internal.of)) : 0;
    if (memory.rows.is(row, GIVEN)) engine.facts.set(entered, [memory.rows.givenAt(row)], memory.clock, undefined);
  }
}
