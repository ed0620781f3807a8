/** Parses delimited text into a header and rows. It skips titles, totals and other lines around the table. */

import { InputError, quote } from "../input-error.ts";
import { badOption, type ReadOptions, spellOption, warn } from "../options.ts";
import { type CellRow, isFence, type LineParser, MAX_RECORD_LENGTH, type Row, recordTooLong } from "../rows.ts";
import { CellSplitter, isBlank, type SplitRow } from "./csv-cells.ts";
import { extent, findLayout, type Layout, layOutNamed } from "./csv-layout.ts";
import { InfluxParser, influxDelimiter } from "./influx.ts";

const SAMPLE_LINES: number = 100;
const SAMPLE_LENGTH: number = 1024 * 1024;
export const TOTAL: RegExp = /^(?:(?:grand )?totals?|sum|summe|gesamt|suma|razem|totale|totaal|итого|合计|合計):?$/i;

/** The first line of a Campbell Scientific logger's file. It describes the logger, and has as many cells as a header. */
const TOA5: RegExp = /^"?TOA5"?[,;\t]/;

export type CsvHints = {
  /** Loose names of columns that the caller will look for. */
  wanted: ReadonlySet<string>;
  /** Whether a last row labelled "Total" is a sum, not a record. */
  dropTotals: boolean;
};

export class CsvParser implements LineParser {
  readonly #options: ReadOptions;
  readonly #hints: CsvHints;
  #delimiter: string | undefined;
  #sample: string[] = [];
  #sampleLength: number = 0;
  /** Doubles while the lines are all blank. */
  #sampleLines: number = SAMPLE_LINES;
  #body: LineParser | undefined;
  #isBlankSoFar: boolean = true;

  constructor(options: ReadOptions, hints: CsvHints) {
    this.#options = options;
    this.#hints = hints;
    this.#delimiter = options.delimiter;
  }

