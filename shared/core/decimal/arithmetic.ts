/**
 * Arithmetic on numbers as they are written in decimal. A result is exact if it fits in 15 significant digits. If not,
 * it is rounded to 15, and a half goes away from zero. Whole numbers of units serve most cases, and decimal.js the rest.
 */

import type { Decimal } from "decimal.js";
import { loadDecimalJs } from "../libraries/load.cjs";
import { divideUnits, fromUnits, powerOfTen, scaleOf, TOO_LONG, toUnits } from "./scaled.ts";

const DIGITS: number = 15;
/** Doubles reach from 5e-324 to 2e308, so their sums, and the sums of their products by a weight, fit in this. */
const ALL_DIGITS: number = 1100;

let classes: { Rounded: typeof Decimal; Exact: typeof Decimal } | undefined;

function library(): NonNullable<typeof classes> {
  if (classes === undefined) {
    const Base = loadDecimalJs();
    // A host program may have changed the settings of its own copy.
    const settings = { defaults: true, rounding: Base.ROUND_HALF_UP };
    classes = {
      Rounded: Base.clone({ ...settings, precision: DIGITS }),
      Exact: Base.clone({ ...settings, precision: ALL_DIGITS }),
    };
  }
  return classes;
}

/** A decimal whose sums and products are not rounded. */
export function exactly(value: Decimal.Value): Decimal {
  return new (library().Exact)(value);
}

/** A decimal whose next operation is rounded to 15 digits. */
export function rounding(value: Decimal.Value): Decimal {
  return new (library().Rounded)(value);
}

export function add(a: number, b: number): number {
  const scale = Math.max(scaleOf(a), scaleOf(b));
  const sum = fromUnits(toUnits(a, scale) + toUnits(b, scale), scale);
  return Number.isNaN(sum) ? rounding(a).plus(b).toNumber() : sum;
}

export function subtract(a: number, b: number): number {
  return add(a, -b);
}

export function multiply(a: number, b: number): number {
  const scaleA = scaleOf(a);
  const scaleB = scaleOf(b);
  const product = fromUnits(toUnits(a, scaleA) * toUnits(b, scaleB), scaleA + scaleB);
  return Number.isNaN(product) ? rounding(a).times(b).toNumber() : product;
}

export function divide(a: number, b: number): number {
  if (b === 0) return Number.NaN;
  const scaleA = scaleOf(a);
  const scaleB = scaleOf(b);
  const quotient = divideUnits(toUnits(a, scaleA), toUnits(b, scaleB), scaleA - scaleB);
  return Number.isNaN(quotient) ? rounding(a).dividedBy(b).toNumber() : quotient;
}

/** The remainder with the sign of `a`, as `%` gives, or with that of `b`, as `mod` does. */
export function modulo(a: number, b: number, signOf: "dividend" | "divisor"): number {
  if (b === 0) return Number.NaN;
  const turns = signOf === "divisor" && a < 0 !== b < 0;
  const scale = Math.max(scaleOf(a), scaleOf(b));
  const divisor = toUnits(b, scale);
  const units = toUnits(a, scale) % divisor;
  if (!Number.isNaN(units)) return fromUnits(turns && units !== 0 ? units + divisor : units, scale);
  const rest = exactly(a).modulo(b);
  return rounding(rest)
    .plus(turns && !rest.isZero() ? b : 0)
    .toNumber();
}

/** A number rounded to 15 digits. */
export function shorten(value: number): number {
  return Number.isNaN(scaleOf(value)) ? rounding(value).toSignificantDigits().toNumber() : value;
}

/** Rounds to so many digits after the point, or before it if `places` is negative. */
export function round(value: number, places: number = 0): number {
  if (!Number.isInteger(places)) return Number.NaN;
  const scale = scaleOf(value);
  if (scale <= places) return value;
  const step = powerOfTen(scale - places);
  const size = Math.abs(toUnits(value, scale));
  const rest = size % step;
  const rounded = fromUnits((size - rest) / step + (2 * rest >= step ? 1 : 0), places);
  if (step < TOO_LONG && !Number.isNaN(rounded)) return Math.sign(value) * rounded;
  const unit = `1e${-Math.max(-ALL_DIGITS, Math.min(places, ALL_DIGITS))}`;
  return exactly(value).toNearest(unit).toSignificantDigits(DIGITS).toNumber();
}

/** As `round`, but a half goes to the even digit, and a fraction of `places` is dropped. */
export function roundEven(value: number, places: number = 0): number {
  const unit = `1e${-Math.max(-ALL_DIGITS, Math.min(Math.trunc(places), ALL_DIGITS))}`;
  return exactly(value).toNearest(unit, library().Exact.ROUND_HALF_EVEN).toNumber();
}

export function power(base: number, exponent: number): number {
  return rounding(base).pow(exponent).toNumber();
}
