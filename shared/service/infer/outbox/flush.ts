/** Carries out the steps of a committed outbox, and then clears it. */
import type { WriteRequest } from "@aws-sdk/client-dynamodb";
import { DAY_MS } from "../../../core/duration.ts";
import { type Outgoing, sendMessages } from "../../queue/send.ts";
import { outputsQueueOf, type Service } from "../../service.ts";
import { unpackJson } from "../../store/blobs.ts";
import { deleteItems, put, remove, writeItems } from "../../store/items.ts";
import { replyItem } from "../../store/replies.ts";
import { deleteOutboxChunks, deleteReplacedChunks, type HeadItem, markSent } from "../../store/subjects/heads.ts";
import { historyItems, historySortKey } from "../../store/subjects/history.ts";
import { holdItem } from "../../store/subjects/holds.ts";
import type { Destination, OutboxStep } from "../../store/subjects/outbox.ts";
import { HISTORY_PREFIX, type SubjectId, subjectPartition } from "../../store/table.ts";
import { wakeMessage } from "../../timers/wakes.ts";
import type { Turn } from "../scheduler.ts";

/** A long outbox is sent in rounds, so that a worker that runs out of time can record its progress. */
const STEPS_PER_ROUND: number = 100;

/** The invocation ran out of time. Nothing failed, so another invocation can resume the work at once. */
export class OutOfTime extends Error {
  override readonly name: string = "OutOfTime";
}

/** Returns the head item with its outbox cleared, or `undefined` if another worker has replaced the item. */
export async function flush(
  service: Service,
  id: SubjectId,
  head: HeadItem,
  turn: Turn,
): Promise<HeadItem | undefined> {
  if (head.outbox === undefined) return head;
  const pk: string = subjectPartition(id);
  const steps: OutboxStep[] = unpackJson(head.outbox);
  let done: number = head.done;
  try {
    while (done < steps.length) {
      if (!turn.maySend()) throw new OutOfTime();
      await doRound(service, id, head, steps.slice(done, done + STEPS_PER_ROUND));
      done += STEPS_PER_ROUND;
    }
  } catch (error) {
    if (done > head.done) await markSent(service.table, pk, head.stamp, done);
    throw error;
  }
  if (!(await markSent(service.table, pk, head.stamp, "all"))) return undefined;
  await deleteOutboxChunks(service.table, pk, head);
  return { ...head, outbox: undefined, done: 0 };
}

async function doRound(service: Service, id: SubjectId, head: HeadItem, steps: OutboxStep[]): Promise<void> {
  const pk: string = subjectPartition(id);
  for (const step of steps) {
    if (step.kind === "tidy") await deleteReplacedChunks(service.table, pk, head);
    if (step.kind !== "forget") continue;
    const [from, to]: [string, string] = [
      historySortKey(step.life, step.keepFrom),
      historySortKey(step.life, 999_999_999_999),
    ];
    await deleteItems(service.table, pk, HISTORY_PREFIX, (sk: string): boolean => sk < from || sk > to);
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
      return [put(holdItem(step.key))];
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
  const bound: Record<Destination | "timers", Outgoing[]> = { outputs: [], facts: [], "dead-letters": [], timers: [] };
  for (const step of steps) {
    if (step.kind === "send") bound[step.queue].push(step.message);
    if (step.kind === "wake") bound.timers.push(wakeMessage({ ...id, ...step }, step.due - service.now()));
  }
  // Outputs go first, so that a cause is published before what it leads to in another subject.
  await sendMessages(sqs, outputsQueueOf(service, id.tenant), bound.outputs, config.serviceLimits.outputsPerSend);
  await sendMessages(sqs, config.factsQueueUrl, bound.facts);
  await sendMessages(sqs, config.timersQueueUrl, bound.timers);
  await sendMessages(sqs, config.deadLetterQueueUrl, bound["dead-letters"]);
}
