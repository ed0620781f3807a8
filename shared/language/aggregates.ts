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
  /** For the editor's help. */
  summary: string;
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
  count: { takes: "nothing", summary: "how many facts match", create: () => new Count() },
  sum: { takes: "number", summary: "the total, or 0", create: (decimal) => new Sum("total", decimal) },
  avg: { takes: "number", summary: "the mean", create: (decimal) => new Sum("mean", decimal) },
  min: { takes: "any", summary: "the least value", create: () => new Extreme<Value>((a, b) => orderValues(a, b) < 0) },
  max: {
    takes: "any",
    summary: "the greatest value",
    create: () => new Extreme<Value>((a, b) => orderValues(a, b) > 0),
  },
  median: {
    takes: "number",
    summary: "the middle value",
    added: true,
    create: (decimal) => new Percentile(50, decimal),
  },
  stddev: {
    takes: "number",
    summary: "the standard deviation of a sample",
    added: true,
    create: () => new Deviation(),
  },
  percentile: {
    takes: "number",
    summary: "the value below which this percentage of the values lie",
    added: true,
    parameter: true,
    create: (decimal, percent = Number.NaN) => new Percentile(percent, decimal),
  },
  first: {
    takes: "any",
    summary: "the value of the earliest event",
    added: true,
    byTime: true,
    create: () => new End("first"),
  },
  last: {
    takes: "any",
    summary: "the value of the latest event",
    added: true,
    byTime: true,
    create: () => new End("last"),
  },
  rate: {
    takes: "number",
    summary: "(last − first) for each second between them",
    added: true,
    byTime: true,
    create: (decimal) => new Rate(decimal),
  },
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
