/** Immutable byte strings of any size, in chunks under DynamoDB's item limit. */
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { DICTIONARY } from "./encoding/dictionary.ts";
import { checkFormat, inFormat } from "./format.ts";
import { deleteItems, expiresAt, put, queryItems, withPrefix, writeItems } from "./items.ts";
import { type DynamoTable, type Key, keyItem } from "./table.ts";

const FORMAT: number = 1;

/** Leaves room for the keys in an item of 400 KB. */
const CHUNK_BYTES: number = 380_000;

/** Past this size, compressing harder costs more in time than it saves in write units. */
const QUICK_COMPRESSION_FROM: number = 256 * 1024;

/** Give the dictionary only for an item that release 0.1.0 will not read. */
export function packJson(value: unknown, dictionary?: typeof DICTIONARY): Uint8Array {
  const text = JSON.stringify(value);
  return deflateRawSync(text, { level: text.length < QUICK_COMPRESSION_FROM ? 6 : 1, dictionary });
}

export function unpackJson<Content>(bytes: Uint8Array): Content {
  return JSON.parse(inflateRawSync(bytes, { dictionary: DICTIONARY }).toString("utf8"));
}

/**
 * Stores the bytes under sort keys that start with `key.sk` and "#", and gives the number of chunks.
 * Keep that number with whatever points to the blob, and write the pointer afterwards.
 */
export async function writeBlob(table: DynamoTable, key: Key, bytes: Uint8Array, expires?: number): Promise<number> {
  const chunks: number = Math.max(1, Math.ceil(bytes.length / CHUNK_BYTES));
  await writeItems(
    table,
    Array.from({ length: chunks }, (_: unknown, index: number) =>
      put({
        ...keyItem({ pk: key.pk, sk: `${key.sk}#${String(index).padStart(5, "0")}` }),
        ...inFormat(FORMAT),
        bytes: { B: bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES) },
        // A blob that expires may have no pointer to hold its count.
        ...(expires !== undefined && { chunks: { N: String(chunks) }, ...expiresAt(expires) }),
      }),
    ),
  );
  return chunks;
}

/** Gives `undefined` unless every chunk is there: the blob may have been replaced since its pointer was read. */
export async function readBlob(
  table: DynamoTable,
  key: Key,
  chunks: number,
  consistent: boolean = true,
): Promise<Uint8Array | undefined> {
  const parts: Uint8Array[] = [];
  for await (const item of queryItems(table, { ...withPrefix(key.pk, `${key.sk}#`), ConsistentRead: consistent })) {
    checkFormat(item, FORMAT, "a chunk");
    if (item.bytes?.B !== undefined) parts.push(item.bytes.B);
  }
  return parts.length === chunks ? Buffer.concat(parts) : undefined;
}

export async function deleteBlob(table: DynamoTable, key: Key): Promise<void> {
  await deleteItems(table, key.pk, `${key.sk}#`);
}
