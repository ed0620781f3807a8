/** Carries out the steps of a committed outbox, and then clears it. */
import type { WriteRequest } from "@aws-sdk/client-dynamodb";
import { DAY_MS } from "../../../core/duration.ts";
import { outputsMessages, sendToDeliveries } from "../../destinations/messages.ts";
import { deleteLateHolds } from "../../overview/stale-holds.ts";
import { type Outgoing, sendMessages } from "../../queue/send.ts";
import { outputsQueueOf, type Service } from "../../service.ts";
import { unpackJson } from "../../store/blobs.ts";
import { mapConcurrently } from "../../store/concurrently.ts";
import { deleteItems, put, remove, writeItems } from "../../store/items.ts";
import { replyItem } from "../../store/replies.ts";
import { firstRevisionOf } from "../../store/subjects/archive.ts";
import { deleteReplacedChunks, markHeadSent, revisionOf, tracksOutbox } from "../../store/subjects/heads.ts";
import { historyItems, historySortKey } from "../../store/subjects/history.ts";
import { holdItem } from "../../store/subjects/holds.ts";
import { latestRevision, type Stored } from "../../store/subjects/load.ts";
import { emptyLog } from "../../store/subjects/log.ts";
import type { OutboxStep, QueueName } from "../../store/subjects/outbox.ts";
import { ALL_SENT, readStepsDone, writeStatus } from "../../store/subjects/status.ts";
import { HISTORY_PREFIX, PAST_PREFIX, type SubjectId } from "../../store/table.ts";
import { indexedWake, wakeMessage } from "../../timers/wakes.ts";
import type { Turn } from "../scheduler.ts";

type Sender = Pick<Turn, "maySend">;

/** A long outbox is sent in rounds, so that a worker that runs out of time can record its progress. */
const STEPS_PER_ROUND: number = 100;

/** The invocation ran out of time. Nothing failed, so another invocation can resume the work at once. */
export class OutOfTime extends Error {
  override readonly name: string = "OutOfTime";
}

/** Clears `stored.outbox`. Returns false if another worker has committed since. */
export async function flush(service: Service, id: SubjectId, stored: Stored, turn: Sender): Promise<boolean> {
  if (stored.outbox === undefined) return true;
  const steps: OutboxStep[] = unpackJson(stored.outbox);
  const before = stored.done ?? (await readStepsDone(service.table, stored.pk, latestRevision(stored)));
  let done = before;
  try {
    while (done < steps.length) {
      if (!turn.maySend()) throw new OutOfTime();
      await doRound(service, id, stored, steps.slice(done, done + STEPS_PER_ROUND));
      done += STEPS_PER_ROUND;
    }
  } catch (error) {
    // The wake-up is indexed even so. If the outbox never goes through, the sweep then brings the subject back.
    if (done > before || hasIndexStep(steps)) await markSent(service, id, stored, steps, done);
    throw error;
  }
  if (before !== ALL_SENT && !(await markSent(service, id, stored, steps, ALL_SENT))) {
    await deleteLateHolds(service, id, steps);
    return false;
  }
  stored.outbox = undefined;
  return true;
}

function hasIndexStep(steps: OutboxStep[]): boolean {
  return steps.some(({ kind }) => kind === "index");
}

async function markSent(
  { table, now }: Service,
  id: SubjectId,
  stored: Stored,
  steps: OutboxStep[],
  done: number,
): Promise<boolean> {
  const { pk, head, log, metadata } = stored;
  const isInHead = log.length === 0 && tracksOutbox(head);
  if (!isInHead || hasIndexStep(steps)) {
    const goneAt = head.facts === undefined ? now() : undefined;
    const status = { revision: latestRevision(stored), done, wake: indexedWake(metadata), goneAt };
    if (!(await writeStatus(table, id, status)) && !isInHead) return false;
  }
  return !isInHead || markHeadSent(table, pk, head, done === ALL_SENT ? "all" : done);
}

/** A commit that deletes a subject always writes the head. What is of its revision or later belongs to a new subject. */
async function forget({ table, now }: Service, { pk, head }: Stored, life: string, keepFrom: number): Promise<void> {
  const [from, to] = [historySortKey(life, keepFrom), historySortKey(life, 999_999_999_999)];
  await deleteItems(table, pk, HISTORY_PREFIX, (sk) => sk < from || sk > to);
  await deleteItems(table, pk, PAST_PREFIX, (sk) => firstRevisionOf(sk) < revisionOf(head));
  await emptyLog(table, pk, revisionOf(head), now());
}

async function doRound(service: Service, id: SubjectId, stored: Stored, steps: OutboxStep[]): Promise<void> {
  for (const step of steps) {
    if (step.kind === "tidy") await deleteReplacedChunks(service.table, stored.pk, stored.head);
    if (step.kind === "forget") await forget(service, stored, step.life, step.keepFrom);
  }
  const writes: WriteRequest[] = steps.flatMap((step: OutboxStep): WriteRequest[] => writesFor(service, id, step));
  // History is written before outputs are sent, so that a reader of an output finds it there. With a reply the order is
  // reversed, so that the waiting request finds the outputs already sent.
  const replies: boolean = steps.some((step: OutboxStep): boolean => step.kind === "reply");
  if (!replies) await writeItems(service.table, writes);
  await sendAll(service, id, steps);
  if (replies) await writeItems(service.table, writes);
}

function writesFor({ config, now }: Service, id: SubjectId, step: OutboxStep): WriteRequest[] {
  switch (step.kind) {
    case "history":
      return historyItems(id, step.life, step.records, now(), config.historyDays * DAY_MS).map(put);
    case "hold":
      return [put(holdItem({ ...step.key, since: step.since }))];
    case "release":
      return [remove(step.key)];
    case "reply":
      return [put(replyItem(id.tenant, step.ticket, step.reply, now()))];
    default:
      return [];
  }
}

async function sendAll(service: Service, id: SubjectId, steps: OutboxStep[]): Promise<void> {
  const { sqs, config }: Service = service;
  const bound: Record<QueueName | "timers", Outgoing[]> = { outputs: [], facts: [], "dead-letters": [], timers: [] };
  for (const step of steps) {
    if (step.kind === "send") bound[step.queue].push(step.message);
    if (step.kind === "wake") bound.timers.push(wakeMessage({ ...id, ...step }, step.due - service.now()));
  }
  // Outputs go first, so that a cause is published before what it leads to in another subject.
  const deliveries = outputsMessages(
    id,
    steps.filter((step) => step.kind === "send"),
  );
  const sends = [
    () => sendMessages(sqs, outputsQueueOf(service, id.tenant), bound.outputs, config.serviceLimits.outputsPerSend),
    () => sendToDeliveries(service, deliveries),
  ];
  await mapConcurrently(sends, sends.length, (send) => send());
  await sendMessages(sqs, config.factsQueueUrl, bound.facts);
  await sendMessages(sqs, config.timersQueueUrl, bound.timers);
  await sendMessages(sqs, config.deadLetterQueueUrl, bound["dead-letters"]);
}
