/**
 * Watermarks, as in Apache Flink: the wall time up to which a queue has delivered all its messages. They are read once
 * for each batch of wake-ups, before those are queued, so every message that a watermark covers is ahead of them.
 */
import type { Watermarks } from "../queue/messages.ts";
import type { Service } from "../service.ts";
import { baseProgress, intakeProgress, readProgress } from "../store/messages/progress.ts";
import type { BaseId } from "../store/table.ts";
import { BEHIND_MS, readDepth } from "./progress.ts";

export type IntakeWatermarks = Omit<Watermarks, "senders">;

export class WatermarkReader {
  readonly #service: Service;
  /**
   * This is taken before the first read, so a queue that is then found empty has delivered everything up to this time.
   */
  readonly #now: number;
  readonly #intake: Map<string, Promise<IntakeWatermarks>> = new Map();
  readonly #senders: Map<string, Promise<number>> = new Map();
  #factsAreEmpty: Promise<boolean> | undefined = undefined;

  constructor(service: Service) {
    this.#service = service;
    this.#now = service.now();
  }

  /** Returns the lowest watermarks of all the intake queues that can feed this base. */
  async intake({ tenant, base }: BaseId): Promise<IntakeWatermarks> {
    const { sources, sharedIntake } = this.#service.config;
    const queues = [...sources]
      .filter(([, source]) => source.tenant === tenant && (source.base ?? base) === base)
      .map(([queue]) => queue);
    if (sharedIntake !== undefined) queues.push(sharedIntake);
    const each = await Promise.all(queues.map((queue) => once(this.#intake, queue, () => this.#readIntake(queue))));
    return {
      seen: Math.min(this.#now, ...each.map(({ seen }) => seen)),
      complete: Math.min(this.#now, ...each.map(({ complete }) => complete)),
    };
  }

  /** Returns the watermark of the base's other subjects, whose waiting events may still send something to this one. */
  senders(base: BaseId): Promise<number> {
    const pk = baseProgress(base);
    return once(this.#senders, pk, async () => {
      const { config, table } = this.#service;
      const queue = config.factsQueueUrl.slice(config.factsQueueUrl.lastIndexOf("/") + 1);
      this.#factsAreEmpty ??= readDepth(this.#service, queue).then(({ all }) => all === 0);
      // Only messages delayed by more than `BEHIND_MS` are reported, so with no report no message is older than that.
      const unreported = (await this.#factsAreEmpty) ? this.#now : this.#now - BEHIND_MS;
      const reports = await readProgress(table, pk, this.#now);
      return reports.reduce((least, { oldest }) => Math.min(least, oldest), unreported);
    });
  }

  async #readIntake(queue: string): Promise<IntakeWatermarks> {
    const { table, config } = this.#service;
    const depth = await readDepth(this.#service, queue);
    if (depth.all === 0) return { seen: this.#now, complete: this.#now };
    const reports = await readProgress(table, intakeProgress(queue), this.#now);
    // Messages are waiting, and nothing is reading them.
    if (reports.length === 0) return { seen: 0, complete: 0 };
    const oldest = reports.map((report) => report.oldest).sort((a, b) => a - b);
    // Older messages may still arrive, because a standard queue keeps no order, and the messages of a dead invocation
    // stay hidden.
    const complete = Math.max(0, (oldest[0] as number) - config.serviceLimits.allowedLatenessMs);
    if (reports.some(({ behind }) => behind)) return { seen: complete, complete };
    return { seen: depth.visible === 0 ? this.#now : (oldest.at(-1) as number), complete };
  }
}

function once<Result>(known: Map<string, Result>, key: string, read: () => Result): Result {
  const result = known.get(key) ?? read();
  known.set(key, result);
  return result;
}
