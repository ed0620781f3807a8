/** Reads a subject: its snapshot, with the commits in its log applied. */

import type { SavedSubject } from "../../../engine/state/saved.ts";
import { unpackJson } from "../blobs.ts";
import { unpackColumns } from "../encoding/columns.ts";
import { applyPatch } from "../encoding/patch.ts";
import { jsonLength } from "../encoding/size.ts";
import type { DynamoTable } from "../table.ts";
import type { HeadEntry } from "./archive.ts";
import {
  getHead,
  HEAD_FORMAT,
  type HeadItem,
  hasLog,
  itemHasLog,
  openHead,
  revisionOf,
  tracksOutbox,
} from "./heads.ts";
import { type LogEntry, type LogPosition, readFirstSlots, readLog, type Slot } from "./log.ts";
import type { SubjectMetadata } from "./metadata.ts";
import { patchSaved } from "./saved-patch.ts";

/** A subject as of one revision. */
export type Stored = {
  pk: string;
  head: HeadItem;
  log: Slot[];
  metadata: SubjectMetadata;
  /** `undefined` if the subject is deleted, or has had no valid event. */
  saved: SavedSubject | undefined;
  /** The length of `saved` as JSON, or a little more. */
  savedBytes: number;
  /** The outbox of the latest commit, unless it is known to have been sent. */
  outbox: Uint8Array | undefined;
  /** How many of its steps are done. If that is `undefined`, the status item says. */
  done: number | undefined;
};

export class MissingChunks extends Error {
  override readonly name: string = "MissingChunks";
}

const READ_ATTEMPTS: number = 6;

export function latestRevision({ head, log }: Stored): number {
  return revisionOf(head) + log.length;
}

export function endOfLog({ pk, head, log }: Pick<Stored, "pk" | "head" | "log">): LogPosition {
  return { pk, snapshot: revisionOf(head), known: log.length };
}

/** Whether the next commit must replace the head. */
export function isLogClosed({ head, log }: Pick<Stored, "head" | "log">): boolean {
  return !hasLog(head) || log.at(-1)?.last === true;
}

/**
 * A consistent read. The snapshot is most of the bytes, so it is first read with eventual consistency, at half the price.
 * A head is replaced only after its log is closed, so an open log, read consistently, shows that it is the latest.
 */
export async function readStored(
  table: DynamoTable,
  pk: string,
  { facts }: { facts: boolean } = { facts: true },
): Promise<Stored | undefined> {
  const wanted = facts ? undefined : (["entry", "ledger", "outbox"] as const);
  for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
    const consistent = attempt > 0;
    const [item, early] = await Promise.all([
      getHead(table, pk, consistent),
      consistent ? undefined : readFirstSlots(table, pk, 0),
    ]);
    if (!consistent && !itemHasLog(item)) continue;
    if (item === undefined) return undefined;
    const head = await openHead(table, item, { wanted, consistent });
    if (head === undefined) continue;
    const log = hasLog(head)
      ? await readLog(table, endOfLog({ pk, head, log: [] }), early ?? (await readFirstSlots(table, pk, 0)))
      : [];
    if (log === undefined) continue;
    // A stale head may also show an outbox that has since been sent and cleared.
    const mayBeStale =
      isLogClosed({ head, log }) || (log.length === 0 && head.outbox !== undefined && tracksOutbox(head));
    if (!consistent && mayBeStale) continue;
    const stored = openSnapshot(pk, head, facts);
    applyLog(stored, log);
    return stored;
  }
  throw new MissingChunks("parts of a subject were missing or replaced each time that it was read");
}

function openSnapshot(pk: string, head: HeadItem, withFacts: boolean): Stored {
  const unpack = head.format === HEAD_FORMAT ? unpackColumns : unpackJson;
  const saved = withFacts && head.facts !== undefined ? unpack<SavedSubject>(head.facts) : undefined;
  const savedBytes = head.entry === undefined ? jsonLength(saved) : unpackColumns<HeadEntry>(head.entry).savedBytes;
  const done = tracksOutbox(head) ? head.done : undefined;
  return { pk, head, log: [], metadata: unpack(head.ledger), saved, savedBytes, outbox: head.outbox, done };
}

function applyLog(stored: Stored, slots: Slot[]): void {
  for (const slot of slots) {
    const { metadata, facts } = unpackColumns<LogEntry>(slot.entry);
    applyPatch(stored.metadata, metadata);
    if (stored.saved !== undefined) patchSaved(stored.saved, facts);
    if (facts !== undefined) stored.savedBytes += jsonLength(facts);
    stored.log.push(slot);
    stored.outbox = slot.outbox;
    stored.done = undefined;
  }
}

/**
 * Brings a copy up to date, in place, by reading only the commits that it lacks. Gives `undefined` if there is, or may
 * be, a new snapshot. The copy must be younger than `EMPTY_SLOT_MS`.
 */
export async function catchUp(table: DynamoTable, stored: Stored): Promise<Stored | undefined> {
  const slots = isLogClosed(stored) ? undefined : await readNewSlots(table, stored);
  if (slots === undefined || slots.at(-1)?.last) return undefined;
  applyLog(stored, slots);
  return stored;
}

/** Whether nothing has been committed since. */
export async function isLatest(table: DynamoTable, stored: Stored): Promise<boolean> {
  if (isLogClosed(stored)) return (await getHead(table, stored.pk, true))?.stamp?.S === stored.head.stamp;
  return (await readNewSlots(table, stored))?.length === 0;
}

async function readNewSlots(table: DynamoTable, stored: Stored): Promise<Slot[] | undefined> {
  return readLog(table, endOfLog(stored), await readFirstSlots(table, stored.pk, stored.log.length));
}
