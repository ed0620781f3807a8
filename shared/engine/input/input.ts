/** An event after it has been checked against a rule base. */

import type { Relation } from "../../compiler/relation.ts";
import type { Fact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import type { Notice } from "../types.ts";
import type { Declared } from "../versions/declarations.ts";
import type { SupportInput } from "../versions/remote-support.ts";
import type { Misspelling } from "./misspellings.ts";

/** For a `set`, `values` are all the attribute's values. An asserted event leaves out its time unless it names one. */
export type Tuple = {
  relation: Relation;
  values: Value[];
  /** For a value that was set before the event that brings it. */
  at?: number;
  /** As it was given, where a former declaration takes more of it. For a `set`, one for each value. */
  originals?: Fact[];
  /** For one that an array gave: the index of its element. */
  element?: number;
};

/** `undefined` matches any value. */
export type Template = { relation: Relation; values: (Value | undefined)[] };

/** For an attribute, `facts` are all its values. With `array`, they are all that the array of that declaration gives. */
export type Unmapped = { name: string; facts: Fact[]; array?: Declared };

export type Input = {
  id: string | null;
  at: number | undefined;
  retract: readonly Template[];
  support: SupportInput | undefined;
  set: Tuple[];
  assert: Tuple[];
  /** For each array of the record that feeds a type of fact: all the facts that it now gives. Events are in `assert`. */
  arrays?: { relation: Relation; tuples: Tuple[] }[];
  /** What only a former declaration takes from it. */
  unmapped?: Unmapped[];
  /** Those that the event alone gives cause for. */
  notices?: Notice[];
  /** The fields of its `set` that were probably meant to be others. */
  misspelt?: Misspelling[] | undefined;
};

export function isEmpty({ unmapped, set, assert, arrays, retract, support }: Input): boolean {
  return set.length + assert.length + retract.length === 0 && (support ?? arrays ?? unmapped) === undefined;
}
