import { exactly, rounding, shorten } from "../../core/decimal/arithmetic.ts";
import { asValue, type Value } from "../../core/value.ts";
import { Extreme } from "./extreme.ts";
import { Sum } from "./sums.ts";

/**
 * A percentile by linear interpolation between the two nearest values, as a spreadsheet's PERCENTILE gives. Those two
 * are the tops of two heaps, so a change takes logarithmic time. Values that are not numbers are left out.
 */
export class Percentile {
  readonly #percent: number;
  readonly #decimal: boolean;
  /** No value in `#lower` is greater than any in `#upper`. */
  readonly #lower: Extreme<number> = new Extreme((a, b) => a > b);
  readonly #upper: Extreme<number> = new Extreme((a, b) => a < b);

  constructor(percent: number, decimal: boolean) {
    this.#percent = percent;
    this.#decimal = decimal;
  }

  add(value: Value): void {
    if (typeof value === "number") this.#sideOf(value).add(value);
  }

  remove(value: Value): void {
    if (typeof value === "number") this.#sideOf(value).remove(value);
  }

  result(): Value | undefined {
    const [lower, upper] = [this.#lower, this.#upper];
    const steps = lower.size + upper.size - 1;
    if (steps < 0) return undefined;
    // The rank is counted in hundredths, which a whole percent keeps exact.
    const rank = steps * this.#percent;
    const index = Math.floor(rank / 100);
    while (lower.size > index + 1) move(lower, upper);
    while (lower.size < index + 1) move(upper, lower);
    const low = lower.result() as number;
    const high = upper.result() ?? low;
    const weight = rank - index * 100;
    if (weight === 0 || low === high) return this.#decimal ? asValue(shorten(low)) : low;
    if (weight === 50) return midpoint(low, high, this.#decimal);
    if (!this.#decimal) return asValue(interpolate(low, high, weight / 100));
    const fraction = exactly(this.#percent).times(steps).times(0.01).minus(index);
    const rise = exactly(high).minus(low).times(fraction);
    return asValue(rounding(low).plus(rise).toNumber());
  }

  #sideOf(value: number): Extreme<number> {
    return value <= (this.#lower.result() ?? Number.NEGATIVE_INFINITY) ? this.#lower : this.#upper;
  }
}

function move(from: Extreme<number>, to: Extreme<number>): void {
  const value = from.result() as number;
  from.remove(value);
  to.add(value);
}

/** So the median of two values is their `avg`, to the last digit. */
function midpoint(low: number, high: number, decimal: boolean): Value | undefined {
  const mean = new Sum("mean", decimal);
  mean.add(low);
  mean.add(high);
  return mean.result();
}

function interpolate(low: number, high: number, fraction: number): number {
  const gap = high - low;
  return Number.isFinite(gap) ? low + gap * fraction : low * (1 - fraction) + high * fraction;
}
