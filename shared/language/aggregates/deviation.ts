import { asValue, type Value } from "../../core/value.ts";

/** The variance is worked out to about this many bits before it becomes a double. */
const BITS: number = 256;

/**
 * The standard deviation of a sample. The sums are whole numbers of any length, so they are exact: doubles would lose a
 * small spread around a large mean, and keep the errors of values that have gone. Other values than numbers are left out.
 */
export class Deviation {
  #count: number = 0;
  /** The sum is in units of 2 to the power of minus `#places`, and the squares in the square of that unit. */
  #places: number = 0;
  #sum: bigint = 0n;
  #squares: bigint = 0n;

  add(value: Value): void {
    if (typeof value === "number") this.#change(value, 1);
  }

  remove(value: Value): void {
    if (typeof value === "number") this.#change(value, -1);
  }

  result(): Value | undefined {
    if (this.#count < 2) return undefined;
    const count = BigInt(this.#count);
    const spread = count * this.#squares - this.#sum * this.#sum;
    if (spread === 0n) return 0;
    // The shift is even, so that the root is scaled by a whole power of two.
    const shift = BITS - 4 * spread.toString(16).length;
    const root = Math.sqrt(Number((spread << BigInt(shift)) / (count * (count - 1n))));
    const exponent = -shift / 2 - this.#places;
    // One power of two could overflow where the result does not.
    return asValue(root * 2 ** Math.floor(exponent / 2) * 2 ** Math.ceil(exponent / 2));
  }

  #change(value: number, sign: 1 | -1): void {
    let [whole, places] = [value, 0];
    for (; !Number.isInteger(whole); places += 32) whole *= 2 ** 32;
    if (places > this.#places) {
      const more = BigInt(places - this.#places);
      this.#sum <<= more;
      this.#squares <<= 2n * more;
      this.#places = places;
    }
    const units = BigInt(whole) << BigInt(this.#places - places);
    const signed = sign > 0 ? units : -units;
    this.#sum += signed;
    this.#squares += signed * units;
    this.#count += sign;
  }
}
