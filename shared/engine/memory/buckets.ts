import type { Row, Rows } from "./rows.ts";

/**
 * Some rows, oldest first, as one integer: 0 for none, the row itself for one, and below 0 for a list in `Buckets`.
 * Most attributes have one value and most keys one fact, so most buckets need no list.
 */
export type Bucket = number;

export const NO_ROWS: readonly Row[] = [0];

/**
 * One subject's lists of rows. A list's first item counts its removed rows. Each of those stays as its negated id
 * until they are half of the list, so the list stays in order of id for binary search. Its last item is always a row.
 */
export class Buckets {
  readonly #rows: Rows;
  readonly #lists: Row[][] = [];
  #free: Bucket[] | undefined = undefined;

  constructor(rows: Rows) {
    this.#rows = rows;
  }

  /** For a bucket below 0. Its rows are the items above 0 after the first. */
  list(bucket: Bucket): readonly Row[] {
    return bucket < 0 ? (this.#lists[~bucket] as Row[]) : NO_ROWS;
  }

  newest(bucket: Bucket): Row {
    if (bucket >= 0) return bucket;
    const list = this.#lists[~bucket] as Row[];
    return list[list.length - 1] as Row;
  }

  count(bucket: Bucket): number {
    return bucket < 0 ? this.list(bucket).length - 1 : Math.sign(bucket);
  }

  /** A copy. */
  rowsOf(bucket: Bucket): Row[] {
    if (bucket >= 0) return bucket === 0 ? [] : [bucket];
    return this.list(bucket).filter((row, at) => at > 0 && row > 0);
  }

  /** Gives the bucket with the row in it, which must be newer than its others. */
  add(bucket: Bucket, row: Row): Bucket {
    if (bucket === 0) return row;
    const longer = bucket < 0 ? bucket : (this.#free?.pop() ?? ~(this.#lists.push([0]) - 1));
    const list = this.#lists[~longer] as Row[];
    if (bucket > 0) list.push(bucket);
    list.push(row);
    return longer;
  }

  /** Gives the bucket without the row. Never call it while the bucket is being scanned. */
  remove(bucket: Bucket, row: Row): Bucket {
    if (bucket > 0) return 0;
    const list = this.#lists[~bucket] as Row[];
    const id = this.#rows.id(row);
    list[list[list.length - 1] === row ? list.length - 1 : this.#search(list, id)] = -id;
    let removed = (list[0] as number) + 1;
    for (; (list[list.length - 1] as number) < 0; removed--) list.pop();
    if (2 * removed + 1 >= list.length) {
      let kept = 1;
      for (let at = 1; at < list.length; at++) if ((list[at] as Row) > 0) list[kept++] = list[at] as Row;
      while (list.length > kept) list.pop();
      removed = 0;
    }
    list[0] = removed;
    if (list.length > 2) return bucket;
    this.#free ??= [];
    this.#free.push(bucket);
    return list.pop() as Row;
  }

  #search(list: readonly Row[], id: number): number {
    let low = 1;
    for (let high = list.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      const item = list[middle] as number;
      if ((item < 0 ? -item : this.#rows.id(item)) < id) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
