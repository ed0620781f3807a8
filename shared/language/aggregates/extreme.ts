import { Heap } from "../../core/heap.ts";

/**
 * A heap with lazy deletion. Values enter the heaps only when the best one is removed, so any other change takes
 * constant time. Adding the value that was removed last cancels that removal, so a change that is undone leaves nothing.
 */
export class Extreme<T> {
  readonly #before: (a: T, b: T) => boolean;
  readonly #added: Heap<T>;
  readonly #removed: Heap<T>;
  #unsorted: T[] = [];
  #gone: T[] = [];
  #best: T | undefined = undefined;
  /** At least this many of the values are the best one. */
  #copies: number = 0;
  #size: number = 0;

  constructor(before: (a: T, b: T) => boolean) {
    this.#before = before;
    this.#added = new Heap(before);
    this.#removed = new Heap(before);
  }

  get size(): number {
    return this.#size;
  }

  add(value: T): void {
    this.#size++;
    if (this.#gone.length > 0 && this.#gone[this.#gone.length - 1] === value) this.#gone.pop();
    else this.#unsorted.push(value);
    if (value === this.#best) this.#copies++;
    else if (this.#best === undefined || this.#before(value, this.#best)) this.#setBest(value);
  }

  remove(value: T): void {
    this.#gone.push(value);
    if (this.#gone.length + this.#removed.items.length > --this.#size + 16) {
      const kept: T[] = [];
      while (this.#findBest() !== undefined) kept.push(this.#added.pop() as T);
      this.#unsorted = kept;
      this.#setBest(kept[0]);
    } else if (value === this.#best && --this.#copies === 0) this.#setBest(this.#findBest());
  }

  result(): T | undefined {
    return this.#best;
  }

  #setBest(value: T | undefined): void {
    this.#best = value;
    this.#copies = 1;
  }

  #findBest(): T | undefined {
    while (this.#unsorted.length > 0) this.#added.push(this.#unsorted.pop() as T);
    while (this.#gone.length > 0) this.#removed.push(this.#gone.pop() as T);
    while (this.#removed.items.length > 0 && this.#removed.peek() === this.#added.peek()) {
      this.#removed.pop();
      this.#added.pop();
    }
    return this.#added.peek();
  }
}
