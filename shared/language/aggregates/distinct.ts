import type { Value } from "../../core/value.ts";
import type { Accumulator } from "./accumulator.ts";

/** Passes each value on once, however many facts have it. */
export class Distinct {
  readonly #inner: Accumulator;
  readonly #counts: Map<Value, number> = new Map();

  constructor(inner: Accumulator) {
    this.#inner = inner;
  }

  add(value: Value): void {
    const count = this.#counts.get(value) ?? 0;
    this.#counts.set(value, count + 1);
    if (count === 0) this.#inner.add(value);
  }

  remove(value: Value): void {
    const count = this.#counts.get(value) ?? 0;
    if (count > 1) this.#counts.set(value, count - 1);
    else if (this.#counts.delete(value)) this.#inner.remove(value);
  }

  result(): Value | undefined {
    return this.#inner.result();
  }
}
