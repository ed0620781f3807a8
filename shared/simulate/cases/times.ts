/** Times in a case. Its author writes them as dates or ISO 8601, and rules hold them as milliseconds. */

import { parseDuration } from "../../core/duration.ts";
import { toTime } from "../../core/time.ts";
import type { Value } from "../../core/value.ts";
import type { Fact } from "../../engine/types.ts";
import { BUILTINS } from "../../language/builtins.ts";
import type { Condition, Declarations, Expression } from "../../language/program.ts";
import { readableAttributes, readableFacts } from "../../language/shared-data.ts";
import { operandsOf, walk } from "../../language/terms.ts";
import { BadCase } from "./document.ts";

const DATE: RegExp = /^\d{4}-\d\d-\d\d/;
/** Quoted text, names and variables are matched too, so that no date is found inside one. */
const BARE_TIME: RegExp =
  /"(?:[^"\\]|\\.)*"|`[^`]*`|(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?)(?![\p{L}\p{N}_.])|[\p{L}\p{N}_.]+/gu;

/** The time that a value stands for, if it is text that starts with a date. */
export function timeOfText(value: Value, zone: string | undefined): number | undefined {
  return typeof value === "string" && DATE.test(value) ? toTime(value, zone) : undefined;
}

/** An expected value, to compare with `actual`. Beside a number, text may be a time or a duration. */
export function expectedBeside(expected: Value, actual: Value | undefined, zone: string | undefined): Value {
  if (typeof expected !== "string" || typeof actual !== "number") return expected;
  return timeOfText(expected, zone) ?? parseDuration(expected) ?? expected;
}

/** A time as ISO 8601, in the zone. */
export function showTime(value: Value, zone: string | undefined): Value {
  const shown = BUILTINS.get("iso")?.run(value, zone ?? "UTC");
  return typeof shown === "string" ? shown : value;
}

/** The fact with each value of the type `time` as ISO 8601. */
export function withTimesShown(fact: Fact, declarations: Declarations): Fact {
  const { zone } = declarations;
  if ("attribute" in fact)
    return isTimeAttribute(fact.attribute, declarations) ? { ...fact, value: showTime(fact.value, zone) } : fact;
  const slots = Object.entries(fact.slots).map(([slot, value]) => [
    slot,
    isTimeSlot(fact.fact, slot, declarations) ? showTime(value, zone) : value,
  ]);
  return { ...fact, slots: Object.fromEntries(slots) };
}

function isTimeAttribute(name: string, declarations: Declarations): boolean {
  return readableAttributes(declarations).some((attribute) => attribute.name === name && attribute.time);
}

function isTimeSlot(fact: string, slot: string, declarations: Declarations): boolean {
  const { slots = [], event } = readableFacts(declarations).find(({ name }) => name === fact) ?? {};
  return slots.some(({ name, time }, index) => name === slot && (time || (event && index === slots.length - 1)));
}

/** Replaces each date or time that has no quotes. The rule language would read `2026-03-01` as a subtraction. */
export function replaceBareTimes(text: string, replace: (written: string) => string): string {
  return text.replace(BARE_TIME, (whole, written: string | undefined) => (written ? replace(written) : whole));
}

function requireTime(text: string, zone: string | undefined): number {
  const time = toTime(text, zone);
  if (time !== undefined) return time;
  throw new BadCase(`${JSON.stringify(text)} is not a time`, "write 2026-03-01, or 2026-03-01T10:00:00Z");
}

function hasOwnTimeFunction(declarations: Declarations): boolean {
  return [...declarations.functions, ...readableFacts(declarations)].some(({ name }) => name === "time");
}

/** The source text for a time that was written without quotes. */
export function timeSource(written: string, declarations: Declarations): string {
  const time = requireTime(written, declarations.zone);
  return hasOwnTimeFunction(declarations) ? `${time}` : `time("${written}")`;
}

/** The value of a constant, or of `time(…)` on constants. */
export function constantValue(expression: Expression, declarations: Declarations): Value | undefined {
  if (expression.kind === "value") return expression.value;
  if (expression.kind !== "call" || expression.name !== "time" || hasOwnTimeFunction(declarations)) return undefined;
  const [text, zone = declarations.zone, ...rest] = expression.args.map((one) => constantValue(one, declarations));
  const isConstant = expression.args.every(({ kind }) => kind === "value") && rest.length === 0;
  return isConstant ? toTime(text, zone === undefined ? undefined : String(zone)) : undefined;
}

/** Turns text that is compared with a `time` attribute or slot into that time. Returns whether there was any. */
export function convertQuotedTimes(conditions: Condition[], declarations: Declarations): boolean {
  const compared: Expression[] = [];
  const isTime = (one: Expression): boolean => one.kind === "attribute" && isTimeAttribute(one.name, declarations);
  for (const condition of conditions) {
    walk(condition, (term) => {
      if (term.kind === "compare" && (isTime(term.left) || isTime(term.right))) compared.push(term.left, term.right);
      else if (term.kind === "in" && isTime(term.left)) compared.push(...term.options);
      else if (term.kind === "pattern")
        compared.push(
          ...term.tests.filter(({ slot }) => isTimeSlot(term.fact, slot, declarations)).flatMap(operandsOf),
        );
    });
  }
  let found = false;
  for (const expression of compared) {
    if (expression.kind !== "value" || typeof expression.value !== "string") continue;
    expression.value = requireTime(expression.value, declarations.zone);
    found = true;
  }
  return found;
}
