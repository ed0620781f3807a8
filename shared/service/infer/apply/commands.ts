/** Handles the commands that the service sends to a subject: wake, reevaluate, confirm and delete. */

import { PonensError } from "../../../core/errors.ts";
import { plainFact } from "../../../core/facts.ts";
import { formatTime } from "../../../core/time.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Change, DerivedFact, Fact, Sent } from "../../../engine/types.ts";
import type { Delivery } from "../../batches/delivery.ts";
import type { Command, Envelope, Waits } from "../../queue/messages.ts";
import { confirmationOf, supportedBy } from "../../stale-support.ts";
import { newReply } from "../../store/replies.ts";
import { clockAt, isSlow } from "../../timers/clock.ts";
import { datedAt } from "../../timers/dating.ts";
import { BEHIND_MS } from "../../timers/progress.ts";
import { isTrusted } from "../../timers/wakes.ts";
import { isUnder } from "../../versions.ts";
import { timeToPutBack } from "../schedule.ts";
import { attempt, mayGoOn, type UnitOfWork } from "../unit-of-work.ts";
import { release } from "./buffer.ts";
import { hasDeadlineBy, mayReportBy, passDeadlines } from "./deadlines.ts";
import { noteDelivered } from "./idempotency.ts";
import { confirmSupport, makeMove, prepareMove } from "./move.ts";
import { record } from "./record.ts";

type Wake = Extract<Command, { type: "wake" }>;

/**
 * Returns false if time ran out. Every command except a deletion is idempotent, and so needs no record of its receipt.
 */
export async function takeCommand(unit: UnitOfWork, delivery: Delivery, command: Command): Promise<boolean> {
  if (!(await mayGoOn(unit))) return false;
  switch (command.type) {
    case "wake":
      return wake(unit, delivery, command);
    case "reevaluate":
      reevaluate(unit, delivery, command.waits);
      upgradeInPlace(unit, delivery);
      return true;
    case "confirm":
      confirm(unit, delivery, command.to, command.facts);
      return true;
    case "delete":
      if (!(await release(unit, Infinity)) || !(await passOverdue(unit, delivery))) return false;
      erase(unit, delivery);
      return true;
  }
}

/**
 * Advances the clock to the wake-up's arrival, not to now, because events that arrived since then are behind it in the
 * queue. It stops earlier at a watermark, because events after the watermark may still be waiting elsewhere.
 */
async function wake(unit: UnitOfWork, delivery: Delivery, { due, watermarks }: Wake): Promise<boolean> {
  const { metadata } = unit;
  const hasSenders = metadata.senders.length > 0;
  const { seen, complete, senders = 0 } = watermarks ?? { seen: Infinity, complete: Infinity, senders: Infinity };
  const released = Math.min(Math.max(due, delivery.arrival), seen, hasSenders ? senders : Infinity);
  const isDoubtful = hasSenders && watermarks !== undefined && !isTrusted(metadata, due, delivery.arrival, unit.now);
  if (isDoubtful && hasWorkBy(unit, due, released)) {
    // If this is a duplicate of an earlier wake-up, the one that is already scheduled will do the work.
    if (metadata.wake === undefined || metadata.wake.due <= due) wakeAgain(unit, delivery);
    return true;
  }
  if (!(await release(unit, released))) return false;
  const reached = Math.min(released, metadata.viaIntake ? complete : Infinity);
  if (unit.subject !== undefined && reached >= (metadata.anchor?.[1] ?? 0)) {
    move(unit, delivery, reached);
    if (hasDeadlinesToPass(unit, due, reached)) {
      const outcome = await passDeadlines(unit, unit.subject, clockAt(metadata, reached), reached);
      if (outcome === "out of time") return false;
    }
  }
  if (!isAwaited(unit, due, reached)) return true;
  unit.putBackTo = timeToPutBack(unit, Math.max(due, reached));
  if (unit.putBackTo === undefined) {
    metadata.wake = undefined;
    unit.metadataChanged = true;
  }
  return true;
}

/** Whether this wake-up stands for the scheduled one. If not, it is a duplicate, or a later one has replaced it. */
function isAwaited({ metadata }: UnitOfWork, due: number, wallTime: number): boolean {
  return metadata.wake !== undefined && metadata.wake.due <= Math.max(due, wallTime);
}

function hasWorkBy(unit: UnitOfWork, due: number, wallTime: number): boolean {
  const { metadata, subject, active } = unit;
  if (metadata.buffered !== undefined) return true;
  return subject !== undefined && (!isUnder(metadata, active) || hasDeadlinesToPass(unit, due, wallTime));
}

/**
 * Silent deadlines alone are no reason to write. A subject that has only those is woken just to drop what has expired.
 */
