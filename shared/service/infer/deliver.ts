/**
 * Handles one subject's part of a batch: loads it, applies its messages, commits with one write, and sends the outbox.
 */

import type { PonensError } from "../../core/errors.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Delivery } from "../batches/delivery.ts";
import { logRejections } from "../batches/refusals.ts";
import type { NoticeCounter } from "../notices/counter.ts";
import { backOff } from "../queue/backoff.ts";
import type { Envelope } from "../queue/messages.ts";
import { count, type Service } from "../service.ts";
import { upgradeSaved } from "../stale-support.ts";
import type { ActiveBase } from "../store/bases.ts";
import { unpackJson } from "../store/blobs.ts";
import { type Commit, commitHead, type HeadItem, readHead } from "../store/subjects/heads.ts";
import { newMetadata, type SubjectMetadata } from "../store/subjects/metadata.ts";
import { type SubjectId, subjectPartition } from "../store/table.ts";
import type { ProgressReporter } from "../timers/progress.ts";
import { isUnder } from "../versions.ts";
import { buffer, makeRoom, mustWait, release } from "./apply/buffer.ts";
import { takeCommand } from "./apply/commands.ts";
import { takeEvents } from "./apply/events.ts";
import { noteDelivered, noteSilence, wasDelivered } from "./apply/idempotency.ts";
import { prepareCommit } from "./commit.ts";
import { flush } from "./outbox/flush.ts";
import { Outbox } from "./outbox/outbox.ts";
import { Spending } from "./outbox/spending.ts";
import type { SlowTenants, Turn } from "./scheduler.ts";
import { jsonLength } from "./size.ts";
import type { Unmoved } from "./unit-of-work.ts";
import { Spoiled, type UnitOfWork } from "./unit-of-work.ts";
import type { Loaded, Warm, WarmSubjects } from "./warm.ts";

export type Worker = Service & {
  warm: WarmSubjects;
  notices: NoticeCounter;
  progress: ProgressReporter;
  slowTenants: SlowTenants;
};

type Task = {
  id: SubjectId;
  active: ActiveBase;
  deliveries: Delivery[];
  turn: Turn;
  refused: Map<string, PonensError>;
  weighsEach: boolean;
  spending: Spending;
};

/** How many of the messages are done, or why the attempt must be made again. */
type Outcome = number | "conflict" | "old base" | "outbox full" | "too large" | "over budget";

const CONFLICTS_TRIED: number = 8;

/**
 * Returns how many of the messages are done, which is 0 only if time ran out. Returns "old base" if the subject has
 * already moved to a later activation. Throws on a temporary error, after which any of the messages may be redelivered.
 */
export async function deliver(
  worker: Worker,
  id: SubjectId,
  active: ActiveBase,
  deliveries: Delivery[],
  turn: Turn,
): Promise<number | "old base"> {
  const task: Task = { id, active, deliveries, turn, refused: new Map(), weighsEach: false, spending: new Spending() };
  for (let conflicts = 0; conflicts < CONFLICTS_TRIED; ) {
    try {
      const outcome: Outcome = await loadAndApply(worker, task);
      task.weighsEach ||= outcome === "too large";
      if (outcome === "outbox full" || outcome === "too large" || outcome === "over budget") continue;
      if (outcome !== "conflict") return outcome;
      count(worker, "Conflicts");
      // The first conflict is retried at once, because its usual cause is a stale cache and not a concurrent writer.
      if (conflicts++ > 0) await backOff(conflicts);
    } catch (error) {
      if (!(error instanceof Spoiled)) throw error;
      task.refused.set(error.work, error.refusal);
      if (error.cause === undefined) continue;
      worker.logger.error("The engine failed", { tenant: id.tenant, base: id.base, place: placeOf(error.cause) });
    }
  }
  throw new Error(`other workers changed the subject ${CONFLICTS_TRIED} times in a row`);
}

async function loadAndApply(worker: Worker, task: Task): Promise<Outcome> {
  const pk: string = subjectPartition(task.id);
  const warm: Warm | undefined = worker.warm.take(pk);
  const cached: Loaded | undefined = warm?.subjects.get(task.active.rules);
  if (warm !== undefined && !worker.warm.isOftenStale) {
    const outcome: Outcome = await applyTo(worker, task, warm.head, cached, false);
    worker.warm.learn(outcome === "conflict");
    return outcome;
  }
  const stored: HeadItem | undefined = await readHead(worker.table, pk);
  const isCurrent: boolean = warm?.head.stamp === stored?.stamp;
  if (warm !== undefined) worker.warm.learn(!isCurrent);
  // An outbox left by an earlier commit is sent first, so that outputs keep their order and the outbox cannot keep
  // growing.
  const head: HeadItem | undefined = stored && (await flush(worker, task.id, stored, task.turn));
  if (stored !== undefined && head === undefined) return "conflict";
  return applyTo(worker, task, head, isCurrent ? cached : undefined, true);
}

