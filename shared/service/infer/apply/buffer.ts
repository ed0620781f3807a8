/**
 * A reorder buffer for events after a backlog. A standard queue keeps no order, and neither do different senders. If
 * events were applied on arrival, a later one could move the clock past a deadline that an earlier, delayed one would
 * have cancelled. So they wait in the subject's metadata, and a wake-up applies them once its watermark has passed
 * them.
 */

import { causeAt, type Delivery } from "../../batches/delivery.ts";
import { jsonBytes } from "../../queue/sizes.ts";
import { jsonLength } from "../../store/encoding/size.ts";
import type { Buffered } from "../../store/subjects/metadata.ts";
import { clockAt } from "../../timers/clock.ts";
import { BEHIND_MS } from "../../timers/progress.ts";
import type { UnitOfWork } from "../unit-of-work.ts";
import { mayReportBy } from "./deadlines.ts";
import { takeEvents } from "./events.ts";
import { eventsDone, hasOtherSender } from "./idempotency.ts";

/**
 * Each snapshot holds the whole buffer, so it is bounded. Above either bound, the oldest messages are applied at once.
 */
const MAX_MESSAGES: number = 1000;
const MAX_BYTES: number = 512 * 1024;
/** Without a backlog, a wake-up arrives well within this time. */
const HELD_MS: number = 10_000;

export function mustWait(unit: UnitOfWork, delivery: Delivery): boolean {
  const { redriven, events } = delivery.envelope;
  if (redriven || !unit.active.rules.usesTime) return false;
  if (!isBehind(unit, delivery) && !passesHeldDeadline(unit, delivery)) return false;
  return eventsDone(unit.metadata, delivery) === 0 && jsonBytes(events) <= MAX_BYTES;
}

function isBehind(unit: UnitOfWork, delivery: Delivery): boolean {
  const { metadata, subject, now } = unit;
  const { relay, events } = delivery.envelope;
  if (relay === undefined) return delivery.intake === "behind";
  if (subject === undefined || now - causeAt(delivery, 0).time <= BEHIND_MS) return false;
  const latest = clockAt(metadata, causeAt(delivery, events.length - 1).time);
  return metadata.buffered !== undefined || hasOtherSender(metadata, relay) || mayReportBy(unit, subject, latest);
}

/**
 * Whether the message would pass a deadline that is long overdue. Such a deadline is waiting for delayed events on
 * another route, so even a punctual message must wait with it. A silent deadline is often overdue, and waits for nothing.
 */
function passesHeldDeadline(unit: UnitOfWork, delivery: Delivery): boolean {
  const { metadata, subject } = unit;
  const { relay } = delivery.envelope;
  const hasOtherRoute =
    (metadata.viaIntake && delivery.intake === undefined) ||
    (relay === undefined ? metadata.senders.length > 0 : hasOtherSender(metadata, relay));
  if (!hasOtherRoute || subject === undefined) return false;
  return mayReportBy(unit, subject, clockAt(metadata, causeAt(delivery, 0).time) - HELD_MS);
}

export function buffer({ metadata }: UnitOfWork, delivery: Delivery): void {
  const waiting = metadata.buffered ?? [];
  metadata.buffered = [...waiting, ...partsOf(delivery, waiting)].sort((a, b) => a.time - b.time);
}

/**
 * Splits a message from another subject into single events. They had different causes, and a third subject's events may
 * belong between them.
 */
function partsOf(delivery: Delivery, waiting: Buffered[]): Buffered[] {
  const { envelope, receipt, arrival, intake } = delivery;
  const { relay } = envelope;
  if (relay === undefined) return [{ time: arrival, envelope, receipt, arrival, intake }];
  // One sender's events keep their order, whatever their times say.
  let time = waiting.findLast((part) => part.envelope.relay?.from === relay.from)?.time ?? 0;
  return envelope.events.map((event, index) => {
    const cause = causeAt(delivery, index);
    const own = { ...relay, budgets: relay.budgets.slice(index, index + 1), causes: [cause] };
    time = Math.max(time, cause.time);
    return { time, envelope: { ...envelope, relay: own, events: [event] }, receipt: `${receipt}.${index}`, arrival };
  });
}

/** Applies the buffered messages up to a wall time. Returns false if time ran out. */
export async function release(unit: UnitOfWork, upTo: number): Promise<boolean> {
  const { metadata } = unit;
  for (let next = metadata.buffered?.[0]; next !== undefined && next.time <= upTo; next = metadata.buffered?.[0]) {
    if (!(await takeEvents(unit, next))) return false;
    metadata.buffered?.shift();
    if (metadata.buffered?.length === 0) metadata.buffered = undefined;
  }
  return true;
}

/** Applies the oldest messages until the buffer is within its bounds. Returns false if time ran out. */
export function makeRoom(unit: UnitOfWork): Promise<boolean> {
  const buffered = unit.metadata.buffered ?? [];
  let bytes = 0;
  const last = buffered.findLast(({ envelope }, index) => {
    bytes += jsonLength(envelope.events);
    return bytes > MAX_BYTES || buffered.length - index > MAX_MESSAGES;
  });
  return release(unit, last?.time ?? -Infinity);
}
