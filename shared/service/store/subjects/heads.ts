/** A subject's head item: its latest snapshot, and its entry in the list of subjects. */
import { randomBytes } from "node:crypto";
import { GetItemCommand } from "@aws-sdk/client-dynamodb";
import { deleteBlob, readBlob, writeBlob } from "../blobs.ts";
import { checkFormat, inFormat } from "../format.ts";
import { deleteItems, expiresAt, putIf } from "../items.ts";
import { shardKey, shardOf } from "../shards/keys.ts";
import {
  CHUNK_PREFIX,
  type DynamoTable,
  HEAD,
  hashOfSubject,
  type Item,
  type Key,
  keyItem,
  type SubjectId,
  sortable,
  subjectList,
  subjectPartition,
} from "../table.ts";
import { updateIf } from "../tenancy/items.ts";

/** In format 1, every commit wrote the head. Its parts were deflated JSON, and it had the subject's wake-up. */
export const HEAD_FORMAT: number = 2;

/** A part is stored in the item if there is room. Otherwise it is stored in chunks, and the item holds their count. */
const PARTS = ["entry", "ledger", "facts", "outbox"] as const;
export type Part = (typeof PARTS)[number];

const INLINE_BYTES: number = 390_000;
/** A larger outbox is taken out of the head once it is sent, so that it is not read with every restore. */
const KEPT_OUTBOX_BYTES: number = 16_000;

/**
 * `ledger` is the stored name of the `SubjectMetadata`, and `entry` is a `HeadEntry`. A head item with no facts has no
 * subject, and only records what was delivered.
 */
export type Parts = { ledger: Uint8Array; entry?: Uint8Array; facts?: Uint8Array; outbox?: Uint8Array };

export type HeadItem = Parts & {
  format: number;
  /** The revision, a dot and a random suffix. No two writes have the same stamp, even across a deletion. */
  stamp: string;
  /** How many steps of the outbox are done, if the head records that. */
  done: number;
  /** Whether this revision wrote chunks. */
  chunked: boolean;
  /** Its key in the list index. */
  list: string;
};

export function revisionOf({ stamp }: HeadItem): number {
  return Number.parseInt(stamp, 10);
}

export function bytesOf(parts: Partial<Parts>): number {
  return PARTS.reduce((sum, part) => sum + (parts[part]?.length ?? 0), 0);
}

export function needsChunks(parts: Parts): boolean {
  return bytesOf(parts) > INLINE_BYTES;
}

/** Whether commits go to the log after it. Otherwise each replaces the head. */
export function hasLog({ format, facts }: HeadItem): boolean {
  return format === HEAD_FORMAT && facts !== undefined;
}

export function itemHasLog(item: Item | undefined): boolean {
  return item?.format?.N === String(HEAD_FORMAT) && item.facts !== undefined;
}

/** Whether the head itself records how much of its outbox is sent. Otherwise the status item does. */
export function tracksOutbox(head: HeadItem): boolean {
  return !hasLog(head) || head.chunked || (head.outbox?.length ?? 0) > KEPT_OUTBOX_BYTES;
}

export async function getHead(table: DynamoTable, pk: string, consistent: boolean): Promise<Item | undefined> {
  const { Item: item } = await table.client.send(
    new GetItemCommand({ TableName: table.name, Key: keyItem({ pk, sk: HEAD }), ConsistentRead: consistent }),
  );
  return item;
}

/**
 * Reads the chunks of the parts that are `wanted`, and gives any other part in chunks as empty. Gives `undefined` if
 * chunks are missing: a later commit has deleted them, or the read was not consistent.
 */
export async function openHead(
  table: DynamoTable,
  item: Item,
  { wanted = PARTS, consistent }: { wanted?: readonly Part[]; consistent: boolean },
): Promise<HeadItem | undefined> {
  const format = item.format?.N === "1" ? 1 : HEAD_FORMAT;
  checkFormat(item, format, "a subject");
  const [pk, stamp] = [item.pk?.S ?? "", item.stamp?.S ?? ""];
  const parts: Partial<Parts> = {};
  for (const part of PARTS) {
    const chunks = item[part]?.N;
    if (chunks === undefined) parts[part] = item[part]?.B;
    else if (!wanted.includes(part)) parts[part] = new Uint8Array();
    else parts[part] = await readBlob(table, chunkKey(pk, stamp, part), Number(chunks), consistent);
    if (chunks !== undefined && parts[part] === undefined) return undefined;
  }
  return {
    ...(parts as Parts),
    format,
    stamp,
    done: Number(item.done?.N ?? 0),
    chunked: item.chunked?.BOOL === true,
    list: item.list?.S ?? "",
  };
}

