import { constantsAmong } from "../../compiler/checks.ts";
import { literalKey } from "../../compiler/partition/literals.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { cached } from "../../core/cached.ts";
import type { List } from "../../core/lists.ts";
import { sameValues } from "../../core/tuple-map.ts";
import { compare, type Value } from "../../core/value.ts";
import { relationOfPattern } from "../../language/internal.ts";
import type { Condition } from "../../language/program.ts";
import { operandsIn } from "../../language/terms.ts";
import type { Row, Rows } from "../memory/rows.ts";

/** The facts that satisfy one literal. `literal` is its id in the partition's profiles, or -1. */
export class AlphaNode<T> {
  literal: number = -1;
  successors: T | undefined = undefined;
}

/** A level for each tested slot. */
type Trie<T> = Map<Value, Trie<T> | AlphaNode<T>>;

/** A comparison with a number, and its results for a value below, at and above that number. */
type Threshold<T> = { bound: number; below: boolean; at: boolean; above: boolean; node: AlphaNode<T> };

/** The nodes of one relation. */
class Tests<T> {
  /** The node that every fact passes. */
  all: AlphaNode<T> | undefined = undefined;
  readonly equalities: { slots: readonly number[]; trie: Trie<T> }[] = [];
  readonly thresholds: Threshold<T>[] = [];
  sorted: boolean = true;
  readonly others: { test: (value: Value) => boolean; node: AlphaNode<T> }[] = [];
  byKey: Map<string, AlphaNode<T>> | undefined = undefined;
}

function passes({ bound, below, at, above }: Threshold<unknown>, value: number): boolean {
  return value < bound ? below : value > bound ? above : at;
}

/** Finds the literals that a fact satisfies: equalities by hashing, and an attribute's thresholds in sorted order. */
export class AlphaNetwork<T> {
  readonly #schema: Schema;
  /** By relation id. */
  readonly #tests: (Tests<T> | undefined)[];

  constructor(schema: Schema) {
    this.#schema = schema;
    this.#tests = new Array(schema.idOfRule(0));
  }

  /** The node for a literal, as `exactLiteral` and `patternLiteral` give them. */
  node(literal: Condition): AlphaNode<T> {
    if (literal.kind === "known") return this.equalTo(this.#schema.get(literal.attribute), [], []);
    if (literal.kind === "pattern") {
      const relation = this.#schema.get(relationOfPattern(literal));
      const slots = literal.tests.map(({ slot }) => relation.position(slot));
      return this.equalTo(relation, slots, constantsAmong(operandsIn(literal)) as Value[]);
    }
    if (!("left" in literal) || literal.left.kind !== "attribute")
      throw new TypeError(`"${literal.kind}" is not a literal`);
    const relation = this.#schema.get(literal.left.name);
    const constants = constantsAmong(literal.kind === "in" ? literal.options : [literal.right]) as Value[];
    if (literal.kind === "compare" && literal.operator === "=") return this.equalTo(relation, [0], constants);
    const tests = this.#of(relation);
    tests.byKey ??= new Map();
    return cached(tests.byKey, literalKey(literal), () => {
      const node = new AlphaNode<T>();
      const [bound] = constants;
      if (literal.kind === "in") {
        const options = new Set(constants);
        tests.others.push({ test: (value) => options.has(value), node });
      } else if (typeof bound !== "number" || literal.operator === "!=") {
        tests.others.push({ test: (value) => compare(literal.operator, value, bound), node });
      } else {
        const holds = (side: number): boolean => compare(literal.operator, side, 0);
        tests.thresholds.push({ bound, below: holds(-1), at: holds(0), above: holds(1), node });
        tests.sorted = false;
      }
      return node;
    });
  }

  equalTo(relation: Relation, slots: readonly number[], values: readonly Value[]): AlphaNode<T> {
    const tests = this.#of(relation);
    if (slots.length === 0) {
      tests.all ??= new AlphaNode();
      return tests.all;
    }
    let found = tests.equalities.find((one) => one.slots.length === slots.length && sameValues(one.slots, slots));
    if (found === undefined) {
      found = { slots, trie: new Map() };
      tests.equalities.push(found);
    }
    let level: Trie<T> | AlphaNode<T> = found.trie;
    for (const [i, value] of values.entries())
      level = cached(level as Trie<T>, value, () => (i + 1 < values.length ? new Map() : new AlphaNode<T>()));
    return level as AlphaNode<T>;
  }

  /** Lists the nodes that a row passes. */
  match(rows: Rows, row: Row, found: List<AlphaNode<T>>): void {
    found.size = 0;
    const tests = this.#tests[rows.relation(row).id];
    if (tests === undefined) return;
    if (tests.all !== undefined) found.push(tests.all);
    const { equalities, thresholds, others } = tests;
    for (let i = 0; i < equalities.length; i++) {
      const { slots, trie } = equalities[i] as Tests<T>["equalities"][number];
      let level: Trie<T> | AlphaNode<T> | undefined = trie;
      for (let at = 0; at < slots.length && level !== undefined; at++)
        level = (level as Trie<T>).get(rows.value(row, slots[at] as number));
      if (level !== undefined) found.push(level as AlphaNode<T>);
    }
    if (thresholds.length + others.length === 0) return;
    const value = rows.value(row, 0);
    if (typeof value === "number") for (const one of thresholds) if (passes(one, value)) found.push(one.node);
    for (const { test, node } of others) if (test(value)) found.push(node);
  }

  /** Lists the nodes that an attribute's value leaves and enters as it changes. Gives the node that every value passes. */
  compare(
    attribute: Relation,
    old: Value,
    value: Value,
    left: List<AlphaNode<T>>,
    entered: List<AlphaNode<T>>,
  ): AlphaNode<T> | undefined {
    left.size = entered.size = 0;
    const tests = this.#tests[attribute.id];
    if (tests === undefined) return undefined;
    if (tests.equalities.length > 0) {
      const { trie } = tests.equalities[0] as Tests<T>["equalities"][number];
      const before = trie.get(old);
      const after = trie.get(value);
      if (before !== undefined) left.push(before as AlphaNode<T>);
      if (after !== undefined) entered.push(after as AlphaNode<T>);
    }
    for (const { test, node } of tests.others) if (test(old) !== test(value)) (test(old) ? left : entered).push(node);
    const { thresholds } = tests;
    if (thresholds.length === 0) return tests.all;
    if (!tests.sorted) thresholds.sort((a, b) => a.bound - b.bound);
    tests.sorted = true;
    // Only a threshold between two numbers can tell them apart.
    const numbers = typeof old === "number" && typeof value === "number";
    const high = numbers ? Math.max(old, value) : Number.POSITIVE_INFINITY;
    for (let at = numbers ? firstFrom(thresholds, Math.min(old, value)) : 0; at < thresholds.length; at++) {
      const threshold = thresholds[at] as Threshold<T>;
      if (threshold.bound > high) break;
      const passed = typeof old === "number" && passes(threshold, old);
      if (passed !== (typeof value === "number" && passes(threshold, value)))
        (passed ? left : entered).push(threshold.node);
    }
    return tests.all;
  }

  #of({ id }: Relation): Tests<T> {
    this.#tests[id] ??= new Tests();
    return this.#tests[id];
  }
}

function firstFrom(thresholds: readonly Threshold<unknown>[], least: number): number {
  let low = 0;
  for (let high = thresholds.length; low < high; ) {
    const middle = (low + high) >> 1;
    if ((thresholds[middle] as Threshold<unknown>).bound < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
