/** Decision tables: a column for each attribute, a rule in each row. */

import type { Value } from "../../../core/value.ts";
import { printName, printValue } from "../../../language/print/term.ts";
import { CellError, InputError, quote } from "../../input-error.ts";
import type { InputWarning } from "../../options.ts";
import { byLines, type CellRow, type Header, type Parser, type Row } from "../../rows.ts";
import { CsvParser } from "../../tables/csv-parser.ts";
import type { Listing } from "../listing.ts";
import { type Bound, type CellTest, isAnything, readCellTest } from "./cell-tests.ts";
import { TableValues } from "./cell-values.ts";

type Role = "condition" | "conclusion" | "name" | "description";
type Column = { index: number; attribute: string; role: Role };
type Cell = { column: Column; text: string; test: CellTest };
type TableRule = { line: number; name: string; description: string; cells: Cell[] };

const MAX_NAME_LENGTH: number = 256;
const MAX_CELL_LENGTH: number = 64 * 1024;
const SPREADSHEET_ERROR: RegExp = /^#(?:N\/A|[A-Z/0]+[!?]|#+)$/;

export function listTableRules(text: string, listing: Listing): void {
  const { header, rows } = readGrid(text, listing);
  const columns: Column[] = readColumns(header, rows, listing);
  const lines: string[] = text.split("\n", header.line);
  for (const [index, line] of lines.entries())
    if (line.trim() !== "") listing.comment(index + 1, line.replace(/^#/, ""));

  const values: TableValues = new TableValues(header, rows);
  const rules: TableRule[] = rows.map((row: CellRow): TableRule => readRow(row, columns, values, listing));
  for (const { cells } of rules) for (const { column, test } of cells) values.note(column.attribute, test);
  for (const { line, name, description, cells } of rules) {
    const print = function* (role: Role): Iterable<string> {
      for (const cell of cells) {
        if (cell.column.role === role)
          yield guarded(listing, line, cell.column, (): string => printCell(cell, values)) ?? "";
      }
    };
    listing.writeRule({
      line,
      name: listing.options.prefix + name,
      description,
      conditions: print("condition"),
      conclusions: print("conclusion"),
    });
  }
}

function readGrid(text: string, listing: Listing): { header: Header; rows: CellRow[] } {
  // A short row is an error here. It has lost a cell somewhere, so its decision would be read as a test.
  const onWarning = ({ code, line = 1 }: InputWarning): void => {
    if (code === "short-row") listing.report({ line, message: "this row has fewer cells than the header" });
  };
  const parser: Parser = byLines(new CsvParser({ onWarning }, { wanted: new Set(), dropTotals: false }), undefined);
  try {
    const [header, ...rows]: Row[] = [...parser.push(text), ...parser.end()];
    if (rows.length === 0) listing.stop({ line: header?.line ?? 1, message: "the table has no rows below its header" });
    return { header: header as Header, rows: rows as CellRow[] };
  } catch (error: unknown) {
    if (!(error instanceof InputError)) throw error;
    return listing.stop({ line: error.line, message: error.problem });
  }
}

/** Columns marked `then` hold the conclusions. With none marked, the last attribute does. */
function readColumns(
  { columns: titles, line, rivalLine }: Header,
  rows: readonly CellRow[],
  listing: Listing,
): Column[] {
  const columns: Column[] = [];
  for (const [index, title] of titles.entries()) {
    if (title.length > MAX_NAME_LENGTH)
      listing.stop({ line, message: `the name of column ${index + 1} is longer than ${MAX_NAME_LENGTH} characters` });
    if (title !== "") columns.push({ index, ...readTitle(title.replace(/\s+/g, " ")) });
    // An unnamed first column numbers the rows, as R and pandas write it.
    else if (rows.some(({ cells }: CellRow): boolean => !(index === 0 ? /^\d*$/ : /^$/).test(cells[index] ?? ""))) {
      listing.stop({ line, message: `column ${index + 1} has cells but no name` });
    }
  }
  const attributes: Column[] = columns.filter(
    ({ role }: Column): boolean => role === "condition" || role === "conclusion",
  );
  if (attributes.some(({ role }: Column): boolean => role === "conclusion")) return columns;
  if (rivalLine !== undefined) {
    listing.stop({
      line: rivalLine,
      code: "ambiguous-input",
      message: `the header could be this line or line ${line}`,
      hint: 'give every column a name, and write "then" before each that is concluded',
    });
  }
  const last: Column | undefined = attributes.at(-1);
  if (!last || attributes.length < 2) {
    listing.stop({
      line,
      message: "a decision table needs a column to test and a column to conclude",
      hint: "separate the columns with commas, semicolons or tabs",
    });
  }
  last.role = "conclusion";
  return columns;
}

function readTitle(title: string): Omit<Column, "index"> {
  const [, mark, attribute]: RegExpExecArray | [] = /^((?:if|when|then)[: ]|=>|->|→) ?(.+)$/i.exec(title) ?? [];
  if (mark && attribute) return { attribute, role: /^(?:if|when)/i.test(mark) ? "condition" : "conclusion" };
  if (/^(?:#|rule(?:[ _]?(?:name|id))?)$/i.test(title)) return { attribute: title, role: "name" };
  return {
    attribute: title,
    role: /^(?:description|notes?|comments?|remarks?|annotations?)$/i.test(title) ? "description" : "condition",
  };
}

function readRow(
  { line, cells }: CellRow,
  columns: readonly Column[],
  values: TableValues,
  listing: Listing,
): TableRule {
  const rule: TableRule = { line, name: `row_${line}`, description: "", cells: [] };
  let concludes: boolean = false;
  for (const column of columns) {
    const text: string = cells[column.index] ?? "";
    if (isAnything(text)) continue;
    concludes ||= column.role === "conclusion";
    if (column.role === "name") rule.name = /^\d+$/.test(text) ? `r${text}` : text;
    else if (column.role === "description") rule.description = `${rule.description} ${text}`.trim();
    else {
      const test: CellTest | undefined = guarded(listing, line, column, (): CellTest => readTest(text, column, values));
      if (test) rule.cells.push({ column, text, test });
    }
  }
  if (!concludes) {
    const names: string[] = columns
      .filter(({ role }: Column): boolean => role === "conclusion")
      .map(({ attribute }: Column): string => attribute);
    listing.report({
      line,
      message: `this row concludes nothing: it has no value for ${quote(names.join(" or "))}`,
      hint: 'to conclude another column, write "then" before its name',
    });
  }
  return rule;
}

function readTest(text: string, { role }: Column, values: TableValues): CellTest {
  if (text.length > MAX_CELL_LENGTH) throw new CellError("the cell is longer than 65,536 characters");
  if (SPREADSHEET_ERROR.test(text)) throw new CellError(`${quote(text)} is a spreadsheet's error`);
  if (role === "conclusion") return { negated: false, values: [text], ranges: [] };
  return readCellTest(text.replace(/[\u00a0\u202f]/g, " "), (item: string): boolean => values.isList(item));
}

function guarded<Result>(listing: Listing, line: number, column: Column, read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error: unknown) {
    if (!(error instanceof CellError)) throw error;
    listing.report({ line, code: "bad-cell", message: `column ${quote(column.attribute)}: ${error.message}` });
    return undefined;
  }
}

/** Prints a cell as a condition. A conclusion has the same syntax as a test for one value. */
function printCell({ column: { attribute }, text, test }: Cell, values: TableValues): string {
  const name: string = printName(attribute);
  const listed: string[] = test.values.map((value: string): string => printValue(values.read(attribute, value)));
  const parts: string[] = test.ranges.map((bounds: Bound[]): string => {
    const limits: Value[] = bounds.map(({ value }: Bound): Value => values.readBound(attribute, value));
    const [low, high]: Value[] = limits;
    if (
      bounds[0]?.operator.startsWith(">") &&
      bounds[1]?.operator.startsWith("<") &&
      (low as Value) > (high as Value)
    ) {
      throw new CellError(`no value lies in ${quote(text)}; put the lower end first`);
    }
    return bounds
      .map(({ operator }: Bound, at: number): string => `${name} ${operator} ${printValue(limits[at] as Value)}`)
      .join(" and ");
  });
  if (test.negated && parts.length === 0)
    return listed.map((value: string): string => `${name} != ${value}`).join(" and ");
  if (listed.length > 0)
    parts.unshift(listed.length === 1 ? `${name} = ${listed[0]}` : `${name} in [${listed.join(", ")}]`);
  if (test.negated) return `known(${name}) and not (${parts.join(" or ")})`;
  return parts.length === 1 ? (parts[0] as string) : `(${parts.join(" or ")})`;
}
