/** A table of records as typed columns. */

import { PonensError } from "../core/errors.ts";
import { isRecord } from "../core/json.ts";
import { asValue, convert, type Value, type ValueType } from "../core/value.ts";

/** A row of the table. An absent, null, blank or "?" cell is missing. */
export type Row = Record<string, unknown>;

export type Column = {
  name: string;
  type: ValueType;
  /** Tested against thresholds, not value by value. */
  numeric: boolean;
  /** The different values, in order of first appearance. Empty for a numeric column. */
  values: Value[];
  /** For each row, its number in a numeric column, or else its index in `values`. NaN where it is missing. */
  cells: Float64Array;
  /** Some cell is "?". */
  marksMissing: boolean;
};

/** A column to conclude, and the columns that its neurules may read. */
export type Task = { column: Column; sources: Column[] };

export const MISSING_MARK: string = "?";

/** A code such as 007 is not the number 7. */
const LEADING_ZERO: RegExp = /^\s*0\d/;
const TRUTH: RegExp = /^\s*(?:true|false)\s*$/i;

export function columnNames(table: Row[], placeOf: (row: number) => string): string[] {
  const names: Set<string> = new Set();
  for (const [index, row] of table.entries()) {
    if (!isRecord(row)) {
      throw new PonensError("bad-table", `${placeOf(index)} is not a record of columns and values`);
    }
    for (const name of Object.keys(row)) names.add(name);
  }
  return [...names];
}

/** Numbers in a concluded column are labels, so such a column is never numeric. */
export function readColumn(table: Row[], name: string, concluded: boolean, placeOf: (row: number) => string): Column {
  let marksMissing: boolean = false;
  const given: (Value | undefined)[] = table.map((row: Row, index: number): Value | undefined => {
    const cell: unknown = Object.hasOwn(row, name) ? row[name] : undefined;
    if (typeof cell === "object" && cell !== null) {
      const problem: string = `column ${JSON.stringify(name)} holds a list or an object`;
      throw new PonensError("bad-table", `${placeOf(index)}: ${problem}; give it one value, or ignore the column`);
    }
    const text: string | undefined = typeof cell === "string" ? cell.trim() : undefined;
    marksMissing ||= text === MISSING_MARK;
    return text === "" || text === MISSING_MARK ? undefined : asValue(cell);
  });
  const type: ValueType = typeOf(given.filter((value: Value | undefined): value is Value => value !== undefined));
  const numeric: boolean = type === "number" && !concluded;
  const indexes: Map<Value, number> = new Map();
  const cells: Float64Array = Float64Array.from(given, (cell: Value | undefined): number => {
    if (cell === undefined) return Number.NaN;
    const value: Value = convert(cell, type) as Value;
    if (numeric) return value as number;
    if (!indexes.has(value)) indexes.set(value, indexes.size);
    return indexes.get(value) as number;
  });
  return { name, type, numeric, values: [...indexes.keys()], cells, marksMissing };
}

export function valueAt({ numeric, values, cells }: Column, row: number): Value | undefined {
  return numeric ? asValue(cells[row]) : values[cells[row] as number];
}

export function isKnown({ cells }: Column, row: number): boolean {
  return !Number.isNaN(cells[row]);
}

function typeOf(values: Value[]): ValueType {
  if (values.every((value: Value): boolean => TRUTH.test(String(value)))) return "boolean";
  const isNumber = (value: Value): boolean =>
    !LEADING_ZERO.test(String(value)) && convert(value, "number") !== undefined;
  return values.every(isNumber) ? "number" : "string";
}
