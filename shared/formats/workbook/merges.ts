/** Merged cells. A sheet lists them after its rows, so it is unpacked once to find them, and again to read it. */
import { ArchiveError, damagedWorkbook, tooMany } from "../archives/archive-error.ts";
import { quote } from "../input-error.ts";
import type { Typed } from "../rows.ts";
import { type SheetRow, spend } from "./cells.ts";
import { MAX_COLUMNS, readReference } from "./references.ts";
import type { Sheet, Workbook } from "./workbook.ts";
import { xmlPieces } from "./xml.ts";

export type Merge = { top: number; bottom: number; left: number; right: number };

/**
 * `cells` have a merged value only in its first column, so that a merged title still looks like a title. `spans` says
 * which other columns it covers.
 */
export type MergedRow = SheetRow & { spans: readonly Merge[] };

type OpenMerge = Merge & { text: string; typed: Typed };

const MAX_MERGES: number = 500_000;
const MAX_MERGED_CELLS: number = 1_000_000;
/** Each row of a merged range takes as long as this many cells. */
const OPEN_MERGE_COST: number = 4;
const MERGE: RegExp = /<(?:[\w.-]{1,64}:)?mergeCell\s[^<>]{0,200}?\bref\s*=\s*["']([^"'<>]*)/g;
const NO_SPANS: readonly Merge[] = [];

/** This also verifies the sheet's checksum, before any row is given. Throws ArchiveError. */
export function findMerges({ zip }: Workbook, sheet: Sheet): Merge[] {
  const merges: Merge[] = [];
  // Searching the text is several times faster than parsing it.
  for (const piece of xmlPieces(zip, sheet.part)) {
    if (!piece.includes("mergeCell")) continue;
    for (const [, range = ""] of piece.matchAll(MERGE))
      if (merges.push(readMerge(range, sheet)) > MAX_MERGES) throw tooMany(MAX_MERGES, "merged ranges in a sheet");
  }
  return merges.sort((a, b) => a.top - b.top);
}

function readMerge(range: string, { name }: Sheet): Merge {
  const [first, last = first] = range.replaceAll("$", "").split(":", 2).map(readReference);
  const place = `in sheet ${quote(name)}, the merged range ${quote(range)}`;
  if (!first || !last || last.row < first.row || last.column < first.column || (last === first && range.includes(":")))
    throw damagedWorkbook(`${place} is not a range of cells`);
  if ((last.row - first.row + 1) * (last.column - first.column + 1) > MAX_MERGED_CELLS)
    throw new ArchiveError(`${place} has more than 1,000,000 cells`, "limit-exceeded", first.row);
  return { top: first.row, bottom: last.row, left: first.column, right: last.column };
}

/**
 * Copies each merged value down its rows. A row that has no value of its own is only the lower part of a tall row, and
 * is left out. `onCovered` is told of a cell whose own value is hidden by a merge, as LibreOffice allows.
 */
export function* fillDown(
  workbook: Workbook,
  rows: Iterable<SheetRow>,
  merges: readonly Merge[],
  onCovered: (line: number, column: number) => void,
): Generator<MergedRow> {
  let open: OpenMerge[] = [];
  let next = 0;
  for (const row of rows) {
    const { line, cells, typed } = row;
    if (open.length > 0) open = open.filter(({ bottom }) => bottom >= line);
    for (let merge = merges[next]; merge !== undefined && merge.top <= line; merge = merges[++next]) {
      const { top, bottom, left, right } = merge;
      if (bottom < line) continue;
      const text = (top === line && cells[left]) || "";
      open.push({ top, bottom, left, right, text, typed: text === "" ? undefined : typed[left] });
      if (open.length > MAX_COLUMNS) throw damagedWorkbook("its merged ranges overlap", line);
    }
    for (const { top, left, right, text } of open) {
      const end = Math.min(right + 1, cells.length);
      spend(workbook, OPEN_MERGE_COST + Math.max(0, end - left), 0, line);
      for (let column = top === line ? left + 1 : left; column < end; column++) {
        if (cells[column] !== "" && cells[column] !== text) onCovered(line, column);
        cells[column] = "";
        typed[column] = undefined;
      }
    }
    if (open.length > 0 && cells.every((cell) => cell === "")) continue;
    const filled = open.filter(({ text }) => text !== "");
    for (const { left, text, typed: type } of filled) {
      spend(workbook, Math.max(0, left - cells.length), text.length, line);
      while (cells.length < left) cells.push("");
      cells[left] = text;
      typed[left] = type;
    }
    while (cells.at(-1) === "") cells.pop();
    const spans = filled.length === 0 ? NO_SPANS : filled.filter(({ left, right }) => right > left);
    yield { line, cells, typed, hidden: row.hidden, spans };
  }
}

/** The row with exactly `width` cells, and each merged value in all of its columns. */
export function fillAcross(workbook: Workbook, row: MergedRow, width: number): Pick<SheetRow, "cells" | "typed"> {
  const cells = row.cells.slice(0, width);
  spend(workbook, width - cells.length, 0, row.line);
  while (cells.length < width) cells.push("");
  const typed = row.spans.length === 0 ? row.typed : [...row.typed];
  for (const { left, right } of row.spans) {
    for (let column = left + 1; column <= right && column < width; column++) {
      spend(workbook, 1, cells[left]?.length ?? 0, row.line);
      cells[column] = cells[left] ?? "";
      typed[column] = typed[left];
    }
  }
  return { cells, typed };
}

/** Whether a row is one cell that is merged across all the named columns, as a heading or a footnote is. */
export function isHeading({ spans }: MergedRow, names: readonly string[]): boolean {
  return spans.some(({ left, right }) => {
    const [first, last] = [names.findIndex(Boolean), names.findLastIndex(Boolean)];
    return first < last && left <= first && right >= last;
  });
}
