/**
 * A table is a list of segments, the oldest first. A row hides the rows of older segments that have its key. A change
 * adds a segment, and merges it into the one before it only when they are of like size. So a table has few segments,
 * and a row is copied a logarithmic number of times, however the changes come.
 */

import type { Frame } from "../../compiler/expression.ts";
import { hashOf, same } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import { type Columns, columnsOf, Segment } from "./segment.ts";

/** Each segment is more than this many times as large as the next. */
const GROWTH: number = 8;

/** How to find the rows that have a frame's values in some slots: by an index, and then by testing the `rest`. */
export type Search = {
  readonly columns: Columns;
  readonly places: readonly number[];
  readonly rest: readonly [slot: number, place: number][];
};

/** It gets a row's values from `start` on, and a number that no other row of the table has. True ends the search. */
export type RowVisit<Context> = (context: Context, values: readonly Value[], start: number, id: number) => boolean;

/** A search that knows the whole key needs no index but that of the key. */
export function planSearch(key: readonly number[], slots: readonly number[], places: readonly number[]): Search {
  const columns = columnsOf(key.every((slot) => slots.includes(slot)) ? key : slots);
  const placeOf = (slot: number): number => places[slots.indexOf(slot)] as number;
  const rest = slots.filter((slot) => !columns.slots.includes(slot));
  return { columns, places: columns.slots.map(placeOf), rest: rest.map((slot) => [slot, placeOf(slot)]) };
}

export function isVisible(segments: readonly Segment[], level: number, row: number): boolean {
  const { values, arity, removals, key } = segments[level] as Segment;
  if (row <= removals) return false;
  if (level + 1 === segments.length) return true;
  const start = (row - 1) * arity;
  const hash = hashOf(values, start, key.slots);
  for (let newer = level + 1; newer < segments.length; newer++)
    if ((segments[newer] as Segment).byKey.first(hash, values, start, key.slots) !== 0) return false;
  return true;
}

/** Visits the rows that match, oldest first. Says whether a visit ended the search. */
export function search<Context>(
  segments: readonly Segment[],
  { columns, places, rest }: Search,
  frame: Readonly<Frame>,
  context: Context,
  visit: RowVisit<Context>,
): boolean {
  const hash = hashOf(frame, 0, places);
  for (let level = 0, older = 0; level < segments.length; level++) {
    const segment = segments[level] as Segment;
    const { values, arity, count } = segment;
    const index = places.length === 0 ? undefined : segment.index(columns);
    let row = index === undefined ? 1 : index.first(hash, frame, 0, places);
    rows: for (; row !== 0 && row <= count; row = index === undefined ? row + 1 : index.next(row)) {
      const start = (row - 1) * arity;
      for (const [slot, place] of rest) if (!same(values[start + slot], frame[place])) continue rows;
      if (isVisible(segments, level, row) && visit(context, values, start, older + row)) return true;
    }
    older += count;
  }
  return false;
}

/** No fewer than the rows that `search` would visit. */
export function estimate(segments: readonly Segment[], { columns, places }: Search, frame: Readonly<Frame>): number {
  const hash = hashOf(frame, 0, places);
  let count = 0;
  for (const segment of segments) {
    const index = places.length === 0 ? undefined : segment.index(columns);
    count += index === undefined ? segment.count : index.countFrom(index.first(hash, frame, 0, places));
  }
  return count;
}

/** Whether some row has the key of the one whose values begin at `start`. */
export function hasKeyOf(segments: readonly Segment[], values: readonly Value[], start: number): boolean {
  for (let level = segments.length - 1; level >= 0; level--) {
    const segment = segments[level] as Segment;
    const row = segment.rowWithKeyOf(values, start);
    if (row !== 0) return row > segment.removals;
  }
  return false;
}

export function withSegment(segments: readonly Segment[], added: Segment, key: Columns): Segment[] {
  let from = segments.length;
  for (let count = added.count; from > 0 && (segments[from - 1] as Segment).count <= GROWTH * count; from--)
    count += (segments[from - 1] as Segment).count;
  const [older, newer] = [segments.slice(0, from), [...segments.slice(from), added]];
  return [...older, newer.length === 1 ? added : merge(newer, older, key)];
}

/** A removal is kept only while one of the `older` segments has a row for it to hide. */
function merge(segments: readonly Segment[], older: readonly Segment[], key: Columns): Segment {
  const { arity } = segments[0] as Segment;
  const values: Value[] = [];
  for (const [level, segment] of segments.entries()) {
    const newer = segments.slice(level + 1);
    for (let row = 1, start = 0; row <= segment.removals; row++, start += arity) {
      const isLatest = newer.every((other) => other.rowWithKeyOf(segment.values, start) === 0);
      if (isLatest && hasKeyOf(older, segment.values, start)) segment.copyRow(row, values);
    }
  }
  const removals = values.length / arity;
  for (const [level, segment] of segments.entries())
    for (let row = 1; row <= segment.count; row++) if (isVisible(segments, level, row)) segment.copyRow(row, values);
  return new Segment(values, arity, removals, key);
}
