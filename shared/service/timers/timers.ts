/** The timers queue, which delays wake-ups and carries background jobs. */
import { randomUUID } from "node:crypto";
import type { SQSRecord } from "aws-lambda";
import { sentAt } from "../batches/delivery.ts";
import { type Retry, retryLater } from "../batches/retries.ts";
import { queueRun } from "../destinations/schedule.ts";
import { factsMessage } from "../queue/enqueue.ts";
import { readTimersMessage, type TimersMessage, timersBody, type Waits, type Watermarks } from "../queue/messages.ts";
import { type Outgoing, sendMessages } from "../queue/send.ts";
import { count, describeFault, type Service } from "../service.ts";
import { baseProgress } from "../store/messages/progress.ts";
import { expireUnusedRuns } from "../store/shared-data/expiry.ts";
import { continueTenantDeletion } from "../tenants/delete.ts";
import { continueImport } from "../transfer/job.ts";
import { continuePurge, continueReevaluation, purgeLogs } from "./jobs.ts";
import { BEHIND_MS, type ProgressReporter } from "./progress.ts";
import { EARLY_MS, type WakeUp, wakeMessage } from "./wakes.ts";
import { WatermarkReader } from "./watermarks.ts";

export type TimersWorker = Service & { progress: ProgressReporter };

type Reevaluation = Extract<TimersMessage, { type: "reevaluate" }>;

/**
 * This is a prime number of seconds. With a minute, a wake-up that once met the message of a device that reports every
 * minute would meet the next one too, and wait again each time.
 */
const LONGEST_HOLD_MS: number = 47_000;
const JOB_MS: number = 20_000;

/** Returns the records that must be retried. */
export async function timersBatch(
  worker: TimersWorker,
  records: SQSRecord[],
  remaining: () => number,
): Promise<Retry[]> {
  const watermarks = new WatermarkReader(worker);
  const wakes = new Map<SQSRecord, WakeUp>();
  const orRetry = async (chosen: SQSRecord[], work: () => Promise<void>): Promise<SQSRecord[]> => {
    try {
      await work();
      return [];
    } catch (error) {
      worker.logger.warn("Messages will be tried again", { fault: describeFault(error) });
      return chosen;
    }
  };
  const jobs = records.map((record) =>
    orRetry([record], async () => {
      const message = readTimersMessage(record.body);
      const forMs = Math.min(JOB_MS, remaining() / 3);
      if (message.type === "wake") wakes.set(record, message);
      else if (message.type === "retry") await queueRun(worker, message);
      else if (message.type === "purge") await continuePurge(worker, message, forMs);
      else if (message.type === "purge-logs") await purgeLogs(worker, message);
      else if (message.type === "expire-data")
        await expireUnusedRuns(worker.table, message, worker.now(), worker.config.eventDays);
      else if (message.type === "delete-tenant") await continueTenantDeletion(worker, message.tenant, forMs);
      else if (message.type === "import") await continueImport(worker, message, forMs);
      else await reevaluate(worker, watermarks, message, sentAt(record, worker.now()));
    }),
  );
  jobs.push(orRetry([...wakes.keys()], () => forward(worker, watermarks, [...wakes.values()])));
  return (await Promise.all(jobs)).flat().map(retryLater);
}

/** A wake-up joins its subject's own message group once no earlier event can be waiting anywhere else. */
async function forward(worker: TimersWorker, reader: WatermarkReader, wakes: WakeUp[]): Promise<void> {
  const now = worker.now();
  const ripe: Outgoing[] = [];
  const putBack: Outgoing[] = [];
  let held = 0;
  for (const wake of wakes) {
    const { generation, due, holds = 0 } = wake;
    if (due - now > EARLY_MS) {
      putBack.push(wakeMessage(wake, due - now));
      continue;
    }
    const watermarks = await watermarksFor(worker, reader, wake);
    if (watermarks === undefined) {
      held++;
      putBack.push(wakeMessage({ ...wake, holds: holds + 1 }, holdMs(holds)));
    } else {
      ripe.push(factsMessage(wake, randomUUID(), { generation, command: { type: "wake", due, watermarks } }));
    }
  }
  await sendMessages(worker.sqs, worker.config.factsQueueUrl, ripe);
  await sendMessages(worker.sqs, worker.config.timersQueueUrl, putBack);
  count(worker, "WakeUps", ripe.length);
  count(worker, "WakeUpsHeld", held);
}

/** Returns `undefined` if a watermark that the wake-up waits for has not yet reached its due time. */
async function watermarksFor(
  worker: TimersWorker,
  reader: WatermarkReader,
  wake: WakeUp,
): Promise<Watermarks | undefined> {
  const { due, waits = {}, holds = 0 } = wake;
  const isShort = (watermark: number): boolean => due - watermark > EARLY_MS;
  const { seen, complete } = await reader.intake(wake);
  if (isShort(waits.lateness ? complete : seen)) {
    // The delay is reported, because another subject's deadline may depend on what this subject has not yet concluded.
    if (waits.sends && worker.now() - due > BEHIND_MS) {
      await worker.progress.report(baseProgress(wake), due - 2 * EARLY_MS, true, holdMs(holds));
    }
    return undefined;
  }
  const senders = waits.senders ? await reader.senders(wake) : undefined;
  if (senders !== undefined && isShort(senders)) return undefined;
  return {
    seen: Math.max(due, seen),
    complete: waits.lateness ? Math.max(due, complete) : complete,
    senders: senders && Math.max(due, senders),
  };
}

/**
 * A move to a new version advances a subject's clock to the deploy. So, like a wake-up, it must not overtake earlier
 * events.
 */
async function reevaluate(service: Service, reader: WatermarkReader, job: Reevaluation, sent: number): Promise<void> {
  const { due = sent, holds = 0 } = job;
  const now = service.now();
  const [{ seen, complete }, senders] = [await reader.intake(job), await reader.senders(job)];
  const isBehind = job.after === undefined && due - Math.min(seen, senders) > BEHIND_MS + EARLY_MS;
  if (isBehind && (await service.bases.active(job, job.activation, { withoutData: true }))?.rules.usesTime) {
    const again = { body: timersBody({ ...job, due, holds: holds + 1 }), delaySeconds: holdMs(holds) / 1000 };
    await sendMessages(service.sqs, service.config.timersQueueUrl, [again]);
  } else {
    // Only the subjects that get events by a route that is still in doubt need to wait any longer. If this job is late,
    // so may be the wake-ups of senders that have buffered their events, and no watermark shows those.
    const waits: Waits = {
      ...(now - complete > EARLY_MS && { lateness: true }),
      ...((now - senders > EARLY_MS || now - due > BEHIND_MS) && { senders: true }),
    };
    await continueReevaluation(service, { ...job, due }, Object.keys(waits).length === 0 ? undefined : waits);
  }
}

function holdMs(holds: number): number {
  return Math.min(LONGEST_HOLD_MS, 1000 * 2 ** holds);
}
