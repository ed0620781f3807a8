/** A table's rows as boxes in a space with an axis for each input. */
import { groupBy } from "../../../../core/group-by.ts";
import type { Value } from "../../../../core/value.ts";
import type { DecisionTable, TableInput } from "../model.ts";
import { Axis, intersect, type Spans } from "./axis.ts";

/**
 * `sides` has what the row accepts on each axis. A cell with an expression is taken to accept anything, and makes the
 * box not `exact`.
 */
export type Box = { row: number; sides: Spans[]; exact: boolean };

/** `boxes` leaves out the rows that match nothing. */
export type Space = { axes: Axis[]; boxes: Box[] };

export type Example = Record<string, Value>;

/** Steps that a search may still take. It stops once this is below zero. */
export type Budget = { steps: number };

export function spaceOf({ inputs, rows, policy }: DecisionTable): Space {
  const columns = inputs.map((input, at) => ({ input, at }));
  const groups = [...groupBy(columns, ({ input }) => input.name).values()].flatMap((group) => {
    const cells = rows.flatMap((row) => group.flatMap(({ at }) => row.inputs[at]?.accepts ?? []));
    const { input } = group.find(({ input }) => input.allowed) ?? (group[0] as { input: TableInput });
    return cells.length > 0 ? [{ group, used: cells.length, axis: new Axis(input, cells, policy !== undefined) }] : [];
  });
  // An axis that few rows test would copy the other rows into each of its parts, so it is split last.
  groups.sort((a, b) => b.used - a.used);
  const boxes = rows.map(({ inputs: entries }, row): Box => {
    const sides = groups.map(({ group, axis }) =>
      group
        .flatMap(({ at }) => entries[at]?.accepts ?? [])
        .reduce((side, set) => intersect(side, axis.spansOf(set)), axis.all),
    );
    return { row, sides, exact: entries.every((entry) => entry === undefined || entry.accepts !== undefined) };
  });
  return {
    axes: groups.map(({ axis }) => axis),
    boxes: boxes.filter(({ sides }) => sides.every((side) => side.length > 0)),
  };
}

export function exampleOf(axes: readonly Axis[], sides: readonly Spans[]): Example {
  return Object.fromEntries(
    axes.flatMap((axis, at) => {
      const side = sides[at] ?? axis.all;
      const value = axis.example(intersect(side, axis.expected)) ?? axis.example(side);
      return value === undefined ? [] : [[axis.name, value]];
    }),
  );
}
