/** Calls the web worker from the page. */
import type { Jobs, Order, Reply } from "./jobs.ts";

type Waiter = { resolve(result: unknown): void; reject(error: Error): void; timer: ReturnType<typeof setTimeout> };

const PATIENCE_MS: number = 120_000;

const waiters: Map<number, Waiter> = new Map();
let worker: Worker | undefined;
let lastId: number = 0;

export function inWorker<Job extends keyof Jobs>(
  job: Job,
  ...args: Parameters<Jobs[Job]>
): Promise<Awaited<ReturnType<Jobs[Job]>>> {
  return new Promise((resolve: Waiter["resolve"], reject: Waiter["reject"]): void => {
    const id: number = ++lastId;
    const giveUp = (): void => abandon("This took too long for a browser, and was stopped. Use the command line.");
    waiters.set(id, { resolve, reject, timer: setTimeout(giveUp, PATIENCE_MS) });
    worker ??= start();
    worker.postMessage({ id, job, args } satisfies Order);
  }) as Promise<Awaited<ReturnType<Jobs[Job]>>>;
}

function start(): Worker {
  const started: Worker = new Worker(new URL("worker.js", import.meta.url));
  started.onerror = (): void => abandon("The engine could not be loaded into this browser.");
  started.onmessage = ({ data }: MessageEvent<Reply>): void => settle(data);
  return started;
}

function settle(reply: Reply): void {
  const waiter: Waiter | undefined = waiters.get(reply.id);
  waiters.delete(reply.id);
  clearTimeout(waiter?.timer);
  if ("error" in reply) waiter?.reject(new Error(reply.error));
  else waiter?.resolve(reply.result);
}

/** The next job starts a new worker. */
function abandon(error: string): void {
  worker?.terminate();
  worker = undefined;
  for (const id of waiters.keys()) settle({ id, error });
}
