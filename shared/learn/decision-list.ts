/**
 * Learns a decision list: a column's values, to be tried in order. Each value is separated only from those after it,
 * and the last is the default. So the easy rows are handled early, and no row gets two values.
 */
import type { Value } from "../core/value.ts";
import type { Task } from "./columns.ts";
import { type Column, isKnown, valueAt } from "./columns.ts";
import { distinctRows, rowsByValue } from "./conflicts.ts";
import { cover, isDistinct } from "./cover.ts";
import type { Cut } from "./cuts.ts";
import type { Separator } from "./separate.ts";

export type Choice = { value: Value; separators: Separator[] };

export type DecisionList = {
  column: Column;
  choices: Choice[];
  otherwise: Value;
  /** The columns that the choices read. */
  reads: Column[];
  /** Set if those columns have missing cells: how many must be known before an undecided value is skipped. */
  enough?: number;
};

/** `enough` is chosen so that this share of the training rows has enough known cells. */
const FILLED_SHARE: number = 0.98;
/**
 * A value goes late in the list if more than this share of its rows differ from other values' rows only by missing
 * cells.
 */
const INDISTINCT_SHARE: number = 0.1;

/** Returns `undefined` if none of the rows has a value to learn. */
export function learnList(
  task: Task,
  rows: number[],
  onCovered: (value: Value, covered: number, total: number) => void,
): DecisionList | undefined {
  const { column, sources }: Task = task;
  const classes: number[][] = inLearningOrder(task, distinctRows(task, rows));
  const sharedValue = (members: number[]): Value => valueAt(column, members[0] as number) as Value;
  const last: number[] | undefined = classes.at(-1);
  if (last === undefined) return undefined;
  const choices: Choice[] = classes.slice(0, -1).flatMap((members: number[], at: number): Choice[] => {
    const value: Value = sharedValue(members);
    const report = (covered: number): void => onCovered(value, covered, members.length);
    report(0);
    const separators: Separator[] = cover(sources, members, classes.slice(at + 1).flat(), report);
    return separators.length === 0 ? [] : [{ value, separators }];
  });
  const cuts: Cut[] = choices.flatMap(({ separators }: Choice): Cut[] =>
    separators.flatMap(({ cuts }: Separator): Cut[] => cuts),
  );
  const reads: Column[] = sources.filter((source: Column): boolean =>
    cuts.some((cut: Cut): boolean => cut.column === source),
  );
  return { column, choices, otherwise: sharedValue(last), reads, enough: enoughOf(reads, rows) };
}

/** The rarest first, so that the commonest needs no neurule of its own. */
function inLearningOrder({ column, sources }: Task, rows: number[]): number[][] {
  const ranked: { members: number[]; vague: number }[] = rowsByValue(column, rows).map(
    (members: number[]): { members: number[]; vague: number } => {
      const others: number[] = rows.filter(
        (row: number): boolean => column.cells[row] !== column.cells[members[0] as number],
      );
      const vague: number = members.filter((row: number): boolean => !isDistinct(sources, row, others)).length;
      return { members, vague: vague > INDISTINCT_SHARE * members.length ? vague : 0 };
    },
  );
  return ranked
    .sort(
      (left: { members: number[]; vague: number }, right: { members: number[]; vague: number }): number =>
        left.vague - right.vague || left.members.length - right.members.length,
    )
    .map(({ members }: { members: number[]; vague: number }): number[] => members);
}

function enoughOf(reads: Column[], rows: number[]): number | undefined {
  const counts: Int32Array = Int32Array.from(
    rows,
    (row: number): number => reads.filter((column: Column): boolean => isKnown(column, row)).length,
  ).sort();
  if (counts[0] === reads.length) return undefined;
  return Math.min(counts[Math.floor((1 - FILLED_SHARE) * counts.length)] as number, reads.length - 1);
}
