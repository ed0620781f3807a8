/** The grid's keys while no cell is open for typing. They are those of a spreadsheet. */
import { commandsOf, type Editing, rangeOf } from "./commands.ts";
import { type Cell, fill } from "./edits.ts";

const ROWS_PER_PAGE: number = 15;

const ARROWS = {
  ArrowUp: { rows: -1, columns: 0, move: "moveUp" },
  ArrowDown: { rows: 1, columns: 0, move: "moveDown" },
  ArrowLeft: { rows: 0, columns: -1, move: "moveLeft" },
  ArrowRight: { rows: 0, columns: 1, move: "moveRight" },
} as const;

/** What a key does, if it does anything here. `open` starts to type in the cell, with this text or else its own. */
export function actionOf(
  event: KeyboardEvent,
  editing: Editing,
  open: (text?: string) => void,
): (() => void) | undefined {
  const { key, shiftKey, altKey } = event;
  // AltGr, which types signs such as < on some keyboards, is reported as Ctrl with Alt.
  const isControl = (event.ctrlKey && !altKey) || event.metaKey;
  const { table, shape, selection, select, change } = editing;
  const { cursor, anchor } = selection;
  const commands = commandsOf(editing);
  const last: Cell = { row: table.rows.length - 1, column: shape.columns.length - 1 };
  const go = (to: Partial<Cell>) => (): void => select({ ...cursor, ...to }, shiftKey ? anchor : undefined);
  const run = (name: keyof typeof commands) => (): void => commands[name]?.();

  if (Object.hasOwn(ARROWS, key)) {
    const { rows, columns, move } = ARROWS[key as keyof typeof ARROWS];
    const far = isControl ? Math.max(last.row, last.column) : 1;
    return altKey ? run(move) : go({ row: cursor.row + rows * far, column: cursor.column + columns * far });
  }
  if (key === "PageUp") return go({ row: cursor.row - ROWS_PER_PAGE });
  if (key === "PageDown") return go({ row: cursor.row + ROWS_PER_PAGE });
  if (key === "Home") return go(isControl ? { row: 0, column: 0 } : { column: 0 });
  if (key === "End") return go(isControl ? last : { column: last.column });
  if (key === "Enter" && isControl) return run(shiftKey ? "addRowAbove" : "addRow");
  if (key === "Enter" || key === "F2") return () => open();
  if (key === "Delete" || key === "Backspace")
    return isControl ? run("removeRows") : () => change(fill(table, rangeOf(selection), ""), cursor);
  if (!isControl) return [...key].length === 1 ? () => open(key) : undefined;
  const letter = key.toLowerCase();
  if (letter === "a") return () => select({ row: 0, column: 0 }, last);
  if (letter === "z") return run(shiftKey ? "redo" : "undo");
  return letter === "y" ? run("redo") : undefined;
}
