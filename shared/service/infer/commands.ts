/** Handles the commands that the service sends to a subject: wake, reevaluate, confirm and delete. */

import { PonensError } from "../../core/errors.ts";
import { plainFact } from "../../engine/facts.ts";
import type { Change, DerivedFact, Fact, Sent } from "../../engine/shapes.ts";
import type { Subject } from "../../engine/subject.ts";
import { formatTime } from "../../engine/times.ts";
import type { Delivery } from "../batches/delivery.ts";
import type { Command, Envelope } from "../queue/messages.ts";
import { confirmationOf, supportedBy } from "../stale-support.ts";
import { newReply } from "../store/replies.ts";
import { clockAt, isSlow } from "../timers/clock.ts";
import { datedAt } from "../timers/dating.ts";
import { BEHIND_MS } from "../timers/progress.ts";
import { isTrusted } from "../timers/wakes.ts";
import { release } from "./buffer.ts";
import { hasDeadlineBy, passDeadlines } from "./deadlines.ts";
import { attempt, type Draft, mayGoOn } from "./draft.ts";
import { confirmSupport, makeMove, prepareMove } from "./move.ts";
import { noteDelivered } from "./recent.ts";
import { record } from "./record.ts";

type Wake = Extract<Command, { type: "wake" }>;

/**
 * Returns false if time ran out. Every command except a deletion is idempotent, and so needs no record of its receipt.
 */
export async function takeCommand(draft: Draft, delivery: Delivery, command: Command): Promise<boolean> {
  if (!(await mayGoOn(draft))) return false;
  switch (command.type) {
    case "wake":
      return wake(draft, delivery, command);
    case "reevaluate":
      reevaluate(draft, delivery);
      upgradeInPlace(draft, delivery);
      return true;
    case "confirm":
      confirm(draft, delivery, command.to, command.facts);
      return true;
    case "delete":
      if (!(await release(draft, Infinity)) || !(await passOverdue(draft, delivery))) return false;
      erase(draft, delivery);
      return true;
  }
}

/**
 * Advances the clock to the wake-up's arrival, not to now, because events that arrived since then are behind it in the
 * queue. It stops earlier at a watermark, because events after the watermark may still be waiting elsewhere.
 */
async function wake(draft: Draft, delivery: Delivery, { due, watermarks }: Wake): Promise<boolean> {
  const { ledger } = draft;
  const hasSenders = ledger.senders.length > 0;
  const { seen, complete, senders = 0 } = watermarks ?? { seen: Infinity, complete: Infinity, senders: Infinity };
  const released = Math.min(Math.max(due, delivery.arrival), seen, hasSenders ? senders : Infinity);
  const isDoubtful = hasSenders && watermarks !== undefined && !isTrusted(ledger, due, delivery.arrival, draft.now);
  if (isDoubtful && hasWorkBy(draft, released)) {
    // If this is a duplicate of an earlier wake-up, the one that is already scheduled will do the work.
    if (ledger.wake === undefined || ledger.wake.due <= due) wakeAgain(draft, delivery);
    return true;
  }
  if (!(await release(draft, released))) return false;
  const reached = Math.min(released, ledger.viaIntake ? complete : Infinity);
  if (draft.subject !== undefined && reached >= (ledger.anchor?.[1] ?? 0)) {
    move(draft, delivery, reached);
    if ((await passDeadlines(draft, draft.subject, clockAt(ledger, reached), reached)) === "out of time") return false;
  }
  if (ledger.wake !== undefined && ledger.wake.due <= Math.max(due, reached)) {
    ledger.wake = undefined;
    draft.ledgerChanged = true;
  }
  return true;
}

function hasWorkBy({ ledger, subject, active }: Draft, wallTime: number): boolean {
  if (ledger.buffered !== undefined) return true;
  if (subject === undefined) return false;
  return ledger.version !== active.version || hasDeadlineBy(subject, clockAt(ledger, wallTime));
}

function wakeAgain(draft: Draft, { arrival }: Delivery): void {
  draft.untrustedWaitMs = draft.now - arrival;
  draft.ledgerChanged = true;
}

