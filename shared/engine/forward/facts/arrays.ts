import type { Relation } from "../../../compiler/relation.ts";
import { ABSENT } from "../../../core/value.ts";
import type { Tuple } from "../../input/input.ts";
import { GIVEN } from "../../memory/layout.ts";
import type { Row } from "../../memory/rows.ts";
import type { Run } from "../run.ts";
import type { BaseFacts } from "./base-facts.ts";

/**
 * The elements of an array replace the facts that it gave before. An element that is as it was stays the same fact, so
 * no rule fires for it again. Facts that were asserted or made are marked as apart, and stay.
 */
export function feedArray(
  { memory, state }: Run,
  facts: BaseFacts,
  relation: Relation,
  tuples: readonly Tuple[],
  time: number,
): void {
  const { rows } = memory;
  const fed = relation.companions?.fed as Relation;
  const since = rows.givenAt(memory.rowsOf(fed)[0] ?? 0);
  if (since > time) return void facts.lateness.note({ cause: "superseded", relation, time, since });
  facts.assert(fed, [], time, undefined);
  const current = new Set<Row>();
  for (const { values, originals } of tuples) {
    const row = facts.assert(relation, values, time, undefined, originals);
    state.unmarkApart(row);
    // An element that is late for its key leaves the later fact in place.
    current.add(row || facts.withKey(relation, values));
  }
  // A fact with no index is from a version in which no array fed it.
  const index = relation.slots.findIndex((slot) => slot.index);
  for (const row of memory.rowsOf(relation)) {
    const apart = state.marks?.get(row)?.apart || (index >= 0 && rows.value(row, index) === ABSENT);
    if (apart || current.has(row) || !rows.is(row, GIVEN)) continue;
    if (relation.key !== undefined) facts.noteRemoved(relation, rows.valuesOf(row), Math.max(time, rows.givenAt(row)));
    facts.take(row, false);
  }
}
