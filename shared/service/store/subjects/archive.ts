/**
 * A subject's past. Before a snapshot is replaced, its commit and its log are copied into one segment, which expires.
 * Now and then the snapshot is copied too, as a checkpoint. A past state is a checkpoint with the later commits applied.
 */

import { DAY_MS } from "../../../core/duration.ts";
import { writeBlob } from "../blobs.ts";
import { packColumns, unpackColumns } from "../encoding/columns.ts";
import { applyPatch, type RecordPatch } from "../encoding/patch.ts";
import { checkFormat, inFormat } from "../format.ts";
import { deleteItems, expiresAt, put, writeItems } from "../items.ts";
import { type DynamoTable, type Item, keyItem, PAST_PREFIX } from "../table.ts";
import { getHead, type HeadItem, openHead, revisionOf } from "./heads.ts";
import type { LogEntry, Slot } from "./log.ts";
import { type PastMetadata, pastPart, type SubjectMetadata } from "./metadata.ts";

const SEGMENT_FORMAT: number = 2;
const MAX_SEGMENT_BYTES: number = 390_000;

/** The state of a subject's archive. */
export type Archive = {
  /** The revision that made the subject, or moved it from format 1. A subject that is deleted and made again has another. */
  first: number;
  /** When the latest checkpoint was written, and the size of the segments since. Absent if the next needs a checkpoint. */
  checkpoint?: { at: number; bytesSince: number };
};

/**
 * The commit that wrote a head. It has no `facts` patch if that was large, and then `isWhole` is absent. `isBirth` means
 * that there was no subject before it. `clock` is the subject's clock after it.
 */
export type HeadCommit = Omit<LogEntry, "metadata"> & { isWhole?: true; isBirth?: true; clock?: number };

/** `savedBytes` is the length of the snapshot's JSON, and `factCount` the number of its facts. */
export type HeadEntry = { commit: HeadCommit; archive: Archive; savedBytes: number; factCount: number };

/**
 * A snapshot's commit, and those in its log. `metadata` is as of the snapshot, whose revision is `revision`. The
 * patches of the metadata have only the fields of `PastMetadata`.
 */
export type Segment = { revision: number; metadata: PastMetadata; head: HeadCommit; log: LogEntry[] };

/** A segment depends on a checkpoint at most this much older. So everything is kept this much longer than it is needed. */
const CHECKPOINT_EVERY_MS: number = DAY_MS;
/** The segments since the last checkpoint must also be larger than the snapshot. */
const CHECKPOINT_AFTER_BYTES: number = 32_000;
const EARLIEST_TIME: bigint = -8_640_000_000_000_000n;

export function pastPrefix(first: number, kind: "segment" | "checkpoint" | "traffic"): string {
  return `${PAST_PREFIX}${first}#${kind}#`;
}

export function firstRevisionOf(sk: string): number {
  return Number.parseInt(sk.slice(PAST_PREFIX.length), 10);
}

/**
 * A segment's key ends with the subject's clock after its last commit, and the revision of its snapshot. So does the key of
 * that snapshot's checkpoint, before the number of the chunk.
 */
export function pastPosition(clock: number, revision: number): string {
  return `${String(BigInt(Math.ceil(clock)) - EARLIEST_TIME).padStart(17, "0")}#${String(revision).padStart(16, "0")}`;
}

/** The head and log of a subject that is stored in format 2. Traffic from before `keptFrom`, in wall time, is left out. */
export function segmentOf(head: HeadItem, log: Slot[], keptFrom: number): Segment {
  const metadata = pastPart(unpackColumns<SubjectMetadata>(head.ledger));
  let { committedAt } = metadata;
  const kept = <Entry extends HeadCommit>(entry: Entry): Entry =>
    committedAt < keptFrom ? { ...entry, traffic: undefined } : entry;
  const commit = kept(unpackColumns<HeadEntry>(head.entry as Uint8Array).commit);
  const entries = log.map((slot) => {
    const entry = unpackColumns<LogEntry>(slot.entry);
    committedAt = applyPatch(committedAt, entry.metadata?.committedAt);
    return kept(pastEntry(entry));
  });
  return { revision: revisionOf(head), metadata, head: commit, log: entries };
}

