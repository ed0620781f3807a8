import type { Value } from "../core/value.ts";
import { Entry } from "./entry.ts";
import { finishHash, mixValue, SEED } from "./hashing.ts";

/** Entries, oldest first. Dead ones stay until they are half of the list, so that removal takes constant time. */
export type Rows = { rows: Entry[]; dead: number };

export const NO_ROWS: readonly Entry[] = [];

/** Notes that one of the rows has died. */
export function bury(list: Rows): void {
  const { rows }: Rows = list;
  list.dead++;
  for (; rows.length > 0 && (rows[rows.length - 1] as Entry).dead; list.dead--) rows.pop();
  if (2 * list.dead < rows.length || list.dead === 0) return;
  let kept: number = 0;
  for (let i: number = 0; i < rows.length; i++) if (!(rows[i] as Entry).dead) rows[kept++] = rows[i] as Entry;
  while (rows.length > kept) rows.pop();
  list.dead = 0;
}

/**
 * Entries by their values at some positions. One position is filed under its value, and several under their hash, so
 * a bucket may hold strangers. An entry that is alone in its bucket is the bucket.
 */
export class HashIndex {
  readonly #positions: readonly number[];
  readonly #buckets: Map<Value, Entry | Rows> = new Map();

  constructor(positions: readonly number[]) {
    this.#positions = positions;
  }

  /** `key` has a value for each position. */
  candidates(key: readonly Value[]): readonly Entry[] {
    let hash: number = SEED;
    if (key.length > 1) for (let i: number = 0; i < key.length; i++) hash = mixValue(hash, key[i] as Value);
    const bucket: Entry | Rows | undefined = this.#buckets.get(key.length > 1 ? finishHash(hash) : (key[0] as Value));
    return bucket === undefined ? NO_ROWS : bucket instanceof Entry ? [bucket] : bucket.rows;
  }

  add(entry: Entry): void {
    const label: Value = this.#labelOf(entry);
    const bucket: Entry | Rows | undefined = this.#buckets.get(label);
    if (bucket === undefined) this.#buckets.set(label, entry);
    else if (bucket instanceof Entry) this.#buckets.set(label, { rows: [bucket, entry], dead: 0 });
    else bucket.rows.push(entry);
  }

  /** For an entry that has just died. */
  remove(entry: Entry): void {
    const label: Value = this.#labelOf(entry);
    const bucket: Entry | Rows = this.#buckets.get(label) as Entry | Rows;
    if (!(bucket instanceof Entry)) bury(bucket);
    if (bucket instanceof Entry || bucket.rows.length === 0) this.#buckets.delete(label);
  }

  #labelOf({ values }: Entry): Value {
    const positions: readonly number[] = this.#positions;
    if (positions.length === 1) return values[positions[0] as number] as Value;
    let hash: number = SEED;
    for (let i: number = 0; i < positions.length; i++) hash = mixValue(hash, values[positions[i] as number] as Value);
    return finishHash(hash);
  }
}
