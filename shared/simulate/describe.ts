/** Facts, emitted events and bindings as a rule would write them. */

import type { Value } from "../core/value.ts";
import type { Emitted, Fact } from "../engine/types.ts";
import { printJson } from "../language/print/json.ts";
import { printName, printSlotName, printValue } from "../language/print/term.ts";

export function describeFact(fact: Fact): string {
  if ("fact" in fact) return describeTuple(fact.fact, fact.slots);
  return fact.value === true ? printName(fact.attribute) : `${printName(fact.attribute)} = ${printValue(fact.value)}`;
}

export function describeEmitted({ name, fields }: Emitted): string {
  return describeTuple(name, fields);
}

export function describeBindings(bindings: Record<string, Value>): string {
  return Object.entries(bindings)
    .map(([name, value]: [string, Value]): string => `?${name} = ${printValue(value)}`)
    .join(", ");
}

/** A subject's id, in quotes where it would not read as one word. */
export function describeSubject(id: string): string {
  return /^[\p{L}\p{N}_.:@/#-]+$/u.test(id) ? id : JSON.stringify(id);
}

function describeTuple(name: string, slots: Record<string, Value>): string {
  const parts: string[] = Object.entries(slots).map(
    ([slot, value]: [string, Value]): string => `${printSlotName(slot)} = ${printJson(value)}`,
  );
  return `${printName(name)}(${parts.join(", ")})`;
}
