import type { Change } from "../../engine/shapes.ts";
import { parseTime } from "../../engine/times.ts";
import { changesOutput } from "../queue/outputs.ts";
import type { Cause } from "../store/history-entry.ts";
import { isSlow, wallTimeOf } from "../timers/clock.ts";
import type { Draft } from "./draft.ts";
import { finishMove, markMoveSupport } from "./move-support.ts";
import type { Budget } from "./spending.ts";

/**
 * Adds the changes from one call of the engine to the unit of work. `wallTime` is the time of the message behind the
 * call. The last change has the given cause, and any before it come from deadlines that the call passed.
 */
export function record(draft: Draft, changes: Change[], cause: Cause, wallTime: number, budget?: Budget): void {
  const { ledger, outbox } = draft;
  draft.factsChanged = true;
  draft.supported = undefined;
  const move = finishMove(draft, cause);
  for (const [index, change] of changes.entries()) {
    const isLast = index === changes.length - 1;
    const own: Cause = isLast ? cause : { cause: "deadline" };
    draft.outputsChanged ||= changesOutput(change);
    if (change.notices !== undefined) draft.tally.noticed.push(change);
    outbox.publish(change, own);
    if (change.sent.length === 0) continue;
    const at = parseTime(change.at);
    const happened = own.cause === "deadline" ? Math.min(wallTime, wallTimeOf(ledger, at)) : wallTime;
    // A late event takes effect at the time of the subject's clock, not at the time of its own arrival.
    const time = Math.max(0, happened, Math.min(at, draft.now));
    const sent = markMoveSupport(draft, move, change, { isFirst: index === 0, isLast });
    outbox.relay(sent, { time, slow: isSlow(ledger, time) || undefined }, isLast ? budget : undefined);
  }
}
