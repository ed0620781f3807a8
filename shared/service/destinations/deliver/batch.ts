/** Processes a batch from the deliveries queue. Its message groups run concurrently, and none waits for another. */
import { setTimeout as sleep } from "node:timers/promises";
import type { SQSRecord } from "aws-lambda";
import { cached } from "../../../core/cached.ts";
import { groupBy } from "../../../core/group-by.ts";
import { atMost } from "../../batches/at-most.ts";
import { sentAt } from "../../batches/delivery.ts";
import { acknowledge, type Retry, retryLater } from "../../batches/retries.ts";
import { FUNCTION_TIMEOUT_SECONDS } from "../../config.ts";
import { type DeliveriesMessage, type Output, type RetryJob, readDeliveriesMessage } from "../../queue/messages.ts";
import { describeFault } from "../../service.ts";
import { purgeDestination, readStoredDestination } from "../../store/destinations/definitions.ts";
import type { DestinationId } from "../../store/destinations/keys.ts";
import { changeState, type DestinationState } from "../../store/destinations/state.ts";
import { hasWaiting } from "../../store/destinations/waiting.ts";
import { EARLY_MS } from "../../timers/wakes.ts";
import type { Destination } from "../destination.ts";
import { keyOfDestination } from "../messages.ts";
import { queueRun } from "../schedule.ts";
import { isOfStack, stackSubscriptionsOf } from "../subscriptions.ts";
import { Attempts, type DeliverWorker } from "./attempts.ts";
import { type SentTimes, takeOutputs } from "./first-attempt.ts";
import { runRetries } from "./retry.ts";

/** The first attempts at a destination, or `undefined` if it is deleted, and how many message groups are making them. */
type Opened = { attempts: Promise<Attempts | undefined>; groups: number };

type Batch = { worker: DeliverWorker; remaining: () => number; opened: Map<string, Opened> };

/** A finished group waits this long for the rest of its batch. Then it is acknowledged alone, so that it can go on. */
const SHARED_ACKNOWLEDGEMENT_MS: number = 20;
/** During a deployment, `infer` may learn of one of the construct's destinations before this function does. */
const DEPLOYMENT_MS: number = 15 * 60_000;
const PURGE_RESERVE_MS: number = 10_000;
/** An invocation that began before a deletion can still write after the purge. By then it has ended. */
const SECOND_PURGE_MS: number = 2 * FUNCTION_TIMEOUT_SECONDS * 1000;

/** Returns the records that must be retried. */
export async function deliverBatch(
  worker: DeliverWorker,
  records: SQSRecord[],
  remaining: () => number,
): Promise<Retry[]> {
  const batch: Batch = { worker, remaining, opened: new Map() };
  const groups = [...groupBy(records, (record) => record.attributes?.MessageGroupId).values()];
  const finished: SQSRecord[] = [];
  const results = groups.map((group) => runGroup(batch, group));
  let isOver = false;
  const all = Promise.all(results).finally(() => {
    isOver = true;
  });
  await Promise.all(
    groups.map(async (group, index) => {
      if ((await results[index])?.length !== 0) return;
      finished.push(...group);
      await atMost(SHARED_ACKNOWLEDGEMENT_MS, all);
      if (!isOver) await acknowledge(worker, finished.splice(0));
    }),
  );
  return (await all).flat();
}

async function runGroup(batch: Batch, records: SQSRecord[]): Promise<Retry[]> {
  const first = records[0] as SQSRecord;
  let id: DestinationId | undefined;
  try {
    const messages = records.map(({ body }) => readDeliveriesMessage(body));
    const { tenant, base, generation, destination } = messages[0] as DeliveriesMessage;
    id = { tenant, base, generation, destination };
    const since = sentAt(first, batch.worker.now());
    const jobs = messages.filter((message) => message.type === "retry");
    const outputs = messages.flatMap((message) => (message.type === "outputs" ? message.outputs : []));
    if (jobs.length > 0) await runJobs(batch, id, jobs, since);
    const sent = { first: since, last: sentAt(records.at(-1) as SQSRecord, batch.worker.now()) };
    if (outputs.length > 0) await takeShared(batch, id, outputs, sent);
    return [];
  } catch (error) {
    const details = { tenant: id?.tenant, messageId: first.messageId, fault: describeFault(error) };
    batch.worker.logger.warn("A message will be tried again", details);
    const { afterSeconds } = retryLater(first);
    return records.map((record) => ({ record, afterSeconds }));
  }
}

