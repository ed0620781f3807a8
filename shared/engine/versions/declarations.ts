/**
 * A saved subject notes how its version declared its inputs. A later version compares those declarations with its own,
 * and goes on reading events by the ones that differ, so that a rollback finds what it would have been given.
 */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import type { Fact } from "../../core/facts.ts";
import type { ValueType } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { fingerprint } from "./fingerprint.ts";

/** An event's `slots` include its time. */
export type Declared = (
  | { attribute: string; type?: ValueType; time?: true; from?: string }
  | { fact: string; slots: Slot[]; key?: string[]; event?: true; from?: string }
) & { expires?: number };

/** `since` is the first time that the subject saw under a version without it, and `renamed` its name there. */
export type FormerDeclared = Declared & { since?: number; renamed?: string };

/** How long events are still read by a former declaration. After that, a permanent edit costs no more storage. */
export const ROLLBACK_PERIOD: number = 7 * 86_400_000;

export function isRead({ since }: FormerDeclared, time: number): boolean {
  return since === undefined || time < since + ROLLBACK_PERIOD;
}

export function declare(relation: Relation): Declared {
  const { name, slots, key, event, from, expires } = relation;
  const lasts = expires === undefined ? {} : { expires };
  const source = ({ type, from, time, optional, index }: Slot): Omit<Slot, "name"> => ({
    ...(type === undefined ? {} : { type }),
    ...(from === undefined ? {} : { from }),
    ...(time && { time }),
    ...(optional && { optional }),
    ...(index && { index }),
  });
  if (relation.attribute) return { attribute: name, ...source(slots[0] as Slot), ...lasts };
  return {
    fact: name,
    // Where an event's time came from makes no difference to how a version holds it.
    slots: slots.map((slot) => ({
      name: slot.name,
      ...(event && slot === slots.at(-1) ? { type: "number" } : source(slot)),
    })),
    ...(key === undefined ? {} : { key: key.slots.map((position) => (slots[position] as Slot).name) }),
    ...(event ? { event } : {}),
    ...(from === undefined ? {} : { from }),
    ...lasts,
  };
}

/** As much of its declaration as a fact shows. */
export function inferDeclared(fact: Fact): Declared {
  if ("attribute" in fact) return { attribute: fact.attribute, type: typeof fact.value as ValueType };
  const slots = Object.entries(fact.slots).map(([name, value]) => ({ name, type: typeof value as ValueType }));
  return { fact: fact.fact, slots };
}

/**
 * Equal for two declarations that take the same facts from any event. Its hash is stored, so a part that a declaration
 * lacks adds nothing to it.
 */
export function signatureOf(declared: Declared): string {
  if ("attribute" in declared) return signatureOfSlot({ ...declared, name: declared.attribute });
  const { fact, slots, key, event, from } = declared;
  return JSON.stringify([
    fact,
    slots.map(signatureOfSlot).sort(),
    key?.toSorted(),
    event,
    ...(from === undefined ? [] : [from]),
  ]);
}

function signatureOfSlot({ name, type, from, time, optional }: Slot): string {
  return JSON.stringify([name, time ? "time" : type, from, ...(optional ? ["optional"] : [])]);
}

/** Whether the relation keeps all that the declaration would. An attribute's `from` is the current version's alone. */
export function isCoveredBy(declared: Declared, relation: Relation | undefined): boolean {
  if (relation === undefined) return false;
  if (!("attribute" in declared)) return signatureOf(declared) === signatureOf(declare(relation));
  return relation.type(0) === undefined || haveOneType(relation.slots[0] as Slot, declared);
}

export function haveOneType(one: Pick<Slot, "type" | "time">, other: Pick<Slot, "type" | "time">): boolean {
  return one.type === other.type && one.time === other.time;
}

const fingerprints: WeakMap<Declared, string> = new WeakMap();

export function fingerprintOf(declared: Declared): string {
  return cached(fingerprints, declared, () => fingerprint(signatureOf(declared)));
}

export function keyNamesOf(declared: Declared): string | undefined {
  return "fact" in declared ? JSON.stringify(declared.key?.toSorted()) : undefined;
}
