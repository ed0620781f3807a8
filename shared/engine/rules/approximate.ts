/** Approximate firing: a rule with no variables concludes once a large enough share of its conditions holds. */

import type { CompiledProgram } from "../../compiler/artifact.ts";
import type { Group } from "../../compiler/partition/partition.ts";
import { PonensError } from "../../core/errors.ts";
import type { Rule } from "../../language/program.ts";
import { ownVariables } from "../../language/terms.ts";

export function isClosed(rule: Rule): boolean {
  const { conditions } = rule;
  // The rows of a `decide` stay exact, or several of them would hold at once.
  if (rule.kind !== "conclude" || conditions.length < 2 || (rule.internal ?? rule.row) !== undefined) return false;
  return ownVariables(conditions).size === 0 && conditions.every((condition) => condition.kind !== "pattern");
}

/** No premise is needed any more, so no profile may keep a group shut. */
export function withoutGates(compiled: CompiledProgram): CompiledProgram {
  const { partition, premises } = compiled;
  const groups: Group[] = partition.groups.map((group): Group => ({ ...group, lower: [] }));
  return { ...compiled, premises: premises.map((): never[] => []), partition: { ...partition, groups } };
}

/** Every coverage that a firing can have, from 1 down to the threshold. */
export function coverageLevels(rules: readonly Rule[], threshold: number): number[] {
  if (typeof threshold !== "number" || !(threshold > 0 && threshold <= 1)) {
    throw new PonensError("bad-option", '"approximate" must be a number above 0 and at most 1');
  }
  const sizes = new Set<number>();
  for (const rule of rules) {
    if (rule.kind === "act" || rule.conclusions.some(({ at }) => at !== undefined)) {
      const reason = rule.kind === "act" ? "has actions" : 'concludes "at" another subject';
      throw new PonensError(
        "bad-option",
        `approximate firing cannot mark the effects of rule "${rule.name}", which ${reason}`,
      );
    }
    if (isClosed(rule)) sizes.add(rule.conditions.length);
  }
  const levels = new Set<number>([1]);
  for (const size of sizes) for (let held = size - 1; held / size >= threshold; held--) levels.add(held / size);
  return [...levels].sort((a, b) => b - a);
}
