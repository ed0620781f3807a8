/**
 * An internal rule concludes each binding for which the condition of an `until`, or of a `for` that is not fixed, holds.
 * Once the facts have settled, each such binding has a row that says since when, and no other binding has one.
 */

import type { Relation } from "../../../compiler/relation.ts";
import { HOLDS } from "../../memory/layout.ts";
import type { Binding } from "../../state/subject-state.ts";
import type { Run } from "../run.ts";
import type { BaseFacts } from "./base-facts.ts";

/** Says whether a row was made or taken. `defers` leaves new timers waiting for the next time that the subject sees. */
export function judgeBindings(
  { memory, state }: Run,
  facts: BaseFacts,
  bindings: readonly Binding[],
  time: number,
  defers: boolean,
): boolean {
  let changed = false;
  for (const binding of bindings) {
    const { held, values } = binding;
    const since = held.companions?.since as Relation;
    const row = facts.withKey(since, values);
    if (memory.rows.is(memory.find(held, values), HOLDS) === (row !== 0)) continue;
    if (row !== 0) facts.take(row, false);
    else if (defers && since.internal?.kind === "since" && !since.internal.latch) state.waitingBindings?.push(binding);
    else facts.assert(since, [...values, time], memory.clock, undefined);
    changed = true;
  }
  return changed;
}