/**
 * Copies a head and its closed log, and gives the archive's new state. Writers that race for the next snapshot write the
 * same commits under the same keys, so it does not matter which of them wins.
 */
export async function archiveLog(
  table: DynamoTable,
  { pk, head, log, clock }: { pk: string; head: HeadItem; log: Slot[]; clock: number },
  { now, keepMs }: { now: number; keepMs: number },
): Promise<Archive> {
  const { commit, archive } = unpackColumns<HeadEntry>(head.entry as Uint8Array);
  const { first } = archive;
  if (keepMs === 0) return { first };
  const position = pastPosition(clock, revisionOf(head));
  const expires = now + keepMs + CHECKPOINT_EVERY_MS;
  const snapshot = head.facts as Uint8Array;
  let { checkpoint } = archive;
  if (
    checkpoint === undefined ||
    !commit.isWhole ||
    now - checkpoint.at > CHECKPOINT_EVERY_MS ||
    checkpoint.bytesSince > Math.max(CHECKPOINT_AFTER_BYTES, snapshot.length)
  ) {
    await writeBlob(table, { pk, sk: pastPrefix(first, "checkpoint") + position }, snapshot, expires);
    checkpoint = { at: now, bytesSince: 0 };
  }
  const { attributes, bytes } = packSegment(head, log, now - keepMs);
  const key = keyItem({ pk, sk: pastPrefix(first, "segment") + position });
  await writeItems(table, [put({ ...key, ...attributes, ...expiresAt(expires) })]);
  return { first, checkpoint: { at: checkpoint.at, bytesSince: checkpoint.bytesSince + bytes } };
}

/**
 * Commits nearly always pack better together. If they do not fit in an item that way, the log's entries are kept as they
 * were packed, which is known to fit. A segment that could not be written would block its subject.
 */
export function packSegment(
  head: HeadItem,
  log: Slot[],
  keptFrom: number,
  maxBytes: number = MAX_SEGMENT_BYTES,
): { attributes: Item; bytes: number } {
  const whole = packColumns(segmentOf(head, log, keptFrom));
  const attributes: Item = { ...inFormat(SEGMENT_FORMAT), segment: { B: whole } };
  if (whole.length > maxBytes) {
    attributes.segment = { B: packColumns(segmentOf(head, [], keptFrom)) };
    attributes.entries = { L: log.map(({ entry }) => ({ B: entry })) };
  }
  return { attributes, bytes: whole.length };
}

export function openSegment(item: Item): Segment {
  checkFormat(item, SEGMENT_FORMAT, "a subject's past");
  const segment = unpackColumns<Segment>(item.segment?.B as Uint8Array);
  const entries = item.entries?.L?.map(({ B }) => pastEntry(unpackColumns(B as Uint8Array)));
  return entries === undefined ? segment : { ...segment, log: entries };
}

function pastEntry(entry: LogEntry): LogEntry {
  return { ...entry, metadata: entry.metadata && pastPart<RecordPatch>(entry.metadata) };
}

/** Call it after losing a snapshot. A writer with a stale copy may have archived a subject that has since been deleted. */
export async function forgetIfDeleted(table: DynamoTable, pk: string, first: number): Promise<void> {
  const item = await getHead(table, pk, true);
  if (item?.entry !== undefined) {
    const head = await openHead(table, item, { wanted: ["entry"], consistent: true });
    if (head?.entry === undefined || unpackColumns<HeadEntry>(head.entry).archive.first === first) return;
  }
  await deleteItems(table, pk, `${PAST_PREFIX}${first}#`);
}
