/** Arithmetic and aggregates, in doubles and in decimal. */

import { Decimal } from "decimal.js";
import { asValue, orderValues, type Value } from "../../shared/core/value.ts";
import type { Aggregate, Arithmetic } from "../../shared/language/program.ts";
import { Beyond } from "./world.ts";

/** Long enough for every result here to be exact, or else far from a tie when it is rounded. */
const Long = Decimal.clone({ defaults: true, precision: 120 });
const rounded = (exact: Decimal) => asValue(exact.toSignificantDigits(15, Decimal.ROUND_HALF_UP).toNumber());

const IN_DOUBLES: Record<Arithmetic, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

const IN_DECIMAL: Record<string, (a: Decimal, b: number) => Decimal> = {
  "+": (a, b) => a.plus(b),
  "-": (a, b) => a.minus(b),
  "*": (a, b) => a.times(b),
  "/": (a, b) => a.dividedBy(b),
  "%": (a, b) => a.modulo(b),
  mod: (a, b) => a.modulo(b).plus(b).modulo(b),
  floor: (a) => a.floor(),
  ceil: (a) => a.ceil(),
  trunc: (a) => a.trunc(),
  round: (a, digits = 0) => (Number.isInteger(digits) ? a.toNearest(`1e${-digits}`) : new Long(NaN)),
};

export const hasDecimalForm = (name: string) => Object.hasOwn(IN_DECIMAL, name);

/** `name` is an operator or, in decimal, a function. */
export function calculate(name: string, args: (Value | undefined)[], decimal: boolean): Value | undefined {
  if (!args.every((one) => typeof one === "number")) return undefined;
  const [a, b] = args;
  return decimal ? rounded(IN_DECIMAL[name](new Long(a), b)) : asValue(IN_DOUBLES[name as Arithmetic](a, b));
}

/** Scaled by this, any number from 2^-200 to 2^700 is a whole one, so a sum of big integers is rounded only once. */
const SCALE = 2 ** 256;

function scaled(number: number): bigint {
  if (!Number.isInteger(number * SCALE) || !Number.isFinite(number * SCALE * 2 ** 80)) throw new Beyond("out of scale");
  return BigInt(number * SCALE);
}

const total = (terms: bigint[]) => terms.reduce((sum, term) => sum + term, 0n);

function sumDividedBy(numbers: number[], count: number, decimal: boolean): Value | undefined {
  if (count === 0) return undefined;
  if (decimal) return rounded(Long.sum(0, ...numbers).dividedBy(count));
  // What the division drops is too far down to change how the quotient rounds.
  return asValue(Number((total(numbers.map(scaled)) << 64n) / BigInt(count)) / SCALE / 2 ** 64);
}

function deviation(numbers: number[]): Value | undefined {
  if (numbers.length < 2) return undefined;
  const [terms, count] = [numbers.map(scaled), BigInt(numbers.length)];
  const squares = total(terms.map((term) => (term * count - total(terms)) ** 2n));
  const variance = Number(squares / (count * count * (count - 1n)));
  if (!Number.isFinite(variance)) throw new Beyond("out of scale");
  return Math.sqrt(variance) / SCALE;
}

function percentile(sorted: number[], percent: number, decimal: boolean): Value | undefined {
  if (sorted.length === 0) return undefined;
  const rank = new Long(percent).times(sorted.length - 1).dividedBy(100);
  const [low, high, fraction] = [sorted[rank.floor().toNumber()], sorted[rank.ceil().toNumber()], rank.modulo(1)];
  if (decimal) return rounded(new Long(high).minus(low).times(fraction).plus(low));
  return fraction.equals(0.5) ? sumDividedBy([low, high], 2, false) : low + (high - low) * fraction.toNumber();
}

/** A value that an aggregate takes in. Only an event's has a time that counts. */
export type Sample = { value: Value; time: number };

function rate(samples: Sample[], decimal: boolean): Value | undefined {
  const [first, last] = [samples[0], samples[samples.length - 1]];
  if (first === undefined) return undefined;
  const rise = calculate("-", [last.value, first.value], decimal);
  return calculate("/", [rise, (last.time - first.time) / 1000], decimal);
}

/** The samples are in their order of arrival. */
export function summarise(aggregate: Aggregate, samples: Sample[], decimal: boolean): Value | undefined {
  const all = samples.map(({ value }) => value).sort(orderValues);
  const values = aggregate.distinct ? [...new Set(all)] : all;
  const numbers = values.filter((value) => typeof value === "number");
  const byTime = samples.toSorted((a, b) => a.time - b.time);
  const results = {
    count: () => values.length,
    sum: () => sumDividedBy(numbers, 1, decimal),
    avg: () => sumDividedBy(numbers, numbers.length, decimal),
    min: () => values.at(0),
    max: () => values.at(-1),
    median: () => percentile(numbers, 50, decimal),
    percentile: () => percentile(numbers, aggregate.parameter as number, decimal),
    stddev: () => deviation(numbers),
    first: () => byTime.at(0)?.value,
    last: () => byTime.at(-1)?.value,
    rate: () =>
      rate(
        byTime.filter(({ value }) => typeof value === "number"),
        decimal,
      ),
  };
  return results[aggregate.operator]();
}
