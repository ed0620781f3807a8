/** Stores a commit with one conditional write: as the next slot of the log, or as a new snapshot. */

import type { SavedSubject } from "../../../engine/state/saved.ts";
import { packJson } from "../blobs.ts";
import { packColumns, unpackColumns } from "../encoding/columns.ts";
import { DICTIONARY } from "../encoding/dictionary.ts";
import { diffRecords, type RecordPatch } from "../encoding/patch.ts";
import { jsonLength } from "../encoding/size.ts";
import { countIndexWrites } from "../shards/busy.ts";
import { type DynamoTable, type SubjectId, subjectPartition } from "../table.ts";
import { type Archive, archiveLog, forgetIfDeleted, type HeadCommit, type HeadEntry, pastPrefix } from "./archive.ts";
import { bytesOf, hasLog, listFor, needsChunks, type Parts, replaceHead } from "./heads.ts";
import { endOfLog, isLogClosed, latestRevision, type Stored } from "./load.ts";
import { appendSlot, closingSlot, type LogEntry, type Slot, slotBytes } from "./log.ts";
import type { SubjectMetadata } from "./metadata.ts";
import type { OutboxStep } from "./outbox.ts";
import { diffSaved } from "./saved-patch.ts";
import { type StoredTraffic, storeTraffic, type Traffic } from "./traffic.ts";

export type Commit = {
  metadata: SubjectMetadata;
  saved: SavedSubject | undefined;
  /** The difference from the stored subject, if that has a log and goes on. */
  patch: RecordPatch | undefined;
  savedBytes: number;
  steps: OutboxStep[];
  traffic: Traffic | undefined;
  /** The stored subject was deleted in this commit, and `saved`, if there is one, is a new subject. */
  deletes: boolean;
  /** The subject has a past, but not in this service. */
  isImported?: true;
  /** When a head item with no facts may be deleted. */
  expires: number | undefined;
  sharded: boolean;
  now: number;
  /** How long the past is kept. */
  keepMs: number;
};

/**
 * A snapshot is written once and a log is read many times. With n commits between snapshots, each commit pays 1/n of a
 * snapshot, and each cold read pays for the log so far. A byte costs 20 times as much to write as to read, and with two
 * reads for three commits the sum is least when n times the log's size is this many times the snapshot's.
 */
const LOG_WEIGHT: number = 60;
/** What a snapshot costs besides its own bytes: the segment of the archive, and rounding. */
const SNAPSHOT_OVERHEAD_BYTES: number = 2048;
/** These three bounds keep a segment of the archive within one item. */
const MAX_LOG_BYTES: number = 220_000;
const MAX_SLOT_BYTES: number = 48_000;
const MAX_HEAD_PATCH_LENGTH: number = 16_000;
/** A larger entry goes to the log only if it is less than half the snapshot. */
const SMALL_ENTRY_BYTES: number = 4096;
const LARGE_SNAPSHOT_LENGTH: number = 64_000;

/**
 * A new head starts at the time in milliseconds. So revisions go on rising after the head of a deleted subject has
 * expired, even if other items of its partition are still there.
 */
export function nextRevision(previous: Stored | undefined, now: number): number {
  return previous === undefined ? Math.max(1, Math.floor(now)) : latestRevision(previous) + 1;
}

/** The `patch` of a commit. */
export function patchFrom(previous: Stored | undefined, saved: SavedSubject | undefined): RecordPatch | undefined {
  if (previous?.saved === undefined || saved === undefined || !hasLog(previous.head)) return undefined;
  return (saved === previous.saved ? undefined : diffSaved(previous.saved, saved)) ?? {};
}

