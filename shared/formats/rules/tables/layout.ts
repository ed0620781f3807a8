/** Sorts the rows under a table's header into its rules and the rest: allowed values, a default, and totals. */
import { quote } from "../../input-error.ts";
import type { CellRow, Header } from "../../rows.ts";
import { TOTAL } from "../../tables/csv-parser.ts";
import type { Listing } from "../listing.ts";
import { isAnything, splitItems } from "./cell-tests.ts";
import { type Column, isAttribute, readColumns, takeAllowed } from "./columns.ts";
import { type HitPolicy, hitPolicyOf } from "./hit-policy.ts";
import { choosePolicy, policyInTitle, rowNumberIn } from "./policy-column.ts";

export type Layout = {
  policy: HitPolicy | undefined;
  columns: Column[];
  rows: CellRow[];
  defaults: CellRow | undefined;
};

/** The labels that stand in place of a number in the row of allowed values, and in the default row. */
export const ALLOWED: RegExp = /^(?:-?|(?:allowed )?values|allowed)$/i;
export const DEFAULT: RegExp = /^(?:default|else|otherwise)$/i;

function cellOf(row: CellRow | undefined, { index }: Column): string {
  return row?.cells[index] ?? "";
}

function numberIn(cell: string): number {
  return Number(cell.replace(",", "."));
}

