/** Streams the cells of a sheet, row by row, as text and with their types. */
import { ArchiveError, damagedWorkbook } from "../archives/archive-error.ts";
import { quote } from "../input-error.ts";
import type { Typed } from "../rows.ts";
import { asShown, writeCode, writeDate } from "./number-formats.ts";
import { columnLetters, describeCell, isRowNumber, MAX_COLUMNS, readReference } from "./references.ts";
import { cellTooLong, MAX_CELL_LENGTH, RichText } from "./strings.ts";
import type { Sheet, Workbook } from "./workbook.ts";
import { type Attributes, isTrue, streamXml } from "./xml.ts";

/** `cells` start at column A, and end with the last that has a value. */
export type SheetRow = { line: number; cells: string[]; typed: Typed[]; hidden: boolean };

/** Ranges of columns, each with its first and last. */
export type HiddenColumns = [number, number][];

/** An empty cell takes memory and time too: as much as this many characters. */
const CELL_COST: number = 4;
const NUMBER: RegExp = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** The rows that have a value. `hidden` is complete before the first is given. Throws ArchiveError. */
export function* readCells(workbook: Workbook, sheet: Sheet, hidden: HiddenColumns = []): Generator<SheetRow> {
  const reader = new CellReader(workbook, sheet, hidden);
  const steps = streamXml(workbook.zip, sheet.part, {
    open: (name, attributes) => reader.open(name, attributes),
    close: (name) => reader.close(name),
    text: (text) => reader.text(text),
  });
  for (const _ of steps) yield* reader.rows.splice(0);
}

/** Counts cells and their characters against what a workbook of its size may hold. */
export function spend(workbook: Workbook, cells: number, characters: number, line: number): void {
  workbook.allowance -= cells * CELL_COST + characters;
  if (workbook.allowance >= 0) return;
  throw new ArchiveError(`the workbook has ${workbook.excess}`, "limit-exceeded", line);
}

class CellReader {
  readonly rows: SheetRow[] = [];
  readonly #workbook: Workbook;
  readonly #sheet: string;
  readonly #hidden: HiddenColumns;
  readonly #value: RichText = new RichText();
  #inData: boolean = false;
  #row: SheetRow = { line: 0, cells: [], typed: [], hidden: false };
  #column: number = -1;
  #cell: Attributes = {};
  #formula: string | undefined;
  #inFormula: boolean = false;
  #hasValue: boolean = false;

  constructor(workbook: Workbook, { name }: Sheet, hidden: HiddenColumns) {
    this.#workbook = workbook;
    this.#sheet = name;
    this.#hidden = hidden;
  }

