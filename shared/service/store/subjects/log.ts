/**
 * The log of the commits since a subject's snapshot. The nth commit after a snapshot goes into slot n, and overwrites
 * what an earlier snapshot's log left there. So the log needs no deletes, which cost as much as writes, and no time to
 * live, which could take it from an idle subject.
 *
 * A slot's revision only rises. A writer with a stale copy therefore always finds its slot taken.
 */

import { DAY_MS } from "../../../core/duration.ts";
import { packColumns } from "../encoding/columns.ts";
import type { RecordPatch } from "../encoding/patch.ts";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt, putIf, queryItems, queryPage, withPrefix } from "../items.ts";
import { type DynamoTable, type Item, keyItem, keyOf, LOG_PREFIX } from "../table.ts";
import type { StoredTraffic } from "./traffic.ts";

const FORMAT: number = 2;

/** What one commit did. It holds effects, so reading it needs neither the rules nor the engine that made it. */
export type LogEntry = {
  metadata?: RecordPatch;
  facts?: RecordPatch;
  traffic?: StoredTraffic;
};

/** `entry` is a packed `LogEntry`. After a slot that is `last`, the next commit writes a snapshot. */
export type Slot = { entry: Uint8Array; outbox?: Uint8Array; last: boolean };

/** The slots after the first `known`, of the snapshot with this revision. */
export type LogPosition = { pk: string; snapshot: number; known: number };

/** An emptied slot stays this long, to stop writers with a stale copy. No copy may be trusted for as long. */
export const EMPTY_SLOT_MS: number = DAY_MS;

/** A slot's keys and attribute names. */
const OVERHEAD_BYTES: number = 110;
/** Old slots after the end of the log are billed if they are read. The first page fits in one read unit. */
const FIRST_PAGE: number = 10;
const MAX_PAGE: number = 80;

export function slotBytes({ entry, outbox }: Slot): number {
  return OVERHEAD_BYTES + entry.length + (outbox?.length ?? 0);
}

function slotKey(number: number): string {
  return `${LOG_PREFIX}${String(number).padStart(4, "0")}`;
}

/** A slot that changes nothing and ends the log. */
export function closingSlot(): Slot {
  return { entry: packColumns({}), last: true };
}

/** Returns false if another writer has taken the slot. */
export function appendSlot(table: DynamoTable, { pk, snapshot, known }: LogPosition, slot: Slot): Promise<boolean> {
  const item: Item = {
    ...keyItem({ pk, sk: slotKey(known + 1) }),
    ...inFormat(FORMAT),
    revision: { N: String(snapshot + known + 1) },
    entry: { B: slot.entry },
    ...(slot.outbox && { outbox: { B: slot.outbox } }),
    ...(slot.last && { last: { BOOL: true } }),
  };
  return putOver(table, item, snapshot);
}

function putOver(table: DynamoTable, item: Item, revision: number): Promise<boolean> {
  return putIf(table, item, {
    ConditionExpression: "attribute_not_exists(pk) OR revision <= :revision",
    ExpressionAttributeValues: { ":revision": { N: String(revision) } },
  });
}

/** A consistent read of the first few slots after `known`. It can be made before the snapshot's revision is known. */
export function readFirstSlots(table: DynamoTable, pk: string, known: number): Promise<Item[]> {
  return readSlots(table, pk, known, FIRST_PAGE);
}

function readSlots(table: DynamoTable, pk: string, known: number, limit: number): Promise<Item[]> {
  return queryPage(table, {
    ConsistentRead: true,
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :from AND :to",
    ExpressionAttributeValues: { ":pk": { S: pk }, ":from": { S: slotKey(known + 1) }, ":to": { S: `${LOG_PREFIX}~` } },
    Limit: limit,
  });
}

/** Reads on from `first` to the end of the log. Gives `undefined` if the log is that of a later snapshot. */
export async function readLog(
  table: DynamoTable,
  { pk, snapshot, known }: LogPosition,
  first: Item[],
): Promise<Slot[] | undefined> {
  const slots: Slot[] = [];
  for (let page = first, limit = FIRST_PAGE; ; ) {
    for (const item of page) {
      checkFormat(item, FORMAT, "a subject's log");
      const revision = Number(item.revision?.N);
      if (revision <= snapshot) return slots;
      const number = known + slots.length + 1;
      if (revision !== snapshot + number || keyOf(item).sk !== slotKey(number) || !item.entry?.B) return undefined;
      slots.push({ entry: item.entry.B, outbox: item.outbox?.B, last: item.last?.BOOL === true });
      if (item.last?.BOOL) return slots;
    }
    if (page.length < limit) return slots;
    limit = Math.min(MAX_PAGE, 4 * limit);
    page = await readSlots(table, pk, known + slots.length, limit);
  }
}

/** Empties the slots that are older than this revision, for a subject that is deleted. */
export async function emptyLog(table: DynamoTable, pk: string, revision: number, now: number): Promise<void> {
  const emptied = { ...inFormat(FORMAT), revision: { N: String(revision) }, ...expiresAt(now + EMPTY_SLOT_MS) };
  const writes: Item[] = [];
  for await (const item of queryItems(table, withPrefix(pk, LOG_PREFIX)))
    if (item.entry !== undefined && Number(item.revision?.N) < revision)
      writes.push({ ...keyItem(keyOf(item)), ...emptied });
  while (writes.length > 0)
    await Promise.all(writes.splice(0, FIRST_PAGE).map((item) => putOver(table, item, revision)));
}

/** The outboxes in all the slots, whichever snapshot they follow. */
export async function* readLoggedOutboxes(table: DynamoTable, pk: string): AsyncGenerator<Uint8Array> {
  for await (const { outbox } of queryItems(table, withPrefix(pk, LOG_PREFIX))) if (outbox?.B) yield outbox.B;
}
