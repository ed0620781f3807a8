/**
 * Reads one sheet of a workbook as a table of data. Its rows go through the CSV parser, so a title, a row of units and a
 * row of totals are treated as they are in a text file. The cells then get back their types.
 */
import { looseName } from "../../core/records/spellings.ts";
import { ArchiveError } from "../archives/archive-error.ts";
import { quote } from "../input-error.ts";
import { type ReadOptions, spellOption, warn } from "../options.ts";
import type { Row } from "../rows.ts";
import { CsvParser } from "../tables/csv-parser.ts";
import { influxDelimiter } from "../tables/influx.ts";
import { readCells, spend } from "./cells.ts";
import { fillAcross, isHeading, type MergedRow } from "./merges.ts";
import { describeCell } from "./references.ts";
import { joinCells, readSheet, type Warn, warnOfHeading } from "./sheet.ts";
import { openWorkbook, type Sheet, sheetNamed, sheetNames, type Workbook } from "./workbook.ts";

/** As many as are searched for the header. */
const SAMPLE_ROWS: number = 100;
const BATCH_ROWS: number = 100;

/** Throws ArchiveError or InputError. */
export function* readWorkbookRows(
  bytes: Uint8Array,
  options: ReadOptions,
  wanted: ReadonlySet<string>,
): Iterable<Row[]> {
  const workbook = openWorkbook(bytes);
  const sheet = chooseSheet(workbook, options, wanted);
  if (workbook.from1904 && options.timeUnit === "excel") {
    const problem = `this workbook counts days from 1904, but ${spellOption(options, "timeUnit", "excel")} counts from 1900`;
    warn(options, "date-system", `${problem}; give the cells the format of a date instead`);
  }
  const table = new SheetTable(workbook, sheet, options, wanted);
  let batch: Row[] = [];
  try {
    for (const row of readSheet(workbook, sheet, (code, problem, line) => warn(options, code, problem, line))) {
      for (const each of table.take(row)) batch.push(each);
      if (batch.length < BATCH_ROWS) continue;
      yield batch;
      batch = [];
    }
  } catch (error) {
    yield batch;
    throw error;
  }
  yield batch;
  yield [...table.end()];
}

function chooseSheet(workbook: Workbook, options: ReadOptions, wanted: ReadonlySet<string>): Sheet {
  if (options.sheet !== undefined) return sheetNamed(workbook, options.sheet);
  const { sheets } = workbook;
  if (sheets.length === 1) return sheets[0] as Sheet;
  const usual = sheets.find(({ name }) => options.tableName && looseName(name) === looseName(options.tableName));
  const filled = sheets.flatMap((sheet) => {
    const named = countNames(workbook, sheet, wanted);
    return named === undefined ? [] : [{ sheet, named }];
  });
  const visible = filled.some(({ sheet }) => !sheet.hidden) ? filled.filter(({ sheet }) => !sheet.hidden) : filled;
  const most = Math.max(...visible.map(({ named }) => named));
  const best = visible.filter(({ named }) => named === most).map(({ sheet }) => sheet);
  if (best.length > 1 && usual === undefined) {
    const advice = spellOption(options, "sheet", spellName(best[0] as Sheet));
    const problem = `the workbook has several sheets, ${sheetNames(filled.map(({ sheet }) => sheet))}`;
    throw new ArchiveError(`${problem}; name one, as in ${advice}`, "ambiguous-input");
  }
  const chosen = usual ?? best[0] ?? (sheets[0] as Sheet);
  const others = filled.map(({ sheet }) => sheet).filter((sheet) => sheet !== chosen);
  if (others[0] !== undefined) {
    const reason = usual
      ? "has the table's name"
      : visible.length > 1
        ? "has the most of the columns that are needed"
        : "is not hidden";
    const problem = `sheet ${quote(chosen.name)} is read, because it ${reason}, and not ${sheetNames(others)}`;
    warn(options, "sheet-chosen", `${problem}; to choose, use ${spellOption(options, "sheet", spellName(chosen))}`);
  }
  return chosen;
}

function spellName({ name }: Sheet): string {
  return /^[\p{L}\p{N}_.-]+$/u.test(name) ? name : quote(name);
}

/** The most wanted names in one of the sheet's first rows. Returns `undefined` for an empty sheet. */
function countNames(workbook: Workbook, sheet: Sheet, wanted: ReadonlySet<string>): number | undefined {
  let [most, rows] = [0, 0];
  for (const { cells } of readCells(workbook, sheet)) {
    most = Math.max(
      most,
      new Set(
        cells
          .filter(Boolean)
          .map(looseName)
          .filter((name) => wanted.has(name)),
      ).size,
    );
    if (++rows === SAMPLE_ROWS) break;
  }
  return rows === 0 ? undefined : most;
}

