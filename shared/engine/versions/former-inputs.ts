/** The declarations of earlier versions that differ from this one's, and what events give by them. */

import type { Relation } from "../../compiler/relation.ts";
import { type Fact, nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import { copyOf, findPath, isRecord, setField } from "../../core/json.ts";
import { asValue, convert, type Value } from "../../core/value.ts";
import type { Input, Tuple } from "../input/input.ts";
import type { Event } from "../types.ts";
import type { VersionContext } from "./context.ts";
import { type Declared, type FormerDeclared, isRead, signatureOf } from "./declarations.ts";
import { relationOf, slotValue } from "./fitting.ts";
import { Originals } from "./originals.ts";

/** What only a former declaration takes from an event. For an attribute, `facts` are all its values. */
export type Unmapped = { name: string; facts: Fact[] };

type FactDeclared = Extract<Declared, { fact: string }>;
type Named = { attribute: string } | { fact: string };

/** An attribute and a fact of one name have nothing to do with each other. */
export function kindAndName(named: Named): string {
  return `${"attribute" in named ? "attribute" : "fact"} ${nameOf(named)}`;
}

function hasSlotsOf(declared: Declared, fact: Fact): boolean {
  return "attribute" in declared || declared.slots.every(({ name }) => slotValue(fact, name) !== undefined);
}

export class FormerInputs {
  /** By `kindAndName`. */
  readonly byName: Map<string, Originals> = new Map();
  readonly #byRelation: Map<Relation, Originals> = new Map();
  readonly #context: VersionContext;

  constructor(context: VersionContext, formers: readonly FormerDeclared[]) {
    this.#context = context;
    for (const [name, alike] of groupBy(formers, kindAndName)) {
      const relation = relationOf(alike[0] as Declared, context.network.schema);
      // Of two equal declarations the later is kept, in a copy whose `since` may be set.
      const distinct = new Map(alike.map((former) => [signatureOf(former), { ...former }]));
      const originals = new Originals(context, relation, [...distinct.values()]);
      this.byName.set(name, originals);
      if (relation !== undefined) this.#byRelation.set(relation, originals);
    }
  }

  of(relation: Relation): Originals | undefined {
    return this.#byRelation.get(relation);
  }

  /** Takes the originals that a retraction matches, those of the relation's former names too. Says whether any went. */
  retract(relation: Relation, values: readonly (Value | undefined)[], time: number): boolean {
    let took = false;
    for (const originals of this.byName.values())
      if (originals.retractedAs === relation && originals.retract(values, time)) took = true;
    return took;
  }

  /** Those to save. One whose period is over stays only while some fact needs it. */
  formers(): FormerDeclared[] {
    const { clock } = this.#context.memory;
    return [...this.byName.values()].flatMap((originals) => {
      const isNeeded = (former: Declared): boolean =>
        [...originals.all].some(({ row, fact }) => row === 0 && hasSlotsOf(former, fact));
      return originals.formers
        .filter((former) => isRead(former, clock) || isNeeded(former))
        .map((former) => copyOf(former));
    });
  }

  /** Adds to a checked event what the former declarations take from it. They reject nothing. */
  read(event: Event, input: Input): void {
    const time = input.at ?? this.#context.memory.clock;
    const fed = input.assert.length - (event.assert?.length ?? 0);
    for (const [i, tuple] of input.assert.entries()) {
      const originals = i < fed ? undefined : this.of(tuple.relation);
      if (originals !== undefined) this.#readAsserted(event.assert?.[i - fed] as Fact, tuple, originals, time);
    }
    const { set } = event;
    if (!isRecord(set)) return;
    for (const [name, originals] of this.byName) {
      const facts = name.startsWith("attribute")
        ? this.#readAttribute(set, input, originals, time)
        : this.#readFed(set, input.assert.slice(0, fed), originals, time);
      if (facts !== undefined) input.unmapped = [...(input.unmapped ?? []), { name, facts }];
    }
  }

  /** At the start of an event. */
  prepare(timed: boolean): void {
    const { memory } = this.#context;
    for (const originals of this.byName.values()) {
      originals.dropExpired();
      if (timed)
        for (const former of originals.formers) memory.trail.assign(former, "since", former.since ?? memory.clock);
    }
  }

  give(unmapped: readonly Unmapped[], time: number): void {
    for (const { name, facts } of unmapped) {
      const originals = this.byName.get(name);
      if (name.startsWith("attribute")) originals?.setUnmapped(facts, time);
      else for (const fact of facts) originals?.giveUnmapped(fact, time);
    }
  }

  #value(given: unknown): Value | undefined {
    const value = asValue(given);
    return typeof value === "string" && value.length > this.#context.network.limits.stringLength ? undefined : value;
  }

  /** A value that is kept is replaced for as long as it is kept, or a stale one would come back. */
  #readAttribute(set: object, input: Input, originals: Originals, time: number): Fact[] | undefined {
    const { relation, formers, all } = originals;
    const attribute = nameOf(formers[0] as Declared);
    const tuple = relation && input.set.findLast((one) => one.relation === relation);
    if (relation !== undefined && tuple === undefined) return undefined;
    const live = formers.filter((former) => isRead(former, time) || (relation === undefined && all.size > 0));
    if (live.length === 0) return undefined;
    const fields = relation
      ? [relation.slots[0]?.from]
      : live.map((former) => ("from" in former ? former.from : undefined));
    const given = [...fields, attribute]
      .map((field) => findPath(set, field ?? attribute))
      .find((one) => one !== undefined);
    if (given === undefined) return undefined;
    const facts = [given].flat().flatMap((one): Fact[] => {
      const value = this.#value(one);
      return value === undefined ? [] : [{ attribute, value }];
    });
    if (tuple === undefined) return facts;
    if (facts.length === tuple.values.length) tuple.originals = facts;
    return undefined;
  }

  #readAsserted(given: Fact, tuple: Tuple, originals: Originals, time: number): void {
    const live = originals.formers.filter((former) => isRead(former, time));
    if (live.length === 0) return;
    if (tuple.relation.attribute) {
      tuple.originals = [{ attribute: tuple.relation.name, value: (given as { value: Value }).value }];
      return;
    }
    const { slots = {} } = given as { slots?: object };
    for (const former of live as FactDeclared[])
      widen(tuple, former, time, ({ name }) =>
        Object.hasOwn(slots, name) ? this.#value(findPath(slots, name)) : undefined,
      );
  }

  #readFed(set: object, fed: readonly Tuple[], originals: Originals, time: number): Fact[] | undefined {
    const tuple = fed.find(({ relation }) => relation === originals.relation);
    const read = ({ from }: FactDeclared["slots"][number]): Value | undefined =>
      from === undefined ? undefined : this.#value(findPath(set, from));
    let unmapped: Fact | undefined;
    for (const former of originals.formers as FactDeclared[]) {
      const slots = former.event ? former.slots.slice(0, -1) : former.slots;
      if (!isRead(former, time)) continue;
      if (tuple !== undefined) widen(tuple, former, time, read);
      else if (slots.length > 0 && slots.every((slot) => read(slot) !== undefined)) {
        if (former.event && former.expires === undefined) continue;
        unmapped ??= { fact: former.fact, slots: {} };
        for (const slot of former.slots)
          setField((unmapped as { slots: Record<string, Value> }).slots, slot.name, read(slot) ?? time);
      }
    }
    return unmapped && [unmapped];
  }
}

/** Puts into a tuple's original the slots that only the former declaration has, and those that it types otherwise. */
function widen(
  tuple: Tuple,
  former: FactDeclared,
  time: number,
  read: (slot: FactDeclared["slots"][number]) => Value | undefined,
): void {
  const { relation, values } = tuple;
  const original =
    tuple.originals?.[0] ?? relation.toFact(values.length < relation.slots.length ? [...values, time] : values);
  const { slots } = original as { slots: Record<string, Value> };
  for (const slot of former.slots) {
    const current = relation.slots[relation.position(slot.name)];
    const isTime = slot.name === "time" && (former.event === true || relation.event);
    if (current !== undefined && (isTime || current.type === slot.type)) continue;
    const value = read(slot) ?? (isTime && former.event ? time : undefined);
    // Where the two read different fields, the slot is as this version reads it.
    if (
      value === undefined ||
      (current !== undefined && convert(value, current.type) !== values[relation.position(slot.name)])
    )
      continue;
    setField(slots, slot.name, value);
  }
  tuple.originals = [original];
}
