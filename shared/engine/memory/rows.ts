import type { Frame } from "../../compiler/expression.ts";
import { Relation } from "../../compiler/relation.ts";
import { LimitError } from "../../core/errors.ts";
import { type Fact, plainFact } from "../../core/facts.ts";
import { plain, type Stored, store } from "../../core/hashing.ts";
import { List } from "../../core/lists.ts";
import type { Value } from "../../core/value.ts";
import { allocateInts, resizeInts } from "./int-arrays.ts";
import {
  CELLS,
  FLAG_BITS,
  GIVEN,
  ID,
  MAX_ROWS,
  RELATION,
  REPORTED,
  START,
  STATE,
  SUPPORT,
  SUSPECT,
  TAG,
} from "./layout.ts";

/** A fact, as an index into the arrays of `Rows`. 0 is no row. A row is used again after its fact has been deleted. */
export type Row = number;

/** The firing that made a fact. Until they are saved, `premises` are flat: each relation, followed by its values. */
export type Maker = { rule: string; premises: readonly (Relation | Value)[] | readonly Fact[] };

/** How many rows and values a subject has room for at first. */
export type Room = { rows: number; values: number };

/** The rows that a transaction has changed, as they were: their cells, and their values, time and maker. */
export class RowTrail {
  cells: Int32Array = new Int32Array(2 * CELLS);
  readonly times: number[] = [Number.NaN];
  readonly values: List<Stored | Maker | undefined> = new List();
  size: number = 0;
}

/**
 * The facts of one subject, with no object for any of them. A row has seven integers in one typed array, and its values
 * side by side in another array. That takes a fifth of the memory that objects do, and gives the garbage collector
 * nothing to move. Values are not interned, so nothing needs freeing as a window moves.
 */
export class Rows {
  /** Those of a row begin at `start(row)`. */
  values: Frame;
  /** Each new row takes the next id. */
  lastId: number = 0;
  /** Rows with a greater id came with this transaction, and need no trail. */
  committedId: number = -1;
  /** One more than the greatest row. */
  end: number = 1;
  valuesEnd: number = 0;
  /** How many are in use. */
  size: number = 0;
  readonly #relations: readonly (Relation | undefined)[];
  #cells: Int32Array;
  /** `end` when the transaction began. */
  #committedEnd: number = 1;
  /** These two reach only as far as the last row that needs them. A token has no maker, and keeps its time there. */
  readonly #givenAt: number[] = [Number.NaN];
  readonly #makers: (Maker | number | undefined)[] = [undefined];
  /** The first free row of each arity, and the last row that was deleted. Both are lists, linked through `TAG`. */
  readonly #free: Row[] = [];
  #deleted: Row = 0;
  #trail: RowTrail | undefined = undefined;

  constructor(relations: readonly (Relation | undefined)[], room: Room) {
    this.values = new Array(room.values);
    this.#cells = allocateInts(room.rows * CELLS);
    this.#relations = relations;
    // This makes every subject's array one of general values, so that V8 sees a single kind of array.
    this.values[0] = undefined;
  }

  relation(row: Row): Relation {
    return this.#relations[this.#cells[row * CELLS + RELATION] as number] as Relation;
  }

  /** Unique in the subject, and ascending. It is 0 once the fact has been deleted. */
  id(row: Row): number {
    return this.#cells[row * CELLS + ID] as number;
  }

  /** The time tag: a more recent fact has a greater one. Facts that are concluded in one settling share theirs. */
  tag(row: Row): number {
    return this.#cells[row * CELLS + TAG] as number;
  }

  start(row: Row): number {
    return this.#cells[row * CELLS + START] as number;
  }

  value(row: Row, slot: number): Value {
    return plain(this.values[this.start(row) + slot] as Stored);
  }

  valuesOf(row: Row): Value[] {
    const values: Value[] = new Array(this.relation(row).arity);
    for (let slot = 0; slot < values.length; slot++) values[slot] = this.value(row, slot);
    return values;
  }

  toFact(row: Row): Fact {
    return this.relation(row).toFact(this.values, this.start(row));
  }