/** Replaces `previous`, and gives `undefined` if someone else has replaced it first. */
export async function replaceHead(
  table: DynamoTable,
  id: SubjectId,
  previous: HeadItem | undefined,
  { revision, list, expires, ...parts }: Parts & { revision: number; list: string; expires: number | undefined },
): Promise<HeadItem | undefined> {
  const pk = subjectPartition(id);
  const stamp = `${revision}.${randomBytes(6).toString("base64url")}`;
  const chunked = needsChunks(parts);
  const item: Item = {
    ...keyItem({ pk, sk: HEAD }),
    ...inFormat(HEAD_FORMAT),
    stamp: { S: stamp },
    list: { S: list },
    name: { S: parts.facts === undefined ? hashOfSubject(id) : id.subject },
    ...(chunked && { chunked: { BOOL: true } }),
    // A head item with chunks never expires, because nothing else refers to the chunks.
    ...(expires !== undefined && !chunked && expiresAt(expires)),
  };
  // A head with chunks stays small, because it is written again when its outbox is sent.
  const room = chunked ? KEPT_OUTBOX_BYTES : INLINE_BYTES;
  for (const part of PARTS) {
    const bytes = parts[part];
    if (bytes === undefined) continue;
    item[part] =
      bytes.length <= room ? { B: bytes } : { N: String(await writeBlob(table, chunkKey(pk, stamp, part), bytes)) };
  }
  const condition =
    previous === undefined
      ? { ConditionExpression: "attribute_not_exists(pk)" }
      : { ConditionExpression: "stamp = :stamp", ExpressionAttributeValues: { ":stamp": { S: previous.stamp } } };
  // If it fails, the chunks stay: the SDK retries a write whose reply was lost, so the winner may be this very commit.
  if (!(await putIf(table, item, condition))) return undefined;
  return { ...parts, format: HEAD_FORMAT, stamp, done: 0, chunked, list };
}

/**
 * A head item keeps its list key when its base is sharded. The index lags, so a listing could miss an item that was
 * changing keys.
 */
export function listFor(id: SubjectId, live: boolean, previous: HeadItem | undefined, sharded: boolean): string {
  const plain = subjectList(id, live ? "live" : "gone");
  const spread = shardKey(plain, shardOf(id.subject));
  if (previous?.list === plain || previous?.list === spread) return previous.list;
  return sharded ? spread : plain;
}

/**
 * Records how much of the head's outbox has been sent, or clears it. Returns false if another commit has replaced the
 * head. If the worker crashes before it deletes the outbox's chunks, the next snapshot's clean-up deletes them.
 */
export async function markHeadSent(
  table: DynamoTable,
  pk: string,
  { stamp, chunked, outbox }: HeadItem,
  done: number | "all",
): Promise<boolean> {
  const updated = await updateIf(
    table,
    { pk, sk: HEAD },
    {
      UpdateExpression: done === "all" ? "REMOVE outbox, done" : "SET done = :done",
      ConditionExpression: "stamp = :stamp",
      ExpressionAttributeValues: { ":stamp": { S: stamp }, ...(done !== "all" && { ":done": { N: String(done) } }) },
    },
  );
  if (updated !== undefined && done === "all" && chunked && (outbox?.length ?? 0) > KEPT_OUTBOX_BYTES)
    await deleteBlob(table, chunkKey(pk, stamp, "outbox"));
  return updated !== undefined;
}

/**
 * Deletes the chunks of earlier revisions, and of writers that lost the race for this one. Chunks of later revisions
 * stay, because they may be about to be committed.
 */
export async function deleteReplacedChunks(table: DynamoTable, pk: string, head: HeadItem): Promise<void> {
  const kept = chunkPrefix(head.stamp);
  const isReplaced = (sk: string): boolean =>
    Number.parseInt(sk.slice(CHUNK_PREFIX.length), 10) <= revisionOf(head) && !sk.startsWith(kept);
  await deleteItems(table, pk, CHUNK_PREFIX, isReplaced);
}

function chunkPrefix(stamp: string): string {
  const [revision, tail] = stamp.split(".");
  return `${CHUNK_PREFIX}${sortable(Number(revision))}#${tail}#`;
}

function chunkKey(pk: string, stamp: string, part: Part): Key {
  return { pk, sk: `${chunkPrefix(stamp)}${part}` };
}
