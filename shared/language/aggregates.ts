/** The table of aggregates. The checker, forward chaining and backward chaining all read it, and nothing else lists them. */

import { ExactSum } from "../core/exact-sum.ts";
import { Heap } from "../core/heap.ts";
import { asValue, orderValues, type Value } from "../core/value.ts";

/** The running result over one group of facts. Values come and go in any order. */
export type Accumulator = { add(value: Value): void; remove(value: Value): void; result(): Value | undefined };

export type AggregateDefinition = {
  /**
   * What stands before `over`. With "nothing" the aggregate is written `NAME(PATTERN)`. With "any" its result has the
   * type of its values. The others give a number.
   */
  takes: "nothing" | "number" | "any";
  create(): Accumulator;
};

export type Aggregation = "count" | "sum" | "avg" | "min" | "max";

export const AGGREGATES: Readonly<Record<Aggregation, AggregateDefinition>> = {
  count: { takes: "nothing", create: () => new Count() },
  sum: { takes: "number", create: () => new Sum((sum) => sum.value) },
  avg: { takes: "number", create: () => new Sum((sum, count) => sum.mean(count)) },
  min: { takes: "any", create: () => new Extreme((a, b) => orderValues(a, b) < 0) },
  max: { takes: "any", create: () => new Extreme((a, b) => orderValues(a, b) > 0) },
};

class Count {
  #count: number = 0;

  add(): void {
    this.#count++;
  }

  remove(): void {
    this.#count--;
  }

  result(): number {
    return this.#count;
  }
}

/** Values that are not numbers are left out. */
class Sum {
  readonly #sum: ExactSum = new ExactSum();
  readonly #finish: (sum: ExactSum, count: number) => number;
  #count: number = 0;

  constructor(finish: (sum: ExactSum, count: number) => number) {
    this.#finish = finish;
  }

  add(value: Value, sign: number = 1): void {
    if (typeof value !== "number") return;
    this.#sum.add(sign * value);
    this.#count += sign;
  }

  remove(value: Value): void {
    this.add(value, -1);
  }

  result(): Value | undefined {
    return asValue(this.#finish(this.#sum, this.#count));
  }
}

/** A heap with lazy deletion. Values enter the heap only when the best one is removed, so adding takes constant time. */
class Extreme {
  readonly #before: (a: Value, b: Value) => boolean;
  readonly #added: Heap<Value>;
  readonly #removed: Heap<Value>;
  #unsorted: Value[] = [];
  #best: Value | undefined = undefined;
  #size: number = 0;

  constructor(before: (a: Value, b: Value) => boolean) {
    this.#before = before;
    this.#added = new Heap(before);
    this.#removed = new Heap(before);
  }

  add(value: Value): void {
    this.#size++;
    this.#unsorted.push(value);
    if (this.#best === undefined || this.#before(value, this.#best)) this.#best = value;
  }

  remove(value: Value): void {
    this.#removed.push(value);
    if (this.#removed.items.length > --this.#size + 16) {
      const kept: Value[] = [];
      while (this.#findBest() !== undefined) kept.push(this.#added.pop() as Value);
      this.#unsorted = kept;
      this.#best = kept[0];
    } else if (value === this.#best) this.#best = this.#findBest();
  }

  result(): Value | undefined {
    return this.#best;
  }

  #findBest(): Value | undefined {
    while (this.#unsorted.length > 0) this.#added.push(this.#unsorted.pop() as Value);
    while (this.#removed.items.length > 0 && this.#removed.peek() === this.#added.peek()) {
      this.#removed.pop();
      this.#added.pop();
    }
    return this.#added.peek();
  }
}
