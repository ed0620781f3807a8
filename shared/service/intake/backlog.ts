/** Tells whether an intake queue is behind, and reports how far it has been read, for the watermarks. */
import type { SQSRecord } from "aws-lambda";
import { sentAt } from "../batches/delivery.ts";
import { queueName, type Retry } from "../batches/retries.ts";
import type { IntakeState } from "../queue/messages.ts";
import type { Service } from "../service.ts";
import { intakeProgress } from "../store/messages/progress.ts";
import { BEHIND_MS, ProgressReporter, REPORT_LIFE_MS, readDepth } from "../timers/progress.ts";

/** When this container last had a batch from a queue, and when it last found that queue behind. */
type Seen = { readAt: number; behindAt: number };

export class IntakeBacklog {
  readonly #service: Service;
  readonly #progress: ProgressReporter;
  readonly #queues: Map<string, Seen> = new Map();

  constructor(service: Service) {
    this.#service = service;
    this.#progress = new ProgressReporter(service);
  }

  /**
   * A standard queue may deliver a new message before its backlog, so a batch of new messages does not prove that there
   * is no backlog.
   */
  async stateOf(records: SQSRecord[]): Promise<IntakeState> {
    if (records[0] === undefined) return "on-time";
    const [queue, now] = [queueName(records[0]), this.#service.now()];
    const seen = this.#queues.get(queue) ?? { readAt: -Infinity, behindAt: -Infinity };
    const isStale = now - oldestOf(records, now) > BEHIND_MS;
    this.#queues.set(queue, { readAt: now, behindAt: isStale ? now : seen.behindAt });
    const isRecent = now - seen.behindAt < REPORT_LIFE_MS;
    if (isStale || isRecent) return "behind";
    if (now - seen.readAt <= BEHIND_MS) return "on-time";
    const depth = await readDepth(this.#service, queue).catch(() => undefined);
    if (depth !== undefined && depth.visible === 0) return "on-time";
    // Restoring the old entry makes the next batch read the depth again, unless its own messages show the backlog.
    this.#queues.set(queue, seen);
    return "behind";
  }

  async report(records: SQSRecord[], retries: Retry[]): Promise<void> {
    if (records[0] === undefined) return;
    const [pk, now] = [intakeProgress(queueName(records[0])), this.#service.now()];
    const oldest = oldestOf(records, now);
    const awayMs = 1000 * Math.max(0, ...retries.map(({ afterSeconds }) => afterSeconds));
    await this.#progress.report(pk, oldest, retries.length > 0 || now - oldest > BEHIND_MS, awayMs);
  }
}

function oldestOf(records: SQSRecord[], now: number): number {
  return Math.min(...records.map((record) => sentAt(record, now)));
}
