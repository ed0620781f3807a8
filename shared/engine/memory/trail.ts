/**
 * The undo trail for everything but rows, which have their own. It covers only what a saved subject holds: after an
 * undo the subject is saved and restored, which builds its indexes and conclusions again.
 */
export class Trail {
  /** False outside a transaction, as while a subject is restored. */
  recording: boolean = false;
  #undos: (() => void)[] | undefined = undefined;

  record(undo: () => void): void {
    if (!this.recording) return;
    this.#undos ??= [];
    this.#undos.push(undo);
  }

  assign<T extends object, K extends keyof T>(target: T, field: K, value: T[K]): void {
    const old = target[field];
    if (old === value) return;
    this.record(() => {
      target[field] = old;
    });
    target[field] = value;
  }

  commit(): void {
    this.recording = false;
    this.#undos = undefined;
  }

  undo(): void {
    for (const undo of this.#undos?.reverse() ?? []) undo();
    this.commit();
  }
}

/** A map whose changes go on a trail. Undoing a deletion also brings back the order of the keys. */
export class TrailedMap<K, V> {
  readonly #trail: Trail;
  #items: Map<K, { value: V; order: number }> = new Map();
  #added: number = 0;
  #inOrder: boolean = true;

  constructor(trail: Trail, entries: Iterable<readonly [K, V]> = []) {
    this.#trail = trail;
    for (const [key, value] of entries) this.#items.set(key, { value, order: this.#added++ });
  }

  get size(): number {
    return this.#items.size;
  }

  has(key: K): boolean {
    return this.#items.has(key);
  }

  get(key: K): V | undefined {
    return this.#items.get(key)?.value;
  }

  set(key: K, value: V): this {
    const item = this.#items.get(key);
    if (item !== undefined) this.#trail.assign(item, "value", value);
    else {
      this.#items.set(key, { value, order: this.#added++ });
      this.#trail.record(() => this.#items.delete(key));
    }
    return this;
  }

  delete(key: K): boolean {
    const item = this.#items.get(key);
    if (item === undefined) return false;
    this.#trail.record(() => {
      this.#items.set(key, item);
      this.#inOrder = false;
    });
    return this.#items.delete(key);
  }

  keys(): IterableIterator<K> {
    if (!this.#inOrder) this.#items = new Map([...this.#items].sort((a, b) => a[1].order - b[1].order));
    this.#inOrder = true;
    return this.#items.keys();
  }

  /** A copy. */
  entries(): [K, V][] {
    return Array.from(this.keys(), (key) => [key, this.get(key) as V]);
  }
}

export class TrailedSet<T> extends TrailedMap<T, true> {
  add(item: T): this {
    return this.set(item, true);
  }

  [Symbol.iterator](): IterableIterator<T> {
    return this.keys();
  }
}
