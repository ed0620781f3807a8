/** One container's cache of subjects. An entry may be stale, and only the table can show whether it is. */
import { LRUCache } from "lru-cache";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Subject } from "../../engine/subject.ts";
import type { HeadItem } from "../store/subjects/heads.ts";

/**
 * The rule base is a weak key, so that a cached subject cannot keep a base in memory after the cache of bases has
 * evicted it.
 */
export type Warm = { head: HeadItem; subjects: WeakMap<RuleBase, Loaded> };

/**
 * `savedBytes` is the length of the subject's saved JSON. It accounts for strings, which the engine's size estimate
 * leaves out.
 */
export type Loaded = { subject: Subject | undefined; savedBytes: number };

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
  take(pk: string): Warm | undefined {
    const warm: Warm | undefined = this.#entries.get(pk);
    this.#entries.delete(pk);
    return warm;
  }

  keep(pk: string, head: HeadItem, rules: RuleBase, { subject, savedBytes }: Loaded): void {
    // These are copied, because zlib and the SDK return views of larger buffers, which the cache would retain without
    // counting them.
    const ledger: Uint8Array = new Uint8Array(head.ledger);
    const facts: Uint8Array | undefined = head.facts && new Uint8Array(head.facts);
    const inMemory: number = subject === undefined ? 0 : subject.approximateBytes + savedBytes;
    const size: number = ENTRY_BYTES + ledger.length + (facts?.length ?? 0) + inMemory;
    const subjects: WeakMap<RuleBase, Loaded> = new WeakMap([[rules, { subject, savedBytes }]]);
    this.#entries.set(pk, { head: { ...head, ledger, facts }, subjects }, { size: Math.ceil(size) });
  }
}
