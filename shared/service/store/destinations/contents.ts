/** The outputs inside a waiting or a failed item. Those too large for an item are in chunks beside it. */
import { DeleteItemCommand } from "@aws-sdk/client-dynamodb";
import type { Output } from "../../queue/messages.ts";
import { deleteBlob, packJson, readBlob, unpackJson, writeBlob } from "../blobs.ts";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt, hasExpired, queryItems, withPrefix } from "../items.ts";
import { type DynamoTable, type Item, type Key, keyItem, keyOf, TTL_ATTRIBUTE } from "../table.ts";
import { type DestinationId, outputsPartition } from "./keys.ts";

/** `truncated` means that there are more than `count`. */
export type Count = { count: number; truncated: boolean };

const FORMAT: number = 1;
const ITEM_BYTES: number = 350_000;
/** Counting reads the items whole, so it stops here. */
const COUNTED_ITEMS: number = 20_000;
const COUNTED_BYTES: number = 16 * 1024 * 1024;

/** Writes the chunks, if any are needed, and gives the item, which the caller writes. */
export async function toOutputsItem(table: DynamoTable, key: Key, outputs: Output[], expires?: number): Promise<Item> {
  const packed = packJson(outputs);
  const fits = packed.length <= ITEM_BYTES;
  return {
    ...keyItem(key),
    ...inFormat(FORMAT),
    ...(fits
      ? { outputs: { B: packed } }
      : { chunks: { N: String(await writeBlob(table, partsKey(key), packed, expires)) } }),
    remaining: { N: String(outputs.length) },
    packedBytes: { N: String(fits ? packed.length : 0) },
    ...(expires !== undefined && expiresAt(expires)),
  };
}

/** The item's outputs that are not yet done with. There are none if it has been deleted since it was read. */
export async function remainingOutputs(table: DynamoTable, item: Item): Promise<Output[]> {
  checkOutputsFormat(item);
  const packed = item.outputs?.B ?? (await readBlob(table, partsKey(keyOf(item)), Number(item.chunks?.N)));
  return packed === undefined ? [] : unpackJson<Output[]>(packed).slice(-Number(item.remaining?.N));
}

export function checkOutputsFormat(item: Item): void {
  checkFormat(item, FORMAT, "an undelivered output");
}

export async function deleteOutputsItem(table: DynamoTable, item: Item): Promise<void> {
  await table.client.send(new DeleteItemCommand({ TableName: table.name, Key: keyItem(keyOf(item)) }));
  if (item.chunks !== undefined) await deleteBlob(table, partsKey(keyOf(item)));
}

/** It counts the items themselves, since a counter beside them would drift at each crash. */
export async function countOutputs(
  table: DynamoTable,
  id: DestinationId,
  kind: "waiting" | "failed",
  now: number,
): Promise<Count> {
  const total = { count: 0, items: 0, bytes: 0 };
  for await (const item of queryItems(table, {
    ...withPrefix(outputsPartition(id, kind)),
    ProjectionExpression: "remaining, packedBytes, #ttl",
    ExpressionAttributeNames: { "#ttl": TTL_ATTRIBUTE },
  })) {
    if (total.items++ === COUNTED_ITEMS || total.bytes > COUNTED_BYTES) return { count: total.count, truncated: true };
    total.bytes += Number(item.packedBytes?.N);
    if (!hasExpired(item, now)) total.count += Number(item.remaining?.N);
  }
  return { count: total.count, truncated: false };
}

function partsKey({ pk, sk }: Key): Key {
  const [kind, ...rest] = pk.split("#");
  return { pk: ["parts", ...rest].join("#"), sk: `${kind}#${sk}` };
}
