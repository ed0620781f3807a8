/** Terms this large are summed apart, scaled down, so that no partial sum overflows. */
const HUGE: number = 2 ** 900;
const SCALE: number = 2 ** 100;
/** Below this, a quotient or its correction could lose bits to underflow. */
const TINY: number = 2 ** -900;
/** A count below this, times a half of a double's bits, is exact. */
const MAX_EXACT_COUNT: number = 2 ** 26;
/** Every double is a whole multiple of 2 to this power. */
const LEAST_EXPONENT: number = -1074;

/**
 * A sum that is exact whatever order its terms come and go in, so a running window never drifts from a fresh one.
 * It keeps non-overlapping partial sums (Shewchuk's method). To take a term away, add its negation.
 */
export class ExactSum {
  readonly #partials: number[] = [];
  readonly #huge: number[] = [];

  add(term: number): void {
    if (Math.abs(term) < HUGE) grow(this.#partials, term);
    else grow(this.#huge, term / SCALE);
  }

  /** The nearest double to the true sum; not finite if there is none. */
  get value(): number {
    if (this.#huge.length === 0) return round(this.#partials);
    const all: number[] = [...this.#partials];
    for (const partial of this.#huge) grow(all, partial * SCALE);
    return round(all);
  }

  /** The nearest double to the true sum over `count`. Dividing `value` would round twice: three times 0.1 would not average 0.1. */
  mean(count: number): number {
    if (count === 0) return Number.NaN;
    const partials = this.#partials;
    if (this.#huge.length === 0) {
      const estimate = round(partials) / count;
      if (partials.length <= 1) return estimate;
      const remainder = remainderOf(partials, estimate, count);
      if (remainder !== undefined) return estimate + remainder / count;
    }
    return divide(total(partials) + total(this.#huge) * BigInt(SCALE), BigInt(count));
  }
}

/** The sum less `count` times the estimate, if one double holds that exactly. It nearly always does. */
function remainderOf(partials: readonly number[], estimate: number, count: number): number | undefined {
  if (Math.abs(estimate) < TINY || count >= MAX_EXACT_COUNT) return undefined;
  // Veltkamp's split into two halves of 26 bits.
  const scaled = estimate * (2 ** 27 + 1);
  const high = scaled - (scaled - estimate);
  const rest = partials.slice();
  grow(rest, -high * count);
  grow(rest, (high - estimate) * count);
  const remainder = round(rest);
  grow(rest, -remainder);
  return rest.length === 0 ? remainder : undefined;
}

/** In units of the least double. */
function total(partials: readonly number[]): bigint {
  let sum = 0n;
  for (let partial of partials) {
    let exponent = 0;
    for (; !Number.isInteger(partial); exponent -= 32) partial *= 2 ** 32;
    sum += BigInt(partial) << BigInt(exponent - LEAST_EXPONENT);
  }
  return sum;
}

/** Rounds to 53 bits, and a half to even. `units` are those of `total`. */
function divide(units: bigint, count: bigint): number {
  if (units < 0n) return -divide(-units, count);
  const dropped = Math.max(0, (units / count).toString(2).length - 53);
  const divisor = count << BigInt(dropped);
  const quotient = units / divisor;
  const up = 2n * (units % divisor) + (quotient & 1n) > divisor;
  return Number(up ? quotient + 1n : quotient) * 2 ** (dropped + LEAST_EXPONENT);
}

function grow(partials: number[], term: number): void {
  let carry = term;
  let kept = 0;
  for (let i = 0; i < partials.length; i++) {
    const partial = partials[i] as number;
    const sum = carry + partial;
    const error = Math.abs(carry) < Math.abs(partial) ? carry - (sum - partial) : partial - (sum - carry);
    if (error !== 0) partials[kept++] = error;
    carry = sum;
  }
  if (carry !== 0) partials[kept++] = carry;
  while (partials.length > kept) partials.pop();
}

function round(partials: readonly number[]): number {
  let sum = 0;
  for (let i = partials.length - 1; i >= 0; i--) {
    const partial = partials[i] as number;
    const rounded = sum + partial;
    const error = partial - (rounded - sum);
    sum = rounded;
    if (error === 0) continue;
    // An error of exactly half a unit was rounded to even, but smaller partials of its sign tip it the other way.
    const tipped = i > 0 && Math.sign(partials[i - 1] as number) === Math.sign(error);
    return tipped && sum + 2 * error - sum === 2 * error ? sum + 2 * error : sum;
  }
  return sum;
}
