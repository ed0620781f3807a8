import type { Adornment } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Relation } from "../../compiler/relation.ts";
import { hashOf, same } from "../../core/hashing.ts";
import type { Bucket, Buckets } from "./buckets.ts";
import { allocateInts } from "./int-arrays.ts";
import { HASH_BITS, HASH_MASK } from "./layout.ts";
import type { Row, Rows } from "./rows.ts";

/**
 * Where a look-up that found nothing would have found its key, as a number below 0. 0 says that it is not known. It
 * saves hashing the key again to insert it, and is valid until the relation changes.
 */
export type Vacancy = number;

const FIRST_LENGTH: number = 128;

/**
 * The rows of one relation by their values in some slots: open addressing with linear probing, at most half full. A
 * cell holds the bucket of one key, and a few bits of its hash. The key itself is read from the bucket's newest row.
 */
export class HashIndex {
  readonly adornment: Adornment<Relation>;
  /** The same relation's next index. */
  readonly next: HashIndex | undefined;
  /** That of the last look-up. */
  vacancy: Vacancy = 0;
  readonly #rows: Rows;
  readonly #buckets: Buckets;
  #cells: Int32Array = allocateInts(FIRST_LENGTH);
  #size: number = 0;

  constructor(adornment: Adornment<Relation>, rows: Rows, buckets: Buckets, next: HashIndex | undefined) {
    this.adornment = adornment;
    this.next = next;
    this.#rows = rows;
    this.#buckets = buckets;
  }

  /** The rows whose key is at `offset` plus each of `places`. */
  get(key: Readonly<Frame>, offset: number, places: readonly number[]): Bucket {
    const cells = this.#cells;
    const mask = cells.length - 1;
    const hash = hashOf(key, offset, places);
    for (let at = (hash >> HASH_BITS) & mask; ; at = (at + 1) & mask) {
      const cell = cells[at] as number;
      if (cell !== 0) {
        if (((cell ^ hash) & HASH_MASK) !== 0) continue;
        const { values } = this.#rows;
        const { slots } = this.adornment;
        const start = this.#rows.start(this.#buckets.newest(cell >> HASH_BITS));
        let equal = 0;
        while (
          equal < slots.length &&
          same(values[start + (slots[equal] as number)], key[offset + (places[equal] as number)])
        )
          equal++;
        if (equal < slots.length) continue;
      }
      this.vacancy = ~((at << HASH_BITS) | (hash & HASH_MASK));
      return cell >> HASH_BITS;
    }
  }

  add(row: Row, vacancy: Vacancy): void {
    const bucket = vacancy === 0 ? this.#bucketOf(row) : 0;
    this.#put(vacancy || this.vacancy, this.#buckets.add(bucket, row));
    if (bucket === 0 && 2 * ++this.#size > this.#cells.length) this.#grow();
  }

  remove(row: Row): void {
    const bucket = this.#buckets.remove(this.#bucketOf(row), row);
    this.#put(this.vacancy, bucket);
    if (bucket !== 0) return;
    this.#size--;
    const cells = this.#cells;
    const mask = cells.length - 1;
    // Each later bucket of the same run moves back into the gap, unless that lies before its home.
    for (let gap = ~this.vacancy >>> HASH_BITS, at = (gap + 1) & mask; cells[at] !== 0; at = (at + 1) & mask) {
      if (((at - this.#home(cells[at] as number)) & mask) < ((at - gap) & mask)) continue;
      cells[gap] = cells[at] as number;
      cells[at] = 0;
      gap = at;
    }
  }

  #bucketOf(row: Row): Bucket {
    return this.get(this.#rows.values, this.#rows.start(row), this.adornment.slots);
  }

  #put(place: Vacancy, bucket: Bucket): void {
    this.#cells[~place >>> HASH_BITS] = bucket === 0 ? 0 : (bucket << HASH_BITS) | (~place & HASH_MASK);
  }

  #home(cell: number): number {
    return (
      hashOf(this.#rows.values, this.#rows.start(this.#buckets.newest(cell >> HASH_BITS)), this.adornment.slots) >>
      HASH_BITS
    );
  }

  #grow(): void {
    const old = this.#cells;
    const cells = allocateInts((old.length < 65_536 ? 4 : 2) * old.length);
    const mask = cells.length - 1;
    for (let from = 0; from < old.length; from++) {
      if (old[from] === 0) continue;
      let at = this.#home(old[from] as number) & mask;
      while (cells[at] !== 0) at = (at + 1) & mask;
      cells[at] = old[from] as number;
    }
    this.#cells = cells;
  }
}
