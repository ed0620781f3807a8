/** Reads a base's shared data as it is stored, with no rules at hand. */
import { readPointer } from "../pointers.ts";
import type { BaseId, DynamoTable } from "../table.ts";
import { type Manifest, NO_DATA, readArchivedManifest, type StoredTable } from "./manifest.ts";
import { scanEntries } from "./merge.ts";
import { isRow, rowBytes, type TableRow, toRow } from "./rows.ts";
import type { DataStore } from "./runs.ts";

/** `next` is the `after` of the next page. */
export type RowPage = { rows: TableRow[]; next?: string };

const PAGE_BYTES: number = 2_000_000;

/** The manifest of any revision, or `undefined` if it has expired. `manifest` is the current one, if it is known. */
export async function readManifest(
  table: DynamoTable,
  base: BaseId & { manifest?: Manifest },
  revision: number,
  now: number,
): Promise<Manifest | undefined> {
  if (revision === 0) return NO_DATA;
  if (base.manifest?.revision === revision) return base.manifest;
  if (revision > (base.manifest?.revision ?? 0)) {
    const pointer = await readPointer(table, base);
    if (pointer?.generation === base.generation && pointer.data === revision) return pointer.manifest;
  }
  return readArchivedManifest(table, base, revision, now);
}

/** In order of key. It reads only the chunks that hold the page. */
export async function readRowPage(
  store: DataStore,
  stored: StoredTable,
  { limit, after }: { limit: number; after?: string },
): Promise<RowPage> {
  const names = stored.layout.slots.map(({ name }) => name);
  const rows: TableRow[] = [];
  let bytes = 0;
  let last = "";
  for await (const batch of scanEntries(store, stored, { after, readAhead: 1 })) {
    for (const { key, entry } of batch) {
      if (!isRow(entry)) continue;
      if (rows.length === limit || bytes > PAGE_BYTES) return { rows, next: last };
      rows.push(toRow(names, entry));
      bytes += rowBytes(entry) + names.join().length;
      last = key;
    }
  }
  return { rows };
}
