/** What can be done to the selected cells, for the buttons and the keys alike. A command that does not apply is absent. */
import {
  type Cell,
  insertColumn,
  insertRows,
  moveColumns,
  moveRows,
  type Range,
  removeColumns,
  removeRows,
} from "./edits.ts";
import type { Shape } from "./shape.ts";
import type { Table } from "./table-text.ts";
import type { TableHistory } from "./use-table.ts";

/** The keys act on `cursor`, and `anchor` is the opposite corner. */
export type Selection = { cursor: Cell; anchor: Cell };

export type Editing = Omit<TableHistory, "table"> & {
  table: Table;
  shape: Shape;
  selection: Selection;
  select(cursor: Cell, anchor?: Cell): void;
};

type Name =
  | `add${"Row" | "RowAbove" | "Condition" | "Conclusion"}`
  | `remove${"Rows" | "Columns"}`
  | `move${"Up" | "Down" | "Left" | "Right"}`
  | "undo"
  | "redo";

export type Commands = Record<Name, (() => void) | undefined>;

export function rangeOf({ cursor, anchor }: Selection): Range {
  return {
    top: Math.min(cursor.row, anchor.row),
    left: Math.min(cursor.column, anchor.column),
    bottom: Math.max(cursor.row, anchor.row),
    right: Math.max(cursor.column, anchor.column),
  };
}

export function commandsOf({ table, shape, selection, select, change, undo, redo }: Editing): Commands {
  const { cursor, anchor } = selection;
  const range = rangeOf(selection);
  const { top, left, bottom, right } = range;
  const { first, end, columns } = shape;
  const firstColumn = shape.policy === undefined ? 0 : 1;
  const when = (applies: boolean, command: () => void): (() => void) | undefined => (applies ? command : undefined);
  const apply = (next: Table, to: Cell, corner?: Cell): void => {
    change(next, to);
    select(to, corner);
  };
  const addRow = (wanted: number) => (): void => {
    const row = Math.max(first, Math.min(wanted, end));
    apply(insertRows(table, row, 1), { row, column: firstColumn });
  };
  const addColumn = (role: "condition" | "conclusion") => (): void => {
    const last = columns.findLastIndex((column) => column.role === role);
    const column = columns[right]?.role === role ? right + 1 : last < 0 ? firstColumn : last + 1;
    apply(insertColumn(table, column, role), { row: 0, column });
  };
  const shifted = (next: Table, rows: number, across: number): void => {
    const shift = ({ row, column }: Cell): Cell => ({ row: row + rows, column: column + across });
    apply(next, shift(cursor), shift(anchor));
  };
  return {
    addRow: addRow(bottom + 1),
    addRowAbove: addRow(top),
    addCondition: addColumn("condition"),
    addConclusion: addColumn("conclusion"),
    removeRows: when(top > 0, () => apply(removeRows(table, range), { ...cursor, row: top })),
    removeColumns: when(left >= firstColumn && right - left + 1 < columns.length - firstColumn, () =>
      apply(removeColumns(table, range), { ...cursor, column: left }),
    ),
    moveUp: when(top > first && bottom < end, () => shifted(moveRows(table, range, -1), -1, 0)),
    moveDown: when(top >= first && bottom < end - 1, () => shifted(moveRows(table, range, 1), 1, 0)),
    moveLeft: when(left > firstColumn, () => shifted(moveColumns(table, range, -1), 0, -1)),
    moveRight: when(left >= firstColumn && right < columns.length - 1, () =>
      shifted(moveColumns(table, range, 1), 0, 1),
    ),
    undo: undo && (() => select(undo())),
    redo: redo && (() => select(redo())),
  };
}
