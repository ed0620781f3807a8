/**
 * Background jobs over all the subjects of a base. A job does part of the work, and queues the rest on the timers
 * queue. It reads every shard of the list, because the base may become sharded meanwhile, and a deleted base has no
 * pointer that says whether it was.
 */
import { randomUUID } from "node:crypto";
import { groupBy } from "../../core/group-by.ts";
import { FUNCTION_TIMEOUT_SECONDS } from "../config.ts";
import { discardDestinations } from "../destinations/schedule.ts";
import { factsMessage } from "../queue/enqueue.ts";
import { type TimersMessage, timersBody, type Waits } from "../queue/messages.ts";
import { type Outgoing, sendMessages } from "../queue/send.ts";
import type { Service } from "../service.ts";
import { mapConcurrently } from "../store/concurrently.ts";
import { type Listed, readList } from "../store/lists.ts";
import { deleteNoticeCounts } from "../store/notices/counts.ts";
import { deleteSharedData } from "../store/shared-data/keys.ts";
import { deleteReceived } from "../store/sources/received.ts";
import { deleteSources } from "../store/sources/sources.ts";
import { purgeHeadless, purgeSubject } from "../store/subjects/purge.ts";
import { type BaseId, baseOfPartition, type Key, partitionOfHash, subjectList } from "../store/table.ts";

type Reevaluation = Extract<TimersMessage, { type: "reevaluate" }>;

const REEVALUATED_PER_MESSAGE: number = 1000;
const PURGED_PER_PAGE: number = 200;
const PURGED_AT_ONCE: number = 10;
const INLINE_PURGE_MS: number = 5000;
/** By then no worker that had the base loaded is still running, and the index has caught up. */
const SECOND_PASS_SECONDS: number = 2 * FUNCTION_TIMEOUT_SECONDS;

/** Moves every subject to this activation, or a later one, without waiting for its next event. */
export async function reevaluateSubjects(
  service: Service,
  { tenant, base, generation, activation }: BaseId & { activation: number },
): Promise<void> {
  await queueJob(service, { type: "reevaluate", tenant, base, generation, activation });
}

export async function continueReevaluation(service: Service, job: Reevaluation, waits?: Waits): Promise<void> {
  const { generation, activation, after }: Reevaluation = job;
  const page: Listed[] = await readList(service.table, subjectList(job, "live"), {
    after,
    limit: REEVALUATED_PER_MESSAGE,
    sharded: true,
  });
  const messages: Outgoing[] = page.map(
    ({ name }: Listed): Outgoing =>
      factsMessage({ ...job, subject: name }, randomUUID(), {
        generation,
        activation,
        command: { type: "reevaluate", waits },
      }),
  );
  await sendMessages(service.sqs, service.config.factsQueueUrl, messages);
  if (page.length === REEVALUATED_PER_MESSAGE) await queueJob(service, { ...job, after: page.at(-1)?.name });
}

/** Deletes all that a base's subjects have stored. Call it once the base's pointer is gone. */
export async function purgeSubjects(service: Service, { tenant, base, generation }: BaseId): Promise<void> {
  await queueSecondPurge(service, { tenant, base, generation });
  await continuePurge(service, { tenant, base, generation }, INLINE_PURGE_MS);
}

export function queueSecondPurge(service: Service, { tenant, base, generation }: BaseId): Promise<void> {
  return queueJob(service, { type: "purge", tenant, base, generation }, SECOND_PASS_SECONDS);
}

export async function continuePurge(service: Service, id: BaseId, forMs: number): Promise<void> {
  const until: number = performance.now() + forMs;
  await deleteSources(service.table, id);
  await deleteNoticeCounts(service.table, id);
  await deleteSharedData(service.table, id);
  await discardDestinations(service, id);
  for (const kind of ["live", "gone"] as const) {
    let page: Listed[] = [];
    do {
      page = await readList(service.table, subjectList(id, kind), {
        after: page.at(-1)?.name,
        limit: PURGED_PER_PAGE,
        sharded: true,
      });
      await queueLogPurge(service, page);
      for (let start = 0; start < page.length; start += PURGED_AT_ONCE) {
        const some: Listed[] = page.slice(start, start + PURGED_AT_ONCE);
        await Promise.all(some.map((listed: Listed): Promise<void> => purgeSubject(service.table, id, listed)));
        if (performance.now() > until) return queueJob(service, { ...id, type: "purge" });
      }
    } while (page.length === PURGED_PER_PAGE);
  }
  if (!(await deleteReceived(service.table, id, until))) await queueJob(service, { ...id, type: "purge" });
}

export async function purgeLogs(
  { table }: Service,
  job: Extract<TimersMessage, { type: "purge-logs" }>,
): Promise<void> {
  await mapConcurrently(job.partitions, PURGED_AT_ONCE, (hash) => purgeHeadless(table, partitionOfHash(job, hash)));
}

/**
 * Call it before these head items are deleted. A worker with a cached subject may yet write to its log, and the second
 * pass finds subjects only by their heads.
 */
export async function queueLogPurge(service: Service, heads: Key[]): Promise<void> {
  const cut = (pk: string): number => pk.lastIndexOf("#");
  for (const [prefix, ofBase] of groupBy(heads, ({ pk }) => pk.slice(0, cut(pk)))) {
    while (ofBase.length > 0) {
      const partitions = ofBase.splice(0, PURGED_PER_PAGE).map(({ pk }) => pk.slice(cut(pk) + 1));
      await queueJob(service, { ...baseOfPartition(prefix), type: "purge-logs", partitions }, SECOND_PASS_SECONDS);
    }
  }
}

export async function queueJob({ sqs, config }: Service, job: TimersMessage, delaySeconds: number = 0): Promise<void> {
  await sendMessages(sqs, config.timersQueueUrl, [{ body: timersBody(job), delaySeconds }]);
}
