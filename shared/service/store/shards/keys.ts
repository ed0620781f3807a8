/**
 * DynamoDB takes 1,000 writes a second for one partition key, so a busy base spreads its list of subjects and its holds
 * index over several. What the base wrote before it was sharded stays under the plain key, which is always read too.
 */
import { digest } from "../table.ts";

/** `undefined` stands for the plain key. */
export type Shard = number | undefined;

/** Do not change this number: stored keys depend on it. */
const INDEX_SHARDS: number = 16;

/** A deterministic hash of the text, evenly distributed from 0 to `count` - 1. */
export function hashBelow(count: number, text: string): number {
  return Buffer.from(digest(text), "base64url").readUInt16BE() % count;
}

export function shardOf(subject: string): number {
  return hashBelow(INDEX_SHARDS, subject);
}

export function shardKey(plain: string, shard: Shard): string {
  return shard === undefined ? plain : `${plain}#${shard}`;
}

/** Every key that may hold entries. The plain key is first. */
export function allShardKeys(plain: string, sharded: boolean): string[] {
  return [plain, ...Array.from({ length: sharded ? INDEX_SHARDS : 0 }, (_, shard) => shardKey(plain, shard))];
}

/** Returns the keys to read for `limit` entries in total, each with a page size that nearly always covers its share. */
export function shardsToRead(plain: string, sharded: boolean, limit: number): { key: string; pageSize: number }[] {
  const share = limit / INDEX_SHARDS;
  const pageSize = Math.min(limit, Math.ceil(share + 3 * Math.sqrt(share)) + 1);
  return allShardKeys(plain, sharded).map((key) => ({ key, pageSize: key === plain ? limit : pageSize }));
}
