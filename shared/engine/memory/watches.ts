import { cached } from "../../core/cached.ts";
import { KeyedHeap } from "../../core/lists.ts";
import type { Row, Rows } from "./rows.ts";

const SLACK: number = 32;

/** At `time`, a test of the clock changes in the search `target`, made from `row` or, if that is 0, from the top. */
export type Watch = { target: object; row: Row; id: number; time: number; version: number };

/**
 * When the tests of the clock in one subject will next change. There is one watch for each search and row, with the
 * earliest time that was noted. The facts may have changed since, so it may be too early, but it is never too late.
 */
export class Watches {
  /** Changes with each run. A watch that was noted in this version is known to be exact. */
  version: number = 0;
  readonly #rows: Rows;
  readonly #byTarget: Map<object, Map<Row, Watch>> = new Map();
  #heap: KeyedHeap<Watch> = new KeyedHeap();
  #sweepAt: number = SLACK;

  constructor(rows: Rows) {
    this.#rows = rows;
  }

  add(target: object, row: Row, time: number): void {
    const byRow = cached(this.#byTarget, target, () => new Map<Row, Watch>());
    const known = byRow.get(row);
    const id = this.#rows.id(row);
    if (known !== undefined && known.id === id && known.time <= time) return;
    const watch = { target, row, id, time, version: this.version };
    byRow.set(row, watch);
    this.#heap.push(time, watch);
    if (this.#heap.keys.length > this.#sweepAt) this.#sweep();
  }

  /** The earliest. */
  peek(): Watch | undefined {
    while (this.#heap.items.length > 0 && !this.#counts(this.#heap.items[0] as Watch)) this.pop();
    return this.#heap.items[0];
  }

  pop(): void {
    this.#forget(this.#heap.pop());
  }

  /** Takes out all up to a time. */
  takeUpTo(time: number): Watch[] {
    const due: Watch[] = [];
    for (let watch = this.peek(); watch !== undefined && watch.time <= time; watch = this.peek()) {
      due.push(watch);
      this.pop();
    }
    return due;
  }

  #isLatest(watch: Watch): boolean {
    return this.#byTarget.get(watch.target)?.get(watch.row) === watch;
  }

  #counts(watch: Watch): boolean {
    return this.#rows.id(watch.row) === watch.id && this.#isLatest(watch);
  }

  #forget(watch: Watch): void {
    if (this.#isLatest(watch)) this.#byTarget.get(watch.target)?.delete(watch.row);
  }

  #sweep(): void {
    const { items } = this.#heap;
    this.#heap = new KeyedHeap();
    for (const watch of items)
      if (this.#counts(watch)) this.#heap.push(watch.time, watch);
      else this.#forget(watch);
    this.#sweepAt = 2 * this.#heap.keys.length + SLACK;
  }
}
