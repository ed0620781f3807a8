import type { JSX } from "preact";
import { useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { RuleFile } from "../../../client/types.ts";
import type { Diagnostic } from "../../../shared/core/errors.ts";
import { Empty } from "../../parts/states.tsx";
import { CellField, type Step } from "./cell-field.tsx";
import { Cells } from "./cells.tsx";
import { copyCells, readPasted } from "./clipboard.ts";
import { type Editing, rangeOf, type Selection } from "./commands.ts";
import { type Cell, fill, setCells } from "./edits.ts";
import { GridTools } from "./grid-tools.tsx";
import { actionOf } from "./keys.ts";
import { cellOf, type Mark, marksOf } from "./marks.ts";
import { type Column, shapeOf } from "./shape.ts";
import type { Row, Table } from "./table-text.ts";
import { type TableHistory, useTable } from "./use-table.ts";

type Props = {
  file: RuleFile;
  isShown: boolean;
  /** Absent while the text is being checked. */
  diagnostics: Diagnostic[] | undefined;
  /** The problem to put the cursor at. */
  target: Diagnostic | undefined;
  onChange(text: string): void;
};

const HELP: Record<NonNullable<Column["role"]> | "header", string> = {
  header: 'The name of an attribute. Write "then" before it to conclude it. "rule" and "note" name and describe rows.',
  condition: "A test: a value, > 80, 10..20, or a list such as L, M. An empty cell accepts anything.",
  conclusion: "One value, or an expression such as = total * 0.1.",
  number: 'The row\'s number. Write "default" in the last row to use it when no other row matches.',
  name: "The name of this row's rule.",
  description: "What this row is for.",
};

/** A decision table as cells. It reads and writes the file's text. */
export function Grid(props: Props): JSX.Element {
  const { table, ...history } = useTable(props.file, props.isShown, props.onChange);
  if (typeof table !== "string") return <OpenGrid {...props} {...history} table={table} />;
  return <Empty title="This table cannot be shown as a grid">{table} Choose Text to edit it.</Empty>;
}

function OpenGrid(props: Props & TableHistory & { table: Table }): JSX.Element {
  const { table, change, undo, redo, diagnostics, target, isShown } = props;
  const grid = useRef<HTMLTableElement>(null);
  const statusId = useId();
  const shape = useMemo(() => shapeOf(table), [table]);
  const start = { row: 1, column: shape.policy === undefined ? 0 : 1 };
  const [wanted, setSelection] = useState<Selection>({ cursor: start, anchor: start });
  const [opened, setOpened] = useState<{ cell: Cell; typed: string | undefined }>();
  const within = ({ row, column }: Cell): Cell => ({
    row: Math.max(0, Math.min(row, table.rows.length - 1)),
    column: Math.max(0, Math.min(column, shape.columns.length - 1)),
  });
  const selection = { cursor: within(wanted.cursor), anchor: within(wanted.anchor) };
  const { cursor } = selection;
  const select = (to: Cell, anchor: Cell = to): void => setSelection({ cursor: to, anchor });
  const editing: Editing = { table, shape, selection, select, change, undo, redo };
  const focus = (): void => grid.current?.focus({ preventScroll: true });

  const marks = useRef(new Map<Row, Mark[]>());
  marks.current = useMemo(
    () => (diagnostics && isShown ? marksOf(table, diagnostics) : marks.current),
    [diagnostics, table, isShown],
  );
  useLayoutEffect(() => {
    if (target === undefined) return;
    select(cellOf(table, target));
    focus();
  }, [target]);
  useClipboard(editing, () => document.activeElement === grid.current);

  const open = (typed?: string): void => {
    select(cursor);
    setOpened({ cell: cursor, typed });
  };
  const close = (cell: Cell, value: string | undefined, step?: Step): void => {
    setOpened(undefined);
    if (value !== undefined) change(setCells(table, cell, [[value]]), cell);
    if (step === undefined) return;
    select({ row: cell.row + step.rows, column: cell.column + step.columns });
    focus();
  };
  const press = (event: KeyboardEvent): void => {
    // An accent or an input method goes on composing in the field that opens.
    if (event.key === "Dead" || event.key === "Process") open("");
    const action = actionOf(event, editing, open);
    if (action === undefined) return;
    event.preventDefault();
    action();
  };

  const row = table.rows[cursor.row] as Row;
  const column = shape.columns[cursor.column];
  const problems = (marks.current.get(row) ?? []).filter(({ columns }) => columns.includes(cursor.column));
  const field = opened && (
    <CellField
      label={cursor.row === 0 ? "The column's name" : column?.attribute || "Cell"}
      initial={opened.typed ?? row.values[cursor.column] ?? ""}
      isTypedOver={opened.typed !== undefined}
      onClose={(value, step) => close(opened.cell, value, step)}
    />
  );
  return (
    <>
      <GridTools editing={editing} onDone={focus} />
      <Cells
        editing={editing}
        marks={marks.current}
        grid={grid}
        field={field}
        describedBy={statusId}
        onKeyDown={press}
        onOpen={() => open()}
      />
      <div class="cell-status" id={statusId}>
        {problems.map(({ problem: { severity, message, hint } }) => (
          <p key={message} class={severity === "error" ? "bad" : "warning"}>
            {message}
            {hint && `; ${hint}`}
          </p>
        ))}
        {problems.length === 0 && <p>{HELP[(cursor.row > 0 && column?.role) || "header"]}</p>}
      </div>
    </>
  );
}

/** Browsers differ in which element gets these events when the focus is not in a field, so the document listens. */
function useClipboard({ table, selection, select, change }: Editing, hasFocus: () => boolean): void {
  useLayoutEffect(() => {
    const range = rangeOf(selection);
    const corner = { row: range.top, column: range.left };
    const paste = (text: string): void => {
      const block = readPasted(text);
      const [first = []] = block;
      const isOne = block.length === 1 && first.length === 1;
      change(isOne ? fill(table, range, first[0] ?? "") : setCells(table, corner, block), corner);
      if (!isOne) select(corner, { row: corner.row + block.length - 1, column: corner.column + first.length - 1 });
    };
    const handle = (event: ClipboardEvent): void => {
      const { type, clipboardData } = event;
      if (!hasFocus() || clipboardData === null) return;
      event.preventDefault();
      if (type !== "paste") clipboardData.setData("text/plain", copyCells(table, range));
      else if (clipboardData.types.includes("text/plain")) paste(clipboardData.getData("text/plain"));
      if (type === "cut") change(fill(table, range, ""), corner);
    };
    const types = ["copy", "cut", "paste"] as const;
    for (const type of types) document.addEventListener(type, handle);
    return () => {
      for (const type of types) document.removeEventListener(type, handle);
    };
  });
}
