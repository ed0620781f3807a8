/** The order in which attributes are calculated again, so that each calculation reads only values that are up to date. */

import { findDependencies } from "../language/dependencies.ts";
import type { FactType, Rule } from "../language/program.ts";
import { forEachRead } from "../language/reads.ts";

/** A rule's index, and its place in a topological order of the rules, from 1. */
export type RuleDepth = [rule: number, depth: number];

/** Whether a rule calculates one value from what other rules conclude. Only such rules need an order. */
export function needsDepth(rule: Rule, isConcluded: (relation: string) => boolean): boolean {
  if (rule.kind !== "conclude" || rule.conclusions.length !== 1) return false;
  const values = rule.conclusions[0]?.values ?? [];
  if (values.length !== 1 || values[0]?.kind === "value") return false;
  if (rule.conditions.some(({ kind }) => kind === "pattern")) return false;
  let reads = false;
  forEachRead(rule, ({ relation }) => {
    reads ||= isConcluded(relation);
  });
  return reads;
}

/** For each rule that needs one. It reads every rule, so an artifact carries the result. */
export function findDepths(
  facts: readonly FactType[],
  rules: readonly Rule[],
  concluded: readonly string[],
): RuleDepth[] {
  const names = new Set(concluded);
  const needed = rules.map((rule) => needsDepth(rule, (name) => names.has(name)));
  if (!needed.includes(true)) return [];
  const { order } = findDependencies(new Map(facts.map((fact) => [fact.name, fact])), rules).graph.components();
  return Array.from(order, (rule, place): RuleDepth => [rule, place + 1]).filter(([rule]) => needed[rule]);
}
