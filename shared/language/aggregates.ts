/** The table of aggregates. The checker, forward chaining and backward chaining all read it, and nothing else lists them. */

import { orderValues, type Value } from "../core/value.ts";
import type { Accumulator, Order } from "./aggregates/accumulator.ts";
import { Deviation } from "./aggregates/deviation.ts";
import { Distinct } from "./aggregates/distinct.ts";
import { End, Rate } from "./aggregates/ends.ts";
import { Extreme } from "./aggregates/extreme.ts";
import { Percentile } from "./aggregates/percentile.ts";
import { Count, Sum } from "./aggregates/sums.ts";

export type { Accumulator, Order };

export type AggregateDefinition = {
  /**
   * What stands before `over`. With "nothing" the aggregate is written `NAME(PATTERN)`. With "any" its result has the
   * type of its values. The others give a number.
   */
  takes: "nothing" | "number" | "any";
  /** Release 0.1.0 did not have it, so a base's own function, fact or host function of that name wins. */
  added?: true;
  /** It orders events by their time, so its pattern must be an event's. */
  byTime?: true;
  /** A constant from 0 to 100 stands before its value. */
  parameter?: true;
  create(decimal: boolean, parameter: number | undefined): Accumulator;
};

export type Aggregation =
  "count" | "sum" | "avg" | "min" | "max" | "median" | "stddev" | "percentile" | "first" | "last" | "rate";

export const AGGREGATES: Readonly<Record<Aggregation, AggregateDefinition>> = {
  count: { takes: "nothing", create: () => new Count() },
  sum: { takes: "number", create: (decimal) => new Sum("total", decimal) },
  avg: { takes: "number", create: (decimal) => new Sum("mean", decimal) },
  min: { takes: "any", create: () => new Extreme<Value>((a, b) => orderValues(a, b) < 0) },
  max: { takes: "any", create: () => new Extreme<Value>((a, b) => orderValues(a, b) > 0) },
  median: { takes: "number", added: true, create: (decimal) => new Percentile(50, decimal) },
  stddev: { takes: "number", added: true, create: () => new Deviation() },
  percentile: {
    takes: "number",
    added: true,
    parameter: true,
    create: (decimal, percent = Number.NaN) => new Percentile(percent, decimal),
  },
  first: { takes: "any", added: true, byTime: true, create: () => new End("first") },
  last: { takes: "any", added: true, byTime: true, create: () => new End("last") },
  rate: { takes: "number", added: true, byTime: true, create: (decimal) => new Rate(decimal) },
};

/** `decimal` is whether the base says `arithmetic decimal`. */
export function createAccumulator(
  { operator, distinct, parameter }: { operator: Aggregation; distinct?: true; parameter?: number },
  decimal: boolean,
): Accumulator {
  const { create, byTime } = AGGREGATES[operator];
  // The first and the last event are the same whether or not their values are repeated.
  return distinct && !byTime ? new Distinct(create(decimal, parameter)) : create(decimal, parameter);
}
