/** The order of instances: within one rule, and between the rules that a strategy's rank leaves tied. */

import type { Frame } from "../../../compiler/expression.ts";
import type { Relation } from "../../../compiler/relation.ts";
import type { Schema } from "../../../compiler/schema.ts";
import { cached } from "../../../core/cached.ts";
import { plain, type Stored } from "../../../core/hashing.ts";
import { orderValues, type Value } from "../../../core/value.ts";
import { opensScope, partsOf, type Term, walk } from "../../../language/terms.ts";
import type { Join } from "../../match/join.ts";
import type { Row, Rows } from "../../memory/rows.ts";
import type { WorkingMemory } from "../../memory/working-memory.ts";
import { type Branch, type CompiledRule, describeMatch } from "../../rules/rule.ts";
import type { SubjectState } from "../../state/subject-state.ts";
import type { Instance } from "../../types.ts";
import type { Deltas } from "../deltas.ts";

/** An instance of an action rule that waits to fire. */
export class Activation {
  readonly branch: Branch;
  /** The matched rows, and then the variables. */
  readonly values: Frame;
  /** The tags of its facts, newest first. Then their ids in written order, since a row may come to stand for another fact. */
  readonly marks: number[];
  /** The tag of its first fact. */
  readonly lead: number;
  /** The tag of its oldest event from an array, or 0. */
  readonly arrival: number;
  /** Its rule's epoch when it was last seen to hold. */
  checked: number;
  /** A search that was cut short once this was known to be its best. It is finished when this one is out of the way. */
  rest: Deltas | undefined = undefined;
  /** It is kept from the first comparison that needs it, so that a heap stays in order when a fact has gone. */
  #tieBreaker: Value[] | undefined = undefined;

  constructor(branch: Branch, join: Join, rows: Rows, epoch: number) {
    const count = branch.patterns.length;
    this.branch = branch;
    this.values = new Array(branch.tokenSlots.length);
    this.marks = new Array(2 * count);
    for (let slot = 0; slot < this.values.length; slot++) this.values[slot] = join.frame[join.head[slot] as number];
    for (let i = 0; i < count; i++) {
      insertTag(this.marks, i, rows.tag(this.values[i] as Row));
      this.marks[count + i] = rows.id(this.values[i] as Row);
    }
    this.lead = count === 0 ? 0 : rows.tag(this.values[0] as Row);
    this.arrival = branch.elements === undefined ? 0 : oldestTag(branch.elements, this.values, rows);
    this.checked = epoch;
  }

  /** Whether none of its facts has been deleted. */
  hasItsFacts(rows: Rows): boolean {
    const count = this.branch.patterns.length;
    for (let i = 0; i < count; i++) if (rows.id(this.values[i] as Row) !== this.marks[count + i]) return false;
    return true;
  }

  /** The values of its facts, and then those of its variables. */
  tieBreaker(rows: Rows): Value[] {
    this.#tieBreaker ??= this.values.flatMap((value, slot) =>
      slot < this.branch.patterns.length ? rows.valuesOf(value as Row) : plain(value as Stored),
    );
    return this.#tieBreaker;
  }

  describe(memory: WorkingMemory): Instance {
    return describeMatch(this.branch, memory, (slot) => plain(this.values[slot] as Stored));
  }
}

function oldestTag(positions: readonly number[], values: Frame, rows: Rows): number {
  return Math.min(...positions.map((position) => rows.tag(values[position] as Row)));
}

/** Adds a tag to the first `count`, which are in descending order. */
export function insertTag(tags: number[], count: number, tag: number): void {
  let place = count;
  for (; place > 0 && (tags[place - 1] as number) < tag; place--) tags[place] = tags[place - 1] as number;
  tags[place] = tag;
}

/** Below 0 if the tags of `a` are the more recent. Both are newest first; of two alike, the longer wins. */
export function compareTags(a: readonly number[], countOfA: number, b: readonly number[], countOfB: number): number {
  for (let i = 0; i < countOfA && i < countOfB; i++) if (a[i] !== b[i]) return (b[i] as number) - (a[i] as number);
  return countOfB - countOfA;
}

