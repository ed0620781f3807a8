/** Decision tables in CSV files and workbooks: a column for each attribute, a rule in each row. */
import { CellError, InputError, quote } from "../../input-error.ts";
import type { InputWarning } from "../../options.ts";
import { byLines, type CellRow, type Header, type Parser, type Row } from "../../rows.ts";
import { CsvParser } from "../../tables/csv-parser.ts";
import { cellName } from "../../workbook/references.ts";
import { sheetOfFile, withLineBreaks } from "../../workbook/sheet-text.ts";
import type { Listing } from "../listing.ts";
import { CellExpressions } from "./cell-expressions.ts";
import { isAnything } from "./cell-tests.ts";
import { TableValues } from "./cell-values.ts";
import { type Cell, CellReader, type Draft } from "./cells.ts";
import { type Column, isAttribute } from "./columns.ts";
import { type Declared, declaredIn } from "./declared.ts";
import { type Layout, layOut, refuseDrools } from "./layout.ts";
import type { DecisionTable, TableRow, ValueSet } from "./model.ts";
import { rowNumberIn } from "./policy-column.ts";
import { writeTable } from "./write.ts";

const DROOLS_LINES: number = 100;

export function listTableRules(text: string, listing: Listing): void {
  refuseDrools(text.split("\n", DROOLS_LINES), listing);
  const { header, rows } = readGrid(text, listing);
  for (const [index, line] of text.split("\n", header.line).entries())
    if (line.trim() !== "") listing.comment(index + 1, line.replace(/^#/, ""));
  const layout = layOut(header, rows, listing);
  if (layout.rows.length === 0) listing.stop({ line: header.line, message: "the table has no rows below its header" });
  const table = readTable(header, layout, listing);
  if (!listing.failed) writeTable(table, listing);
}

function readGrid(text: string, listing: Listing): { header: Header; rows: CellRow[] } {
  // A short row is an error here. It has lost a cell somewhere, so its decision would be read as a test.
  const onWarning = ({ code, line = 1 }: InputWarning): void => {
    if (code === "short-row") listing.report({ line, message: "this row has fewer cells than the header" });
  };
  const isSheet = sheetOfFile(listing.options.file) !== undefined;
  const parser: Parser = byLines(
    new CsvParser({ onWarning, delimiter: isSheet ? "," : undefined }, { wanted: new Set(), dropTotals: false }),
    undefined,
  );
  try {
    const [header, ...rows]: Row[] = [...parser.push(text), ...parser.end()];
    if (rows.length === 0) listing.stop({ line: header?.line ?? 1, message: "the table has no rows below its header" });
    const grid = { header: header as Header, rows: rows as CellRow[] };
    return isSheet ? withLineBreaks(grid) : grid;
  } catch (error: unknown) {
    if (!(error instanceof InputError)) throw error;
    return listing.stop({ line: error.line, message: error.problem });
  }
}

function placeOf({ options }: Listing, line: number, { attribute, index }: Column): string {
  const cell = sheetOfFile(options.file) === undefined ? "" : `cell ${cellName({ row: line, column: index })}, `;
  return `${cell}column ${quote(attribute)}`;
}

function guarded<Result>(listing: Listing, line: number, column: Column, read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error: unknown) {
    if (!(error instanceof CellError)) throw error;
    listing.report({ line, code: "bad-cell", message: `${placeOf(listing, line, column)}: ${error.message}` });
    return undefined;
  }
}

/** One for each column, and none where it accepts anything. */
function cellsOf({ line, cells }: CellRow, columns: readonly Column[], listing: Listing): (Cell | undefined)[] {
  return columns.map((column) => {
    const text = cells[column.index] ?? "";
    if (isAnything(text)) return undefined;
    const warn = (code: string, message: string, hint: string): void =>
      listing.warn({ line, code, message: `${placeOf(listing, line, column)}: ${message}`, hint });
    return { column, text, warn };
  });
}

/** Under a policy, a dash says that the row gives no value on purpose. */
function checkRow(row: CellRow, { policy, columns, defaults }: Layout, listing: Listing): void {
  const textsOf = (role: Column["role"]): string[] =>
    columns.filter((column) => column.role === role).map(({ index }) => row.cells[index] ?? "");
  if (row === defaults && !textsOf("condition").every(isAnything))
    listing.report({ line: row.line, message: "the default row applies when no other does, so it can have no tests" });
  if (!textsOf("conclusion").every((text) => (policy === undefined ? isAnything(text) : text === ""))) return;
  const names = columns.filter(({ role }) => role === "conclusion").map(({ attribute }) => attribute);
  listing.report({
    line: row.line,
    message: `this row concludes nothing: it has no value for ${quote(names.join(" or "))}`,
    hint: 'to conclude another column, write "then" before its name',
  });
}

/** Under a policy, a row that has no name, and whose number is its position, is left for the writer to name. */
function labelsOf(
  { line, cells }: CellRow,
  position: number,
  { policy, columns }: Layout,
  prefix: string,
  table: string,
): Pick<TableRow, "name" | "annotation"> {
  const textsOf = (role: Column["role"]): string[] =>
    columns
      .flatMap((column) => (column.role === role ? (cells[column.index] ?? "") : []))
      .filter((text) => !isAnything(text));
  const [written, number] = [textsOf("name").at(-1), rowNumberIn(textsOf("number")[0] ?? "")];
  const annotation = textsOf("description").join(" ") || undefined;
  if (written !== undefined) return { name: prefix + (/^\d+$/.test(written) ? `r${written}` : written), annotation };
  if (policy === undefined) return { name: `${prefix}row_${line}`, annotation };
  return { name: Number.isInteger(number) && number !== position ? `${table}_row_${number}` : undefined, annotation };
}

function readTable(header: Header, layout: Layout, listing: Listing): DecisionTable {
  const { prefix } = listing.options;
  const { policy, defaults } = layout;
  const columns = layout.columns.filter(isAttribute);
  const rows = defaults ? [...layout.rows, defaults] : layout.rows;
  const declared = (): Declared => declaredIn(listing.options.siblings ?? []);
  const cells = rows.map((row) => cellsOf(row, columns, listing));
  const expressions = new CellExpressions(
    columns.map(({ attribute }) => attribute),
    declared,
  );
  const filled = cells.flat().filter((cell) => cell !== undefined);
  const reader = new CellReader(new TableValues(header, rows), expressions, filled, policy !== undefined);

  const drafts = rows.map((row, at) => {
    const drafted = cells[at]?.map((cell) => cell && guarded(listing, row.line, cell.column, () => reader.draft(cell)));
    checkRow(row, layout, listing);
    return drafted ?? [];
  });
  const allowed = readAllowed(columns, reader, listing);
  const entriesOf = <Entry>(at: number, role: Column["role"], read: (draft: Draft) => Entry): (Entry | undefined)[] =>
    columns.flatMap((column, index) => {
      const draft = drafts[at]?.[index];
      return column.role === role ? [draft && guarded(listing, rows[at]?.line ?? 1, column, () => read(draft))] : [];
    });

  const [inputs, outputs] = [
    columns.filter(({ role }) => role === "condition"),
    columns.filter(({ role }) => role === "conclusion"),
  ];
  const name = prefix + (outputs[0] as Column).attribute;
  const read = rows.map((row, at) => ({
    line: row.line,
    ...labelsOf(row, at + 1, layout, prefix, name),
    inputs: entriesOf(at, "condition", (draft) => reader.readInput(draft)),
    outputs: entriesOf(at, "conclusion", (draft) => reader.readOutput(draft)),
  }));
  if (policy === "C+") refuseNonNumbers(read.slice(0, layout.rows.length), outputs, listing);
  const fallback = defaults && read.pop();
  const declaredValues = ({ attribute }: Column): ValueSet | undefined => {
    const values = declared().attributes.get(attribute)?.values;
    return values && { negated: false, values: [...values], ranges: [] };
  };
  return {
    name,
    line: header.line,
    policy,
    inputs: inputs.map((column) => ({
      name: column.attribute,
      allowed: allowed.get(column) ?? declaredValues(column),
    })),
    outputs: outputs.map((column, at) => ({
      name: column.attribute,
      order: (allowed.get(column) ?? declaredValues(column))?.values,
      default: fallback?.outputs[at],
    })),
    rows: read,
  };
}

/** A sum passes over text, so the table would give 0. */
function refuseNonNumbers(rows: readonly TableRow[], outputs: readonly Column[], listing: Listing): void {
  for (const [at, column] of outputs.entries()) {
    const faults = rows.flatMap(({ line, outputs: { [at]: entry } }) =>
      entry && "value" in entry && typeof entry.value !== "number" ? [{ line, text: String(entry.value) }] : [],
    );
    // One word makes text of the column's whole numbers too, and that word is the one to name.
    const fault = faults.find(({ text }) => !/^-?\d+$/.test(text)) ?? faults[0];
    if (fault === undefined) continue;
    const message = `${placeOf(listing, fault.line, column)}: the policy C+ adds numbers, and ${quote(fault.text)} is not one`;
    listing.report({
      line: fault.line,
      code: "bad-cell",
      message,
      hint: "write a plain number, with no currency or unit",
    });
  }
}

function readAllowed(
  columns: readonly Column[],
  reader: CellReader,
  listing: Listing,
): Map<Column, ValueSet | undefined> {
  const drafts = columns.flatMap((column) => {
    const { allowed } = column;
    const test = allowed && guarded(listing, allowed.line, column, () => reader.draftAllowed(column, allowed.text));
    return allowed && test ? [{ column, line: allowed.line, test }] : [];
  });
  return new Map(
    drafts.map(({ column, line, test }) => [
      column,
      guarded(listing, line, column, () => reader.readAllowed(column, test)),
    ]),
  );
}
