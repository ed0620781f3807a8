import type { Adornment } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Bucket, Buckets } from "./buckets.ts";
import { hashOf } from "./hashing.ts";
import { allocateInts } from "./int-arrays.ts";
import type { Row, Rows } from "./rows.ts";

/**
 * The rows of one relation by their values in some slots: open addressing with linear probing, at most half full. A
 * cell holds the bucket of one key. The key itself is read from the bucket's newest row.
 */
export class HashIndex {
  readonly adornment: Adornment<Relation>;
  /** The same relation's next index. */
  readonly next: HashIndex | undefined;
  readonly #rows: Rows;
  readonly #buckets: Buckets;
  #cells: Int32Array = allocateInts(128);
  #size: number = 0;

  constructor(adornment: Adornment<Relation>, rows: Rows, buckets: Buckets, next: HashIndex | undefined) {
    this.adornment = adornment;
    this.next = next;
    this.#rows = rows;
    this.#buckets = buckets;
  }

  /** The rows whose key is at these places of the frame. */
  get(frame: Readonly<Frame>, places: readonly number[]): Bucket {
    return this.#cells[this.#locate(frame, 0, places)] as Bucket;
  }

  add(row: Row): void {
    const at = this.#locateRow(row);
    const bucket = this.#cells[at] as Bucket;
    this.#cells[at] = this.#buckets.add(bucket, row);
    if (bucket === 0 && 2 * ++this.#size > this.#cells.length) this.#grow();
  }

  remove(row: Row): void {
    const cells = this.#cells;
    const mask = cells.length - 1;
    let gap = this.#locateRow(row);
    cells[gap] = this.#buckets.remove(cells[gap] as Bucket, row);
    if (cells[gap] !== 0) return;
    this.#size--;
    // Each later bucket of the same run moves back into the gap, unless that lies before its home.
    for (let at = (gap + 1) & mask; cells[at] !== 0; at = (at + 1) & mask) {
      if (((at - this.#hash(cells[at] as Bucket)) & mask) < ((at - gap) & mask)) continue;
      cells[gap] = cells[at] as Bucket;
      cells[at] = 0;
      gap = at;
    }
  }

  #locateRow(row: Row): number {
    return this.#locate(this.#rows.values, this.#rows.start(row), this.adornment.slots);
  }

  /** The cell that has the key, or the empty one where it would go. */
  #locate(key: Readonly<Frame>, offset: number, places: readonly number[]): number {
    const cells = this.#cells;
    const mask = cells.length - 1;
    const { values } = this.#rows;
    const { slots } = this.adornment;
    for (let at = hashOf(key, offset, places) & mask; ; at = (at + 1) & mask) {
      const bucket = cells[at] as Bucket;
      if (bucket === 0) return at;
      const start = this.#rows.start(this.#buckets.newest(bucket));
      let same = 0;
      while (same < slots.length && values[start + (slots[same] as number)] === key[offset + (places[same] as number)])
        same++;
      if (same === slots.length) return at;
    }
  }

  #hash(bucket: Bucket): number {
    return hashOf(this.#rows.values, this.#rows.start(this.#buckets.newest(bucket)), this.adornment.slots);
  }

  #grow(): void {
    const old = this.#cells;
    const cells = allocateInts((old.length < 16_384 ? 4 : 2) * old.length);
    const mask = cells.length - 1;
    for (let from = 0; from < old.length; from++) {
      const bucket = old[from] as Bucket;
      if (bucket === 0) continue;
      let at = this.#hash(bucket) & mask;
      while (cells[at] !== 0) at = (at + 1) & mask;
      cells[at] = bucket;
    }
    this.#cells = cells;
  }
}
