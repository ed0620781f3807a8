/** The searches that a deadline starts from one row, so that it costs no more than a change of that row would. */

import { cached } from "../../core/cached.ts";
import type { Watcher } from "../match/join.ts";
import type { JoinCompiler } from "../match/join-compiler.ts";
import { type Branch, DeltaRule } from "./rule.ts";

/** From the row that one of the branch's patterns has matched. */
export function fromPattern(joins: JoinCompiler, branch: Branch, pattern: number): DeltaRule {
  branch.fromRows ??= new Map();
  return cached(branch.fromRows, `${pattern}`, () => new DeltaRule(joins, branch.rule, branch, [pattern]));
}

/** From a row whose first slots have the values of these variables. */
export function fromVariables(joins: JoinCompiler, branch: Branch, variables: readonly string[]): DeltaRule {
  const bound = variables.map((name) => branch.patterns.length + branch.variables.indexOf(name));
  branch.fromRows ??= new Map();
  return cached(
    branch.fromRows,
    `?${bound}`,
    () => new DeltaRule(joins, branch.rule, branch, bound, [...bound.keys()]),
  );
}

export function watcherOf(joins: JoinCompiler, branch: Branch, whole: DeltaRule): Watcher {
  return {
    whole,
    ofScan: ({ identity, relation: { internal } }, { head }) => {
      if (identity !== undefined) return fromPattern(joins, branch, head.indexOf(identity));
      const isTimer = internal?.kind === "since" && !internal.latch && internal.variables.length > 0;
      return isTimer ? fromVariables(joins, branch, internal.variables) : undefined;
    },
  };
}
