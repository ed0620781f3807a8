/** Looks at the rows under a header: passes over lines of units, and warns of a header that is itself data. */

import { isNoReading, looseName, spelledNumber } from "../../core/records/spellings.ts";
import { type ReadOptions, spellOption, warn } from "../options.ts";
import type { CellRow, Header, Row } from "../rows.ts";
import { readTrueOrFalse } from "../text/cells.ts";
import { readWrittenTime } from "../text/dates.ts";
import { type MissingTest, missingTest } from "../text/missing.ts";
import { orderInLabel } from "../text/time-labels.ts";

/** What the caller will read from the column of this loose name, if it knows. A time counts as a number. */
export type ColumnKinds = (name: string) => "number" | "text" | undefined;

const MAX_UNIT_LINES: number = 6;
const MAX_UNIT_LENGTH: number = 40;

const SYMBOL: RegExp =
  /^(?:[GMkhdcmµμun]?(?:m|g|s|l|L|A|V|W|J|N|K|S|Wh|Ah|VA|VAr|var|varh|Hz|Pa|bar|mol|Ω|Ohm|B)|[CFhdt]|ms)-?[1-3]?$/;
const UNIT_WORD: RegExp =
  /^(?:kwh?|mwh?|[hk]pa|rpm|r|u|rev|pp[mbt]|psi[ag]?|db[amz]?|lu?x|deg(?:rees?)?[cfk]?|celsius|fahrenheit|kelvin|percent|pct|volts?|amps?|amperes?|watts?|(?:kilo|milli|centi)?met(?:er|re)s?|sec(?:onds?)?|min(?:utes?)?|h(?:ou)?rs?|days?|mph|kph|kn(?:ots)?|kts?|in|inch(?:es)?|ft|lbs?|gal|gpm|mmhg|inhg|ntu|psu|rh|eur|usd|gbp|pcs|counts?|utc|gmt|ts|rn|unitless)$/i;
/** Words that loggers put under a name, but that could as well be values. */
const LABEL: RegExp =
  /^(?:avg|smp|min|max|tot|std|wvc|tm[xn]|counter|analog|status|units?|text|string|name|id|date|time|bool(?:ean)?)$/i;
const CLOCK_PATTERN: RegExp = /^hh?:mm/i;

/** Holds a header back until its first record. It does nothing for a format that declares its columns. */
export class UnitLines {
  readonly #options: ReadOptions;
  readonly #wanted: ReadonlySet<string>;
  readonly #kinds: ColumnKinds | undefined;
  readonly #isMissing: MissingTest | undefined;
  #header: Header | undefined;
  #held: CellRow[] = [];
  /** The lines that were passed over. Files that were joined repeat them. */
  #units: CellRow[] = [];
  #isDone: boolean = false;

  constructor(options: ReadOptions, wanted: ReadonlySet<string>, kinds: ColumnKinds | undefined) {
    this.#options = options;
    this.#wanted = wanted;
    this.#kinds = kinds;
    this.#isMissing = missingTest(options);
  }

  take(rows: Iterable<Row>): Iterable<Row> {
    return this.#isDone && this.#units.length === 0 ? rows : this.#filter(rows);
  }

  end(): Row[] {
    return this.#header === undefined ? [] : this.#release(this.#header, undefined);
  }

