import { Relation } from "../../compiler/relation.ts";
import { type Fact, plainFact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import { allocateInts, nextLength, resizeInts } from "./int-arrays.ts";

/** A fact, as an index into the arrays of `Rows`. 0 is no row. A row is used again after its fact has been deleted. */
export type Row = number;

/** The firing that made a fact. Until they are saved, `premises` are flat: each relation, followed by its values. */
export type Maker = { rule: string; premises: readonly (Relation | Value)[] | readonly Fact[] };

/** Rules see the fact. A row that does not hold has been found but not yet fired, or is overdeleted. */
export const HOLDS: number = 1;
/** An event or an action gave it. */
export const GIVEN: number = 2;
/** Another subject supports it. */
export const REMOTE: number = 4;
/** Its justification must be checked again. */
export const SUSPECT: number = 8;
/** It was given again, so its deadline is later than the one that is queued. */
export const POSTPONED: number = 16;
/** The bits above the flags hold the fingerprint of a conclusion's match, or how many windows an event has left. */
const FLAG_BITS: number = 5;

const STATE: number = 0;
const RELATION: number = 1;
const ID: number = 2;
const TAG: number = 3;
const START: number = 4;
const SUPPORT: number = 5;
const REPORTED: number = 6;
const CELLS: number = 7;

/** What the trail keeps of a row besides its values. */
const TRAILED: number = 9;

/**
 * The facts of one subject, with no object for any of them. A row has seven integers in one typed array, and its values
 * side by side in another array. That takes a fifth of the memory that objects do, and gives the garbage collector
 * nothing to move. Values are not interned, so nothing needs freeing as a window moves.
 */
export class Rows {
  /** Those of a row begin at `start(row)`. */
  values: (Value | undefined)[] = new Array(64);
  /** Each new row takes the next id. */
  lastId: number = 0;
  /** Rows with a greater id came with this transaction, and need no trail. */
  committedId: number = 0;
  /** One more than the greatest row. */
  end: number = 1;
  /** How many are in use. */
  size: number = 0;
  readonly #relations: readonly (Relation | undefined)[];
  #cells: Int32Array = allocateInts(16 * CELLS);
  #valuesEnd: number = 0;
  /** These two reach only as far as the last row that needs them. */
  readonly #givenAt: number[] = [Number.NaN];
  readonly #makers: (Maker | undefined)[] = [undefined];
  /** The first free row of each arity, and the last row that was deleted. Both are lists, linked through `SUPPORT`. */
  readonly #free: Row[] = [];
  #deleted: Row = 0;
  #trail: unknown[] = [];
  #trailEnd: number = 0;

  constructor(relations: readonly (Relation | undefined)[]) {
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
    return this.values[this.start(row) + slot] as Value;
  }

  valuesOf(row: Row): Value[] {
    return this.values.slice(this.start(row), this.start(row) + this.relation(row).arity) as Value[];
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
    return row < this.#makers.length ? this.#makers[row] : undefined;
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

  /** A row with no flags, whose values the caller writes. With a `tag` of 0 it takes a tag of its own. */
  create({ id, arity }: Relation, tag: number): Row {
    let row = arity < this.#free.length ? (this.#free[arity] as Row) : 0;
    if (row === 0) row = this.#append(arity);
    else this.#free[arity] = this.support(row);
    const cells = this.#cells;
    const at = row * CELLS;
    this.size++;
    cells[at + RELATION] = id;
    cells[at + ID] = ++this.lastId;
    cells[at + TAG] = tag || this.lastId;
    cells[at + SUPPORT] = 0;
    return row;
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
    cells[at + SUPPORT] = -this.#deleted;
    this.#deleted = row;
    this.size--;
  }

  /** Lets the deleted rows be used again. */
  recycle(): void {
    for (let row = this.#deleted; row !== 0; row = this.#deleted) {
      const { arity } = this.relation(row);
      this.#deleted = 0 - this.support(row);
      while (this.#free.length <= arity) this.#free.push(0);
      this.#cells[row * CELLS + SUPPORT] = this.#free[arity] as Row;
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
    const id = this.id(row);
    if (id > this.committedId) return;
    const trail = this.#trail;
    let end = this.#trailEnd;
    const start = this.start(row);
    const relation = this.relation(row);
    for (let i = 0; i < relation.arity; i++) trail[end++] = this.values[start + i];
    trail[end] = row;
    trail[end + 1] = this.#cells[row * CELLS];
    trail[end + 2] = relation;
    trail[end + 3] = id;
    trail[end + 4] = this.tag(row);
    trail[end + 5] = this.reported(row);
    trail[end + 6] = this.givenAt(row);
    trail[end + 7] = this.maker(row);
    trail[end + 8] = start;
    this.#trailEnd = end + TRAILED;
  }

  commit(): void {
    this.committedId = this.lastId;
    this.#trailEnd = 0;
    if (this.#trail.length > 1024) this.#trail = [];
  }

  /** Brings back the rows as they were at the last commit. They are then fit only to be saved. */
  undo(): void {
    const cells = this.#cells;
    for (let row = 1; row < this.end; row++) if (this.id(row) > this.committedId) cells[row * CELLS + ID] = 0;
    for (let end = this.#trailEnd; end > 0; ) {
      end -= TRAILED;
      const [row, state, { id: relation, arity }, id, tag, reported, givenAt, maker, start] = this.#trail.slice(
        end,
        end + TRAILED,
      ) as [Row, number, Relation, number, number, number, number, Maker | undefined, number];
      cells.set([state, relation, id, tag, start, 0, reported], row * CELLS);
      if (row < this.#givenAt.length) this.#givenAt[row] = givenAt;
      if (row < this.#makers.length) this.#makers[row] = maker;
      end -= arity;
      for (let i = 0; i < arity; i++) this.values[start + i] = this.#trail[end + i] as Value;
    }
  }

  #append(arity: number): Row {
    const row = this.end++;
    if (this.end * CELLS > this.#cells.length)
      this.#cells = resizeInts(this.#cells, nextLength(this.#cells.length) + CELLS);
    this.#cells[row * CELLS + START] = this.#valuesEnd;
    this.#valuesEnd += arity;
    const { length } = this.values;
    if (this.#valuesEnd > length) this.values = this.values.concat(new Array(nextLength(length) - length + arity));
    return row;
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
