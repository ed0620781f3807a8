/** Reads any data file as the rows of a table that the rules declare. */

import { LimitError, RowError } from "../core/errors.ts";
import { isRecord } from "../core/json.ts";
import { overLimit } from "../core/limits.ts";
import { PathFollower } from "../core/records/follow.ts";
import { fieldPath, parseValuePath } from "../core/records/path.ts";
import { composed, looseName, MISSING } from "../core/records/spellings.ts";
import { toTime } from "../core/time.ts";
import type { Value } from "../core/value.ts";
import type { Table } from "../engine/data/table.ts";
import { feedsOf } from "../engine/input/feeds.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { Slot } from "../language/program.ts";
import { describePlace, InputError, quote, quoteList } from "./input-error.ts";
import { lastNames } from "./json/as-written.ts";
import { type ReadOptions, resolveOptions, warn } from "./options.ts";
import { findColumn } from "./records.ts";
import type { CellRow, Header, ObjectRow } from "./rows.ts";
import type { Bytes } from "./source.ts";
import { type Column, columnLike, timeLabel } from "./tables/columns.ts";
import { type Converter, convertRows } from "./tables/look-ahead.ts";
import { adviseIfData, type ColumnKinds } from "./tables/units.ts";
import { type CellType, readCell, timeCellReader } from "./text/cells.ts";
import { missingTest } from "./text/missing.ts";
import { NumberReader } from "./text/numbers.ts";
import { TimeReader } from "./text/times.ts";

/** A row's values in declared order, which the table has yet to check. */
type ReadRow = { line: number; values: unknown[] };

type Reading = {
  table: Table;
  zone: string | undefined;
  options: ReadOptions;
  isTested: (slot: Slot, text: string) => boolean;
};

type ReadText = (text: string, stored?: number) => Value | undefined;

/** How Excel saves a number of 12 digits or more, such as a card number or a bar code. */
const SHORTENED_NUMBER: RegExp = /^\d(?:[.,]\d{1,5})?E\+[1-9]\d$/;
/** A workbook keeps 15 digits of such a number, and zeros stand for the rest. */
const ROUNDED_NUMBER: RegExp = /^[1-9]\d{14}0+$/;

/**
 * Reads CSV, TSV, JSON, JSON Lines, ARFF or an RSES table. A slot takes the column or field of its name, or of its `from`. A
 * bad row is an InputError with its line, and is never skipped. Reading stops with a LimitError at the first row too many.
 */
export async function readTableRows(
  bytes: Bytes,
  rules: RuleBase,
  name: string,
  given: ReadOptions = {},
): Promise<Table> {
  const options = resolveOptions({ ...given, tableName: name, onBadRecord: undefined });
  const isTested = (slot: Slot, text: string): boolean => feedsOf(rules.program).constants.has(name, slot.name, text);
  const reading: Reading = { table: rules.table(name), zone: rules.declarations.zone, options, isTested };
  const wanted = new Set(reading.table.slots.flatMap(namesOf).map(looseName));
  const start = (header: Header | undefined): Converter<ReadRow> =>
    header === undefined ? objectRows(reading) : cellRows(header, reading);
  const { slots } = reading.table;
  const kinds: ColumnKinds = (column) => {
    const slot = slots.find((each) => namesOf(each).map(looseName).includes(column));
    return slot?.type && (slot.type === "number" || slot.time ? "number" : "text");
  };
  const strings = new Set(
    slots
      .filter(({ type, time }) => type === "string" && !time)
      .flatMap(namesOf)
      .flatMap((path) => lastNames(parseValuePath(path))),
  );
  const keepsSpelling = (field: string): boolean => strings.has(field);
  const rows: unknown[][] = [];
  const lines: number[] = [];
  for await (const batch of convertRows(bytes, options, { wanted, kinds, keepsSpelling, start })) {
    for (const { line, values } of batch) {
      lines.push(line);
      if (rows.push(values) <= rules.limits.tableRows) continue;
      const { message } = overLimit(rules.limits, "tableRows", `rows in the table ${quote(name)}`);
      throw new LimitError("tableRows", `${describePlace(options.file, line)}${message}`);
    }
  }
  try {
    return rules.createTable(name, rows);
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    const slot = error.slot === undefined ? "" : `slot ${quote(error.slot)}: `;
    const earlier = error.earlier === undefined ? "" : `, on line ${lines[error.earlier]}`;
    throw new InputError(options.file, lines[error.row] as number, `${slot}${error.problem}${earlier}`);
  }
}

/** The columns that can feed a slot, in the order in which they are tried. */
function namesOf({ name, from }: Slot): string[] {
  return from === undefined ? [name] : [from, name];
}