  *#filter(rows: Iterable<Row>): Iterable<Row> {
    for (const row of rows) {
      const header = this.#header;
      if (row.kind === "header" && row.format === "csv") {
        this.#header = row;
      } else if (header === undefined || row.kind !== "cells") {
        this.#isDone = true;
        if (row.kind !== "cells" || !this.#units.some(({ cells }) => isSame(cells, row.cells))) yield row;
      } else if (this.#held.length < MAX_UNIT_LINES && this.#mayHoldUnits(header, row)) this.#held.push(row);
      else yield* this.#release(header, row);
    }
  }

  /** A row of plain words is not held back if the caller expects words, so that a live pipe is not delayed. */
  #mayHoldUnits(header: Header, { cells }: CellRow): boolean {
    if (cells.some((cell) => isValue(cell) || readTrueOrFalse(cell) !== undefined)) return false;
    if (this.#kinds === undefined || this.#held.length > 0 || this.#hasOnlyDashes(header, cells)) return true;
    return cells.some((cell, at) => {
      const kind = this.#kindOf(header, at);
      return this.#isWord(cell) && (kind === "number" || (kind === undefined && (isUnit(cell) || LABEL.test(cell))));
    });
  }

  #release(header: Header, first: CellRow | undefined): Row[] {
    const held = this.#held;
    this.#header = undefined;
    this.#isDone = true;
    this.#units = held.slice(0, held.findLastIndex((row) => this.#holdsUnits(header, row, first)) + 1);
    const records = [...held.slice(this.#units.length), ...(first ? [first] : [])];
    const [top, last] = [this.#units[0], this.#units.at(-1)];
    if (top === undefined || last === undefined) {
      this.#warnOfData(header, records[0]);
      return [header, ...records];
    }
    const problem =
      top === last ? "this line holds units, and is" : `lines ${top.line} to ${last.line} hold units, and are`;
    warn(this.#options, "units-row", `${problem} passed over`, top.line);
    const units = header.columns.map((_, at) =>
      this.#units
        .map(({ cells }) => cells[at])
        .join(" ")
        .trim(),
    );
    // SMA gives the column of times no name, only a pattern such as dd.MM.yyyy.
    const columns = header.columns.map(
      (name, at) => name || (orderInLabel(units[at] ?? "") ? (last.cells[at] ?? "") : ""),
    );
    return [{ ...header, columns, units }, ...records];
  }

  /** Units stand where the first record has numbers. A row with a value in a column of text needs a unit beyond doubt. */
  #holdsUnits(header: Header, { cells }: CellRow, first: CellRow | undefined): boolean {
    if (this.#hasOnlyDashes(header, cells)) return true;
    const overNumbers: string[] = [];
    let hasText = false;
    for (const [at, cell] of cells.entries()) {
      if (!this.#isWord(cell)) continue;
      const below = first?.cells[at] ?? "";
      const kind = this.#kindOf(header, at) ?? (isValue(below) ? "number" : "text");
      if (kind === "number") overNumbers.push(cell);
      else hasText ||= cell === below || !(isUnit(cell) || LABEL.test(cell));
    }
    const units = overNumbers.filter(isUnit);
    if (units.some((unit) => !/^(?:[a-z]|min|in)$/i.test(unit))) return true;
    if (hasText) return false;
    if (units.length > 0) return cells.length > 1 || this.#kindOf(header, 0) === "number";
    return (
      (first !== undefined && new Set(overNumbers).size > 1 && overNumbers.every((cell) => /^\p{L}/u.test(cell))) ||
      (this.#held.length > 1 && overNumbers.length > 0 && overNumbers.every((cell) => LABEL.test(cell)))
    );
  }

  /** A dash is written for a number that has no unit. */
  #hasOnlyDashes(header: Header, cells: readonly string[]): boolean {
    return (
      cells.length > 1 &&
      cells.every((cell, at) => cell === "" || (/^[-–]$/.test(cell) && this.#kindOf(header, at) !== "text"))
    );
  }

  #warnOfData(header: Header, first: CellRow | undefined): void {
    const { columns, line } = header;
    if (this.#options.columns !== undefined || columns.some((name) => this.#wanted.has(looseName(name)))) return;
    const repeats = columns.length > 1 && columns.some((name, at) => name !== "" && name === first?.cells[at]);
    if (repeats || columns.some(isValue))
      warn(
        this.#options,
        "no-header",
        `this line is taken as the header, but it looks like data${adviseColumns(header, this.#options)}`,
        line,
      );
  }

  #kindOf({ columns }: Header, at: number): "number" | "text" | undefined {
    return this.#kinds?.(looseName(columns[at] ?? ""));
  }

  #isWord(cell: string): boolean {
    return cell !== "" && !isNoReading(cell) && !this.#isMissing?.(cell);
  }
}

/** The end of a message about a header that lacks a column, if that header may be data. */
export function adviseIfData(header: Header, options: ReadOptions): string {
  return options.columns === undefined && header.columns.some(isValue) ? adviseColumns(header, options) : "";
}

function adviseColumns({ columns }: Header, options: ReadOptions): string {
  const names = [..."abcdefgh"].slice(0, columns.length).join(",") + (columns.length > 8 ? ",…" : "");
  return `; if the file has no header, name its columns with ${spellOption(options, "columns", names)}`;
}

/** Whether a cell is a number, a date or a time of day. */
function isValue(cell: string): boolean {
  if (!/\d/.test(cell)) return false;
  return /^[-+]?[\d.,: ]+$/.test(cell) || spelledNumber(cell) !== undefined || readWrittenTime(cell) !== undefined;
}

function isUnit(cell: string): boolean {
  if (cell.length > MAX_UNIT_LENGTH) return false;
  if (/^\[[^"{]*\]$|^\(.*\)$|^[°º℃℉%‰\p{Sc}]|[²³]/u.test(cell) || CLOCK_PATTERN.test(cell) || orderInLabel(cell))
    return true;
  const parts = cell
    .replace(/^1\//, "")
    .split(/[/*·^\s()]+/)
    .filter((part) => !/^(?:-?\d|per|)$/.test(part));
  return parts.length > 0 && parts.every((part) => SYMBOL.test(part) || UNIT_WORD.test(part));
}

function isSame(cells: readonly string[], others: readonly string[]): boolean {
  return cells.every((cell, at) => cell === others[at]);
}
