/** What the parser of each format makes of text, before any cell is given a type. */
import type { Element } from "../core/records/batches.ts";
import type { ValueType } from "../core/value.ts";
import { InputError } from "./input-error.ts";

export type Header = {
  kind: "header";
  format: "csv" | "rses" | "arff" | "influx";
  line: number;
  /** An unnamed column, such as R's row names, is "". */
  columns: string[];
  delimiter?: string;
  /** An earlier row that is as wide as this one, and so could be the real header with one unnamed column. */
  rivalLine?: number | undefined;
  /** The lines above the header. */
  title?: string[];
  /** For each column, what the lines of units say of it. */
  units?: string[];
  /** The decision column of an RSES table or an ARFF file. */
  decision?: string;
  /** Each column's type, where the file declares it. */
  types?: (ValueType | undefined)[];
  /** The name of a workbook's sheet. Column 0 is then its column A, and a line is its row. */
  sheet?: string;
};

/** What a workbook knows of a cell beside its text: the number that it holds, or why it has no value. */
export type Typed = number | { fault: string } | undefined;

/** One trimmed cell for each column. */
export type CellRow = { kind: "cells"; line: number; cells: string[]; typed?: Typed[] };

/** `isListed` says that it stood in the file's own array, and `element` that it was split from a batch. */
export type ObjectRow = {
  kind: "object";
  line: number;
  fields: Record<string, unknown>;
  /** The JSON that `fields` were parsed from. */
  text?: string;
  isListed?: true;
  element?: Element;
};

/** A table gives its header first, and InfluxDB's another wherever the columns change. JSON has none. */
export type Row = Header | CellRow | ObjectRow;

/** Takes text, with "\n" or "\r\n" for line ends, in pieces of any size. Throws InputError. */
export type Parser = { push(text: string): Iterable<Row>; end(): Iterable<Row> };

/** A line that ended with "\r\n" still has its "\r". */
export type LineParser = { take(text: string, line: number): Iterable<Row>; end(): Iterable<Row> };

/** Bounds the memory that an unclosed quote or bracket can take. */
export const MAX_RECORD_LENGTH: number = 16 * 1024 * 1024;

export function recordTooLong(file: string | undefined, line: number): InputError {
  return new InputError(file, line, "this record is longer than 16 MiB; is a closing quote or bracket missing?");
}

/** Whether a line is a Markdown code fence, as in text that was copied from a chat or a README. */
export function isFence(text: string): boolean {
  return text.startsWith("```") && /^```[\w-]*\s*$/.test(text);
}

export function byLines(parser: LineParser, file: string | undefined): Parser {
  let partial: string = "";
  let line: number = 1;
  return {
    *push(text: string): Iterable<Row> {
      let start: number = 0;
      for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", start)) {
        const whole: string = partial + text.slice(start, end);
        if (whole.length > MAX_RECORD_LENGTH) throw recordTooLong(file, line);
        partial = "";
        start = end + 1;
        yield* parser.take(whole, line++);
      }
      partial += text.slice(start);
      if (partial.length > MAX_RECORD_LENGTH) throw recordTooLong(file, line);
    },
    *end(): Iterable<Row> {
      if (partial !== "") yield* parser.take(partial, line);
      yield* parser.end();
    },
  };
}