/** "Total" may also be a value, as of a loss, so a row that could be a rule needs more evidence than its label. */
function endsWithTotals(columns: readonly Column[], rows: readonly CellRow[], hasPolicy: boolean): boolean {
  const [last, above] = [rows.at(-1), rows.slice(0, -1)];
  const [labelled, ...filled] = columns.filter((column) => cellOf(last, column) !== "");
  if (labelled === undefined || labelled.role === "conclusion" || above.length === 0) return false;
  const label = cellOf(last, labelled);
  if (!TOTAL.test(label) || above.some((row) => cellOf(row, labelled) === label)) return false;
  if (!filled.every((column) => /^[-+\d.,\s]*$/.test(cellOf(last, column)))) return false;
  const isSum = (column: Column): boolean => {
    const sum = above.reduce((total, row) => total + numberIn(cellOf(row, column)), 0);
    return above.length > 1 && Math.abs(sum - numberIn(cellOf(last, column))) <= Math.abs(sum) * 1e-9;
  };
  const isNumbering =
    hasPolicy && labelled === columns[0] && above.some((row) => rowNumberIn(cellOf(row, labelled)) === 1);
  if (isNumbering || filled.every(isSum)) return true;
  if (filled.some(({ role }) => role === "condition")) return false;
  if (labelled.role !== "condition" || above.every((row) => /^[-*]?$|^[-<>=[( ]*\d/.test(cellOf(row, labelled))))
    return true;
  return label !== label.toLowerCase() && columns.some((column) => column.role === "condition" && column !== labelled);
}

/** Whether a conclusion's first cell lists several values, and all of those below it. */
function listsOutputs(columns: readonly Column[], [first, ...rest]: readonly CellRow[]): boolean {
  const bare = (text: string): string => text.trim().replace(/^["'“„]|["'”“]$/g, "");
  return columns.some((column) => {
    const listed = new Set(
      splitItems(cellOf(first, column))
        .flatMap((item) => [item, ...item.split(",")])
        .map(bare),
    );
    const isListed = (row: CellRow): boolean =>
      isAnything(cellOf(row, column)) || listed.has(bare(cellOf(row, column)));
    return (
      column.role === "conclusion" &&
      listed.size > 1 &&
      /[,;\n] ?\D|[,;] |,.*,/.test(cellOf(first, column)) &&
      rest.every(isListed)
    );
  });
}

/** A cell that is merged over the header and the row below repeats the title there. */
function hasAllowedRow(label: Column, title: string, [first, second]: readonly CellRow[]): boolean {
  const cell = cellOf(first, label);
  return (ALLOWED.test(cell) || cell === title) && rowNumberIn(cellOf(second, label)) >= 0;
}

function warnOfMisplacedPolicy(
  header: Header,
  columns: readonly Column[],
  rows: readonly CellRow[],
  listing: Listing,
): void {
  for (const column of columns) {
    const title = header.columns[column.index] ?? "";
    if (!/^(?:[UFRO]|C[+<>#]|UNIQUE|FIRST|COLLECT)$/.test(title) || rows.length < 2) continue;
    if (!rows.every((row, at) => rowNumberIn(cellOf(row, column)) === at + 1)) continue;
    const message = `the column ${quote(title)} is taken as an attribute, since only the first column can hold a hit policy`;
    const hint = `make it the first column, or write "if" or "then" before its name`;
    listing.warn({ line: header.line, code: "doubtful-hit-policy", message, hint });
  }
}

function findPolicy(
  header: Header,
  columns: Column[],
  rows: readonly CellRow[],
  listing: Listing,
): HitPolicy | undefined {
  const [first, ...others] = columns as [Column, ...Column[]];
  const title = header.columns[first.index] ?? "";
  const given = hitPolicyOf(listing.options.hitPolicy);
  const hasAllowed = hasAllowedRow(first, title, rows);
  const numbered = rows.slice(Number(hasAllowed), DEFAULT.test(cellOf(rows.at(-1), first)) ? -1 : undefined);
  const { policy, doubt } = choosePolicy({
    title,
    cells: numbered.map((row) => cellOf(row, first)),
    others: others.filter(isAttribute).map(({ attribute }) => attribute),
    hasOrder: hasAllowed || others.some(({ role, attribute }) => role === "conclusion" && /[[(].*[,;]/.test(attribute)),
  });
  if (doubt) listing.warn({ line: header.line, code: "doubtful-hit-policy", ...doubt });
  if (policy === undefined) {
    warnOfMisplacedPolicy(header, others, rows, listing);
    return given;
  }
  first.role = "number";
  if (given !== undefined && given !== policy) {
    const message = `the table names its own hit policy, ${policy}, so the one that was given, ${given}, has no effect on it`;
    listing.warn({ line: header.line, code: "unused-hit-policy", message });
  }
  return policy;
}

export function layOut(header: Header, all: readonly CellRow[], listing: Listing): Layout {
  const columns = readColumns(header, all, listing);
  const rows = [...all];
  const first = columns[0] as Column;
  const title = header.columns[first.index] ?? "";
  if (endsWithTotals(columns, rows, policyInTitle(title) !== undefined)) {
    const { line, cells } = rows.pop() as CellRow;
    const hint = `if it is a rule, put ${quote(cells.find((cell) => cell !== "") ?? "")} in single quotes`;
    listing.warn({ line, code: "totals-row", message: "the last row holds totals, and is left out", hint });
  }
  const policy = findPolicy(header, columns, rows, listing);
  if (policy === undefined) return { policy, columns, rows, defaults: undefined };

  const needsOrder = policy === "P" || policy === "O";
  const attributes = columns.filter(isAttribute);
  for (const column of attributes) takeAllowed(column, header.line, needsOrder);
  const isLabelled = first.role === "number" || first.role === "name";
  if (
    (isLabelled && hasAllowedRow(first, title, rows)) ||
    (needsOrder && rows.length > 1 && listsOutputs(columns, rows))
  ) {
    const row = rows.shift() as CellRow;
    for (const column of attributes) {
      const text = cellOf(row, column);
      if (!isAnything(text) && text !== header.columns[column.index]) column.allowed = { text, line: row.line };
    }
  }
  const defaults = first.role === "number" && DEFAULT.test(cellOf(rows.at(-1), first)) ? rows.pop() : undefined;
  return { policy, columns, rows, defaults };
}

/** The sheets of Drools look like decision tables, but their cells fill in templates of Java. */
export function refuseDrools(lines: readonly string[], listing: Listing): void {
  const find = (cell: RegExp): number => lines.findIndex((line) => cell.test(line));
  const kinds = find(/(?:^|[,;\t|]) ?"?(?:CONDITION|ACTION)"? ?(?:[,;\t|]|$)/);
  if (kinds < 0) return;
  const keyword = find(/(?:^|[,;\t|]) ?"?Rule(?:Table|Set)\b/i);
  if (keyword < 0 ? find(/\$param\b|[(=] ?"*\$1\b/) < 0 : keyword >= kinds) return;
  listing.stop({
    line: (keyword < 0 ? kinds : keyword) + 1,
    code: "unknown-layout",
    message:
      "this is a decision table in the layout of Drools (RuleTable, CONDITION, ACTION), whose cells fill in code",
    hint: 'keep one header row that names the attributes, with "then" before each that is concluded, and write tests such as >= 18 in the cells',
  });
}
