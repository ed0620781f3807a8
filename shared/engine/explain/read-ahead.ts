/** A proof may be written after its subject has moved on, so all that it could need is read from the world at once. */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { nameOf } from "../../core/facts.ts";
import { relationOfPattern } from "../../language/internal.ts";
import type { Condition, Rule } from "../../language/program.ts";
import { resultExpressions, type Term, walk } from "../../language/terms.ts";
import type { GoalCompiler } from "../backward/compiler.ts";
import type { Evaluation } from "../backward/evaluation.ts";

/** The relations, the keys of the timers and the lengths of the windows that the rules for a goal could read. */
type Reach = { relations: Set<Relation>; timers: Set<string>; windows: Set<number> };

const reaches: WeakMap<readonly Condition[], Reach> = new WeakMap();

export function readAhead({ evidence, compiler }: Evaluation, goal: readonly Condition[]): void {
  if (compiler.showsReadings) {
    const { relations, timers } = cached(reaches, goal, () => reachOf(compiler, goal));
    for (const relation of relations) evidence.given(relation);
    for (const key of timers) evidence.heldSince(key);
  }
  for (const relation of evidence.relationsRead()) {
    for (const { origin } of evidence.given(relation)) {
      if (origin?.kind !== "made") continue;
      for (const premise of origin.premises) {
        const read = compiler.schema.find(nameOf(premise));
        if (read !== undefined) evidence.given(read);
      }
    }
  }
}

export function reachOf({ schema, partition }: GoalCompiler, goal: readonly Condition[]): Reach {
  const relations = new Set<Relation>();
  const timers = new Set<string>();
  const windows = new Set<number>();
  const visit = (term: Term): void => {
    if (term.kind === "pattern" && term.within !== undefined) windows.add(term.within);
    if (term.kind === "attribute") relations.add(schema.get(term.name));
    else if (term.kind === "known") relations.add(schema.get(term.attribute));
    else if (term.kind === "pattern") relations.add(schema.get(relationOfPattern(term)));
    else if (term.kind === "for" || term.kind === "until") {
      timers.add(term.key);
      const since = schema.findInternal("since", term.key);
      if (since !== undefined) relations.add(since);
    }
  };
  for (const condition of goal) walk(condition, visit);
  const rules = new Set<Rule>();
  for (const relation of relations) {
    if (relation.internal?.kind === "changed") relations.add(schema.get(relation.internal.of));
    for (const { rule } of partition.promising(relation)) {
      if (rules.size === rules.add(rule).size) continue;
      for (const term of [...rule.conditions, ...resultExpressions(rule)]) walk(term, visit);
    }
  }
  return { relations, timers, windows };
}
