/** Names, values, expressions and conditions as rule text, with no more parentheses than they need. */

import { DURATION_UNITS } from "../../core/duration.ts";
import { printText, printValue } from "../../core/print-value.ts";
import { readInternalName } from "../internal.ts";
import type { Aggregate, Condition, Duration, Expression, Pattern, SlotTest } from "../program.ts";
import { ACTION_WORDS, PLAIN_NAME, RESERVED_WORDS } from "../syntax/words.ts";
import { isNow } from "../terms.ts";

export { printValue };

/**
 * The names of a base's facts, if known. They matter because, as a condition by itself, a fact's name shadows a
 * function's.
 */
export type FactNames = { has(name: string): boolean };

/** A larger number beside `now()` is more likely a time than a duration. */
const MAX_SPAN: number = 1e11;

function inBackticks(name: string): string {
  return `\`${printText(name).slice(1, -1).replaceAll('\\"', '"').replaceAll("`", "\\`")}\``;
}

/** An internal relation is printed as it would be read: `previous(meter)`. */
export function printName(name: string): string {
  const internal = readInternalName(name);
  if (internal !== undefined) return `${internal.kind}(${printName(internal.of)})`;
  return PLAIN_NAME.test(name) && !RESERVED_WORDS.has(name) && !ACTION_WORDS.includes(name) ? name : inBackticks(name);
}

/** A slot or field may be named by a keyword. */
export function printSlotName(name: string): string {
  return PLAIN_NAME.test(name) ? name : inBackticks(name);
}

/** In the largest unit that divides it: `90s`, `2h`. */
export function printDuration(milliseconds: Duration): string {
  if (typeof milliseconds !== "number") return printCalculatedDuration(milliseconds);
  if (milliseconds === 0) return "0s";
  if (!Number.isSafeInteger(milliseconds)) return `${milliseconds}ms`;
  for (const [unit, size] of DURATION_UNITS) if (milliseconds % size === 0) return `${milliseconds / size}${unit}`;
  return `${milliseconds}ms`;
}

/** A duration cannot start with a sign or a quote. */
function printCalculatedDuration(duration: Expression): string {
  const text = printExpression(duration);
  return /^[-"]|^(?:true|false)\b/.test(text) ? `(${text})` : text;
}

function strengthOfExpression(expression: Expression): number {
  if (expression.kind !== "arithmetic") return 3;
  return expression.operator === "+" || expression.operator === "-" ? 1 : 2;
}

/** A number that is added to `now()`, or compared with a time that has passed, is a duration. */
function printBeside(expression: Expression, other: Expression): string {
  if (expression.kind === "value" && expression.text !== undefined) return expression.text;
  const isSpan = expression.kind === "value" && typeof expression.value === "number" && expression.value >= 1000;
  const isElapsed = other.kind === "arithmetic" && other.operator === "-" && isNow(other.left);
  return isSpan && (isNow(other) || isElapsed) && (expression.value as number) < MAX_SPAN
    ? printDuration(expression.value as number).replace(/ms$/, "")
    : printExpression(expression);
}

function printOperand(expression: Expression, least: number, text: string = printExpression(expression)): string {
  return strengthOfExpression(expression) < least ? `(${text})` : text;
}

function printList(expressions: readonly Expression[]): string {
  return expressions.map((expression: Expression): string => printExpression(expression)).join(", ");
}

function printAggregate({ operator, value, pattern, distinct, parameter, of }: Aggregate): string {
  if (of === "attribute") return printName(pattern.fact);
  const start = `${operator}(${parameter === undefined ? "" : `${parameter}, `}`;
  if (of === "values") return `${start}${printName(pattern.fact)})`;
  const over = value === undefined ? "" : `${distinct ? "distinct " : ""}${printExpression(value)} over `;
  return `${start}${over}${printPattern(pattern)})`;
}

export function printExpression(expression: Expression): string {
  switch (expression.kind) {
    case "value":
      return expression.text ?? printValue(expression.value);
    case "variable":
      return `?${expression.name}`;
    case "attribute":
      return printName(expression.name);
    case "negate":
      return `-${printOperand(expression.operand, 3)}`;
    case "arithmetic": {
      // Rounding makes even + and * sensitive to grouping, so a right operand of equal strength keeps its parentheses.
      const strength: number = strengthOfExpression(expression);
      const left: string = printOperand(expression.left, strength);
      const right = strength === 1 ? printBeside(expression.right, expression.left) : undefined;
      return `${left} ${expression.operator} ${printOperand(expression.right, strength + 1, right)}`;
    }
    case "call":
      return `${printName(expression.name)}(${printList(expression.args)})`;
    case "aggregate":
      return printAggregate(expression);
  }
}

function printSlotTest(test: SlotTest): string {
  const operand: string = test.operator === "in" ? `[${printList(test.options)}]` : printExpression(test.value);
  return `${printSlotName(test.slot)} ${test.operator} ${operand}`;
}

function printPattern(pattern: Pattern): string {
  const within: string = pattern.within === undefined ? "" : ` within ${printDuration(pattern.within)}`;
  const handle: string = pattern.as === undefined ? "" : ` as ?${pattern.as}`;
  return `${pattern.new ? "new " : ""}${printName(pattern.fact)}(${pattern.tests.map(printSlotTest).join(", ")})${within}${handle}`;
}

/** How tightly each connective binds. Every other condition binds tighter than these. */
const STRENGTHS: Partial<Record<Condition["kind"], number>> = { until: 0, or: 1, and: 2, for: 3, not: 4 };

/** A condition as it must be written as a direct part of `parent`. */
export function printPart(
  condition: Condition,
  parent: "until" | "or" | "and" | "for" | "not",
  facts?: FactNames,
): string {
  const text: string = printAmong(condition, facts);
  return (STRENGTHS[condition.kind] ?? 5) < (STRENGTHS[parent] as number) ? `(${text})` : text;
}

function printAmong(condition: Condition, facts: FactNames | undefined): string {
  switch (condition.kind) {
    case "compare": {
      const { operator, left, right } = condition;
      if (condition.member) return `${printExpression(left)} in ${printExpression(right)}`;
      const standsAlone: boolean = left.kind === "attribute" || (left.kind === "call" && !facts?.has(left.name));
      if (standsAlone && operator === "=" && right.kind === "value" && right.value === true) {
        return printExpression(left);
      }
      return `${printExpression(left)} ${operator} ${printBeside(right, left)}`;
    }
    case "in":
      return `${printExpression(condition.left)} in [${printList(condition.options)}]`;
    case "known":
      return `known(${printName(condition.attribute)})`;
    case "pattern":
      return printPattern(condition);
    case "and":
    case "or":
      return condition.conditions
        .map((part: Condition): string => printPart(part, condition.kind, facts))
        .join(` ${condition.kind} `);
    case "not":
      return `not ${printPart(condition.condition, "not", facts)}`;
    case "for":
      return `${printPart(condition.condition, "for", facts)} for ${printDuration(condition.duration)}`;
    case "until":
      return [condition.condition, condition.unless.condition]
        .map((part) => printPart(part, "or", facts))
        .join(" until ");
  }
}

export function printCondition(condition: Condition): string {
  return printAmong(condition, undefined);
}
