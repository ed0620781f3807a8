/**
 * Handles one subject's part of a batch: loads it, applies its messages, commits with one write, and sends the outbox.
 */

import type { PonensError } from "../../core/errors.ts";
import { copyOf } from "../../core/json.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Delivery } from "../batches/delivery.ts";
import { logRejections } from "../batches/refusals.ts";
import type { NoticeCounter } from "../notices/counter.ts";
import { backOff } from "../queue/backoff.ts";
import type { Envelope } from "../queue/messages.ts";
import { count, type Service } from "../service.ts";
import { upgradeSaved } from "../stale-support.ts";
import type { ActiveBase } from "../store/bases.ts";
import { jsonLength } from "../store/encoding/size.ts";
import { catchUp, isLatest, latestRevision, readStored, type Stored } from "../store/subjects/load.ts";
import { newMetadata, type SubjectMetadata } from "../store/subjects/metadata.ts";
import { writeCommit } from "../store/subjects/write.ts";
import { type SubjectId, subjectPartition } from "../store/table.ts";
import type { ProgressReporter } from "../timers/progress.ts";
import { isUnder } from "../versions.ts";
import { buffer, makeRoom, mustWait, release } from "./apply/buffer.ts";
import { takeCommand } from "./apply/commands.ts";
import { takeEvents } from "./apply/events.ts";
import { noteDelivered, wasDelivered } from "./apply/idempotency.ts";
import { prepareCommit } from "./commit.ts";
import { flush } from "./outbox/flush.ts";
import { Spending } from "./outbox/spending.ts";
import { putBackWake } from "./schedule.ts";
import type { SlowTenants, Turn } from "./scheduler.ts";
import type { Unmoved } from "./unit-of-work.ts";
import { openUnitOfWork, Spoiled, type UnitOfWork, type Work } from "./unit-of-work.ts";
import type { WarmSubjects } from "./warm.ts";

export type Worker = Service & {
  warm: WarmSubjects;
  notices: NoticeCounter;
  progress: ProgressReporter;
  slowTenants: SlowTenants;
};

type Task = Work & { deliveries: Delivery[]; refused: Map<string, PonensError> };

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
      // The first conflict is retried at once, because its cause may be a write of its own whose reply was lost.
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
  const pk = subjectPartition(task.id);
  const warm = worker.warm.take(pk, worker.now());
  const cached = warm?.subjects.get(task.active.rules);
  const isTrusted = warm !== undefined && !worker.warm.isOftenStale;
  if (isTrusted) {
    const outcome = await applyTo(worker, task, warm.stored, cached, false);
    worker.warm.learn(outcome === "conflict");
    if (outcome !== "conflict") return outcome;
    // The usual cause is a stale cache and not a concurrent writer, so the rest is read at once.
    count(worker, "Conflicts");
  }
  const known = warm && latestRevision(warm.stored);
  const stored = (warm && (await catchUp(worker.table, warm.stored))) ?? (await readStored(worker.table, pk));
  const isCurrent = !isTrusted && stored !== undefined && latestRevision(stored) === known;
  if (warm !== undefined && !isTrusted) worker.warm.learn(!isCurrent);
  // An outbox left by an earlier commit is sent first, so that outputs keep their order and the outbox cannot keep
  // growing.
  if (stored !== undefined && !(await flush(worker, task.id, stored, task.turn))) return "conflict";
  return applyTo(worker, task, stored, isCurrent ? cached : undefined, true);
}

/** Does not change `stored`. */
async function applyTo(
  worker: Worker,
  task: Task,
  stored: Stored | undefined,
  cached: Subject | undefined,
  wasRead: boolean,
): Promise<Outcome> {
  const { id, active, deliveries, turn } = task;
  const metadata = stored === undefined ? newMetadata() : copyOf(stored.metadata);
  if (metadata.activation > active.activation) return "old base";
  const saved = stored?.saved;
  const unit = openUnitOfWork(worker, task, {
    metadata,
    subject: saved && (cached ?? active.rules.restoreSubject(saved)),
    unmoved: saved && (await readUnmoved(worker, active, metadata, saved)),
    savedBytes: task.weighsEach ? jsonLength(saved) : 0,
  });
  let done = 0;
  while (done < deliveries.length && (await take(unit, deliveries[done] as Delivery))) done++;

  const commit = prepareCommit(unit, id, stored);
  if (commit === "too large") return commit;
  if (!(await task.spending.pay(worker, id.tenant))) return "over budget";
  // With nothing to commit, no conditional write checks a cached subject, so a read must. Another container may have
  // changed it.
  if (commit === undefined && stored !== undefined && !wasRead && !(await isLatest(worker.table, stored)))
    return "conflict";
  const latest = commit === undefined ? stored : await writeCommit(worker.table, id, stored, commit);
  if (commit !== undefined && latest === undefined) return "conflict";
  report(worker, id, unit);
  if (latest !== undefined && (await flush(worker, id, latest, turn)))
    worker.warm.keep(latest, active.rules, unit.subject, unit.now);
  await putBackWake(worker, id, unit);
  return done === 0 && unit.outbox.isFull ? "outbox full" : done;
}

async function readUnmoved(
  { bases }: Worker,
  active: ActiveBase,
  metadata: SubjectMetadata,
  saved: SavedSubject,
): Promise<Unmoved | undefined> {
  if (isUnder(metadata, active)) return undefined;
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
