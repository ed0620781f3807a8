/** Applies the parts of one event to the base facts, in their order. */

import { adorn } from "../../../compiler/adornment.ts";
import type { Input, Template } from "../../input/input.ts";
import type { Late } from "../../input/notices.ts";
import { GIVEN } from "../../memory/layout.ts";
import type { Propagation } from "../propagation.ts";
import type { Run } from "../run.ts";
import { feedArray } from "./arrays.ts";
import type { BaseFacts } from "./base-facts.ts";
import { receiveSupport } from "./support.ts";

function retractMatching(run: Run, facts: BaseFacts, { relation, values }: Template, time: number): void {
  const { memory, state } = run;
  const { rows } = memory;
  const slots = relation.whole.slots.filter((slot) => values[slot] !== undefined);
  const { key } = relation;
  const byKey =
    key !== undefined && key.slots.length === slots.length && key.slots.every((slot) => values[slot] !== undefined);
  const adornment = byKey ? key : slots.length === relation.arity ? relation.whole : adorn(relation, slots);
  const found = memory.select(adornment, values, adornment.slots).filter((row) => {
    const since = rows.givenAt(row);
    if (relation.event || !(since > time)) return rows.is(row, GIVEN);
    return !facts.lateness.note({
      cause: "retraction",
      relation,
      key: key && relation.keyOf(rows.valuesOf(row)),
      time,
      since,
    });
  });
  const tookOriginal = state.inputs?.retract(relation, values, time);
  if (relation.attribute && (found.length > 0 || tookOriginal || slots.length === 0)) state.noteUnset(relation, time);
  // A retraction by key alone may have overtaken the fact that it is meant for.
  if (byKey) facts.noteRemoved(relation, values, time);
  else if (key !== undefined) for (const row of found) facts.noteRemoved(relation, rows.valuesOf(row), time);
  for (const row of found) facts.take(row, false);
}

/** Gives back the parts that had no effect because of their time, if there are any. */
export function applyInput(
  run: Run,
  facts: BaseFacts,
  propagation: Propagation,
  input: Input,
  time: number,
): Late[] | undefined {
  const { at: stated, retract, support, set, assert, arrays, unmapped } = input;
  const { inputs } = run.state;
  facts.lateness.begin();
  inputs?.prepare(stated !== undefined);
  for (const template of retract) retractMatching(run, facts, template, time);
  if (support !== undefined) receiveSupport(run, facts, propagation, support);
  // An input with `as` follows the records in the order of their arrival, so no record is too late for it.
  for (const { relation, values, at = time, originals } of set)
    facts.set(relation, values, relation.view === undefined ? at : run.memory.clock, undefined, originals);
  if (unmapped !== undefined) inputs?.give(unmapped, time);
  if (arrays !== undefined) for (const { relation, tuples } of arrays) feedArray(run, facts, relation, tuples, time);
  for (const { relation, values, originals } of assert) facts.add(relation, values, time, undefined, originals);
  return facts.lateness.end();
}
