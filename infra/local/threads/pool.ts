/** Assigns worker threads to tenants. While a thread works for one tenant, it gets no work from another. */
import type { FunctionName } from "./protocol.ts";
import { Interrupted, Thread, type ThreadOptions } from "./thread.ts";

/** A `shared` claim joins the thread that is already running this function for this tenant, if there is one. */
export type Claim = { name: FunctionName; tenant: string; shared: boolean };

/**
 * `claim` is the latest claim. It is kept after its last user has finished, because the thread's caches hold that
 * tenant's data.
 */
type Slot = { thread: Thread; claim?: Claim; users: number; freedAt: number };

type Waiter = { claim: Claim; resolve: (slot: Slot) => void; reject: (error: Error) => void };

/**
 * The limit is for each function separately, so requests that wait for their events never occupy the threads that those
 * events need.
 */
export const MAX_THREADS: number = 8;
/** An event over HTTP needs two: one for the request, and one for the rules. */
const SPARE_THREADS: number = 2;
const IDLE_MS: number = 5 * 60_000;

export class ThreadPool {
  readonly #options: ThreadOptions;
  readonly #slots: Set<Slot> = new Set();
  readonly #reaper: NodeJS.Timeout = setInterval(() => this.#stopIdle(), IDLE_MS / 5);
  #waiters: Waiter[] = [];
  #stopped: boolean = false;

  constructor(options: ThreadOptions) {
    this.#options = options;
    for (let count = 0; count < SPARE_THREADS; count++) this.#start();
  }

  /** Runs `work` once there is a thread for it. Each function's claims are served in the order that they came. */
  async use<Result>(claim: Claim, work: (thread: Thread) => Promise<Result>): Promise<Result> {
    const slot = await new Promise<Slot>((resolve, reject) => {
      this.#waiters.push({ claim, resolve, reject });
      this.#assign();
    });
    try {
      return await work(slot.thread);
    } finally {
      slot.users--;
      slot.freedAt = performance.now();
      this.#assign();
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#reaper);
    this.#assign();
    await Promise.all([...this.#slots].map(({ thread }) => thread.close()));
  }

  #assign(): void {
    if (this.#stopped) {
      this.#refuseWaiters(new Interrupted("the service is stopping"));
      return;
    }
    for (const slot of this.#slots) if (slot.thread.state === "ending" && slot.users === 0) this.#slots.delete(slot);
    // At the limit, later claims may not even join a shared thread. Otherwise busy tenants would keep their threads
    // forever.
    const full = new Set<FunctionName>();
    this.#waiters = this.#waiters.filter(({ claim, resolve }) => {
      if (full.has(claim.name)) return true;
      const joined = this.#threadToJoin(claim);
      if (joined === undefined && this.#busy(claim.name) >= MAX_THREADS) full.add(claim.name);
      const slot = full.has(claim.name) ? undefined : (joined ?? this.#warmest(claim));
      if (slot === undefined) return true;
      slot.claim = claim;
      slot.users++;
      resolve(slot);
      return false;
    });
    // Threads start one at a time, because in a burst of quick work an existing thread is free long before a new one is
    // ready.
    const isStarting = [...this.#slots].some(({ thread }) => thread.state === "starting");
    if (!isStarting && this.#idle().length < SPARE_THREADS) this.#start();
  }

  /** How many threads are running this function. */
  #busy(name: FunctionName): number {
    return [...this.#slots].filter(({ users, claim }) => users > 0 && claim?.name === name).length;
  }

  #threadToJoin({ name, tenant, shared }: Claim): Slot | undefined {
    if (!shared) return undefined;
    return [...this.#slots].find(
      ({ thread, users, claim }) =>
        thread.state === "ready" && users > 0 && claim?.name === name && claim.tenant === tenant,
    );
  }

  /** The idle thread that is likeliest to have the tenant's rule bases and subjects in memory. */
  #warmest({ name, tenant }: Claim): Slot | undefined {
    const idle = this.#idle();
    return (
      idle.find(({ claim }) => claim?.name === name && claim.tenant === tenant) ??
      idle.find(({ claim }) => claim?.name === name) ??
      idle.at(-1)
    );
  }

  /** The one that was used last comes first. */
  #idle(): Slot[] {
    return [...this.#slots]
      .filter(({ thread, users }) => thread.state === "ready" && users === 0)
      .sort((a, b) => b.freedAt - a.freedAt);
  }

  #start(): void {
    const thread = new Thread(this.#options, (startFailure) => {
      if (startFailure === undefined) return this.#assign();
      // The next claim tries again. Retrying at once could loop forever.
      this.#options.log(`a function failed to start: ${startFailure.message}`);
      this.#refuseWaiters(startFailure);
    });
    this.#slots.add({ thread, users: 0, freedAt: 0 });
  }

  #refuseWaiters(error: Error): void {
    for (const { reject } of this.#waiters.splice(0)) reject(error);
  }

  /** Stops long-idle threads, but keeps twice the number of spares, for occasional work. */
  #stopIdle(): void {
    for (const { thread, freedAt } of this.#idle().slice(2 * SPARE_THREADS)) {
      if (performance.now() - freedAt > IDLE_MS) void thread.stop();
    }
  }
}
