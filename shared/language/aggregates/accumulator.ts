import type { Value } from "../../core/value.ts";

/** Where an event stands among others: by its time, and then by `arrival`, which no two events share. */
export type Order = { time: number; arrival: number };

/** The running result over one group of facts. Values come and go in any order. `order` is given if it is `byTime`. */
export type Accumulator = {
  add(value: Value, order?: Order): void;
  remove(value: Value, order?: Order): void;
  result(): Value | undefined;
};
