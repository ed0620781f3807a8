/** When a stored subject moves to another version. The service and the dry run decide it alike. */
import { factKey } from "../core/facts.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { SavedSubject } from "../engine/state/saved.ts";
import type { Subject } from "../engine/subject.ts";
import type { Event, Fact, Sent } from "../engine/types.ts";
import type { Ledger } from "./store/ledger.ts";
import { clockAt, lagOf } from "./timers/clock.ts";

/**
 * Restores a subject at the time of the deploy, which is when its new timers start. It stops short of a deadline that
 * has yet to run, and of `notAfter`, the time of an earlier event that has yet to be applied.
 */
export function takeUp(
  rules: RuleBase,
  { saved, ledger }: { saved: SavedSubject; ledger: Ledger },
  deployedAt: number,
  notAfter: number = Infinity,
): Subject {
  // A ledger from before `deadline` was kept has only its wake-up, which is no later than the deadline.
  const deadline = ledger.deadline ?? (ledger.wake?.due ?? Infinity) - lagOf(ledger);
  return rules.restoreSubject(saved, { at: Math.min(clockAt(ledger, deployedAt), deadline - 1, notAfter) });
}

/** Whether all that the event changes follows from a change of version. `isMoving`: its subject moves with it. */
export function followsMove({ set, assert, retract, support }: Event, isMoving: boolean): boolean {
  if (support !== undefined) return support.moved === true;
  return isMoving && Object.keys(set ?? {}).length === 0 && !assert?.length && !retract?.length;
}

/** Tells the receivers that a change of version caused this support, so that a rollback repeats none of their actions. */
export function markMoved(sent: Sent[]): Sent[] {
  return sent.map((each) => {
    const { support } = each.event;
    return support === undefined ? each : { ...each, event: { ...each.event, support: { ...support, moved: true } } };
  });
}

/**
 * For a subject that moves together with an event: marks the support that the move would also have sent by itself.
 * `alone` is what it would have sent.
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
