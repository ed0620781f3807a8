/**
 * Pagination cursors. A cursor holds a position in a list, and a digest of the list that it came from. The list itself
 * always comes from the route, so even a forged cursor can only move within what its sender may read.
 */
import { digest } from "../store/table.ts";
import type { Page, PageRequest } from "../store/tenancy/items.ts";
import { Refusal } from "./problems.ts";

/** The values that identify a list, such as its kind, tenant and base. */
export type ListName = (string | undefined)[];

export type PageQuery = { limit: number; cursor?: string };

export function sealCursor(list: ListName, place: string | undefined): string | undefined {
  return place === undefined ? undefined : `${seal(list, place)}.${Buffer.from(place).toString("base64url")}`;
}

export function openCursor(list: ListName, cursor: string | undefined): string | undefined {
  if (cursor === undefined) return undefined;
  const place: string = Buffer.from(cursor.slice(cursor.indexOf(".") + 1), "base64url").toString();
  if (sealCursor(list, place) === cursor) return place;
  throw new Refusal("bad-cursor", "the cursor is not from this list; start again without one");
}

export async function readPaged<Entry>(
  list: ListName,
  { limit, cursor }: PageQuery,
  read: (page: PageRequest) => Promise<Page<Entry>>,
): Promise<{ entries: Entry[]; cursor?: string }> {
  const { entries, next }: Page<Entry> = await read({ limit, after: openCursor(list, cursor) });
  return { entries, cursor: sealCursor(list, next) };
}

function seal(list: ListName, place: string): string {
  return digest(JSON.stringify([list, place]), 12);
}
