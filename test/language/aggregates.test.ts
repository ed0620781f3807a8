import Decimal from "decimal.js";
import { expect, test } from "vitest";
import { AGGREGATES, createAccumulator } from "../../shared/language/aggregates.ts";
import { seeded } from "../seeded.ts";

const Exact = Decimal.clone({ precision: 60, rounding: Decimal.ROUND_HALF_UP });

const total = (values) => values.reduce((sum, value) => sum.plus(value), new Exact(0));

function percentile(values, percent) {
  const sorted = values.toSorted((a, b) => a - b);
  const rank = new Exact(percent).times(sorted.length - 1).dividedBy(100);
  const [low, high] = [rank.floor(), rank.ceil()].map((index) => sorted[index.toNumber()]);
  return new Exact(high).minus(low).times(rank.modulo(1)).plus(low);
}

/** Each aggregate of at least one value, worked out plainly. `values` and `events` are in the order of time. */
const PLAIN = {
  count: (values) => values.length,
  sum: total,
  avg: (values) => total(values).dividedBy(values.length),
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  median: (values) => percentile(values, 50),
  percentile,
  stddev(values) {
    const mean = total(values).dividedBy(values.length);
    const squares = values.map((value) => mean.minus(value).pow(2));
    return total(squares)
      .dividedBy(values.length - 1)
      .sqrt();
  },
  first: (values) => values[0],
  last: (values) => values.at(-1),
  rate: (values, _, events) =>
    new Exact(values.at(-1)).minus(values[0]).dividedBy((events.at(-1).time - events[0].time) / 1000),
};

function plainResult({ operator, parameter, distinct }, held) {
  if (held.length === 0) return operator === "count" || operator === "sum" ? 0 : undefined;
  const events = held.toSorted((a, b) => a.time - b.time || a.arrival - b.arrival);
  const all = events.map(({ value }) => value);
  const values = distinct && !AGGREGATES[operator].byTime ? [...new Set(all)] : all;
  const result = new Exact(PLAIN[operator](values, parameter, events));
  return result.isFinite() ? result.toSignificantDigits(15).toNumber() + 0 : undefined;
}

function resultOf(aggregate, events, decimal = false) {
  const accumulator = createAccumulator(aggregate, decimal);
  for (const event of events) accumulator.add(event.value, event);
  return accumulator.result();
}

test.each(Object.keys(AGGREGATES))(
  "%s depends only on the values that are left, in binary and in decimal",
  (operator) => {
    const random = seeded(1);
    for (let run = 0; run < 24; run++) {
      const aggregate = { operator, parameter: [0, 25, 95, 99.9, 100][run % 5], distinct: run % 3 === 0 || undefined };
      const decimal = run % 2 === 0;
      const accumulator = createAccumulator(aggregate, decimal);
      const held = [];
      for (let arrival = 0; arrival < 160; arrival++) {
        if (held.length > 0 && random(10) < (arrival < 80 ? 2 : 8)) {
          const [event] = held.splice(random(held.length), 1);
          accumulator.remove(event.value, { ...event });
        } else {
          const value = [random(5), (random(20_000) - 5000) / 100, random(1e6) / 1e4][random(3)];
          held.splice(random(held.length + 1), 0, { value, time: random(12) * 250, arrival });
          accumulator.add(
            value,
            held.find((event) => event.arrival === arrival),
          );
        }
        if (random(4) > 0) continue;
        const [found, wanted] = [accumulator.result(), plainResult(aggregate, held)];
        expect(found).toBe(resultOf(aggregate, held, decimal));
        if (wanted === undefined || (decimal && operator !== "stddev")) expect(found).toBe(wanted);
        else expect(found).toBeCloseTo(wanted, 10);
      }
    }
  },
);

const of = (...values) => values.map((value, arrival) => ({ value, time: arrival * 1000, arrival }));

test.each([
  ["stddev", [1e9 + 1, 1e9 + 2, 1e9 + 3], 1],
  ["stddev", [0.1, 0.1, 0.1], 0],
  ["stddev", [-1e300, 0, 1e300], 1e300],
  ["stddev", [-(2 ** -1000), 0, 2 ** -1000], 2 ** -1000],
  ["median", [1.5e308, 1.7e308], 1.6e308],
  ["median", [3, "x", 1, true], 2],
  ["rate", ["off", 10, 16, "off"], 6],
  ["last", [1, "off"], "off"],
])("%s of %j is %j", (operator, values, result) => {
  expect(resultOf({ operator }, of(...values))).toBe(result);
});

test("a decimal sum is exact again once a long or a huge value has gone", () => {
  const sum = createAccumulator({ operator: "sum" }, true);
  for (const value of [0.1, 1e300, 1 / 3, 99_999_999_999_999.9, 0.2, 1e-20]) sum.add(value);
  expect(sum.result()).toBe(1e300);
  for (const value of [1 / 3, 1e-20, 99_999_999_999_999.9, 1e300]) sum.remove(value);
  expect(sum.result()).toBe(0.3);
});
