/** Dates, times and durations that are read as something else. */

import { DURATION_UNITS } from "../../../core/duration.ts";
import { clip, quote } from "../../../core/phrases.ts";
import { formatTime, looksLikeSeconds, toTime } from "../../../core/time.ts";
import type { Value } from "../../../core/value.ts";
import { printDuration, printExpression, printName, printSlotName } from "../../print/term.ts";
import type { Call, Comparison, Expression, Rule } from "../../program.ts";
import { findBuiltin } from "../../resolve/look-up.ts";
import { DURATION_HINT } from "../../syntax/lexeme.ts";
import { dateAt, hintForDate } from "../../syntax/slips/dates.ts";
import { operandsOf, type Term } from "../../terms.ts";
import {
  createHolderFinder,
  type Holder,
  type HolderFinder,
  holderOfSlot,
  type Lint,
  walkRule,
  wordsOf,
  write,
} from "../rule-parts.ts";

type Kind = "time" | "elapsed" | undefined;

/** One side of a comparison. A slot that is tested in its pattern has no expression. */
type Side = { kind: Kind; holder: Holder | undefined; expression?: Expression };

/** `spans` collects the constants that stand for durations. */
type Search = { lint: Lint; holderOf: HolderFinder; spans: Set<object> };

const HOUR: number = DURATION_UNITS.get("h") as number;
/** As a time this is in 1973. */
const LEAST_TIME: number = 1e11;
const TIME_WORDS: ReadonlySet<string> = new Set("at date datetime time timestamp due deadline expiry".split(" "));
const ISO_DATE: RegExp = /^\d{4}-\d\d-\d\d/;
const BARE_NUMBER: RegExp = /[\d.]+(?![\w.])/y;

function warnOfBareDates({ context: { problems }, cursor }: Lint): void {
  for (cursor.moveTo(0); !cursor.done; cursor.next()) {
    const { word } = cursor.peek(1);
    if (cursor.current.kind !== "number" || (word !== "-" && word !== "/")) continue;
    const date = dateAt(problems.sources, cursor.place);
    if (date === undefined) continue;
    const message = `${date.written} is read as a ${word === "-" ? "subtraction" : "division"}, not as a date`;
    problems.add(cursor.place, "date-as-arithmetic", message, hintForDate(date));
  }
}

function kindOf(search: Search, expression: Expression): Kind {
  if (expression.kind === "call") {
    const givesTime = expression.name === "now" || expression.name === "time";
    return givesTime && findBuiltin(search.lint.context, expression.name) ? "time" : undefined;
  }
  if (expression.kind === "aggregate" && expression.of === undefined) {
    const picks = ["min", "max", "first", "last"].includes(expression.operator);
    return picks && expression.value ? kindOf(search, expression.value) : undefined;
  }
  if (expression.kind !== "arithmetic") return search.holderOf(expression)?.time && "time";
  const { operator, left, right } = expression;
  if ((operator !== "+" && operator !== "-") || kindOf(search, left) !== "time") return undefined;
  if (operator === "-" && kindOf(search, right) === "time") return "elapsed";
  // What is subtracted may be a time that is not declared as one.
  return operator === "+" || right.kind === "value" ? "time" : undefined;
}

function hintForSmallTime(number: number, side: string): string {
  const digits = String(number);
  const date = digits.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  if (looksLikeSeconds(number) && number % HOUR !== 0) return write(`time(${quote(formatTime(number * 1000))})`);
  if (date !== digits && toTime(date) !== undefined) return write(`time(${quote(date)})`);
  if (/^(?:19|2[01])\d\d$/.test(digits)) return `for its year, ${write(`year(${side})`)}`;
  const span = number >= 1000 ? printDuration(number) : "DURATION";
  if (side === "now()") return `for the hour of the day, write hour(now()); for an age, now() - TIME > ${span}`;
  return `for its age, ${write(`now() - ${side} > ${span}`)}; for a date, time("2026-11-27")`;
}

/** A whole number of seconds, such as 60000, was probably meant as milliseconds. */
function noteSpan({ spans }: Search, expression: Expression): void {
  if (expression.kind === "value" && Number(expression.value) > 0 && Number(expression.value) % 1000 !== 0)
    spans.add(expression);
}

function checkConstant(search: Search, { kind, holder, expression }: Side, constant: Expression | undefined): void {
  if (constant?.kind !== "value" || typeof constant.value !== "number") return;
  if (kind === "elapsed") noteSpan(search, constant);
  if (kind !== "time" || constant.value <= 0 || constant.value >= LEAST_TIME) return;
  const side = clip(expression ? printExpression(expression) : printSlotName(holder?.name ?? ""));
  const message = `${side} is a time, and as a time this number is ${formatTime(constant.value)}`;
  search.lint.context.problems.add(constant, "small-time", message, hintForSmallTime(constant.value, side));
}

