/** Any data file as records of named values, for callers that have no rule base to type them by. */

import { setField } from "../core/json.ts";
import { isNoReading, looseName } from "../core/records/spellings.ts";
import type { Value } from "../core/value.ts";
import { InputError, quote } from "./input-error.ts";
import { withoutMissing } from "./json/missing.ts";
import { type ReadOptions, resolveOptions, warn } from "./options.ts";
import type { Header } from "./rows.ts";
import type { Bytes } from "./source.ts";
import { type CellGuard, type Converter, convertRows, type DataRow } from "./tables/look-ahead.ts";
import { adviseIfData } from "./tables/units.ts";
import { type CellType, readCell } from "./text/cells.ts";
import { missingTest } from "./text/missing.ts";
import { NumberReader } from "./text/numbers.ts";

export type { Bytes };

/** From a table, each field is a Value of its natural type, and missing ones are left out. JSON is as it was written. */
export type DataRecord = { line: number; fields: Record<string, unknown> };

/** `decision` is the last column of an RSES table or an ARFF file. */
export type Columns = { columns: string[]; decision?: string };

export type RecordOptions = ReadOptions & {
  /** Columns that the caller needs: they help to find the header under a title. */
  wanted?: string[];
  /** Called for a table, before its first record, and again where its columns change. */
  onHeader?: (header: Columns) => void;
};

const NO_NUMBER: RegExp = /^(?:unavailable|unknown|nan)$/i;

/** Streams CSV, TSV, JSON, JSON Lines, ARFF or an RSES table. Throws InputError, or PonensError for a bad option. */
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

/** A row of units that the reader does not know causes no error here, where no types are declared. */
function warnOfUnits(first: DataRecord, second: DataRecord, options: ReadOptions): void {
  const names: string[] = Object.keys(first.fields);
  const isWord = (name: string): boolean =>
    typeof first.fields[name] === "string" && !/^[-+]?\d/.test(first.fields[name]);
  const isOverNumber = (name: string): boolean =>
    typeof second.fields[name] === "number" && !isNoReading(String(first.fields[name]));
  if (!names.every(isWord) || !names.some(isOverNumber)) return;
  warn(options, "units-row", "this row has words where the next has numbers; if it holds units, remove it", first.line);
}

/** Reads a whole file into memory. The columns of JSON are its fields, in the order first seen. */
export async function readTable(
  bytes: Bytes,
  options: RecordOptions = {},
): Promise<Columns & { records: DataRecord[] }> {
  let header: Columns | undefined;
  const onHeader = (found: Columns): void => {
    header = { ...found, columns: [...new Set([...(header?.columns ?? []), ...found.columns])] };
    options.onHeader?.(found);
  };
  const records: DataRecord[] = [];
  for await (const record of readRecords(bytes, { ...options, onHeader })) records.push(record);
  header ??= { columns: [...new Set(records.flatMap(({ fields }: DataRecord): string[] => Object.keys(fields)))] };
  dropNoReadings(records, options);
  return { ...header, records };
}

/** "unknown" is missing in a column of numbers, and a value among other words. Only the whole table shows which it is. */
function dropNoReadings(records: readonly DataRecord[], options: ReadOptions): void {
  const isMarker = (value: unknown): boolean => typeof value === "string" && NO_NUMBER.test(value);
  const marked = new Set<string>();
  for (const { fields } of records) for (const name in fields) if (isMarker(fields[name])) marked.add(name);
  for (const name of marked) {
    const filled = records.filter(({ fields }) => Object.hasOwn(fields, name) && fields[name] !== null);
    const markers = filled.filter(({ fields }) => isMarker(fields[name]));
    const numbers = filled.filter(({ fields }) => typeof fields[name] === "number");
    if (numbers.length === 0 || numbers.length + markers.length < filled.length) continue;
    const { fields, line } = markers[0] as DataRecord;
    warn(
      options,
      "missing-marker",
      `column ${quote(name)}: ${quote(String(fields[name]))} among numbers is read as missing`,
      line,
    );
    for (const marker of markers) delete marker.fields[name];
  }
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
  const isMissing = missingTest(options);
  return (row: DataRow, cells: CellGuard): DataRecord => {
    if (row.kind === "object")
      return { line: row.line, fields: isMissing ? withoutMissing(row.fields, isMissing) : row.fields };
    const fields: Record<string, unknown> = {};
    for (const { name, index, read } of columns) {
      const value: Value | undefined = cells.read(name, row.cells[index] ?? "", read);
      if (value !== undefined) setField(fields, name, value);
    }
    return { line: row.line, fields };
  };
}

function nameColumns(header: Header, options: RecordOptions): NamedColumn[] {
  const { format, columns, types, decision, delimiter, title, line } = header;
  const numbers: NumberReader = new NumberReader(options, delimiter, title);
  const isMissing = missingTest(options);
  const named: Map<string, NamedColumn> = new Map();
  for (const [index, name] of columns.entries()) {
    if (name === "") continue;
    if (named.has(name))
      throw new InputError(
        options.file,
        line,
        `two columns are named ${quote(name)}; rename or remove one${adviseIfData(header, options)}`,
      );
    const type: CellType = { type: types?.[index], isMissing, isLiteral: format === "arff" };
    named.set(name, { name, index, read: (cell, stored) => readCell(cell, type, numbers, stored) });
  }
  options.onHeader?.({ columns: [...named.keys()], ...(decision === undefined ? {} : { decision }) });
  return [...named.values()];
}
