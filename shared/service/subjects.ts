/** Reads of stored subjects. */
import type { RuleBase } from "../engine/rule-base.ts";
import type { SavedSubject } from "../engine/state/saved.ts";
import type { Subject } from "../engine/subject.ts";
import { DEFAULT_PAGE_SIZE, fromCursor, type PageOptions, toCursor } from "./pages.ts";
import type { Service } from "./service.ts";
import { type Listed, readList } from "./store/lists.ts";
import { readStored } from "./store/subjects/load.ts";
import type { SubjectMetadata } from "./store/subjects/metadata.ts";
import { type IndexedBase, type SubjectId, subjectList, subjectPartition } from "./store/table.ts";
import { clockAt } from "./timers/clock.ts";
import { silentUntil, takeUp } from "./versions.ts";

/** `clock` is the subject's time now, which includes the time since it was saved. */
export type StoredSubject = {
  subject: string;
  version: number;
  activation: number;
  saved: SavedSubject;
  clock: number;
  metadata: SubjectMetadata;
};
export type SubjectPage = { subjects: string[]; cursor?: string };

export async function readSubject({ table, now }: Service, id: SubjectId): Promise<StoredSubject | undefined> {
  const stored = await readStored(table, subjectPartition(id));
  if (stored?.saved === undefined) return undefined;
  const { saved, metadata } = stored;
  const { version, activation } = metadata;
  return { subject: id.subject, version, activation, saved, clock: clockAt(metadata, now()), metadata };
}

/**
 * Restores a subject as it is now. No wake-up passes its silent deadlines, so they are passed here, in memory. The clock
 * stops before any other deadline that has not yet fired. Give `deployedAt` if the subject has not yet moved to these
 * rules.
 */
export function restoreAtPresent(rules: RuleBase, stored: StoredSubject, deployedAt: number = Infinity): Subject {
  if (stored.saved.clock === null) return rules.restoreSubject(stored.saved);
  const time = Math.min(stored.clock, silentUntil(stored.metadata));
  const subject = takeUp(rules, stored, deployedAt, time);
  if (time > (subject.clock ?? time)) subject.skipTo(time);
  return subject;
}

export async function readMetadata({ table }: Service, id: SubjectId): Promise<SubjectMetadata | undefined> {
  return (await readStored(table, subjectPartition(id), { facts: false }))?.metadata;
}

/** In order of name. A subject made or deleted within the last moment may be missed. */
export async function listSubjects(
  { table }: Service,
  base: IndexedBase,
  { limit = DEFAULT_PAGE_SIZE, cursor, prefix }: PageOptions & { prefix?: string } = {},
): Promise<SubjectPage> {
  const after: string | undefined = fromCursor(cursor);
  const listed: Listed[] = await readList(table, subjectList(base, "live"), {
    after,
    prefix,
    limit: limit + 1,
    sharded: base.sharded,
  });
  const subjects: string[] = listed.slice(0, limit).map(({ name }: Listed): string => name);
  return listed.length > limit ? { subjects, cursor: toCursor(subjects.at(-1) ?? "") } : { subjects };
}
