/** How a table's rows are stored: as lists of values, in the order of their keys. */
import { setField } from "../../../core/json.ts";
import type { Value, ValueType } from "../../../core/value.ts";
import { digest } from "../table.ts";

/** A row as users give and get it. An optional slot with no value is left out. */
export type TableRow = Record<string, Value>;

export type Column = { name: string; type?: ValueType; optional?: true };

/**
 * The declaration under which the rows were stored. `key` is every slot, if the declaration has none. `kept` names the
 * slots that an earlier declaration had: their values follow the others, and are there for a rollback.
 */
export type Layout = { slots: Column[]; key: string[]; kept?: string[] };

export type Values = (Value | null)[];

/** An entry of a run: a row, or the removal of one. */
export type Entry = Values | { removed: Values };

/** An entry with the text that it is sorted by, which is the same for rows with the same key. */
export type Keyed = { key: string; entry: Entry };

/** A longer key is cut and ends in a hash, so that a run's index and a cursor stay small. */
const KEY_CHARACTERS: number = 100;

/** It follows each value of a key but the last. It sorts before all that can go on from the same text. */
export const KEY_END: string = "\0\0";

const double: Buffer = Buffer.alloc(8);

export function isRow(entry: Entry): entry is Values {
  return Array.isArray(entry);
}

export function columnNames({ slots, kept = [] }: Layout): string[] {
  return [...slots.map(({ name }) => name), ...kept];
}

export function toValues(names: string[], row: Readonly<Record<string, Value | undefined>>): Values {
  return names.map((name) => (Object.hasOwn(row, name) ? (row[name] ?? null) : null));
}

export function toRow(names: string[], values: Values): TableRow {
  const row: TableRow = {};
  for (let place = 0; place < names.length; place++) {
    const value = values[place];
    if (value !== null && value !== undefined) setField(row, names[place] as string, value);
  }
  return row;
}

/** Only the slots of the key. */
export function keyOfRow(layout: Layout, values: Values): TableRow {
  const names = columnNames(layout);
  return toRow(
    layout.key,
    layout.key.map((name) => values[names.indexOf(name)] ?? null),
  );
}

/** The order of these texts is the order of the stored rows, so it is part of the stored format. */
export function sortKeys(layout: Layout): (entry: Entry) => string {
  const names = columnNames(layout);
  const places = layout.key.map((name) => names.indexOf(name));
  return (entry) => {
    const values = isRow(entry) ? entry : entry.removed;
    let key = "";
    for (const place of places) key += (key && KEY_END) + sortText(values[place] ?? null);
    return key.length <= KEY_CHARACTERS ? key : key.slice(0, KEY_CHARACTERS) + digest(JSON.stringify(key));
  };
}

function sortText(value: Value | null): string {
  if (typeof value === "string") return `s${value.includes("\0") ? value.replaceAll("\0", "\0\x01") : value}`;
  if (typeof value !== "number") return value === null ? "a" : `b${Number(value)}`;
  // With the sign bit set, and all bits of a negative number inverted, doubles sort as their bytes do.
  double.writeDoubleBE(Math.abs(value));
  double[0] = (double[0] as number) | 0x80;
  if (value < 0) for (let at = 0; at < double.length; at++) double[at] = ~(double[at] as number);
  return `n${double.toString("latin1")}`;
}

export function byKey(a: Keyed, b: Keyed): number {
  return a.key < b.key ? -1 : a.key > b.key ? 1 : 0;
}

export function rowBytes(entry: Entry): number {
  return Buffer.byteLength(JSON.stringify(entry));
}
