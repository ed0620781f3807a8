/**
 * The rules for moving a stored subject to another version, or to another revision of the shared data. The service and
 * the dry run share them.
 */
import { factKey } from "../core/facts.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { SavedSubject } from "../engine/state/saved.ts";
import type { Subject } from "../engine/subject.ts";
import type { Event, Fact, Sent } from "../engine/types.ts";
import type { SubjectMetadata } from "./store/subjects/metadata.ts";
import { clockAt, lagOf } from "./timers/clock.ts";

/** A version, and the revision of the shared data that it reads. */
export type Basis = { version: number; data?: number };

/** Whether a subject with this metadata needs no move. */
export function isUnder(metadata: Basis, active: Basis): boolean {
  return metadata.version === active.version && (metadata.data ?? 0) === (active.data ?? 0);
}

/**
 * Restores a subject at the time of the deploy, which is when its new timers start. The deadlines that were silent
 * until then are passed over, since the new rules might report them. The clock stops before any other deadline that has
 * not yet fired, and at `notAfter`, the time of an earlier event that has not yet been applied.
 */
export function takeUp(
  rules: RuleBase,
  { saved, metadata }: { saved: SavedSubject; metadata: SubjectMetadata },
  deployedAt: number,
  notAfter: number = Infinity,
): Subject {
  const at = Math.min(clockAt(metadata, deployedAt), silentUntil(metadata), notAfter);
  return rules.restoreSubject(saved, { at });
}

/** The latest time up to which all of a stored subject's deadlines are silent, under its own version. */
export function silentUntil(metadata: SubjectMetadata): number {
  // Metadata stored before `deadline` existed has only the wake-up, which is no later than the deadline.
  return (metadata.deadline ?? (metadata.wake?.due ?? Infinity) - lagOf(metadata)) - 1;
}

/**
 * Whether all the event's changes are caused by a change of version. `isMoving` means that the subject moves with this
 * event.
 */
export function followsMove({ set, payload, assert, retract, support }: Event, isMoving: boolean): boolean {
  if (support !== undefined) return support.moved === true;
  return isMoving && Object.keys(set ?? payload ?? {}).length === 0 && !assert?.length && !retract?.length;
}

/** Tells the receivers that a change of version caused this support, so that a rollback repeats none of their actions. */
export function markMoved(sent: Sent[]): Sent[] {
  return sent.map((each) => {
    const { support } = each.event;
    return support === undefined ? each : { ...each, event: { ...each.event, support: { ...support, moved: true } } };
  });
}

/**
 * For a subject that moves together with an event, marks the support that the move would also have sent without the
 * event. `alone` is what the move would have sent.
 */
export function markSharedWithMove(sent: Sent[], alone: Sent[]): Sent[] {
  const ofMove = new Set(alone.flatMap(supportKeys));
  return sent.flatMap((each) => (supportKeys(each).some((key) => ofMove.has(key)) ? markMoved([each]) : [each]));
}

function supportKeys({ to, event: { support } }: Sent): string[] {
  const keysOf = (sign: string, facts: Fact[] = []): string[] =>
    facts.map((fact) => JSON.stringify([to, sign, factKey(fact)]));
  return [...keysOf("+", support?.add), ...keysOf("-", support?.withdraw)];
}
