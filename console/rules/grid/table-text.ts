/** A decision table's text as rows of cells. Each cell is kept as it was written, so writing it back changes nothing else. */
import { CellSplitter, NO_DELIMITER } from "../../../shared/formats/tables/csv-cells.ts";
import { findLayout } from "../../../shared/formats/tables/csv-layout.ts";
import { LINE_BREAK, sheetOfFile } from "../../../shared/formats/workbook/sheet-text.ts";

/** `written` has each cell with its quotes and spaces. `above` is the lines before it that are no row, such as a title. */
export type Row = { written: readonly string[]; values: readonly string[]; above: string; lineEnd: string };

/** The first row is the header. `below` is the text after the last row. */
export type Table = { rows: readonly Row[]; delimiter: string; below: string; isSheet: boolean };

/** As many lines as the reader looks at to find the header and the delimiter. */
const SAMPLE_LINES: number = 100;
/** A blank line, a Markdown fence, or what the reader of a workbook had to say. */
const NO_ROW: RegExp = /^(?: *$|\s*```|#! [a-z-]+, row \d+: )/;

/** Gives the reason if the text cannot be shown as a grid. */
export function parseTable(text: string, file: string | undefined): Table | string {
  const isSheet = sheetOfFile(file) !== undefined;
  const parts = text.split(/(\r\n|\r|\n)/);
  const lines = parts.filter((_, at) => at % 2 === 0);
  const declared = /^"?sep=(.)"?[\s,;]*$/i.exec(lines[0] ?? "")?.[1];
  const sample = lines
    .slice(0, SAMPLE_LINES)
    .map((line, at) => (NO_ROW.test(line) || (at === 0 && declared) ? "" : line));
  const layout = findLayout(sample, { wanted: new Set(), delimiter: isSheet ? "," : declared });
  if (layout === undefined) return "This table has no header yet.";
  if (layout.delimiter === " ") return "The cells of this table are separated by spaces.";
  if (layout.rowNames) return "The rows of this table have one more cell than its header.";

  const delimiter = layout.delimiter === NO_DELIMITER ? "," : layout.delimiter;
  const splitter = new CellSplitter(delimiter);
  const rows: Row[] = [];
  let [above, source] = ["", ""];
  for (const [at, line] of lines.entries()) {
    const lineEnd = parts[2 * at + 1] ?? "";
    if (!splitter.open && (at + 1 < layout.header.line || NO_ROW.test(line))) {
      above += line + lineEnd;
      continue;
    }
    source += line;
    const split = splitter.take(line, at + 1);
    if (split === undefined) {
      source += lineEnd;
      continue;
    }
    if (split.fault) return `In line ${split.line}, ${split.fault}.`;
    const values = isSheet ? split.cells.map((cell) => cell.replaceAll(LINE_BREAK, "\n")) : split.cells;
    rows.push({ written: splitWritten(source, delimiter), values, above, lineEnd });
    [above, source] = ["", ""];
  }
  if (splitter.open) return `A quote opens in line ${splitter.open.line} and is never closed.`;
  return { rows, delimiter, below: above, isSheet };
}

/** Cuts a row whose quoting is valid where `CellSplitter` does. */
function splitWritten(source: string, delimiter: string): string[] {
  const quoted = / *"(?:[^"]|"")*"/y;
  const cells: string[] = [];
  for (let start = 0; start <= source.length; ) {
    quoted.lastIndex = start;
    const found = source.indexOf(delimiter, quoted.test(source) ? quoted.lastIndex : start);
    const end = found < 0 ? source.length : found;
    cells.push(source.slice(start, end));
    start = end + 1;
  }
  return cells;
}

export function printTable({ rows, delimiter, below }: Table): string {
  // A last line that had no line end needs one once another row follows it.
  const usual = rows[0]?.lineEnd || "\n";
  const lines = rows.map(
    ({ above, written, lineEnd }, at) =>
      above + written.join(delimiter) + (lineEnd || (at < rows.length - 1 || below !== "" ? usual : "")),
  );
  return lines.join("") + below;
}

/** A cell keeps the spaces before it, and its quotes if it had any. */
export function withCell({ delimiter, isSheet }: Table, row: Row, column: number, given: string): Row {
  const value = given.trim().replace(/\r\n?/g, "\n");
  if (row.values[column] === value) return row;
  const before = row.written[column] ?? "";
  const text = isSheet ? value.replaceAll("\n", LINE_BREAK) : value;
  const isQuoted = /^ *".*" *$/s.test(before) || text.includes(delimiter) || /["\n]|^[#`]/.test(text);
  const written = (/^ +(?=\S)/.exec(before)?.[0] ?? "") + (isQuoted ? `"${text.replaceAll('"', '""')}"` : text);
  const full = widened(row, column + 1);
  return { ...full, written: full.written.with(column, written), values: full.values.with(column, value) };
}

export function widened(row: Row, width: number): Row {
  if (row.values.length >= width) return row;
  const empty = Array<string>(width - row.values.length).fill("");
  return { ...row, written: [...row.written, ...empty], values: [...row.values, ...empty] };
}

export function widthOf({ rows }: Table): number {
  return rows.reduce((widest, { values }) => Math.max(widest, values.length), 0);
}

/** The line of the text at which each row starts. */
export function linesOf({ rows }: Table): number[] {
  const breaks = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;
  let next = 1;
  return rows.map(({ above, written }) => {
    const line = next + breaks(above);
    next = line + 1 + breaks(written.join(" "));
    return line;
  });
}
