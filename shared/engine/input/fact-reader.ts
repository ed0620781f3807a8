/** Makes the facts and events that a record gives: one from its own fields, or one from each element of an array. */

import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { LimitError } from "../../core/errors.ts";
import { type Limits, overLimit } from "../../core/limits.ts";
import { type Found, type PathFollower, placeOf } from "../../core/records/follow.ts";
import type { Path } from "../../core/records/path.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import { ABSENT, type Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { elementsOf, type FactPaths, factPathsOf, pathsIn } from "./fact-paths.ts";
import type { Input, Tuple } from "./input.ts";
import { type DuplicateKey, duplicateNotice, type PartialRecord, partialNotice } from "./notices.ts";
import { respelled, type ValueReader } from "./value-reader.ts";

export type Fields = Record<string, unknown>;

/** The part of an event that holds the record. */
export type Part = "set" | "payload";

type Reading = { record: Fields; part: Part; follower: PathFollower; input: Input };
type FedFact = FactPaths & { relation: Relation };
type Slots = FactPaths["slots"];

export class FactReader {
  readonly isEmpty: boolean;
  readonly #limits: Limits;
  readonly #values: ValueReader;
  readonly #facts: FedFact[] = [];

  constructor(schema: Schema, limits: Limits, values: ValueReader) {
    this.#limits = limits;
    this.#values = values;
    for (const relation of schema.declared) {
      const paths = relation.attribute ? undefined : factPathsOf(relation);
      if (paths !== undefined) this.#facts.push({ ...paths, relation });
    }
    this.isEmpty = this.#facts.length === 0;
  }