function textReader(slot: Slot, numbers: NumberReader, { zone, options, isTested }: Reading, label?: string): ReadText {
  const isMissing = missingTest(options);
  if (slot.time) {
    const times = new TimeReader(options, zone, label);
    return timeCellReader(
      options,
      (text) => times.read(text),
      (count) => toTime(count, zone),
    );
  }
  // Where there must be a value, "NA" is one: it is Namibia's code.
  if (slot.type === "string" && !slot.optional) return (text) => (text === "" ? undefined : composed(text));
  let warned = false;
  const onMissing = (text: string): void => {
    if (!warned) warn(options, "missing-marker", `slot ${quote(slot.name)}: ${quote(text)} is read as missing`);
    warned = true;
  };
  const type: CellType = { type: slot.type, onMissing, isMissing };
  // The rules are looked at only for a cell that would be missing, since a stored base loads them on demand.
  return (text, stored) =>
    slot.type !== "number" && (MISSING.has(text) || isMissing?.(text)) && isTested(slot, text)
      ? text
      : readCell(text, type, numbers, stored);
}

function columnOf(slot: Slot, header: Header, { table, options }: Reading): Column | undefined {
  for (const name of namesOf(slot)) {
    const column = columnLike(name, header, options);
    if (column !== undefined) return column;
  }
  const problem = `there is no column ${quote(slot.from ?? slot.name)} for the table ${quote(table.name)}`;
  const columns = `the header, which must name the columns, has ${quoteList(header.columns.filter(Boolean))}`;
  if (!slot.optional)
    throw new InputError(options.file, header.line, `${problem}; ${columns}${adviseIfData(header, options)}`);
  warn(options, "unfed-slot", `${problem}, so no row has that optional slot; ${columns}`, header.line);
  return undefined;
}

function cellRows(header: Header, reading: Reading): Converter<ReadRow> {
  const numbers = new NumberReader(reading.options, header.delimiter, header.title);
  const feeds = reading.table.slots.map((slot) => {
    const column = columnOf(slot, header, reading);
    return { column, read: textReader(slot, numbers, reading, column && timeLabel(header, column)) };
  });
  const { slots, key } = reading.table;
  const identifiers = new Set(
    feeds
      .filter((_, at) => slots[at]?.type === "string" || key?.includes(slots[at]?.name as string))
      .flatMap(({ column }) => column ?? []),
  );
  return (row, guard) => {
    const { line, cells, typed } = row as CellRow;
    for (const column of identifiers) {
      const cell = cells[column.index] ?? "";
      const isRounded = typed?.[column.index] !== undefined && ROUNDED_NUMBER.test(cell);
      if (!isRounded && !SHORTENED_NUMBER.test(cell)) continue;
      const problem = `column ${quote(column.name)}: ${quote(cell)} looks like a long number whose last digits a spreadsheet has dropped`;
      warn(
        reading.options,
        "shortened-number",
        `${problem}; format the column as text, and enter its values again`,
        line,
      );
      identifiers.delete(column);
    }
    const values = feeds.map(({ column, read }) => column && guard.read(column.name, cells[column.index] ?? "", read));
    return { line, values };
  };
}

/** JSON has its own types, so a string stays a string unless its slot has another type. */
function objectRows(reading: Reading): Converter<ReadRow> {
  const numbers = new NumberReader(reading.options, undefined);
  const feeds = reading.table.slots.map((slot) => ({
    slot,
    path: slot.from === undefined ? fieldPath(slot.name) : parseValuePath(slot.from),
    read: textReader(slot, numbers, reading),
  }));
  const isMissing = missingTest(reading.options);
  return (row, guard) => {
    const { line, fields } = row as ObjectRow;
    const follower = new PathFollower();
    const values = feeds.map(({ slot, path, read }) => {
      let given = follower.one(fields, path, "$");
      if (given === undefined) given = fieldLike(fields, namesOf(slot));
      const mayBeMissing = slot.optional || slot.type !== "string";
      if (mayBeMissing && (typeof given === "string" || typeof given === "number") && isMissing?.(given))
        return typeof given === "string" && reading.isTested(slot, given) ? given : undefined;
      if (slot.time && typeof given === "number") given = String(given);
      if (typeof given !== "string") return given;
      return (slot.type ?? "string") === "string" ? composed(given) : guard.read(path.text, given.trim(), read);
    });
    if (values.every((value) => value === undefined) && guard.fault === undefined)
      refuseWrappedRows(fields, line, reading);
    return { line, values };
  };
}

/** Many APIs answer with `{"rows": […]}` or `{"data": […]}`, which would be read as one row with no values. */
function refuseWrappedRows(fields: Record<string, unknown>, line: number, { options }: Reading): void {
  const [name] = Object.entries(fields).find(([, value]) => Array.isArray(value) && isRecord(value[0])) ?? [];
  if (name === undefined) return;
  throw new InputError(options.file, line, `the rows are inside the field ${quote(name)}; give that list alone`);
}

function fieldLike(fields: Record<string, unknown>, names: readonly string[]): unknown {
  const field = names.map((name) => findColumn(Object.keys(fields), name)).find((found) => found !== undefined);
  return field === undefined ? undefined : fields[field];
}
