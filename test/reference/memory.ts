/** A subject's facts, and what it means to give one or take it away. */

import { orderValues, type Value } from "../../shared/core/value.ts";
import type { Event, Fact } from "../../shared/engine/types.ts";
import type { FactType, Program } from "../../shared/language/program.ts";
import { keyOf } from "./conclude.ts";
import type { Tagged } from "./conflict-set.ts";
import { attributesIn, clean, rowsIn } from "./records.ts";
import { type ClockRead, type Data, type Row, rowsOf, slotsOf, type World } from "./world.ts";
import { asWritten } from "./written.ts";

/** What is noted on a fact. It passes to the fact that a `modify` makes of it. */
export type Notes = {
  /** An array gave it, so the next array replaces it. */
  fed: boolean;
  /** The rules that have made or modified it. */
  madeBy: string[];
  /** The rules that have fired on it as a new event. */
  seenBy: string[];
};

/**
 * A fact holds while it is given (by an event, or by the rule `maker`), supported from elsewhere, concluded, or the
 * default.
 */
export type Held = Tagged &
  Notes & { givenAt?: number; maker?: string; remote: Map<string, string>; concludedBy: string[]; isDefault?: boolean };

/** The fact that a handle stands for, with the notes that it had when the rule fired. */
export type Handle = Notes & { row: Held; isNew: boolean };

const NO_NOTES: Notes = { fed: false, madeBy: [], seenBy: [] };

export const isGiven = (row: Held) => row.givenAt !== undefined;
export const rulesOf = ({ maker, remote, concludedBy }: Held) => [maker ?? [], ...remote.values(), concludedBy].flat();

export const oldestFirst = (rows: Held[]) =>
  rows.toSorted((a, b) => a.tag - b.tag || orderValues(a.values[0], b.values[0]));

export class Memory implements World<Held> {
  readonly program: Program;
  readonly subject: string;
  clock = 0;
  /** A row that has lost all its reasons stays here until the next settling. */
  rows: Held[] = [];
  shared: Held[] = [];
  arrived: Held[] = [];
  readonly previous = new Map<string, Value[]>();
  readonly changed = new Set<string>();
  since = new Map<string, number>();
  latched = new Set<string>();
  clockReads: ClockRead[] = [];
  /** When each attribute was last set, which for a machine is when it entered its state. */
  readonly setAt = new Map<string, number>();
  lastTag = 0;
  #lastId = 0;
  /** When each attribute, each array, and each key of a keyed fact was last set or unset. */
  readonly #written = new Map<string, number>();

  constructor(program: Program, subject: string) {
    this.program = asWritten(program);
    this.subject = subject;
    this.share({ parameters: {}, tables: {} });
  }

  /** Shared rows have no recency, so their tag is 0. A row's key is its identity. */
  share({ parameters, tables }: Data): void {
    const held = (relation: string, values: Value[], key: [string, Value][] = []): Held => ({
      ...{ relation, values, key, tag: 0, id: 0 },
      ...{ remote: new Map(), concludedBy: [], ...NO_NOTES },
    });
    const values = (this.program.parameters ?? []).flatMap(({ name, default: usual }) => {
      const value = parameters[name] ?? usual;
      return value === undefined ? [] : [held(name, [value])];
    });
    const rows = (this.program.tables ?? []).flatMap(({ name, slots, key }) =>
      (tables[name] ?? []).map((row) => {
        const names = slots.map((slot) => slot.name);
        const identity = (key ?? names).toSorted().map((slot): [string, Value] => [slot, row[slot] ?? ""]);
        return held(
          name,
          names.map((slot) => row[slot]),
          identity,
        );
      }),
    );
    this.shared = [...new Map([...values, ...rows].map((row) => [keyOf(row), row])).values()];
  }

  facts(): Fact[] {
    return this.rows.map((row) => this.toFact(row));
  }

