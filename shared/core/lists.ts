/** Collections for hot loops. They keep their storage when they are cleared, so a run allocates nothing for them. */

export class List<T> {
  /** The first `size` count. */
  items: T[] = [undefined as T];
  size: number = 0;

  push(item: T): void {
    this.items[this.size++] = item;
  }

  at(index: number): T {
    return this.items[index] as T;
  }

  clear(): void {
    this.size = 0;
  }
}

/** A set of small whole numbers. */
export class NumberSet {
  #members: Uint8Array = new Uint8Array(64);

  has(number: number): boolean {
    return number < this.#members.length && this.#members[number] === 1;
  }

  /** False if it was a member already. */
  add(number: number): boolean {
    if (this.has(number)) return false;
    if (number >= this.#members.length) {
      const members = new Uint8Array(2 * number);
      members.set(this.#members);
      this.#members = members;
    }
    this.#members[number] = 1;
    return true;
  }

  delete(number: number): void {
    this.#members[number] = 0;
  }
}

/** A binary heap of items with a number each, the least first. It has no object for an item, and calls no comparator. */
export class KeyedHeap<T> {
  readonly keys: number[] = [];
  readonly items: T[] = [];

  push(key: number, item: T): void {
    const { keys, items } = this;
    let place = keys.length;
    keys.push(key);
    items.push(item);
    for (; place > 0 && key < (keys[(place - 1) >> 1] as number); place = (place - 1) >> 1)
      this.#move((place - 1) >> 1, place);
    keys[place] = key;
    items[place] = item;
  }

  /** The heap must not be empty. */
  pop(): T {
    const { keys, items } = this;
    const first = items[0] as T;
    const key = keys.pop() as number;
    const item = items.pop() as T;
    if (keys.length === 0) return first;
    let place = 0;
    for (let child = 1; child < keys.length; place = child, child = 2 * child + 1) {
      if (child + 1 < keys.length && (keys[child + 1] as number) < (keys[child] as number)) child++;
      if ((keys[child] as number) >= key) break;
      this.#move(child, place);
    }
    keys[place] = key;
    items[place] = item;
    return first;
  }

  #move(from: number, to: number): void {
    this.keys[to] = this.keys[from] as number;
    this.items[to] = this.items[from] as T;
  }
}