class SheetTable {
  readonly #workbook: Workbook;
  readonly #sheet: string;
  readonly #options: ReadOptions;
  readonly #parser: CsvParser;
  /** The first rows, which wait until the table's width is known. */
  #sample: MergedRow[] | undefined = [];
  /** The empty columns on the left, which the parser does not get. */
  #indent: number = 0;
  #width: number = 0;
  #line: number = 0;
  #columns: readonly string[] | undefined;
  /** The rows that the parser has taken and not yet given back or passed over. */
  #pending: MergedRow[] = [];
  readonly #warned: Set<string> = new Set();
  readonly #warnOnce: Warn = (code, problem, line) => {
    if (!this.#warned.has(code)) warn(this.#options, code, problem, line);
    this.#warned.add(code);
  };

  constructor(workbook: Workbook, { name }: Sheet, options: ReadOptions, wanted: ReadonlySet<string>) {
    this.#workbook = workbook;
    this.#sheet = name;
    this.#options = options;
    // A sheet has no delimiter to hint at the decimal mark of a number that is stored as text. Nor does a tab.
    this.#parser = new CsvParser({ ...options, delimiter: "\t" }, { wanted, dropTotals: true });
  }

  *take(row: MergedRow): Iterable<Row> {
    if (this.#sample === undefined) yield* this.#parse(row);
    else if (row.line >= Number(this.#options.headerLine ?? 1) && this.#sample.push(row) === SAMPLE_ROWS)
      yield* this.#endSample();
  }

  *end(): Iterable<Row> {
    if (this.#sample?.length === 0) {
      const below = this.#options.headerLine === undefined ? "" : ` from row ${this.#options.headerLine} on`;
      throw new ArchiveError(`sheet ${quote(this.#sheet)} is empty${below}`);
    }
    yield* this.#endSample();
    yield* this.#restore(this.#parser.end());
  }

  *#endSample(): Iterable<Row> {
    const sample = this.#sample;
    if (sample === undefined) return;
    this.#indent = Math.min(...sample.map(({ cells }) => cells.findIndex(Boolean)));
    this.#sample = undefined;
    this.#width = Math.max(this.#width, ...sample.map(({ cells }) => cells.length));
    for (const row of sample) yield* this.#parse(row);
  }

  *#parse(row: MergedRow): Iterable<Row> {
    // Until the header is found, the parser must get every line.
    while (this.#columns === undefined && ++this.#line < row.line)
      yield* this.#restore(this.#parser.take("", this.#line));
    const cells = row.cells.slice(this.#indent, this.#width);
    const first = row.cells.findIndex(Boolean);
    if (first < this.#indent) this.#warnOfUnnamed(row, first);
    if (row.cells.length > this.#width) this.#warnOfUnnamed(row, row.cells.length - 1);
    spend(this.#workbook, Math.max(0, this.#width - row.cells.length), 0, row.line);
    while (cells.length < this.#width - this.#indent) cells.push("");
    // Once it has found the header, the parser holds back only the first of these rows, as a possible row of totals.
    if (this.#columns !== undefined && this.#pending.length > SAMPLE_ROWS) this.#pending.splice(1, 1);
    this.#pending.push(row);
    const text = joinCells(cells, "\t");
    // InfluxDB's parser moves cells between columns. After a space, the line is read as any other table's.
    yield* this.#restore(this.#parser.take(influxDelimiter(text) ? ` ${text}` : text, row.line));
  }

  *#restore(parsed: Iterable<Row>): Iterable<Row> {
    for (const row of parsed) {
      if (row.kind === "header") {
        const columns = [...new Array<string>(this.#indent).fill(""), ...row.columns];
        this.#columns = columns;
        yield { ...row, columns, sheet: this.#sheet };
        continue;
      }
      const at = this.#pending.findIndex(({ line }) => line === row.line);
      const original = this.#pending.splice(0, at + 1).at(-1) as MergedRow;
      if (isHeading(original, this.#columns ?? [])) {
        warnOfHeading(this.#sheet, original, this.#warnOnce);
        continue;
      }
      // An unnamed first column numbers the rows, as pandas writes it.
      const unnamed = original.cells.findIndex(
        (cell, index) => index > this.#indent && cell !== "" && !this.#columns?.[index],
      );
      if (unnamed >= 0) this.#warnOfUnnamed(original, unnamed);
      yield { kind: "cells", line: row.line, ...fillAcross(this.#workbook, original, this.#width) };
    }
  }

  #warnOfUnnamed({ line }: MergedRow, column: number): void {
    const problem = `${describeCell(this.#sheet, line, column)} has no column name above it; such cells are left out`;
    this.#warnOnce("unnamed-column", problem, line);
  }
}
