import { badOption, oneOf } from "../core/options.ts";

export type LearnOptions = {
  /** The column to conclude. */
  target: string;
  /** Columns to leave out. */
  ignore?: string[];
  /**
   * For the target or an intermediate column, the columns that it is concluded from. Unless it is listed, the target
   * is concluded from every column that nothing else is concluded from.
   */
  dependencies?: Record<string, string[]>;
  /** Rows with the same inputs and different targets: refuse the table (default), or keep the most common target. */
  conflicts?: "refuse" | "majority";
  /** Folds for held-out accuracy: 5 by default, 0 for none. */
  folds?: number;
  /** Each row's line in its file, for messages. Without it, rows are numbered from 1. */
  lines?: number[];
  onProgress?: (progress: LearnProgress) => void;
};

/**
 * `done` of `total` steps are finished. `step` describes the current one, such as `fold 2 of 5: class = "acc", 40 of
 * 307 rows`.
 */
export type LearnProgress = { done: number; total: number; step: string };

const OPTION_NAMES: readonly string[] = [
  "target",
  "ignore",
  "dependencies",
  "conflicts",
  "folds",
  "lines",
  "onProgress",
];

export function checkOptions(options: LearnOptions): void {
  demand(typeof options?.target === "string", "name the column to learn with the option target");
  for (const name of Object.keys(options)) oneOf("learning option", name, OPTION_NAMES);
  const { ignore = [], dependencies = {}, conflicts = "refuse", folds = 0 }: LearnOptions = options;
  oneOf("way with conflicts", String(conflicts), ["refuse", "majority"]);
  demand(Number.isInteger(folds) && (folds === 0 || folds >= 2), "folds must be 0, or a whole number from 2");
  demand(isNames(ignore), "ignore must be a list of column names");
  demand(
    typeof dependencies === "object" && dependencies !== null && Object.values(dependencies).every(isNames),
    "dependencies must give a list of column names for each concluded column",
  );
}

function isNames(list: unknown): boolean {
  return Array.isArray(list) && list.every((name: unknown): boolean => typeof name === "string");
}

function demand(met: boolean, message: string): void {
  if (!met) throw badOption(message);
}