  /** Whether it has any of these flags. */
  is(row: Row, flags: number): boolean {
    return ((this.#cells[row * CELLS] as number) & flags) !== 0;
  }

  flag(row: Row, flags: number, on: boolean): void {
    const state = this.#cells[row * CELLS] as number;
    this.#cells[row * CELLS + STATE] = on ? state | flags : state & ~flags;
  }

  /** For a conclusion, the fingerprint of the match that justifies it. For an event, how many windows it has left. */
  detail(row: Row): number {
    return (this.#cells[row * CELLS] as number) >> FLAG_BITS;
  }

  setDetail(row: Row, detail: number): void {
    this.#cells[row * CELLS] = ((this.#cells[row * CELLS] as number) & ((1 << FLAG_BITS) - 1)) | (detail << FLAG_BITS);
  }

  /** The number of the one conclusion of a rule that justifies it, or 0. */
  support(row: Row): number {
    return this.#cells[row * CELLS + SUPPORT] as number;
  }

  /** A new justification is not suspect. */
  justify(row: Row, support: number, fingerprint: number): void {
    this.#cells[row * CELLS + SUPPORT] = support;
    this.flag(row, SUSPECT, false);
    this.setDetail(row, fingerprint);
  }

  /** A number for the rule under whose name it was reported as added, or 0. */
  reported(row: Row): number {
    return this.#cells[row * CELLS + REPORTED] as number;
  }

  setReported(row: Row, rule: number): void {
    this.trail(row);
    this.#cells[row * CELLS + REPORTED] = rule;
  }

  /** When an event or an action last gave it, or NaN. */
  givenAt(row: Row): number {
    return this.is(row, GIVEN) ? (this.#givenAt[row] as number) : Number.NaN;
  }

  maker(row: Row): Maker | undefined {
    return row < this.#makers.length ? (this.#makers[row] as Maker | undefined) : undefined;
  }

  /** When a token's instance last fired, if that is known. */
  firedAt(token: Row): number | undefined {
    return token < this.#makers.length ? (this.#makers[token] as number | undefined) : undefined;
  }

  setFiredAt(token: Row, time: number): void {
    this.trail(token);
    while (this.#makers.length < token) this.#makers.push(undefined);
    this.#makers[token] = time;
  }

  give(row: Row, time: number, maker: Maker | undefined): void {
    this.trail(row);
    this.flag(row, GIVEN, true);
    while (this.#givenAt.length < row) this.#givenAt.push(Number.NaN);
    this.#givenAt[row] = time;
    if (maker === undefined) return;
    while (this.#makers.length < row) this.#makers.push(undefined);
    this.#makers[row] = maker;
  }

  take(row: Row): void {
    this.trail(row);
    this.flag(row, GIVEN, false);
    if (row < this.#makers.length) this.#makers[row] = undefined;
  }

  /** Makes rows that follow one another, each with a tag of its own, and gives the first. Their values are side by side. */
  createAll({ id, arity }: Relation, values: readonly Value[], count: number): Row {
    const first = this.end;
    this.makeRoom(count, count * arity);
    const cells = this.#cells;
    for (let i = 0, at = first * CELLS; i < count; i++, at += CELLS) {
      cells[at + RELATION] = id;
      cells[at + ID] = cells[at + TAG] = this.lastId + 1 + i;
      cells[at + START] = this.valuesEnd + i * arity;
    }
    for (let i = 0; i < count * arity; i++) this.values[this.valuesEnd + i] = store(values[i]);
    this.valuesEnd += count * arity;
    this.lastId += count;
    this.end += count;
    this.size += count;
    return first;
  }

  /** A row with no flags, whose values the caller writes. With a `tag` of 0 it takes a tag of its own. */
  create({ id, arity }: Relation, tag: number): Row {
    let row = arity < this.#free.length ? (this.#free[arity] as Row) : 0;
    if (row === 0) row = this.#append(arity);
    else this.#free[arity] = this.tag(row);
    const cells = this.#cells;
    const at = row * CELLS;
    this.size++;
    cells[at + RELATION] = id;
    cells[at + ID] = ++this.lastId;
    cells[at + TAG] = tag || this.lastId;
    return row;
  }

  /** Makes a new row as recent as another. */
  tie(row: Row, other: Row): void {
    this.#cells[row * CELLS + TAG] = this.tag(other);
  }

  /** Makes an attribute's row stand for a new fact, with another value. */
  rewrite(row: Row, value: Value, tag: number): void {
    this.trail(row);
    this.values[this.start(row)] = value;
    this.#cells[row * CELLS + ID] = ++this.lastId;
    this.#cells[row * CELLS + TAG] = tag || this.lastId;
  }

  /** Its relation and its values can be read until the next `recycle`. */
  delete(row: Row): void {
    this.take(row);
    const cells = this.#cells;
    const at = row * CELLS;
    cells[at + STATE] = cells[at + ID] = cells[at + REPORTED] = 0;
    cells[at + SUPPORT] = 0;
    cells[at + TAG] = this.#deleted;
    this.#deleted = row;
    this.size--;
  }

  /** Lets the deleted rows be used again. */
  recycle(): void {
    if (this.#deleted !== 0) this.#recycle();
  }

  #recycle(): void {
    for (let row = this.#deleted; row !== 0; row = this.#deleted) {
      const { arity } = this.relation(row);
      this.#deleted = this.tag(row);
      while (this.#free.length <= arity) this.#free.push(0);
      this.#cells[row * CELLS + TAG] = this.#free[arity] as Row;
      this.#free[arity] = row;
    }
  }

  /** Every row that is in use, oldest first. */
  all(): Row[] {
    const all: Row[] = [];
    for (let row = 1; row < this.end; row++) if (this.id(row) !== 0) all.push(row);
    return all.sort((a, b) => this.id(a) - this.id(b));
  }

  /** Copies a row to the undo trail, before a change to something that is saved. */
  trail(row: Row): void {
    if (this.id(row) <= this.committedId) this.#copy(row, this.#trail as RowTrail);
  }

  /** Starts a transaction. */
  begin(trail: RowTrail): void {
    this.committedId = this.lastId;
    this.#trail = trail;
    this.#committedEnd = this.end;
    trail.size = 0;
    trail.values.clear();
  }

  /** Room that a large transaction has made and not used is given back. */
  commit(): void {
    this.committedId = -1;
    if (this.end < 4096 || 4 * this.#cells.length < 5 * this.end * CELLS) return;
    const rows = this.end + (this.end >> 4);
    this.#cells = this.#cells.slice(0, rows * CELLS);
    this.values = this.values.slice(0, Math.ceil((this.valuesEnd * rows) / this.end));
  }

  /** Brings back the rows as they were at `begin`. They are then fit only to be saved. */
  undo(): void {
    const { cells, times, values, size } = this.#trail as RowTrail;
    for (let row = 1; row < this.end; row++) if (this.id(row) > this.committedId) this.#cells[row * CELLS + ID] = 0;
    for (let entry = size - 1; entry >= 0; entry--) {
      const row = cells[entry * CELLS + SUPPORT] as Row;
      this.#cells.set(cells.slice(entry * CELLS, (entry + 1) * CELLS), row * CELLS);
      if (row < this.#givenAt.length) this.#givenAt[row] = times[entry] as number;
      const maker = values.at(--values.size) as Maker | undefined;
      if (row < this.#makers.length) this.#makers[row] = maker;
      for (let slot = this.relation(row).arity - 1; slot >= 0; slot--)
        this.values[this.start(row) + slot] = values.at(--values.size) as Value;
    }
  }

  /** A justification is not saved, so its cell says which row this is. */
  #copy(row: Row, trail: RowTrail): void {
    const cells = this.#cells;
    const entry = trail.size++;
    if (trail.size * CELLS > trail.cells.length) trail.cells = resizeInts(trail.cells, 4 * trail.cells.length);
    const copy = trail.cells;
    for (let i = 0; i < CELLS; i++) copy[entry * CELLS + i] = cells[row * CELLS + i] as number;
    copy[entry * CELLS + SUPPORT] = row;
    trail.times[entry] = this.givenAt(row);
    const start = this.start(row);
    for (let slot = 0, { arity } = this.relation(row); slot < arity; slot++)
      trail.values.push(this.values[start + slot]);
    trail.values.push(this.maker(row));
  }

  #append(arity: number): Row {
    if ((this.end + 1) * CELLS > this.#cells.length || this.valuesEnd + arity > this.values.length)
      this.makeRoom(1, arity);
    this.#cells[this.end * CELLS + START] = this.valuesEnd;
    this.valuesEnd += arity;
    return this.end++;
  }

  /** The arrays double while a transaction adds many rows one by one, to save time. Otherwise they grow slowly, to save memory. */
  makeRoom(rows: number, values: number): void {
    if (this.end + rows > MAX_ROWS) throw new LimitError("facts", "a subject has no room for more facts");
    const doubles = rows === 1 && (this.end < 4096 || 8 * (this.end - this.#committedEnd) > this.end);
    const grown = (length: number): number => length + (doubles ? length : length >> 3);
    if ((this.end + rows) * CELLS > this.#cells.length)
      this.#cells = resizeInts(this.#cells, grown(this.end + rows) * CELLS);
    const { length } = this.values;
    if (this.valuesEnd + values <= length) return;
    const longer: Frame = new Array(grown(this.valuesEnd + values));
    longer[0] = undefined;
    for (let at = 0; at < this.valuesEnd; at++) longer[at] = this.values[at];
    this.values = longer;
  }
}

export function premisesOf({ premises }: Maker): Fact[] {
  const facts: Fact[] = [];
  for (const [at, premise] of premises.entries()) {
    if (premise instanceof Relation) facts.push(premise.toFact(premises, at + 1));
    else if (typeof premise === "object") facts.push(plainFact(premise));
  }
  return facts;
}
