/** Learns a base of neurules from a table of examples. */

import type { Value } from "../core/value.ts";
import { printName, printValue } from "../language/print/program.ts";
import type { Rule } from "../language/program.ts";
import { countRight, dealFolds } from "./accuracy.ts";
import { type Row, type Task, valueAt } from "./columns.ts";
import { mostCommon } from "./conflicts.ts";
import { type DecisionList, learnList } from "./decision-list.ts";
import { checkOptions, type LearnOptions } from "./options.ts";
import { type LearningPlan, planLearning } from "./plan.ts";
import { type Written, writeBase } from "./write.ts";

export type { Row } from "./columns.ts";
export type { LearnOptions, LearnProgress } from "./options.ts";

export type Learned = {
  /** The `.rules` text. */
  rules: string;
  size: { rows: number; neurules: number; conditions: number };
  /**
   * The share of rows, from 0 to 1, for which exactly the right value is concluded. `baseline` is the share that
   * always answering `majority` gets right.
   */
  accuracy: { training: number; heldOut?: number; folds: number; baseline: number; majority: Value };
  /** What was left out or changed. */
  warnings: string[];
};

const DEFAULT_FOLDS: number = 5;

/** The same table and options always give the same text. */
export function learn(table: Row[], options: LearnOptions): Learned {
  checkOptions(options);
  const plan: LearningPlan = planLearning(table, options);
  const { rows, target }: LearningPlan = plan;
  const folds: number = Math.min(options.folds ?? DEFAULT_FOLDS, rows.length);
  const report = (done: number, step: string): void => options.onProgress?.({ done, total: folds + 1, step });

  const { text, rules }: Written = learnBase(plan, rows, (step: string): void => report(0, step));
  const right: number = countRight(text, plan, rows);
  let rightHeldOut: number = 0;
  for (const [at, fold] of dealFolds(plan, folds).entries()) {
    const heldOut: Set<number> = new Set(fold);
    const rest: number[] = rows.filter((row: number): boolean => !heldOut.has(row));
    const onStep = (step: string): void => report(at + 1, `fold ${at + 1} of ${folds}: ${step}`);
    rightHeldOut += countRight(learnBase(plan, rest, onStep).text, plan, fold);
  }
  report(folds + 1, "done");

  const commonest: number[] = mostCommon(target, rows);
  const neurules: Rule[] = rules.filter((rule: Rule): boolean => rule.kind === "neurule");
  const shortfall: string = `${rows.length - right} of ${rows.length} rows are not reproduced: they conflict with others, or have too many gaps`;
  return {
    rules: text,
    size: {
      rows: rows.length,
      neurules: neurules.length,
      conditions: neurules.reduce((sum: number, rule: Rule): number => sum + rule.conditions.length, 0),
    },
    accuracy: {
      training: right / rows.length,
      ...(folds === 0 ? {} : { heldOut: rightHeldOut / rows.length }),
      folds,
      baseline: commonest.length / rows.length,
      majority: valueAt(target, commonest[0] as number) as Value,
    },
    warnings: right === rows.length ? plan.warnings : [...plan.warnings, shortfall],
  };
}

function learnBase(plan: LearningPlan, rows: number[], onStep: (step: string) => void): Written {
  const lists: DecisionList[] = plan.tasks.flatMap((task: Task): DecisionList | [] => {
    const onCovered = (value: Value, covered: number, total: number): void =>
      onStep(`${printName(task.column.name)} = ${printValue(value)}, ${covered} of ${total} rows`);
    return learnList(task, rows, onCovered) ?? [];
  });
  return writeBase(plan, lists, rows.length);
}