/** Gives `undefined` if another writer has committed since `previous`. */
export async function writeCommit(
  table: DynamoTable,
  id: SubjectId,
  previous: Stored | undefined,
  commit: Commit,
): Promise<Stored | undefined> {
  const { traffic, saved, steps, sharded, now, keepMs } = commit;
  const pk = subjectPartition(id);
  const revision = nextRevision(previous, now);
  const list = listFor(id, saved !== undefined, previous?.head, sharded);
  if (!sharded) {
    const holds = steps.filter(({ kind }) => kind === "hold" || kind === "release").length;
    await countIndexWrites(table, id, { revision, writes: holds + (list === previous?.head.list ? 0 : 1), now });
  }
  const goesOn = previous !== undefined && commit.patch !== undefined;
  const snapshot = goesOn ? unpackColumns<HeadEntry>(previous.head.entry as Uint8Array) : undefined;
  // A new subject's past is filed under its head's revision, which follows that of a closing slot.
  const first = snapshot?.archive.first ?? revision + (previous === undefined || isLogClosed(previous) ? 0 : 1);
  const kept = traffic && (await storeTraffic(table, { pk, sk: pastPrefix(first, "traffic") }, traffic, now + keepMs));
  let closed = previous;
  if (previous !== undefined && !isLogClosed(previous)) {
    const own = snapshot && !hasShrunk(snapshot, saved) ? slotFor(previous, commit, kept) : undefined;
    const slot = own ?? closingSlot();
    if (!(await appendSlot(table, endOfLog(previous), slot))) return undefined;
    closed = { ...previous, log: [...previous.log, slot] };
    const { metadata, savedBytes } = commit;
    if (own !== undefined) return { ...closed, metadata, saved, savedBytes, outbox: own.outbox, done: 0 };
  }
  const clock = previous?.saved?.clock ?? 0;
  const archive = closed && goesOn ? await archiveLog(table, { ...closed, clock }, commit) : { first };
  const written = await writeSnapshot(table, id, closed, { ...commit, list, archive, kept });
  if (written === undefined && goesOn && keepMs > 0) await forgetIfDeleted(table, pk, first);
  return written;
}

/** A short patch can remove most of a large snapshot, which every restore would go on reading. */
function hasShrunk({ savedBytes, factCount }: HeadEntry, saved: SavedSubject | undefined): boolean {
  return savedBytes > LARGE_SNAPSHOT_LENGTH && (saved?.facts.length ?? 0) < factCount / 2;
}

/** Gives `undefined` if the commit is so large that a snapshot serves better. */
function slotFor(previous: Stored, commit: Commit, traffic: StoredTraffic | undefined): Slot | undefined {
  const { head, log } = previous;
  const { patch = {}, steps } = commit;
  const facts = Object.keys(patch).length === 0 ? undefined : patch;
  const entry: LogEntry = { metadata: diffRecords(previous.metadata, commit.metadata), facts, traffic };
  const slot: Slot = { entry: packColumns(entry), outbox: packSteps(steps), last: false };
  const snapshotBytes = bytesOf({ ledger: head.ledger, facts: head.facts });
  if (slotBytes(slot) > MAX_SLOT_BYTES || slot.entry.length > Math.max(SMALL_ENTRY_BYTES, snapshotBytes / 2))
    return undefined;
  const logBytes = log.reduce((sum, one) => sum + slotBytes(one), slotBytes(slot));
  // Chunks are billed again when they are deleted.
  const cost = snapshotBytes * (head.chunked ? 2 : 1) + SNAPSHOT_OVERHEAD_BYTES;
  return { ...slot, last: (log.length + 1) * logBytes >= LOG_WEIGHT * cost || logBytes > MAX_LOG_BYTES };
}

function packSteps(steps: OutboxStep[]): Uint8Array | undefined {
  return steps.length === 0 ? undefined : packJson(steps, DICTIONARY);
}

async function writeSnapshot(
  table: DynamoTable,
  id: SubjectId,
  previous: Stored | undefined,
  commit: Commit & { list: string; archive: Archive; kept: StoredTraffic | undefined },
): Promise<Stored | undefined> {
  const { metadata, saved, patch, steps, list, archive, expires, now } = commit;
  const own: HeadCommit = {
    traffic: commit.kept,
    clock: saved?.clock ?? undefined,
    ...(patch && commit.keepMs > 0 && jsonLength(patch) <= MAX_HEAD_PATCH_LENGTH && { facts: patch, isWhole: true }),
    ...((previous?.saved === undefined || commit.deletes) && !commit.isImported && { isBirth: true }),
  };
  const savedBytes = saved === undefined ? 0 : jsonLength(saved);
  const entry: HeadEntry = { commit: own, archive, savedBytes, factCount: saved?.facts.length ?? 0 };
  const parts: Parts = {
    ledger: packColumns(metadata),
    entry: saved && packColumns(entry),
    facts: saved && packColumns(saved),
    outbox: packSteps(steps),
  };
  if (previous?.head.chunked || needsChunks(parts)) parts.outbox = packSteps([{ kind: "tidy" }, ...steps]);
  const revision = nextRevision(previous, now);
  const head = await replaceHead(table, id, previous?.head, { ...parts, revision, list, expires });
  return head && { pk: subjectPartition(id), head, log: [], metadata, saved, savedBytes, outbox: head.outbox, done: 0 };
}
