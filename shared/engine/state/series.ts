/**
 * Most of a large subject is the events in its windows, saved one after another by the same version. Such a series is
 * restored as a whole, with no object for each event.
 */

import type { Value } from "../../core/value.ts";
import { copySlots } from "../input/values.ts";
import type { Fitted } from "../versions/fitting.ts";
import type { SavedFact } from "./saved.ts";
import type { SubjectState } from "./subject-state.ts";

/** This bounds the work that is wasted when a series ends early, at an event that does not fit. */
const MAX_SERIES: number = 256;

/** `values` starts with those of `count` events, side by side. */
export type Series = Fitted & { count: number };

/** The events from this index on that are of one type, fit it exactly, have not expired and have nothing else noted on them. */
export function readSeries(
  facts: readonly SavedFact[],
  from: number,
  { network, memory }: SubjectState,
): Series | undefined {
  const name = (facts[from] as { fact?: string } | undefined)?.fact;
  const relation = typeof name === "string" ? network.schema.find(name) : undefined;
  if (relation?.expires === undefined || !relation.event || relation.output) return undefined;
  const { arity } = relation;
  const oldest = memory.clock - relation.expires;
  let bare = 0;
  while (bare < MAX_SERIES && isBare(facts[from + bare], relation.name)) bare++;
  const values: Value[] = new Array(bare * arity);
  let count = 0;
  for (; count < bare; count++) {
    const { slots } = facts[from + count] as SavedFact & { slots: unknown };
    if (!copySlots(slots, relation, arity, network.limits, values, count * arity)) break;
    if (!((values[(count + 1) * arity - 1] as number) > oldest)) break;
  }
  return count === 0 ? undefined : { relation, values, exact: true, count };
}

function isBare(saved: SavedFact | undefined, name: string): boolean {
  if ((saved as { fact?: string } | undefined)?.fact !== name || saved?.at === undefined) return false;
  for (const field in saved) if (field !== "fact" && field !== "slots" && field !== "at") return false;
  return true;
}

export function isSeries(fitted: Fitted | undefined): fitted is Series {
  return fitted !== undefined && "count" in fitted;
}
