/** Converts a given value to the type of its attribute or slot, or rejects the event. */

import type { Relation } from "../../compiler/relation.ts";
import { EventError, LimitError } from "../../core/errors.ts";
import { showJson } from "../../core/json.ts";
import { type Limits, overLimit } from "../../core/limits.ts";
import { composed, isNoReading, spelledBoolean, spelledNumber } from "../../core/records/spellings.ts";
import { toTime } from "../../core/time.ts";
import { asValue, convert, type Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { isReady } from "./values.ts";

export type Typed = Pick<Slot, "type" | "time">;

const MAX_LISTED: number = 12;
const A_TIME: string = 'a time, such as "2026-03-01T10:00:00Z", "2026-03-01" or a count since 1970';

/** Converts a value where nothing is lost, and gives `undefined` otherwise. */
export function convertGiven(given: unknown, { type, time }: Typed, zone: string | undefined): Value | undefined {
  if (time) return toTime(given, zone);
  const value = asValue(given);
  if (type === "boolean" && typeof value === "string") return spelledBoolean(value.trim());
  return value === undefined ? undefined : convert(value, type);
}

/** Reads text as a file's cell is read. Gives `undefined` if it says that there is no value, and the rest as it is. */
export function respelled(given: unknown, { type, time }: Typed): unknown {
  if (typeof given !== "string") return given;
  if (type === undefined || type === "string") return composed(given);
  const text = given.trim();
  if (text === "" || isNoReading(text)) return undefined;
  return type === "number" && !time ? (convert(text, type) ?? spelledNumber(text) ?? given) : given;
}

export class ValueReader {
  readonly #limits: Limits;
  readonly #zone: string | undefined;

  constructor(limits: Limits, zone: string | undefined) {
    this.#limits = limits;
    this.#zone = zone;
  }

  /** The value's place in the event is `parent.name`, joined only for an error. */
  exact(given: unknown, relation: Relation, position: number, parent: string, name?: string): Value {
    const slot = relation.slots[position] as Slot;
    const { allowed } = relation;
    const limits = this.#limits;
    if (isReady(given, slot.type, limits) && slot.time === undefined && (allowed?.includes(given) ?? true))
      return given;
    const value = convertGiven(given, slot, this.#zone);
    const isTooLong = typeof value === "string" && value.length > limits.stringLength;
    if (value !== undefined && !isTooLong && (allowed?.includes(value) ?? true)) return value;
    const place = name === undefined ? parent : `${parent}.${name.replace(/^[$@]\.(?=.)/, "")}`;
    if (isTooLong) {
      const { message } = overLimit(limits, "stringLength", "characters in a string");
      throw new LimitError("stringLength", `${place}: ${message}`);
    }
    const expected = value === undefined || allowed === undefined ? describeType(slot) : describeAllowed(allowed);
    throw new EventError(place, `expected ${expected}, got ${showJson(given)}`);
  }
}

function describeType({ type, time }: Typed): string {
  if (time) return A_TIME;
  return type === undefined ? "a number, a string or a boolean" : `a ${type}`;
}

function describeAllowed(allowed: readonly Value[]): string {
  return `one of ${allowed.slice(0, MAX_LISTED).map(showJson).join(", ")}${allowed.length > MAX_LISTED ? ", …" : ""}`;
}
