/** Turns a finished unit of work into the data for one conditional write. */

import { DAY_MS } from "../../core/duration.ts";
import { jsonLength } from "../store/encoding/size.ts";
import { shardOf } from "../store/shards/keys.ts";
import { HEAD_FORMAT } from "../store/subjects/heads.ts";
import { holdKey, holdsFor } from "../store/subjects/holds.ts";
import type { Stored } from "../store/subjects/load.ts";
import { type Commit, nextRevision, patchFrom } from "../store/subjects/write.ts";
import type { SubjectId } from "../store/table.ts";
import { indexedWake } from "../timers/wakes.ts";
import { forgetOldest } from "./apply/idempotency.ts";
import { scheduleWake } from "./schedule.ts";
import type { UnitOfWork } from "./unit-of-work.ts";

/** Returns `undefined` if there is nothing to store. */
export function prepareCommit(
  unit: UnitOfWork,
  id: SubjectId,
  previous: Stored | undefined,
): Commit | undefined | "too large" {
  const { metadata, outbox, subject, config, now } = unit;
  const { subjectBytes } = config.serviceLimits;
  const deletes = outbox.forgets;
  const saved = subject && (unit.factsChanged ? subject.save({ reuse: previous?.saved }) : previous?.saved);
  const patch = deletes ? undefined : patchFrom(previous, saved);
  // A subject grows by no more than its patch, so it is measured only near the limit.
  let savedBytes = patch === undefined ? Infinity : (previous?.savedBytes ?? 0) + jsonLength(patch);
  if (savedBytes > subjectBytes) savedBytes = jsonLength(saved);
  if (unit.factsChanged && savedBytes > subjectBytes && !unit.weighsEach) return "too large";
  if (unit.metadataChanged || unit.factsChanged) scheduleWake(unit);
  if (unit.outputsChanged) updateHolds(unit, id, nextRevision(previous, now));
  const steps = outbox.close();
  if (!unit.metadataChanged && !unit.factsChanged && steps.length === 0) return undefined;
  // The head of format 1 had the wake-up itself, and loses it now.
  const indexed = previous?.head.format === HEAD_FORMAT ? indexedWake(previous.metadata) : undefined;
  const wake = indexedWake(metadata);
  if (deletes || wake?.due !== indexed?.due || wake?.queued !== indexed?.queued) steps.unshift({ kind: "index" });
  forgetOldest(metadata, config.serviceLimits, now);
  // A head item with no subject expires only after its history does, because deleting a base finds history through head
  // items.
  const standsForNothing = subject === undefined && metadata.supports.length === 0 && metadata.buffered === undefined;
  return {
    metadata,
    saved,
    patch,
    savedBytes,
    steps,
    traffic: saved && outbox.traffic,
    deletes,
    expires: standsForNothing ? now + (config.historyDays + 1) * DAY_MS : undefined,
    sharded: unit.active.sharded ?? false,
    now,
    keepMs: config.eventDays * DAY_MS,
  };
}

function updateHolds({ active, metadata, outbox, subject }: UnitOfWork, id: SubjectId, revision: number): void {
  const before = new Set(metadata.holds);
  const shard = active.sharded ? shardOf(id.subject) : undefined;
  const holds = holdsFor(subject?.outputs() ?? [], metadata.holds, { revision, shard, addedAt: outbox.addedAt });
  metadata.holds = holds.map(({ entry }) => entry);
  for (const { entry, since } of holds) {
    if (!before.delete(entry)) outbox.add({ kind: "hold", key: holdKey(id, metadata.life, entry), since });
  }
  for (const hold of before) outbox.add({ kind: "release", key: holdKey(id, metadata.life, hold) });
}
