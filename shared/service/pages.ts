/** Cursors: a place in a list, as text that is safe in a URL. */
import { PonensError } from "../core/errors.ts";

export type PageOptions = { limit?: number; cursor?: string };

export const DEFAULT_PAGE_SIZE: number = 100;
/** A page must fit in a Lambda response. */
export const PAGE_BYTES: number = 3_000_000;
const SORT_KEY_BYTES: number = 1024;

export function toCursor(place: string): string {
  return Buffer.from(place).toString("base64url");
}

/** A cursor never holds a partition key, so a forged one cannot read outside the list. */
export function fromCursor(cursor: string | undefined, shape: RegExp = /./s): string | undefined {
  if (cursor === undefined) return undefined;
  const place: string = Buffer.from(cursor, "base64url").toString();
  if (toCursor(place) === cursor && Buffer.byteLength(place) <= SORT_KEY_BYTES && shape.test(place)) return place;
  throw new PonensError("bad-cursor", "cursor: is not one that this list gave out");
}