async function applyTo(
  worker: Worker,
  task: Task,
  head: HeadItem | undefined,
  cached: Loaded | undefined,
  wasRead: boolean,
): Promise<Outcome> {
  const { id, active, deliveries, turn }: Task = task;
  const pk: string = subjectPartition(id);
  const metadata: SubjectMetadata = head === undefined ? newMetadata() : unpackJson(head.ledger);
  if (metadata.activation > active.activation) return "old base";
  const unmoved = await readUnmoved(worker, active, metadata, head);
  const unit = openUnitOfWork(worker, task, metadata, cached ?? restore(active, head), unmoved);
  let done: number = 0;
  while (done < deliveries.length && (await take(unit, deliveries[done] as Delivery))) done++;

  const commit: Commit | undefined | "too large" = prepareCommit(unit, id, head);
  if (commit === "too large") return commit;
  if (!(await task.spending.pay(worker, id.tenant))) return "over budget";
  let latest: HeadItem | undefined = head;
  if (commit === undefined) {
    // No conditional write has checked the cached subject, so a read must check it. Another container may have changed
    // it.
    if (!wasRead && (await readHead(worker.table, pk, []))?.stamp !== head?.stamp) return "conflict";
    report(worker, id, unit);
  } else {
    const committed: HeadItem | undefined = await commitHead(worker.table, id, head, commit);
    if (committed === undefined) return "conflict";
    report(worker, id, unit);
    latest = await flush(worker, id, committed, turn);
  }
  if (latest !== undefined) worker.warm.keep(pk, latest, active.rules, unit);
  return done === 0 && unit.outbox.isFull ? "outbox full" : done;
}

function openUnitOfWork(
  { config, now }: Worker,
  { id, active, turn, refused, weighsEach, spending }: Task,
  metadata: SubjectMetadata,
  { subject, savedBytes }: Loaded,
  unmoved: Unmoved | undefined,
): UnitOfWork {
  spending.beginAttempt();
  noteSilence(metadata, now());
  return {
    name: id.subject,
    now: now(),
    config,
    active,
    metadata,
    outbox: new Outbox(id, active, metadata, config, spending),
    turn,
    refused,
    weighsEach,
    tally: { applied: 0, duplicates: 0, noticed: [] },
    unmoved,
    subject,
    savedBytes,
    metadataChanged: false,
    factsChanged: false,
    outputsChanged: false,
    stalled: false,
  };
}

function restore({ rules }: ActiveBase, head: HeadItem | undefined): Loaded {
  if (head?.facts === undefined) return { subject: undefined, savedBytes: 0 };
  const saved: SavedSubject = unpackJson(head.facts);
  return { subject: rules.restoreSubject(saved), savedBytes: jsonLength(saved) };
}

async function readUnmoved(
  { bases }: Worker,
  active: ActiveBase,
  metadata: SubjectMetadata,
  head: HeadItem | undefined,
): Promise<Unmoved | undefined> {
  if (head?.facts === undefined || isUnder(metadata, active)) return undefined;
  const saved: SavedSubject = unpackJson(head.facts);
  const ownRules = metadata.confirmed ? undefined : await bases.version({ ...active, version: metadata.version });
  return ownRules === undefined ? { saved } : upgradeSaved(saved, ownRules);
}

async function take(unit: UnitOfWork, delivery: Delivery): Promise<boolean> {
  const { command, events }: Envelope = delivery.envelope;
  if (wasDelivered(unit.metadata, delivery)) {
    unit.tally.duplicates += events.length;
    return true;
  }
  if (command !== undefined) return takeCommand(unit, delivery, command);
  if (mustWait(unit, delivery)) {
    if (!(await makeRoom(unit))) return false;
    buffer(unit, delivery);
  } else {
    // This message moves the clock past all the buffered ones, so they are applied first. A redriven event is older
    // than they are.
    if (!delivery.envelope.redriven && !(await release(unit, Infinity))) return false;
    if (!(await takeEvents(unit, delivery))) return false;
  }
  if (delivery.intake !== undefined) unit.metadata.viaIntake = true;
  noteDelivered(unit.metadata, delivery, unit.now);
  unit.metadataChanged = true;
  return true;
}

function report(worker: Worker, id: SubjectId, { tally, outbox }: UnitOfWork): void {
  for (const change of tally.noticed) worker.notices.add(id, change);
  count(worker, "EventsApplied", tally.applied);
  count(worker, "EventsRejected", outbox.rejections.length);
  count(worker, "EventsDuplicate", tally.duplicates);
  count(worker, "Outputs", outbox.outputs);
  logRejections(worker, outbox.rejections);
}

/** The stack without the message, which may quote a tenant's facts. */
function placeOf(error: unknown): string {
  if (!(error instanceof Error)) return "unknown";
  return [error.name, ...(error.stack ?? "").split("\n").slice(error.message.split("\n").length)].join("\n");
}
