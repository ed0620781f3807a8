/** Reads a subject's commits in order: those of its archive, and then those of its live snapshot and log. */

import { DAY_MS } from "../../core/duration.ts";
import { copyOf } from "../../core/json.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Service } from "../service.ts";
import type { ActiveBase } from "../store/bases.ts";
import { readBlob } from "../store/blobs.ts";
import { unpackColumns } from "../store/encoding/columns.ts";
import { applyPatch } from "../store/encoding/patch.ts";
import { type Query, queryPage } from "../store/items.ts";
import {
  type HeadCommit,
  type HeadEntry,
  openSegment,
  pastPosition,
  pastPrefix,
  type Segment,
  segmentOf,
} from "../store/subjects/archive.ts";
import { hasLog, revisionOf } from "../store/subjects/heads.ts";
import { latestRevision, readStored, type Stored } from "../store/subjects/load.ts";
import type { PastMetadata } from "../store/subjects/metadata.ts";
import { patchSaved } from "../store/subjects/saved-patch.ts";
import { type DynamoTable, type Item, keyItem, keyOf, subjectPartition } from "../store/table.ts";
import { clockAt } from "../timers/clock.ts";
import { EARLIEST } from "./times.ts";

/** A subject's past, up to the commit that was its latest when it was opened. */
export type Past = {
  table: DynamoTable;
  subject: string;
  stored: Stored & { saved: SavedSubject };
  /** Tells this subject from an earlier one of its name. */
  first: number;
  /** What was committed before this wall time is no longer kept. */
  keptFrom: number;
  /** The subject's clock now. */
  present: number;
  /** The zone of times that name none. */
  zone: string | undefined;
};

/** `clock` and `metadata` are as they were after it. */
export type PastCommit = Omit<HeadCommit, "clock"> & {
  revision: number;
  clock: number;
  metadata: PastMetadata;
  /** The revision of its snapshot, which is its own if it wrote one. */
  snapshot: number;
  /** The key of its segment in the archive, unless that is still live. */
  position?: string;
};

type Kind = "segment" | "checkpoint";
type Checkpoint = { position: string; revision: number; chunks: number };

const FIRST_PAGE: number = 4;
const MAX_PAGE: number = 256;
/** No log is longer. */
const MAX_SLOTS: number = 10_000;
const BISECT_TO_MS: number = 60_000;
const LAST: string = "~";

/** Gives `undefined` if there is no such subject. */
export async function openPast(
  { table, config, now }: Service,
  base: ActiveBase,
  subject: string,
): Promise<Past | undefined> {
  const stored = await readStored(table, subjectPartition({ ...base, subject }));
  if (stored?.saved === undefined) return undefined;
  const { head, saved, metadata } = stored;
  return {
    table,
    subject,
    stored: { ...stored, saved },
    first: hasLog(head) ? unpackColumns<HeadEntry>(head.entry as Uint8Array).archive.first : revisionOf(head),
    keptFrom: now() - config.eventDays * DAY_MS,
    present: Math.floor(Math.max(clockAt(metadata, now()), saved.clock ?? -Infinity)),
    zone: base.rules.declarations.zone,
  };
}

/**
 * The commits that left the subject's clock at `clock` or later, though perhaps not those well before `revision`. Where a
 * segment has gone, its revisions are missing.
 */
export async function* commitsFrom(past: Past, clock: number, revision: number): AsyncGenerator<PastCommit> {
  const from = Number.isFinite(clock) ? pastPosition(clock, Math.max(0, revision - MAX_SLOTS)) : "";
  for await (const commit of readCommits(past, from)) if (commit.clock >= clock) yield commit;
}

/** Starts early enough to give the last commit that left the clock at `time` or before, if there is one. */
export async function* commitsAround(past: Past, time: number): AsyncGenerator<PastCommit> {
  const live = liveCommits(past);
  if ((live[0]?.clock ?? Infinity) <= time) return yield* live;
  const [before] = Number.isFinite(time) ? await seek(past, "segment", "", pastPosition(time + 1, 0)) : [];
  yield* readCommits(past, before === undefined ? "" : positionOf(past, "segment", before));
}

/** Newest first. Starts late enough to give the first commit that left the clock after `time`, if there is one. */
export async function* commitsBackFrom(past: Past, time: number): AsyncGenerator<PastCommit> {
  const live = revisionOf(past.stored.head);
  const [next] = past.first < live ? await seek(past, "segment", pastPosition(time + 1, 0), LAST, "first") : [];
  if (next === undefined) yield* liveCommits(past).reverse();
  const range = between(past, "segment", "", next === undefined ? LAST : positionOf(past, "segment", next));
  for await (const item of archivedItems(past, { ...range, ScanIndexForward: false })) {
    const segment = openSegment(item);
    if (segment.revision < live) yield* commitsOf(segment, positionOf(past, "segment", item)).reverse();
  }
}

/** Bisects for a later clock than `clock` before which nothing is kept either. */
export async function skipExpired(past: Past, clock: number): Promise<number> {
  let [low, high] = [clock, past.present];
  while (high - low > BISECT_TO_MS) {
    const middle = Math.floor((low + high) / 2);
    const [item] = await queryPage(past.table, {
      ...between(past, "segment", pastPosition(middle, 0), LAST),
      Limit: 1,
    });
    const last = item && commitsOf(openSegment(item)).at(-1);
    if (last !== undefined && last.metadata.committedAt < past.keptFrom) low = last.clock;
    else high = middle;
  }
  return low;
}

