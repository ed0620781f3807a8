/** A subject's facts, and what it means to give one or take it away. */

import type { Value } from "../../shared/core/value.ts";
import type { Event, Fact } from "../../shared/engine/types.ts";
import type { Program } from "../../shared/language/program.ts";
import { keyOf } from "./conclude.ts";
import type { Tagged } from "./conflict-set.ts";
import { type Row, rowsOf, slotsOf, type World } from "./match.ts";

/** A fact holds while it is given (by an event, or by the rule `maker`), supported from elsewhere, or concluded. */
export type Held = Tagged & { givenAt?: number; maker?: string; remote: Map<string, string>; concludedBy: string[] };

export const isGiven = (row: Held) => row.givenAt !== undefined;
export const rulesOf = ({ maker, remote, concludedBy }: Held) => [maker ?? [], ...remote.values(), concludedBy].flat();

export class Memory implements World<Held> {
  readonly program: Program;
  readonly subject: string;
  clock = 0;
  /** A row that has lost all its reasons stays here until the next settling. */
  rows: Held[] = [];
  since = new Map<string, number>();
  lastTag = 0;
  #lastId = 0;
  /** When each attribute, and each key of a keyed fact, was last set or unset. */
  readonly #written = new Map<string, number>();

  constructor(program: Program, subject: string) {
    this.program = program;
    this.subject = subject;
  }

  facts(): Fact[] {
    return this.rows.map((row) => this.toFact(row));
  }

  take({ retract = [], support, set = {}, assert = [] }: Event, time: number): void {
    for (const fact of retract) this.#retract(this.#toRow(fact), time);
    if (support) {
      for (const fact of support.withdraw) this.find(this.#toRow(fact))?.remote.delete(support.from);
      for (const fact of support.add) this.#arrive(this.#toRow(fact)).remote.set(support.from, fact.rule);
    }
    for (const [field, given] of Object.entries(set)) {
      const attribute = this.program.attributes.find(({ name, from }) => (from ?? name) === field);
      if (attribute) this.set(attribute.name, [given ?? []].flat() as Value[], time);
    }
    for (const { name, slots, event } of this.program.facts) {
      const values = (event ? slots.slice(0, -1) : slots).map(({ from }) => from && set[from]) as Value[];
      if (values.length > 0 && values.every((value) => value != null)) this.assert({ relation: name, values }, time);
    }
    for (const fact of assert) this.assert(this.#toRow(fact), time);
  }

  set(relation: string, values: Value[], time: number, maker?: string): void {
    if (!this.#write(relation, time)) return;
    this.withdraw(rowsOf(this, relation).filter((row) => !values.includes(row.values[0])));
    for (const value of values) this.#give({ relation, values: [value] }, time, maker);
  }

  assert(row: Row, time: number, maker?: string): Held | undefined {
    const type = this.typeOf(row);
    if (type?.event) {
      const occurred = (row.values[type.slots.length - 1] as number | undefined) ?? time;
      return this.#give({ ...row, values: [...row.values.slice(0, type.slots.length - 1), occurred] }, occurred, maker);
    }
    const place = this.#placeOf(row);
    if (!this.#write(place, time)) return undefined;
    if (type?.key) this.withdraw(this.rows.filter((one) => this.#placeOf(one) === place && keyOf(one) !== keyOf(row)));
    return this.#give(row, time, maker);
  }

  remove(rows: Held[], time: number): void {
    for (const row of rows.filter(isGiven)) this.#write(this.#placeOf(row), time);
    this.withdraw(rows);
  }

  withdraw(rows: Held[]): void {
    for (const row of rows) Object.assign(row, { givenAt: undefined, maker: undefined });
  }

  create({ relation, values }: Row, tag: number): Held {
    const row = { relation, values, tag, id: ++this.#lastId, remote: new Map(), concludedBy: [] };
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
    return { fact: relation, slots: Object.fromEntries(values.map((value, index) => [slots[index], value])) };
  }

  /** A slot that the fact leaves out is `undefined`. */
  #toRow(fact: Fact): Row {
    if ("attribute" in fact) return { relation: fact.attribute, values: [fact.value] };
    const slots = slotsOf(this.program, fact.fact) as string[];
    return { relation: fact.fact, values: slots.map((slot) => fact.slots[slot]) };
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
    if (known && (isGiven(known) || rulesOf(known).length > 0)) return known;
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
