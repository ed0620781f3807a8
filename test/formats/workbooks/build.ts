/** Builds workbooks from XML, for what no installed program writes. */
import { readFileSync } from "node:fs";
import { strToU8, zipSync } from "fflate";
import { spellAsFlag } from "../../../shared/formats/options.ts";
import { type RecordOptions, readTable } from "../../../shared/formats/records.ts";
import { columnLetters } from "../../../shared/formats/workbook/references.ts";

export type Parts = Record<string, string | Uint8Array>;
export type Cell = string | number | null | { xml: string };
export type SheetPlan = { rows?: Cell[][]; merges?: string[]; xml?: string; state?: string };

const TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

export const SHEET = "xl/worksheets/sheet1.xml";

export const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

export function zip(parts: Parts, level: 0 | 1 | 6 = 6) {
  const entries = Object.entries(parts).map(([name, part]) => [name, typeof part === "string" ? strToU8(part) : part]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level, mtime: "2024-03-04" }));
}

/** `strings` is the XML of the shared strings. A cell's style N has the Nth of `formats`, from 1. */
export function partsOf(
  sheets: Record<string, SheetPlan>,
  { strings = "", formats = [] }: { strings?: string; formats?: (string | number)[] } = {},
): Record<string, string> {
  const plans = Object.entries(sheets);
  const link = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="${TYPES}/${type}" Target="${target}"/>`;
  const custom = formats.map((code, at) =>
    typeof code === "number" ? "" : `<numFmt numFmtId="${164 + at}" formatCode="${escapeXml(code)}"/>`,
  );
  const styles = formats.map((code, at) => `<xf numFmtId="${typeof code === "number" ? code : 164 + at}"/>`);
  const tabs = plans.map(
    ([name, { state = "visible" }], at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`,
  );
  const links = plans.map((_, at) => link(`s${at}`, "worksheet", `worksheets/sheet${at + 1}.xml`));
  return {
    "_rels/.rels": `<Relationships>${link("w", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook xmlns:r="${TYPES}"><sheets>${tabs.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}${link("t", "sharedStrings", "sharedStrings.xml")}${link("y", "styles", "styles.xml")}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${custom.join("")}</numFmts><cellXfs><xf/>${styles.join("")}</cellXfs></styleSheet>`,
    ...Object.fromEntries(plans.map(([, plan], at) => [`xl/worksheets/sheet${at + 1}.xml`, sheetXml(plan)])),
  };
}

export const workbook = (...plan: Parameters<typeof partsOf>) => zip(partsOf(...plan));

/** A workbook of one sheet, "Data". */
export const sheet = (rows: Cell[][], ...merges: string[]) => workbook({ Data: { rows, merges } });

function sheetXml({ rows = [], merges = [], xml }: SheetPlan) {
  const lines = rows.map(
    (cells, row) =>
      `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, `${columnLetters(column)}${row + 1}`)).join("")}</row>`,
  );
  const merged = merges.map((range) => `<mergeCell ref="${range}"/>`).join("");
  return `<worksheet>${xml ?? `<sheetData>${lines.join("")}</sheetData>`}<mergeCells>${merged}</mergeCells></worksheet>`;
}

function cellXml(cell: Cell, place: string) {
  if (cell === null) return "";
  if (typeof cell === "object") return cell.xml.replace("<c", `<c r="${place}"`);
  if (typeof cell === "number") return `<c r="${place}"><v>${cell}</v></c>`;
  return `<c r="${place}" t="inlineStr"><is><t>${escapeXml(cell)}</t></is></c>`;
}

function escapeXml(text: string) {
  return text.replace(/[&<"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Each record's fields, with their natural types. */
export async function readFields(bytes: Parameters<typeof readTable>[0], options: RecordOptions = {}) {
  const warnings: string[] = [];
  const onWarning = ({ message }: { message: string }) => void warnings.push(message);
  const { records } = await readTable(bytes, { spell: spellAsFlag, onWarning, ...options });
  return { fields: records.map(({ fields }) => fields), warnings };
}
