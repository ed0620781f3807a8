const NEVER: number = Number.POSITIVE_INFINITY;

/**
 * The next deadline of each subject, by its number. They are the leaves of a tournament tree in one array, where node
 * `n` holds the earlier of nodes `2n` and `2n + 1`. It takes 16 bytes a subject, and leaves no stale entry when a
 * deadline moves.
 */
export class Deadlines {
  #leaves: number = 1;
  #tree: Float64Array = new Float64Array(2).fill(NEVER);

  /** Infinity if it has none. */
  get(subject: number): number {
    return this.#tree[this.#leaves + subject] ?? NEVER;
  }

  set(subject: number, time: number | null): void {
    if ((time ?? NEVER) === this.get(subject)) return;
    while (subject >= this.#leaves) this.#grow();
    this.#tree[this.#leaves + subject] = time ?? NEVER;
    for (let node = (this.#leaves + subject) >> 1; node > 0; node >>= 1) this.#update(node);
  }

  /** The subject whose deadline is earliest, if that is no later than `time`. Among equals, the lowest number. */
  firstDue(time: number): number | undefined {
    const earliest: number = this.#tree[1] as number;
    if (earliest > time) return undefined;
    let node: number = 1;
    while (node < this.#leaves) node = this.#tree[2 * node] === earliest ? 2 * node : 2 * node + 1;
    return node - this.#leaves;
  }

  #update(node: number): void {
    this.#tree[node] = Math.min(this.#tree[2 * node] as number, this.#tree[2 * node + 1] as number);
  }

  #grow(): void {
    const times: Float64Array = this.#tree.subarray(this.#leaves);
    this.#leaves *= 2;
    this.#tree = new Float64Array(2 * this.#leaves).fill(NEVER);
    this.#tree.set(times, this.#leaves);
    for (let node = this.#leaves - 1; node > 0; node--) this.#update(node);
  }
}