  take(text: string, line: number): Iterable<Row> {
    if (this.#body) return this.#body.take(text, line);
    const declared: string | undefined = line === 1 ? /^"?sep=(.)"?[\s,;]*$/i.exec(text)?.[1] : undefined;
    this.#delimiter ??= declared;
    if (line < Number(this.#options.headerLine ?? 1) || declared || (line === 1 && isFence(text))) text = "";
    if (this.#isBlankSoFar && TOA5.test(text) && this.#options.headerLine === undefined) text = "";
    this.#isBlankSoFar &&= text.trim() === "";
    const annotated = this.#options.columns === undefined ? influxDelimiter(text) : undefined;
    if (annotated !== undefined) {
      this.#body = new InfluxParser(this.#options, annotated, this.#hints.wanted);
      return this.#body.take(text, line);
    }
    this.#sample.push(text);
    this.#sampleLength += text.length + 1;
    const sampled: number = line - Number(this.#options.headerLine ?? 1) + 1;
    const full: boolean = sampled >= this.#sampleLines || this.#sampleLength > SAMPLE_LENGTH;
    if (full) this.#sampleLines *= 2;
    const layout: Layout | undefined = full || sampled === 2 ? this.#findLayout() : undefined;
    if (layout && (full || this.#isPlain(layout))) return this.#start(layout);
    if (!layout && this.#sampleLength > SAMPLE_LENGTH) throw this.#noHeader();
    return [];
  }

  *end(): Iterable<Row> {
    if (!this.#body) {
      const layout: Layout | undefined = this.#findLayout();
      if (!layout) throw this.#noHeader();
      yield* this.#start(layout);
    }
    yield* this.#body?.end() ?? [];
  }

  #findLayout(): Layout | undefined {
    const headerLine: number | undefined =
      this.#options.headerLine === undefined ? undefined : Number(this.#options.headerLine);
    const hints = { delimiter: this.#delimiter, headerLine, wanted: this.#hints.wanted };
    const { columns } = this.#options;
    if (columns === undefined) return findLayout(this.#sample, hints);
    const names = new CellSplitter(",").take(columns, 1);
    if (names === undefined || names.fault) throw badOption(this.#options, "columns", "time,temp");
    return layOutNamed(this.#sample, names.cells, hints);
  }

  /** If most of the header's names are wanted ones, no more lines are sampled, so that a live pipe is not delayed. */
  #isPlain({ header, below, named, delimiter }: Layout): boolean {
    return (
      delimiter !== " " &&
      named > 1 &&
      named * 2 > header.cells.length &&
      below[0]?.cells.length === header.cells.length
    );
  }

  #noHeader(): InputError {
    return new InputError(
      this.#options.file,
      Number(this.#options.headerLine ?? 1),
      "there is no header: the input is empty",
    );
  }

  *#start(layout: Layout): Iterable<Row> {
    const { header, above, delimiter, rowNames, named }: Layout = layout;
    const options: ReadOptions = this.#options;
    if (header.fault) throw new InputError(options.file, header.line, header.fault);
    const skipped: SplitRow | undefined = above.find((row: SplitRow): boolean => extent(row) > 1);
    if (skipped && named === 0) {
      const advice: string = spellOption(options, "headerLine", String(skipped.line));
      warn(
        options,
        "header-guessed",
        `this line is taken as the header, and those above as a title; if not, use ${advice}`,
        header.line,
      );
    }
    if (rowNames && !header.quoted) {
      warn(
        options,
        "row-names",
        "rows have one more cell than the header, so the first is taken as R's row name",
        header.line,
      );
    }
    const columns: string[] = [
      ...(rowNames ? [""] : []),
      ...header.cells.map((cell: string): string => cell.replaceAll("\r\n", "\n").normalize()),
    ];
    const body: TableBody = new TableBody(layout, options, this.#hints.dropTotals);
    this.#body = body;
    const rival: SplitRow | undefined = above.find((row: SplitRow): boolean => extent(row) >= extent(header));
    const title = above.map(({ cells }) => cells.join(" "));
    const first = Math.max(1, header.line);
    yield { kind: "header", format: "csv", line: first, columns, delimiter, rivalLine: rival?.line, title };
    const sample: string[] = this.#sample;
    this.#sample = [];
    for (let line = first; line <= sample.length; line++) yield* body.take(sample[line - 1] ?? "", line);
  }
}

/** The lines from the header on. */
class TableBody {
  readonly #layout: Layout;
  readonly #options: ReadOptions;
  readonly #splitter: CellSplitter;
  readonly #width: number;
  #mayHaveTotals: boolean;
  /** A row that is held back, and dropped as a total if it turns out to be the last. */
  #totals: CellRow | undefined;
  #rows: number = 0;
  #warnedOfShortRow: boolean = false;

  constructor(layout: Layout, options: ReadOptions, dropTotals: boolean) {
    this.#layout = layout;
    this.#options = options;
    this.#splitter = new CellSplitter(layout.delimiter);
    this.#width = layout.header.cells.length + (layout.rowNames ? 1 : 0);
    this.#mayHaveTotals = dropTotals && this.#width > 1;
  }

  take(text: string, line: number): CellRow[] {
    if (!this.#splitter.open && isFence(text)) return [];
    const split: SplitRow | undefined = this.#splitter.take(text, line);
    const open: SplitRow | undefined = this.#splitter.open;
    if (open && open.length > MAX_RECORD_LENGTH) throw recordTooLong(this.#options.file, open.line);
    if (!split || this.#isDecoration(split) || (split.cells[0] === "TOA5" && TOA5.test(text))) return [];
    const row: CellRow = this.#fit(split);
    const held: CellRow | undefined = this.#totals;
    this.#totals = undefined;
    this.#rows++;
    if (held) return [held, row];
    if (!this.#mayHaveTotals || !looksLikeTotals(row.cells)) return [row];
    // Only the first such row can be a total. If the label appears more than once, it is an ordinary value.
    this.#mayHaveTotals = false;
    if (this.#rows < 3) return [row];
    this.#totals = row;
    return [];
  }

  end(): CellRow[] {
    const open: SplitRow | undefined = this.#splitter.open;
    if (open) throw new InputError(this.#options.file, open.line, "a quote opens in this row and is never closed");
    if (this.#totals)
      warn(this.#options, "totals-row", "the last row holds totals, and is left out", this.#totals.line);
    return [];
  }

  /** Whether a row is blank, is the header (which joined files repeat), or is a line of dashes under the header. */
  #isDecoration({ cells, line }: SplitRow): boolean {
    if (isBlank(cells) || line === this.#layout.header.line) return true;
    const names: string[] = this.#layout.header.cells;
    if (
      names.length > 1 &&
      cells.length === names.length &&
      cells.every((cell: string, at: number): boolean => cell === names[at])
    )
      return true;
    return this.#rows === 0 && cells.every((cell: string): boolean => /^(?::?-{3}[-+]*:?)?$/.test(cell));
  }

  #fit(split: SplitRow): CellRow {
    const { line, cells, fault }: SplitRow = split;
    if (fault) throw new InputError(this.#options.file, line, fault);
    const width: number = this.#width;
    if (cells.length === width) return { kind: "cells", line, cells };
    const problem: string = `this row has ${cells.length} ${cells.length === 1 ? "cell" : "cells"} where ${width} are expected`;
    if (extent(split) > width) {
      const naming =
        this.#options.columns === undefined
          ? ""
          : `name every column in ${spellOption(this.#options, "columns", "…")}, or `;
      const advice: string = `${naming}put quotes around a cell that holds ${quote(this.#layout.delimiter)}`;
      throw new InputError(this.#options.file, line, `${problem}; ${advice}`);
    }
    if (cells.length < extent(this.#layout.header) + (this.#layout.rowNames ? 1 : 0)) {
      if (this.#layout.rowNames) throw new InputError(this.#options.file, line, `${problem}, counting R's row name`);
      if (!this.#warnedOfShortRow)
        warn(this.#options, "short-row", `${problem}; here and below, missing cells count as empty`, line);
      this.#warnedOfShortRow = true;
    }
    return {
      kind: "cells",
      line,
      cells: Array.from({ length: width }, (_: unknown, at: number): string => cells[at] ?? ""),
    };
  }
}

function looksLikeTotals(cells: readonly string[]): boolean {
  const at: number = cells.findIndex((cell: string): boolean => cell !== "");
  return (
    TOTAL.test(cells[at] ?? "") && cells.slice(at + 1).every((cell: string): boolean => /^[-+\d.,\s]*$/.test(cell))
  );
}
