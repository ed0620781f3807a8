/** Reads and writes objects whose fields are named by users. */

import { EventError } from "./errors.ts";

type Tagged = object & { [Symbol.toStringTag]?: string };

const STRING_OR_NUMBER: RegExp = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Sets a field safely. Plain assignment would lose a field named `__proto__`. */
export function setField<T>(record: Record<string, T>, name: string, value: NoInfer<T>): void {
  if (name !== "__proto__") record[name] = value;
  else Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
}

/** A deep copy of plain JSON. Several times as quick as `structuredClone` on the small objects that a subject is made of. */
export function copyOf<T>(json: T): T {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(copyOf) as T;
  const copy: T = { ...json };
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = copyOf(copy[key]);
  return copy;
}

/**
 * A Map, a Set or any other built-in collection keeps its entries apart from its fields, and would pass for an empty
 * object. Each of them has a tag, which plain objects and the instances of ordinary classes lack.
 */
export function isCollection(given: Tagged): boolean {
  return given[Symbol.toStringTag] !== undefined && given[Symbol.toStringTag] !== "Module";
}

export function collectionError(given: Tagged, field: string): EventError {
  return new EventError(field, `expected a plain object, got ${given[Symbol.toStringTag]}`);
}

/** A value as a message shows it. */
export function showJson(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "number" || typeof value === "boolean" || value == null) return String(value);
  return Array.isArray(value) ? "an array" : typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** Parses JSON. A whole number too long for a double, such as an identifier, becomes text and keeps its digits. */
export function parseExactly(text: string): Record<string, unknown> {
  const fields: Record<string, unknown> = JSON.parse(text);
  if (!/[:,[]\s*-?\d{16}/.test(text)) return fields;
  const keepDigits = (token: string): string =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  return JSON.parse(text.replace(STRING_OR_NUMBER, keepDigits));
}
