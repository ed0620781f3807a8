/** Schedules the wake-up that a finished unit of work needs. */

import { DAY_MS } from "../../core/duration.ts";
import { LOOK_AHEAD_STEPS, type Subject } from "../../engine/subject.ts";
import type { Waits } from "../queue/messages.ts";
import { sendMessages } from "../queue/send.ts";
import type { Service } from "../service.ts";
import type { SubjectId } from "../store/table.ts";
import { clockAt, wallTimeOf } from "../timers/clock.ts";
import { mayPutBack, resentWake, servedFrom, wakeFor, wakeMessage } from "../timers/wakes.ts";
import { isUnder } from "../versions.ts";
import { findReport, MANY_STEPS, storedReport } from "./apply/deadlines.ts";
import type { UnitOfWork } from "./unit-of-work.ts";

/** A larger subject costs more to wake, so it is worth looking further. */
const STEPS_PER_FACT: number = 1 / 32;
/** The deadlines of so few facts are quick to go through, whatever is scheduled. */
const FEW_FACTS: number = 100;
/**
 * A subject that has gone silent looks ahead this many times as long as its silence has lasted. Five minutes grow to a
 * day in three wake-ups.
 */
const SILENCES_AHEAD: number = 16;
/** A subject that still gets events drops what has expired as it applies them, so this wake-up is seldom needed. */
const TIDY_AFTER_MS: number = DAY_MS;

export function scheduleWake(unit: UnitOfWork): void {
  const { metadata, outbox, subject, stalled, untrustedWaitMs, now } = unit;
  if (unit.putBackTo !== undefined) metadata.wake = unit.putBackTo = undefined;
  const report = subject === undefined ? null : nextReport(unit, subject);
  if (unit.factsChanged || isUnder(metadata, unit.active)) metadata.deadline = report ?? undefined;
  const deadline = stalled || subject === undefined ? null : (report ?? timeToTidy(unit, subject));
  const chosen =
    untrustedWaitMs === undefined
      ? wakeFor(metadata, deadline, now)
      : { wake: resentWake(metadata, untrustedWaitMs, now), isNew: true };
  if (chosen === undefined) return;
  const { wake, isNew } = chosen;
  metadata.wake = wake;
  if (isNew && wake.queued) outbox.add({ kind: "wake", due: wake.due, waits: waitsOf(unit) });
}

/**
 * For the scheduled wake-up, which has reached `wallTime` and found nothing to do: the time for which it can go back on
 * the queue with no commit. That is the usual case where each event pushes a deadline back.
 */
export function timeToPutBack(unit: UnitOfWork, wallTime: number): number | undefined {
  const { metadata, subject, config, metadataChanged } = unit;
  const { wake, viaIntake } = metadata;
  const stored = storedReport(unit);
  if (stored === undefined || subject === undefined || wake === undefined || metadataChanged) return undefined;
  const due = Math.ceil(wallTimeOf(metadata, stored));
  if (due <= wallTime || !mayPutBack(wake, due, viaIntake ? config.serviceLimits.allowedLatenessMs : 0))
    return undefined;
  // The last commit may have looked only as far as this wake-up. It is then better to schedule one that is further off.
  return (findReport(unit, subject, { until: stored + 1 }) ?? Infinity) <= stored ? due : undefined;
}

/** Call it before the messages are acknowledged, so that the wake-up comes again if this fails. */
export async function putBackWake({ sqs, config, now }: Service, id: SubjectId, unit: UnitOfWork): Promise<void> {
  const { putBackTo: due } = unit;
  if (due === undefined) return;
  await sendMessages(sqs, config.timersQueueUrl, [wakeMessage({ ...id, due, waits: waitsOf(unit) }, due - now())]);
}

function nextReport(unit: UnitOfWork, subject: Subject): number | null {
  const stored = storedReport(unit);
  if (stored !== undefined && unit.metadata.wake !== undefined) return stored;
  const found = lookAhead(unit, subject);
  return found === null ? null : Math.max(found, stored ?? found);
}

/** Looks only as far as the choice of a wake-up needs. */
function lookAhead(unit: UnitOfWork, subject: Subject): number | null {
  const { metadata, tally, now } = unit;
  if (unit.importedReport !== undefined) return unit.importedReport;
  const { wake, anchor } = metadata;
  const steps = LOOK_AHEAD_STEPS + subject.factCount * STEPS_PER_FACT;
  if (wake !== undefined && subject.factCount > FEW_FACTS) {
    // With only the steps that set the wake-up, a slightly harder search would end before it, and set another.
    return findReport(unit, subject, { until: servedFrom(metadata, wake, now), steps: 2 * steps });
  }
  const report = findReport(unit, subject, { steps: wake === undefined ? steps : 2 * steps });
  if (report === null || wake !== undefined || tally.applied > 0) return report;
  const until = clockAt(metadata, now) + SILENCES_AHEAD * (now - (anchor?.[1] ?? now));
  return report < until ? findReport(unit, subject, { until, steps: MANY_STEPS }) : report;
}

/** When to drop the expired facts of a subject that will report nothing more. */
function timeToTidy({ metadata, now }: UnitOfWork, subject: Subject): number | null {
  const last = subject.lastExpiry();
  return last === null ? null : Math.max(last, clockAt(metadata, now) + TIDY_AFTER_MS);
}

function waitsOf({ metadata, active }: UnitOfWork): Waits | undefined {
  const waits: Waits = {
    ...(metadata.viaIntake && metadata.buffered === undefined && { lateness: true }),
    ...(metadata.senders.length > 0 && { senders: true }),
    ...(active.rules.crossesSubjects && { sends: true }),
  };
  return Object.keys(waits).length === 0 ? undefined : waits;
}
