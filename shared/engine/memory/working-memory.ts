import type { Adornment } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { same, store } from "../../core/hashing.ts";
import type { TupleMap } from "../../core/tuple-map.ts";
import { orderValues, type Value } from "../../core/value.ts";
import type { Accumulator } from "../../language/aggregates.ts";
import type { Neurule } from "../../language/program.ts";
import type { SharedData } from "../data/shared-data.ts";
import { type Bucket, Buckets } from "./buckets.ts";
import type { Budget } from "./budget.ts";
import { HashIndex, type Vacancy } from "./hash-index.ts";
import { FEW_ROWS, HOLDS } from "./layout.ts";
import { type Room, type Row, Rows } from "./rows.ts";
import { Slots } from "./slots.ts";
import { Trail, type TrailedMap } from "./trail.ts";
import type { Watches } from "./watches.ts";

/**
 * What rules are matched against: one subject's facts, clock and timers. Each relation has a slot with the bucket of
 * its rows, so an attribute with one value is one integer. A hash index is built when a search first needs it.
 */
export class WorkingMemory {
  readonly subject: string;
  /** Each parameter also has a row, which is not saved, so that rules read it as any attribute. A table has none. */
  readonly data: SharedData;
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
  /** When tests of the clock will change, and the earliest such time in the step that is running. It is NaN in no step. */
  watches: Watches | undefined = undefined;
  changesAt: number = Number.NaN;
  /** The tokens of rules with `every` that have no time for their next firing yet. */
  untimedTokens: Row[] | undefined = undefined;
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

  constructor(subject: string, schema: Schema, literals: number, budget: Budget, room: Room, data: SharedData) {
    this.subject = subject;
    this.data = data;
    this.rows = new Rows(schema.relations, room);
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

  /** The index by which to search `all`, the bucket of a whole relation. There is none if it is quicker to scan. */
  indexFor(adornment: Adornment<Relation>, all: Bucket): HashIndex | undefined {
    if (all >= 0) return undefined;
    let index = this.#firstIndex(all);
    while (index !== undefined && index.adornment !== adornment) index = index.next;
    return (
      index ??
      (this.buckets.list(all).length > FEW_ROWS && adornment.slots.length > 0
        ? this.#addIndex(adornment, all)
        : undefined)
    );
  }

  /** The rows whose key is at these places of the frame, and perhaps others: the caller checks each. */
  candidates(adornment: Adornment<Relation>, frame: Readonly<Frame>, places: readonly number[]): Bucket {
    const all = this.slots.get(adornment.callee.id);
    return this.indexFor(adornment, all)?.get(frame, 0, places) ?? all;
  }

  /** The newest row whose key is at these places of the frame, or else a vacancy for `insert`. */
  locate(adornment: Adornment<Relation>, frame: Readonly<Frame>, places: readonly number[]): Row | Vacancy {
    const all = this.slots.get(adornment.callee.id);
    if (all >= 0) return all !== 0 && this.hasKey(all, adornment.slots, frame, places) ? all : 0;
    const index = this.indexFor(adornment, all);
    if (index !== undefined) return this.buckets.newest(index.get(frame, 0, places)) || index.vacancy;
    const list = this.buckets.list(all);
    for (let at = list.length - 1; at > 0; at--)
      if ((list[at] as Row) > 0 && this.hasKey(list[at] as Row, adornment.slots, frame, places)) return list[at] as Row;
    return 0;
  }

  /** The row with these values, or 0. Not for events, whose occurrences may have equal values. */
  find({ whole, identity }: Relation, values: Readonly<Frame>, places: readonly number[] = whole.slots): Row {
    if (identity === whole) return Math.max(0, this.locate(whole, values, places));
    const key = identity.slots.map((slot) => places[slot] as number);
    return this.select(identity, values, key).find((row) => this.hasKey(row, whole.slots, values, places)) ?? 0;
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
      if (!same(values[start + (slots[i] as number)], frame[places[i] as number])) return false;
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

  /**
   * The new row does not hold yet. With a `tag` of 0 it is more recent than all others. A `vacancy` is from locating
   * its identity.
   */
  insert(
    relation: Relation,
    frame: Readonly<Frame>,
    places: readonly number[],
    tag: number,
    vacancy: Vacancy = 0,
  ): Row {
    const row = this.rows.create(relation, tag);
    const { values } = this.rows;
    const start = this.rows.start(row);
    for (let i = 0; i < places.length; i++)
      values[start + i] = relation.attribute ? frame[places[i] as number] : store(frame[places[i] as number]);
    const bucket = this.slots.get(relation.id);
    const longer = this.buckets.add(bucket, row);
    if (longer !== bucket) this.slots.set(relation.id, longer);
    else
      for (let index = this.#firstIndex(bucket); index !== undefined; index = index.next)
        index.add(row, index.adornment === relation.identity ? vacancy : 0);
    this.#count(relation, 1);
    return row;
  }

  /** As `Rows.createAll`, for a relation that has no index yet. */
  insertAll(relation: Relation, values: readonly Value[], count: number): Row {
    const first = this.rows.createAll(relation, values, count);
    let bucket = this.slots.get(relation.id);
    for (let row = first; row < first + count; row++) bucket = this.buckets.add(bucket, row);
    this.slots.set(relation.id, bucket);
    this.#count(relation, count);
    return first;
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

  #count({ tokens, parameter, remote }: Relation, change: number): void {
    if (!tokens && !parameter) this.size += change;
    if (remote !== undefined) this.remoteSize += change;
  }

  #firstIndex(all: Bucket): HashIndex | undefined {
    return ~all < this.#indexes.length ? this.#indexes[~all] : undefined;
  }

  #addIndex(adornment: Adornment<Relation>, all: Bucket): HashIndex {
    const index = new HashIndex(adornment, this.rows, this.buckets, this.#firstIndex(all));
    const list = this.buckets.list(all);
    for (let at = 1; at < list.length; at++) if ((list[at] as Row) > 0) index.add(list[at] as Row, 0);
    while (this.#indexes.length < ~all) this.#indexes.push(undefined);
    this.#indexes[~all] = index;
    return index;
  }
}

export type AggregateGroup = { values: readonly Value[]; size: number; accumulator: Accumulator };
