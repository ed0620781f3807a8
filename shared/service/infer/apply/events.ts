/**
 * Applies the events of one message to a unit of work. Each event is applied atomically and once, or is rejected by
 * itself.
 */

import { LimitError, PonensError } from "../../../core/errors.ts";
import { factKey } from "../../../core/facts.ts";
import { isRecord } from "../../../core/json.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Change, Event, Fact, Support } from "../../../engine/types.ts";
import { actsBesideSupport, refuseFanOut, splitWithdrawal } from "../../../simulate/budget.ts";
import { admitEvent } from "../../admission.ts";
import { causeAt, type Message, nestsDeeperThan } from "../../batches/delivery.ts";
import { readRawRecord, withoutRawField } from "../../intake/raw-record.ts";
import type { Envelope, Reason, RelayHeader, Stamp } from "../../queue/messages.ts";
import { changesOutput } from "../../queue/outputs.ts";
import { addNotices, newReply, type Reply } from "../../store/replies.ts";
import type { Cause } from "../../store/subjects/history-entry.ts";
import { lagOf, noteEventTime, noteLag, notePutForward } from "../../timers/clock.ts";
import { type Dating, dateEvent, readTimes, type Times } from "../../timers/dating.ts";
import { shiftTimes } from "../../timers/shift.ts";
import { isUnder } from "../../versions.ts";
import type { MessageBudget } from "../outbox/spending.ts";
import { attempt, attemptChange, mayGoOn, type UnitOfWork } from "../unit-of-work.ts";
import { hasDeadlineBy, passDeadlines } from "./deadlines.ts";
import { eventsDone, hasHash, hashOf, noteFinished, noteUnfinished } from "./idempotency.ts";
import { confirmSupport, makeMove, moveBeforeDeadlines, prepareMove } from "./move.ts";
import { record } from "./record.ts";

type Result = Change[] | PonensError | "out of time";

const MAX_LOGGED_NESTING: number = 100;

/** Returns false if time ran out. The progress is recorded, and the next delivery of the message resumes from there. */
export async function takeEvents(unit: UnitOfWork, message: Message): Promise<boolean> {
  const { metadata, outbox, tally }: UnitOfWork = unit;
  const { events, ticket }: Envelope = message.envelope;
  const ids: (string | undefined)[] = events.map(idHashOf);
  const pack: string | undefined = ids.length > 1 && !ids.includes(undefined) ? hashOf(ids.join("")) : undefined;
  const isResent: boolean = pack !== undefined && hasHash(metadata.packs, pack);
  const reply: Reply = newReply(message.receipt, eventsDone(metadata, message));
  const lag = lagOf(metadata);
  const times = readTimes(metadata, message, unit.config.serviceLimits.futureMs, unit.active.rules.declarations.zone);
  let index: number = reply.from;
  for (; index < events.length; index++) {
    const id: string | undefined = ids[index];
    if (isResent || (id !== undefined && hasHash(metadata.ids, id))) {
      reply.duplicates++;
      continue;
    }
    const result: Result = (await mayGoOn(unit)) ? await takeEvent(unit, message, index, times) : "out of time";
    if (result === "out of time") break;
    if (result instanceof PonensError) {
      // The id of a rejected event is not recorded, so that the corrected event can use the same id.
      reply.rejected.push({ index, error: rejectEvent(unit, message, index, result) });
    } else {
      metadata.ids += id ?? "";
      reply.applied++;
      for (const change of ticket === undefined ? [] : result) {
        addNotices(reply, change, index);
        if (changesOutput(change) || change.notices !== undefined) reply.changes.push(change);
      }
    }
  }
  if (message.envelope.relay === undefined) noteLag(metadata, lag);
  reply.last = index >= events.length;
  if (!reply.last && index === reply.from) return false;
  if (reply.last) noteFinished(metadata, message);
  else noteUnfinished(metadata, message, index);
  if (pack !== undefined && reply.applied > 0 && reply.applied + reply.duplicates === events.length)
    metadata.packs += pack;
  if (ticket !== undefined) outbox.add({ kind: "reply", ticket, reply });
  unit.metadataChanged = true;
  tally.applied += reply.applied;
  tally.duplicates += reply.duplicates;
  return reply.last;
}

