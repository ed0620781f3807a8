import { parseTime } from "../../../core/time.ts";
import type { Change } from "../../../engine/types.ts";
import { changesOutput } from "../../queue/outputs.ts";
import type { Cause } from "../../store/subjects/history-entry.ts";
import { isSlow, wallTimeOf } from "../../timers/clock.ts";
import type { MessageBudget } from "../outbox/spending.ts";
import type { UnitOfWork } from "../unit-of-work.ts";
import { finishMove, markMoveSupport } from "./move-support.ts";

/**
 * Adds the changes from one call of the engine to the unit of work. `wallTime` is the time of the message behind the
 * call. The last change has the given cause, and any before it come from deadlines that the call passed.
 */
export function record(
  unit: UnitOfWork,
  changes: Change[],
  cause: Cause,
  wallTime: number,
  budget?: MessageBudget,
): void {
  const { metadata, outbox } = unit;
  unit.factsChanged = true;
  unit.supported = undefined;
  const move = finishMove(unit, cause);
  for (const [index, change] of changes.entries()) {
    const isLast = index === changes.length - 1;
    const own: Cause = isLast ? cause : { cause: "deadline" };
    unit.outputsChanged ||= changesOutput(change);
    if (change.notices !== undefined) unit.tally.noticed.push(change);
    outbox.publish(change, own);
    if (change.sent.length === 0) continue;
    const at = parseTime(change.at);
    const happened = own.cause === "deadline" ? Math.min(wallTime, wallTimeOf(metadata, at)) : wallTime;
    // A late event takes effect at the time of the subject's clock, not at the time of its own arrival.
    const time = Math.max(0, happened, Math.min(at, unit.now));
    const sent = markMoveSupport(unit, move, change, { isFirst: index === 0, isLast });
    outbox.relay(sent, { time, slow: isSlow(metadata, time) || undefined }, isLast ? budget : undefined);
  }
}
