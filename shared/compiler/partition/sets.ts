/** Sets of literals, kept as ascending lists of ids with no repeats. */

export function intersection(left: readonly number[], right: readonly number[]): number[] {
  const shared: number[] = [];
  let at: number = 0;
  for (const id of left) {
    while (at < right.length && (right[at] as number) < id) at++;
    if (right[at] === id) shared.push(id);
  }
  return shared;
}

export function union(sets: readonly (readonly number[])[]): number[] {
  if (sets.length === 1) return [...(sets[0] as number[])];
  const all: Set<number> = new Set();
  for (const set of sets) for (const id of set) all.add(id);
  return ascending([...all]);
}

/** Sorts in place. */
export function ascending(ids: number[]): number[] {
  return ids.sort((left: number, right: number): number => left - right);
}

/** The papers' measure, |A ∩ B| / |A ∪ B|: 1 for the same literals, 0 for none in common. */
export function similarity(left: readonly number[], right: readonly number[]): number {
  return similarityOfSizes(intersection(left, right).length, left.length, right.length);
}

export function similarityOfSizes(shared: number, left: number, right: number): number {
  return left + right === 0 ? 1 : shared / (left + right - shared);
}
