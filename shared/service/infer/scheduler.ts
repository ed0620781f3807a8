/**
 * Shares one invocation's time between the lanes of a batch, so that one tenant's slow rules do not delay other
 * tenants.
 */
import { LRUCache } from "lru-cache";
import { maxEntries } from "../../core/cached.ts";

/** Once a tenant has computed for this long, its lanes wait until the quick lanes are done. */
const QUICK_MS: number = 250;
/** Enough for the slowest event that the default limits allow, and then a commit. */
const WORK_RESERVE_MS: number = 20_000;
const SEND_RESERVE_MS: number = 5_000;

const SLOW_FOR_MS: number = 5 * 60_000;
const MAX_SLOW_TENANTS: number = 1000;

/**
 * The tenants that were slow in a container's recent batches. A running event cannot be interrupted, so these tenants
 * never go first.
 */
export class SlowTenants {
  readonly #since: LRUCache<string, number> = new LRUCache(maxEntries(MAX_SLOW_TENANTS));
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  has(tenant: string): boolean {
    return this.#now() - (this.#since.get(tenant) ?? -Infinity) < SLOW_FOR_MS;
  }

  add(tenant: string): void {
    this.#since.set(tenant, this.#now());
  }
}

export type Turn = {
  /** Runs a computation, and charges its time to the tenant. */
  timed: <Result>(work: () => Result) => Result;
  /** Whether to start on another event. It may first wait for other lanes. */
  mayWork: () => Promise<boolean>;
  maySend: () => boolean;
  /** Waits until no other lane is at work. */
  goAlone: () => Promise<void>;
};

export type SchedulerHooks = { beforeSlowLane: () => Promise<void>; betweenEvents: () => Promise<void> | undefined };

export class Scheduler {
  readonly #remaining: () => number;
  readonly #slowTenants: SlowTenants;
  readonly #hooks: SchedulerHooks;
  readonly #workReserve: number;
  readonly #sendReserve: number;
  readonly #spent: Map<string, number> = new Map();
  #quick: number = 0;
  #busy: boolean = false;
  readonly #waiting: (() => void)[] = [];

  constructor(remaining: () => number, slowTenants: SlowTenants, hooks: SchedulerHooks) {
    this.#slowTenants = slowTenants;
    this.#hooks = hooks;
    this.#remaining = remaining;
    this.#workReserve = Math.min(WORK_RESERVE_MS, remaining() / 3);
    this.#sendReserve = Math.min(SEND_RESERVE_MS, remaining() / 10);
  }

  async run<Result>(tenant: string, lane: (turn: Turn) => Promise<Result>): Promise<Result> {
    const spent = (): number => this.#spent.get(tenant) ?? 0;
    let slow: boolean = false;
    let stopAt: number = this.#workReserve;
    const goAlone = async (): Promise<void> => {
      if (slow) return;
      slow = true;
      stopAt = await this.#stepAside();
    };
    this.#quick++;
    try {
      return await lane({
        timed: <Value>(work: () => Value): Value => {
          const start: number = performance.now();
          try {
            return work();
          } finally {
            this.#spent.set(tenant, spent() + performance.now() - start);
            if (spent() > QUICK_MS) this.#slowTenants.add(tenant);
          }
        },
        mayWork: async (): Promise<boolean> => {
          if (!slow && this.#slowTenants.has(tenant)) await goAlone();
          await this.#hooks.betweenEvents();
          return this.#remaining() > stopAt;
        },
        maySend: (): boolean => this.#remaining() > this.#sendReserve,
        goAlone,
      });
    } finally {
      if (slow) this.#busy = false;
      else this.#quick--;
      this.#admitNext();
    }
  }

  /**
   * Slow lanes run one at a time, each with an equal share of the time left. Returns the remaining time at which to
   * stop.
   */
  async #stepAside(): Promise<number> {
    await new Promise<void>((resolve: () => void): void => {
      this.#waiting.push(resolve);
      this.#quick--;
      this.#admitNext();
    });
    await this.#hooks.beforeSlowLane();
    const spare: number = Math.max(0, this.#remaining() - this.#workReserve);
    return this.#workReserve + (spare * this.#waiting.length) / (this.#waiting.length + 1);
  }

  #admitNext(): void {
    if (this.#quick > 0 || this.#busy || this.#waiting.length === 0) return;
    this.#busy = true;
    this.#waiting.shift()?.();
  }
}
