/** Cells on the clipboard, in the tab-separated text that spreadsheets use. */
import { CellSplitter } from "../../../shared/formats/tables/csv-cells.ts";
import type { Range } from "./edits.ts";
import type { Table } from "./table-text.ts";

/** A spreadsheet would take this for a formula. With a space before it, it is text, and a paste here drops the space. */
const FORMULA: RegExp = /^(?![-+]?[\d.,]*$)[=+\-@]/;

export function copyCells({ rows }: Table, { top, left, bottom, right }: Range): string {
  const write = (value: string): string => {
    const text = FORMULA.test(value) ? ` ${value}` : value;
    return /["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return rows
    .slice(top, bottom + 1)
    .map(({ values }) => Array.from({ length: right - left + 1 }, (_, at) => write(values[left + at] ?? "")).join("\t"))
    .join("\n");
}

/** Some spreadsheets never quote a cell. If the quotes do not pair up, they are part of the text. */
export function readPasted(text: string): string[][] {
  const lines = text.replace(/(?:\r\n?|\n)$/, "").split(/\r\n?|\n/);
  const splitter = new CellSplitter("\t");
  const rows = lines.flatMap((line, at) => splitter.take(line, at + 1) ?? []);
  if (splitter.open || rows.some(({ fault }) => fault)) return lines.map((line) => line.split("\t"));
  return rows.map(({ cells }) => cells);
}
