/** The functions behind the queues and the schedule, wired as the construct wires them on AWS. */
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { createHandler as createDeliver } from "../../functions/deliver/handler.ts";
import { createHandler as createIntake } from "../../functions/intake/handler.ts";
import { createHandler as createTimers } from "../../functions/timers/handler.ts";
import { atMost } from "../../shared/service/batches/at-most.ts";
import type { Config } from "../../shared/service/config.ts";
import type { ServiceOptions } from "../../shared/service/service.ts";
import type { Emulators } from "./emulators.ts";
import { type EventSource, pollQueue, type QueueHandler, type QueueSource, type Scaling } from "./event-source.ts";
import { deleteExpired } from "./expiry.ts";
import { createContext, type Log } from "./lambda.ts";
import { ensureQueue, queueArn } from "./resources.ts";
import { FactsSource } from "./threads/facts-source.ts";
import type { ThreadPool } from "./threads/pool.ts";

export type Workers = {
  emulators: Emulators;
  config: Config;
  pool: ThreadPool;
  optionsFor: (name: string) => ServiceOptions;
  log: Log;
};

const SWEEP_MS: number = 60_000;
const EXPIRY_MS: number = 3_600_000;
/** An invocation that is cut short is run again at the next start. */
const STOP_PATIENCE_MS: number = 3000;
/** These invocations mostly wait for receivers, and a receiver that hangs must not hold up the next batch. */
const DELIVER_SCALING: Scaling = { containers: 256, afterMs: 0 };

/** Gives the function that stops them. */
export async function startWorkers({
  emulators,
  config,
  pool,
  optionsFor,
  log,
}: Workers): Promise<() => Promise<void>> {
  const { sqs, table, undeliveredQueueUrl }: Emulators = emulators;
  const sources: EventSource[] = [];
  const sourceOf = async (queueUrl: string, functionName: string): Promise<QueueSource> => ({
    sqs,
    queueUrl,
    queueArn: await queueArn(sqs, queueUrl),
    functionName,
    log,
  });
  // These functions only pass messages on, so they stay on the main thread.
  const feed = async (
    queueUrl: string,
    name: string,
    create: (options: ServiceOptions) => QueueHandler,
  ): Promise<void> => {
    const createHandler = (): QueueHandler => create(optionsFor(name));
    sources.push({ ...(await sourceOf(queueUrl, name)), createHandler });
  };
  await feed(emulators.timersQueueUrl, "timers", createTimers);
  await feed(emulators.intakeQueueUrl, "intake", createIntake);
  for (const name of config.sources.keys()) {
    await feed(await ensureQueue(sqs, name, undeliveredQueueUrl), "intake", createIntake);
  }
  for (const url of config.tenantOutputs.values()) await ensureQueue(sqs, url.slice(url.lastIndexOf("/") + 1));
  // It keeps nothing between invocations, so one handler serves them all, and they share its connections.
  const deliver = createDeliver(optionsFor("deliver"));
  const deliveries = await sourceOf(emulators.deliveriesQueueUrl, "deliver");
  sources.push({ ...deliveries, createHandler: () => deliver, scaling: DELIVER_SCALING });
  const facts = await sourceOf(emulators.factsQueueUrl, "infer");

  const stopping: AbortController = new AbortController();
  // Every running poll listens to this signal, and by default Node warns of a leak above ten listeners.
  setMaxListeners(0, stopping.signal);
  const repeat = async (name: string, ms: number, job: (first: boolean) => Promise<unknown>): Promise<void> => {
    for (let first: boolean = true; !stopping.signal.aborted; first = false) {
      await job(first).catch((error: unknown): void => log(`${name} failed, and will run again: ${error}`));
      await sleep(ms, undefined, { signal: stopping.signal }).catch((): void => {});
    }
  };
  const timers: ReturnType<typeof createTimers> = createTimers(optionsFor("timers"));
  const running: Promise<void>[] = [
    new FactsSource(facts, pool, stopping.signal).run(),
    ...sources.map((source: EventSource): Promise<void> => pollQueue(source, stopping.signal)),
    // The first sweep also recovers wake-ups that a queue of the user's has lost.
    repeat("the timer sweep", SWEEP_MS, (recover: boolean) => timers({ recover }, createContext("timers"))),
    repeat("expiry", EXPIRY_MS, (): Promise<void> => deleteExpired(table, Date.now(), stopping.signal)),
  ];
  return (): Promise<void> => {
    stopping.abort();
    return atMost(STOP_PATIENCE_MS, Promise.all(running));
  };
}