function idHashOf(event: unknown): string | undefined {
  const id: unknown = isRecord(event) ? event.id : undefined;
  return (typeof id === "string" && id !== "") || typeof id === "number" ? hashOf(String(id)) : undefined;
}

async function takeEvent(unit: UnitOfWork, message: Message, index: number, times: Times): Promise<Result> {
  const { envelope, arrival, receipt }: Message = message;
  const { relay }: Envelope = envelope;
  const given: unknown = envelope.events[index];
  const work: string = `${receipt} ${index}`;
  const event: Event | PonensError = attempt(unit, `${work} check`, (): Event => {
    const { rules } = unit.active;
    if (relay === undefined)
      return admitEvent(rules, readRawRecord(given, rules.declarations), arrival, unit.config.serviceLimits);
    rules.checkEvent(given);
    return given as Event;
  });
  if (event instanceof PonensError) return event;
  const apply = (part: Event, name: string = work): Promise<Result> =>
    applyEvent(unit, message, index, part, dateEvent(unit, message, index, times, part), name);
  if (relay === undefined) return apply(event);
  if (envelope.redriven && event.support !== undefined) {
    // Newer support may have overtaken this redriven support, so its sender is asked for the current state instead.
    const facts: Fact[] = [...event.support.add, ...event.support.withdraw];
    unit.outbox.command(relay.from, { type: "confirm", to: unit.name, facts });
    return actsBesideSupport(event) ? apply({ ...event, support: undefined }) : [];
  }
  const [withdrawal, rest]: [withdrawal: Event | undefined, rest: Event | undefined] = splitWithdrawal(event);
  if (unit.subject === undefined && withdrawal?.support !== undefined && rest === undefined) {
    unit.metadata.supports = withdrawFrom(unit.metadata.supports, withdrawal.support);
    return [];
  }
  const result: Result = await apply(event);
  // Even if the added support is rejected, the withdrawals in the same event must still be applied.
  if (result instanceof PonensError && withdrawal !== undefined && rest !== undefined) {
    if ((await apply(withdrawal, `${work} withdrawal`)) === "out of time") return "out of time";
  }
  return result;
}

async function applyEvent(
  unit: UnitOfWork,
  message: Message,
  index: number,
  event: Event,
  dating: Dating,
  work: string,
): Promise<Result> {
  const { relay } = message.envelope;
  const wallTime = causeAt(message, index).time;
  const { time, setsClock, runsTo, notice } = dating;
  prepareMove(unit, runsTo ?? time);
  moveBeforeDeadlines(unit, work, runsTo ?? time, wallTime);
  if (!(await catchUp(unit, dating, work, wallTime))) return "out of time";
  const subject = unit.subject ?? revive(unit, work, time, wallTime);
  // The fan-out limit does not reject support from another subject, because that subject has already committed it.
  const accept = (changes: Change[]): void => refuseFanOut(changes.at(-1)?.sent ?? [], unit.config.limits);
  const options = relay === undefined && unit.active.rules.crossesSubjects ? { accept } : undefined;
  const apply = (name: string): Change[] | PonensError =>
    attemptChange(unit, subject, name, () => subject.apply({ ...event, at: time }, options));
  let changes = apply(work);
  // A deadline before the event may have exceeded the limit. It is handled separately, or this event and every later
  // one would be rejected.
  if (changes instanceof LimitError && hasDeadlineBy(subject, time)) {
    if ((await passDeadlines(unit, subject, time, wallTime)) === "out of time" || !(await mayGoOn(unit))) {
      return "out of time";
    }
    changes = apply(`${work} after deadlines`);
  }
  if (changes instanceof PonensError) return changes;
  const own = changes.at(-1);
  if (notice !== undefined && own !== undefined) own.notices = [notice, ...(own.notices ?? [])];
  unit.subject = subject;
  unit.stalled = false;
  record(unit, changes, causeOf(event, relay), wallTime, budgetOf(message, index));
  // Part of an event from another subject may be applied alone.
  unit.outbox.logEvent({
    event: relay === undefined ? message.envelope.events[index] : event,
    time,
    from: relay?.from,
    ...((subject.clock ?? time) > time && { clock: subject.clock ?? time }),
    ...(dating.isPutForward && { shiftedFrom: runsTo }),
    ...(message.envelope.redriven && { redriven: true }),
  });
  if (setsClock) noteEventTime(unit.metadata, time, wallTime, relay?.from);
  return changes;
}

