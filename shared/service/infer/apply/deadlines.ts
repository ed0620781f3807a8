/** Passes a subject's deadlines one at a time, so that a deadline whose rules exceed a limit can be skipped. */

import { PonensError } from "../../../core/errors.ts";
import { formatTime } from "../../../core/time.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Change } from "../../../engine/types.ts";
import { attempt, attemptChange, mayGoOn, type UnitOfWork } from "../unit-of-work.ts";
import { record } from "./record.ts";

/**
 * A deadline that exceeds a limit costs seconds, and a window can have thousands of deadlines. After this many
 * failures, all the deadlines that are due are skipped.
 */
const RUNAWAYS_TRIED: number = 3;

export function hasDeadlineBy(subject: Subject, time: number): boolean {
  return (subject.nextDeadline() ?? Infinity) <= time;
}

/**
 * The clock stops at the last deadline, not at `time`, so that an event that is still in transit does not become late.
 */
export async function passDeadlines(
  unit: UnitOfWork,
  subject: Subject,
  time: number,
  wallTime: number,
): Promise<"done" | "out of time"> {
  let runaways: number = 0;
  while (hasDeadlineBy(subject, time)) {
    if (!(await mayGoOn(unit))) return "out of time";
    const deadline: number = Math.max(subject.nextDeadline() ?? time, subject.clock ?? -Infinity);
    const changes: Change[] | PonensError = attemptChange(unit, subject, `deadline ${deadline}`, (): Change[] =>
      subject.advance(deadline),
    );
    if (changes instanceof PonensError) {
      unit.outbox.reject({ deadline: formatTime(deadline) }, changes, { command: { type: "reevaluate" } });
      const past: number = ++runaways < RUNAWAYS_TRIED ? deadline : time;
      attempt(unit, `skip ${deadline}`, (): void => subject.skipTo(past));
      unit.factsChanged = true;
    } else {
      record(unit, changes, { cause: "deadline" }, wallTime);
    }
    unit.stalled = hasDeadlineBy(subject, deadline);
    if (unit.stalled) break;
  }
  return "done";
}
