/**
 * Counts one container's notices, in a metric and in the table. The first few for each base and code are written at
 * once. While more keep coming, the pause between writes doubles, up to a minute. So a single notice shows at once, a
 * short burst shows soon after it ends, and a fleet in which every event has a notice costs one write a minute.
 */
import { LRUCache } from "lru-cache";
import { maxEntries } from "../../core/cached.ts";
import { formatTime } from "../../core/time.ts";
import type { Change } from "../../engine/types.ts";
import { type NoticeTotal, noticesOf } from "../../simulate/notice-totals.ts";
import { count, describeFault, type Service } from "../service.ts";
import { addNoticeCount, NOTICE_LIFE_MS } from "../store/notices/counts.ts";
import { type BaseId, joinKey, type SubjectId } from "../store/table.ts";

type Unwritten = { base: BaseId; total: NoticeTotal; failures: number };

/** How many writes a base and code has had since it was last quiet, and when the last of them was. */
type Writes = { count: number; at: number };

const WRITES_AT_ONCE: number = 3;
const FIRST_PAUSE_MS: number = 500;
const LONGEST_PAUSE_MS: number = 60_000;
/** After this long with no write, the notices for a base and code are written at once again. */
const QUIET_MS: number = 10 * 60_000;
/** After this many failures in a row, the timer stops retrying, and only the next invocation does. */
const TIMED_RETRIES: number = 3;
const WRITES_PER_FLUSH: number = 25;
const MAX_REMEMBERED: number = 10_000;

export class NoticeCounter {
  readonly #service: Service;
  readonly #unwritten: Map<string, Unwritten> = new Map();
  readonly #writes: LRUCache<string, Writes> = new LRUCache(maxEntries(MAX_REMEMBERED));
  #uncounted: number = 0;
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(service: Service) {
    this.#service = service;
  }

  /** Call it once the change is committed, so that an attempt that is made again does not count twice. */
  add({ tenant, base, generation }: SubjectId, change: Change): void {
    if (change.notices === undefined) return;
    for (const total of noticesOf(change, { at: formatTime(this.#service.now()) })) {
      const key = joinKey(tenant, base, generation, total.code);
      const earlier = this.#unwritten.get(key);
      total.count += earlier?.total.count ?? 0;
      this.#unwritten.set(key, { base: { tenant, base, generation }, total, failures: earlier?.failures ?? 0 });
      this.#uncounted++;
    }
  }

  /** Writes the counts that are due, and sets a timer for the rest. It never throws: a failed write is kept for later. */
  async flush(): Promise<void> {
    count(this.#service, "Notices", this.#uncounted);
    this.#uncounted = 0;
    const now = this.#service.now();
    const due = [...this.#unwritten].filter(([key]) => this.#dueAt(key) <= now).slice(0, WRITES_PER_FLUSH);
    await Promise.all(due.map(([key, unwritten]) => this.#write(key, unwritten, now)));
    this.#setTimer();
  }

  /** Writes every count that waits, for a container that is about to stop. */
  async close(): Promise<void> {
    const now = this.#service.now();
    await Promise.all([...this.#unwritten].map(([key, unwritten]) => this.#write(key, unwritten, now)));
  }

  #dueAt(key: string): number {
    const writes = this.#writes.get(key);
    if (writes === undefined || writes.count < WRITES_AT_ONCE) return Number.NEGATIVE_INFINITY;
    return writes.at + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (writes.count - WRITES_AT_ONCE));
  }

  async #write(key: string, { base, total, failures }: Unwritten, now: number): Promise<void> {
    this.#unwritten.delete(key);
    if (now - Date.parse(total.last.at) >= NOTICE_LIFE_MS) return;
    const earlier = this.#writes.get(key);
    this.#writes.set(key, { count: earlier && now - earlier.at < QUIET_MS ? earlier.count + 1 : 1, at: now });
    try {
      await addNoticeCount(this.#service.table, base, total);
    } catch (error) {
      const newer = this.#unwritten.get(key)?.total;
      const kept = newer === undefined ? total : { ...newer, count: newer.count + total.count };
      this.#unwritten.set(key, { base, total: kept, failures: failures + 1 });
      const about = { tenant: base.tenant, base: base.base, fault: describeFault(error) };
      this.#service.logger.warn("A count of notices will be written later", about);
    }
  }

  /**
   * Lambda runs no timers between invocations. On Lambda, the remaining counts are written when the container is next
   * used.
   */
  #setTimer(): void {
    clearTimeout(this.#timer);
    let next = Number.POSITIVE_INFINITY;
    for (const [key, { failures }] of this.#unwritten) {
      if (failures < TIMED_RETRIES) next = Math.min(next, this.#dueAt(key));
    }
    if (next === Number.POSITIVE_INFINITY) return;
    const pause = Math.min(LONGEST_PAUSE_MS, Math.max(FIRST_PAUSE_MS, next - this.#service.now()));
    this.#timer = setTimeout(() => void this.flush(), pause).unref();
  }
}
