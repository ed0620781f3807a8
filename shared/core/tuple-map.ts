import type { Value } from "./value.ts";

type Keyed = { readonly values: readonly Value[] };
type Branch<T> = Map<Value, Node<T>>;
type Node<T> = Branch<T> | T;

export function sameValues(a: readonly Value[], b: readonly Value[]): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/**
 * Items found by their `values`, all of one length. It is a trie with a level for each position, so no key is ever
 * built; an item sits at the first level where it is alone, so a wide tuple costs no more than a narrow one.
 */
export class TupleMap<T extends Keyed> {
  #root: Node<T> | undefined = undefined;

  get empty(): boolean {
    return this.#root === undefined;
  }

  get(values: readonly Value[]): T | undefined {
    let node = this.#root;
    let depth = 0;
    while (node instanceof Map) node = node.get(values[depth++] as Value);
    if (node === undefined) return undefined;
    for (; depth < values.length; depth++) if (node.values[depth] !== values[depth]) return undefined;
    return node;
  }

  items(): T[] {
    const nodes: Node<T>[] = this.#root === undefined ? [] : [this.#root];
    for (const node of nodes) if (node instanceof Map) for (const child of node.values()) nodes.push(child);
    return nodes.filter((node): node is T => !(node instanceof Map));
  }

  /** Adds an item, in place of any with the same values. */
  set(item: T): void {
    let parent: Branch<T> | undefined;
    let node = this.#root;
    let depth = 0;
    while (node instanceof Map) {
      parent = node;
      node = node.get(item.values[depth++] as Value);
    }
    const placed = node === undefined ? item : fork(node, item, depth);
    if (parent === undefined) this.#root = placed;
    else parent.set(item.values[depth - 1] as Value, placed);
  }

  delete(values: readonly Value[]): void {
    // The deepest branch that holds something else too is where the path is cut.
    let keeper: Branch<T> | undefined;
    let cut = 0;
    let node = this.#root;
    for (let depth = 0; node instanceof Map; depth++) {
      if (node.size > 1) {
        keeper = node;
        cut = depth;
      }
      node = node.get(values[depth] as Value);
    }
    if (node === undefined || !sameValues(node.values, values)) return;
    if (keeper === undefined) this.#root = undefined;
    else keeper.delete(values[cut] as Value);
  }
}

/** The smallest subtree, starting at `depth`, that tells two items apart. */
function fork<T extends Keyed>(old: T, item: T, depth: number): Node<T> {
  let split = depth;
  while (split < item.values.length && old.values[split] === item.values[split]) split++;
  if (split === item.values.length) return item;
  let node: Branch<T> = new Map();
  node.set(old.values[split] as Value, old).set(item.values[split] as Value, item);
  while (split > depth) node = new Map<Value, Node<T>>().set(item.values[--split] as Value, node);
  return node;
}
