/**
 * A manifest describes one revision of a base's shared data. The current one is an attribute of the pointer, so one
 * conditional write changes it. The writer first copies the one that it replaces to an item that expires.
 */
import type { Value } from "../../../core/value.ts";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt, hasExpired, put, writeItems } from "../items.ts";
import { type BaseId, type DynamoTable, type Item, keyItem } from "../table.ts";
import { getStamped } from "../tenancy/items.ts";
import { FORMAT, revisionKey } from "./keys.ts";
import type { Layout } from "./rows.ts";

/** A sorted, immutable list of rows and removals. `revision` is that of the latest change in it. */
export type Run = { id: string; revision: number; entries: number; chunks: number };

export type StoredTable = {
  name: string;
  layout: Layout;
  /** Oldest first. A later run overrides an earlier one, and the first has no removals. */
  runs: Run[];
  rowCount: number;
  /** Of the rows as JSON. */
  bytes: number;
  /** Of the rows, until some are changed. It shows that the same file is sent again. */
  digest?: string;
  /** Some request is merging the runs up to the one with this id. Others leave them alone until then. */
  merging?: { through: string; until: number };
};

export type Manifest = {
  /** Rises by one with each change. 0 means that no data was ever set. */
  revision: number;
  /** New with each write, also with one that only merges runs. */
  stamp: string;
  parameters: [name: string, value: Value][];
  tables: StoredTable[];
  /** Hashes of the latest requests that made a change, oldest first, by which a repeated one is recognized. */
  requests: string[];
};

export const NO_DATA: Manifest = { revision: 0, stamp: "", parameters: [], tables: [], requests: [] };

export function manifestText(manifest: Manifest): string {
  return JSON.stringify({ format: FORMAT, ...manifest });
}

export function readManifestText(text: string): Manifest {
  const { format, ...manifest } = JSON.parse(text);
  checkFormat(inFormat(format), FORMAT, "a base's shared data");
  return manifest;
}

export function tableNamed({ tables }: Pick<Manifest, "tables">, name: string): StoredTable | undefined {
  return tables.find((table) => table.name === name);
}

/** The revision of the table's latest change. */
export function changedIn({ runs }: StoredTable): number {
  return runs.at(-1)?.revision ?? 0;
}

/** Writers that race all copy the same revision, so it does not matter whose copy stays. */
export async function archiveManifest(
  table: DynamoTable,
  base: BaseId,
  manifest: Manifest,
  until: number,
): Promise<void> {
  const item: Item = {
    ...keyItem(revisionKey(base, manifest.revision)),
    ...inFormat(FORMAT),
    ...expiresAt(until),
    manifest: { S: manifestText({ ...manifest, requests: [] }) },
  };
  await writeItems(table, [put(item)]);
}

export async function readArchivedManifest(
  table: DynamoTable,
  base: BaseId,
  revision: number,
  now: number,
): Promise<Manifest | undefined> {
  const item = await getStamped(table, revisionKey(base, revision));
  return item?.manifest?.S === undefined || hasExpired(item, now) ? undefined : readManifestText(item.manifest.S);
}
