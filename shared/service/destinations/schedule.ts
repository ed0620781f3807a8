/** Wakes a destination's retry worker. The timers queue gives the delay, since a FIFO queue has none for one message. */
import { type RetryJob, timersBody } from "../queue/messages.ts";
import { sendMessages } from "../queue/send.ts";
import type { Service } from "../service.ts";
import { deleteDefinition, listDestinationIds } from "../store/destinations/definitions.ts";
import type { DestinationId } from "../store/destinations/keys.ts";
import { changeStateIf, readState } from "../store/destinations/state.ts";
import type { BaseId } from "../store/table.ts";
import { EARLY_MS, MAX_DELAY_MS } from "../timers/wakes.ts";
import { jobMessage, sendToDeliveries } from "./messages.ts";

/** A run that is this overdue is assumed to be lost. After a crash, its message is away for six minutes. */
const LOST_AFTER_MS: number = 10 * 60_000;

/**
 * Makes sure that a run starts at `due`, or at the end of a pause, and after all that the caller has written so far.
 * `nextRun` is noted after the message is sent, and only if no run has begun meanwhile. So a crash can cause a run too
 * many, but never one too few.
 */
export async function scheduleRun(service: Service, id: DestinationId, wanted: number): Promise<void> {
  const { nextRun, pausedUntil = 0, runs } = await readState(service.table, id);
  const now = service.now();
  const due = Math.ceil(Math.max(wanted, pausedUntil, now));
  if (nextRun !== undefined && nextRun <= due && now - nextRun < LOST_AFTER_MS) return;
  await queueRun(service, { ...id, type: "retry", due });
  await changeStateIf(service.table, id, { nextRun: due }, { runs });
}

/** The timers function calls it again when the delay is over. */
export async function queueRun(service: Service, job: RetryJob): Promise<void> {
  const waitMs = job.due - service.now();
  if (waitMs <= EARLY_MS) return sendToDeliveries(service, [jobMessage(job)]);
  const delaySeconds = Math.ceil(Math.min(waitMs - EARLY_MS, MAX_DELAY_MS) / 1000);
  await sendMessages(service.sqs, service.config.timersQueueUrl, [{ body: timersBody(job), delaySeconds }]);
}

/**
 * The settings and secrets go first, so that a `PUT` after an interrupted deletion makes a new destination, which no
 * queued job can purge. The retry worker deletes the rest, because it may still be working on it.
 */
export async function discardDestination(service: Service, id: DestinationId): Promise<void> {
  await deleteDefinition(service.table, id);
  await queueRun(service, { ...id, type: "retry", due: service.now(), discard: true });
}

export async function discardDestinations(service: Service, { tenant, base, generation }: BaseId): Promise<void> {
  for (const destination of await listDestinationIds(service.table, { tenant, base, generation })) {
    await discardDestination(service, { tenant, base, generation, destination });
  }
}
