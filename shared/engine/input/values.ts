/** Checks on the single values of an event. */

import type { Relation } from "../../compiler/relation.ts";
import { EventError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { type Limits, overLimit } from "../../core/limits.ts";
import { quote } from "../../core/phrases.ts";
import type { Value, ValueType } from "../../core/value.ts";

import type { Slot } from "../../language/program.ts";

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

/** For an event that names a parameter or a table at this field. */
export function sharedDataError(field: string, { name, table }: Relation): EventError {
  const kind = table ? "table" : "parameter";
  return new EventError(field, `${quote(name)} is a ${kind}, which all subjects share, so no event can change it`);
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
