/** All that a condition can depend on. */

import type { Value } from "../../shared/core/value.ts";
import { readInternalName } from "../../shared/language/internal.ts";
import type { Program } from "../../shared/language/program.ts";

/** An attribute's value is a row of one. An optional slot with no value is `undefined`. */
export type Row = { relation: string; values: Value[] };
export type Values = Record<string, Value | undefined>;

/** Something that was read from the clock. It never comes back to a value within `stride` milliseconds. */
export type ClockRead = { at: (clock: number) => Value | undefined; stride: number };

export type World<R extends Row = Row> = {
  program: Program;
  subject: string;
  clock: number;
  rows: R[];
  /** The values of the parameters, and the rows of the tables. */
  shared: R[];
  /** The events that have come in this run, even those that had expired. */
  arrived: R[];
  /** The values that each attribute had before its latest `set`, oldest first. */
  previous: Map<string, Value[]>;
  changed: Set<string>;
  /** Since when the condition of each `for` has held, for each binding. */
  since: Map<string, number>;
  /** Each `until` that held when the facts last settled. */
  latched: Set<string>;
  /** Evaluation adds to this, if it is there. */
  clockReads?: ClockRead[];
};

/** What a rule base is given. A parameter that is left out has its default. */
export type Data = { parameters: Record<string, Value | null>; tables: Record<string, Record<string, Value>[]> };

/** The case is more than this slow engine can decide. */
export class Beyond extends Error {}

export const rowsOf = <R extends Row>(world: World<R>, name: string) =>
  world.rows.concat(world.shared).filter((row) => row.relation === name);
export const slotsOf = (program: Program, name: string) =>
  program.facts
    .concat(program.tables ?? [])
    .find((fact) => fact.name === name)
    ?.slots.map((slot) => slot.name);

/** The values of an attribute, or of `previous(…)` or `changed(…)`, which a program holds as attributes. */
export function valuesOf(world: World, name: string): Value[] {
  const history = readInternalName(name);
  if (history === undefined) return rowsOf(world, name).map((row) => row.values[0]);
  if (history.kind === "previous") return world.previous.get(history.of) ?? [];
  return world.changed.has(history.of) ? [true] : [];
}

export function product<T>(lists: T[][]): T[][] {
  return lists.reduce<T[][]>((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);
}

/** The first moment after the clock, and up to `limit`, at which one of the reads gives another value. */
export function nextChange(reads: ClockRead[], clock: number, limit: number): number {
  let first = Infinity;
  // A comparison keeps to its stride only while the parts of the calendar in it stay the same, so those go first.
  for (const { at, stride } of reads.toSorted((a, b) => Math.sign(a.stride - b.stride) || 0)) {
    const [now, end] = [at(clock), Math.min(limit, first - 1)];
    let [same, other] = [clock, clock];
    while (other < end && at(other) === now) [same, other] = [other, Math.min(end, other + stride)];
    if (at(other) === now) continue;
    while (other - same > 1) {
      const middle = Math.floor((same + other) / 2);
      if (at(middle) === now) same = middle;
      else other = middle;
    }
    first = other;
  }
  return first;
}
