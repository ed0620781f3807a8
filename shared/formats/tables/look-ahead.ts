/**
 * Converts rows in order. At an ambiguous cell, such as "1,234" or 03/04/2024, it buffers rows until a later one
 * resolves it.
 */
import { type Ambiguity, CellError, InputError, quote } from "../input-error.ts";
import { type KeepsSpelling, keepSpellings } from "../json/as-written.ts";
import { type Progress, type ReadOptions, warn } from "../options.ts";
import type { CellRow, Header, ObjectRow, Row, Typed } from "../rows.ts";
import { type Bytes, readRows } from "../source.ts";
import { describeCell } from "../workbook/references.ts";
import { type ColumnKinds, UnitLines } from "./units.ts";

export type DataRow = CellRow | ObjectRow;

/**
 * A converter reads each cell through `cells`, so that after an ambiguous cell the others are still read and may
 * resolve it.
 */
export type Converter<Result> = (row: DataRow, cells: CellGuard) => Result;

export type Conversion<Result> = {
  /** Loose names of the columns that will be looked for. */
  wanted: ReadonlySet<string>;
  /** It helps to tell a line of units from a record. */
  kinds?: ColumnKinds;
  /** Says which JSON numbers are read as text. */
  keepsSpelling?: KeepsSpelling;
  /** Replaces each batch by its records. */
  split?: ((rows: Iterable<Row>) => Iterable<Row>) | undefined;
  /** Called for each header, or once with none for JSON. */
  start: (header: Header | undefined) => Converter<Result>;
};

const MAX_HELD_ROWS: number = 20_000;
const MAX_HELD_BYTES: number = 8 * 1024 * 1024;

/** Catches the errors from a row's cells, and keeps the first. */
export class CellGuard {
  fault: { column: string; error: CellError } | undefined;
  readonly #typedOf: ((column: string) => Typed) | undefined;

  constructor(typedOf?: (column: string) => Typed) {
    this.#typedOf = typedOf;
  }

  /** `read` also gets the number that a workbook's cell holds. */
  read<Cell, Result>(column: string, cell: Cell, read: (cell: Cell, stored?: number) => Result): Result | undefined {
    const typed = this.#typedOf?.(column);
    try {
      if (typeof typed === "object") throw new CellError(typed.fault);
      return read(cell, typed);
    } catch (error: unknown) {
      if (!(error instanceof CellError)) throw error;
      this.fault ??= { column, error };
      return undefined;
    }
  }
}

/** `options` must have been through `resolveOptions`. */
export async function* convertRows<Result>(
  bytes: Bytes,
  options: ReadOptions,
  conversion: Conversion<Result>,
): AsyncGenerator<Iterable<Result>> {
  const progress: Progress = { bytes: 0, rows: 0 };
  const queue: LookAhead<Result> = new LookAhead(options, conversion, progress);
  const units = new UnitLines(options, conversion.wanted, conversion.kinds);
  const { keepsSpelling, split } = conversion;
  // A batch is respelt before it is split. Any other row is respelt as it is converted, which saves a pass.
  const convert = (rows: Iterable<Row>): Iterable<Result> =>
    queue.take(split ? split(respelt(rows, keepsSpelling)) : rows);
  for await (const rows of readRows(bytes, options, conversion.wanted, progress)) yield convert(units.take(rows));
  yield convert(units.end());
  yield queue.end();
  options.onProgress?.({ ...progress });
}

function* respelt(rows: Iterable<Row>, keeps: KeepsSpelling | undefined): Iterable<Row> {
  for (const row of rows) {
    if (keeps) keepSpellings(row, keeps);
    yield row;
  }
}

type Held = { rows: DataRow[]; ambiguity: Ambiguity; error: InputError; since: number };

class LookAhead<Result> {
  readonly #options: ReadOptions;
  readonly #conversion: Conversion<Result>;
  readonly #progress: Progress;
  #convert: Converter<Result> | undefined;
  #held: Held | undefined;
  /** A workbook's sheet, and the index of each of its columns. */
  #sheet: { name: string; columns: Map<string, number> } | undefined;

  constructor(options: ReadOptions, conversion: Conversion<Result>, progress: Progress) {
    this.#options = options;
    this.#conversion = conversion;
    this.#progress = progress;
  }

  *take(rows: Iterable<Row>): Iterable<Result> {
    for (const row of rows) {
      if (row.kind === "header") {
        yield* this.end();
        if (row.sheet !== undefined)
          this.#sheet = { name: row.sheet, columns: new Map(row.columns.map((name, index) => [name, index])) };
        this.#convert = this.#conversion.start(row);
        continue;
      }
      this.#convert ??= this.#conversion.start(undefined);
      if (row.kind === "object" && this.#conversion.keepsSpelling) keepSpellings(row, this.#conversion.keepsSpelling);
      const typed = row.kind === "cells" ? row.typed : undefined;
      const cells: CellGuard = new CellGuard(typed && ((column) => typed[this.#sheet?.columns.get(column) ?? -1]));
      const result: Result = this.#convert(row, cells);
      if (this.#held) yield* this.#hold(this.#held, row);
      else if (cells.fault) this.#refuse(row, cells.fault.column, cells.fault.error);
      else {
        this.#progress.rows++;
        yield result;
      }
    }
  }

  *end(): Iterable<Result> {
    while (this.#held) yield* this.#release(this.#held);
  }

  #refuse(row: DataRow, column: string, { message, ambiguity }: CellError): void {
    const units: string =
      this.#progress.rows === 0 && looksLikeUnits(row) ? "; if this row holds units, remove it" : "";
    const element = row.kind === "object" && row.element ? `${row.element.place}: ` : this.#placeInSheet(row, column);
    const problem: string = `${element}${row.kind === "cells" ? "column" : "field"} ${quote(column)}: ${message}${units}`;
    const error: InputError = new InputError(
      this.#options.file,
      row.line,
      problem,
      ambiguity ? "ambiguous-input" : "bad-input",
    );
    if (ambiguity) this.#held = { rows: [row], ambiguity, error, since: this.#progress.bytes };
    else if (this.#options.onBadRecord) this.#options.onBadRecord(error);
    else throw error;
  }

  #placeInSheet({ line }: DataRow, column: string): string {
    if (this.#sheet === undefined) return "";
    const { name, columns } = this.#sheet;
    const index = columns.get(column);
    return `${index === undefined ? `sheet ${quote(name)}` : describeCell(name, line, index)}, `;
  }

  #hold(held: Held, row: DataRow): Iterable<Result> {
    held.rows.push(row);
    const full: boolean = held.rows.length >= MAX_HELD_ROWS || this.#progress.bytes - held.since > MAX_HELD_BYTES;
    return full || held.ambiguity.isSettled() ? this.#release(held) : [];
  }

  #release({ rows, ambiguity, error }: Held): Iterable<Result> {
    if (!ambiguity.isSettled()) {
      if (!ambiguity.assume) throw error;
      warn(this.#options, "decimal-assumed", ambiguity.assume(), error.line);
    }
    this.#held = undefined;
    return this.take(rows);
  }
}

function looksLikeUnits(row: DataRow): boolean {
  return (
    row.kind === "cells" &&
    row.cells.length > 1 &&
    row.cells.every((cell: string): boolean => cell.length < 12 && !/\d/.test(cell))
  );
}
