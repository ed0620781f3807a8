/** Writes a workbook as Excel lays it out: shared strings, styled dates, and a reference on each cell. */
import { writeFileSync } from "node:fs";
import { partsOf, SHEET, zip } from "../formats/workbooks/build.ts";

const NAMES = ["id", "machine", "time", "celsius", "operator", "batch", "serial", "location", "comment", "reference"];
/** 1 January 2026, as Excel counts days. */
const FIRST_DAY = 46_023;

/** Ten columns, of which seven hold a different string in each row. */
export function writeWorkbook(path: string, rows: number, celsiusOf: (row: number) => number): void {
  const strings: string[] = [];
  const text = (value: string) => ` t="s"><v>${strings.push(`<si><t>${value}</t></si>`) - 1}`;
  const lines = [NAMES.map(text)];
  const machines = Array.from({ length: 1000 }, (_, at) => text(`machine-${at}`));
  for (let row = 0; row < rows; row++) {
    const noise = (salt: number) => (Math.imul(row + salt, 2654435761 + 2 * salt) >>> 0).toString(36);
    lines.push([
      text(`reading-${String(row).padStart(10, "0")}`),
      machines[row % machines.length],
      ` s="1"><v>${FIRST_DAY + row / 86_400}`,
      `><v>${celsiusOf(row)}`,
      ...NAMES.slice(4).map((name, at) => text(`${name} ${noise(at)} ${noise(at + 100)} é`)),
    ]);
  }
  const xml = lines.map(
    (cells, row) =>
      `<row r="${row + 1}" spans="1:10">${cells.map((cell, at) => `<c r="${"ABCDEFGHIJ"[at]}${row + 1}"${cell}</v></c>`).join("")}</row>`,
  );
  const parts = partsOf({ Readings: {} }, { strings: strings.join(""), formats: [22] });
  writeFileSync(path, zip({ ...parts, [SHEET]: `<worksheet><sheetData>${xml.join("")}</sheetData></worksheet>` }));
}
