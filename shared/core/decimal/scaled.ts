/**
 * Decimals as whole numbers of units, where a unit is 10 to the power of minus `scale`: 14.04 is 1404 at scale 2.
 * Doubles hold such whole numbers exactly, and one division by a power of ten gives the nearest double again. Each
 * function gives NaN where that is not enough, and NaN passes through the others.
 */

/** The least number with more than 15 digits. */
export const TOO_LONG: number = 1e15;

/** All the powers of ten that a double holds exactly. */
const POWERS: readonly number[] = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
];

export function powerOfTen(exponent: number): number {
  return exponent >= 0 && exponent < POWERS.length ? (POWERS[exponent] as number) : Number.NaN;
}

/** How many digits a number has after its point. No two decimals of 15 digits share a double, so this is as written. */
export function scaleOf(value: number): number {
  for (let scale = 0; scale < POWERS.length; scale++) {
    const power = POWERS[scale] as number;
    const units = Math.round(value * power);
    if (Math.abs(units) >= TOO_LONG) break;
    if (units / power === value) return scale;
  }
  return Number.NaN;
}

/** `scale` is at least the number's own. */
export function toUnits(value: number, scale: number): number {
  const units = Math.round(value * powerOfTen(scale));
  return Math.abs(units) < TOO_LONG ? units : Number.NaN;
}

export function fromUnits(units: number, scale: number): number {
  if (!(Math.abs(units) < TOO_LONG)) return Number.NaN;
  return scale < 0 ? units * powerOfTen(-scale) : units / powerOfTen(scale);
}

/** Long division to 15 digits. The quotient of the two whole numbers is taken to be at `scale`. */
export function divideUnits(dividend: number, divisor: number, scale: number): number {
  const by = Math.abs(divisor);
  if (!(by > 0 && by < TOO_LONG / 10 && Math.abs(dividend) < TOO_LONG)) return Number.NaN;
  let digits = Math.floor(Math.abs(dividend) / by);
  let rest = Math.abs(dividend) - digits * by;
  let places = scale;
  for (; rest !== 0 && digits < TOO_LONG / 10; places++) {
    const digit = Math.floor((rest * 10) / by);
    digits = digits * 10 + digit;
    rest = rest * 10 - digit * by;
  }
  return Math.sign(dividend) * Math.sign(divisor) * fromUnits(2 * rest >= by ? digits + 1 : digits, places);
}