  take(event: Event, time: number): void {
    const { retract = [], support, assert = [] } = event;
    for (const fact of retract) this.#retract(this.#toRow(fact), time);
    if (support) {
      for (const fact of support.withdraw) this.find(this.#toRow(fact))?.remote.delete(support.from);
      for (const fact of support.add) this.#arrive(this.#toRow(fact)).remote.set(support.from, fact.rule);
    }
    for (const [name, values] of attributesIn(event, this.program)) this.set(name, values, time);
    const isReplaced = ({ from, event: isEvent }: FactType) => from !== undefined && !isEvent;
    for (const type of this.program.facts.toSorted((a, b) => Number(isReplaced(b)) - Number(isReplaced(a)))) {
      const rows = rowsIn(event, type, this.program);
      if (rows && isReplaced(type)) this.#feed(type.name, rows, time);
      else for (const row of rows ?? []) this.add(row, time);
    }
    for (const fact of assert) this.add(this.#toRow(fact), time);
  }

  set(relation: string, values: Value[], time: number, maker?: string): void {
    if (!this.#write(relation, time)) return;
    const hasExpired = this.expiry({ relation, values, givenAt: time }) <= this.clock;
    if (hasExpired && !rowsOf(this, relation).some(isGiven)) return;
    const before = this.#valuesSet(relation);
    this.withdraw(rowsOf(this, relation).filter((row) => !values.includes(row.values[0])));
    for (const value of values) this.#give({ relation, values: [value] }, time, maker);
    this.previous.set(relation, before);
    this.setAt.set(relation, time);
    const after = this.#valuesSet(relation);
    if (![...before, ...after].every((value) => before.includes(value) && after.includes(value)))
      this.changed.add(relation);
  }

  /** An event asserts the fact, or an action makes it. */
  add(row: Row, time: number, maker?: string): void {
    const held = this.#assert(row, time, maker, true);
    if (held) Object.assign(held, { fed: false, madeBy: held.madeBy.concat(maker ?? []) });
  }

  handleOf(row: Held): Handle {
    return { ...row, row, isNew: this.arrived.includes(row) };
  }

  modify(handle: Handle, values: Value[], maker: string): void {
    const { row: old, isNew, fed, madeBy, seenBy } = handle;
    this.remove([old], this.clock);
    const row = { relation: old.relation, values };
    const twin = this.rows.find((other) => isGiven(other) && this.identity(other) === this.identity(row));
    const held = this.#assert(row, this.clock, maker, isNew);
    if (held === undefined) return;
    Object.assign(held, { fed: fed && (twin?.fed ?? true), madeBy: [...held.madeBy, ...madeBy, maker], seenBy });
    handle.row = held;
  }

  remove(rows: Held[], time: number): void {
    for (const row of rows.filter(isGiven)) this.#write(this.#placeOf(row), time);
    this.withdraw(rows);
  }

  withdraw(rows: Held[]): void {
    for (const row of rows) Object.assign(row, { givenAt: undefined, maker: undefined, fed: false });
    this.arrived = this.arrived.filter((row) => !rows.includes(row));
  }

  create({ relation, values }: Row, tag: number): Held {
    const row = { relation, values, tag, id: ++this.#lastId, remote: new Map(), concludedBy: [], ...NO_NOTES };
    this.rows.push(row);
    return row;
  }

  /** Occurrences of an event are told apart; other facts are the same if their values are. */
  identity(row: Row & { id?: number }): string {
    return this.typeOf(row)?.event ? `${row.id}` : keyOf(row);
  }

  find(row: Row): Held | undefined {
    return this.rows.find((other) => other.relation === row.relation && this.identity(other) === this.identity(row));
  }

  expiry(row: Row & { givenAt?: number }): number {
    return (row.givenAt ?? Infinity) + (this.declarationOf(row).expires ?? Infinity);
  }

  typeOf({ relation }: Row) {
    return this.program.facts.find(({ name }) => name === relation);
  }

  declarationOf(row: Row): { output: boolean; expires?: number } {
    return this.typeOf(row) ?? this.program.attributes.filter(({ name }) => name === row.relation)[0];
  }

  toFact({ relation, values }: Row): Fact {
    const slots = slotsOf(this.program, relation);
    if (slots === undefined) return { attribute: relation, value: values[0] };
    const present = values.flatMap((value, index) => (value === undefined ? [] : [[slots[index], value]]));
    return { fact: relation, slots: Object.fromEntries(present) };
  }

  /** A slot that the fact leaves out is `undefined`. */
  #toRow(fact: Fact): Row {
    if ("attribute" in fact) return { relation: fact.attribute, values: [fact.value] };
    const values = this.typeOf({ relation: fact.fact, values: [] })?.slots.map((slot) =>
      slot.time && slot.name in fact.slots ? clean(fact.slots[slot.name], slot, this.program) : fact.slots[slot.name],
    );
    return { relation: fact.fact, values: values as Value[] };
  }

  /** The values that were given, oldest first, or else the default. */
  #valuesSet(relation: string): Value[] {
    const values = oldestFirst(rowsOf(this, relation).filter(isGiven)).map((row) => row.values[0]);
    return values.length > 0
      ? values
      : [this.program.attributes.find(({ name }) => name === relation)?.default ?? []].flat();
  }

  #feed(relation: string, rows: Row[], time: number): void {
    if (!this.#write(relation, time)) return;
    const identify = (row: Row) => this.#placeOf(row) ?? keyOf(row);
    // Of the elements with one key, the last counts.
    for (const row of rows.filter((one, index) => rows.map(identify).lastIndexOf(identify(one)) === index))
      Object.assign(this.#assert(row, time, undefined, false) ?? {}, { fed: true });
    this.remove(
      rowsOf(this, relation).filter((old) => old.fed && !rows.map(identify).includes(identify(old))),
      time,
    );
  }

  #assert(row: Row, time: number, maker: string | undefined, isNew: boolean): Held | undefined {
    const type = this.typeOf(row);
    if (type?.event) {
      const occurred = (row.values[type.slots.length - 1] as number | undefined) ?? time;
      const dated = { ...row, values: [...row.values.slice(0, type.slots.length - 1), occurred] };
      const kept = this.#give(dated, occurred, maker);
      if (!isNew) return kept;
      // An event that has expired is new all the same. Nothing gives it, so the next settling drops its row.
      const held = kept ?? this.create(dated, ++this.lastTag);
      this.arrived.push(held);
      return held;
    }
    const place = this.#placeOf(row);
    if (!this.#write(place, time)) return undefined;
    if (type?.key) this.withdraw(this.rows.filter((one) => this.#placeOf(one) === place && keyOf(one) !== keyOf(row)));
    return this.#give(row, time, maker);
  }

  /** A late retraction spares what was given after it. One that names just a key unsets it, whether or not it is there. */
  #retract(template: Row, time: number): void {
    const type = this.typeOf(template);
    const fits = (row: Held) =>
      template.values.every((value, index) => (value ?? row.values[index]) === row.values[index]);
    const old = (row: Held) => type?.event || (row.givenAt ?? time) <= time;
    this.remove(rowsOf(this, template.relation).filter(fits).filter(old), time);
    const named = (type?.slots ?? [{ name: "value" }]).filter((_, index) => template.values[index] !== undefined);
    const key = type ? type.key : [];
    if (key?.length === named.length && named.every(({ name }) => key.includes(name)))
      this.#write(this.#placeOf(template), time);
  }

  #give(row: Row, time: number, maker?: string): Held | undefined {
    if (this.expiry({ ...row, givenAt: time }) <= this.clock) return undefined;
    const held = this.#arrive(row);
    held.givenAt = Math.max(held.givenAt ?? time, time);
    held.maker = maker ?? held.maker;
    return held;
  }

  /** A fact that still holds stays the same fact. One that has gone, even since the last settling, is a new one. */
  #arrive(row: Row): Held {
    const known = this.find({ relation: row.relation, values: row.values });
    if (known && (isGiven(known) || known.isDefault || rulesOf(known).length > 0)) return known;
    this.rows = this.rows.filter((other) => other !== known);
    return this.create(row, ++this.lastTag);
  }

  /** Notes a write to an attribute or a key, unless a later one has been there. */
  #write(place: string | undefined, time: number): boolean {
    if (place === undefined) return true;
    if ((this.#written.get(place) ?? -Infinity) > time) return false;
    this.#written.set(place, time);
    return true;
  }

  #placeOf(row: Row): string | undefined {
    const type = this.typeOf(row);
    if (type === undefined) return row.relation;
    const key = type.key?.map((name) => row.values[type.slots.findIndex((slot) => slot.name === name)]);
    return key && keyOf({ ...row, values: key });
  }
}
