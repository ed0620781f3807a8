/** Turns a finished unit of work into the data for one conditional write. */

import { DAY_MS } from "../../core/duration.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import { packJson } from "../store/blobs.ts";
import { shardOf } from "../store/shards/keys.ts";
import { type Commit, type HeadItem, needsChunks, type Parts, revisionOf } from "../store/subjects/heads.ts";
import { type HoldsEntry, holdKey, holdsFor } from "../store/subjects/holds.ts";
import type { OutboxStep } from "../store/subjects/outbox.ts";
import type { SubjectId } from "../store/table.ts";
import { expectedAt } from "../timers/wakes.ts";
import { forgetOldest } from "./apply/idempotency.ts";
import { scheduleWake } from "./schedule.ts";
import { jsonLength } from "./size.ts";
import type { UnitOfWork } from "./unit-of-work.ts";

/** Returns `undefined` if there is nothing to store. */
export function prepareCommit(
  unit: UnitOfWork,
  id: SubjectId,
  previous: HeadItem | undefined,
): Commit | undefined | "too large" {
  const { metadata, outbox, subject, config, now }: UnitOfWork = unit;
  const saved: SavedSubject | undefined = unit.factsChanged ? subject?.save() : undefined;
  if (saved !== undefined) {
    unit.savedBytes = jsonLength(saved);
    if (unit.savedBytes > config.serviceLimits.subjectBytes && !unit.weighsEach) return "too large";
  }
  if (unit.metadataChanged || unit.factsChanged) scheduleWake(unit);
  if (unit.outputsChanged) updateHolds(unit, id, revisionOf(previous) + 1);
  const steps: OutboxStep[] = outbox.close();
  if (!unit.metadataChanged && !unit.factsChanged && steps.length === 0) return undefined;
  forgetOldest(metadata, config.serviceLimits, now);
  const parts: Parts = {
    ledger: packJson(metadata),
    facts: subject && (saved === undefined ? previous?.facts : packJson(saved)),
    outbox: steps.length === 0 ? undefined : packJson(steps),
  };
  if (previous?.chunked || needsChunks(parts)) parts.outbox = packJson([{ kind: "tidy" }, ...steps]);
  // A head item with no subject expires only after its history does, because deleting a base finds history through head
  // items.
  const standsForNothing: boolean =
    subject === undefined && metadata.supports.length === 0 && metadata.buffered === undefined;
  return {
    ...parts,
    wake: metadata.wake && { due: expectedAt(metadata.wake), queued: metadata.wake.queued },
    index: { sharded: unit.active.sharded ?? false, holdWrites: steps.filter(isHoldWrite).length, now },
    expires: standsForNothing ? now + (config.historyDays + 1) * DAY_MS : undefined,
  };
}

function isHoldWrite({ kind }: OutboxStep): boolean {
  return kind === "hold" || kind === "release";
}

function updateHolds({ active, metadata, outbox, subject }: UnitOfWork, id: SubjectId, revision: number): void {
  const before: Set<HoldsEntry> = new Set(metadata.holds);
  metadata.holds = holdsFor(
    subject?.outputs() ?? [],
    metadata.holds,
    revision,
    active.sharded ? shardOf(id.subject) : undefined,
  );
  for (const hold of metadata.holds) {
    if (!before.delete(hold)) outbox.add({ kind: "hold", key: holdKey(id, metadata.life, hold) });
  }
  for (const hold of before) outbox.add({ kind: "release", key: holdKey(id, metadata.life, hold) });
}
