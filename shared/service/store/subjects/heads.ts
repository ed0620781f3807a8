/** A subject's head item, which holds everything that one conditional write commits. */
import { randomBytes } from "node:crypto";
import { GetItemCommand, PutItemCommand, UpdateItemCommand } from "@aws-sdk/client-dynamodb";
import { deleteBlob, readBlob, writeBlob } from "../blobs.ts";
import { checkFormat, inFormat } from "../format.ts";
import { deleteItems, expiresAt, isConditionFailure } from "../items.ts";
import { countIndexWrites } from "../shards/busy.ts";
import { hashBelow, shardKey, shardOf } from "../shards/keys.ts";
import {
  CHUNK_PREFIX,
  DUE_SHARDS,
  type DynamoTable,
  digest,
  HEAD,
  type Item,
  type Key,
  keyItem,
  type SubjectId,
  sortable,
  subjectList,
  subjectPartition,
} from "../table.ts";
import { updateIf } from "../tenancy/items.ts";

const FORMAT: number = 1;

/**
 * Each part is deflated JSON. A small part is stored in the item. A large one is stored in chunks, and the item holds
 * their count.
 */
const PARTS = ["ledger", "facts", "outbox"] as const;
export type Part = (typeof PARTS)[number];

/** Three parts of this size fit in one item. */
const INLINE_BYTES: number = 125_000;
const READ_ATTEMPTS: number = 5;

/**
 * `ledger` is the stored name of the `SubjectMetadata`. A head item with no facts has no subject, and only records what
 * was delivered.
 */
export type Parts = { ledger: Uint8Array; facts?: Uint8Array; outbox?: Uint8Array };

export type HeadItem = Parts & {
  /** The revision, a dot and a random suffix. No two writes have the same stamp, even across a deletion. */
  stamp: string;
  /** How many steps of the outbox are done. */
  done: number;
  /** Whether this revision wrote chunks. */
  chunked: boolean;
  /** Its key in the list index. */
  list: string;
};

export type Commit = Parts & {
  wake: { due: number; queued: boolean } | undefined;
  /** When a head item with no facts may be deleted. */
  expires?: number;
  /**
   * Whether the base is sharded. `holdWrites` and `now` help to decide when it should be: they are the number of holds
   * index entries that the outbox writes or deletes, and the time.
   */
  index: { sharded: boolean; holdWrites: number; now: number };
};

export class MissingChunks extends Error {
  override readonly name: string = "MissingChunks";
}

export function revisionOf(head: HeadItem | undefined): number {
  return head === undefined ? 0 : Number.parseInt(head.stamp, 10);
}

export function needsChunks(parts: Parts): boolean {
  return PARTS.some((part: Part): boolean => (parts[part]?.length ?? 0) > INLINE_BYTES);
}

/** A consistent read. Parts that are not `wanted` are left out. */
export async function readHead(
  table: DynamoTable,
  pk: string,
  wanted: readonly Part[] = PARTS,
): Promise<HeadItem | undefined> {
  for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
    const { Item: item } = await table.client.send(
      new GetItemCommand({ TableName: table.name, Key: keyItem({ pk, sk: HEAD }), ConsistentRead: true }),
    );
    if (item === undefined) return undefined;
    const head: HeadItem | undefined = await openHead(table, pk, item, wanted);
    if (head !== undefined) return head;
  }
  throw new MissingChunks("a subject's chunks were missing each time that it was read");
}

/** Gives `undefined` if a later commit has cleaned up the chunks. */
async function openHead(
  table: DynamoTable,
  pk: string,
  item: Item,
  wanted: readonly Part[],
): Promise<HeadItem | undefined> {
  checkFormat(item, FORMAT, "a subject");
  const stamp: string = item.stamp?.S ?? "";
  const parts: Partial<Parts> = {};
  for (const part of wanted) {
    const chunks: string | undefined = item[part]?.N;
    parts[part] =
      chunks === undefined ? item[part]?.B : await readBlob(table, chunkKey(pk, stamp, part), Number(chunks));
    if (chunks !== undefined && parts[part] === undefined) return undefined;
  }
  return {
    ...(parts as Parts),
    stamp,
    done: Number(item.done?.N ?? 0),
    chunked: item.chunked?.BOOL === true,
    list: item.list?.S ?? "",
  };
}

