import { setField } from "../core/json.ts";
import type { Value, ValueType } from "../core/value.ts";
import type { Attribute, FactType, Slot } from "../language/program.ts";
import { interned } from "./interned.ts";
import type { Fact } from "./shapes.ts";

/** Some positions of a relation's tuples, by which a table can be searched. */
export type Index = { id: number; positions: readonly number[] };

/** An attribute or a fact type. To the engine an attribute is a relation with one slot. */
export class Relation {
  readonly id: number;
  readonly name: string;
  readonly attribute: boolean;
  readonly slots: readonly Slot[];
  readonly event: boolean;
  readonly key: Index | undefined;
  readonly expires: number | undefined;
  readonly allowed: readonly Value[] | undefined;
  readonly input: boolean;
  readonly derived: boolean;
  readonly output: boolean;
  /** For the facts that a subject concludes `at` others: their relation there. The first slot names the subject. */
  readonly abroad: Relation | undefined;
  /** The durations of the windows on an event type, ascending. */
  windows: readonly number[] = NO_WINDOWS;
  concluded: boolean = false;
  readByActions: boolean = false;
  #indexes: Map<string, Index> | undefined = undefined;

  constructor(id: number, declared: Attribute | FactType, abroad?: Relation) {
    const fact: FactType | undefined = "slots" in declared ? declared : undefined;
    const attribute: Attribute | undefined = "slots" in declared ? undefined : declared;
    this.id = id;
    this.name = declared.name;
    this.attribute = attribute !== undefined;
    this.slots = fact?.slots.map((slot: Slot): Slot => ({ ...slot, name: interned(slot.name) })) ?? [
      attribute as Attribute,
    ];
    this.event = fact?.event ?? false;
    this.key = fact?.key && this.index(fact.key.map((slot: string): number => this.position(slot)));
    this.expires = declared.expires;
    this.allowed = attribute?.values?.map(interned);
    this.input = attribute?.input ?? false;
    this.derived = declared.derived;
    this.output = declared.output;
    this.abroad = abroad;
  }

  /** -1 for an unknown slot. */
  position(slot: string): number {
    return this.slots.findIndex(({ name }: Slot): boolean => name === slot);
  }

  type(position: number): ValueType | undefined {
    return this.slots[position]?.type;
  }

  index(positions: readonly number[]): Index {
    this.#indexes ??= new Map();
    const index: Index = this.#indexes.get(`${positions}`) ?? { id: this.#indexes.size, positions };
    this.#indexes.set(`${positions}`, index);
    return index;
  }

  /** What tells a fact from those that it would replace: the values of its key or, with no key, all of them. */
  keyOf(values: readonly (Value | undefined)[]): Value[] {
    return (this.key?.positions.map((position: number): Value | undefined => values[position]) ?? values) as Value[];
  }

  /** The values of the key in their places, with the others left open. */
  onlyKey(values: readonly Value[]): (Value | undefined)[] {
    return values.map((value, position) => (this.key?.positions.includes(position) ? value : undefined));
  }

  toFact(values: readonly Value[]): Fact {
    if (this.attribute) return { attribute: this.name, value: values[0] as Value };
    return { fact: this.name, slots: this.toSlots(values) };
  }

  toSlots(values: readonly Value[]): Record<string, Value> {
    const slots: Record<string, Value> = {};
    for (let i: number = 0; i < values.length; i++) setField(slots, (this.slots[i] as Slot).name, values[i] as Value);
    return slots;
  }
}

const NO_WINDOWS: readonly number[] = [];
