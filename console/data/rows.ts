/** Reads and searches a table's rows. The service lists them only in order of key, so a search reads them here. */
import type { BaseClient } from "../../client/http.ts";
import type { RowPage, TableInfo } from "../../client/types.ts";
import { asGiven, textOf } from "./values.ts";

export type Row = RowPage["rows"][number];

/** `read` counts the rows that were looked at. If that is fewer than the table has, more may match. */
export type Found = { table: TableInfo; rows: Row[]; read: number };

export type Search = { wanted: number; matches?(row: Row, table: TableInfo): boolean; mostRead?: number };

/** A search stops after this many rows, unless the user asks for more. */
export const MOST_READ: number = 100_000;
const MAX_PAGE_ROWS: number = 10_000;

export async function findRows(
  base: Pick<BaseClient, "rows">,
  name: string,
  { wanted, matches, mostRead = Infinity }: Search,
): Promise<Found> {
  const rows: Row[] = [];
  let read = 0;
  for (let cursor: string | undefined; ; ) {
    const limit = Math.min(MAX_PAGE_ROWS, mostRead - read, matches ? Infinity : wanted - read);
    const { rows: page, cursor: next, ...table } = await base.rows(name, { limit, cursor });
    rows.push(...(matches ? page.filter((row) => matches(row, table)) : page));
    read += page.length;
    if (next === undefined || rows.length >= wanted || read >= mostRead) return { table, rows, read };
    cursor = next;
  }
}

export function cellOf(row: Row | undefined, slot: string): Row[string] | undefined {
  return row !== undefined && Object.hasOwn(row, slot) ? row[slot] : undefined;
}

export function containing(text: string): Search["matches"] {
  const wanted = text.normalize().toLowerCase();
  return (row, { slots }) =>
    slots.some(({ name, type }) => textOf(cellOf(row, name), type).toLowerCase().includes(wanted));
}

export function haveSameKey({ key }: TableInfo, first: Row, second: Row): boolean {
  return key.every((slot) => cellOf(first, slot) === cellOf(second, slot));
}

/** The slots of the key, as a request to remove the row takes them. */
export function keyOf({ slots, key }: TableInfo, row: Row): Row {
  const inKey = slots.filter(({ name }) => key.includes(name) && Object.hasOwn(row, name));
  return Object.fromEntries(inKey.map(({ name, type }) => [name, asGiven(row[name] as Row[string], type)]));
}

/** As in `card = 4111, reason = stolen`. */
export function describeRow({ slots }: TableInfo, row: Row): string {
  const given = slots.filter(({ name }) => Object.hasOwn(row, name));
  return given.map(({ name, type }) => `${name} = ${textOf(row[name], type)}`).join(", ");
}
