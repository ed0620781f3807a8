/** A part of a date that is compared with a value which it never has. */

import { clip } from "../../../core/phrases.ts";
import { compare, type Value } from "../../../core/value.ts";
import { printExpression, printValue } from "../../print/term.ts";
import type { Call, Expression, Rule } from "../../program.ts";
import { findBuiltin } from "../../resolve/look-up.ts";
import { isNow, type Term } from "../../terms.ts";
import { type ConstantTest, constantTestOf, type Lint, walkRule, write } from "../rule-parts.ts";

/** `wraps` has the values that other conventions use, each with the one that stands for it here. */
type Range = { least: number; most: number; note?: string; wraps: Record<number, number>; unit?: string };

const RANGES: ReadonlyMap<string, Range> = new Map<string, Range>([
  ["minute", { least: 0, most: 59, wraps: { 60: 0 }, unit: "m" }],
  ["hour", { least: 0, most: 23, wraps: { 24: 0 }, unit: "h" }],
  ["weekday", { least: 1, most: 7, note: ", Monday to Sunday", wraps: { 0: 7 } }],
  ["day", { least: 1, most: 31, wraps: { 0: 1 }, unit: "d" }],
  ["month", { least: 1, most: 12, note: ", January to December", wraps: { 0: 1 } }],
]);

/** The value that makes the test pointless. A bound that every value passes, as in `hour(t) < 24`, is harmless. */
function findImpossible({ least, most }: Range, { operator, values }: ConstantTest): Value | undefined {
  const isOutside = (value: Value): boolean =>
    !Number.isInteger(value) || Number(value) < least || Number(value) > most;
  if (operator === "=" || operator === "!=") return values.find(isOutside);
  return [least, most].some((end) => compare(operator, end, values[0])) ? undefined : values[0];
}

function formMeant(
  { args: [time] }: Call,
  { wraps, unit }: Range,
  test: ConstantTest,
  value: Value,
): string | undefined {
  const { left, operator, values } = test;
  if (operator.startsWith(">")) {
    if (unit === undefined || time === undefined || isNow(time)) return undefined;
    const now: Expression = { kind: "call", name: "now", args: [] };
    const age = printExpression({ kind: "arithmetic", operator: "-", left: now, right: time });
    return `for the time since then, ${write(`${age} ${operator} ${value}${unit}`)}`;
  }
  // Where months or days count from 0, the others in a list are one out as well.
  if (operator.startsWith("<") || wraps[Number(value)] === undefined) return undefined;
  const shifts = wraps[0] === 1;
  const meant = values.map((one) => printValue(shifts ? Number(one) + 1 : (wraps[Number(one)] ?? one)));
  return write(`${printExpression(left)} ${meant.length > 1 ? `in [${meant.join(", ")}]` : `${operator} ${meant[0]}`}`);
}

function searchRule({ context }: Lint, rule: Rule): void {
  const isPart = (term: Term): term is Call =>
    term.kind === "call" && RANGES.has(term.name) && findBuiltin(context, term.name) !== undefined;
  const bound = new Map<string, Call>();
  for (const one of rule.conditions) {
    if (one.kind === "compare" && one.operator === "=" && one.left.kind === "variable" && isPart(one.right))
      bound.set(one.left.name, one.right);
  }
  walkRule(rule, (term) => {
    const test = constantTestOf(term);
    const call = test?.left.kind === "variable" ? bound.get(test.left.name) : test?.left;
    if (test === undefined || call === undefined || !isPart(call)) return;
    const range = RANGES.get(call.name) as Range;
    const value = findImpossible(range, test);
    if (value === undefined) return;
    const relation = /[<>]/.test(test.operator) ? `${test.operator} ` : "";
    const message = `${clip(printExpression(test.left))} is never ${relation}${printValue(value)}`;
    const gives = `${call.name}(…) gives a whole number from ${range.least} to ${range.most}${range.note ?? ""}`;
    const form = formMeant(call, range, test, value);
    context.problems.add(term, "never-fires", message, form === undefined ? gives : `${gives}; ${form}`);
  });
}

export function warnOfCalendar(lint: Lint): void {
  for (const rule of lint.rules) searchRule(lint, rule);
}
