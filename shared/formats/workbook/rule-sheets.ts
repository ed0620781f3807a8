/** Turns each sheet of a workbook that holds a decision table into text. */
import type { Source } from "../../language/syntax/sources.ts";
import { ArchiveError } from "../archives/archive-error.ts";
import { quote } from "../input-error.ts";
import { type ReadOptions, spellOption } from "../options.ts";
import { showsDecimalComma } from "../rules/tables/cell-values.ts";
import { spend } from "./cells.ts";
import { fillAcross, isHeading, type MergedRow } from "./merges.ts";
import { describeCell } from "./references.ts";
import { joinCells, readSheet, warnOfHeading } from "./sheet.ts";
import { LINE_BREAK, type SheetWarning, sheetFile, writeWarnings } from "./sheet-text.ts";
import { countValues, findHeader, isGroupHeading, isMarked, markConclusions } from "./table-layout.ts";
import { openWorkbook, type Sheet, sheetNamed, sheetNames, type Workbook } from "./workbook.ts";

/** `sheet` may name several, with a slash between them, which no sheet's name can hold. */
export type SheetOptions = Pick<ReadOptions, "file" | "sheet" | "spell">;

type SheetTable = { sheet: Sheet; text: string; isMarked: boolean; headerLine: number; warnings: SheetWarning[] };

/** All the rows are held, and each takes as much memory as this many empty cells. */
const ROW_COST: number = 24;
const NOTES: RegExp =
  /^(?:notes?|read ?me|about|info|help|instructions|legend|cover|(?:change ?log|changes|history))$/i;

/** `sourceBytes` bounds the text, as it is made. Throws ArchiveError. */
export function readRuleSheets(bytes: Uint8Array, options: SheetOptions, sourceBytes: number): Source[] {
  const workbook = openWorkbook(bytes);
  workbook.allowance = sourceBytes;
  workbook.excess = `more than ${sourceBytes.toLocaleString("en-US")} bytes of cells (limit "sourceBytes")`;
  const named = options.sheet?.split("/").map((name) => sheetNamed(workbook, name));
  const tables =
    named === undefined
      ? findTables(workbook, options)
      : [...new Set(named)].map((sheet) => {
          const table = readTable(workbook, sheet, () => true);
          if (table === undefined) throw noTable([sheet]);
          return table;
        });
  return tables.map(({ sheet, text, warnings }) => ({
    file: sheetFile(options.file, sheet.name),
    text: text + writeWarnings(warnings),
  }));
}

function findTables(workbook: Workbook, options: SheetOptions): SheetTable[] {
  const tables: SheetTable[] = [];
  const skipped: SheetWarning[] = [];
  const skip = ({ name }: Sheet, reason: string): void =>
    void skipped.push({ code: "sheet-skipped", line: 1, message: `sheet ${quote(name)} ${reason}, and is not read` });
  const several = workbook.sheets.length > 1;
  for (const sheet of workbook.sheets) {
    if (sheet.hidden && several) {
      skip(sheet, "is hidden");
      continue;
    }
    const before = workbook.allowance;
    const table = readTable(workbook, sheet, (marked) => marked || !several || !NOTES.test(sheet.name));
    if (table) tables.push(table);
    else if (workbook.allowance < before) skip(sheet, "holds no decision table");
  }
  if (tables[0] === undefined) throw noTable(workbook.sheets);
  tables[0].warnings.push(...skipped);
  // A sheet of data looks just like a table whose last column is its conclusion.
  const marked = tables.filter((table) => table.isMarked).map(({ sheet }) => sheet.name);
  for (const { sheet, headerLine, warnings } of marked.length > 0 ? tables.filter((table) => !table.isMarked) : []) {
    const advice = `if it is none, name the sheets of rules, as in ${spellOption(options, "sheet", quote(marked.join("/")))}`;
    const message = `sheet ${quote(sheet.name)} has no column marked "then", but is read as a decision table; ${advice}`;
    warnings.push({ code: "unmarked-sheet", line: headerLine, message });
  }
  return tables;
}

