/**
 * Stores a change of shared data. New runs and the archived manifest are written first, and nothing reads them until
 * one conditional write of the pointer makes the change current.
 */
import { cached } from "../../core/cached.ts";
import { outOfTime } from "../api/problems.ts";
import { describeFault, type Service } from "../service.ts";
import { archiveActivation } from "../store/activations.ts";
import { type ActivePointer, movePointer, type PointerMove } from "../store/pointers.ts";
import { EXPIRY_DELAY_MS, keptUntil, WRITE_WINDOW_MS } from "../store/shared-data/expiry.ts";
import {
  archiveManifest,
  type Manifest,
  NO_DATA,
  type Run,
  type StoredTable,
  tableNamed,
} from "../store/shared-data/manifest.ts";
import { runsToMerge } from "../store/shared-data/merge.ts";
import type { DataStore, NewRun, RunBuilder } from "../store/shared-data/runs.ts";
import { type BaseId, digest } from "../store/table.ts";
import { queueJob } from "../timers/jobs.ts";
import { MERGE_LEASE_MS, mergeRuns, newStamp } from "./compact.ts";
import type { Plan } from "./plan.ts";

export type WriteOptions = {
  /** The time left until the request times out. */
  remainingMs?: () => number;
  /** The same for a request that is sent again. */
  requestKey?: string;
};

export const CONFLICTS_TRIED: number = 100;
const REQUESTS_KEPT: number = 64;
const COMMIT_MS: number = 1000;
const MERGE_RESERVE_MS: number = 8000;

/** The writes of one request, which may need several attempts. */
export class DataWrite {
  readonly store: DataStore;
  readonly #service: Service;
  readonly #remainingMs: () => number;
  readonly #request: string;
  readonly #written: Map<RunBuilder, Promise<NewRun>> = new Map();
  #startedAt: number | undefined = undefined;
  #merges: [StoredTable, Run[]][] = [];

  constructor(service: Service, { tenant, base, generation }: BaseId, { remainingMs, requestKey }: WriteOptions) {
    this.store = { table: service.table, base: { tenant, base, generation } };
    this.#service = service;
    this.#remainingMs = remainingMs ?? (() => Number.POSITIVE_INFINITY);
    this.#request = digest(requestKey ?? newStamp(), 8);
  }

  /** Whether this request has taken effect already, by a write whose reply was lost. */
  isIn({ manifest }: ActivePointer): boolean {
    return manifest?.requests.includes(this.#request) ?? false;
  }

  /** Gives `undefined` if the pointer is no longer as `move` expects. */
  async commit(plan: Plan, move: Omit<PointerMove, "now" | "data">): Promise<ActivePointer | undefined> {
    const { table, config, now } = this.#service;
    const { seen } = move;
    const data = await this.#writeRuns(plan, seen ?? NO_DATA);
    if (seen !== undefined) await archiveManifest(table, this.store.base, seen, keptUntil(now(), config.eventDays));
    await archiveActivation(table, this.store.base, now(), config.eventDays);
    // Lambda freezes a request that has timed out. If it resumed later, its runs could have been given an expiry.
    if (!this.#hasTime(COMMIT_MS)) throw outOfTime();
    return movePointer(table, this.store.base, { ...move, data, now: now() });
  }

  /** Call it once the change is current. If a merge fails, the change stands, and a later one merges the runs. */
  async compact(): Promise<void> {
    const { now, logger } = this.#service;
    const compaction = { store: this.store, now, hasTime: () => this.#hasTime(MERGE_RESERVE_MS) };
    try {
      for (const [stored, runs] of this.#merges.splice(0)) await mergeRuns(compaction, stored, runs);
    } catch (error) {
      logger.warn("A table was not compacted", { ...this.store.base, fault: describeFault(error) });
    }
  }

  #hasTime(reserveMs: number): boolean {
    const now = this.#service.now();
    return Math.min(this.#remainingMs(), (this.#startedAt ?? now) + WRITE_WINDOW_MS - now) >= reserveMs;
  }

  async #writeRuns({ parameters, kept, drafts }: Plan, seen: Manifest): Promise<Manifest> {
    const { now } = this.#service;
    if (this.#startedAt === undefined && (drafts.size > 0 || kept.length < seen.tables.length)) {
      this.#startedAt = now();
      await queueJob(this.#service, { type: "expire-data", ...this.store.base }, EXPIRY_DELAY_MS / 1000);
    }
    const revision = seen.revision + 1;
    const tables = [...kept];
    this.#merges = [];
    for (const [name, { run: builder, counts, ...described }] of drafts) {
      const run = { ...(await cached(this.#written, builder, () => builder.write(this.store, now()))), revision };
      const { runs = [], merging } = (counts && tableNamed(seen, name)) ?? {};
      tables.push(this.#claimMerge({ name, ...described, runs: [...runs, run], merging }));
    }
    const requests = [...seen.requests, this.#request].slice(-REQUESTS_KEPT);
    return { revision, stamp: newStamp(), parameters, tables, requests };
  }

  #claimMerge(stored: StoredTable): StoredTable {
    const now = this.#service.now();
    const runs = runsToMerge(stored, now);
    const last = runs.at(-1);
    if (last === undefined) return stored;
    this.#merges.push([stored, runs]);
    const isClaimed = (stored.merging?.until ?? 0) > now;
    return isClaimed ? stored : { ...stored, merging: { through: last.id, until: now + MERGE_LEASE_MS } };
  }
}
