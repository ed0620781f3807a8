/** Scores learned rules by compiling and running their text, so that the accuracy is what the user will see. */

import { compile } from "../compile.ts";
import type { Value } from "../core/value.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { Subject } from "../engine/subject.ts";
import type { Fact } from "../engine/types.ts";
import { type Column, valueAt } from "./columns.ts";
import { rowsByValue } from "./conflicts.ts";
import type { LearningPlan } from "./plan.ts";

/** How many of the rows get their own target value and no other. */
export function countRight(rules: string, { inputs, target }: LearningPlan, rows: number[]): number {
  const base: RuleBase = compile(rules, { format: "rules" });
  return rows.filter((row: number): boolean => {
    const subject: Subject = base.createSubject(String(row));
    subject.apply({
      set: Object.fromEntries(
        inputs.map((input: Column): [string, Value | null] => [input.name, valueAt(input, row) ?? null]),
      ),
    });
    const [first, ...others]: Fact[] = subject
      .facts()
      .filter((fact: Fact): boolean => "attribute" in fact && fact.attribute === target.name);
    return first !== undefined && "value" in first && first.value === valueAt(target, row) && others.length === 0;
  }).length;
}

/** Splits the rows into stratified folds. They are shuffled in a fixed order first, because tables are often sorted. */
export function dealFolds({ target, rows }: LearningPlan, count: number): number[][] {
  const scrambled: number[] = rows.toSorted((left: number, right: number): number => scramble(left) - scramble(right));
  const folds: number[][] = Array.from({ length: count }, (): number[] => []);
  for (const [at, row] of rowsByValue(target, scrambled).flat().entries()) folds[at % count]?.push(row);
  return folds;
}

function scramble(row: number): number {
  const mixed: number = Math.imul(row + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0;
}
