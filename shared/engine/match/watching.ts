/** Has the steps of a join that test the clock note when their results will change, and which matches that concerns. */

import type { Frame } from "../../compiler/expression.ts";
import type { Plan, ScanStep } from "../../compiler/ir.ts";
import type { Row } from "../memory/rows.ts";
import { Watches } from "../memory/watches.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { Link, Watcher } from "./join.ts";

type RowFinder = (memory: WorkingMemory) => Row;

export function watched(link: Link, target: object, rowOf?: RowFinder): Link {
  return (memory) => {
    const outer = memory.changesAt;
    memory.changesAt = Number.POSITIVE_INFINITY;
    const result = link(memory);
    if (memory.changesAt < Number.POSITIVE_INFINITY) {
      memory.watches ??= new Watches(memory.rows);
      memory.watches.add(target, rowOf?.(memory) ?? 0, memory.changesAt);
    }
    memory.changesAt = outer;
    return result;
  };
}

function rowFinder({ relation, identity, call, keys, slots, places }: ScanStep, frame: Frame): RowFinder {
  if (identity !== undefined) return () => frame[identity] as Row;
  const tuple = relation.whole.slots.map((slot) => keys[call.slots.indexOf(slot)] ?? places[slots.indexOf(slot)]);
  return (memory) => memory.find(relation, frame, tuple as number[]);
}

/** The step at `at` is watched for the latest row before it, which is most likely the one whose time it tests. */
export function watchStep(link: Link, watcher: Watcher, plan: Plan, at: number, frame: Frame): Link {
  for (const step of plan.steps.slice(0, at).reverse()) {
    const target = step.kind === "scan" ? watcher.ofScan?.(step, plan) : undefined;
    if (target !== undefined) return watched(link, target, rowFinder(step as ScanStep, frame));
  }
  return watched(link, watcher.whole);
}