function hasDeadlinesToPass(unit: UnitOfWork, due: number, wallTime: number): boolean {
  const { metadata, subject, active, factsChanged } = unit;
  const time = clockAt(metadata, wallTime);
  if (subject === undefined || !hasDeadlineBy(subject, time)) return false;
  if (factsChanged || !isUnder(metadata, active)) return true;
  return metadata.deadline === undefined ? isAwaited(unit, due, wallTime) : metadata.deadline <= time;
}

function wakeAgain(unit: UnitOfWork, { arrival }: Delivery): void {
  unit.untrustedWaitMs = unit.now - arrival;
  unit.metadataChanged = true;
}

/**
 * Moves the subject to the active version. That advances its clock to the deploy, so earlier events must be applied
 * first. If some may still be waiting, a wake-up waits for them and makes the move.
 */
function reevaluate(unit: UnitOfWork, delivery: Delivery, waits: Waits = {}): void {
  const { metadata, active, subject, now } = unit;
  const sendersMayLag = metadata.senders.length > 0 && (waits.senders || now - delivery.arrival > BEHIND_MS);
  const mayOvertake = active.rules.usesTime && (sendersMayLag || (metadata.viaIntake && waits.lateness));
  if (metadata.buffered !== undefined) return;
  if (mayOvertake && subject !== undefined && !isUnder(metadata, active)) wakeAgain(unit, delivery);
  else move(unit, delivery, delivery.arrival);
}

/**
 * Upgrades a subject that was stored before `confirmed` existed. Its supporters are asked to confirm their support, and
 * it is saved again with the records of its rules.
 */
function upgradeInPlace(unit: UnitOfWork, { receipt }: Delivery): void {
  const { metadata, active, subject } = unit;
  if (metadata.confirmed || subject === undefined || !isUnder(metadata, active)) return;
  confirmSupport(unit, subject.supports());
  unit.factsChanged ||= !(attempt(unit, `${receipt} read`, () => subject.facts()) instanceof PonensError);
}

/** A deletion may arrive before a delayed wake-up. The deadlines that were due before the deletion still fire. */
async function passOverdue(unit: UnitOfWork, delivery: Delivery): Promise<boolean> {
  const time = clockAt(unit.metadata, delivery.arrival);
  if (unit.subject === undefined || !mayReportBy(unit, unit.subject, time)) return true;
  move(unit, delivery, delivery.arrival);
  return (await passDeadlines(unit, unit.subject, time, delivery.arrival)) === "done";
}

function move(unit: UnitOfWork, { receipt }: Delivery, wallTime: number): void {
  const time = clockAt(unit.metadata, wallTime);
  prepareMove(unit, time);
  makeMove(unit, receipt, time, wallTime);
}

function confirm(unit: UnitOfWork, delivery: Delivery, to: string, facts: (Fact | DerivedFact)[]): void {
  const { arrival } = delivery;
  // The requester has moved to the active version, so this subject must too. A wake-up does that without overtaking any
  // event.
  if (unit.subject !== undefined && !isUnder(unit.metadata, unit.active)) wakeAgain(unit, delivery);
  // This is cached, because many subjects may ask the same one in turn, such as all the machines of a site.
  unit.supported ??= supportedBy(unit.subject);
  const support = confirmationOf(unit.name, facts, unit.supported.get(to));
  if (support === undefined) return;
  const sent: Sent = { to, event: { support }, rules: [] };
  const cause = { time: arrival, slow: isSlow(unit.metadata, arrival) || undefined };
  unit.outbox.relay(datedAt([sent], clockAt(unit.metadata, arrival)), cause);
}

function erase(unit: UnitOfWork, delivery: Delivery): void {
  const { metadata, outbox }: UnitOfWork = unit;
  const subject: Subject | undefined = unit.subject;
  if (subject !== undefined) {
    const time: number = clockAt(metadata, delivery.arrival);
    const change: Change = {
      subject: unit.name,
      id: null,
      at: formatTime(time),
      added: [],
      removed: subject.outputs().map(plainFact),
      emitted: [],
      sent: datedAt(subject.withdrawals(), time),
      stats: { firings: 0, rulesExamined: 0, profilesExamined: 0 },
    };
    record(unit, [change], { cause: "event" }, delivery.arrival);
    metadata.supports = subject.supports();
    unit.subject = undefined;
  }
  outbox.forgetHistory();
  // An interrupted write may have left chunks that the head item does not refer to.
  outbox.add({ kind: "tidy" });
  Object.assign(metadata, { ids: "", packs: "" });
  for (const field of ["anchor", "anchorFrom", "slowUntil", "setBack", "wake", "viaIntake"] as const)
    metadata[field] = undefined;
  noteDelivered(metadata, delivery, unit.now);
  unit.metadataChanged = true;
  const { ticket }: Envelope = delivery.envelope;
  if (ticket !== undefined)
    outbox.add({ kind: "reply", ticket, reply: { ...newReply(delivery.receipt, 0), last: true } });
}
