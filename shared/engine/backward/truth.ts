/** Graded truth, for conditions on inputs that may still be answered. */

import type { Atom, Check, DerivedAtom } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Value } from "../../core/value.ts";
import type { Condition } from "../../language/program.ts";

/** Stands for whatever a missing input may turn out to be. No real value is infinite. */
export const ANY: number = Number.POSITIVE_INFINITY;

/** The least and the most that a condition can come to, on the neurule's scale: -1 false, 0 unknown, 1 true. */
export type Truth = { readonly low: number; readonly high: number };

export const TRUE: Truth = { low: 1, high: 1 };
export const FALSE: Truth = { low: -1, high: -1 };
export const UNKNOWN: Truth = { low: 0, high: 0 };
export const UNDECIDED: Truth = { low: -1, high: 1 };
export const NEVER_TRUE: Truth = { low: -1, high: 0 };

export function isSettled({ low, high }: Truth): boolean {
  return low === high;
}

/** Kleene's logic. It stops at the first part that decides. */
export function truthOf<Leaf extends Atom | DerivedAtom>(check: Check<Leaf>, ofLeaf: (leaf: Leaf) => Truth): Truth {
  if ("part" in check) {
    const { low, high } = truthOf(check.part, ofLeaf);
    return { low: 0 - high, high: 0 - low };
  }
  if (!("parts" in check)) return ofLeaf(check);
  const all = check.kind === "and";
  const pick = all ? Math.min : Math.max;
  let truth = all ? TRUE : FALSE;
  for (const part of check.parts) {
    const { low, high } = truthOf(part, ofLeaf);
    truth = { low: pick(truth.low, low), high: pick(truth.high, high) };
    if (all ? truth.high === -1 : truth.low === 1) break;
  }
  return truth;
}

export function hasValue({ name }: Relation, value: Value): Condition {
  return { kind: "compare", operator: "=", left: { kind: "attribute", name }, right: { kind: "value", value } };
}
