/** Follows a subject's inputs through a replay. They come from the engine's trace, so they are what the rules saw. */

import { cached } from "../../../core/cached.ts";
import { type Fact, factKey, nameOf } from "../../../core/facts.ts";
import { printValue } from "../../../core/print-value.ts";
import type { Value } from "../../../core/value.ts";
import type { TraceStep } from "../../../engine/types.ts";
import type { Attribute, Declarations, FactType, Slot } from "../../../language/program.ts";
import { TIME_SLOT } from "../../../language/syntax/words.ts";
import type { Series } from "./schemas.ts";

/** A series, with the values that it has now, each under the key of its fact. */
type Followed = { series: Series; held: Map<Value, Value>; counts: boolean };

/** What one fact gives to one series. A series that `counts` shows how many facts there are. */
type Reading = Pick<Series, "name" | "time"> & { value: Value; counts?: true };

const MAX_TEXT: number = 100;
const MAX_JOINED: number = 10;

export class Readings {
  readonly #followed: Map<string, Followed> = new Map();
  readonly #changed: Set<Followed> = new Set();
  #inputs: Map<string, Attribute | FactType> = new Map();
  #steps: { fact: Fact; isAdded: boolean }[] = [];

  get series(): Series[] {
    return Array.from(this.#followed.values(), ({ series }) => series).filter(({ times }) => times.length > 0);
  }

  /** A field, so that it can be given as the engine's option. */
  readonly trace = (step: TraceStep): void => {
    if ((step.kind === "add" || step.kind === "remove") && this.#inputs.has(nameOf(step.fact)))
      this.#steps.push({ fact: step.fact, isAdded: step.kind === "add" });
  };

  /** Starts again from all that holds: where a replay begins, and after anything that has no trace. */
  reset({ attributes, facts: types }: Declarations, facts: Fact[], time: number): void {
    const inputs = [
      ...attributes.filter(({ input, derived }) => input || !derived),
      ...types.filter(({ event, from, derived }) => event || from !== undefined || !derived),
    ];
    this.#inputs = new Map(inputs.map((input) => [input.name, input]));
    for (const followed of this.#followed.values()) {
      if (followed.series.kind === "state") this.#changed.add(followed);
      followed.held.clear();
    }
    this.#steps = facts.flatMap((fact) => {
      const input = this.#inputs.get(nameOf(fact));
      return input === undefined || isEvent(input) ? [] : [{ fact, isAdded: true }];
    });
    this.commit(time);
  }

  /** Takes in the steps of a run that has ended. */
  commit(time: number): void {
    for (const { fact, isAdded } of this.#steps.splice(0)) {
      const input = this.#inputs.get(nameOf(fact)) as Attribute | FactType;
      if (!isEvent(input)) this.#hold(input, fact, isAdded);
      else if (isAdded)
        for (const one of readingsOf(input, fact)) add(this.#follow(one, "event").series, time, one.value);
    }
    for (const followed of this.#changed) {
      const value = valueNow(followed);
      if (value !== (followed.series.values.at(-1) ?? null)) add(followed.series, time, value);
    }
    this.#changed.clear();
  }

  #hold(input: Attribute | FactType, fact: Fact, isAdded: boolean): void {
    const key = "attribute" in fact ? fact.value : factKey(fact);
    for (const reading of readingsOf(input, fact)) {
      const followed = this.#follow(reading, "state");
      if (isAdded) followed.held.set(key, reading.value);
      else followed.held.delete(key);
      this.#changed.add(followed);
    }
  }

  #follow({ name, time, counts }: Reading, kind: Series["kind"]): Followed {
    return cached(this.#followed, `${kind} ${name}`, () => ({
      series: { name, kind, time, times: [], values: [] },
      held: new Map(),
      counts: counts === true,
    }));
  }
}

function isEvent(input: Attribute | FactType): boolean {
  return "slots" in input && input.event;
}

/** An event has a series for each slot, and a keyed fact one for each key and slot. Other facts are counted. */
function readingsOf(input: Attribute | FactType, fact: Fact): Reading[] {
  if ("attribute" in fact) return [{ name: input.name, time: (input as Attribute).time, value: fact.value }];
  const { name, slots, key = [], event } = input as FactType;
  const isShown = (slot: Slot): boolean =>
    !key.includes(slot.name) && !slot.index && !(event && slot.name === TIME_SLOT);
  const shown = event || key.length > 0 ? slots.filter(isShown) : [];
  const own = key.length === 0 ? name : `${name}(${key.map((slot) => printValue(fact.slots[slot] ?? "")).join(", ")})`;
  if (shown.length === 0)
    return [event ? { name: own, value: true } : { name: `count(${name})`, value: 1, counts: true }];
  return shown.flatMap(({ name: slot, time }) => {
    const value = fact.slots[slot];
    return value === undefined ? [] : [{ name: `${own}.${slot}`, time, value }];
  });
}

function valueNow({ held, counts }: Followed): Value | null {
  if (counts) return held.size;
  const values = [...held.values()];
  if (values.length < 2) return shortened(values[0] ?? null);
  return shortened(`${values.sort().slice(0, MAX_JOINED).join(", ")}${values.length > MAX_JOINED ? ", …" : ""}`);
}

function shortened(value: Value | null): Value | null {
  return typeof value === "string" && value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT - 1)}…` : value;
}

function add({ times, values }: Series, time: number, value: Value | null): void {
  times.push(time);
  values.push(shortened(value));
}