function dateIn({ expression }: Side): Value | undefined {
  const text = expression?.kind === "value" ? expression.value : undefined;
  return typeof text === "string" && ISO_DATE.test(text) && toTime(text) !== undefined ? text : undefined;
}

function isNamedAsTime({ holder }: Side): boolean {
  return [holder?.name, holder?.from].some((name) => TIME_WORDS.has(wordsOf(name ?? "").at(-1) ?? ""));
}

function checkOrder({ lint }: Search, where: object, sides: Side[]): void {
  const isText = ({ holder, expression }: Side): boolean => holder?.type === "string" || expression?.kind === "value";
  if (!sides.some(({ holder }) => holder?.type === "string")) return;
  const date = sides.map(dateIn).find((text) => text !== undefined);
  const hasConstant = sides.some(({ expression }) => expression?.kind === "value");
  if (date === undefined && (hasConstant || !sides.every(isText) || !sides.some(isNamedAsTime))) return;
  const declarations = sides.flatMap(({ holder }) => {
    if (holder === undefined) return [];
    return holder.fact ? `${printSlotName(holder.name)}: time` : `input ${printName(holder.name)}: time`;
  });
  const forms = [...new Set(declarations), ...(date === undefined ? [] : [`time(${quote(date)})`])];
  const message = "these times are ordered as text, which goes wrong where their zones or formats differ";
  lint.context.problems.add(where, "time-as-text", message, write(forms.join(" and ")));
}

function checkComparison(search: Search, where: object, operator: Comparison | "in", left: Side, right: Side): void {
  checkConstant(search, left, right.expression);
  checkConstant(search, right, left.expression);
  if (operator.startsWith("<") || operator.startsWith(">")) checkOrder(search, where, [left, right]);
}

/** `hour(t + 1h)`, in a base with no zone. */
function checkOffset({ lint: { context } }: Search, { name, args }: Call): void {
  const [time, zone] = args;
  if (time?.kind !== "arithmetic" || zone !== undefined || context.settings.zone !== undefined) return;
  const { operator, left, right } = time;
  const hours = right.kind === "value" ? Number(right.value) / HOUR : 0;
  const isOffset = hours >= 1 && hours <= 14 && Number.isInteger(hours > 3 ? hours * 4 : hours);
  if (!isOffset || (operator !== "+" && operator !== "-") || !findBuiltin(context, name)?.nextChange) return;
  const message = `a fixed offset of ${printDuration(hours * HOUR)} from UTC is wrong once the clocks change`;
  const hint = `name the zone, as in zone "Europe/Berlin", and ${write(`${name}(${printExpression(left)})`)}`;
  context.problems.add(right, "fixed-offset", message, hint);
}

function searchRule(lint: Lint, rule: Rule, spans: Set<object>): void {
  const search: Search = { lint, holderOf: createHolderFinder(lint, rule), spans };
  const sideOf = (expression: Expression): Side => ({
    kind: kindOf(search, expression),
    holder: search.holderOf(expression),
    expression,
  });
  walkRule(rule, (term: Term) => {
    if (term.kind === "compare") checkComparison(search, term, term.operator, sideOf(term.left), sideOf(term.right));
    else if (term.kind === "call") checkOffset(search, term);
    else if (term.kind === "arithmetic" && kindOf(search, term) === "time") noteSpan(search, term.right);
    for (const test of term.kind === "pattern" ? term.tests : []) {
      const holder = term.kind === "pattern" ? holderOfSlot(lint.context, term, test.slot) : undefined;
      const slot: Side = { kind: holder?.time && "time", holder };
      for (const operand of operandsOf(test)) checkComparison(search, operand, test.operator, slot, sideOf(operand));
    }
  });
}

export function warnOfTimes(lint: Lint): void {
  const { problems } = lint.context;
  warnOfBareDates(lint);
  const spans = new Set<object>();
  for (const rule of lint.rules) searchRule(lint, rule, spans);
  // Only the text tells `500` from `500ms`.
  const places = spans.size === 0 ? [] : [...problems.placesOf((piece) => spans.has(piece)).values()];
  const bare = places.filter((place) => problems.sources.matchAt(place, BARE_NUMBER) !== undefined);
  for (const place of [...lint.cursor.bareDurations, ...bare])
    problems.add(place, "bare-duration", "this duration has no unit, so it is in milliseconds", DURATION_HINT);
}
