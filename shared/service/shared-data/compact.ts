/** Merges a table's runs after a change. That changes no row, so it makes no revision and moves no subject. */
import { randomBytes } from "node:crypto";
import { backOff } from "../queue/backoff.ts";
import { readPointer, restateManifest } from "../store/pointers.ts";
import { type Manifest, type Run, type StoredTable, tableNamed } from "../store/shared-data/manifest.ts";
import { scanEntries } from "../store/shared-data/merge.ts";
import { isRow } from "../store/shared-data/rows.ts";
import { type DataStore, RunBuilder } from "../store/shared-data/runs.ts";

/** `hasTime` turns false while there is still time to answer the request. */
export type Compaction = { store: DataStore; now: () => number; hasTime: () => boolean };

/** Longer than a request can take. If the merge has not been stored by then, a later change tries it again. */
export const MERGE_LEASE_MS: number = 60_000;

export function newStamp(): string {
  return randomBytes(9).toString("base64url");
}

export async function mergeRuns({ store, now, hasTime }: Compaction, stored: StoredTable, runs: Run[]): Promise<void> {
  const dropsRemovals = runs[0]?.id === stored.runs[0]?.id;
  const builder = new RunBuilder();
  for await (const batch of scanEntries(store, { layout: stored.layout, runs })) {
    if (!hasTime()) return;
    for (const { key, entry } of batch) if (!dropsRemovals || isRow(entry)) builder.add(key, JSON.stringify(entry));
  }
  const merged: Run = { ...(await builder.write(store, now())), revision: runs.at(-1)?.revision ?? 0 };
  for (let attempt = 1; hasTime(); attempt++) {
    const pointer = await readPointer(store.table, store.base);
    const seen = pointer?.generation === store.base.generation ? pointer.manifest : undefined;
    const manifest = seen && withMerged(seen, stored.name, runs, merged);
    if (seen === undefined || manifest === undefined || !hasTime()) return;
    if (await restateManifest(store.table, store.base, seen, manifest)) return;
    await backOff(attempt);
  }
}

/** `undefined` if the runs are no longer all there: the table was replaced, or they have been merged already. */
function withMerged(manifest: Manifest, name: string, runs: Run[], merged: Run): Manifest | undefined {
  const table = tableNamed(manifest, name);
  const start = table?.runs.findIndex(({ id }) => id === runs[0]?.id) ?? -1;
  if (table === undefined || start < 0 || runs.some(({ id }, index) => table.runs[start + index]?.id !== id))
    return undefined;
  const changed: StoredTable = {
    ...table,
    runs: [...table.runs.slice(0, start), merged, ...table.runs.slice(start + runs.length)],
    merging: runs.some(({ id }) => id === table.merging?.through) ? undefined : table.merging,
  };
  return { ...manifest, stamp: newStamp(), tables: manifest.tables.map((each) => (each === table ? changed : each)) };
}
