/** What is asked of a fact, whichever of its two shapes it has. */
import { isRecord } from "./json.ts";
import { asValue, type Value } from "./value.ts";

export type Fact = { attribute: string; value: Value } | { fact: string; slots: Record<string, Value> };

export function isFact(json: unknown): json is Fact {
  if (!isRecord(json)) return false;
  if ("attribute" in json) return typeof json.attribute === "string" && asValue(json.value) !== undefined;
  if (typeof json.fact !== "string" || !isRecord(json.slots)) return false;
  for (const slot in json.slots) if (asValue(json.slots[slot]) === undefined) return false;
  return true;
}

/** The name of the attribute, or of the type of fact. */
export function nameOf(fact: { attribute: string } | { fact: string }): string {
  return "attribute" in fact ? fact.attribute : fact.fact;
}

/** A copy, without the rule or whatever else was noted on it. */
export function plainFact(fact: Fact): Fact {
  return "attribute" in fact
    ? { attribute: fact.attribute, value: fact.value }
    : { fact: fact.fact, slots: { ...fact.slots } };
}

/** The same text for equal facts, whatever the order of their slots. Stored hashes rest on it. */
export function factKey(fact: Fact): string {
  if ("attribute" in fact) return JSON.stringify([fact.attribute, fact.value]);
  const slots = Object.keys(fact.slots).sort();
  return JSON.stringify([fact.fact, slots.map((slot) => [slot, fact.slots[slot]])]);
}
