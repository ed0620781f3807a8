/** Checks the rows of a table against its declaration, and converts their values. */

import type { Relation } from "../../compiler/relation.ts";
import { EventError, LimitError, PonensError, RowError } from "../../core/errors.ts";
import { isCollection, isRecord } from "../../core/json.ts";
import { type Limits, overLimit } from "../../core/limits.ts";
import { counted, quote, quoteAll } from "../../core/phrases.ts";
import { ABSENT, type Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { ValueReader } from "../input/value-reader.ts";
import { type Columns, columnsOf } from "./segment.ts";

/**
 * A row by the names of its slots, or as a list of their values in declared order. In a list, a number in a slot of the
 * type `time` is always in milliseconds. Where the table has one slot, its value is enough.
 */
export type RowInput = Fields | Value;

type Fields = Readonly<Record<string, unknown>> | readonly unknown[];

/** A row, or only the slots of its key. Where the key is one slot, its value is enough. */
export type KeyInput = RowInput;

export class RowReader {
  readonly relation: Relation;
  /** The slots that tell rows apart: those of the key or, with no key, all. */
  readonly key: Columns;
  readonly #limits: Limits;
  readonly #values: ValueReader;

  constructor(relation: Relation, limits: Limits, zone: string | undefined) {
    this.relation = relation;
    this.key = columnsOf(relation.identity.slots);
    this.#limits = limits;
    this.#values = new ValueReader(limits, zone);
  }

  checkSize(rows: number): void {
    if (rows > this.#limits.tableRows)
      throw overLimit(this.#limits, "tableRows", `rows in the table ${quote(this.relation.name)}`);
  }

  /** The values of all the rows, side by side. `list` names the rows in errors. */
  rows(rows: Iterable<RowInput>, list: string): Value[] {
    const { arity } = this.relation;
    const values: Value[] = [];
    let index = 0;
    for (const given of this.#listed(rows, list)) {
      const row = arity === 1 ? this.#asRow(given) : given;
      this.checkSize(index + 1);
      this.#checkShape(row, list, index);
      for (let slot = 0; slot < arity; slot++) values.push(this.#value(row, slot, list, index));
      index++;
    }
    return values;
  }

  /** As `rows`, but only the slots of the key mean anything. */
  keys(keys: Iterable<KeyInput>, list: string): Value[] {
    const { arity, identity } = this.relation;
    const values: Value[] = [];
    let index = 0;
    for (const given of this.#listed(keys, list)) {
      const row = this.#asRow(given);
      this.#checkShape(row, list, index);
      for (let slot = 0; slot < arity; slot++)
        values.push(identity.slots.includes(slot) ? this.#value(row, slot, list, index) : false);
      index++;
    }
    return values;
  }

  /** `card = "4111"`, for the row whose values begin at `start`. */
  describeKey(values: readonly Value[], start: number): string {
    const { slots, identity } = this.relation;
    return identity.slots.map((slot) => `${slots[slot]?.name} = ${quote(values[start + slot] as Value)}`).join(", ");
  }

  #listed<T>(rows: Iterable<T>, list: string): Iterable<T> {
    if (typeof rows !== "object" || typeof rows?.[Symbol.iterator] !== "function")
      throw new PonensError(
        "bad-option",
        `${list}: expected a list of rows, such as [{${this.relation.slots[0]?.name}: …}]`,
      );
    if (Array.isArray(rows)) this.checkSize(rows.length);
    return rows;
  }

  #asRow(key: KeyInput): unknown {
    const { slots, identity, arity } = this.relation;
    if (identity.slots.length === 1 && typeof key !== "object")
      return Object.fromEntries([[slots[identity.slots[0] as number]?.name, key]]);
    if (!Array.isArray(key) || key.length === arity || key.length !== identity.slots.length) return key;
    return slots.map((_, slot) => key[identity.slots.indexOf(slot)]);
  }

  #checkShape(row: unknown, list: string, index: number): asserts row is Fields {
    const { slots, arity } = this.relation;
    if (Array.isArray(row) ? row.length === arity : isRecord(row) && !isCollection(row)) return;
    const names = quoteAll(slots.map(({ name }) => name));
    throw new RowError(list, index, `expected an object with ${names}, or a list of ${counted(arity, "value")}`);
  }

  #value(row: Fields, position: number, list: string, index: number): Value {
    const { name, optional, time } = this.relation.slots[position] as Slot;
    const isList = Array.isArray(row);
    const given = isList
      ? row[position]
      : Object.hasOwn(row, name)
        ? (row as Record<string, unknown>)[name]
        : undefined;
    if (given == null) {
      if (optional) return ABSENT;
      throw new RowError(list, index, "has no value, and is not optional", { slot: name });
    }
    if (isList && time && Number.isFinite(given)) return (given as number) + 0;
    try {
      return this.#values.exact(given, this.relation, position, "");
    } catch (error) {
      if (!(error instanceof EventError || error instanceof LimitError)) throw error;
      throw new RowError(list, index, error.message.replace(/^: /, ""), { slot: name });
    }
  }
}
