/** One container's cache of subjects. An entry may be stale, and only the table can show whether it is. */
import { LRUCache } from "lru-cache";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Subject } from "../../engine/subject.ts";
import { jsonLength } from "../store/encoding/size.ts";
import { bytesOf } from "../store/subjects/heads.ts";
import type { Stored } from "../store/subjects/load.ts";
import { EMPTY_SLOT_MS, slotBytes } from "../store/subjects/log.ts";

export type Warm = {
  stored: Stored;
  /**
   * The rule base is a weak key, so that a cached subject cannot keep a base in memory after the cache of bases has
   * evicted it.
   */
  subjects: WeakMap<RuleBase, Subject>;
  /** When it was known to be the latest. */
  checkedAt: number;
};

/** Roughly how much more memory a saved subject takes than its JSON. */
const SAVED_FACTOR: number = 2;
const ENTRY_BYTES: number = 1024;
/**
 * A failed conditional write costs as much as five reads or more. Above this share of stale entries, reading first is
 * cheaper.
 */
const STALE_SHARE: number = 0.2;
/** That share is an exponential moving average, and this is the weight of the latest observation. */
const SMOOTHING: number = 1 / 16;

export class WarmSubjects {
  readonly #entries: LRUCache<string, Warm>;
  #staleShare: number = 0;

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({ maxSize: maxBytes });
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  /** Lambda gives a message group to any container, so with many containers most entries are out of date. */
  get isOftenStale(): boolean {
    return this.#staleShare > STALE_SHARE;
  }

  /** Notes whether an entry turned out to be out of date. */
  learn(stale: boolean): void {
    this.#staleShare += SMOOTHING * (Number(stale) - this.#staleShare);
  }

  /** Removes the entry from the cache, so that changes that are never committed cannot be found there later. */
  take(pk: string, now: number): Warm | undefined {
    const warm = this.#entries.get(pk);
    this.#entries.delete(pk);
    return warm !== undefined && now - warm.checkedAt < EMPTY_SLOT_MS / 2 ? warm : undefined;
  }

  keep(stored: Stored, rules: RuleBase, subject: Subject | undefined, checkedAt: number): void {
    const { head, log, metadata, savedBytes } = stored;
    for (const parts of [head, ...log]) ownBytes(parts);
    const packed = log.reduce((sum, slot) => sum + slotBytes(slot), bytesOf(head));
    const unpacked = SAVED_FACTOR * (savedBytes + jsonLength(metadata));
    const size = ENTRY_BYTES + packed + unpacked + (subject?.approximateBytes ?? 0);
    const subjects = new WeakMap(subject && [[rules, subject]]);
    this.#entries.set(stored.pk, { stored, subjects, checkedAt }, { size: Math.ceil(size) });
  }
}

/** zlib and the SDK return views of larger buffers, which the cache would retain without counting them. */
function ownBytes(parts: Record<string, unknown>): void {
  for (const name in parts) {
    const bytes = parts[name];
    if (bytes instanceof Uint8Array && bytes.buffer.byteLength > bytes.length) parts[name] = new Uint8Array(bytes);
  }
}
