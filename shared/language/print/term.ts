/** Names, values, expressions and conditions as rule text, with no more parentheses than they need. */

import { DURATION_UNITS } from "../../core/duration.ts";
import { printText, printValue } from "../../core/print-value.ts";
import type { Aggregate, Condition, Expression, Pattern, SlotTest } from "../program.ts";
import { ACTION_WORDS, PLAIN_NAME, RESERVED_WORDS } from "../syntax/words.ts";

export { printValue };

/**
 * The names of a base's facts, if known. They matter because, as a condition by itself, a fact's name shadows a
 * function's.
 */
export type FactNames = { has(name: string): boolean };

function inBackticks(name: string): string {
  return `\`${printText(name).slice(1, -1).replaceAll('\\"', '"').replaceAll("`", "\\`")}\``;
}

export function printName(name: string): string {
  return PLAIN_NAME.test(name) && !RESERVED_WORDS.has(name) && !ACTION_WORDS.includes(name) ? name : inBackticks(name);
}

/** A slot or field may be named by a keyword. */
export function printSlotName(name: string): string {
  return PLAIN_NAME.test(name) ? name : inBackticks(name);
}

/** In the largest unit that divides it: `90s`, `2h`. */
export function printDuration(milliseconds: number): string {
  if (milliseconds === 0) return "0s";
  if (!Number.isSafeInteger(milliseconds)) return `${milliseconds}ms`;
  for (const [unit, size] of DURATION_UNITS) if (milliseconds % size === 0) return `${milliseconds / size}${unit}`;
  return `${milliseconds}ms`;
}

function strengthOfExpression(expression: Expression): number {
  if (expression.kind !== "arithmetic") return 3;
  return expression.operator === "+" || expression.operator === "-" ? 1 : 2;
}

function printOperand(expression: Expression, least: number): string {
  const text: string = printExpression(expression);
  return strengthOfExpression(expression) < least ? `(${text})` : text;
}

function printList(expressions: readonly Expression[]): string {
  return expressions.map((expression: Expression): string => printExpression(expression)).join(", ");
}

function printAggregate({ operator, value, pattern }: Aggregate): string {
  return `${operator}(${value === undefined ? "" : `${printExpression(value)} over `}${printPattern(pattern)})`;
}

export function printExpression(expression: Expression): string {
  switch (expression.kind) {
    case "value":
      return printValue(expression.value);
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
      return `${left} ${expression.operator} ${printOperand(expression.right, strength + 1)}`;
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
  return `${printName(pattern.fact)}(${pattern.tests.map(printSlotTest).join(", ")})${within}${handle}`;
}

/** How tightly each connective binds. Every other condition binds tighter than these. */
const STRENGTHS: Partial<Record<Condition["kind"], number>> = { or: 1, and: 2, for: 3, not: 4 };

/** A condition as it must be written as a direct part of `parent`. */
export function printPart(condition: Condition, parent: "or" | "and" | "for" | "not", facts?: FactNames): string {
  const text: string = printAmong(condition, facts);
  return (STRENGTHS[condition.kind] ?? 5) < (STRENGTHS[parent] as number) ? `(${text})` : text;
}

function printAmong(condition: Condition, facts: FactNames | undefined): string {
  switch (condition.kind) {
    case "compare": {
      const { operator, left, right } = condition;
      const standsAlone: boolean = left.kind === "attribute" || (left.kind === "call" && !facts?.has(left.name));
      if (standsAlone && operator === "=" && right.kind === "value" && right.value === true) {
        return printExpression(left);
      }
      return `${printExpression(left)} ${operator} ${printExpression(right)}`;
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
  }
}

export function printCondition(condition: Condition): string {
  return printAmong(condition, undefined);
}
