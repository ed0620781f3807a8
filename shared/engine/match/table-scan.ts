/** The step of a forward join that reads a table. Its rows stay in the table, and are never part of a subject. */

import type { Frame } from "../../compiler/expression.ts";
import type { Rival, ScanStep } from "../../compiler/ir.ts";
import { estimate, planSearch, type RowVisit, search } from "../data/segments.ts";
import { FEW_ROWS } from "../memory/layout.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { Join, Link, Reorder } from "./join.ts";

export function linkTableScan(step: ScanStep, { frame }: Join, next: Link, reorder?: Reorder): Link {
  const { relation, call, keys, slots, places, identity } = step;
  const plan = planSearch(relation.identity.slots, call.slots, keys);
  const visit: RowVisit<WorkingMemory> = (memory, values, start, id) => {
    memory.budget.spend(1);
    for (let i = 0; i < slots.length; i++) frame[places[i] as number] = values[start + (slots[i] as number)];
    if (identity !== undefined) frame[identity] = id;
    return next(memory);
  };
  return (memory) => {
    const { segments } = memory.data.table(relation);
    memory.budget.spend(1);
    const count = reorder === undefined ? 0 : estimate(segments, plan, frame);
    const other = count > FEW_ROWS ? reorder?.(memory, count) : undefined;
    return other === undefined ? search(segments, plan, frame, memory, visit) : other(memory);
  };
}

/** Gives about how many facts or rows a look-up would go through. */
export function counterOf({ call, keys }: Rival, frame: Frame): (memory: WorkingMemory) => number {
  const relation = call.callee;
  if (!relation.table) return (memory) => memory.buckets.count(memory.candidates(call, frame, keys));
  const plan = planSearch(relation.identity.slots, call.slots, keys);
  return (memory) => estimate(memory.data.table(relation).segments, plan, frame);
}
