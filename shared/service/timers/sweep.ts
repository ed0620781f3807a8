/** The sweep, which feeds the timers queue from the index of waiting subjects. */
import { sendMessages } from "../queue/send.ts";
import type { Service } from "../service.ts";
import { readWaiting, type Waiting } from "../store/lists.ts";
import { markWakeReplaced } from "../store/subjects/status.ts";
import { DUE_SHARDS } from "../store/table.ts";
import { LOST_AFTER_MS, MAX_DELAY_MS, wakeMessage } from "./wakes.ts";

/** The sweep runs each minute, and a schedule can be some seconds late. */
const LOOK_AHEAD_MS: number = 90_000;
const WAKES_PER_SEND: number = 80;

/**
 * Queues the wake-ups that were too far off for an SQS delay and are now near, and any that seem lost. With `recover`,
 * it assumes that the queue has lost them all. A duplicate wake-up is harmless, because it finds nothing due.
 */
export async function sweep(service: Service, { recover }: { recover: boolean }): Promise<void> {
  const horizon = recover ? Number.MAX_SAFE_INTEGER : service.now() + LOOK_AHEAD_MS;
  const shards = await Promise.allSettled(
    Array.from({ length: DUE_SHARDS }, async (_, shard) => {
      const chosen: Waiting[] = [];
      for await (const waiting of readWaiting(service.table, shard, horizon)) {
        if (needsWake(waiting, service.now(), recover)) chosen.push(waiting);
        if (chosen.length === WAKES_PER_SEND) await queueWakes(service, chosen.splice(0));
      }
      await queueWakes(service, chosen);
    }),
  );
  for (const shard of shards) if (shard.status === "rejected") throw shard.reason;
}

function needsWake({ state, due }: Waiting, now: number, recover: boolean): boolean {
  if (state === "replaced") return recover || due <= now;
  if (recover) return due <= now + MAX_DELAY_MS;
  return state === "far" || due < now - LOST_AFTER_MS;
}

/**
 * An overdue wake-up may only be waiting in a backlog, which copies would make longer. So the pause between copies
 * keeps growing.
 */
async function queueWakes({ sqs, config, table, now }: Service, chosen: Waiting[]): Promise<void> {
  const time = now();
  const isOverdue = ({ state, due }: Waiting): boolean => state === "replaced" || due < time;
  const messages = chosen.map((waiting) => {
    const due = waiting.state === "replaced" ? time : waiting.due;
    return wakeMessage({ ...waiting.id, due }, due - time);
  });
  await sendMessages(sqs, config.timersQueueUrl, messages);
  await Promise.all(
    chosen.filter(isOverdue).map(({ key, due }) => markWakeReplaced(table, key, due, time, LOST_AFTER_MS)),
  );
}
