import { RowError } from "../../core/errors.ts";
import { oneOf } from "../../core/options.ts";
import { ABSENT, type Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import type { RowPart } from "../base-types.ts";
import type { KeyInput, RowInput, RowReader } from "./row-reader.ts";
import { Segment } from "./segment.ts";
import { hasKeyOf, isVisible, planSearch, search, withSegment } from "./segments.ts";

export type TableRow<Row = unknown> = RowPart<Row, "held", Record<string, Value>>;

/** The types of a table describe its rows as objects. A row may also be a list of its values, which is not checked. */
export type GivenRow<Row = unknown> = RowPart<Row, "given", RowInput> | readonly unknown[];

type GivenKey<Row> = RowPart<Row, "key", KeyInput> | GivenRow<Row>;

/** `remove` comes first. A row of `add` replaces the one that has its key. */
export type TableChange<Row = unknown> = { add?: Iterable<GivenRow<Row>>; remove?: Iterable<GivenKey<Row>> };

/** The rows of a table, checked and indexed. It never changes, and serves any number of subjects and versions. */
export class Table<Row = unknown> implements Iterable<TableRow<Row>> {
  readonly name: string;
  readonly size: number;
  /** For the engine. */
  readonly segments: readonly Segment[];
  readonly #reader: RowReader;

  /** Use `RuleBase.createTable`. This is empty unless it is given segments. */
  constructor(reader: RowReader, segments: readonly Segment[] = [], size: number = 0) {
    this.name = reader.relation.name;
    this.size = size;
    this.segments = segments;
    this.#reader = reader;
  }

  /** Throws a `RowError` for a bad row, or for one that has the key of another. */
  static of(reader: RowReader, rows: Iterable<RowInput>): Table {
    const segment = readSegment(reader, rows, reader.relation.name);
    return new Table(reader, [segment], segment.count);
  }

  get slots(): readonly Slot[] {
    return this.#reader.relation.slots;
  }

  /** The names of the slots of its key, if it has one. */
  get key(): string[] | undefined {
    return this.#reader.relation.key?.slots.map((slot) => (this.slots[slot] as Slot).name);
  }

  /** The row that has this key. */
  get(key: GivenKey<Row>): TableRow<Row> | undefined {
    const { relation, key: columns } = this.#reader;
    const byKey = planSearch(columns.slots, columns.slots, columns.slots);
    let found: TableRow | undefined;
    search(this.segments, byKey, this.#reader.keys([key as KeyInput], "key"), undefined, (_, values, start) => {
      found = relation.toSlots(values, start);
      return true;
    });
    return found as TableRow<Row> | undefined;
  }

  /** Another table, which shares this one's memory and indexes. To remove a key that it lacks is no error. */
  changed(given: TableChange<Row>): Table<Row> {
    const change = given as TableChange;
    for (const name of Object.keys(change)) oneOf("option", name, ["add", "remove"]);
    const reader = this.#reader;
    const { arity } = reader.relation;
    const added = readSegment(reader, change.add ?? [], "add");
    const removed = new Segment(reader.keys(change.remove ?? [], "remove"), arity, 0, reader.key);
    const removals: Value[] = [];
    for (let row = 1, start = 0; row <= removed.count; row++, start += arity) {
      const counts =
        removed.rowWithKeyOf(removed.values, start) === row && added.rowWithKeyOf(removed.values, start) === 0;
      if (counts && hasKeyOf(this.segments, removed.values, start)) removed.copyRow(row, removals);
    }
    const gone = removals.length / arity;
    let size = this.size - gone;
    for (let start = 0; start < added.values.length; start += arity)
      if (!hasKeyOf(this.segments, added.values, start)) size++;
    reader.checkSize(size);
    if (gone + added.count === 0) return this;
    const segment = gone === 0 ? added : new Segment(removals.concat(added.values), arity, gone, reader.key);
    return new Table(reader, withSegment(this.segments, segment, reader.key), size);
  }

  /** The rows, oldest first. An optional slot that has no value is left out. */
  [Symbol.iterator](): IterableIterator<TableRow<Row>> {
    const { relation } = this.#reader;
    return this.#each((values, start) => relation.toSlots(values, start) as TableRow<Row>);
  }

  /** The rows as lists of values, with `null` for none. `createTable` takes these back exactly, so they suit storage. */
  tuples(): IterableIterator<(Value | null)[]> {
    const { arity } = this.#reader.relation;
    return this.#each((values, start) =>
      values.slice(start, start + arity).map((one) => (one === ABSENT ? null : one)),
    );
  }

  *#each<T>(convert: (values: readonly Value[], start: number) => T): IterableIterator<T> {
    for (const [level, { values, arity, count }] of this.segments.entries())
      for (let row = 1; row <= count; row++)
        if (isVisible(this.segments, level, row)) yield convert(values, (row - 1) * arity);
  }
}

/** With no key, equal rows are one row, as equal facts are one fact. */
function readSegment(reader: RowReader, rows: Iterable<RowInput>, list: string): Segment {
  const { arity, key } = reader.relation;
  const all = new Segment(reader.rows(rows, list), arity, 0, reader.key);
  if (!all.byKey.hasRepeats) return all;
  const distinct: Value[] = [];
  for (let row = 1, start = 0; row <= all.count; row++, start += arity) {
    const first = all.rowWithKeyOf(all.values, start);
    if (key === undefined && first === row) all.copyRow(row, distinct);
    if (key === undefined || first === row) continue;
    const problem = `there is already a row with ${reader.describeKey(all.values, start)}`;
    throw new RowError(list, row - 1, problem, { earlier: first - 1 });
  }
  return new Segment(distinct, arity, 0, reader.key);
}
