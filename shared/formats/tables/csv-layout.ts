/** Detects a table's delimiter, its header, and whether its rows start with R's row names, from its first lines. */

import { looseName } from "../../core/records/spellings.ts";
import { CellSplitter, isBlank, NO_DELIMITER, type SplitRow } from "./csv-cells.ts";

export type Layout = {
  delimiter: string;
  header: SplitRow;
  /** Each row has one more cell than the header, at its start. */
  rowNames: boolean;
  /** How many of the wanted names the header holds. */
  named: number;
  /** The rows that are not blank, above the header and below it. */
  above: SplitRow[];
  below: SplitRow[];
};

export type LayoutHints = {
  delimiter?: string | undefined;
  headerLine?: number | undefined;
  /** Loose names that the caller will look for. The row with the most of them is the header. */
  wanted: ReadonlySet<string>;
};

/** In a tie the first wins: a comma is the likeliest to be part of the text. */
const DELIMITERS: readonly string[] = ["\t", ";", "|", ",", " "];

const NUMERIC: RegExp = /^[-+]?\d[\d.,:/ -]*$/;

/** `lines` start at line 1. There is no layout where they are all blank. */
export function findLayout(lines: readonly string[], hints: LayoutHints): Layout | undefined {
  let best: Layout | undefined;
  for (const delimiter of hints.delimiter === undefined ? DELIMITERS : [hints.delimiter]) {
    const layout: Layout | undefined = layOut(lines, delimiter, hints);
    if (layout && (!best || isBetter(layout, best))) best = layout;
  }
  if (best?.header.cells.length !== 1 || best.rowNames || hints.delimiter !== undefined) return best;
  // In a table of one column, a comma can only be part of a cell.
  return layOut(lines, NO_DELIMITER, hints);
}

/**
 * The layout of a table whose columns the user has named. The names replace those on `headerLine`. Without that there is
 * no header, and the table starts after any title.
 */
