/** Connects rules and timers to the alpha nodes of what they read, so that no other fact disturbs them. */

import { exactLiteral, patternLiteral } from "../../compiler/partition/literals.ts";
import { cached } from "../../core/cached.ts";
import {
  conditionsOfHeld,
  type FixedLasting,
  isFixed,
  isInternalName,
  relationOfPattern,
} from "../../language/internal.ts";
import type { Condition, Pattern } from "../../language/program.ts";
import { partsOf, type Term } from "../../language/terms.ts";
import { windowOf } from "../match/join.ts";
import type { JoinCompiler } from "../match/join-compiler.ts";
import { type Branch, DeltaRule, type Successors } from "./rule.ts";

/** 1 if a new fact can only add matches, -1 if it can only end them, 0 if it may do either. */
export type Polarity = 1 | -1 | 0;

/** Where a rule or a timer finds the successors of what it reads. */
export type SuccessorFinder = { ofLiteral(literal: Condition): Successors; ofTimer(lasting: FixedLasting): Successors };

/**
 * Visits each attribute, pattern and timer in a term. The alpha nodes are as fine as stratification is, or a rule would
 * be woken by its own conclusion without end.
 */
export function forEachSource(
  term: Term,
  polarity: Polarity,
  sources: SuccessorFinder,
  visit: (successors: Successors, polarity: Polarity, pattern?: Pattern) => void,
): void {
  const literal: Condition | undefined =
    term.kind === "attribute" ? { kind: "known", attribute: term.name } : exactLiteral(term as Condition);
  if (literal !== undefined) {
    visit(sources.ofLiteral(literal), polarity);
    return;
  }
  if (term.kind === "pattern") visit(sources.ofLiteral(patternLiteral(term)), polarity, term);
  if (term.kind === "for" && isFixed(term)) visit(sources.ofTimer(term), polarity);
  const inner = term.kind === "aggregate" ? 0 : term.kind === "not" ? 0 - polarity : polarity;
  const isHeld = (term.kind === "for" || term.kind === "until") && !isFixed(term);
  for (const part of isHeld ? conditionsOfHeld(term) : partsOf(term))
    forEachSource(part, inner as Polarity, sources, visit);
}

/** A rule that reads the same thing several times is listed once. */
export function listOnce<T>(list: T[], item: T): void {
  if (list.at(-1) !== item) list.push(item);
}

export function subscribe({ entering, leaving }: Successors, delta: DeltaRule, polarity: Polarity): void {
  if (polarity >= 0) {
    listOnce(entering.wakes, delta);
    listOnce(leaving.invalidates, delta);
  }
  if (polarity <= 0) {
    listOnce(entering.invalidates, delta);
    listOnce(leaving.wakes, delta);
  }
}

/** `terms` are the conditions and conclusions of a branch, or those of a ground rule. `whole` searches the whole rule. */
export function subscribeTerms(
  terms: readonly Term[],
  whole: DeltaRule,
  sources: SuccessorFinder,
  joins: JoinCompiler,
  branch?: Branch,
): void {
  const { rule } = whole;
  const { patterns = [], variables = [] } = branch ?? {};
  const unmatched = new Set(patterns.keys());
  const shared = new Map<string, DeltaRule>();
  const deltaFor = (pattern: Pattern): DeltaRule => {
    const relation = joins.vocabulary.schema.get(relationOfPattern(pattern));
    const window = windowOf(relation, pattern.within);
    const position = [...unmatched].find((one) => patterns[one]?.source === pattern);
    if (position !== undefined && unmatched.delete(position))
      return new DeltaRule(joins, rule, branch, [position], undefined, window);
    // Inside `not` or an aggregate, a fact concerns only the matches whose variables agree with it.
    const joined = new Map<number, number>();
    for (const test of patterns.length === 0 && !isInternalName(pattern.fact) ? [] : pattern.tests) {
      const at = test.operator === "=" && test.value.kind === "variable" ? variables.indexOf(test.value.name) : -1;
      if (at >= 0) joined.set(patterns.length + at, relation.position(test.slot));
    }
    return cached(
      shared,
      JSON.stringify([...joined, window]),
      () => new DeltaRule(joins, rule, branch, [...joined.keys()], [...joined.values()], window),
    );
  };
  for (const term of terms)
    forEachSource(term, 1, sources, (successors, polarity, pattern) =>
      subscribe(successors, pattern ? deltaFor(pattern) : whole, polarity),
    );
}
