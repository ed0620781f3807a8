/** Turns a finished unit of work into the data for one conditional write. */

import { DAY_MS } from "../../core/duration.ts";
import type { SavedSubject } from "../../engine/saved.ts";
import type { Waits } from "../queue/messages.ts";
import { packJson } from "../store/blobs.ts";
import { type Commit, type Head, needsChunks, type Parts, revisionOf } from "../store/heads.ts";
import { type Hold, holdKey, holdsFor } from "../store/holds.ts";
import type { Step } from "../store/outbox.ts";
import { shardOf } from "../store/shards/keys.ts";
import type { SubjectId } from "../store/table.ts";
import { expectedAt, resentWake, wakeFor } from "../timers/wakes.ts";
import type { Draft } from "./draft.ts";
import { forgetOldest } from "./recent.ts";
import { jsonLength } from "./size.ts";

/** Returns `undefined` if there is nothing to store. */
export function prepareCommit(
  draft: Draft,
  id: SubjectId,
  previous: Head | undefined,
): Commit | undefined | "too large" {
  const { ledger, outbox, subject, config, now }: Draft = draft;
  const saved: SavedSubject | undefined = draft.factsChanged ? subject?.save() : undefined;
  if (saved !== undefined) {
    draft.savedBytes = jsonLength(saved);
    if (draft.savedBytes > config.serviceLimits.subjectBytes && !draft.weighsEach) return "too large";
  }
  if (draft.ledgerChanged || draft.factsChanged) scheduleWake(draft);
  if (draft.outputsChanged) updateHolds(draft, id, revisionOf(previous) + 1);
  const steps: Step[] = outbox.close();
  if (!draft.ledgerChanged && !draft.factsChanged && steps.length === 0) return undefined;
  forgetOldest(ledger, config.serviceLimits, now);
  const parts: Parts = {
    ledger: packJson(ledger),
    facts: subject && (saved === undefined ? previous?.facts : packJson(saved)),
    outbox: steps.length === 0 ? undefined : packJson(steps),
  };
  if (previous?.chunked || needsChunks(parts)) parts.outbox = packJson([{ kind: "tidy" }, ...steps]);
  // A head item with no subject expires only after its history does, because deleting a base finds history through head
  // items.
  const standsForNothing: boolean =
    subject === undefined && ledger.supports.length === 0 && ledger.buffered === undefined;
  return {
    ...parts,
    wake: ledger.wake && { due: expectedAt(ledger.wake), queued: ledger.wake.queued },
    index: { sharded: draft.active.sharded ?? false, holdWrites: steps.filter(isHoldWrite).length, now },
    expires: standsForNothing ? now + (config.historyDays + 1) * DAY_MS : undefined,
  };
}

function scheduleWake(draft: Draft): void {
  const { ledger, outbox, subject, stalled, untrustedWaitMs, now } = draft;
  if (draft.factsChanged) ledger.deadline = subject?.nextDeadline() ?? undefined;
  const deadline = stalled ? null : (subject?.nextDeadline() ?? null);
  const wake =
    untrustedWaitMs === undefined ? wakeFor(ledger, deadline, now) : resentWake(ledger, untrustedWaitMs, now);
  if (wake === undefined) return;
  ledger.wake = wake;
  if (wake.queued) outbox.add({ kind: "wake", due: wake.due, waits: waitsOf(draft) });
}

function waitsOf({ ledger, active }: Draft): Waits | undefined {
  const waits: Waits = {
    ...(ledger.viaIntake && ledger.buffered === undefined && { lateness: true }),
    ...(ledger.senders.length > 0 && { senders: true }),
    ...(active.rules.crossesSubjects && { sends: true }),
  };
  return Object.keys(waits).length === 0 ? undefined : waits;
}

function isHoldWrite({ kind }: Step): boolean {
  return kind === "hold" || kind === "release";
}

function updateHolds({ active, ledger, outbox, subject }: Draft, id: SubjectId, revision: number): void {
  const before: Set<Hold> = new Set(ledger.holds);
  ledger.holds = holdsFor(
    subject?.outputs() ?? [],
    ledger.holds,
    revision,
    active.sharded ? shardOf(id.subject) : undefined,
  );
  for (const hold of ledger.holds) {
    if (!before.delete(hold)) outbox.add({ kind: "hold", key: holdKey(id, ledger.life, hold) });
  }
  for (const hold of before) outbox.add({ kind: "release", key: holdKey(id, ledger.life, hold) });
}
