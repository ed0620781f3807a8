/** Works out, in memory, what a change does to one table. */

import { clip, quote } from "../../core/phrases.ts";
import { Table } from "../../engine/data/table.ts";
import type { FactType } from "../../language/program.ts";
import { Refusal } from "../api/problems.ts";
import { fitRows, layoutOf } from "../store/shared-data/fit.ts";
import type { StoredTable } from "../store/shared-data/manifest.ts";
import { readAllValues } from "../store/shared-data/merge.ts";
import {
  byKey,
  columnNames,
  isRow,
  KEY_END,
  type Keyed,
  type Layout,
  rowBytes,
  sortKeys,
  type TableRow,
  toValues,
  type Values,
} from "../store/shared-data/rows.ts";
import { type DataStore, lookUp, MAX_ROW_BYTES, RunBuilder } from "../store/shared-data/runs.ts";

/** `remove` has the slots of the key. Removals come first, so a key that is in both ends up added. */
export type RowChanges = { add: TableRow[]; remove: TableRow[] };

/** `notFound` counts the keys to remove that the table did not have. */
export type RowCounts = { added: number; replaced: number; removed: number; notFound: number };

/** The table as it will be. `run` replaces its runs, unless `counts` is set: then it comes after them. */
export type Draft = Pick<StoredTable, "layout" | "rowCount" | "bytes" | "digest"> & {
  run: RunBuilder;
  counts?: RowCounts;
};

/** The rows must have been checked against the layout. */
export function draftRows(name: string, layout: Layout, rows: Iterable<TableRow>): Draft {
  const names = columnNames(layout);
  const keyOf = sortKeys(layout);
  const lineOf = (values: Values): string => [keyOf(values), JSON.stringify(values)].join(KEY_END);
  // A million rows sort far faster as one string each, with no comparison function, than as objects.
  const isReady = rows instanceof Table && String(rows.slots.map((slot) => slot.name)) === String(names);
  const lines = isReady ? Array.from(rows.tuples(), lineOf) : Array.from(rows, (row) => lineOf(toValues(names, row)));
  const run = new RunBuilder();
  let previous: string | undefined;
  for (const line of lines.sort()) {
    const cut = line.lastIndexOf(KEY_END);
    const [key, text] = [line.slice(0, cut), line.slice(cut + KEY_END.length)];
    if (key === previous)
      throw new Refusal("bad-row", `several rows of the table ${quote(name)} have the same key, as ${clip(text)} has`);
    addRow(run, name, key, text);
    previous = key;
  }
  return wholeTable(layout, run);
}

export async function draftRefit(store: DataStore, stored: StoredTable, declared: FactType): Promise<Draft> {
  const { layout, rows } = fitRows(stored, await readAllValues(store, stored), declared);
  return wholeTable(layout, runOf(stored.name, rows));
}

/** Reads only the chunks that can hold the keys. Its run leaves out what would change nothing. */
export async function draftChanges(
  store: DataStore,
  stored: StoredTable | undefined,
  declared: FactType,
  { add, remove }: RowChanges,
): Promise<Draft> {
  const { layout = layoutOf(declared), runs = [] } = stored ?? {};
  let { rowCount = 0, bytes = 0 } = stored ?? {};
  const names = columnNames(layout);
  const keyOf = sortKeys(layout);
  const wanted = new Map([
    ...remove.map((row) => [keyOf(toValues(names, row)), undefined] as const),
    ...add.map((row) => toValues(names, row)).map((values) => [keyOf(values), values] as const),
  ]);
  const found = await lookUp(store, { layout, runs }, [...wanted.keys()]);
  const counts: RowCounts = { added: 0, replaced: 0, removed: 0, notFound: 0 };
  const changes: Keyed[] = [];
  const declaredPart = (values: unknown[]): string => JSON.stringify(values.slice(0, layout.slots.length));
  for (const [key, after] of wanted) {
    const entry = found.get(key);
    const before = entry !== undefined && isRow(entry) ? entry : undefined;
    if (before !== undefined && after !== undefined && declaredPart(before) === declaredPart(after)) continue;
    counts[after === undefined ? (before ? "removed" : "notFound") : before ? "replaced" : "added"]++;
    const change = after ?? (before && { removed: before });
    if (change !== undefined) changes.push({ key, entry: change });
    rowCount += Number(after !== undefined) - Number(before !== undefined);
    bytes += (after ? rowBytes(after) : 0) - (before ? rowBytes(before) : 0);
  }
  return { layout, rowCount, bytes, counts, run: runOf(declared.name, changes.sort(byKey)) };
}

function wholeTable(layout: Layout, run: RunBuilder): Draft {
  return { layout, rowCount: run.entries, bytes: run.bytes, digest: run.digest(), run };
}

function runOf(name: string, entries: Keyed[]): RunBuilder {
  const run = new RunBuilder();
  for (const { key, entry } of entries) {
    if (isRow(entry)) addRow(run, name, key, JSON.stringify(entry));
    else run.add(key, JSON.stringify(entry));
  }
  return run;
}

function addRow(run: RunBuilder, name: string, key: string, text: string): void {
  if (run.add(key, text) <= MAX_ROW_BYTES) return;
  const detail = `the row ${clip(text)} of the table ${quote(name)} has more than 128 KiB (limit "rowBytes")`;
  throw new Refusal("limit-exceeded", detail, { limit: "rowBytes" });
}
