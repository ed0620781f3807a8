/** Finds, for a fact that comes or goes, just the literals that it satisfies and the rules that listen for it. */

import { literalKey } from "../compiler/partition/literals.ts";
import { compare, type Value } from "../core/value.ts";
import type { Condition, Expression, Pattern, SlotTest } from "../language/program.ts";
import type { Entry } from "./entry.ts";
import type { Engine } from "./forward/engine.ts";
import type { Head } from "./forward/head.ts";
import { interned } from "./interned.ts";
import type { Relation } from "./relation.ts";
import type { Schema } from "./schema.ts";
import { sameValues, TupleMap } from "./tuple-map.ts";

/** Greater than any count of windows left, so a pattern with no window sees every fact. */
export const NO_WINDOW: number = 1 << 20;

/** A fact came (1), is about to go (-1), or took another value that passes the same filter (0). */
export type Direction = 1 | -1 | 0;

/** `window` is an index into the relation's windows. A signal comes with no entry. */
export type Listener = { window: number; hear(engine: Engine, entry: Entry | undefined, direction: Direction): void };

/** The facts that satisfy one literal. `literal` is its id in the partition's profiles, or -1. */
export class Filter {
  literal: number = -1;
  /** For a filter of conclusions: the last run in which a glance drew it. */
  concludedIn: number = 0;
  readonly listeners: Listener[] = [];
  /** The heads of the plain rules that need the literal or, for a filter of conclusions, those that may draw it. */
  readonly heads: Head[] = [];

  readonly values: readonly Value[];
  /** Whether only one fact can satisfy it. */
  readonly single: boolean;

  /** A signal has no relation, and no fact satisfies it. */
  constructor(relation?: Relation, values: readonly Value[] = []) {
    this.values = values;
    this.single = relation?.attribute === true && values.length === 1;
  }
}

type Shape = { positions: number[]; filters: TupleMap<Filter>; key: Value[] };
type Range = { test: (value: Value) => boolean; filter: Filter };

/** The filters on one relation: hashed by their constants, but for an attribute's ranges, which are tried in turn. */
export class Sieve {
  /** The filter that every fact passes. */
  all: Filter | undefined = undefined;
  readonly ranges: Range[] = [];
  readonly #relation: Relation;
  readonly #shapes: Shape[] = [];
  #rangeKeys: Map<string, Filter> | undefined = undefined;

  constructor(relation: Relation) {
    this.#relation = relation;
  }

  equalTo(positions: number[], values: Value[]): Filter {
    if (positions.length === 0) {
      this.all ??= new Filter(this.#relation);
      return this.all;
    }
    let shape: Shape | undefined = this.#shapes.find(
      (known: Shape): boolean => known.positions.length === positions.length && sameValues(known.positions, positions),
    );
    if (shape === undefined) {
      shape = { positions, filters: new TupleMap(), key: [...values] };
      this.#shapes.push(shape);
    }
    const filter: Filter = shape.filters.get(values) ?? new Filter(this.#relation, values);
    shape.filters.set(filter);
    return filter;
  }

  passing(key: string, test: (value: Value) => boolean): Filter {
    this.#rangeKeys ??= new Map();
    let filter: Filter | undefined = this.#rangeKeys.get(key);
    if (filter === undefined) {
      filter = new Filter(this.#relation);
      this.#rangeKeys.set(key, filter);
      this.ranges.push({ test, filter });
    }
    return filter;
  }

  /** For an attribute: the filter for exactly this value. */
  exactly(values: readonly Value[]): Filter | undefined {
    return this.#shapes.length === 0 ? undefined : this.#shapes[0]?.filters.get(values);
  }

  /** Writes the filters that a tuple satisfies to the start of `found`, and counts them. */
  sift(values: readonly Value[], found: Filter[]): number {
    let count: number = 0;
    if (this.all !== undefined) found[count++] = this.all;
    for (const { positions, filters, key } of this.#shapes) {
      for (let i: number = 0; i < positions.length; i++) key[i] = values[positions[i] as number] as Value;
      const filter: Filter | undefined = filters.get(key);
      if (filter !== undefined) found[count++] = filter;
    }
    for (const { test, filter } of this.ranges) if (test(values[0] as Value)) found[count++] = filter;
    return count;
  }
}

function constant(expression: Expression): Value {
  return interned((expression as Extract<Expression, { kind: "value" }>).value);
}

export class Filters {
  /** By relation id. */
  readonly sieves: (Sieve | undefined)[];
  readonly #schema: Schema;

  constructor(schema: Schema) {
    this.#schema = schema;
    this.sieves = schema.relations.map((): undefined => undefined);
  }

  /** The filter for a literal, as `exactLiteral` and `patternLiteral` give them. */
  of(literal: Condition): Filter {
    if (literal.kind === "pattern") return this.#ofPattern(literal);
    if (literal.kind === "known") return this.#sieve(literal.attribute).equalTo([], []);
    if (!("left" in literal) || literal.left.kind !== "attribute")
      throw new TypeError(`"${literal.kind}" is not a literal`);
    const sieve: Sieve = this.#sieve(literal.left.name);
    if (literal.kind === "in") {
      const options: Set<Value> = new Set(literal.options.map(constant));
      return sieve.passing(literalKey(literal), (value: Value): boolean => options.has(value));
    }
    const { operator } = literal;
    const bound: Value = constant(literal.right);
    if (operator === "=") return sieve.equalTo([0], [bound]);
    return sieve.passing(literalKey(literal), (value: Value): boolean => compare(operator, value, bound));
  }

  #ofPattern({ fact, tests }: Pattern): Filter {
    const relation: Relation = this.#schema.get(fact);
    return this.#sieve(fact).equalTo(
      tests.map(({ slot }: SlotTest): number => relation.position(slot)),
      tests.flatMap((test: SlotTest): Value[] => ("value" in test ? [constant(test.value)] : [])),
    );
  }

  #sieve(name: string): Sieve {
    const relation: Relation = this.#schema.get(name);
    const sieve: Sieve = this.sieves[relation.id] ?? new Sieve(relation);
    this.sieves[relation.id] = sieve;
    return sieve;
  }
}
