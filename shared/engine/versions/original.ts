/** A given fact as it was given, and an index of such facts. `originals.ts` says when a subject keeps them. */

import { cached } from "../../core/cached.ts";
import type { Fact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import type { Maker, Row } from "../memory/rows.ts";
import type { Marks } from "../state/marks.ts";

export type Original = {
  fact: Fact;
  at: number;
  maker: Maker | undefined;
  /** 0 while it is unmapped. */
  row: Row;
  /** The id of the last row that is older, for one that has no row of its own. A rollback then finds it as recent as it was. */
  after: number;
  /** The fingerprints of the declarations under which it must not hold, since a later fact has its key there, say. */
  hidden: string[] | undefined;
  /** Those that it was saved with, if it has had no row since. A row has its own. */
  marks?: Marks;
};

/** Finds originals by some of their values. One for which `keyOf` gives nothing is left out. */
export class OriginalIndex {
  readonly #keyOf: (fact: Fact) => (Value | undefined)[];
  readonly #buckets: Map<string, Set<Original>> = new Map();

  constructor(keyOf: (fact: Fact) => (Value | undefined)[]) {
    this.#keyOf = keyOf;
  }

  find(key: readonly (Value | undefined)[]): Original[] {
    return key.includes(undefined) ? [] : [...(this.#buckets.get(JSON.stringify(key)) ?? [])];
  }

  like(fact: Fact): Original[] {
    return this.find(this.#keyOf(fact));
  }

  add(original: Original): void {
    cached(this.#buckets, JSON.stringify(this.#keyOf(original.fact)), () => new Set<Original>()).add(original);
  }

  delete(original: Original): void {
    const key = JSON.stringify(this.#keyOf(original.fact));
    const bucket = this.#buckets.get(key);
    if (bucket?.delete(original) && bucket.size === 0) this.#buckets.delete(key);
  }
}
