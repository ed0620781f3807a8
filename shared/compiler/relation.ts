import type { Fact } from "../core/facts.ts";
import { plain, type Stored } from "../core/hashing.ts";
import { interned } from "../core/interned.ts";
import { setField } from "../core/json.ts";
import { ABSENT, type Value, type ValueType } from "../core/value.ts";
import type { Attribute, FactType, InternalRelation, Slot, View } from "../language/program.ts";
import { type Adornment, adorn, firstNumbers } from "./adornment.ts";

const NO_WINDOWS: readonly number[] = [];

/** The internal relations that follow another. `new` is absent for an event that is not kept, and so is always new. */
export type Companions = Partial<Record<"previous" | "changed" | "entered" | "new" | "fed" | "since", Relation>>;

/** An attribute or a type of fact. To the engine an attribute is a relation with one slot. */
export class Relation {
  readonly id: number;
  readonly name: string;
  /** The name that its facts have when they are shown. It differs only for an internal relation. */
  label: string;
  readonly attribute: boolean;
  readonly slots: readonly Slot[];
  readonly arity: number;
  readonly event: boolean;
  /** Whether it is a parameter, and whether a table. All subjects share those. */
  readonly parameter: boolean;
  readonly table: boolean;
  /** For a type of fact: the path of the array that feeds it. */
  readonly from: string | undefined;
  expires: number | undefined;
  /** For an input. */
  readonly default: Value | undefined;
  readonly view: View | undefined;
  /** For a machine: its first state. */
  readonly starts: string | undefined;
  readonly decided: boolean;
  readonly allowed: readonly Value[] | undefined;
  readonly ask: string | undefined;
  readonly input: boolean;
  readonly derived: boolean;
  readonly output: boolean;
  /** A remote relation holds the facts of this other one that are concluded `at` a subject, which its first slot names. */
  readonly remote: Relation | undefined;
  /** The durations of the windows on a type of event, ascending. */
  windows: readonly number[] = NO_WINDOWS;
  concluded: boolean = false;
  readByActions: boolean = false;
  /** A hidden relation in which an action rule's fired instances are kept. */
  tokens: boolean = false;
  internal: InternalRelation | undefined = undefined;
  companions: Companions | undefined = undefined;
  adornments: Map<string, Adornment<Relation>> | undefined = undefined;
  readonly key: Adornment<Relation> | undefined;
  /** The adornment in which every slot is known, and the one by which a fact is found: its key, or else that. */
  readonly whole: Adornment<Relation>;
  identity: Adornment<Relation>;

  constructor(id: number, declared: Attribute | FactType, remote?: Relation) {
    const [fact, attribute] = "slots" in declared ? [declared, undefined] : [undefined, declared];
    this.id = id;
    this.name = this.label = declared.name;
    this.attribute = attribute !== undefined;
    this.slots = fact?.slots.map((slot) => ({ ...slot, name: interned(slot.name) })) ?? [declared];
    this.arity = this.slots.length;
    this.event = fact?.event ?? false;
    this.parameter = attribute?.parameter ?? false;
    this.table = fact?.table ?? false;
    this.from = fact?.from;
    this.expires = declared.expires;
    this.default = this.parameter ? undefined : attribute?.default;
    this.view = attribute?.view;
    this.starts = attribute?.starts;
    this.decided = attribute?.decided ?? false;
    this.allowed = attribute?.values?.map(interned);
    this.ask = attribute?.ask;
    this.input = attribute?.input ?? false;
    this.derived = declared.derived;
    this.output = declared.output;
    this.remote = remote;
    this.whole = { callee: this, slots: firstNumbers(this.arity), ground: true };
    const key = fact?.key?.map((slot) => this.position(slot));
    this.key = key && adorn<Relation>(this, key);
    this.identity = this.key ?? this.whole;
  }

  /** -1 for an unknown slot. */
  position(slot: string): number {
    return this.slots.findIndex(({ name }) => name === slot);
  }

  type(position: number): ValueType | undefined {
    return this.slots[position]?.type;
  }

  /** What tells a fact from those that it would replace: the values of its key or, with no key, all of them. */
  keyOf(values: readonly (Value | undefined)[]): Value[] {
    return (this.key?.slots.map((position) => values[position]) ?? values) as Value[];
  }

  /** The values of the key in their places, with the others left open. */
  onlyKey(values: readonly Value[]): (Value | undefined)[] {
    return values.map((value, position) => (this.key?.slots.includes(position) ? value : undefined));
  }

  /** The fact whose values begin at `start`. */
  toFact(values: readonly unknown[], start: number = 0): Fact {
    if (this.attribute) return { attribute: this.label, value: plain(values[start] as Stored) };
    return { fact: this.label, slots: this.toSlots(values, start) };
  }

  toSlots(values: readonly unknown[], start: number): Record<string, Value> {
    const slots: Record<string, Value> = {};
    for (let i = 0; i < this.arity; i++) {
      const { name, optional } = this.slots[i] as Slot;
      const value = plain(values[start + i] as Stored);
      if (optional === undefined || value !== ABSENT) setField(slots, name, value);
    }
    return slots;
  }
}