/** Replaces `previous`, and gives `undefined` if someone else has replaced it first. */
export async function commitHead(
  table: DynamoTable,
  id: SubjectId,
  previous: HeadItem | undefined,
  { wake, expires, index, ...parts }: Commit,
): Promise<HeadItem | undefined> {
  const pk: string = subjectPartition(id);
  const stamp: string = `${revisionOf(previous) + 1}.${randomBytes(6).toString("base64url")}`;
  const chunked: boolean = needsChunks(parts);
  const live: boolean = parts.facts !== undefined;
  const list = listFor(id, live, previous, index.sharded);
  if (!index.sharded) {
    const writes = index.holdWrites + (list === previous?.list ? 0 : 1);
    await countIndexWrites(table, id, { revision: revisionOf(previous) + 1, writes, now: index.now });
  }
  const item: Item = {
    ...keyItem({ pk, sk: HEAD }),
    ...inFormat(FORMAT),
    stamp: { S: stamp },
    list: { S: list },
    // The sweep needs the real name of a subject that has a wake-up, even if all its events are still buffered.
    name: { S: live || wake ? id.subject : digest(id.subject) },
    ...(chunked && { chunked: { BOOL: true } }),
    ...(wake && {
      shard: { N: String(hashBelow(DUE_SHARDS, pk)) },
      due: { N: String(wake.due) },
      queued: { BOOL: wake.queued },
    }),
    // A head item with chunks never expires, because nothing else refers to the chunks.
    ...(expires !== undefined && !chunked && expiresAt(expires)),
  };
  for (const part of PARTS) {
    const bytes: Uint8Array | undefined = parts[part];
    if (bytes === undefined) continue;
    item[part] =
      bytes.length <= INLINE_BYTES
        ? { B: bytes }
        : { N: String(await writeBlob(table, chunkKey(pk, stamp, part), bytes)) };
  }
  try {
    await table.client.send(
      new PutItemCommand({
        TableName: table.name,
        Item: item,
        ...(previous === undefined
          ? { ConditionExpression: "attribute_not_exists(pk)" }
          : { ConditionExpression: "stamp = :stamp", ExpressionAttributeValues: { ":stamp": { S: previous.stamp } } }),
      }),
    );
  } catch (error) {
    // The chunks stay: the SDK retries a write whose reply was lost, so the winner may be this very commit.
    if (isConditionFailure(error)) return undefined;
    throw error;
  }
  return { ...parts, stamp, done: 0, chunked, list };
}

/**
 * A head item keeps its list key when its base is sharded. The index lags, so a listing could miss an item that was
 * changing keys.
 */
function listFor(id: SubjectId, live: boolean, previous: HeadItem | undefined, sharded: boolean): string {
  const plain = subjectList(id, live ? "live" : "gone");
  const spread = shardKey(plain, shardOf(id.subject));
  if (previous?.list === plain || previous?.list === spread) return previous.list;
  return sharded ? spread : plain;
}

/**
 * Records how much of the outbox has been sent, or clears it. Returns false if another commit has replaced the head
 * item.
 */
export async function markSent(table: DynamoTable, pk: string, stamp: string, done: number | "all"): Promise<boolean> {
  try {
    await table.client.send(
      new UpdateItemCommand({
        TableName: table.name,
        Key: keyItem({ pk, sk: HEAD }),
        UpdateExpression: done === "all" ? "REMOVE outbox, done" : "SET done = :done",
        ConditionExpression: "stamp = :stamp",
        ExpressionAttributeValues: { ":stamp": { S: stamp }, ...(done !== "all" && { ":done": { N: String(done) } }) },
      }),
    );
    return true;
  } catch (error) {
    if (isConditionFailure(error)) return false;
    throw error;
  }
}

/**
 * Records that the sweep has queued a wake-up again, unless a commit has scheduled another since. The next copy is due
 * after `firstPause`, and the pause doubles each time. The next commit resets this.
 */
export async function markWakeReplaced(
  table: DynamoTable,
  pk: string,
  due: number,
  now: number,
  firstPause: number,
): Promise<void> {
  const pause = "if_not_exists(#pause, :first)";
  await updateIf(
    table,
    { pk, sk: HEAD },
    {
      UpdateExpression: `SET #due = :now + ${pause}, #pause = ${pause} + ${pause} REMOVE queued`,
      ConditionExpression: "#due = :due",
      ExpressionAttributeNames: { "#due": "due", "#pause": "pause" },
      ExpressionAttributeValues: {
        ":due": { N: String(due) },
        ":now": { N: String(now) },
        ":first": { N: String(firstPause) },
      },
    },
  );
}

/**
 * Deletes the chunks of earlier revisions, and of writers that lost the race for this one. Chunks of later revisions
 * stay, because they may be about to be committed.
 */
export async function deleteReplacedChunks(table: DynamoTable, pk: string, head: HeadItem): Promise<void> {
  const kept: string = chunkPrefix(head.stamp);
  const next: string = `${CHUNK_PREFIX}${sortable(revisionOf(head) + 1)}`;
  await deleteItems(table, pk, CHUNK_PREFIX, (sk: string): boolean => sk < next && !sk.startsWith(kept));
}

/**
 * Call it after the outbox is cleared. If the worker crashes in between, the next commit's clean-up deletes the chunks.
 */
export async function deleteOutboxChunks(table: DynamoTable, pk: string, { stamp, outbox }: HeadItem): Promise<void> {
  if ((outbox?.length ?? 0) > INLINE_BYTES) await deleteBlob(table, chunkKey(pk, stamp, "outbox"));
}

function chunkPrefix(stamp: string): string {
  const [revision, tail]: string[] = stamp.split(".");
  return `${CHUNK_PREFIX}${sortable(Number(revision))}#${tail}#`;
}

function chunkKey(pk: string, stamp: string, part: Part): Key {
  return { pk, sk: `${chunkPrefix(stamp)}${part}` };
}