/**
 * Moves the subject to the active version. That advances its clock to the deploy, so earlier events must be applied
 * first. If some may still be waiting, a wake-up waits for them and makes the move.
 */
function reevaluate(draft: Draft, delivery: Delivery): void {
  const { ledger, active, subject, now } = draft;
  const mayOvertake = active.rules.usesTime && ledger.senders.length > 0 && now - delivery.arrival > BEHIND_MS;
  if (ledger.buffered !== undefined) return;
  if (mayOvertake && subject !== undefined && ledger.version !== active.version) wakeAgain(draft, delivery);
  else move(draft, delivery, delivery.arrival);
}

/**
 * Upgrades a subject that was stored before `confirmed` existed. Its supporters are asked to confirm their support, and
 * it is saved again with the records of its rules.
 */
function upgradeInPlace(draft: Draft, { receipt }: Delivery): void {
  const { ledger, active, subject } = draft;
  if (ledger.confirmed || subject === undefined || ledger.version !== active.version) return;
  confirmSupport(draft, subject.supports());
  draft.factsChanged ||= !(attempt(draft, `${receipt} read`, () => subject.facts()) instanceof PonensError);
}

/** A deletion may arrive before a delayed wake-up. The deadlines that were due before the deletion still fire. */
async function passOverdue(draft: Draft, delivery: Delivery): Promise<boolean> {
  const time = clockAt(draft.ledger, delivery.arrival);
  if (draft.subject === undefined || !hasDeadlineBy(draft.subject, time)) return true;
  move(draft, delivery, delivery.arrival);
  return (await passDeadlines(draft, draft.subject, time, delivery.arrival)) === "done";
}

function move(draft: Draft, { receipt }: Delivery, wallTime: number): void {
  const time = clockAt(draft.ledger, wallTime);
  prepareMove(draft, time);
  makeMove(draft, receipt, time, wallTime);
}

function confirm(draft: Draft, delivery: Delivery, to: string, facts: (Fact | DerivedFact)[]): void {
  const { arrival } = delivery;
  // The requester has moved to the active version, so this subject must too. A wake-up does that without overtaking any
  // event.
  if (draft.subject !== undefined && draft.ledger.version !== draft.active.version) wakeAgain(draft, delivery);
  // This is cached, because many subjects may ask the same one in turn, such as all the machines of a site.
  draft.supported ??= supportedBy(draft.subject);
  const support = confirmationOf(draft.name, facts, draft.supported.get(to));
  if (support === undefined) return;
  const sent: Sent = { to, event: { support }, rules: [] };
  const cause = { time: arrival, slow: isSlow(draft.ledger, arrival) || undefined };
  draft.outbox.relay(datedAt([sent], clockAt(draft.ledger, arrival)), cause);
}

function erase(draft: Draft, delivery: Delivery): void {
  const { ledger, outbox }: Draft = draft;
  const subject: Subject | undefined = draft.subject;
  if (subject !== undefined) {
    const time: number = clockAt(ledger, delivery.arrival);
    const change: Change = {
      subject: draft.name,
      id: null,
      at: formatTime(time),
      added: [],
      removed: subject.outputs().map(plainFact),
      emitted: [],
      sent: datedAt(subject.withdrawals(), time),
      stats: { firings: 0, rulesExamined: 0, profilesExamined: 0 },
    };
    record(draft, [change], { cause: "event" }, delivery.arrival);
    ledger.supports = subject.supports();
    draft.subject = undefined;
  }
  outbox.forgetHistory();
  // An interrupted write may have left chunks that the head item does not refer to.
  outbox.add({ kind: "tidy" });
  Object.assign(ledger, { ids: "", packs: "" });
  for (const field of ["anchor", "anchorFrom", "slowUntil", "setBack", "wake", "viaIntake"] as const)
    ledger[field] = undefined;
  noteDelivered(ledger, delivery, draft.now);
  draft.ledgerChanged = true;
  const { ticket }: Envelope = delivery.envelope;
  if (ticket !== undefined)
    outbox.add({ kind: "reply", ticket, reply: { ...newReply(delivery.receipt, 0), last: true } });
}
