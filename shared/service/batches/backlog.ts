/**
 * Reports messages that were delayed on the facts queue. Another subject's deadline then waits for the facts that these
 * messages may cause to be sent to it.
 */

import type { Service } from "../service.ts";
import { baseProgress } from "../store/messages/progress.ts";
import { BEHIND_MS, type ProgressReporter } from "../timers/progress.ts";
import { causeAt, type Delivery, sentAt, type Unreadable } from "./delivery.ts";

/** This is well below `BEHIND_MS`, because no report can be written while an event is being applied. */
const SLOW_WORK_MS: number = BEHIND_MS / 2;

/**
 * `entries` all belong to one subject. For messages that will be retried, `awayMs` is how long they stay invisible.
 * Nothing is written for a base that is on time, or in which no subject's deadline depends on another subject.
 */
export async function reportBacklog(
  worker: Service & { progress: ProgressReporter },
  entries: (Delivery | Unreadable)[],
  awayMs?: number,
): Promise<void> {
  const now = worker.now();
  const waiting = entries
    .filter((entry) => "envelope" in entry)
    .filter(
      ({ record, intake }) => awayMs !== undefined || intake === "behind" || now - sentAt(record, now) > BEHIND_MS,
    );
  const address = waiting[0]?.envelope;
  if (address === undefined) return;
  // If the base cannot be read, processing the message will fail in the same way, and it will be retried.
  const active = await worker.bases.active(address, 0, { withoutData: true }).catch(() => undefined);
  if (!active?.rules.crossesSubjects || !active.rules.usesTime) return;
  const oldest = Math.min(...waiting.map((delivery) => startOf(delivery, now)));
  await worker.progress.report(baseProgress(address), oldest, true, awayMs);
}

/**
 * Messages that were on time when their batch began are delayed if the batch is slow. Returns a function to call
 * between events, which then reports the lanes that are still unfinished.
 */
export function slowWorkReporter(
  worker: Service & { progress: ProgressReporter },
  unfinished: ReadonlySet<(Delivery | Unreadable)[]>,
): () => Promise<void> | undefined {
  let reportedAt = worker.now();
  return () => {
    if (worker.now() - reportedAt <= SLOW_WORK_MS) return undefined;
    reportedAt = worker.now();
    return Promise.all([...unfinished].map((lane) => reportBacklog(worker, lane, 0))).then(() => {});
  };
}

/**
 * Returns when the work behind a message began. A message from another subject counts from its original cause, but it
 * goes back at most twice its own wait in the queue. Otherwise each delayed deadline would delay the next even longer.
 */
function startOf(delivery: Delivery, now: number): number {
  const sent = sentAt(delivery.record, now);
  if (delivery.intake !== undefined) return delivery.arrival;
  return delivery.envelope.redriven ? sent : Math.max(causeAt(delivery, 0).time, sent - 2 * (now - sent));
}
