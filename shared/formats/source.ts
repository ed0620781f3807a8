/** Turns bytes into rows: unpacks and decodes them, detects the format from the first lines, and reports progress. */

import { ArchiveError } from "./archives/archive-error.ts";
import { unpackStream } from "./archives/unpack.ts";
import { InputError, quote } from "./input-error.ts";
import { JsonParser } from "./json/parser.ts";
import { type Progress, type ReadOptions, spellOption, warn } from "./options.ts";
import { byLines, type Parser, type Row } from "./rows.ts";
import { ArffParser } from "./tables/arff.ts";
import { CsvParser } from "./tables/csv-parser.ts";
import { RsesTableParser } from "./tables/rses-table.ts";
import { Decoder } from "./text/decode.ts";
import { readWorkbookRows } from "./workbook/data-rows.ts";

/** A stream, or all the bytes at once. */
export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array> | Uint8Array;

type Format = "csv" | "json" | "rses" | "arff";

const PIECE_BYTES: number = 64 * 1024;
const MAX_PREAMBLE: number = 1024 * 1024;

/** Rows come in lazy batches, since a promise for each row at each stage would cost more than the parsing. */
export async function* readRows(
  bytes: Bytes,
  options: ReadOptions,
  wanted: ReadonlySet<string>,
  progress: Progress,
): AsyncGenerator<Iterable<Row>> {
  try {
    const content = await unpackStream(bytes instanceof Uint8Array ? [bytes] : bytes);
    if ("text" in content) {
      if (options.sheet !== undefined)
        warn(
          options,
          "no-sheets",
          `this is no workbook, so ${spellOption(options, "sheet", quote(options.sheet))} has no effect`,
        );
      return yield* readTextRows(content.text, options, wanted, progress);
    }
    progress.bytes = content.workbook.length;
    for (const rows of readWorkbookRows(content.workbook, options, wanted)) {
      yield rows;
      options.onProgress?.({ ...progress });
    }
  } catch (error) {
    throw error instanceof ArchiveError ? new InputError(options.file, error.line, error.message, error.code) : error;
  }
}

async function* readTextRows(
  chunks: AsyncIterable<Uint8Array>,
  options: ReadOptions,
  wanted: ReadonlySet<string>,
  progress: Progress,
): AsyncGenerator<Iterable<Row>> {
  const decoder: Decoder = new Decoder(options, true);
  let parser: Parser | undefined;
  let head: string = "";

  function parse(text: string, ended: boolean): Iterable<Row> {
    if (parser) return parser.push(text);
    head += text;
    if (ended && head.trim() === "") throw new InputError(options.file, 1, "the input is empty");
    const format: Format | undefined =
      namedFormat(options) ?? tellFormat(head, ended || head.length > MAX_PREAMBLE, options.file);
    if (!format || (head.trim() === "" && head.length <= MAX_PREAMBLE)) return [];
    parser = createParser(format, options, wanted);
    return parser.push(head);
  }

  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      const piece: Uint8Array = chunk.subarray(start, start + PIECE_BYTES);
      progress.bytes += piece.length;
      yield parse(decoder.push(piece), false);
      options.onProgress?.({ ...progress });
    }
  }
  yield parse(decoder.end(), true);
  yield parser?.end() ?? [];
}

function createParser(format: Format, options: ReadOptions, wanted: ReadonlySet<string>): Parser {
  if (format !== "csv" && options.columns !== undefined) {
    const problem = `this is ${format.toUpperCase()}, which names its own fields`;
    throw new InputError(
      options.file,
      1,
      `${problem}; ${spellOption(options, "columns", "…")} is for a table with no header`,
    );
  }
  if (format === "json") return new JsonParser(options.file);
  if (format === "arff") return byLines(new ArffParser(options), options.file);
  return byLines(
    format === "rses" ? new RsesTableParser(options) : new CsvParser(options, { wanted, dropTotals: true }),
    options.file,
  );
}

function namedFormat({ inputFormat }: ReadOptions): Format | undefined {
  if (inputFormat === undefined || inputFormat === "rses" || inputFormat === "arff") return inputFormat;
  return inputFormat.startsWith("json") ? "json" : "csv";
}

/** Detects the format. Returns `undefined` while more text could change the answer. */
function tellFormat(head: string, ended: boolean, file: string | undefined): Format | undefined {
  const lines: string[] = head
    .split("\n")
    .map((line: string): string => line.trim())
    .filter((line: string): boolean => line !== "" && !/^(?:\/\/|[%#`])/.test(line));
  const [first = "", second = ""]: string[] = lines;
  if (first.startsWith("{") || /^\[\s*(?:[{[\]"]|[\d.-]+\s*,)/.test(first) || (first === "[" && second !== ""))
    return "json";
  const complete: number = ended ? Number.POSITIVE_INFINITY : lines.length - (head.endsWith("\n") ? 0 : 1);
  if (complete < 2) return undefined;
  if (/^@(?:relation|attribute)\s/i.test(first)) return "arff";
  if (/^ATTRIBUTES\s+\d+$/i.test(/^TABLE\b/i.test(first) ? second : first) || /^TABLE\s+"/.test(first)) return "rses";
  return first === "[" || /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i.test(file ?? "") ? "json" : "csv";
}
