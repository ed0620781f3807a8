import type { Value } from "../core/value.ts";
import type { Head } from "./forward/head.ts";
import type { Derivation, Hold } from "./forward/hold.ts";
import type { Relation } from "./relation.ts";
import type { Fact } from "./shapes.ts";

/** The firing that made a fact. Its premises are entries until they have been saved. */
export type Maker = { rule: string; premises: readonly (Entry | Fact)[] };

/**
 * One fact in a subject's memory. It holds while it is given, or supported by another subject or by a rule.
 * While conclusions settle, an entry may be present without holding: found but not yet fired, or taken back and
 * perhaps about to be concluded again, in which case it is still the same fact. After that it is dead for good.
 */
export class Entry {
  readonly relation: Relation;
  values: readonly Value[];
  /** Recency: a later fact has a greater tag. Facts concluded in one settling share theirs. */
  tag: number;
  /** Unique in the subject, and ascending. */
  id: number;
  holds: boolean = false;
  dead: boolean = false;
  /** When an event or an action last gave it; `undefined` if it is not given. */
  givenAt: number | undefined = undefined;
  maker: Maker | undefined = undefined;
  /** For each other subject that supports it, that subject's rule. */
  remote: Map<string, string> | undefined = undefined;
  /** The one derivation that is relied on. It never rests on this fact itself, so cycles cannot keep facts alive. */
  support: Derivation | Head | undefined = undefined;
  /** Where `support` is a head that joins facts: tells the match that it relies on. */
  stamp: number = 0;

  /** The derivations and firings that matched this fact. */
  dependents: Hold[] | undefined = undefined;
  /** The rule under whose name it was reported as added, until it is reported as removed. */
  reported: string | undefined = undefined;
  /** How many of its relation's windows an event has left. */
  windowsLeft: number = 0;

  constructor(relation: Relation, values: readonly Value[], tag: number, id: number) {
    this.relation = relation;
    this.values = values;
    this.tag = tag;
    this.id = id;
  }

  toFact(): Fact {
    return this.relation.toFact(this.values);
  }
}

export function premisesOf(maker: Maker): Fact[] {
  return maker.premises.map((premise: Entry | Fact): Fact => (premise instanceof Entry ? premise.toFact() : premise));
}
