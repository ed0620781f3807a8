/** Checks on the single values of an event. */

import type { Relation } from "../../compiler/relation.ts";
import { EventError, LimitError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { type Limits, overLimit } from "../../core/limits.ts";
import { asValue, convert, type Value, type ValueType } from "../../core/value.ts";

import type { Slot } from "../../language/program.ts";

type Tagged = object & { [Symbol.toStringTag]?: string };

const MAX_LISTED: number = 12;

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

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "number" || typeof value === "boolean" || value == null) return String(value);
  return Array.isArray(value) ? "an array" : typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** Whether a value has the type already, and is within the limits. */
export function isReady(value: unknown, type: ValueType | undefined, limits: Limits): value is Value {
  if (typeof value === "number")
    return (type === "number" || type === undefined) && Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value === "string")
    return (type === "string" || type === undefined) && value.length <= limits.stringLength;
  return typeof value === "boolean" && (type === "boolean" || type === undefined);
}

/** Copies the relation's first `count` slots to `values`, from `start` on. False unless an object has just those, and each is ready. */
export function copySlots(
  slots: unknown,
  relation: Relation,
  count: number,
  limits: Limits,
  values: Value[],
  start: number = 0,
): boolean {
  if (!isRecord(slots) || count === 0) return false;
  const declared = relation.slots;
  let found = 0;
  for (const name in slots) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: inside `for…in`, V8 makes this form free, and not `Object.hasOwn`.
    if (!Object.prototype.hasOwnProperty.call(slots, name)) return false;
    const value = slots[name];
    const position = found < count && (declared[found] as Slot).name === name ? found : relation.position(name);
    if (position < 0 || position >= count || !isReady(value, (declared[position] as Slot).type, limits)) return false;
    values[start + position] = value;
    found++;
  }
  return found === count;
}

/** Converts a value for one slot. Its place in the event is `parent.name`, joined only for an error. */
export function typedValue(
  given: unknown,
  relation: Relation,
  position: number,
  limits: Limits,
  parent: string,
  name: string,
): Value {
  const type = relation.type(position);
  if (isReady(given, type, limits) && (relation.allowed?.includes(given) ?? true)) return given;
  const plain = asValue(given);
  const value = plain === undefined ? undefined : convert(plain, type);
  if (value === undefined) {
    throw new EventError(
      `${parent}.${name}`,
      `expected ${type === undefined ? "a number, a string or a boolean" : `a ${type}`}, got ${shown(given)}`,
    );
  }
  if (typeof value === "string" && value.length > limits.stringLength) {
    throw new LimitError(
      "stringLength",
      `${parent}.${name}: ${overLimit(limits, "stringLength", "characters in a string").message}`,
    );
  }
  const { allowed } = relation;
  if (allowed === undefined || allowed.includes(value)) return value;
  const listed = allowed.slice(0, MAX_LISTED).map(shown).join(", ") + (allowed.length > MAX_LISTED ? ", …" : "");
  throw new EventError(`${parent}.${name}`, `expected one of ${listed}, got ${shown(given)}`);
}

/** `depth` is the level of `json` itself, counting the event as 1. */
export function checkNesting(json: unknown, limits: Limits, depth: number): void {
  let level: unknown[] = [json];
  for (let reached = depth; ; reached++) {
    const containers = new Set<object>(
      level.filter((part): part is object => typeof part === "object" && part !== null),
    );
    if (containers.size === 0) return;
    if (reached > limits.jsonNesting) throw overLimit(limits, "jsonNesting", "levels of nesting in an event");
    level = [...containers].flatMap((container): unknown[] => Object.values(container));
  }
}
