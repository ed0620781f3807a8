/** An aggregate over a table mostly comes to the same for every subject, so a long one is worked out only once. */

import { LRUCache } from "lru-cache";
import type { Vocabulary } from "../../compiler/ir.ts";
import { cached } from "../../core/cached.ts";
import { plain } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import type { Aggregate } from "../../language/program.ts";
import { hasPart, type Term } from "../../language/terms.ts";
import type { SharedData } from "../data/shared-data.ts";
import type { Aggregator } from "./aggregates.ts";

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

export function remembering(aggregator: Aggregator): Aggregator {
  const results = new WeakMap<SharedData, LRUCache<string, { value: Value | undefined }>>();
  return {
    result(memory, frame, places) {
      const key = JSON.stringify(places.map((place) => plain(frame[place])));
      const known = results.get(memory.data)?.get(key);
      if (known !== undefined) return known.value;
      const { steps } = memory.budget;
      const value = aggregator.result(memory, frame, places);
      if (memory.budget.steps - steps > FEW_STEPS)
        cached(results, memory.data, () => new LRUCache({ max: RESULTS_KEPT })).set(key, { value });
      return value;
    },
  };
}
