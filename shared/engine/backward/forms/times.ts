/** In rules, times and durations are numbers. This finds which numbers they are, so that explanations can say so. */

import type { Vocabulary } from "../../../compiler/ir.ts";
import type { Relation } from "../../../compiler/relation.ts";
import type { Schema } from "../../../compiler/schema.ts";
import { formatTime } from "../../../core/time.ts";
import type { Value } from "../../../core/value.ts";
import { printTime } from "../../../language/builtins/calendar.ts";
import { printDuration } from "../../../language/print/term.ts";
import type { Expression, Pattern } from "../../../language/program.ts";
import { isNow, operandsOf, type Term, walk } from "../../../language/terms.ts";

export type Unit = "time" | "duration";

type Constant = Extract<Expression, { kind: "value" }>;

const TIME_CALL: string = 'time("';
const NO_VARIABLES: ReadonlySet<string> = new Set();

/** A smaller constant in a calculated duration is a factor, as in `delay * 2`. */
const SECOND: number = 1000;

/** ISO 8601, in the base's zone. */
export function isoOf(time: number, { zone }: Schema): string {
  return zone === undefined ? formatTime(time) : (printTime(time, zone) ?? formatTime(time));
}

/** A value as a rule would say it, or nothing if that is its plain form. */
export function textIn(unit: Unit | undefined, value: Value | undefined, { zone }: Schema): string | undefined {
  if (unit === undefined || typeof value !== "number") return undefined;
  if (unit === "duration") return value < 0 ? `-${printDuration(-value)}` : printDuration(value);
  const iso = Number.isInteger(value) ? printTime(value, zone) : undefined;
  return iso && `${TIME_CALL}${iso}")`;
}

export function constantIn(unit: Unit | undefined, value: Value, schema: Schema): Constant {
  const text = textIn(unit, value, schema);
  return text === undefined ? { kind: "value", value } : { kind: "value", value, text };
}

/** The time of an event is printed as a number, except with `datesEvents` or in a base that has a `zone`. */
export function unitOfSlot(
  { slots, internal, event }: Relation,
  slot: number,
  schema: Schema,
  datesEvents: boolean = false,
): Unit | undefined {
  if (internal?.kind === "previous") return unitOfSlot(schema.get(internal.of), 0, schema);
  const isEventTime = event && slot === slots.length - 1 && (datesEvents || schema.zone !== undefined);
  return slots[slot]?.time || isEventTime ? "time" : undefined;
}

export function unitOf(
  expression: Expression,
  vocabulary: Vocabulary,
  times: ReadonlySet<string> = NO_VARIABLES,
): Unit | undefined {
  const { schema, expressions } = vocabulary;
  const of = (part: Expression): Unit | undefined => unitOf(part, vocabulary, times);
  switch (expression.kind) {
    case "value":
      return expression.text?.startsWith(TIME_CALL) ? "time" : undefined;
    case "variable":
      return times.has(expression.name) ? "time" : undefined;
    case "attribute":
      return unitOfSlot(schema.get(expression.name), 0, schema);
    case "negate":
      return undefined;
    case "call": {
      const { name, args } = expression;
      if (isNow(expression)) return "time";
      if (expressions.builtin(name) === undefined) return undefined;
      return name === "time" ? "time" : SAME_UNIT.has(name) ? args.map(of).find(Boolean) : undefined;
    }
    case "aggregate": {
      const { operator, value, pattern } = expression;
      if (value === undefined || !SAME_UNIT.has(operator)) return undefined;
      return unitOf(value, vocabulary, timeVariables([pattern], vocabulary));
    }
    case "arithmetic": {
      const { operator, left, right } = expression;
      if (operator !== "+" && operator !== "-") return undefined;
      const [first, second] = [of(left), of(right)];
      if (first === "time" && second === "time") return operator === "-" ? "duration" : undefined;
      if (second === "time") return operator === "+" ? "time" : undefined;
      return first ?? second;
    }
  }
}

/** The functions and aggregates whose result has the unit of their values. */
const SAME_UNIT: ReadonlySet<string> = new Set(["min", "max", "coalesce", "first", "last"]);

/** The operands of a pattern that are compared with a slot of the type `time`. */
function timeOperands(pattern: Pattern, schema: Schema): Expression[] {
  const relation = schema.get(pattern.fact);
  return pattern.tests.filter(({ slot }) => unitOfSlot(relation, relation.position(slot), schema)).flatMap(operandsOf);
}

/** The variables that these conditions bind to times. */
export function timeVariables(conditions: readonly Term[], vocabulary: Vocabulary): ReadonlySet<string> {
  const times = new Set<string>();
  const visit = (term: Term): void => {
    if (term.kind === "pattern") {
      for (const operand of timeOperands(term, vocabulary.schema))
        if (operand.kind === "variable") times.add(operand.name);
    } else if (term.kind === "compare" && term.left.kind === "variable") {
      if (unitOf(term.right, vocabulary, times) === "time") times.add(term.left.name);
    }
  };
  for (const condition of conditions) walk(condition, visit);
  return times;
}

/** The constants of a term that stand for a time or a duration, as `30d` does in `due + 30d`. */
export function unitsOfConstants(term: Term, vocabulary: Vocabulary): Map<Term, Unit> {
  const units = new Map<Term, Unit>();
  const times = timeVariables([term], vocabulary);
  const mark = (constant: Expression, unit: Unit | undefined): void => {
    if (constant.kind === "value" && constant.text === undefined && unit !== undefined) units.set(constant, unit);
  };
  const markSpans = (part: Term): void => {
    if (part.kind === "value" && Number(part.value) >= SECOND) mark(part, "duration");
  };
  walk(term, (part) => {
    if (part.kind === "compare") {
      if (part.right.kind === "value") mark(part.right, unitOf(part.left, vocabulary, times));
      if (part.left.kind === "value") mark(part.left, unitOf(part.right, vocabulary, times));
    } else if (part.kind === "arithmetic" && unitOf(part, vocabulary, times) !== undefined) {
      for (const side of [part.left, part.right]) if (!unitOf(side, vocabulary, times)) walkFactors(side, markSpans);
    } else if (part.kind === "pattern") for (const one of timeOperands(part, vocabulary.schema)) mark(one, "time");
    else if (part.kind === "for" && typeof part.duration !== "number") walkFactors(part.duration, markSpans);
  });
  return units;
}

function walkFactors(expression: Expression, visit: (part: Term) => void): void {
  walk(expression, (part) => {
    visit(part);
    return part.kind === "arithmetic";
  });
}
