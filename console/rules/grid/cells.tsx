/** Draws the rows that are in view, so a table of any length costs the same. */
import type { ComponentChildren, JSX, RefObject } from "preact";
import { useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { type Editing, rangeOf } from "./commands.ts";
import type { Cell } from "./edits.ts";
import type { Mark } from "./marks.ts";
import { linesOf, type Row, type Table } from "./table-text.ts";

type Props = {
  editing: Editing;
  marks: ReadonlyMap<Row, Mark[]>;
  grid: RefObject<HTMLTableElement | null>;
  /** Shown in the cell at the cursor, in place of its text. */
  field: ComponentChildren;
  /** The id of the text that describes the cell at the cursor. */
  describedBy: string;
  onKeyDown(event: KeyboardEvent): void;
  onOpen(): void;
};

/** In pixels, as in grid.css. */
const ROW_HEIGHT: number = 28;
const GUTTER_WIDTH: number = 48;
const SPARE_ROWS: number = 10;
const MEASURED_ROWS: number = 200;

export function Cells({ editing, marks, grid, field, describedBy, onKeyDown, onOpen }: Props): JSX.Element {
  const { table, shape, selection, select } = editing;
  const { cursor, anchor } = selection;
  const { top, left, bottom, right } = rangeOf(selection);
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [firstInView, setFirstInView] = useState(0);
  const lines = useMemo(() => linesOf(table), [table]);
  const widths = useMemo(() => shape.columns.map((_, column) => widthOfColumn(table, column)), [table]);

  useLayoutEffect(() => {
    const view = scroller.current;
    if (view === null) return;
    const x = widths.slice(0, cursor.column).reduce((sum, width) => sum + width, 0);
    const xEnd = x + GUTTER_WIDTH + (widths[cursor.column] ?? 0);
    view.scrollLeft = Math.min(x, Math.max(view.scrollLeft, xEnd - view.clientWidth));
    // The header is always in view, and covers the row that is scrolled under it.
    const y = cursor.row * ROW_HEIGHT;
    view.scrollTop = Math.min(y - ROW_HEIGHT, Math.max(view.scrollTop, y + ROW_HEIGHT - view.clientHeight));
  }, [cursor.row, cursor.column, field === undefined]);

  const from = Math.max(1, firstInView - SPARE_ROWS);
  const inView = Array.from({ length: Math.ceil(innerHeight / ROW_HEIGHT) + 2 * SPARE_ROWS }, (_, at) => from + at);
  // The cursor's row is always drawn, or a scroll would take away the cell that is being typed in.
  const drawn = [...new Set([...inView, cursor.row])].filter((row) => row > 0 && row < table.rows.length);

  const point = (event: MouseEvent, cell: Cell): void => {
    if (event.buttons !== 1 || event.target instanceof HTMLTextAreaElement) return;
    const isPress = event.type === "mousedown";
    // An open cell keeps what was typed, as it loses the focus.
    if (isPress) grid.current?.focus({ preventScroll: true });
    if (document.activeElement === grid.current) select(cell, isPress && !event.shiftKey ? undefined : anchor);
  };
  const drawRow = (row: number): JSX.Element => {
    const content = table.rows[row] as Row;
    const own = marks.get(content) ?? [];
    const Tag = row === 0 ? "th" : "td";
    return (
      <tr key={row} aria-rowindex={row + 1} style={{ top: `${row * ROW_HEIGHT}px` }}>
        <th scope="row" class={toneOf(own)}>
          {lines[row]}
        </th>
        {shape.columns.map(({ role }, column) => {
          const here = own.filter(({ columns }) => columns.includes(column));
          const isCursor = row === cursor.row && column === cursor.column;
          const value = content.values[column] ?? "";
          const needsMark = row === 0 && (role === "condition" || role === "conclusion");
          const word =
            needsMark && shape.columns[column]?.attribute === value && (role === "condition" ? "if" : "then");
          return (
            <Tag
              key={column}
              id={`${id}-${row}-${column}`}
              scope={row === 0 ? "col" : undefined}
              class={[role, toneOf(here), isCursor && "cursor"].filter(Boolean).join(" ")}
              style={{ width: `${widths[column]}px` }}
              title={here.map(({ problem }) => problem.message).join("\n") || value}
              aria-selected={row >= top && row <= bottom && column >= left && column <= right}
              aria-invalid={toneOf(here) === "bad" || undefined}
              onMouseDown={(event: MouseEvent) => point(event, { row, column })}
              onMouseEnter={(event: MouseEvent) => point(event, { row, column })}
              onDblClick={onOpen}
            >
              {word && <span class="muted">{word} </span>}
              {value}
              {isCursor && field}
            </Tag>
          );
        })}
      </tr>
    );
  };
  return (
    <div
      class="cells"
      ref={scroller}
      onScroll={({ currentTarget }) => setFirstInView(Math.floor(currentTarget.scrollTop / ROW_HEIGHT))}
    >
      <table
        ref={grid}
        // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: ARIA in HTML allows it on a table
        role="grid"
        aria-label="Decision table"
        aria-multiselectable
        aria-rowcount={table.rows.length}
        aria-activedescendant={`${id}-${cursor.row}-${cursor.column}`}
        aria-describedby={describedBy}
        tabIndex={0}
        style={{ height: `${table.rows.length * ROW_HEIGHT}px` }}
        onKeyDown={onKeyDown}
      >
        <thead>{drawRow(0)}</thead>
        <tbody>{drawn.sort((one, other) => one - other).map(drawRow)}</tbody>
      </table>
    </div>
  );
}

function toneOf(marks: readonly Mark[]): "bad" | "warning" | undefined {
  if (marks.length === 0) return undefined;
  return marks.some(({ problem }) => problem.severity === "error") ? "bad" : "warning";
}

/** A character is 8 pixels wide, and the header has room for "then". */
function widthOfColumn({ rows }: Table, column: number): number {
  const lengths = rows
    .slice(0, MEASURED_ROWS)
    .map(({ values }, row) => (values[column]?.length ?? 0) + (row ? 0 : "then ".length));
  return 8 * Math.min(40, Math.max(10, ...lengths)) + 24;
}
