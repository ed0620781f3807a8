/** Finds rows with identical inputs. */
import { groupBy } from "../core/group-by.ts";
import type { Value } from "../core/value.ts";
import { printName, printValue } from "../language/print/program.ts";
import type { Task } from "./columns.ts";
import { type Column, isKnown, valueAt } from "./columns.ts";

const CONFLICTS_SHOWN: number = 5;

/** Says which rows agree in the sources and differ in the conclusion, if any do. */
export function findConflicts(task: Task, rows: number[], placeOf: (row: number) => string): string | undefined {
  const { column }: Task = task;
  const describe = (row: number): string => `${placeOf(row)} has ${printValue(valueAt(column, row) as Value)}`;
  const conflicts: string[] = lookAlikes(task, rows).flatMap((alike: number[]): string[] => {
    const first: number = alike[0] as number;
    const other: number | undefined = alike.find((row: number): boolean => column.cells[row] !== column.cells[first]);
    return other === undefined ? [] : [`  ${describe(first)}, but ${describe(other)}`];
  });
  if (conflicts.length === 0) return undefined;
  return [
    `conflicting rows have the same inputs and differ in ${printName(column.name)}:`,
    ...conflicts.slice(0, CONFLICTS_SHOWN),
    ...(conflicts.length > CONFLICTS_SHOWN ? [`  and ${conflicts.length - CONFLICTS_SHOWN} more sets of rows`] : []),
  ].join("\n");
}

/** Returns one row for each set of rows with identical inputs: one that has the set's most common conclusion. */
export function distinctRows(task: Task, rows: number[]): number[] {
  return lookAlikes(task, rows).map((alike: number[]): number => mostCommon(task.column, alike)[0] as number);
}

/** Groups these rows by their value in a column. */
export function rowsByValue({ cells }: Column, rows: number[]): number[][] {
  return [...groupBy(rows, (row: number): number => cells[row] as number).values()];
}

/** Returns the rows that have a column's most common value. In a tie, the first value to appear wins. */
export function mostCommon(column: Column, rows: number[]): number[] {
  return rowsByValue(column, rows).reduce((best: number[], next: number[]): number[] =>
    next.length > best.length ? next : best,
  );
}

function lookAlikes({ column, sources }: Task, rows: number[]): number[][] {
  const known: number[] = rows.filter((row: number): boolean => isKnown(column, row));
  const cellsOf = (row: number): string => sources.map(({ cells }: Column): number | undefined => cells[row]).join();
  return [...groupBy(known, cellsOf).values()];
}
