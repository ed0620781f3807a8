/** `Map.groupBy`, which Node 20 lacks. The groups come in order of first appearance. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups: Map<Key, Item[]> = new Map();
  for (const item of items) {
    const key: Key = keyOf(item);
    const group: Item[] | undefined = groups.get(key);
    if (group === undefined) groups.set(key, [item]);
    else group.push(item);
  }
  return groups;
}
