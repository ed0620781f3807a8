/**
 * InfluxDB's annotated CSV. It is a series of blocks, each with optional `#group`, `#datatype` and `#default` lines, a
 * header and rows. The first column holds only the names of those annotations.
 */

import { looseName } from "../../core/records/spellings.ts";
import type { ValueType } from "../../core/value.ts";
import { InputError, quote } from "../input-error.ts";
import type { ReadOptions } from "../options.ts";
import { type Header, isFence, type LineParser, MAX_RECORD_LENGTH, type Row, recordTooLong } from "../rows.ts";
import { CellSplitter, isBlank } from "./csv-cells.ts";

/** What follows an annotation's name tells it from a column that happens to be named `#group`. */
const OPENING: RegExp =
  /^"?(?:#group"?(?=.\s*"?(?:true|false)\b)|#datatype"?(?=.\s*"?string\b)|#default"?(?=."?\w*"?\W\W)|"?(?=."?result"?\W"?table"?\W))([,;\t|])/i;

const TYPES: ReadonlyMap<string, ValueType> = new Map([
  ["string", "string"],
  ["double", "number"],
  ["boolean", "boolean"],
]);

/** The delimiter, if this line starts a block. */
export function influxDelimiter(line: string): string | undefined {
  return OPENING.exec(line)?.[1];
}

type Block = {
  header: Header;
  /** The number of columns in the file. The header may have more: one for each wanted `_field`. */
  width: number;
  field: number;
  value: number;
};

export class InfluxParser implements LineParser {
  readonly #options: ReadOptions;
  readonly #delimiter: string;
  readonly #wanted: ReadonlySet<string>;
  readonly #splitter: CellSplitter;
  #annotations: Map<string, string[]> = new Map();
  #block: Block | undefined;

  constructor(options: ReadOptions, delimiter: string, wanted: ReadonlySet<string>) {
    this.#options = options;
    this.#delimiter = delimiter;
    this.#wanted = wanted;
    this.#splitter = new CellSplitter(delimiter);
  }

  take(text: string, at: number): Row[] {
    if (!this.#splitter.open && isFence(text)) return [];
    const row = this.#splitter.take(text, at);
    const { open } = this.#splitter;
    if (open && open.length > MAX_RECORD_LENGTH) throw recordTooLong(this.#options.file, open.line);
    if (row === undefined || isBlank(row.cells)) return [];
    const { line, cells, fault } = row;
    if (fault) throw new InputError(this.#options.file, line, fault);
    const [first = ""] = cells;
    const isAnnotation = /^#(?:group|datatype|default)$/.test(first);
    if (this.#block && (isAnnotation || (cells[1] === "result" && cells[2] === "table") || isError(cells))) {
      this.#block = undefined;
      this.#annotations = new Map();
    }
    if (isAnnotation) this.#annotations.set(first, cells);
    if (first.startsWith("#")) return [];
    return this.#block ? this.#readRow(this.#block, cells, line) : this.#startBlock(cells, line);
  }

  end(): Row[] {
    const { open } = this.#splitter;
    if (open) throw new InputError(this.#options.file, open.line, "a quote opens in this row and is never closed");
    return [];
  }

  #startBlock(cells: string[], line: number): Row[] {
    const columns = cells.map((cell) => cell.normalize());
    const types = columns.map((_, at) => TYPES.get(this.#annotations.get("#datatype")?.[at] ?? ""));
    const header: Header = { kind: "header", format: "influx", line, columns, types, delimiter: this.#delimiter };
    this.#block = { header, width: columns.length, field: columns.indexOf("_field"), value: columns.indexOf("_value") };
    return isError(columns) ? [] : [header];
  }

  #readRow(block: Block, written: string[], line: number): Row[] {
    const { file } = this.#options;
    const { width, field, value } = block;
    if (isError(block.header.columns))
      throw new InputError(file, line, `InfluxDB ended this export with the error ${quote(written[1] ?? "")}`);
    if (
      written.length < block.header.columns.slice(0, width).findLastIndex(Boolean) + 1 ||
      !isBlank(written.slice(width))
    )
      throw new InputError(file, line, `this row has ${written.length} cells where ${width} are expected`);
    const defaults = this.#annotations.get("#default");
    const cells = block.header.columns.map((_, at) =>
      at >= width ? "" : written[at] || (at > 0 && defaults?.[at]) || "",
    );
    const rows: Row[] = [{ kind: "cells", line, cells }];
    const name = value < 0 ? undefined : cells[field]?.normalize();
    if (name === undefined || !this.#wanted.has(looseName(name))) return rows;
    // Each row holds one field's value, so that value is also given under the field's name.
    const { columns, types = [] } = block.header;
    let column = columns.indexOf(name);
    if (column < 0) {
      column = columns.length;
      block.header = { ...block.header, columns: [...columns, name], types: [...types, types[value]] };
      rows.unshift(block.header);
    }
    if (column >= width) cells[column] = cells[value] ?? "";
    return rows;
  }
}

/** A query that fails part of the way ends with a block of this header. */
function isError(cells: readonly string[]): boolean {
  return cells[1] === "error" && cells[2] === "reference";
}
