/** A binary heap. `before` says whether its first argument must come out first. */
export class Heap<T> {
  #items: T[] = [];
  readonly #before: (a: T, b: T) => boolean;

  constructor(before: (a: T, b: T) => boolean) {
    this.#before = before;
  }

  /** In no particular order. */
  get items(): readonly T[] {
    return this.#items;
  }

  peek(): T | undefined {
    return this.#items.length === 0 ? undefined : this.#items[0];
  }

  push(item: T): void {
    const items: T[] = this.#items;
    let place: number = items.length;
    items.push(item);
    while (place > 0) {
      const parent: number = (place - 1) >> 1;
      if (!this.#before(item, items[parent] as T)) break;
      items[place] = items[parent] as T;
      place = parent;
    }
    items[place] = item;
  }

  pop(): T | undefined {
    const items: T[] = this.#items;
    const last: T | undefined = items.pop();
    if (last === undefined || items.length === 0) return last;
    const first: T = items[0] as T;
    let place: number = 0;
    for (let child = 1; child < items.length; child = 2 * place + 1) {
      if (child + 1 < items.length && this.#before(items[child + 1] as T, items[child] as T)) child++;
      if (!this.#before(items[child] as T, last)) break;
      items[place] = items[child] as T;
      place = child;
    }
    items[place] = last;
    return first;
  }

  clear(): void {
    if (this.#items.length > 0) this.#items = [];
  }

  keep(wanted: (item: T) => boolean): void {
    const kept: T[] = this.#items.filter(wanted);
    this.#items = [];
    for (const item of kept) this.push(item);
  }
}
