/** An aggregate over a table mostly comes to the same for every subject, so a long one is worked out only once. */

import { LRUCache } from "lru-cache";
import type { Frame } from "../../compiler/expression.ts";
import type { Vocabulary } from "../../compiler/ir.ts";
import { cached, maxEntries } from "../../core/cached.ts";
import { plain } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import type { Aggregate } from "../../language/program.ts";
import { hasPart, type Term } from "../../language/terms.ts";
import type { SharedData } from "../data/shared-data.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { Aggregator } from "./aggregates.ts";

type Result = { value: Value | undefined; steps: number };

/** A result is kept if it took more match steps than this. */
const FEW_STEPS: number = 100;
const RESULTS_KEPT: number = 10_000;

/** Whether nothing of a subject can change its result, other than the variables that it is given. */
export function isSameForAll(aggregate: Aggregate, { schema, expressions }: Vocabulary): boolean {
  const isOfSubject = (term: Term): boolean => {
    if (term.kind === "attribute") return !schema.get(term.name).parameter;
    if (term.kind === "call") return expressions.readsClock(term.name) || expressions.readsSubject(term.name);
    return term.kind === "aggregate" && term !== aggregate;
  };
  return !hasPart(aggregate, isOfSubject);
}

/**
 * Whether an event passes its limits must not depend on what other subjects have left here. So a result costs the same
 * steps each time, and one with no variables, which is worked out once for all, costs none.
 */
export function remembering(aggregator: Aggregator): Aggregator {
  const results = new WeakMap<SharedData, LRUCache<string, Result>>();
  const workOut = (memory: WorkingMemory, frame: Frame, places: readonly number[]): Result => {
    const { budget } = memory;
    const { steps, waived } = budget;
    budget.waived ||= places.length === 0;
    try {
      return { value: aggregator.result(memory, frame, places), steps: budget.steps - steps };
    } finally {
      budget.waived = waived;
      budget.steps = steps;
    }
  };
  return {
    result(memory, frame, places) {
      const key = JSON.stringify(places.map((place) => plain(frame[place])));
      const known = results.get(memory.data)?.get(key);
      const result = known ?? workOut(memory, frame, places);
      if (known === undefined && result.steps > FEW_STEPS)
        cached(results, memory.data, () => new LRUCache(maxEntries(RESULTS_KEPT))).set(key, result);
      if (places.length > 0) memory.spend(result.steps);
      return result.value;
    },
  };
}