/** The subject as this commit left it. Gives `undefined` if its checkpoint, or a commit since that, has gone. */
export async function savedAfter(past: Past, target: PastCommit): Promise<SavedSubject | undefined> {
  const { table, stored, first } = past;
  if (target.revision === latestRevision(stored)) return stored.saved;
  if (target.position === undefined) return patchUpTo(stored.head.facts, liveCommits(past), target);
  const [item] = await seek(past, "checkpoint", "", target.position + LAST);
  if (item === undefined) return undefined;
  const { position, revision, chunks } = checkpointOf(past, item);
  const snapshot = await readBlob(table, { pk: stored.pk, sk: pastPrefix(first, "checkpoint") + position }, chunks);
  return patchUpTo(snapshot, readCommits(past, position), target, revision);
}

/** The revision of the first snapshot after this commit's that can be read whole. */
export async function nextCheckpoint(past: Past, { position }: PastCommit): Promise<number> {
  const [item] = position === undefined ? [] : await seek(past, "checkpoint", position + LAST, LAST, "first");
  return item === undefined ? revisionOf(past.stored.head) : checkpointOf(past, item).revision;
}

async function patchUpTo(
  snapshot: Uint8Array | undefined,
  commits: Iterable<PastCommit> | AsyncIterable<PastCommit>,
  target: PastCommit,
  start: number = target.snapshot,
): Promise<SavedSubject | undefined> {
  if (snapshot === undefined) return undefined;
  const saved = unpackColumns<SavedSubject>(snapshot);
  let expected = start;
  for await (const { revision, facts, isWhole } of commits) {
    if (revision !== expected++ || (revision > start && !isWhole)) return undefined;
    if (revision > start) patchSaved(saved, facts);
    if (revision === target.revision) return saved;
  }
  return undefined;
}

/**
 * A segment is archived before its snapshot is replaced, so every one before the live snapshot is there to be read. Any
 * later one was archived after the subject was opened.
 */
async function* readCommits(past: Past, from: string): AsyncGenerator<PastCommit> {
  const live = revisionOf(past.stored.head);
  for await (const item of archivedItems(past, between(past, "segment", from, LAST))) {
    const segment = openSegment(item);
    if (segment.revision >= live) break;
    yield* commitsOf(segment, positionOf(past, "segment", item));
  }
  yield* liveCommits(past);
}

/** The pages grow, because most readers stop early. A subject that is still on its first snapshot has no archive. */
async function* archivedItems(past: Past, range: Query): AsyncGenerator<Item> {
  if (past.first >= revisionOf(past.stored.head)) return;
  let start: Item | undefined;
  for (let limit = FIRST_PAGE; ; limit = Math.min(MAX_PAGE, 4 * limit)) {
    const page = await queryPage(past.table, { ...range, ExclusiveStartKey: start, Limit: limit });
    yield* page;
    if (page.length < limit) return;
    start = keyItem(keyOf(page.at(-1) as Item));
  }
}

/** A subject in format 1 has only its present. */
function liveCommits({ stored: { head, log, metadata, saved } }: Past): PastCommit[] {
  const revision = revisionOf(head);
  if (hasLog(head)) return commitsOf(segmentOf(head, log, -Infinity));
  return commitsOf({ revision, metadata, head: { clock: saved.clock ?? undefined }, log: [] });
}

function commitsOf({ revision, metadata, head, log }: Segment, position?: string): PastCommit[] {
  const clock = head.clock ?? metadata.anchor?.[0] ?? EARLIEST;
  let last: PastCommit = { ...head, revision, snapshot: revision, position, clock, metadata };
  const commits = [last];
  for (const { facts, traffic, metadata: patch } of log) {
    last = {
      revision: last.revision + 1,
      snapshot: revision,
      position,
      clock: applyPatch(last.clock, facts?.clock),
      metadata: patch === undefined ? last.metadata : applyPatch(copyOf(last.metadata), patch),
      facts,
      traffic,
      isWhole: true,
    };
    commits.push(last);
  }
  return commits;
}

function seek(past: Past, kind: Kind, from: string, to: string, end: "first" | "last" = "last"): Promise<Item[]> {
  return queryPage(past.table, {
    ...between(past, kind, from, to),
    ProjectionExpression: "pk, sk, chunks",
    ScanIndexForward: end === "first",
    Limit: 1,
  });
}

function between({ stored, first }: Past, kind: Kind, from: string, to: string): Query {
  const prefix = pastPrefix(first, kind);
  return {
    ConsistentRead: true,
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :from AND :to",
    ExpressionAttributeValues: { ":pk": { S: stored.pk }, ":from": { S: prefix + from }, ":to": { S: prefix + to } },
  };
}

function positionOf({ first }: Past, kind: Kind, item: Item): string {
  return keyOf(item).sk.slice(pastPrefix(first, kind).length);
}

function checkpointOf(past: Past, item: Item): Checkpoint {
  const [clock, revision] = positionOf(past, "checkpoint", item).split("#");
  return { position: `${clock}#${revision}`, revision: Number(revision), chunks: Number(item.chunks?.N) };
}
