/** Moves a stored subject to the active version, and asks other subjects to confirm support that may be stale. */

import { PonensError } from "../../core/errors.ts";
import type { Support } from "../../engine/shapes.ts";
import { PACK_BYTES } from "../queue/enqueue.ts";
import { cutIntoRuns, jsonBytes } from "../queue/sizes.ts";
import { wallTimeOf } from "../timers/clock.ts";
import { datedAt } from "../timers/dating.ts";
import { takeUp } from "../versions.ts";
import { hasDeadlineBy } from "./deadlines.ts";
import { attempt, attemptChange, type Draft } from "./draft.ts";
import { record } from "./record.ts";

/**
 * Restores an unmoved subject under the active version. Call it before each change, with that change's time on the
 * subject's clock.
 */
export function prepareMove(draft: Draft, time: number): void {
  const { unmoved, ledger, active } = draft;
  if (unmoved === undefined || draft.subject === undefined || ledger.version === active.version) return;
  const { saved, doubted } = unmoved;
  if (doubted !== undefined) confirmSupport(draft, doubted);
  draft.subject = takeUp(active.rules, { saved, ledger }, active.activatedAt, time);
}

/** Records a prepared move as a separate change. Without this call, the subject's next change includes the move. */
export function makeMove(draft: Draft, work: string, time: number, wallTime: number): void {
  const { ledger, active, subject } = draft;
  if (subject === undefined || ledger.activation === active.activation) return;
  const changes = attemptChange(draft, subject, work, () => subject.apply({}));
  if (changes instanceof PonensError) {
    draft.outbox.reject({ version: active.version }, changes, { command: { type: "reevaluate" } });
    return;
  }
  const dated = changes.map((change) => ({ ...change, sent: datedAt(change.sent, time) }));
  record(draft, dated, { cause: "version" }, wallTime);
}

/**
 * Records a prepared move now if a deadline is due by `time`. Otherwise the deadline's change would include the move.
 */
export function moveBeforeDeadlines(draft: Draft, work: string, time: number, wallTime: number): void {
  const { ledger, active, subject } = draft;
  if (subject === undefined || ledger.version === active.version || !active.rules.usesTime) return;
  // Reading the facts derives them, which starts the new version's timers. If that fails, the event may remove the
  // cause.
  if (attempt(draft, `${work} read`, () => subject.facts()) instanceof PonensError) return;
  if (!hasDeadlineBy(subject, time)) return;
  const movedAt = subject.clock ?? time;
  makeMove(draft, `${work} move`, movedAt, Math.min(wallTime, wallTimeOf(ledger, movedAt)));
}

/** If the metadata is not `confirmed`, asks each supporter, once, what it still supports. */
export function confirmSupport(draft: Draft, supports: Support[]): void {
  if (draft.ledger.confirmed) return;
  for (const { from, add } of supports) {
    for (const facts of cutIntoRuns(add, jsonBytes, PACK_BYTES, Infinity)) {
      draft.outbox.command(from, { type: "confirm", to: draft.name, facts });
    }
  }
  draft.ledger.confirmed = true;
  draft.ledgerChanged ||= supports.length > 0;
}
