/** The subjects that one container has in memory. An entry may be stale: only the store can say. */
import { LRUCache } from "lru-cache";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Head } from "../store/heads.ts";

/** The subject is held weakly by its rule base, so that it cannot keep one alive that the bases' cache has let go. */
export type Warm = { head: Head; subjects: WeakMap<RuleBase, Loaded> };

/** `savedBytes` is the length of its saved JSON, which stands for its strings: the engine's estimate leaves them out. */
export type Loaded = { subject: Subject | undefined; savedBytes: number };

const ENTRY_BYTES: number = 1024;
/** A write that loses to another container costs five reads or more, so past this share it pays to read first. */
const STALE_SHARE: number = 0.2;
/** The weight of the latest entry in that share. */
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

  /** The entry leaves the cache, so that work that is never committed cannot be found there later. */
  take(pk: string): Warm | undefined {
    const warm: Warm | undefined = this.#entries.get(pk);
    this.#entries.delete(pk);
    return warm;
  }

  keep(pk: string, head: Head, rules: RuleBase, { subject, savedBytes }: Loaded): void {
    // zlib and the SDK hand out views of larger buffers, which the cache would keep alive uncounted.
    const ledger: Uint8Array = new Uint8Array(head.ledger);
    const facts: Uint8Array | undefined = head.facts && new Uint8Array(head.facts);
    const inMemory: number = subject === undefined ? 0 : subject.approximateBytes + savedBytes;
    const size: number = ENTRY_BYTES + ledger.length + (facts?.length ?? 0) + inMemory;
    const subjects: WeakMap<RuleBase, Loaded> = new WeakMap([[rules, { subject, savedBytes }]]);
    this.#entries.set(pk, { head: { ...head, ledger, facts }, subjects }, { size: Math.ceil(size) });
  }
}
