/** How far a queue has been read: what SQS says of its depth, and what the containers that read it report. */
import { GetQueueAttributesCommand } from "@aws-sdk/client-sqs";
import { LRUCache } from "lru-cache";
import { maxEntries } from "../../core/cached.ts";
import { describeFault, queueUrlOf, type Service } from "../service.ts";
import { type Progress, writeProgress } from "../store/messages/progress.ts";

/** A message that has waited for longer than this shows that its queue is behind. */
export const BEHIND_MS: number = 3_000;
/** How long a report stays valid. */
export const REPORT_LIFE_MS: number = 15_000;

/** A report is not repeated within this time. */
const REPORT_PAUSE_MS: number = 5_000;
const MAX_REMEMBERED: number = 10_000;

export type Depth = { visible: number; all: number };

/** Writes one container's progress reports, and skips those that add no information. */
export class ProgressReporter {
  readonly #service: Service;
  readonly #latest: LRUCache<string, Progress> = new LRUCache(maxEntries(MAX_REMEMBERED));

  constructor(service: Service) {
    this.#service = service;
  }

  /**
   * `awayMs` is how long the message will be invisible. This never throws, because a failed report must not fail the
   * messages.
   */
  async report(pk: string, oldest: number, behind: boolean, awayMs: number = 0): Promise<void> {
    const { table, now, logger } = this.#service;
    const progress = { oldest, behind, until: now() + awayMs + REPORT_LIFE_MS };
    const latest = this.#latest.get(pk);
    const isCovered = latest !== undefined && latest.oldest <= oldest && (latest.behind || !behind);
    if (isCovered && progress.until - latest.until < REPORT_PAUSE_MS) return;
    this.#latest.set(pk, progress);
    try {
      await writeProgress(table, pk, progress);
    } catch (error) {
      this.#latest.delete(pk);
      logger.warn("A progress report was not written", { fault: describeFault(error) });
    }
  }
}

/**
 * A queue that is missing, or that the function's role may not read, counts as empty. Otherwise deadlines would wait
 * forever.
 */
export async function readDepth(service: Service, queue: string): Promise<Depth> {
  try {
    const { Attributes = {} } = await service.sqs.send(
      new GetQueueAttributesCommand({
        QueueUrl: queueUrlOf(service, queue),
        AttributeNames: [
          "ApproximateNumberOfMessages",
          "ApproximateNumberOfMessagesNotVisible",
          "ApproximateNumberOfMessagesDelayed",
        ],
      }),
    );
    const all = Object.entries(Attributes).reduce(
      (sum, [name, count]) => sum + (name.startsWith("ApproximateNumber") ? Number(count) : 0),
      0,
    );
    return { visible: Number(Attributes.ApproximateNumberOfMessages ?? 0), all };
  } catch (error) {
    if (!(error instanceof Error && /AccessDenied|QueueDoesNotExist|NonExistentQueue/.test(error.name))) throw error;
    service.logger.warn("Deadlines cannot wait for this queue's backlog; allow sqs:GetQueueAttributes on it", {
      queue,
      fault: describeFault(error),
    });
    return { visible: 0, all: 0 };
  }
}