export function layOutNamed(lines: readonly string[], names: string[], hints: LayoutHints): Layout | undefined {
  let best: { layout: Layout; fitting: number } | undefined;
  for (const delimiter of hints.delimiter ? [hints.delimiter] : names.length === 1 ? [NO_DELIMITER] : DELIMITERS) {
    const rows = splitRows(lines, delimiter, hints.headerLine);
    const isTitle = (row: SplitRow): boolean =>
      names.length > 1 && (extent(row) === 1 || /^# /.test(row.cells[0] ?? "")) && !NUMERIC.test(row.cells[0] ?? "");
    const start =
      hints.headerLine === undefined
        ? Math.max(
            0,
            rows.findIndex((row) => !isTitle(row)),
          )
        : 1;
    const line = hints.headerLine === undefined ? (rows[start]?.line ?? 1) - 1 : (rows[0]?.line ?? hints.headerLine);
    const below = rows.slice(start);
    // A wrong number of names must still find the delimiter, so that the error can give both counts.
    const fitting =
      below.reduce((sum, row) => sum + (row.cells.length >= names.length && extent(row) <= names.length ? 1 : 0), 0) *
        2 *
        lines.length +
      (delimiter === " " ? 0 : below.filter((row) => row.cells.length > 1).length);
    if (rows.length === 0 || (best && (fitting <= best.fitting || (delimiter === " " && best.fitting > 0)))) continue;
    const header: SplitRow = { line, cells: names, quoted: false, length: 0 };
    best = { fitting, layout: { delimiter, header, rowNames: false, named: names.length, above: [], below } };
  }
  return best?.layout;
}

function splitRows(lines: readonly string[], delimiter: string, from: number = 1): SplitRow[] {
  const splitter: CellSplitter = new CellSplitter(delimiter);
  const rows = lines.slice(from - 1).flatMap((text, at) => splitter.take(text, from + at) ?? []);
  const filled = rows.filter(({ cells }) => !isBlank(cells));
  // A quote that is never closed is reported later, with its line.
  return filled.length === 0 && splitter.open ? [splitter.open] : filled;
}

function isBetter(layout: Layout, best: Layout): boolean {
  // Ordinary text is full of spaces, so they separate cells only on good evidence.
  if (layout.delimiter === " ") {
    const regular: boolean = regularRows(layout) === layout.below.length + 1;
    return regular && (layout.named > best.named || (layout.header.quoted && regularRows(best) === 0));
  }
  if (layout.named !== best.named) return layout.named > best.named;
  const more: number = regularRows(layout) - regularRows(best);
  return more === 0 ? layout.above.length < best.above.length : more > 0;
}

function regularRows({ header, below, rowNames }: Layout): number {
  if (header.cells.length === 1 && !rowNames) return 0;
  const width: number = header.cells.length + (rowNames ? 1 : 0);
  return (
    1 + below.filter((row: SplitRow): boolean => !row.fault && row.cells.length >= width && extent(row) <= width).length
  );
}

function layOut(lines: readonly string[], delimiter: string, { headerLine, wanted }: LayoutHints): Layout | undefined {
  const rows: SplitRow[] = splitRows(lines, delimiter, headerLine);
  const index: number = headerLine === undefined ? (headerByNames(rows, wanted) ?? headerByShape(rows)) : 0;
  const header: SplitRow | undefined = rows[index];
  if (!header) return undefined;
  const below: SplitRow[] = rows.slice(index + 1);
  const named: number = countNames(header, wanted);
  return { delimiter, header, rowNames: hasRowNames(header, below), named, above: rows.slice(0, index), below };
}

function countNames(row: SplitRow, wanted: ReadonlySet<string>): number {
  if (wanted.size === 0) return 0;
  return new Set(row.cells.map(looseName).filter((name: string): boolean => wanted.has(name))).size;
}

function headerByNames(rows: readonly SplitRow[], wanted: ReadonlySet<string>): number | undefined {
  const counts: number[] = rows.map((row: SplitRow): number => countNames(row, wanted));
  const most: number = Math.max(0, ...counts);
  if (most === 0) return undefined;
  // A line of metadata above the table may contain a wanted name too, as "Machine,press-7" does.
  const shaped: number = headerByShape(rows);
  return counts[shaped] === most ? shaped : counts.indexOf(most);
}

/**
 * Returns the first row of words that names every column in use. Title and metadata rows are narrower, or have gaps.
 */
function headerByShape(rows: readonly SplitRow[]): number {
  const width: number = commonest(rows.map(extent));
  const used: Set<number> = new Set();
  for (const { cells } of rows.slice(1)) {
    for (const [column, cell] of cells.entries()) if (cell !== "") used.add(column);
  }
  const index: number = rows.findIndex((row: SplitRow, at: number): boolean => {
    const cells: string[] = row.cells.slice(0, extent(row));
    if (cells[0]?.startsWith("# ") || cells.every((cell: string): boolean => cell === "" || NUMERIC.test(cell)))
      return false;
    if (cells.some((cell: string, column: number): boolean => cell === "" && column > 0 && used.has(column)))
      return false;
    return cells.length >= width || hasRowNames(row, rows.slice(at + 1));
  });
  const isData: boolean = rows[index]?.cells.some((cell: string): boolean => NUMERIC.test(cell)) ?? true;
  return isData ? 0 : index;
}

/**
 * Detects R's row names. They are unique, and either they and the header are quoted, or they are increasing numbers.
 */
function hasRowNames(header: SplitRow, below: readonly SplitRow[]): boolean {
  const width: number = header.cells.length + 1;
  const full: SplitRow[] = below.filter((row: SplitRow): boolean => row.cells.length === width);
  if (full.length <= below.length / 2 || full.every((row: SplitRow): boolean => extent(row) <= extent(header)))
    return false;
  const names: string[] = full.map((row: SplitRow): string => row.cells[0] ?? "");
  if (new Set(names).size < names.length) return false;
  if (header.quoted && full.every((row: SplitRow): boolean => row.quoted)) return true;
  const rises = (name: string, at: number): boolean => /^\d+$/.test(name) && Number(name) > Number(names[at - 1] ?? -1);
  return width > 2 && full.length > 1 && names.every(rises);
}

/** The number of cells up to the last that is not empty. */
export function extent({ cells }: SplitRow): number {
  return cells.findLastIndex((cell: string): boolean => cell !== "") + 1;
}

/** Returns the most common number. In a tie, the greatest wins. */
function commonest(numbers: readonly number[]): number {
  const count = (number: number): number => numbers.filter((other: number): boolean => other === number).length;
  return numbers.toSorted((a: number, b: number): number => count(b) - count(a) || b - a)[0] ?? 0;
}