  /** Whether some path starts at this field of a record. */
  reads(field: string): boolean {
    return this.#facts.some(({ array, slots }) => {
      const paths = slots.map(({ path }) => path).filter(({ absolute }) => absolute || array === undefined);
      return [array, ...paths].some((path) => path?.fields.includes(field));
    });
  }

  /** The fields of a record at which paths start. With `from "$"`, the record itself has the slots. */
  fields(): string[] {
    return this.#facts.flatMap(({ array, slots, time }) => {
      const paths = [...slots, ...(time ? [time] : [])].map(({ path }) => path);
      const own = paths.filter(({ absolute }) => absolute || (array?.steps.length ?? 0) === 0);
      return [...(array ? [array] : []), ...own].flatMap(({ fields }) => fields);
    });
  }

  /** Adds a notice to the input if some fact was not made, for want of a field or because of its key. */
  read(reading: Reading): void {
    const { input } = reading;
    const partials: PartialRecord[] = [];
    const duplicates: DuplicateKey[] = [];
    for (const fed of this.#facts) {
      if (fed.array === undefined) this.#readRecord(fed, reading, partials);
      else this.#readArray(fed, reading, partials, duplicates);
    }
    if (duplicates.length > 0) input.notices = [duplicateNotice(duplicates)];
    if (partials.length === 0) return;
    // Records of several kinds often share a field, such as an id. One that fed something else is no sign of a gap.
    const gaps = partials.filter(({ place, present }) => place || !present.every((from) => hasFed(from, input)));
    if (gaps.length > 0) input.notices = [partialNotice(gaps), ...(input.notices ?? [])];
  }

  #readRecord(
    { relation, slots, time }: FedFact,
    { record, part, follower, input }: Reading,
    partials: PartialRecord[],
  ): void {
    const given = slots.map(({ slot, path }) => {
      const value = follower.one(record, path, part);
      return typeof value !== "string" || (part === "set" && Object.hasOwn(record, path.text))
        ? value
        : respelled(value, slot);
    });
    const own = time && respelled(follower.one(record, time.path, part), time.slot);
    if (slots.length === 0 ? own == null : given.every((one) => one == null)) return;
    if (!isComplete(slots, given)) {
      partials.push(partialOf(relation, slots, given));
      return;
    }
    const values = given.map((one, i) =>
      one == null ? ABSENT : this.#values.exact(one, relation, i, part, slots[i]?.path.text),
    );
    if (own != null) values.push(this.#values.exact(own, relation, values.length, part, time?.path.text));
    input.assert.push({ relation, values });
  }

  #readArray(fed: FedFact, reading: Reading, partials: PartialRecord[], duplicates: DuplicateKey[]): void {
    const { relation, array, time } = fed;
    const { record, part, follower, input } = reading;
    const elements = elementsOf(fed, record, part, follower);
    if (elements === undefined) return;
    if (elements.length > this.#limits.facts) {
      const { message } = overLimit(this.#limits, "facts", "elements in an array");
      throw new LimitError("facts", `${part}.${array?.text}: ${message}`);
    }
    const tuples: Tuple[] = [];
    for (const [index, element] of elements.entries()) {
      const slots = pathsIn(fed, element.value, follower);
      const given = slots.map(({ slot, path }) => givenIn(element, slot, path, reading));
      // `from "$"` finds every record, also one of another kind.
      if (element.value === record && slots.length > 0 && given.every((one) => one == null)) return;
      if (element.value === null) continue;
      if (!isComplete(slots, given)) {
        partials.push({ ...partialOf(relation, slots, given), place: element.place });
        continue;
      }
      const values = slots.map(({ path }, i) => this.#slotValue(given[i], relation, i, path, element, part));
      if (relation.slots[values.length]?.index) values.push(index);
      const own = time && givenIn(element, time.slot, time.path, reading);
      if (time !== undefined && own != null)
        values.push(this.#slotValue(own, relation, values.length, time.path, element, part));
      tuples.push({ relation, values, element: index });
    }
    // An empty array of events has been read too, so its record is not one that fed nothing.
    input.arrays ??= [];
    if (relation.event) for (const tuple of tuples) input.assert.push(tuple);
    else input.arrays.push({ relation, tuples: lastOfEachKey(tuples, elements, duplicates) });
  }

  #slotValue(given: unknown, relation: Relation, position: number, path: Path, element: Found, part: Part): Value {
    if (given == null) return ABSENT;
    return this.#values.exact(given, relation, position, placeOf(path.absolute ? part : element.place, path.steps));
  }
}

/** Asserting the earlier ones too would replace the fact, and fire its rules again, each time that the array is sent. */
function lastOfEachKey(tuples: Tuple[], elements: readonly Found[], duplicates: DuplicateKey[]): Tuple[] {
  if (tuples[0]?.relation.key === undefined) return tuples;
  const keyed = tuples.map((tuple) => ({ tuple, values: tuple.relation.keyOf(tuple.values) }));
  const latest = new TupleMap<(typeof keyed)[number]>();
  for (const one of keyed) latest.set(one);
  const placeIn = ({ element }: Tuple): string => (elements[element as number] as Found).place;
  const kept: Tuple[] = [];
  for (const { tuple, values: key } of keyed) {
    const last = latest.get(key)?.tuple as Tuple;
    if (last === tuple) kept.push(tuple);
    else duplicates.push({ relation: tuple.relation, key, place: placeIn(tuple), later: placeIn(last) });
  }
  return kept;
}

function givenIn(element: Found, slot: Slot, path: Path, { record, part, follower }: Reading): unknown {
  const value = path.absolute ? follower.one(record, path, part) : follower.one(element.value, path, element.place);
  return respelled(value, slot);
}

function isComplete(slots: Slots, given: readonly unknown[]): boolean {
  return slots.every(({ slot }, i) => slot.optional || given[i] != null);
}

function partialOf(relation: Relation, slots: Slots, given: readonly unknown[]): PartialRecord {
  const textsOf = (some: Slots): string[] => some.map(({ path }) => path.text);
  return {
    relation,
    present: textsOf(slots.filter((_, i) => given[i] != null)),
    missing: textsOf(slots.filter(({ slot }, i) => given[i] == null && !slot.optional)),
  };
}

function hasFed(from: string, { set, assert }: Input): boolean {
  return (
    set.some(({ relation }) => (relation.slots[0]?.from ?? relation.name) === from) ||
    assert.some(({ relation }) => relation.from === undefined && relation.slots.some((slot) => slot.from === from))
  );
}
