import { similarityOfSizes } from "./sets.ts";

/**
 * An inverted index from literals to numbered sets, so that comparing one set with all the others costs only as much as
 * they overlap. `#shared` is a counter for each set, and is all zeros between calls.
 */
export class OverlapIndex {
  readonly #holders: Map<number, number[]> = new Map();
  readonly #sizes: Int32Array;
  readonly #shared: Int32Array;
  readonly #touched: Int32Array;

  /** Sets are numbered below `capacity`. */
  constructor(capacity: number) {
    this.#sizes = new Int32Array(capacity);
    this.#shared = new Int32Array(capacity);
    this.#touched = new Int32Array(capacity);
  }

  /** Adds literals that the set does not have yet. */
  extend(set: number, literals: readonly number[]): void {
    this.#sizes[set] = (this.#sizes[set] as number) + literals.length;
    for (const literal of literals) {
      const holders: number[] | undefined = this.#holders.get(literal);
      if (holders === undefined) this.#holders.set(literal, [set]);
      else holders.push(set);
    }
  }

  /** `literals` must be all the literals of the set. */
  remove(set: number, literals: readonly number[]): void {
    this.#sizes[set] = 0;
    for (const literal of literals) {
      const holders: number[] = this.#holders.get(literal) as number[];
      holders[holders.indexOf(set)] = holders.at(-1) as number;
      holders.pop();
    }
  }

  /**
   * Returns the set most similar to `literals`, among those numbered below `before` that share a literal with it. In a
   * tie, the lowest number wins.
   */
  nearest(literals: readonly number[], before: number = this.#sizes.length): Neighbour | undefined {
    const shared: Int32Array = this.#shared;
    const touched: Int32Array = this.#touched;
    let count: number = 0;
    for (const literal of literals) {
      const holders: number[] = this.#holders.get(literal) ?? [];
      for (let at = 0; at < holders.length; at++) {
        const set: number = holders[at] as number;
        if (set >= before) continue;
        if (shared[set] === 0) touched[count++] = set;
        shared[set] = (shared[set] as number) + 1;
      }
    }
    let best: number = -1;
    let highest: number = 0;
    for (let at = 0; at < count; at++) {
      const set: number = touched[at] as number;
      const score: number = similarityOfSizes(shared[set] as number, literals.length, this.#sizes[set] as number);
      shared[set] = 0;
      if (score > highest || (score === highest && set < best)) {
        best = set;
        highest = score;
      }
    }
    return best < 0 ? undefined : { set: best, similarity: highest };
  }
}

export type Neighbour = { set: number; similarity: number };
