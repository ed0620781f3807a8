import type { Adornment } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import type { TupleMap } from "../../core/tuple-map.ts";
import { orderValues, type Value } from "../../core/value.ts";
import type { Accumulator } from "../../language/aggregates.ts";
import type { Neurule } from "../../language/program.ts";
import { type Bucket, Buckets } from "./buckets.ts";
import type { Budget } from "./budget.ts";
import { HashIndex } from "./hash-index.ts";
import { HOLDS, type Row, Rows } from "./rows.ts";
import { Slots } from "./slots.ts";
import { Trail, type TrailedMap } from "./trail.ts";

/** Up to this many rows are quicker to scan than to index. */
const FEW: number = 10;

/**
 * What rules are matched against: one subject's facts, clock and timers. Each relation has a slot with the bucket of
 * its rows, so an attribute with one value is one integer. A hash index is built when a search first needs it.
 */
export class WorkingMemory {
  readonly subject: string;

  readonly rows: Rows;
  readonly buckets: Buckets;
  /** A slot for each id of the schema, and one more. After those comes one for each literal. */
  readonly slots: Slots;
  readonly trail: Trail = new Trail();
  /** That of the engine which is working on the subject. */
  budget: Budget;
  clock: number = 0;
  /** How many facts there are, and how many of them are concluded at other subjects. */
  size: number = 0;
  remoteSize: number = 0;
  /** Since when each `for` condition has held, by key. */
  heldSince: TrailedMap<string, number> | undefined = undefined;
  /** When each rule with a cooldown last fired, by name. */
  firedAt: TrailedMap<string, number> | undefined = undefined;
  /** For each row that other subjects support, their names and rules. */
  supporters: TrailedMap<Row, TrailedMap<string, string>> | undefined = undefined;
  /** For each aggregate that has been read: an accumulator for each key. */
  groups: Map<object, TupleMap<AggregateGroup>> | undefined = undefined;
  /** What backward chaining has made of each relation's base facts. It is dropped when they change. */
  snapshots: Map<Relation, unknown> | undefined = undefined;
  /** The share of its conditions that a rule needs, under approximate firing. */
  threshold: number = 1;
  /** Backward chaining's verdicts on neurules, for one settling. */
  firesNeurule: ((rule: Neurule) => boolean) | undefined = undefined;
  /** The first index of each relation that has several rows, by the number of its list. */
  readonly #indexes: (HashIndex | undefined)[] = [];

  constructor(subject: string, schema: Schema, literals: number, budget: Budget) {
    this.subject = subject;

    this.rows = new Rows(schema.relations);
    this.buckets = new Buckets(this.rows);
    this.slots = new Slots(literals, schema.relations.length + 1 + literals);
    this.budget = budget;
  }

  spend(steps: number): void {
    this.budget.spend(steps);
  }

  /** The name and the rule of the first other subject that supports a row. */
  firstSupporter(row: Row): [subject: string, rule: string] | undefined {
    const from = this.supporters?.get(row);
    const [subject] = from?.keys() ?? [];
    return subject === undefined ? undefined : [subject, from?.get(subject) as string];
  }

  /** A copy, oldest first. Some may not hold. */
  rowsOf(relation: Relation): Row[] {
    return this.buckets.rowsOf(this.slots.get(relation.id));
  }

