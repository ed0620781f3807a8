/** Passes a subject's deadlines one at a time, so that a deadline whose rules exceed a limit can be skipped. */

import { PonensError } from "../../../core/errors.ts";
import { formatTime } from "../../../core/time.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Change, LookAheadOptions } from "../../../engine/types.ts";
import { isUnder } from "../../versions.ts";
import { attempt, attemptChange, mayGoOn, type UnitOfWork } from "../unit-of-work.ts";
import { record } from "./record.ts";

/**
 * A deadline that exceeds a limit costs seconds, and a window can have thousands of deadlines. After this many
 * failures, all the deadlines that are due are skipped.
 */
const RUNAWAYS_TRIED: number = 3;

/** Enough to look past some tens of thousands of deadlines. */
export const MANY_STEPS: number = 2_000_000;

export function hasDeadlineBy(subject: Subject, time: number): boolean {
  return (subject.nextDeadline() ?? Infinity) <= time;
}

/** Whether a deadline that is not silent may be due by `time`. */
export function mayReportBy(unit: UnitOfWork, subject: Subject, time: number): boolean {
  if (!hasDeadlineBy(subject, time) || time < (storedReport(unit) ?? -Infinity)) return false;
  return (findReport(unit, subject, { until: time + 1, steps: MANY_STEPS }) ?? Infinity) <= time;
}

/** What the last commit found, if the subject is still as that left it. */
export function storedReport({ metadata, active, factsChanged }: UnitOfWork): number | undefined {
  return factsChanged || !isUnder(metadata, active) ? undefined : metadata.deadline;
}

/** If the look-ahead fails, every deadline counts. */
export function findReport(unit: UnitOfWork, subject: Subject, options: LookAheadOptions): number | null {
  const time = attempt(unit, "look ahead", () => subject.nextReport(options));
  return time instanceof PonensError ? subject.nextDeadline() : time;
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
  if (!(await passSilent(unit, subject, time, wallTime))) return "out of time";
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

/**
 * Passes the deadlines that are known to be silent in one call, since there may be a day's worth. If that fails, they
 * are left to be passed one at a time. Returns false if time ran out.
 */
async function passSilent(unit: UnitOfWork, subject: Subject, time: number, wallTime: number): Promise<boolean> {
  if (unit.factsChanged || !isUnder(unit.metadata, unit.active)) return true;
  const end = unit.metadata.deadline ?? subject.lastExpiry() ?? Infinity;
  if (end > time || !hasDeadlineBy(subject, end - 1)) return true;
  if (!(await mayGoOn(unit))) return false;
  const changes = attemptChange(unit, subject, `deadlines before ${end}`, () => subject.advance(end - 1));
  if (!(changes instanceof PonensError)) record(unit, changes, { cause: "deadline" }, wallTime);
  return true;
}