function noTable(sheets: readonly Sheet[]): ArchiveError {
  const hidden =
    sheets.length > 1 && sheets.some((sheet) => sheet.hidden) ? ", and a hidden sheet is read only if it is named" : "";
  return new ArchiveError(
    `there is no decision table in ${sheetNames(sheets)}; a table needs a header of two columns or more, and a row below it${hidden}`,
  );
}

function readTable(workbook: Workbook, sheet: Sheet, isWanted: (marked: boolean) => boolean): SheetTable | undefined {
  const warnings: SheetWarning[] = [];
  const warn = (code: string, message: string, line: number = 1): void => void warnings.push({ code, line, message });
  const rows = Array.from(readSheet(workbook, sheet, warn), (row) => {
    spend(workbook, ROW_COST, 0, row.line);
    return row;
  });
  const at = findHeader(rows);
  const [header, above] = [rows[at], rows[at - 1]];
  if (header === undefined) return undefined;
  const width = rows.slice(at).reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const names = fillAcross(workbook, header, width).cells;
  const heading = above && isGroupHeading(above, header) ? above : undefined;
  if (heading) markConclusions(names, heading);
  if (!isWanted(isMarked(names))) return undefined;
  if (heading && !isMarked(names)) {
    const problem = `row ${heading.line} is taken as headings of groups, and this row as the header`;
    warn("header-guessed", `${problem}; to be sure, write "then" before each column that is concluded`, header.line);
  }

  const body = rows.slice(at + 1).filter((row) => !isHeading(row, names));
  const skipped = rows.slice(at + 1).find((row) => isHeading(row, names));
  if (skipped) warnOfHeading(sheet.name, skipped, warn);
  const hasComma = body.some(({ cells, typed }) =>
    cells.some((cell, column) => typed[column] === undefined && showsDecimalComma(cell)),
  );
  const lines: string[] = [];
  const write = ({ line }: MergedRow, cells: readonly string[]): void => {
    while (lines.length < line - 1) lines.push("");
    lines.push(joinCells(cells, ",").replace(/\r\n?|\n/g, LINE_BREAK));
  };
  for (const row of rows.slice(0, at)) write(row, row === heading ? asTitle(row) : asTitleIfPlain(row));
  refuseFaults(sheet, header);
  write(header, names);
  for (const row of body) {
    refuseFaults(sheet, row);
    const { cells, typed } = fillAcross(workbook, row, width);
    // A table has one decimal mark. Where its author types "< 1,5", Excel shows a number as 0,05 too.
    write(
      row,
      hasComma ? cells.map((cell, column) => (typed[column] === undefined ? cell : cell.replace(".", ","))) : cells,
    );
  }
  return {
    sheet,
    text: `${lines.join("\n")}\n`.normalize(),
    isMarked: isMarked(names),
    headerLine: header.line,
    warnings,
  };
}

/** As one cell in the first column, it cannot be taken for the header. */
function asTitle({ cells }: MergedRow): string[] {
  return [cells.filter(Boolean).join(" / ")];
}

/** Any other row could be the header, which the reader of tables will judge. */
function asTitleIfPlain(row: MergedRow): string[] {
  return countValues(row) === 1 || row.spans.length > 0 ? asTitle(row) : row.cells;
}

function refuseFaults({ name }: Sheet, { line, cells, typed }: MergedRow): void {
  for (const [column, type] of typed.entries()) {
    if (typeof type !== "object") continue;
    const isFormula = cells[column] === "#NAME?" || cells[column]?.startsWith("=");
    const advice = isFormula
      ? "; to write an expression of the rules, start the cell with an apostrophe, as in '= total * 0.1"
      : "";
    throw new ArchiveError(`${describeCell(name, line, column)}: ${type.fault}${advice}`, "bad-input", line);
  }
}
