/** Encodes the caller's values for bodies and URLs, and rejects those that the encoding would change. */
import { EventError, PonensError } from "../shared/core/errors.ts";

export type Query = Record<string, string[] | string | number | boolean | Date | undefined>;

/** NaN, Infinity and an invalid Date are rejected, because JSON would write them as `null`, which unsets an attribute. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, field: string, each: unknown): unknown {
    if (each === null && this[field] instanceof Date) return isoTime(field, this[field]);
    if (typeof each === "number" && !Number.isFinite(each)) throw new EventError(field, `${each} is not a value`);
    return each;
  });
}

/**
 * Rejects "." and "..". A URL parser resolves them even when they are escaped, so the request would reach another
 * route.
 */
export function pathSegment(what: string, name: string): string {
  if (typeof name === "string" && !/^\.{0,2}$/.test(name)) return percentEncode(name);
  throw new PonensError("bad-option", `${JSON.stringify(name)} cannot name a ${what}`);
}

export function queryString(query: Query): string {
  const pairs: string[] = Object.entries(query).flatMap(([name, value]) =>
    (value === undefined ? [] : [value].flat()).map(
      (each) => `${name}=${percentEncode(each instanceof Date ? isoTime(name, each) : String(each))}`,
    ),
  );
  return pairs.length === 0 ? "" : `?${pairs.join("&")}`;
}

function isoTime(field: string, date: Date): string {
  if (Number.isNaN(date.getTime())) throw new EventError(field, "an invalid Date is not a time");
  return date.toISOString();
}

/** `URLSearchParams` is not used, because it encodes every lone surrogate as the same character. */
function percentEncode(text: string): string {
  try {
    return encodeURIComponent(text);
  } catch {
    throw new PonensError("bad-option", `${JSON.stringify(text)} is not well-formed Unicode`);
  }
}