/** Advances the subject's clock to `dating.runsTo`, if that is set. Returns false if time ran out. */
async function catchUp(unit: UnitOfWork, dating: Dating, work: string, wallTime: number): Promise<boolean> {
  const { subject, metadata, active } = unit;
  const { time, runsTo, isPutForward } = dating;
  if (subject === undefined || runsTo === undefined) return true;
  if ((await passDeadlines(unit, subject, runsTo, wallTime)) === "out of time") return false;
  if (runsTo > (subject.clock ?? Infinity)) attempt(unit, `${work} jump`, () => subject.skipTo(runsTo));
  if (!isPutForward) return true;
  // The move is recorded first. Until then, each event would restore the saved subject again, with its unshifted times.
  makeMove(unit, `${work} move`, runsTo, wallTime);
  const shifted = attempt(unit, `${work} shift`, () => shiftTimes(active.rules, subject, time - runsTo));
  if (shifted instanceof PonensError || !isUnder(metadata, active)) return true;
  unit.subject = shifted;
  unit.factsChanged = true;
  notePutForward(metadata, time, wallTime);
  return true;
}

function budgetOf(message: Message, index: number): MessageBudget | undefined {
  const budget = message.envelope.relay?.budgets[index];
  return budget && { hops: budget[0], left: budget[1], pool: causeAt(message, index).pool };
}

function causeOf(event: Event, relay: RelayHeader | undefined): Cause {
  return relay === undefined ? { cause: "event", event } : { cause: "subject", from: relay.from, event };
}

/** Creates a subject, with any support that other subjects kept up while it was deleted. */
function revive(unit: UnitOfWork, work: string, time: number, wallTime: number): Subject {
  const subject: Subject = unit.active.rules.createSubject(unit.name);
  // Support that may be stale is left out, and comes back if its sender confirms it.
  if (!unit.metadata.confirmed) confirmSupport(unit, unit.metadata.supports.splice(0));
  for (const support of unit.metadata.supports.splice(0)) {
    const event: Event = { at: time, support };
    const changes: Change[] | PonensError = attemptChange(unit, subject, `${work} from ${support.from}`, (): Change[] =>
      subject.apply(event),
    );
    if (changes instanceof PonensError) {
      const relay: RelayHeader = { from: support.from, life: unit.metadata.life, sequence: 0, budgets: [] };
      unit.outbox.reject(event, changes, { relay, redriven: true, events: [event] });
    } else {
      unit.subject = subject;
      record(unit, changes, { cause: "subject", from: support.from, event }, wallTime);
      unit.outbox.logEvent({ event, time, from: support.from });
    }
  }
  return subject;
}

function withdrawFrom(supports: Support[], { from, withdraw }: Support): Support[] {
  const gone: Set<string> = new Set(withdraw.map(factKey));
  return supports
    .map(
      (support: Support): Support =>
        support.from === from
          ? { ...support, add: support.add.filter((fact: Fact): boolean => !gone.has(factKey(fact))) }
          : support,
    )
    .filter((support: Support): boolean => support.add.length > 0);
}

function rejectEvent(
  unit: UnitOfWork,
  { envelope, arrival, record }: Message,
  index: number,
  error: PonensError,
): Reason {
  const event: unknown = envelope.events[index];
  const kept = nestsDeeperThan(event, MAX_LOGGED_NESTING) ? undefined : event;
  const redriven = envelope.redriven ? true : undefined;
  unit.outbox.logEvent({ event: kept, time: arrival, from: envelope.relay?.from, rejected: error.code, redriven });
  const origin: Stamp =
    envelope.relay === undefined ? {} : { relay: { ...envelope.relay, budgets: [], causes: undefined } };
  const again: Stamp = { ...origin, generation: unit.active.generation, arrived: arrival, redriven: true };
  return unit.outbox.reject(withoutRawField(event), error, { ...again, events: [event] }, record?.body);
}
