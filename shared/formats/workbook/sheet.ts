/** The rows of a sheet as a person sees them, with a warning for each kind of thing that a person does not see. */
import { counted } from "../../core/phrases.ts";
import { quote } from "../input-error.ts";
import { type HiddenColumns, readCells } from "./cells.ts";
import { fillDown, findMerges, type MergedRow } from "./merges.ts";
import { columnLetters, describeCell } from "./references.ts";
import type { Sheet, Workbook } from "./workbook.ts";

export type Warn = (code: string, problem: string, line?: number) => void;

/** Hidden rows and columns are read, as they are when Excel saves CSV. Throws ArchiveError. */
export function* readSheet(workbook: Workbook, sheet: Sheet, warn: Warn): Generator<MergedRow> {
  const hiddenColumns: HiddenColumns = [];
  let [hiddenRows, firstHidden, width, covered] = [0, 0, 0, false];
  const onCovered = (line: number, column: number): void => {
    const problem = `${describeCell(sheet.name, line, column)} has a value that a merged cell covers, which is left out`;
    if (!covered) warn("covered-cell", problem, line);
    covered = true;
  };
  const merges = findMerges(workbook, sheet);
  for (const row of fillDown(workbook, readCells(workbook, sheet, hiddenColumns), merges, onCovered)) {
    if (row.hidden && hiddenRows++ === 0) firstHidden = row.line;
    width = Math.max(width, row.cells.length);
    yield row;
  }
  const has = `sheet ${quote(sheet.name)} has`;
  if (hiddenRows > 0) {
    const problem = `${has} ${counted(hiddenRows, "hidden or filtered row")}, from row ${firstHidden}; hidden rows are read like any other`;
    warn("hidden-rows", problem, firstHidden);
  }
  const [first] = hiddenColumns.find(([column]) => column >= 0 && column < width) ?? [];
  if (first !== undefined)
    warn("hidden-columns", `${has} the hidden column ${columnLetters(first)}; hidden columns are read like any other`);
}

/** Joins cells into a line of delimited text. */
export function joinCells(cells: readonly string[], delimiter: "," | "\t"): string {
  const special = delimiter === "," ? /[",]|^[#`]/ : /["\t]|^`/;
  return cells.map((cell) => (special.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter);
}

export function warnOfHeading(sheet: string, { line, cells }: MergedRow, warn: Warn): void {
  const place = describeCell(sheet, line, cells.findIndex(Boolean));
  warn("heading-row", `${place} is merged across the whole table; such rows are taken as headings, and left out`, line);
}
