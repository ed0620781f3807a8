/** How a version holds a fact that was given, or sent, under another. */
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { type Fact, nameOf } from "../../core/facts.ts";
import { ABSENT, asValue, type Value } from "../../core/value.ts";
import { convertGiven, type Typed } from "../input/value-reader.ts";
import type { Declared } from "./declarations.ts";

/** `exact` says that nothing was converted or left out. */
export type Fitted = { relation: Relation; values: Value[]; exact: boolean };

/** What events gave is converted to this version's types, or does not fit. What rules derived is taken as it is. */
export type FactSource = "event" | "action" | "conclusion";

type Named = { attribute: string } | { fact: string };

/** The relation of the same name and kind. */
export function relationOf(named: Named, schema: Schema): Relation | undefined {
  const relation = schema.find(nameOf(named));
  return relation?.attribute === "attribute" in named ? relation : undefined;
}

export function slotValue(fact: Fact, slot: string): Value | undefined {
  if ("attribute" in fact) return fact.value;
  return Object.hasOwn(fact.slots, slot) ? asValue(fact.slots[slot]) : undefined;
}

/** A kept value as a slot of this type holds it. A number is a time in milliseconds already, however small it is. */
export function fitValue(value: Value, slot: Typed, zone: string | undefined): Value | undefined {
  if (slot.type === undefined || typeof value === slot.type) return value;
  return convertGiven(value, slot, zone);
}

function isState(fact: Fact, origin: FactSource, machine: Relation): boolean {
  return origin !== "conclusion" && machine.allowed?.includes(slotValue(fact, "") as Value) === true;
}

export function fitFact(fact: Fact, origin: FactSource, schema: Schema): Fitted | undefined {
  const relation = relationOf(fact, schema);
  if (relation === undefined || (relation.event && origin === "conclusion")) return undefined;
  // No action of this version could have set such a value, so none could take it away.
  if (relation.decided && origin === "action") return undefined;
  if (relation.starts !== undefined && !isState(fact, origin, relation)) return undefined;
  const values: Value[] = [];
  let exact = true;
  let absent = 0;
  for (const slot of relation.slots) {
    const stored = slotValue(fact, slot.name);
    if (stored === undefined) {
      if (!slot.optional) return undefined;
      values.push(ABSENT);
      absent++;
      continue;
    }
    const value =
      origin === "conclusion"
        ? stored
        : (fitValue(stored, slot, schema.zone) ?? (origin === "action" ? stored : undefined));
    if (value === undefined) return undefined;
    values.push(value);
    exact &&= value === stored;
  }
  exact &&= "attribute" in fact || Object.keys(fact.slots).length + absent === relation.arity;
  return { relation, values, exact };
}

/**
 * The fact's value for a slot that it lacks, if that slot was renamed. It is taken to have been where the fact has as
 * many slots, and has one in this place that `slots` lacks.
 */
export function renamedValue(fact: Fact, slots: readonly string[], position: number): Value | undefined {
  const names = "fact" in fact ? Object.keys(fact.slots) : [];
  const former = names[position];
  if (former === undefined || names.length !== slots.length || slots.includes(former)) return undefined;
  return slotValue(fact, former);
}

/** The value that a relation would see at one position of a fact, even of one that does not fit as a whole. */
export function valueAt(fact: Fact, relation: Relation, position: number, zone?: string): Value | undefined {
  const slot = relation.slots[position] ?? { name: "" };
  const value =
    slotValue(fact, slot.name) ??
    (slot.optional && ABSENT) ??
    renamedValue(
      fact,
      relation.slots.map(({ name }) => name),
      position,
    );
  return value === undefined ? undefined : (fitValue(value, slot, zone) ?? value);
}

/** The fact's key under a declaration. It is empty if the declaration has no key. */
export function keyUnder(declared: Declared, fact: Fact, zone: string | undefined): (Value | undefined)[] {
  if (!("fact" in declared)) return [];
  return (declared.key ?? []).map((name) => {
    const value = slotValue(fact, name);
    return value === undefined
      ? undefined
      : fitValue(value, declared.slots.find((slot) => slot.name === name) ?? {}, zone);
  });
}
