/** The given facts that came and went between two settlings, and what that means for a former firing or timer. */
import { type Fact, nameOf } from "../../core/facts.ts";
import { compare, convert, type Value, type ValueType } from "../../core/value.ts";
import type { BasisRead, ConstantTest } from "./basis.ts";
import { slotValue } from "./fitting.ts";

export type Difference = { fact: Fact; added: boolean };

/** The differences, by name. */
export type Differences = ReadonlyMap<string, readonly Difference[]>;

export type Impact = {
  /** Some attribute that is read has another value. */
  changed: boolean;
  /** Some attribute whose test is not known has another value. */
  mayHaveFlipped: boolean;
  /** Some test of an attribute has another result. */
  flipped: boolean;
  /** The facts whose coming or going can end a match. */
  facts: Fact[];
};

/** Where the reads are not known, anything may be among them. */
export function impactOn(reads: readonly BasisRead[] | undefined, differences: Differences): Impact {
  const impact: Impact = { changed: false, mayHaveFlipped: false, flipped: false, facts: [] };
  const anything = (): BasisRead[] =>
    [...differences.keys()].flatMap((name): BasisRead[] => [
      { attribute: name },
      { fact: name },
      { fact: name, negated: true },
    ]);
  for (const read of reads ?? anything()) {
    const found = (differences.get(nameOf(read)) ?? []).filter(({ fact }) => "fact" in fact === "fact" in read);
    if ("fact" in read) {
      for (const { fact, added } of found)
        if (added === (read.negated === true) && mayMatch(fact, read.tests)) impact.facts.push(fact);
    } else if (found.length > 0) {
      const { test } = read;
      const passes = (side: boolean): boolean =>
        found.some(({ fact, added }) => added === side && "value" in fact && test && passesTest(fact.value, test));
      impact.changed = true;
      impact.mayHaveFlipped ||= test === undefined;
      impact.flipped ||= passes(true) !== passes(false);
    }
  }
  return impact;
}

/** A fact that was given under another version may lack a slot. */
function mayMatch(fact: Fact, tests: readonly [slot: string, test: ConstantTest][] = []): boolean {
  return tests.every(([slot, test]) => {
    const value = slotValue(fact, slot);
    return value === undefined || passesTest(value, test);
  });
}

/** The value may be as an event gave it, before it was converted. */
function passesTest(value: Value, [operator, constant]: ConstantTest): boolean {
  if (operator === "in") return constant.some((option) => passesTest(value, ["=", option]));
  return compare(operator, convert(value, typeof constant as ValueType) ?? value, constant);
}

/** For a firing or a timer that matched no fact. Any fact may be the one that it rested on. */
export function mayHaveLapsed({ mayHaveFlipped, flipped, facts }: Impact): boolean {
  return mayHaveFlipped || flipped || facts.length > 0;
}
