/** Schedules the wake-up that a finished unit of work needs. */

import type { Waits } from "../queue/messages.ts";
import { resentWake, wakeFor } from "../timers/wakes.ts";
import type { UnitOfWork } from "./unit-of-work.ts";

export function scheduleWake(unit: UnitOfWork): void {
  const { metadata, outbox, subject, stalled, untrustedWaitMs, now } = unit;
  if (unit.factsChanged) metadata.deadline = subject?.nextDeadline() ?? undefined;
  const deadline = stalled ? null : (subject?.nextDeadline() ?? null);
  const wake =
    untrustedWaitMs === undefined ? wakeFor(metadata, deadline, now) : resentWake(metadata, untrustedWaitMs, now);
  if (wake === undefined) return;
  metadata.wake = wake;
  if (wake.queued) outbox.add({ kind: "wake", due: wake.due, waits: waitsOf(unit) });
}

function waitsOf({ metadata, active }: UnitOfWork): Waits | undefined {
  const waits: Waits = {
    ...(metadata.viaIntake && metadata.buffered === undefined && { lateness: true }),
    ...(metadata.senders.length > 0 && { senders: true }),
    ...(active.rules.crossesSubjects && { sends: true }),
  };
  return Object.keys(waits).length === 0 ? undefined : waits;
}
