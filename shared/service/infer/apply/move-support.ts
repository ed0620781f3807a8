/** What a move to another version means for the support that a subject sends and receives. */

import { PonensError } from "../../../core/errors.ts";
import { nameOf } from "../../../core/facts.ts";
import { parseTime } from "../../../core/time.ts";
import type { Change, Event, Sent } from "../../../engine/types.ts";
import type { Cause } from "../../store/subjects/history-entry.ts";
import { followsMove, markMoved, markSharedWithMove, takeUp } from "../../versions.ts";
import { attempt, type UnitOfWork, type Unmoved } from "../unit-of-work.ts";

/** How one call of the engine relates to a change of version. */
type Move = {
  /** The subject as it was stored, if this call moved it to the active version. */
  unmoved: Unmoved | undefined;
  /** Whether a move caused the call: either this subject's move or that of a subject that supports it. */
  isCause: boolean;
};

/** Notes that the subject is now under the active version and data. Call it after each successful call of the engine. */
export function finishMove(unit: UnitOfWork, cause: Cause): Move {
  const { metadata, active } = unit;
  // Support that other data brings back is news to its receiver, as it is to the subject's own actions. So only a change
  // of version marks support.
  const unmoved = metadata.version === active.version ? undefined : unit.unmoved;
  const event = "event" in cause ? (cause.event as Event | undefined) : undefined;
  const isCause = cause.cause === "version" || (event !== undefined && followsMove(event, unmoved !== undefined));
  if (unmoved !== undefined) callOnSupporters(unit, unmoved);
  metadata.version = active.version;
  metadata.activation = active.activation;
  if (active.data !== undefined) metadata.data = active.data;
  return { unmoved, isCause };
}

/** Returns what a change sends, with a mark on the support that is due to a move and not to an event. */
export function markMoveSupport(
  unit: UnitOfWork,
  { unmoved, isCause }: Move,
  { sent, at }: Change,
  { isFirst, isLast }: { isFirst: boolean; isLast: boolean },
): Sent[] {
  if (isLast && isCause) return markMoved(sent);
  if (unmoved === undefined || !isFirst || sent.every(({ event }) => event.support === undefined)) return sent;
  return markSharedWithMove(sent, sentByMove(unit, unmoved, parseTime(at)));
}

/** Returns what the subject would have sent if it had moved with no event, by moving a copy of it. */
function sentByMove(unit: UnitOfWork, { saved }: Unmoved, time: number): Sent[] {
  const { metadata, active } = unit;
  const changes = attempt(unit, "move alone", () =>
    takeUp(active.rules, { saved, metadata }, active.activatedAt, time).apply({}),
  );
  return changes instanceof PonensError ? [] : changes.flatMap(({ sent }) => sent);
}

/**
 * The new version may be unable to hold some support, for example because its fact type was renamed. That support
 * returns only when its sender moves too. An idle sender would not move by itself, so it is asked to.
 */
function callOnSupporters({ subject, outbox, name }: UnitOfWork, { saved }: Unmoved): void {
  const supported = saved.facts.filter(({ from }) => from !== undefined);
  if (supported.length === 0 || subject === undefined) return;
  const held = new Set(subject.facts().map(nameOf));
  const unheld = supported.filter((fact) => !held.has(nameOf(fact)));
  for (const sender of new Set(unheld.flatMap(({ from = [] }) => from.map(([subject]) => subject))))
    outbox.command(sender, { type: "confirm", to: name, facts: [] });
}
