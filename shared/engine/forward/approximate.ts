/** Approximate firing: a rule with no variables concludes once a large enough share of its conditions holds. */

import type { Group } from "../../compiler/partition/partition.ts";
import { PonensError } from "../../core/errors.ts";
import type { Conclusion, Condition, Rule } from "../../language/program.ts";
import { ownVariables } from "../../language/terms.ts";
import type { Blueprint } from "../artifact.ts";
import type { Matcher } from "../match/matcher.ts";
import type { Search, Step } from "../match/search.ts";

export function isClosed({ kind, conditions }: Rule): boolean {
  if (kind !== "conclude" || conditions.length < 2) return false;
  return (
    ownVariables(conditions).size === 0 &&
    conditions.every((condition: Condition): boolean => condition.kind !== "pattern")
  );
}

export function coverageTest(conditions: readonly Condition[], matcher: Matcher): Step {
  const tests: Step[] = conditions.map((condition: Condition): Step => matcher.exists([condition], new Set()));
  return (search: Search): boolean =>
    tests.filter((test: Step): boolean => test(search)).length / tests.length >= search.memory.threshold;
}

/** No premise is needed any more, so no profile may keep a group shut. */
export function withoutGates(blueprint: Blueprint): Blueprint {
  const { partition, premises }: Blueprint = blueprint;
  const groups: Group[] = partition.groups.map((group: Group): Group => ({ ...group, lower: [] }));
  return { ...blueprint, premises: premises.map((): never[] => []), partition: { ...partition, groups } };
}

/** Every coverage that a firing can have, from 1 down to the threshold. */
export function coverageLevels(rules: readonly Rule[], threshold: number): number[] {
  if (typeof threshold !== "number" || !(threshold > 0 && threshold <= 1)) {
    throw new PonensError("bad-option", '"approximate" must be a number above 0 and at most 1');
  }
  const sizes: Set<number> = new Set();
  for (const rule of rules) {
    if (rule.kind === "act" || rule.conclusions.some(({ at }: Conclusion): boolean => at !== undefined)) {
      const reason: string = rule.kind === "act" ? "has actions" : 'concludes "at" another subject';
      throw new PonensError(
        "bad-option",
        `approximate firing cannot mark the effects of rule "${rule.name}", which ${reason}`,
      );
    }
    if (isClosed(rule)) sizes.add(rule.conditions.length);
  }
  const levels: Set<number> = new Set([1]);
  for (const size of sizes) for (let held: number = size - 1; held / size >= threshold; held--) levels.add(held / size);
  return [...levels].sort((a: number, b: number): number => b - a);
}
