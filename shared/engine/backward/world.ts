import type { Relation } from "../../compiler/relation.ts";
import type { Fact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";

/** Why a fact holds that no concluding rule of this subject has to support. */
export type FactOrigin =
  | { kind: "event" }
  | { kind: "supposed" }
  /** `premises` are the facts that the action rule matched or read, as they were when it fired. */
  | { kind: "made"; rule: string; premises: Fact[] }
  | { kind: "remote"; rule: string; subject: string };

/** An attribute's one value, or a fact's values in declared order. */
export type GivenFact = { readonly values: readonly Value[]; readonly origin: FactOrigin };

/** A read-only view of one subject, without its conclusions: all that backward chaining starts from. */
export type World = {
  subject: string;
  /** Epoch milliseconds. */
  clock: number;
  /** The unexpired given facts of an attribute or fact type. An occurrence of an event may repeat another's values. */
  given(relation: Relation): readonly GivenFact[];
  /** Since when the condition of a `for` has held without a break, by its key. */
  heldSince(key: string): number | undefined;
};
