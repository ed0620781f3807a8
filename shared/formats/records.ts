/** Any data file as records of named values, for callers that have no rule base to type them by. */

import { setField } from "../core/json.ts";
import { looseName } from "../core/records/spellings.ts";
import type { Value } from "../core/value.ts";
import { InputError, quote } from "./input-error.ts";
import { type ReadOptions, resolveOptions, warn } from "./options.ts";
import type { Header } from "./rows.ts";
import type { Bytes } from "./source.ts";
import { type CellGuard, type Converter, convertRows, type DataRow } from "./tables/look-ahead.ts";
import { type CellType, readCell } from "./text/cells.ts";
import { NumberReader } from "./text/numbers.ts";

export type { Bytes };

/** From a table, each field is a Value of its natural type, and missing ones are left out. JSON is as it was written. */
export type DataRecord = { line: number; fields: Record<string, unknown> };

/** `decision` is an RSES table's last column. */
export type Columns = { columns: string[]; decision?: string };

export type RecordOptions = ReadOptions & {
  /** Columns that the caller needs: they help to find the header under a title. */
  wanted?: string[];
  /** Called for a table, before its first record. */
  onHeader?: (header: Columns) => void;
};

/** Streams CSV, TSV, JSON, JSON Lines or an RSES table. Throws InputError, or PonensError for a bad option. */
export async function* readRecords(bytes: Bytes, given: RecordOptions = {}): AsyncGenerator<DataRecord> {
  const options: RecordOptions = resolveOptions(given);
  const wanted: Set<string> = new Set(options.wanted?.map(looseName));
  const start = (header: Header | undefined): Converter<DataRecord> => recordConverter(header, options);
  const opening: DataRecord[] = [];
  for await (const records of convertRows(bytes, options, { wanted, start })) {
    for (const record of records) {
      if (opening.length < 2 && opening.push(record) === 2) warnOfUnits(opening[0] as DataRecord, record, options);
      yield record;
    }
  }
}

/** Without declared types, a row of units under the header causes no error and would be read as a record. */
function warnOfUnits(first: DataRecord, second: DataRecord, options: ReadOptions): void {
  const names: string[] = Object.keys(first.fields);
  const isWord = (name: string): boolean => typeof first.fields[name] === "string";
  if (!names.every(isWord) || !names.some((name: string): boolean => typeof second.fields[name] === "number")) return;
  warn(options, "units-row", "this row has words where the next has numbers; if it holds units, remove it", first.line);
}

/** Reads a whole file into memory. The columns of JSON are its fields, in the order first seen. */
export async function readTable(
  bytes: Bytes,
  options: RecordOptions = {},
): Promise<Columns & { records: DataRecord[] }> {
  let header: Columns | undefined;
  const onHeader = (found: Columns): void => {
    header = found;
    options.onHeader?.(found);
  };
  const records: DataRecord[] = [];
  for await (const record of readRecords(bytes, { ...options, onHeader })) records.push(record);
  header ??= { columns: [...new Set(records.flatMap(({ fields }: DataRecord): string[] => Object.keys(fields)))] };
  return { ...header, records };
}

/** The column of this name, or else the only one that differs from it in case, spaces or underscores alone. */
export function findColumn(columns: readonly string[], name: string): string | undefined {
  if (columns.includes(name)) return name;
  const alike: string[] = columns.filter((column: string): boolean => looseName(column) === looseName(name));
  return alike.length === 1 ? alike[0] : undefined;
}

type NamedColumn = { name: string; index: number; read: (cell: string, stored?: number) => Value | undefined };

function recordConverter(header: Header | undefined, options: RecordOptions): Converter<DataRecord> {
  const columns: NamedColumn[] = header ? nameColumns(header, options) : [];
  return (row: DataRow, cells: CellGuard): DataRecord => {
    if (row.kind === "object") return { line: row.line, fields: row.fields };
    const fields: Record<string, unknown> = {};
    for (const { name, index, read } of columns) {
      const value: Value | undefined = cells.read(name, row.cells[index] ?? "", read);
      if (value !== undefined) setField(fields, name, value);
    }
    return { line: row.line, fields };
  };
}

function nameColumns({ columns, types, decision, delimiter, line }: Header, options: RecordOptions): NamedColumn[] {
  const numbers: NumberReader = new NumberReader(options, delimiter);
  const named: Map<string, NamedColumn> = new Map();
  for (const [index, name] of columns.entries()) {
    if (name === "") continue;
    if (named.has(name))
      throw new InputError(options.file, line, `two columns are named ${quote(name)}; rename or remove one`);
    const type: CellType = { type: types?.[index] };
    named.set(name, { name, index, read: (cell, stored) => readCell(cell, type, numbers, stored) });
  }
  options.onHeader?.({ columns: [...named.keys()], ...(decision === undefined ? {} : { decision }) });
  return [...named.values()];
}
