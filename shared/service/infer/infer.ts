/** Processes a batch from the facts queue. Each message group is processed in order, and groups run concurrently. */

import type { SQSRecord } from "aws-lambda";
import { groupBy } from "../../core/group-by.ts";
import { reportBacklog, slowWorkReporter } from "../batches/backlog.ts";
import { type Delivery, readDelivery, type Unreadable } from "../batches/delivery.ts";
import { refuse, refuseBaseless } from "../batches/refusals.ts";
import { acknowledge, backOffSeconds, type Retry, receiveCount } from "../batches/retries.ts";
import { countTry, giveUp, isSuspect } from "../batches/tries.ts";
import { MAX_RECEIVE_COUNT } from "../config.ts";
import type { Envelope } from "../queue/messages.ts";
import { describeFault } from "../service.ts";
import type { ActiveBase } from "../store/bases.ts";
import { joinKey } from "../store/table.ts";
import { deliver, type Worker } from "./deliver.ts";
import { OutOfTime } from "./outbox/flush.ts";
import { Scheduler, type Turn } from "./scheduler.ts";

type Entry = Delivery | Unreadable;

/** Returns the records that must be retried. */
export async function inferBatch(worker: Worker, records: SQSRecord[], remaining: () => number): Promise<Retry[]> {
  const finished: SQSRecord[] = [];
  const entries = records.map((record) => readDelivery(record, worker.config.serviceLimits, worker.now()));
  const unfinished = new Set(intoLanes(entries));
  const scheduler = new Scheduler(remaining, worker.slowTenants, {
    beforeSlowLane: () => acknowledge(worker, finished.splice(0)),
    betweenEvents: slowWorkReporter(worker, unfinished),
  });
  const lanes = [...unfinished].map((lane) =>
    scheduler.run(tenantOf(lane[0] as Entry) ?? "", async (turn) => {
      const retries = await runLane(worker, lane, turn);
      unfinished.delete(lane);
      if (retries.length === 0) finished.push(...lane.map(({ record }) => record));
      return retries;
    }),
  );
  const retries = (await Promise.all(lanes)).flat();
  await worker.notices.flush();
  return retries;
}

/**
 * A lane is a list of messages that are processed in order. Each message group has one, but groups for the same subject
 * share a lane, so that they also share a write.
 */
function intoLanes(entries: Entry[]): Entry[][] {
  const groupOf = ({ record }: Entry): string => joinKey("group", record.attributes?.MessageGroupId ?? "");
  const laneOfGroup: Map<string, string> = new Map();
  for (const entry of entries) {
    const [group, subject]: [string, string | undefined] = [groupOf(entry), subjectOf(entry)];
    laneOfGroup.set(group, subject !== undefined && (laneOfGroup.get(group) ?? subject) === subject ? subject : group);
  }
  return [...groupBy(entries, (entry: Entry): string | undefined => laneOfGroup.get(groupOf(entry))).values()];
}

function tenantOf(entry: Entry): string | undefined {
  return "error" in entry ? entry.address.tenant : entry.envelope.tenant;
}

function subjectOf(entry: Entry): string | undefined {
  if ("error" in entry) return undefined;
  return joinKey("subject", entry.envelope.tenant, entry.envelope.base, entry.envelope.subject);
}

/** If a message is not finished, the rest of its lane is retried too, so that no later message overtakes it. */
async function runLane(worker: Worker, lane: Entry[], turn: Turn): Promise<Retry[]> {
  let done = 0;
  let acknowledged = 0;
  let tries = 1;
  try {
    while (done < lane.length) {
      const first = lane[done] as Entry;
      tries = receiveCount(first.record);
      if (!isSuspect(first.record)) {
        done += await takeNext(worker, lane.slice(done), turn);
        continue;
      }
      // This message may be crashing the invocation. It runs alone, after the finished messages are deleted, so that a
      // crash counts against no other message. The attempt is counted before the base is loaded, because loading may be
      // what crashes.
      await turn.goAlone();
      await acknowledge(
        worker,
        lane.slice(acknowledged, done).map(({ record }) => record),
      );
      acknowledged = done;
      if (!(await turn.mayWork())) throw new OutOfTime();
      const counted = await countTry(worker, first.record);
      tries = counted ?? tries;
      if (counted !== undefined && counted > MAX_RECEIVE_COUNT) await giveUp(worker, first);
      else await takeNext(worker, [first], turn).catch((error) => refundIfOutOfTime(worker, first, counted, error));
      done++;
    }
    return [];
  } catch (error) {
    const failed = lane[done] as Entry;
    const afterSeconds = error instanceof OutOfTime ? 1 : backOffSeconds(tries);
    worker.logger.warn("A message will be tried again", {
      tenant: tenantOf(failed),
      messageId: failed.record.messageId,
      fault: describeFault(error),
    });
    await reportBacklog(worker, [failed], afterSeconds * 1000);
    return lane.slice(done).map(({ record }) => ({ record, afterSeconds }));
  }
}

async function refundIfOutOfTime(
  worker: Worker,
  { record }: Entry,
  counted: number | undefined,
  error: unknown,
): Promise<never> {
  if (error instanceof OutOfTime && counted !== undefined) await countTry(worker, record, -1);
  throw error;
}

/** Processes the first entry, and as many after it as can share its commit. Returns how many are done, at least one. */
async function takeNext(worker: Worker, entries: Entry[], turn: Turn): Promise<number> {
  const first: Entry = entries[0] as Entry;
  if ("error" in first) {
    await refuse(worker, first);
    return 1;
  }
  const { tenant, base, subject }: Envelope = first.envelope;
  let run: Delivery[] = leading(
    entries,
    (entry: Entry): boolean => subjectOf(entry) === subjectOf(first),
  ) as Delivery[];
  await reportBacklog(worker, run);
  // A redrive often follows straight after the publish that fixes its cause, so it bypasses the cache of the active
  // version.
  const atLeast: number = Math.max(
    ...run.map(({ envelope }: Delivery): number => (envelope.redriven ? Infinity : (envelope.activation ?? 0))),
  );
  let active: ActiveBase | undefined = await worker.bases.active({ tenant, base }, atLeast);
  const isMeant = ({ envelope }: Delivery): boolean =>
    (envelope.generation ?? active?.generation) === active?.generation;
  for (let fresh: boolean = false; ; fresh = true) {
    if (active === undefined || (fresh && !isMeant(first))) {
      await refuseBaseless(worker, first);
      return 1;
    }
    if (isMeant(first)) {
      run = leading(run, isMeant);
      const done: number | "old base" = await deliver(
        worker,
        { tenant, base, subject, generation: active.generation },
        active,
        run,
        turn,
      );
      if (done === 0) throw new OutOfTime();
      if (done !== "old base") return done;
      if (fresh) throw new Error("the subject is under a later activation than its base's");
    }
    active = await worker.bases.current({ tenant, base });
  }
}

function leading<Item>(items: Item[], passes: (item: Item) => boolean): Item[] {
  const end: number = items.findIndex((item: Item): boolean => !passes(item));
  return end < 0 ? items : items.slice(0, end);
}
