/** FEEL's arithmetic, on numbers, strings, dates and durations. */
import {
  calculated,
  call,
  constant,
  describe,
  type FeelType,
  infix,
  isDate,
  NULL,
  type Scalar,
  type Term,
} from "../terms.ts";
import type { Writer } from "../writer.ts";
import { dayOf, isDuration } from "./dates.ts";
import { hasType } from "./logic.ts";
import type { Operator } from "./syntax.ts";

const SHORT: FeelType = "days and time duration";

export function negate(writer: Writer, operand: Term): Term {
  const value = writer.scalar(operand, 'after "-"');
  if (value === undefined) return NULL;
  if (!isDuration(value.typing.type) && !hasType(writer, value.typing, "number"))
    return writer.mismatch(`${describe(value)} is negated`);
  if (value.typing.type === "number" && typeof value.constant === "number") return constant(0 - value.constant);
  const bare = value.strength === 3 && !value.text.startsWith("-");
  return calculated(value.typing.type, bare ? `-${value.text}` : `-(${value.text})`, [value]);
}

function concatenate(a: Scalar, b: Scalar): Scalar {
  // A call of `concat` takes at most 255 arguments, so a long chain still grows deeper.
  if (a.depth > 0 && a.text.startsWith("concat("))
    return calculated("string", `${a.text.slice(0, -1)}, ${b.text})`, [a, b]);
  return call("string", "concat", a, b);
}

function temporal(writer: Writer, a: Scalar, operator: Operator, b: Scalar): Term {
  const [left, right] = [a.typing.type, b.typing.type];
  if (operator === "+" || operator === "-") {
    if (operator === "+" && left === SHORT && right !== SHORT) return temporal(writer, b, "+", a);
    if (isDuration(left) && left === right) return infix(left, a, operator, b);
    if (right === SHORT && (isDate(left) || (left === undefined && hasType(writer, a.typing, "date and time")))) {
      const moved = infix("date and time", a, operator, b);
      return left === "date" ? dayOf(moved, b) : moved;
    }
    const date = [left, right].find(isDate);
    if (operator === "-" && date && [a, b].every(({ typing }) => hasType(writer, typing, date)))
      return infix(SHORT, a, "-", b);
  } else if (operator === "/" && isDuration(left) && left === right) return infix("number", a, "/", b);
  else if (operator !== "**" && left === SHORT && hasType(writer, b.typing, "number"))
    return infix(SHORT, a, operator, b);
  else if (operator === "*" && right === SHORT && hasType(writer, a.typing, "number")) return infix(SHORT, a, "*", b);
  return writer.refuse(`"${operator}" on ${describe(a)} and ${describe(b)}`);
}

/** `expected` tells whether `+` adds or joins, where neither side has a type. */
export function calculate(writer: Writer, left: Term, operator: Operator, right: Term, expected?: FeelType): Term {
  if (left.kind === "null" || right.kind === "null") return NULL;
  const [a, b] = [left, right].map((side) => writer.scalar(side, `beside "${operator}"`));
  if (a === undefined || b === undefined) return NULL;
  const types = [a.typing.type, b.typing.type];
  if (types.some((type) => isDate(type) || isDuration(type) || type === "time"))
    return temporal(writer, a, operator, b);
  const joins = operator === "+" && (types.includes("string") || (expected === "string" && !types.includes("number")));
  if (![a, b].every(({ typing }) => hasType(writer, typing, joins ? "string" : "number")))
    return writer.mismatch(`"${operator}" is used on ${describe(a)} and ${describe(b)}`);
  if (joins) return concatenate(a, b);
  return operator === "**" ? call("number", "power", a, b) : infix("number", a, operator, b);
}
