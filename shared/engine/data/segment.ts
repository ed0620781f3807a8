import { hashOf, type Stored, same } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";

/** Some slots, ascending, and a text that is equal for equal slots. */
export type Columns = { readonly slots: readonly number[]; readonly name: string };

export function columnsOf(slots: readonly number[]): Columns {
  const ascending = slots.toSorted((a, b) => a - b);
  return { slots: ascending, name: ascending.join() };
}

/**
 * The rows of a segment by their values in some slots: open addressing with linear probing, at most half full. A cell
 * has the whole hash beside the first row that has the key, so a miss reads no row. Rows count from 1 here.
 */
export class SegmentIndex {
  /** For each row: the next one that has its key, and how many follow it. Absent while no key repeats. */
  #chains: Int32Array | undefined = undefined;
  readonly #cells: Int32Array;
  readonly #segment: Segment;
  readonly #slots: readonly number[];

  constructor(segment: Segment, slots: readonly number[]) {
    const { values, arity, count } = segment;
    this.#segment = segment;
    this.#slots = slots;
    this.#cells = new Int32Array(2 * 2 ** (33 - Math.clz32(Math.max(1, count - 1))));
    // From the last row to the first, so that each chain ascends.
    for (let row = count; row > 0; row--) {
      const start = (row - 1) * arity;
      const hash = hashOf(values, start, slots);
      const cell = this.#locate(hash, values, start, slots);
      const next = this.#cells[cell + 1] as number;
      this.#cells[cell] = hash;
      this.#cells[cell + 1] = row;
      if (next === 0) continue;
      this.#chains ??= new Int32Array(2 * (count + 1));
      this.#chains[2 * row] = next;
      this.#chains[2 * row + 1] = this.countFrom(next);
    }
  }

  get hasRepeats(): boolean {
    return this.#chains !== undefined;
  }

  /** The first row whose key is at `start` plus each of `places`, or 0. `hash` is that of the key. */
  first(hash: number, key: readonly (Stored | undefined)[], start: number, places: readonly number[]): number {
    return this.#cells[this.#locate(hash, key, start, places) + 1] as number;
  }

  next(row: number): number {
    return this.#chains === undefined ? 0 : (this.#chains[2 * row] as number);
  }

  countFrom(row: number): number {
    return row === 0 ? 0 : 1 + (this.#chains?.[2 * row + 1] ?? 0);
  }

  #locate(hash: number, key: readonly (Stored | undefined)[], start: number, places: readonly number[]): number {
    const cells = this.#cells;
    const slots = this.#slots;
    const { values, arity } = this.#segment;
    const mask = cells.length - 2;
    for (let cell = (hash << 1) & mask; ; cell = (cell + 2) & mask) {
      const row = cells[cell + 1] as number;
      if (row === 0) return cell;
      if (cells[cell] !== hash) continue;
      let equal = 0;
      while (
        equal < slots.length &&
        same(values[(row - 1) * arity + (slots[equal] as number)], key[start + (places[equal] as number)])
      )
        equal++;
      if (equal === slots.length) return cell;
    }
  }
}

/**
 * Rows that came in one change of a table, or in several that have been merged. Their values are side by side, with no
 * object for a row. It never changes, so every table that has it shares its indexes too.
 */
export class Segment {
  readonly values: readonly Value[];
  readonly arity: number;
  readonly count: number;
  /** This many rows come first that only remove the older rows of their keys. Their other slots mean nothing. */
  readonly removals: number;
  readonly key: Columns;
  readonly byKey: SegmentIndex;
  readonly #indexes: Map<string, SegmentIndex> = new Map();

  constructor(values: readonly Value[], arity: number, removals: number, key: Columns) {
    this.values = values;
    this.arity = arity;
    this.count = values.length / arity;
    this.removals = removals;
    this.key = key;
    this.byKey = new SegmentIndex(this, key.slots);
  }

  /** It is built when a look-up first needs it. */
  index(columns: Columns): SegmentIndex {
    if (columns.name === this.key.name) return this.byKey;
    let index = this.#indexes.get(columns.name);
    if (index === undefined) {
      index = new SegmentIndex(this, columns.slots);
      this.#indexes.set(columns.name, index);
    }
    return index;
  }

  /** The row that has the key of the one whose values begin at `start`, or 0. */
  rowWithKeyOf(values: readonly Value[], start: number): number {
    const { slots } = this.key;
    return this.byKey.first(hashOf(values, start, slots), values, start, slots);
  }

  copyRow(row: number, to: Value[]): void {
    for (let at = (row - 1) * this.arity; at < row * this.arity; at++) to.push(this.values[at] as Value);
  }
}
