import { parseTime } from "../../core/time.ts";
import type { Change } from "../../engine/types.ts";
import { changesOutput } from "../queue/outputs.ts";
import type { Cause } from "../store/history-entry.ts";
import { isSlow, wallTimeOf } from "../timers/clock.ts";
import type { Draft } from "./draft.ts";
import { finishMove, markMoveSupport } from "./move-support.ts";
import type { Budget } from "./spending.ts";

/**
 * Takes in the changes of one call, which was made for a message of the given wall time. The last has the given cause;
 * those before it are of deadlines passed on the way.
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
    // A late event changes things as of the subject's clock, not as of its own arrival.
    const time = Math.max(0, happened, Math.min(at, draft.now));
    const sent = markMoveSupport(draft, move, change, { isFirst: index === 0, isLast });
    outbox.relay(sent, { time, slow: isSlow(ledger, time) || undefined }, isLast ? budget : undefined);
  }
}
