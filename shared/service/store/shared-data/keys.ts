/** Where a base's shared data lives in the table. */
import { deleteItems } from "../items.ts";
import { type BaseId, type DynamoTable, joinKey, type Key, sortable } from "../table.ts";

type BaseName = Omit<BaseId, "generation">;

/** The format of every item in this folder, and of the manifest in the pointer. */
export const FORMAT: number = 1;

/** A partition takes about 1 MB a second, which is too slow for a large table in one request. */
const SHARDS: number = 8;

export const RUN_PREFIX: string = "run#";

/** The partition of the small items: past manifests, and the list of runs that have no expiry. */
export function catalogPartition(base: BaseId): string {
  return shardPartition(base, 0);
}

export function revisionKey(base: BaseId, revision: number): Key {
  return { pk: catalogPartition(base), sk: joinKey("revision", sortable(revision)) };
}

export function runKey(base: BaseId, run: string): Key {
  return { pk: catalogPartition(base), sk: RUN_PREFIX + run };
}

export function chunkKey(base: BaseId, run: string, chunk: number): Key {
  return { pk: shardPartition(base, chunk % SHARDS), sk: joinKey("chunk", run, String(chunk)) };
}

/** It has no generation, because a file may be sent ahead of the publish that creates its base. */
export function uploadKey(name: BaseName, upload: string, part: number, piece: number): Key {
  return { pk: uploadPartition(name, (part + piece) % SHARDS), sk: joinKey(upload, String(part), String(piece)) };
}

export async function deleteUploads(table: DynamoTable, name: BaseName): Promise<void> {
  await Promise.all(Array.from({ length: SHARDS }, (_, shard) => deleteItems(table, uploadPartition(name, shard))));
}

/** Deletes all of a base's shared data, past and present. Call it once the base's pointer is gone. */
export async function deleteSharedData(table: DynamoTable, base: BaseId): Promise<void> {
  await Promise.all(Array.from({ length: SHARDS }, (_, shard) => deleteItems(table, shardPartition(base, shard))));
}

function shardPartition({ tenant, base, generation }: BaseId, shard: number): string {
  return joinKey("data", tenant, base, generation, String(shard));
}

function uploadPartition({ tenant, base }: BaseName, shard: number): string {
  return joinKey("upload", tenant, base, String(shard));
}
