import type { Decimal } from "decimal.js";
import { exactly, rounding } from "./arithmetic.ts";
import { divideUnits, powerOfTen, scaleOf, TOO_LONG, toUnits } from "./scaled.ts";

/** The decimal counterpart of `ExactSum`. Only its results are rounded, so the order of the terms does not matter. */
export class DecimalSum {
  #units: number = 0;
  #scale: number = 0;
  /** The terms that did not fit in the units. */
  #rest: Decimal | undefined = undefined;

  add(term: number): void {
    const scale = Math.max(this.#scale, scaleOf(term));
    const units = this.#units * powerOfTen(scale - this.#scale) + toUnits(term, scale);
    if (Math.abs(units) < TOO_LONG) {
      this.#units = units;
      this.#scale = scale;
    } else this.#rest = exactly(term).plus(this.#rest ?? 0);
  }

  get value(): number {
    return this.mean(1);
  }

  mean(count: number): number {
    if (count === 0) return Number.NaN;
    const mean = this.#rest === undefined ? divideUnits(this.#units, count, this.#scale) : Number.NaN;
    if (!Number.isNaN(mean)) return mean;
    const total = exactly(`${this.#units}e-${this.#scale}`).plus(this.#rest ?? 0);
    return rounding(total).dividedBy(count).toNumber();
  }
}
