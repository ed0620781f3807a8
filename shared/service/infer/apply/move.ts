/**
 * Moves a stored subject to the active version and shared data, and asks other subjects to confirm support that may be
 * stale.
 */

import { PonensError } from "../../../core/errors.ts";
import type { Support } from "../../../engine/types.ts";
import { PACK_BYTES } from "../../queue/enqueue.ts";
import { cutIntoRuns, jsonBytes } from "../../queue/sizes.ts";
import { wallTimeOf } from "../../timers/clock.ts";
import { datedAt } from "../../timers/dating.ts";
import { isUnder, takeUp } from "../../versions.ts";
import { attempt, attemptChange, type UnitOfWork } from "../unit-of-work.ts";
import { hasDeadlineBy } from "./deadlines.ts";
import { record } from "./record.ts";

/**
 * Restores an unmoved subject under the active version. Call it before each change, with that change's time on the
 * subject's clock.
 */
export function prepareMove(unit: UnitOfWork, time: number): void {
  const { unmoved, metadata, active } = unit;
  if (unmoved === undefined || unit.subject === undefined || isUnder(metadata, active)) return;
  const { saved, doubted } = unmoved;
  if (doubted !== undefined) confirmSupport(unit, doubted);
  unit.subject = takeUp(active.rules, { saved, metadata }, active.activatedAt, time);
}

/** Records a prepared move as a separate change. Without this call, the subject's next change includes the move. */
export function makeMove(unit: UnitOfWork, work: string, time: number, wallTime: number): void {
  const { metadata, active, subject } = unit;
  if (subject === undefined || metadata.activation === active.activation) return;
  const { version, data: revision = 0 } = active;
  const isOfData = metadata.version === version && !isUnder(metadata, active);
  const changes = attemptChange(unit, subject, work, () => subject.apply({}));
  if (changes instanceof PonensError) {
    unit.outbox.reject(isOfData ? { version, revision } : { version }, changes, { command: { type: "reevaluate" } });
    return;
  }
  const dated = changes.map((change) => ({ ...change, sent: datedAt(change.sent, time) }));
  record(unit, dated, isOfData ? { cause: "data", revision } : { cause: "version" }, wallTime);
}

/**
 * Records a prepared move now if a deadline is due by `time`. Otherwise the deadline's change would include the move.
 */
export function moveBeforeDeadlines(unit: UnitOfWork, work: string, time: number, wallTime: number): void {
  const { metadata, active, subject } = unit;
  if (subject === undefined || isUnder(metadata, active) || !active.rules.usesTime) return;
  // Reading the facts derives them, which starts the new version's timers. If that fails, the event may remove the
  // cause.
  if (attempt(unit, `${work} read`, () => subject.facts()) instanceof PonensError) return;
  if (!hasDeadlineBy(subject, time)) return;
  const movedAt = subject.clock ?? time;
  makeMove(unit, `${work} move`, movedAt, Math.min(wallTime, wallTimeOf(metadata, movedAt)));
}

/** If the metadata is not `confirmed`, asks each supporter, once, what it still supports. */
export function confirmSupport(unit: UnitOfWork, supports: Support[]): void {
  if (unit.metadata.confirmed) return;
  for (const { from, add } of supports) {
    for (const facts of cutIntoRuns(add, jsonBytes, PACK_BYTES, Infinity)) {
      unit.outbox.command(from, { type: "confirm", to: unit.name, facts });
    }
  }
  unit.metadata.confirmed = true;
  unit.metadataChanged ||= supports.length > 0;
}