/** A destination's groups share one read of it, and one write of its state when the last of them ends. */
async function takeShared(batch: Batch, id: DestinationId, outputs: Output[], sent: SentTimes): Promise<void> {
  const { worker, remaining, opened } = batch;
  const open = async (): Promise<Attempts | undefined> => {
    const found = await findDestination(worker, id, sent.first);
    return found && new Attempts(worker, id, found, remaining);
  };
  const shared = cached(opened, keyOfDestination(id), () => ({ attempts: open(), groups: 0 }));
  shared.groups++;
  const attempts = await shared.attempts;
  if (attempts === undefined) return;
  try {
    await takeOutputs(attempts, outputs, sent);
  } finally {
    if (--shared.groups === 0) await attempts.record();
  }
}

/** Several jobs of one destination are one run. */
async function runJobs(
  { worker, remaining }: Batch,
  id: DestinationId,
  jobs: RetryJob[],
  since: number,
): Promise<void> {
  const isDiscarded = jobs.some(({ discard }) => discard);
  const found = isDiscarded ? undefined : await findDestination(worker, id, since);
  if (found === undefined) return purge(worker, id, isDiscarded, remaining);
  // The stack's destinations outlive a base, so a run that comes after the base's purge must not write a new state.
  const { runs, resetAt } = found.state;
  if (isOfStack(id) && runs === 0 && resetAt === undefined && !(await hasWaiting(worker.table, id))) return;
  const time = Math.max(worker.now(), ...jobs.map(({ due }) => due));
  // A job may come a little early, and a receiver would refuse a request before the end of its `Retry-After`.
  if (time > worker.now()) await sleep(Math.min(EARLY_MS, time - worker.now()));
  const state = await beginRun(worker, id, time);
  const attempts = new Attempts(worker, id, { ...found, state }, remaining);
  await runRetries(attempts, time).finally(() => attempts.record());
}

async function purge(
  worker: DeliverWorker,
  id: DestinationId,
  isFirst: boolean,
  remaining: () => number,
): Promise<void> {
  const isDone = await purgeDestination(worker.table, id, () => remaining() > PURGE_RESERVE_MS);
  if (!isDone) return queueRun(worker, { ...id, type: "retry", due: worker.now(), discard: true });
  // That run finds no definition, and so purges again. For one of the stack, the base's own second purge does so.
  if (isFirst && !isOfStack(id)) await queueRun(worker, { ...id, type: "retry", due: worker.now() + SECOND_PURGE_MS });
}

/** From here on, whoever stores an output schedules a run for it, unless a later message is still to come. */
async function beginRun({ table }: DeliverWorker, id: DestinationId, time: number): Promise<DestinationState> {
  const state = await changeState(table, id, {}, { runs: 1 });
  return (state.nextRun ?? Infinity) <= time ? changeState(table, id, { nextRun: null }) : state;
}

async function findDestination(
  { table, config, now }: DeliverWorker,
  id: DestinationId,
  sent: number,
): Promise<{ destination: Destination; state: DestinationState } | undefined> {
  const { definition, state } = await readStoredDestination(table, id);
  if (!isOfStack(id)) return definition && { destination: definition, state };
  const subscription = stackSubscriptionsOf(config, id).find((each) => each.id === id.destination);
  const target = subscription && config.stackTargets.get(subscription.name);
  if (subscription && target) return { destination: { ...subscription, target }, state };
  if (now() - sent < DEPLOYMENT_MS) throw new Error(`this deployment has no destination ${id.destination}`);
  return undefined;
}
