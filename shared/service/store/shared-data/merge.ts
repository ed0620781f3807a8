/**
 * A table is a log-structured merge tree: each change adds a run, and runs of similar size are merged. This file reads
 * several runs as one, and says when they should be merged.
 */
import type { Run, StoredTable } from "./manifest.ts";
import { type Entry, isRow, type Keyed, type Layout, sortKeys, type Values } from "./rows.ts";
import { type DataStore, readChunks, readIndex } from "./runs.ts";

type Cursor = { chunks: AsyncGenerator<Entry[]>; entries: Entry[]; place: number; key: string };

/** `after` is a sort key. A caller that wants only a page sets `readAhead` to 1. */
export type ScanOptions = { after?: string; readAhead?: number };

/**
 * A run is merged with the later ones once they have a quarter of its entries. So a million rows are in at most nine
 * settled runs, and a large run is written again only after many changes.
 */
const GROWTH: number = 4;
/** A merge has a fixed cost of a few writes, so small runs wait until there are this many, or this many entries. */
const FEWEST_RUNS: number = 8;
const FEWEST_ENTRIES: number = 2000;

/** The latest entry for each key, in order, a batch at a time. */
export async function* scanEntries(
  store: DataStore,
  { layout, runs }: { layout: Layout; runs: Run[] },
  { after, readAhead }: ScanOptions = {},
): AsyncGenerator<Keyed[]> {
  const keyOf = sortKeys(layout);
  let cursors = await Promise.all(
    runs.map(async (run): Promise<Cursor> => {
      const from = after === undefined ? 0 : (await readIndex(store, run))(after);
      return { chunks: readChunks(store, run, { from, readAhead }), entries: [], place: 0, key: "" };
    }),
  );
  const isSpent = ({ entries, place }: Cursor): boolean => place === entries.length;
  const refill = async (cursor: Cursor): Promise<void> => {
    const next = await cursor.chunks.next();
    if (!next.done) Object.assign(cursor, { entries: next.value, place: 0, key: keyOf(next.value[0] as Entry) });
  };
  for (;;) {
    await Promise.all(cursors.filter(isSpent).map(refill));
    cursors = cursors.filter((cursor) => !isSpent(cursor));
    if (cursors.length === 0) return;
    const batch: Keyed[] = [];
    do {
      const { key, entries, place } = cursors.reduce((least, cursor) => (cursor.key <= least.key ? cursor : least));
      if (after === undefined || key > after) batch.push({ key, entry: entries[place] as Entry });
      for (const cursor of cursors) {
        if (cursor.key === key && ++cursor.place < cursor.entries.length)
          cursor.key = keyOf(cursor.entries[cursor.place] as Entry);
      }
    } while (!cursors.some(isSpent));
    yield batch;
  }
}

/** All the rows of a table, in order of key. */
export async function readAllValues(store: DataStore, table: StoredTable): Promise<Values[]> {
  const rows: Values[] = [];
  for await (const batch of scanEntries(store, table))
    for (const { entry } of batch) if (isRow(entry)) rows.push(entry);
  return rows;
}

/**
 * The runs that should be merged now, if any. The newest is left out, so that containers which have not yet seen it
 * can read it alone.
 */
export function runsToMerge({ runs, merging }: StoredTable, now: number): Run[] {
  const busy = merging !== undefined && merging.until > now ? runs.findIndex(({ id }) => id === merging.through) : -1;
  const free = runs.slice(busy + 1, -1);
  let later = free.reduce((sum, { entries }) => sum + entries, 0);
  for (const [index, { entries }] of free.entries()) {
    later -= entries;
    if (later * GROWTH < entries) continue;
    const chosen = free.slice(index);
    return chosen.length >= FEWEST_RUNS || later >= FEWEST_ENTRIES ? chosen : [];
  }
  return [];
}
