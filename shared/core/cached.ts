type Store<K, V> = { get(key: K): V | undefined; set(key: K, value: V): unknown };

/** The value stored under a key, made on first need. */
export function cached<K, V>(store: Store<K, V>, key: K, make: (key: K) => V): V {
  let value = store.get(key);
  if (value === undefined) {
    value = make(key);
    store.set(key, value);
  }
  return value;
}

/**
 * Options for an `LRUCache` of at most `count` entries. With its own `max`, it would allocate room for all of them at
 * once, which each cold start would pay for.
 */
export function maxEntries(count: number): { maxSize: number; sizeCalculation: () => number } {
  return { maxSize: count, sizeCalculation: () => 1 };
}
