/** The parts of a file that is too large for one request. They wait here for the request that reads them, and expire. */
import { addToCount } from "../counters.ts";
import { inFormat } from "../format.ts";
import { expiresAt, hasExpired, put, writeItems } from "../items.ts";
import type { BaseName } from "../pointers.ts";
import { type DynamoTable, type Item, joinKey, keyItem, sortable } from "../table.ts";
import { getStamped } from "../tenancy/items.ts";
import { FORMAT, uploadKey } from "./keys.ts";

export type PartName = BaseName & { upload: string; part: number };

const LIFE_MS: number = 3_600_000;
const PIECE_BYTES: number = 380_000;

/** Counts bytes that a tenant uploads in this hour. Returns false, and counts nothing, if that makes more than `most`. */
export async function countUpload(
  table: DynamoTable,
  tenant: string,
  count: { amount: number; most: number; now: number },
): Promise<boolean> {
  const pk = joinKey("uploaded", tenant, sortable(Math.floor(count.now / LIFE_MS)));
  return (await addToCount(table, { pk, lifeMs: LIFE_MS }, count)) !== undefined;
}

export async function writePart(table: DynamoTable, name: PartName, bytes: Uint8Array, now: number): Promise<void> {
  const length = Math.max(1, Math.ceil(bytes.length / PIECE_BYTES));
  const writes = Array.from({ length }, (_, piece) =>
    put({
      ...keyItem(uploadKey(name, name.upload, name.part, piece)),
      ...inFormat(FORMAT),
      ...expiresAt(now + LIFE_MS),
      pieces: { N: String(length) },
      bytes: { B: bytes.subarray(piece * PIECE_BYTES, (piece + 1) * PIECE_BYTES) },
    }),
  );
  // The first piece says how many there are, so it is written last.
  await writeItems(table, writes.slice(1));
  await writeItems(table, writes.slice(0, 1));
}

/** `undefined` if the part was never sent, or has expired. */
export async function readPart(table: DynamoTable, name: PartName, now: number): Promise<Uint8Array | undefined> {
  const read = (piece: number): Promise<Item | undefined> =>
    getStamped(table, uploadKey(name, name.upload, name.part, piece));
  const first = await read(0);
  if (first === undefined || hasExpired(first, now)) return undefined;
  const rest = await Promise.all(Array.from({ length: Number(first.pieces?.N) - 1 }, (_, index) => read(index + 1)));
  const pieces = [first, ...rest].flatMap((item) => item?.bytes?.B ?? []);
  return pieces.length === rest.length + 1 ? Buffer.concat(pieces) : undefined;
}
