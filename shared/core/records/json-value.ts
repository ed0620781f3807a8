/**
 * Any JSON value as one of our values, for an input or a field that is `as json`. Numbers, booleans and most strings
 * stand for themselves. The rest is text: `undefined`, `null`, or the JSON of an array, an object, or a string that
 * could be taken for one of these.
 */

import { asValue, type Value } from "../value.ts";

const IS_CODED: RegExp = /^(?:["[{]|null$|undefined$)/;
const IDENTITY: RegExp = / #\d+$/;

/** With `identities`, each array and object is numbered, as in `[1,2] #1`, so that it equals only itself. */
export function encodeJson(json: unknown, identities?: Map<object, number>): Value {
  if (typeof json === "string") return IS_CODED.test(json) ? JSON.stringify(json) : json;
  if (typeof json !== "object" || json === null) return asValue(json) ?? (json === undefined ? "undefined" : "null");
  if (identities === undefined) return JSON.stringify(json);
  if (!identities.has(json)) identities.set(json, identities.size + 1);
  return `${JSON.stringify(json)} #${identities.get(json)}`;
}

/** Text that is not valid JSON stands for itself. */
export function decodeJson(value: Value): unknown {
  if (typeof value !== "string" || !IS_CODED.test(value)) return value;
  if (value === "undefined") return undefined;
  try {
    return JSON.parse(value.replace(IDENTITY, ""));
  } catch {
    return value;
  }
}

/** Whether JavaScript finds a number at the start of the value, as it does in `5`, `"5 kg"` and `"2026-11-27"`. */
export function startsWithNumber(json: unknown): boolean {
  try {
    return !Number.isNaN(Number.parseFloat(json as string));
  } catch {
    // An object with a field named `toString` cannot be made text.
    return false;
  }
}