  /** The rows whose key is at these places of the frame, and perhaps others: the caller checks each. */
  candidates(adornment: Adornment<Relation>, frame: Readonly<Frame>, places: readonly number[]): Bucket {
    const all = this.slots.get(adornment.callee.id);
    if (all >= 0 || places.length === 0 || this.buckets.list(all).length <= FEW) return all;
    let index = this.#firstIndex(all);
    while (index !== undefined && index.adornment !== adornment) index = index.next;
    return (index ?? this.#addIndex(adornment, all)).get(frame, places);
  }

  /** The newest row whose key is at these places of the frame, and that has one of the flags if any are named. */
  probe(adornment: Adornment<Relation>, frame: Readonly<Frame>, places: readonly number[], flags: number = 0): Row {
    const bucket = this.candidates(adornment, frame, places);
    const list = this.buckets.list(bucket);
    for (
      let at = list.length - 1, row = this.buckets.newest(bucket);
      row !== 0;
      row = --at > 0 ? (list[at] as Row) : 0
    ) {
      if (row > 0 && this.hasKey(row, adornment.slots, frame, places) && (flags === 0 || this.rows.is(row, flags)))
        return row;
    }
    return 0;
  }

  /** Not for events, whose occurrences may have equal values. */
  find({ whole }: Relation, values: Readonly<Frame>, places: readonly number[] = whole.slots): Row {
    return this.probe(whole, values, places);
  }

  /** A copy of the rows whose key is at these places of the frame, oldest first. */
  select(adornment: Adornment<Relation>, frame: Readonly<Frame>, places: readonly number[]): Row[] {
    const rows = this.buckets.rowsOf(this.candidates(adornment, frame, places));
    this.spend(rows.length);
    return rows.filter((row) => this.hasKey(row, adornment.slots, frame, places));
  }

  hasKey(row: Row, slots: readonly number[], frame: Readonly<Frame>, places: readonly number[]): boolean {
    const { values } = this.rows;
    const start = this.rows.start(row);
    for (let i = 0; i < slots.length; i++)
      if (values[start + (slots[i] as number)] !== frame[places[i] as number]) return false;
    return true;
  }

  /** An attribute's most recent value; of those concluded together, the greatest. */
  newest(attribute: Relation): Row {
    const { rows } = this;
    const bucket = this.slots.get(attribute.id);
    if (bucket >= 0) return rows.is(bucket, HOLDS) ? bucket : 0;
    const list = this.buckets.list(bucket);
    let best = 0;
    for (let at = list.length - 1; at > 0; at--) {
      const row = list[at] as Row;
      if (row < 0 || !rows.is(row, HOLDS)) continue;
      if (best !== 0 && rows.tag(row) < rows.tag(best)) break;
      if (best === 0 || orderValues(rows.value(row, 0), rows.value(best, 0)) > 0) best = row;
    }
    return best;
  }

  /** The new row does not hold yet. With a `tag` of 0 it is more recent than all others. */
  insert(relation: Relation, frame: Readonly<Frame>, places: readonly number[], tag: number): Row {
    const row = this.rows.create(relation, tag);
    const { values } = this.rows;
    const start = this.rows.start(row);
    for (let i = 0; i < places.length; i++) values[start + i] = frame[places[i] as number];
    const bucket = this.slots.get(relation.id);
    const longer = this.buckets.add(bucket, row);
    if (longer !== bucket) this.slots.set(relation.id, longer);
    else for (let index = this.#firstIndex(bucket); index !== undefined; index = index.next) index.add(row);
    this.#count(relation, 1);
    return row;
  }

  delete(row: Row): void {
    const relation = this.rows.relation(row);
    const bucket = this.slots.get(relation.id);
    const first = bucket < 0 ? this.#firstIndex(bucket) : undefined;
    for (let index = first; index !== undefined; index = index.next) index.remove(row);
    const shorter = this.buckets.remove(bucket, row);
    if (shorter !== bucket) this.slots.set(relation.id, shorter);
    if (shorter !== bucket && first !== undefined) this.#indexes[~bucket] = undefined;
    this.rows.delete(row);
    this.#count(relation, -1);
  }

  #count({ tokens, remote }: Relation, change: number): void {
    if (!tokens) this.size += change;
    if (remote !== undefined) this.remoteSize += change;
  }

  #firstIndex(all: Bucket): HashIndex | undefined {
    return ~all < this.#indexes.length ? this.#indexes[~all] : undefined;
  }

  #addIndex(adornment: Adornment<Relation>, all: Bucket): HashIndex {
    const index = new HashIndex(adornment, this.rows, this.buckets, this.#firstIndex(all));
    const list = this.buckets.list(all);
    for (let at = 1; at < list.length; at++) if ((list[at] as Row) > 0) index.add(list[at] as Row);
    while (this.#indexes.length < ~all) this.#indexes.push(undefined);
    this.#indexes[~all] = index;
    return index;
  }
}

export type AggregateGroup = { values: readonly Value[]; size: number; accumulator: Accumulator };