  open(name: string, attributes: () => Attributes): void {
    if (!this.#inData) {
      if (name === "sheetData") this.#inData = true;
      else if (name === "col") this.#noteColumns(attributes());
    } else if (name === "c") this.#startCell(attributes());
    else if (name === "v" || name === "is") this.#hasValue = true;
    else if (name === "row") this.#startRow(attributes());
    else if (name === "f") [this.#inFormula, this.#formula] = [true, ""];
    else this.#value.open(name);
  }

  text(text: string): void {
    if (!this.#inData) return;
    if (this.#inFormula) this.#formula = text;
    else this.#value.add(text);
    if (this.#value.isTooLong) throw cellTooLong(this.#place(), this.#row.line);
  }

  close(name: string): void {
    if (!this.#inData) return;
    if (name === "c") this.#endCell();
    else if (name === "f") this.#inFormula = false;
    else if (name === "sheetData") this.#inData = false;
    else if (name !== "row") this.#value.close(name);
    else if (this.#row.cells.length > 0) this.rows.push(this.#row);
  }

  #noteColumns({ min, max, hidden }: Attributes): void {
    if (isTrue(hidden) && this.#hidden.length < MAX_COLUMNS) this.#hidden.push([Number(min) - 1, Number(max) - 1]);
  }

  #startRow({ r, hidden }: Attributes): void {
    const before = this.#row.line;
    const line = r === undefined ? before + 1 : Number(r);
    if (!isRowNumber(line) || line <= before)
      throw this.#damaged(`row ${quote(r ?? String(line))} is out of place`, Math.max(1, before));
    this.#row = { line, cells: [], typed: [], hidden: isTrue(hidden) };
    this.#column = -1;
  }

  #startCell(cell: Attributes): void {
    const place = cell.r === undefined ? { row: this.#row.line, column: this.#column + 1 } : readReference(cell.r);
    // A row with no number of its own is where its cells say.
    if (place && this.#column < 0 && place.row > this.#row.line) this.#row.line = place.row;
    const fits = place && place.row >= 1 && place.column < MAX_COLUMNS && !this.#row.cells[place.column];
    if (!fits || place.row !== this.#row.line)
      throw this.#damaged(`the cell ${quote(cell.r ?? columnLetters(this.#column + 1))} is out of place`);
    this.#column = place.column;
    this.#cell = cell;
    this.#formula = undefined;
    this.#hasValue = false;
  }

  #endCell(): void {
    const value = this.#value.take();
    const { t: type = "n" } = this.#cell;
    if (value !== "") this.#readValue(value, type);
    // Only a formula that gives text can have an empty value.
    else if (this.#formula !== undefined && !(this.#hasValue && (type === "str" || type === "inlineStr"))) {
      const advice = "open the workbook in a spreadsheet program and save it, so that it is calculated";
      this.#putFault(`=${this.#formula.slice(0, MAX_CELL_LENGTH)}`, `is a formula with no saved value; ${advice}`);
    }
  }

  #readValue(value: string, type: string): void {
    if (type === "n") this.#readNumber(value);
    else if (type === "s") {
      const text = /^\d+$/.test(value) ? this.#workbook.strings.at(Number(value)) : undefined;
      if (text === undefined) throw damagedWorkbook(`${this.#place()} refers to a missing string`, this.#row.line);
      this.#put(text);
    } else if (type === "b") this.#put(isTrue(value.toLowerCase()) ? "TRUE" : "FALSE");
    else if (type === "d") this.#readIsoDate(value);
    // #N/A is how a spreadsheet says that a value is missing.
    else if (type !== "e" || value === "#N/A") this.#put(value);
    else
      this.#putFault(value, `is a spreadsheet's error${this.#formula ? `, from ${quote(`=${this.#formula}`)}` : ""}`);
  }

  #readNumber(value: string): void {
    const number = NUMBER.test(value) ? Number(value) : Number.NaN;
    const format = this.#format();
    if (!Number.isFinite(number)) this.#putFault(value, "is stored as a number, but is not one");
    else if (format === undefined || format.kind === "code") {
      // No double holds an integer this long, so its digits are kept as text, as they are in CSV.
      if (!Number.isSafeInteger(number) && /^-?\d+$/.test(value)) return void this.#put(value);
      const shown = value.length > 15 ? asShown(number) : number + 0;
      this.#put(format ? writeCode(shown, format.pattern) : String(shown), shown);
    } else {
      const date = writeDate(number, format.kind, this.#workbook.from1904);
      if (date === undefined) this.#putFault(value, "has the format of a date, but is no day of the calendar");
      else this.#put(date);
    }
  }

  /** Strict workbooks write dates as text. Some programs add a Z, though a spreadsheet's times have no zone. */
  #readIsoDate(value: string): void {
    const text = value.replace(/(\.\d{3})\d+/, "$1").replace(/(?:\.0+)?Z?$/, "");
    const kind = this.#format()?.kind;
    if (kind === "date") this.#put(text.replace(/T00:00:00$/, ""));
    else this.#put(text.replace(kind === "time" ? /^(?:1899-12-3[01]|1904-01-01)?T/ : /^T/, ""));
  }

  #format(): Workbook["formats"][number] {
    return this.#workbook.formats[Number(this.#cell.s ?? 0)];
  }

  #putFault(text: string, problem: string): void {
    this.#put(text, { fault: `${quote(text)} ${problem}` });
  }

  #put(text: string, typed?: Typed): void {
    if (text === "") return;
    const { cells, line } = this.#row;
    spend(this.#workbook, Math.max(0, this.#column + 1 - cells.length), text.length, line);
    while (cells.length < this.#column) cells.push("");
    cells[this.#column] = text;
    if (typed !== undefined) this.#row.typed[this.#column] = typed;
  }

  #place(): string {
    return describeCell(this.#sheet, this.#row.line, Math.max(0, this.#column));
  }

  #damaged(problem: string, line: number = Math.max(1, this.#row.line)): ArchiveError {
    return damagedWorkbook(`in sheet ${quote(this.#sheet)}, ${problem}`, line);
  }
}
