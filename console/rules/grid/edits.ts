/** The changes that the grid makes to a table. Each gives a new table, which shares the rows that did not change. */
import { readTitle } from "../../../shared/formats/rules/tables/columns.ts";
import type { HitPolicy } from "../../../shared/formats/rules/tables/hit-policy.ts";
import { rowNumberIn } from "../../../shared/formats/rules/tables/policy-column.ts";
import { shapeOf } from "./shape.ts";
import { type Row, type Table, widened, widthOf, withCell } from "./table-text.ts";

/** Row 0 is the header. */
export type Cell = { row: number; column: number };

/** Every edge is included. */
export type Range = { top: number; left: number; bottom: number; right: number };

/** Writes a block of values from a cell on, and adds the rows and columns that it needs. */
export function setCells(table: Table, { row, column }: Cell, block: readonly (readonly string[])[]): Table {
  const { end } = shapeOf(table);
  // The default row stays the last, unless the block is a whole table.
  const room = row > 0 && row < end ? end : table.rows.length;
  let grown = insertRows(table, room, Math.max(0, row + block.length - room));
  const width = column + block.reduce((widest, { length }) => Math.max(widest, length), 0);
  for (let at = widthOf(grown); at < width; at++)
    grown = row === 0 ? spliceColumn(grown, at, "") : insertColumn(grown, at, "conclusion");
  const rows = grown.rows.map((each, at) =>
    (block[at - row] ?? []).reduce((changed, value, offset) => withCell(grown, changed, column + offset, value), each),
  );
  return rows.every((each, at) => each === table.rows[at]) ? table : { ...grown, rows };
}

export function fill(table: Table, { top, left, bottom, right }: Range, value: string): Table {
  const row = Array<string>(right - left + 1).fill(value);
  return setCells(table, { row: top, column: left }, Array(bottom - top + 1).fill(row));
}

export function insertRows(table: Table, at: number, count: number): Table {
  if (count === 0) return table;
  const { policy, first, end } = shapeOf(table);
  const empty = widened({ written: [], values: [], above: "", lineEnd: table.rows[0]?.lineEnd ?? "" }, widthOf(table));
  const highest = table.rows.slice(first, end).reduce((most, row) => Math.max(most, numberOf(row) || 0), 0);
  const added = Array.from({ length: count }, (_, index) =>
    policy === undefined ? { ...empty } : withCell(table, empty, 0, String(highest + index + 1)),
  );
  return withRows(table, [...table.rows.slice(0, at), ...added, ...table.rows.slice(at)]);
}

export function removeRows(table: Table, { top, bottom }: Range): Table {
  return withRows(table, table.rows.toSpliced(top, bottom - top + 1));
}

export function moveRows(table: Table, { top, bottom }: Range, step: 1 | -1): Table {
  return withRows(table, moved(table.rows, top, bottom, step));
}

/** Rows that were numbered 1, 2, 3 are numbered so again. Other numbers are the rows' names, and stay with them. */
function withRows(table: Table, rows: readonly Row[]): Table {
  const { policy, first, end } = shapeOf(table);
  const isCounted = table.rows.slice(first, end).every((row, at) => numberOf(row) === at + 1);
  if (policy === undefined || !isCounted) return { ...table, rows };
  let next = 0;
  const renumber = (row: Row): Row => (numberOf(row) === ++next ? row : withCell(table, row, 0, String(next)));
  return { ...table, rows: rows.map((row, at) => (at === 0 || Number.isNaN(numberOf(row)) ? row : renumber(row))) };
}

function numberOf({ values }: Row): number {
  return rowNumberIn(values[0] ?? "");
}

export function insertColumn(table: Table, at: number, role: "condition" | "conclusion"): Table {
  const { columns } = shapeOf(table);
  const stem = role === "condition" ? "input" : "result";
  let number = 1;
  while (columns.some(({ attribute }) => attribute === `${stem}_${number}`)) number++;
  const title = `${role === "condition" ? "" : "then "}${stem}_${number}`;
  const isBeforeConclusion = role === "condition" && at <= columns.findLastIndex((one) => one.role === "conclusion");
  return spliceColumn(isBeforeConclusion ? table : withConclusionMarked(table), at, title);
}

export function removeColumns(table: Table, { left, right }: Range): Table {
  return withColumns(table, (cells) => cells.toSpliced(left, right - left + 1));
}

export function moveColumns(table: Table, { left, right }: Range, step: 1 | -1): Table {
  const conclusion = shapeOf(table).columns.findLastIndex(({ role }) => role === "conclusion");
  const passes = conclusion >= Math.min(left, left + step) && conclusion <= Math.max(right, right + step);
  return withColumns(passes ? withConclusionMarked(table) : table, (cells) => moved(cells, left, right, step));
}

/** With no column marked `then`, the last is the conclusion. The mark keeps it so when other columns come after it. */
function withConclusionMarked(table: Table): Table {
  const column = shapeOf(table).columns.findIndex(({ role }) => role === "conclusion");
  const title = table.rows[0]?.values[column];
  if (title === undefined || readTitle(title).role === "conclusion") return table;
  return setCells(table, { row: 0, column }, [[`then ${readTitle(title).attribute}`]]);
}

function spliceColumn(table: Table, at: number, title: string): Table {
  const wider = withColumns(table, (cells) => cells.toSpliced(at, 0, ""));
  return { ...wider, rows: wider.rows.with(0, withCell(wider, wider.rows[0] as Row, at, title)) };
}

function withColumns(table: Table, change: (cells: readonly string[]) => string[]): Table {
  const width = widthOf(table);
  const rows = table.rows
    .map((row) => widened(row, width))
    .map((row) => ({ ...row, written: change(row.written), values: change(row.values) }));
  return { ...table, rows };
}

function moved<Item>(items: readonly Item[], from: number, to: number, step: 1 | -1): Item[] {
  const [passed, place] = step > 0 ? [to + 1, from] : [from - 1, to];
  return items.toSpliced(passed, 1).toSpliced(place, 0, items[passed] as Item);
}

/** The policy is written in full, because a letter alone could be the name of an attribute. */
export function setPolicy(table: Table, policy: HitPolicy | undefined): Table {
  const hasColumn = shapeOf(table).policy !== undefined;
  if (policy === undefined) return hasColumn ? withColumns(table, (cells) => cells.slice(1)) : table;
  const header = { row: 0, column: 0 };
  if (hasColumn) return setCells(table, header, [[`hit policy ${policy}`]]);
  let number = 0;
  const numbers = table.rows.slice(1).map(({ values }) => [values.some(Boolean) ? String(++number) : ""]);
  return setCells(spliceColumn(table, 0, ""), header, [[`hit policy ${policy}`], ...numbers]);
}
