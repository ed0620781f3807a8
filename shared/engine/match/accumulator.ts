import { Heap } from "../../core/heap.ts";
import { asValue, orderValues, type Value } from "../../core/value.ts";
import type { Aggregation } from "../../language/program.ts";
import { ExactSum } from "../exact-sum.ts";

/** The running result of one aggregate over one group of facts. Values come and go in any order. */
export class Accumulator {
  /** The group's key. */
  readonly values: readonly Value[];
  size: number = 0;
  readonly #operator: Aggregation;
  #sum: ExactSum | undefined = undefined;
  #extremes: Extremes | undefined = undefined;

  constructor(operator: Aggregation, values: readonly Value[] = []) {
    this.#operator = operator;
    this.values = values;
    if (operator === "sum" || operator === "avg") this.#sum = new ExactSum();
    else if (operator !== "count") this.#extremes = new Extremes(operator === "min" ? 1 : -1);
  }

  /** `sign` is 1 to add a value and -1 to take it away. */
  change(value: Value | undefined, sign: number): void {
    if (value === undefined || (this.#sum !== undefined && typeof value !== "number")) return;
    this.size += sign;
    this.#sum?.add(sign * (value as number));
    this.#extremes?.change(value, sign);
  }

  get result(): Value | undefined {
    if (this.#extremes !== undefined) return this.#extremes.first;
    if (this.#sum === undefined) return this.size;
    return asValue(this.#operator === "sum" ? this.#sum.value : this.#sum.mean(this.size));
  }
}

/** A heap of distinct values. One that has gone stays, with a count of 0, until it surfaces or such values are the most. */
class Extremes {
  readonly #counts: Map<Value, number> = new Map();
  readonly #heap: Heap<Value>;
  #gone: number = 0;

  constructor(direction: number) {
    this.#heap = new Heap((a: Value, b: Value): boolean => direction * orderValues(a, b) < 0);
  }

  change(value: Value, sign: number): void {
    const before: number | undefined = this.#counts.get(value);
    if (before === undefined) this.#heap.push(value);
    if (before === 0) this.#gone--;
    this.#counts.set(value, (before ?? 0) + sign);
    if (before === 1 && sign < 0 && 2 * ++this.#gone > this.#counts.size) {
      this.#heap.keep((kept: Value): boolean => this.#counts.get(kept) !== 0 || !this.#counts.delete(kept));
      this.#gone = 0;
    }
  }

  get first(): Value | undefined {
    for (; this.#counts.get(this.#heap.peek() as Value) === 0; this.#gone--)
      this.#counts.delete(this.#heap.pop() as Value);
    return this.#heap.peek();
  }
}
