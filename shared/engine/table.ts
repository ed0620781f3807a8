import type { Value } from "../core/value.ts";
import type { Entry } from "./entry.ts";
import { bury, HashIndex } from "./hash-index.ts";
import type { Index } from "./relation.ts";
import { hashOf, RowSet } from "./row-set.ts";
import { sameValues } from "./tuple-map.ts";
import type { GivenFact } from "./world.ts";

/** Up to this many rows are quicker to scan than to index. */
const FEW: number = 6;

/** The entries of one relation in one subject. Each hash index is built when it is first needed. */
export class Table {
  rows: Entry[];
  dead: number = 0;
  /** The given facts as backward chaining sees them. It keeps its indexes for as long as this list stands. */
  given: readonly GivenFact[] | undefined = undefined;
  #tuples: RowSet | undefined = undefined;
  #indexes: (HashIndex | undefined)[] | undefined = undefined;

  constructor(first: Entry) {
    this.rows = [first];
  }

  /** No entry has a greater tag. */
  get newestTag(): number {
    return this.rows.length === 0 ? 0 : (this.rows[this.rows.length - 1] as Entry).tag;
  }

  /** Not for events, whose occurrences may have equal values. */
  find(values: readonly Value[], hash?: number): Entry | undefined {
    const { rows }: Table = this;
    if (this.#tuples === undefined && rows.length > FEW) {
      this.#tuples = new RowSet();
      for (const entry of rows) if (!entry.dead) this.#tuples.add(entry, hashOf(entry.values));
    }
    if (this.#tuples !== undefined) return this.#tuples.get(values, hash ?? hashOf(values));
    for (let i: number = 0; i < rows.length; i++) {
      const entry: Entry = rows[i] as Entry;
      if (!entry.dead && sameValues(entry.values, values)) return entry;
    }
    return undefined;
  }

  /** Every entry with `key` at the index's positions, and perhaps others: the caller checks each. */
  candidates(index: Index, key: readonly Value[]): readonly Entry[] {
    if (this.rows.length <= FEW || key.length === 0) return this.rows;
    return (this.#indexes?.[index.id] ?? this.#build(index)).candidates(key);
  }

  /** Its only row has taken other values. */
  noteRewritten(): void {
    this.given = undefined;
    this.#tuples = undefined;
    this.#indexes = undefined;
  }

  add(entry: Entry, hash: number | undefined): void {
    this.rows.push(entry);
    this.#tuples?.add(entry, hash ?? hashOf(entry.values));
    if (this.#indexes === undefined) return;
    for (const index of this.#indexes) index?.add(entry);
  }

  /** Never while the table is being scanned. */
  remove(entry: Entry): void {
    entry.dead = true;
    bury(this);
    this.#tuples?.delete(entry);
    if (this.#indexes === undefined) return;
    for (const index of this.#indexes) index?.remove(entry);
  }

  #build({ id, positions }: Index): HashIndex {
    const index: HashIndex = new HashIndex(positions);
    for (const entry of this.rows) if (!entry.dead) index.add(entry);
    this.#indexes ??= [];
    this.#indexes[id] = index;
    return index;
  }
}
