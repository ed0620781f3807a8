/** Reports the messages that have waited on the facts queue, so that a deadline waits for what they may send it. */

import type { Service } from "../service.ts";
import { baseProgress } from "../store/messages/progress.ts";
import { BEHIND_MS, type ProgressReporter } from "../timers/progress.ts";
import { causeAt, type Delivery, sentAt, type Unreadable } from "./delivery.ts";

/** Well short of `BEHIND_MS`, since no report can be written while an event is applied. */
const SLOW_WORK_MS: number = BEHIND_MS / 2;

/**
 * `entries` are of one subject. `awayMs` is given for those that must come again. A base that is on time, or in which
 * no subject's deadline depends on another, writes nothing.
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
  // If the base cannot be read, the message's own work will meet the same fault, and be tried again.
  const active = await worker.bases.active(address).catch(() => undefined);
  if (!active?.rules.crossesSubjects || !active.rules.usesTime) return;
  const oldest = Math.min(...waiting.map((delivery) => startOf(delivery, now)));
  await worker.progress.report(baseProgress(address), oldest, true, awayMs);
}

/**
 * Messages that were on time when their batch began fall behind if it takes long. Gives a function to call between
 * events, which then reports the lanes that are still unfinished.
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
 * When the work that a message stands for began. Another subject's message counts from its cause, but only as far back
 * as two earlier hops would have waited: a deadline that was held back must not hold back the next one for longer still.
 */
function startOf(delivery: Delivery, now: number): number {
  const sent = sentAt(delivery.record, now);
  if (delivery.intake !== undefined) return delivery.arrival;
  return delivery.envelope.redriven ? sent : Math.max(causeAt(delivery, 0).time, sent - 2 * (now - sent));
}
