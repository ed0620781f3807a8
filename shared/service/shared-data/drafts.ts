/** Works out, in memory, what a change does to one table. */
import { quote } from "../../core/phrases.ts";
import type { FactType } from "../../language/program.ts";
import { Refusal } from "../api/problems.ts";
import { fitRows, layoutOf, type SortedRows, showRow } from "../store/shared-data/fit.ts";
import type { StoredTable } from "../store/shared-data/manifest.ts";
import { readAllValues } from "../store/shared-data/merge.ts";
import {
  byKey,
  columnNames,
  isRow,
  type Keyed,
  type Layout,
  rowBytes,
  sortKeys,
  type TableRow,
  toValues,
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

/** The rows must have been checked against the layout. Of rows with the same key, the last counts. */
export function draftRows(name: string, layout: Layout, rows: Iterable<TableRow>): Draft {
  const names = columnNames(layout);
  const keyOf = sortKeys(layout);
  const sorted = Array.from(rows, (row) => {
    const entry = toValues(names, row);
    return { key: keyOf(entry), entry };
  }).sort(byKey);
  return draftSorted(name, { layout, rows: sorted.filter(({ key }, index) => key !== sorted[index + 1]?.key) });
}

export async function draftRefit(store: DataStore, stored: StoredTable, declared: FactType): Promise<Draft> {
  return draftSorted(stored.name, fitRows(stored, await readAllValues(store, stored), declared));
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

function draftSorted(name: string, { layout, rows }: SortedRows): Draft {
  const run = runOf(name, rows);
  return { layout, rowCount: run.entries, bytes: run.bytes, digest: run.digest(), run };
}

function runOf(name: string, entries: Keyed[]): RunBuilder {
  const run = new RunBuilder();
  for (const keyed of entries) {
    if (run.add(keyed) <= MAX_ROW_BYTES || !isRow(keyed.entry)) continue;
    const detail = `the row ${showRow(keyed.entry)} of the table ${quote(name)} has more than 128 KiB (limit "rowBytes")`;
    throw new Refusal("limit-exceeded", detail, { limit: "rowBytes" });
  }
  return run;
}
