/** Adds to a checked event what the declarations of earlier versions take from it. They reject nothing. */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { EventError } from "../../core/errors.ts";
import { type Fact, nameOf } from "../../core/facts.ts";
import { setField } from "../../core/json.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { fieldPath, type Path, parseValuePath } from "../../core/records/path.ts";
import { asValue, type Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { TIME_SLOT } from "../../language/syntax/words.ts";
import type { Event } from "../types.ts";
import type { VersionContext } from "../versions/context.ts";
import { type Declared, haveOneType, isRead } from "../versions/declarations.ts";
import { fitValue } from "../versions/fitting.ts";
import type { Originals } from "../versions/originals.ts";
import { elementsOf, type FactPaths, factPathsOf, pathsIn } from "./fact-paths.ts";
import type { Fields } from "./fact-reader.ts";
import type { Input, Tuple, Unmapped } from "./input.ts";
import { respelled, type Typed } from "./value-reader.ts";

type FactDeclared = Extract<Declared, { fact: string }>;
type AttributeDeclared = Extract<Declared, { attribute: string }>;
type ReadSlot = (slot: Slot) => unknown;

const valuePaths: WeakMap<object, Path> = new WeakMap();
const factPaths: WeakMap<FactDeclared, { paths: FactPaths | undefined }> = new WeakMap();

function pathOf(declared: { from?: string }, name: string): Path {
  const { from } = declared;
  return cached(valuePaths, declared, () =>
    from === undefined && !name.includes(".") ? fieldPath(name) : parseValuePath(from ?? name),
  );
}

/** Reads one event. */
export class FormerReader {
  readonly #context: VersionContext;
  readonly #event: Event;
  readonly #record: Fields;
  readonly #input: Input;
  readonly #time: number;
  readonly #follower: PathFollower = new PathFollower();

  constructor(context: VersionContext, event: Event, input: Input) {
    this.#context = context;
    this.#event = event;
    this.#record = event.set ?? event.payload ?? {};
    this.#input = input;
    this.#time = input.at ?? context.memory.clock;
  }

  read(byName: ReadonlyMap<string, Originals>, byRelation: ReadonlyMap<Relation, Originals>): void {
    const input = this.#input;
    const asserted = this.#event.assert ?? [];
    const fedCount = input.assert.length - asserted.length;
    for (const [i, given] of asserted.entries()) {
      const tuple = input.assert[fedCount + i] as Tuple;
      const originals = byRelation.get(tuple.relation);
      if (originals !== undefined) this.#readAsserted(given, tuple, originals);
    }
    if ((this.#event.set ?? this.#event.payload) == null) return;
    const fed = [...input.assert.slice(0, fedCount), ...(input.arrays ?? []).flatMap(({ tuples }) => tuples)];
    for (const [name, originals] of byName) {
      const found = name.startsWith("attribute") ? this.#readAttribute(originals) : this.#readFacts(originals, fed);
      if (found.length > 0) input.unmapped = [...(input.unmapped ?? []), ...found.map((one) => ({ name, ...one }))];
    }
  }

  /** A count since 1970 is kept as text, because a kept number is a time in milliseconds. */
  #original(given: unknown, ...types: (Typed | undefined)[]): Value | undefined {
    const value = asValue(given);
    if (typeof value === "number" && types.some((one) => one?.time)) return String(value);
    return typeof value === "string" && value.length > this.#context.network.limits.stringLength ? undefined : value;
  }

  /** The value as it was given, if this version makes `held` of that. */
  #originalOf(held: Value, given: unknown, slot: Slot, formers: readonly Typed[]): Value {
    const value = this.#original(given, slot, ...formers);
    return value !== undefined && fitValue(value, slot, this.#context.network.schema.zone) === held ? value : held;
  }

  /** A value that is kept is replaced for as long as it is kept, or a stale one would come back. */
  #readAttribute({ relation, formers, all }: Originals): Omit<Unmapped, "name">[] {
    const attribute = nameOf(formers[0] as Declared);
    const tuple = relation && this.#input.set.findLast((one) => one.relation === relation);
    if (relation !== undefined && tuple === undefined) return [];
    const isKept = relation === undefined && all.size > 0;
    const live = formers.filter((former) => isRead(former, this.#time) || isKept) as AttributeDeclared[];
    if (live.length === 0) return [];
    if (tuple !== undefined) {
      const slot = tuple.relation.slots[0] as Slot;
      const given = this.#valuesOf(pathOf(slot, attribute), attribute);
      if (given?.length === tuple.values.length)
        tuple.originals = tuple.values.map((held, i) => ({
          attribute,
          value: this.#originalOf(held, given[i], slot, live),
        }));
      return [];
    }
    for (const former of live) {
      // A payload sets only inputs, and a declaration does not say whether it was one.
      if (this.#event.set == null && former.from === undefined && !isKept) continue;
      const given = this.#valuesOf(pathOf(former, attribute), attribute);
      if (given === undefined) continue;
      const values = given.flatMap((one) => this.#original(respelled(one, former), former) ?? []);
      if (values.length > 0 || !given.some((one) => typeof one === "string"))
        return [{ facts: values.map((value) => ({ attribute, value })) }];
    }
    return [];
  }

  #valuesOf(path: Path, attribute: string): unknown[] | undefined {
    const record = this.#record;
    if (!path.fields.some((field) => Object.hasOwn(record, field)) && Object.hasOwn(record, attribute))
      return this.#event.set == null || record[attribute] === undefined ? undefined : [record[attribute]].flat();
    const found = tolerating(() => this.#follower.all(record, path, ""));
    return found?.flatMap(({ value }) => value ?? []);
  }

  #readAsserted(given: Fact, tuple: Tuple, { formers }: Originals): void {
    const live = formers.filter((former) => isRead(former, this.#time));
    const { relation, values } = tuple;
    if (relation.attribute && live.length > 0) {
      const { value } = given as { value: Value };
      const original = this.#originalOf(
        values[0] as Value,
        value,
        relation.slots[0] as Slot,
        live as AttributeDeclared[],
      );
      tuple.originals = [{ attribute: relation.name, value: original }];
      return;
    }
    const { slots = {} } = given as { slots?: Fields };
    for (const former of live as FactDeclared[])
      this.#widen(tuple, former, ({ name }) => (Object.hasOwn(slots, name) ? slots[name] : undefined));
  }

  #readFacts({ relation, formers }: Originals, fed: readonly Tuple[]): Omit<Unmapped, "name">[] {
    const tuples = new Map(fed.filter((one) => one.relation === relation).map((one) => [one.element, one]));
    const found: Omit<Unmapped, "name">[] = [];
    const elements = new Map<string, Fields>();
    let unmapped: Fields | undefined;
    for (const former of formers as FactDeclared[]) {
      if (!isRead(former, this.#time)) continue;
      const { paths } = cached(factPaths, former, () => ({ paths: factPathsOf(former) }));
      if (paths?.array !== undefined) {
        const facts = this.#readArray(former, paths, former.from === relation?.from ? tuples : new Map(), elements);
        if (facts !== undefined) found.push(former.event ? { facts } : { facts, array: former });
        continue;
      }
      const read: ReadSlot = (slot) =>
        slot.from === undefined && !slot.optional
          ? undefined
          : tolerating(() => this.#follower.one(this.#record, pathOf(slot, slot.name), ""));
      const tuple = tuples.get(undefined);
      if (tuple !== undefined) this.#widen(tuple, former, read);
      const slots = tuple === undefined && paths !== undefined ? this.#slotsBy(former, read) : undefined;
      if (slots !== undefined && paths?.slots.some(({ slot }) => Object.hasOwn(slots, slot.name)))
        unmapped = { ...unmapped, ...slots };
    }
    if (unmapped !== undefined)
      found.push({ facts: [{ fact: nameOf(formers[0] as Declared), slots: unmapped } as Fact] });
    return found;
  }

  /**
   * Gives the facts of the elements that this version makes nothing of, or `undefined` if there is no array. Declarations
   * of one array share the slots in `elements`, so that an element is one fact with all that any of them reads.
   */
  #readArray(
    former: FactDeclared,
    paths: FactPaths,
    tuples: ReadonlyMap<number | undefined, Tuple>,
    elements: Map<string, Fields>,
  ): Fact[] | undefined {
    const follower = this.#follower;
    return tolerating(() => elementsOf(paths, this.#record, "", follower))?.flatMap(({ value }, index): Fact[] => {
      if (value === null) return [];
      const own = pathsIn(paths, value, follower);
      const read: ReadSlot = (slot) => {
        const path = own.find((one) => one.slot === slot)?.path;
        if (path === undefined) return slot.index && index;
        return tolerating(() => follower.one(path.absolute ? this.#record : value, path, ""));
      };
      const tuple = tuples.get(index);
      if (tuple !== undefined) this.#widen(tuple, former, read);
      const slots = tuple === undefined ? this.#slotsBy(former, read) : undefined;
      if (slots === undefined) return [];
      const shared = cached(elements, `${index} ${former.from}`, () => slots) as Record<string, Value>;
      for (const [name, held] of Object.entries(slots)) setField(shared, name, held);
      return former.event && shared !== slots ? [] : [{ fact: former.fact, slots: shared }];
    });
  }

  /** Gives `undefined` if a slot is missing, and for an event that would not be kept. */
  #slotsBy(former: FactDeclared, read: ReadSlot): Record<string, Value> | undefined {
    if (former.event && former.expires === undefined) return undefined;
    const slots: Record<string, Value> = {};
    for (const slot of former.slots) {
      const isTime = former.event && slot.name === TIME_SLOT;
      const value = isTime ? this.#time : this.#original(respelled(read(slot), slot), slot);
      if (value !== undefined) setField(slots, slot.name, value);
      else if (!slot.optional) return undefined;
    }
    return slots;
  }

  /** Puts into a tuple's original the slots that only the former declaration has, and those that it types otherwise. */
  #widen(tuple: Tuple, former: FactDeclared, read: ReadSlot): void {
    const { relation, values } = tuple;
    const original =
      tuple.originals?.[0] ?? relation.toFact(values.length < relation.arity ? [...values, this.#time] : values);
    const { slots } = original as { slots: Record<string, Value> };
    for (const slot of former.slots) {
      const position = relation.position(slot.name);
      const current = relation.slots[position];
      const isTime = slot.name === TIME_SLOT && (former.event === true || relation.event);
      if (current !== undefined && (isTime || haveOneType(current, slot) || !Object.hasOwn(slots, slot.name))) continue;
      // Where the two read different fields, the slot is as this version reads it.
      const value =
        current === undefined
          ? (this.#original(respelled(read(slot), slot), slot) ?? (isTime && former.event ? this.#time : undefined))
          : this.#originalOf(values[position] as Value, read(slot), current, [slot]);
      if (value !== undefined && (current === undefined || value !== values[position]))
        setField(slots, slot.name, value);
    }
    tuple.originals = [original];
  }
}

function tolerating<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof EventError) return undefined;
    throw error;
  }
}
