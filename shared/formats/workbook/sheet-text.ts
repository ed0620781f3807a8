/**
 * A sheet of rules is kept as text, so that a version has a source that can be read, compared, edited and exported. The
 * text is CSV whose line N is the sheet's row N, and its file is named like `prices.xlsx[Discounts]`.
 */
import type { CellRow, Header } from "../rows.ts";

type Grid = { header: Header; rows: CellRow[] };

/** Stands for a line break inside a cell, which would move the rows below it. */
export const LINE_BREAK: string = "␤";

/** What the workbook's reader had to say. It follows the rows, so it is said again whenever the text is checked. */
export type SheetWarning = { code: string; line: number; message: string };

const WORKBOOK_NAME: RegExp = /\.xls[xm](?:\.gz)?$/i;
const SHEET_FILE: RegExp = /\.xls[xm](?:\.gz)?\[([^[\]]*)\]$/i;
const WARNING: RegExp = /^#! ([a-z-]+), row (\d+): ([^\n]*)(?:\n|$)/gm;

export function isWorkbookName(file: string): boolean {
  return WORKBOOK_NAME.test(file);
}

export function sheetFile(file: string = "workbook", sheet: string): string {
  return `${file}${isWorkbookName(file) ? "" : ".xlsx"}[${sheet.replace(/[[\]\p{Cc}\p{Bidi_Control}]/gu, "_")}]`;
}

/** The sheet's name, if this is the name of a sheet's text. */
export function sheetOfFile(file: string | undefined): string | undefined {
  return SHEET_FILE.exec(file ?? "")?.[1];
}

export function withoutSheet(file: string): string {
  return sheetOfFile(file) === undefined ? file : file.slice(0, file.lastIndexOf("["));
}

export function withLineBreaks({ header, rows }: Grid): Grid {
  const restore = (cells: string[]): string[] => cells.map((cell) => cell.replaceAll(LINE_BREAK, "\n"));
  return {
    header: { ...header, columns: restore(header.columns) },
    rows: rows.map((row) => ({ ...row, cells: restore(row.cells) })),
  };
}

export function writeWarnings(warnings: readonly SheetWarning[]): string {
  return warnings.map(({ code, line, message }) => `#! ${code}, row ${line}: ${message}\n`).join("");
}

export function takeWarnings(text: string): { table: string; warnings: SheetWarning[] } {
  const warnings: SheetWarning[] = [];
  const table = text.replace(WARNING, (_, code: string, line: string, message: string) => {
    warnings.push({ code, line: Number(line), message });
    return "\n";
  });
  return { table, warnings };
}
