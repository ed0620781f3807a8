/**
 * Finds the facts that were only given again in a new form. After a version adds or renames a slot, senders give their
 * facts again, and each replaces the old one with its key. That is no lapse, so it must not repeat an action.
 */
import { type Fact, factKey, nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import type { Difference } from "./differences.ts";
import { renamedValue, slotValue } from "./fitting.ts";

export type Reshaping = {
  /** The new form of each such fact, by the `factKey` of the old. */
  forms: Map<string, Fact>;
  /** The differences that are not about those facts. */
  rest: Difference[];
};

function slotsOf(fact: Fact): string[] {
  return "fact" in fact ? Object.keys(fact.slots) : [];
}

/** The fact's values for the slots of another form. A slot that it lacks is read from the new slot in its place. */
function valuesFor(slots: readonly string[], fact: Fact): string | undefined {
  const values = slots.map((slot, position) => slotValue(fact, slot) ?? renamedValue(fact, slots, position));
  return values.includes(undefined) ? undefined : JSON.stringify(values.map(String));
}

export function findReshaping(differences: readonly Difference[]): Reshaping {
  const forms = new Map<string, Fact>();
  const paired = new Set<Fact>();
  const ofFacts = differences.filter(({ fact }) => "fact" in fact);
  for (const alike of groupBy(ofFacts, ({ fact }) => nameOf(fact)).values()) {
    const come = alike.filter(({ added }) => added).map(({ fact }) => fact);
    const gone = alike.filter(({ added }) => !added).map(({ fact }) => fact);
    for (const olds of groupBy(gone, (fact) => JSON.stringify(slotsOf(fact))).values()) {
      const slots = slotsOf(olds[0] as Fact);
      const others = come.filter((fact) => slotsOf(fact).some((slot) => !slots.includes(slot)));
      const byValues = new Map(others.map((fact) => [valuesFor(slots, fact), fact]));
      for (const old of olds) {
        const fresh = byValues.get(valuesFor(slots, old));
        if (fresh === undefined) continue;
        forms.set(factKey(old), fresh);
        paired.add(old).add(fresh);
      }
    }
  }
  return { forms, rest: differences.filter(({ fact }) => !paired.has(fact)) };
}
