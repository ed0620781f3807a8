/** The aggregates that read the first and the last of some events. */

import { divide, subtract } from "../../core/decimal/arithmetic.ts";
import { asValue, type Value } from "../../core/value.ts";
import type { Order } from "./accumulator.ts";
import { Extreme } from "./extreme.ts";

type Reading = Order & { value: Value };

function isEarlier(a: Reading, b: Reading): boolean {
  return a.time === b.time ? a.arrival < b.arrival : a.time < b.time;
}

export class End {
  readonly #readings: Extreme<Reading>;
  /** `Extreme` removes the very object that it was given. */
  readonly #byArrival: Map<number, Reading> = new Map();

  constructor(end: "first" | "last") {
    this.#readings = new Extreme(end === "first" ? isEarlier : (a, b) => isEarlier(b, a));
  }

  get reading(): Reading | undefined {
    return this.#readings.result();
  }

  add(value: Value, { time, arrival }: Order): void {
    const reading = { time, arrival, value };
    this.#byArrival.set(arrival, reading);
    this.#readings.add(reading);
  }

  remove(_: Value, { arrival }: Order): void {
    const reading = this.#byArrival.get(arrival);
    if (reading === undefined) return;
    this.#byArrival.delete(arrival);
    this.#readings.remove(reading);
  }

  result(): Value | undefined {
    return this.reading?.value;
  }
}

/** The change for each second from the first event to the last. Values that are not numbers are left out. */
export class Rate {
  readonly #first: End = new End("first");
  readonly #last: End = new End("last");
  readonly #decimal: boolean;

  constructor(decimal: boolean) {
    this.#decimal = decimal;
  }

  add(value: Value, order: Order): void {
    if (typeof value !== "number") return;
    this.#first.add(value, order);
    this.#last.add(value, order);
  }

  remove(value: Value, order: Order): void {
    this.#first.remove(value, order);
    this.#last.remove(value, order);
  }

  result(): Value | undefined {
    const [first, last] = [this.#first.reading, this.#last.reading];
    if (first === undefined || last === undefined || first.time === last.time) return undefined;
    const [from, to, seconds] = [Number(first.value), Number(last.value), (last.time - first.time) / 1000];
    return asValue(this.#decimal ? divide(subtract(to, from), seconds) : (to - from) / seconds);
  }
}
