import { DecimalSum } from "../../core/decimal/sum.ts";
import { ExactSum } from "../../core/exact-sum.ts";
import { asValue, type Value } from "../../core/value.ts";

export class Count {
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
export class Sum {
  readonly #sum: ExactSum | DecimalSum;
  readonly #isMean: boolean;
  #count: number = 0;

  constructor(result: "total" | "mean", decimal: boolean) {
    this.#sum = decimal ? new DecimalSum() : new ExactSum();
    this.#isMean = result === "mean";
  }

  add(value: Value): void {
    if (typeof value !== "number") return;
    this.#sum.add(value);
    this.#count++;
  }

  remove(value: Value): void {
    if (typeof value !== "number") return;
    this.#sum.add(-value);
    this.#count--;
  }

  result(): Value | undefined {
    return asValue(this.#isMean ? this.#sum.mean(this.#count) : this.#sum.value);
  }
}
