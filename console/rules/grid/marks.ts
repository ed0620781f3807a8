/** Finds the cells that a table's problems are about. A problem has only a line, and its message names the column. */
import type { Diagnostic } from "../../../shared/core/errors.ts";
import { quote } from "../../../shared/core/phrases.ts";
import type { Cell } from "./edits.ts";
import { isAttribute, type Shape, shapeOf } from "./shape.ts";
import { linesOf, type Row, type Table } from "./table-text.ts";

export type Mark = { problem: Diagnostic; columns: number[] };

const OF_CONDITIONS: ReadonlySet<string> = new Set(["table-overlap", "table-gap", "shadowed", "never-fires"]);

/** The marks are kept by row and not by position, so they move with the rows until the next check. */
export function marksOf(table: Table, problems: readonly Diagnostic[]): Map<Row, Mark[]> {
  const [shape, lines] = [shapeOf(table), linesOf(table)];
  const marks = new Map<Row, Mark[]>();
  for (const problem of problems) {
    const overlapped = problem.code === "table-overlap" ? [...problem.message.matchAll(/\(line (\d+)\)/g)] : [];
    for (const line of new Set([problem.line, ...overlapped.map(([, number]) => Number(number))])) {
      const row = table.rows[rowAt(lines, line)] as Row;
      marks.set(row, [...(marks.get(row) ?? []), { problem, columns: columnsOf(problem, row, shape) }]);
    }
  }
  return marks;
}

export function cellOf(table: Table, problem: Diagnostic): Cell {
  const row = rowAt(linesOf(table), problem.line);
  return { row, column: columnsOf(problem, table.rows[row] as Row, shapeOf(table))[0] ?? 0 };
}

function rowAt(lines: readonly number[], line: number): number {
  return Math.max(
    0,
    lines.findLastIndex((start) => start <= line),
  );
}

function columnsOf({ code, message }: Diagnostic, { values }: Row, { columns }: Shape): number[] {
  const all = columns.map((column, at) => ({ ...column, at, name: quote(column.attribute.replace(/ in ?\[.*/, "")) }));
  const named = all.filter(({ name }) => message.includes(`column ${name}`));
  const choices = [
    OF_CONDITIONS.has(code) ? all.filter(({ role }) => role === "condition") : [],
    // An attribute may have several columns.
    named.filter(({ at }) => message.includes(quote(values[at] ?? ""))),
    named,
    all.filter((column) => isAttribute(column) && message.includes(column.name)),
    all,
  ];
  return choices.find(({ length }) => length > 0)?.map(({ at }) => at) ?? [];
}
