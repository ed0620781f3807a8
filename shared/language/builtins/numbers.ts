/** The functions of numbers. */

import { remainder } from "../../core/calendar/remainder.ts";
import * as decimal from "../../core/decimal/arithmetic.ts";
import type { Value } from "../../core/value.ts";
import { type Builtin, define, type Entry, typed } from "./define.ts";

/** The mean radius, in metres. */
const EARTH_RADIUS: number = 6_371_008.8;

/** A power in decimal takes up to a tenth of a millisecond. */
const POWER_STEPS: number = 200;

function numeric(name: string, summary: string, compute: (value: number) => number): Entry {
  return define(`${name}(number)`, ["number"], "number", summary, compute);
}

function inDecimal(compute: (...args: number[]) => number): Partial<Builtin> {
  return { runDecimal: typed(["number"], compute) };
}

/** A double lies between the same whole numbers as its decimal does, so only the limit of 15 digits differs. */
function whole(name: string, summary: string, compute: (value: number) => number): Entry {
  const more = inDecimal((value) => decimal.shorten(compute(value)));
  return define(`${name}(number)`, ["number"], "number", summary, compute, more);
}

/** Moves the decimal point in the digits as written, so that 1.005 becomes 100.5 and not 100.49999999999999. */
function shift(value: number, places: number): number {
  const [digits, exponent]: string[] = value.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}

function round(value: number, digits: number = 0): number | undefined {
  if (digits === 0) return Math.sign(value) * Math.round(Math.abs(value));
  if (!Number.isInteger(digits)) return undefined;
  const shifted: number = shift(Math.abs(value), digits);
  return shifted < Number.MAX_SAFE_INTEGER ? Math.sign(value) * shift(Math.round(shifted), -digits) : value;
}

/** Works on whole numbers of up to 53 bits, in two's complement. JavaScript's operators take 32, so it does two halves. */
function bitwise(name: string, summary: string, combine: (a: number, b: number) => number): Entry {
  const half = 2 ** 32;
  const compute = (a: number, b: number): number | undefined =>
    Number.isSafeInteger(a) && Number.isSafeInteger(b)
      ? combine(Math.floor(a / half), Math.floor(b / half)) * half + (combine(a, b) >>> 0)
      : undefined;
  return define(`${name}(a, b)`, ["number", "number"], "number", summary, compute, { added: true });
}

function isBitIndex(index: number): boolean {
  return Number.isInteger(index) && index >= 0 && index <= 52;
}

function bit(value: number, index: number): number | undefined {
  return Number.isSafeInteger(value) && isBitIndex(index) ? Math.floor(value / 2 ** index) & 1 : undefined;
}

/** The haversine formula. It takes the Earth for a sphere, which is right to about 0.5%. */
function distance(lat1: number, lon1: number, lat2: number, lon2: number): number | undefined {
  if (Math.abs(lat1) > 90 || Math.abs(lat2) > 90 || Math.abs(lon1) > 360 || Math.abs(lon2) > 360) return undefined;
  const radians = Math.PI / 180;
  const haversine = (degrees: number): number => Math.sin((degrees * radians) / 2) ** 2;
  const angle = haversine(lat2 - lat1) + Math.cos(lat1 * radians) * Math.cos(lat2 * radians) * haversine(lon2 - lon1);
  return 2 * EARTH_RADIUS * Math.asin(Math.sqrt(Math.min(1, angle)));
}

function coordinateProblem(index: number, value: Value): string | undefined {
  const [name, limit] = index % 2 === 0 ? ["latitude", 90] : ["longitude", 360];
  if (typeof value !== "number" || Math.abs(value) <= limit) return undefined;
  return `${value} is not a ${name} in degrees; each point is a latitude and then a longitude`;
}

export const NUMBER_FUNCTIONS: readonly Entry[] = [
  numeric("abs", "the value without its sign", Math.abs),
  numeric("sign", "-1, 0 or 1", Math.sign),
  whole("floor", "rounds down", Math.floor),
  whole("ceil", "rounds up", Math.ceil),
  whole("trunc", "rounds toward zero", Math.trunc),
  define(
    "round(number, digits?)",
    ["number", "number"],
    "number",
    "rounds; halves go away from zero",
    round,
    inDecimal(decimal.round),
  ),
  define(
    "round_even(number, digits?)",
    ["number", "number"],
    "number",
    "rounds; halves go to the even digit",
    decimal.roundEven,
    { added: true },
  ),
  define("power(base, exponent)", ["number", "number"], "number", "power, in the base's arithmetic", Math.pow, {
    added: true,
    steps: () => POWER_STEPS,
    ...inDecimal(decimal.power),
  }),
  numeric("sqrt", "square root", Math.sqrt),
  define("pow(base, exponent)", ["number", "number"], "number", "power", Math.pow),
  numeric("exp", "e to that power", Math.exp),
  numeric("ln", "natural logarithm", Math.log),
  numeric("log", "natural logarithm", Math.log),
  numeric("log10", "logarithm to base 10", Math.log10),
  numeric("log2", "logarithm to base 2", Math.log2),
  numeric("sin", "sine, of radians", Math.sin),
  numeric("cos", "cosine, of radians", Math.cos),
  numeric("tan", "tangent, of radians", Math.tan),
  numeric("asin", "inverse sine", Math.asin),
  numeric("acos", "inverse cosine", Math.acos),
  numeric("atan", "inverse tangent", Math.atan),
  define("atan2(y, x)", ["number", "number"], "number", "the angle of a point", Math.atan2),
  define("hypot(x, y)", ["number", "number"], "number", "the distance of a point from the origin", Math.hypot),
  define(
    "mod(number, divisor)",
    ["number", "number"],
    "number",
    "remainder with the divisor's sign",
    remainder,
    inDecimal((value, divisor) => decimal.modulo(value, divisor, "divisor")),
  ),
  define("min(a, b, …)", ["number", "number"], "number", "the least", Math.min),
  define("max(a, b, …)", ["number", "number"], "number", "the greatest", Math.max),
  define(
    "clamp(number, low, high)",
    ["number", "number", "number"],
    "number",
    "the nearest number from low to high",
    (value: number, low: number, high: number): number | undefined =>
      low > high ? undefined : Math.min(Math.max(value, low), high),
  ),
  define("pi()", [], "number", "3.14159…", (): number => Math.PI),
  define("bit(number, index)", ["number", "number"], "number", "one bit, 0 or 1; index 0 is the lowest", bit, {
    added: true,
    checkConstant: (index, value) =>
      index === 1 && typeof value === "number" && !isBitIndex(value)
        ? `there is no bit ${value}; bits are counted from 0 to 52`
        : undefined,
  }),
  bitwise("bitand", "the bits that are set in both", (a, b) => a & b),
  bitwise("bitor", "the bits that are set in either", (a, b) => a | b),
  bitwise("bitxor", "the bits that are set in just one", (a, b) => a ^ b),
  define(
    "distance(lat1, lon1, lat2, lon2)",
    ["number", "number", "number", "number"],
    "number",
    "the metres between two places, along the Earth's surface",
    distance,
    { added: true, checkConstant: coordinateProblem },
  ),
];