/** FNV-1a with a final mix. Chance comes from the subject and its facts, so a replay makes the same choices. */
function hash(text: string): number {
  let state = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) state = Math.imul(state ^ text.charCodeAt(i), 0x01000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
  return (state ^ (state >>> 16)) >>> 0;
}

function lotOf(activation: Activation, { subject, rows }: WorkingMemory): number {
  return hash(JSON.stringify([subject, activation.tieBreaker(rows)]));
}

/** Whether one instance of a rule goes before another of the same rule. */
export function goesBefore(a: Activation, b: Activation, memory: WorkingMemory): boolean {
  const { strategy, branches } = a.branch.rule;
  const lead = strategy === "mea" ? b.lead - a.lead : strategy === "random" ? lotOf(a, memory) - lotOf(b, memory) : 0;
  const order =
    a.arrival - b.arrival || lead || compareTags(a.marks, a.marks.length >> 1, b.marks, b.marks.length >> 1);
  if (order !== 0) return order < 0;
  const [first, second] = [a.tieBreaker(memory.rows), b.tieBreaker(memory.rows)];
  for (let i = 0; i < first.length && i < second.length; i++)
    if (first[i] !== second[i]) return orderValues(first[i] as Value, second[i] as Value) < 0;
  return (first.length - second.length || branches.indexOf(a.branch) - branches.indexOf(b.branch)) < 0;
}

/** The attributes that these terms mention outside any `not`, aggregate or `for`, in written order. */
export function attributesIn(terms: readonly Term[], schema: Schema): Relation[] {
  const names = new Set<string>();
  const note = (term: Term): boolean => {
    if (term.kind === "attribute" || term.kind === "known")
      names.add(term.kind === "known" ? term.attribute : term.name);
    return !opensScope(term);
  };
  for (const term of terms) walk(term, note);
  return Array.from(names, (name) => schema.get(name));
}

function countTests(term: Term): number {
  const own = term.kind === "pattern" ? 1 + term.tests.length : Number(["compare", "in", "known"].includes(term.kind));
  return partsOf(term).reduce((sum, part) => sum + countTests(part), own);
}

/** What an instance brings to a contest between rules. */
export type OrderingKey = { activation: Activation; lead: number; tags: number[]; tests: number };

const traits: WeakMap<CompiledRule, { attributes: Relation[]; tests: number }> = new WeakMap();

export function orderingKey(activation: Activation, { memory, draws, network }: SubjectState): OrderingKey {
  const { rule, patterns } = activation.branch;
  const { strategy, name } = rule;
  if (strategy === "random")
    return { activation, lead: hash(`${draws} ${name} ${memory.subject}`), tags: [], tests: 0 };
  const { attributes, tests } = cached(traits, rule, ({ source: { conditions } }) => ({
    attributes: attributesIn(conditions, network.schema).filter(
      ({ internal, parameter }) => internal === undefined && !parameter,
    ),
    tests: strategy === "lex" || strategy === "mea" ? countTests({ kind: "and", conditions }) : 0,
  }));
  const tags = activation.marks.slice(0, patterns.length);
  let { lead } = activation;
  for (const attribute of attributes) {
    const tag = memory.rows.tag(memory.newest(attribute));
    if (tag !== 0) insertTag(tags, tags.length, tag);
    lead ||= tag;
  }
  return { activation, lead: strategy === "mea" ? lead : 0, tags, tests };
}

/** Below 0 if `a` goes first. */
export function compareKeys(a: OrderingKey, b: OrderingKey): number {
  const p = a.activation.branch.rule;
  const q = b.activation.branch.rule;
  return (
    q.priority - p.priority ||
    p.rank - q.rank ||
    b.lead - a.lead ||
    compareTags(a.tags, a.tags.length, b.tags, b.tags.length) ||
    b.tests - a.tests ||
    p.index - q.index
  );
}
