/** In a base that declares nothing, each fact takes its slots from the way the rules write it. */

import { quote } from "../../core/phrases.ts";
import { AGGREGATES } from "../aggregates.ts";
import { BUILTINS } from "../builtins.ts";
import type { FactType, Slot } from "../program.ts";
import type { Cursor } from "../syntax/cursor.ts";
import type { Lexeme } from "../syntax/lexeme.ts";
import type { Outline, RuleSpan } from "../syntax/outline.ts";
import { parseRuleStatement, type RuleStatement } from "../syntax/parse-statement.ts";
import type { Place } from "../syntax/sources.ts";
import type { Argument, Reference, RuleSyntax, Syntax } from "../syntax/syntax.ts";
import type { Context } from "./context.ts";
import {
  isAggregation,
  isBareName,
  isFunction,
  isOwnFunction,
  isReservedFunction,
  standsForPattern,
} from "./look-up.ts";

type Usage = { place: Place; positions: number; names: Set<string> };
type Reading = { context: Context; outline: Outline };
type Note = (reference: Reference) => void;

function findInValue(syntax: Syntax | undefined, note: Note): void {
  if (syntax?.kind === "negate") findInValue(syntax.operand, note);
  else if (syntax?.kind === "arithmetic") for (const side of [syntax.left, syntax.right]) findInValue(side, note);
  else if (syntax?.kind === "reference") {
    const bare = isAggregation(syntax.name) && AGGREGATES[syntax.name].takes === "nothing";
    const source = bare ? syntax.args?.[0]?.values[0] : syntax.over;
    if (isAggregation(syntax.name) && source?.kind === "reference") note(source);
    else findInArguments(syntax.args, note);
  }
}

function findInArguments(args: readonly Argument[] | undefined, note: Note): void {
  for (const { values } of args ?? []) for (const value of values) findInValue(value, note);
}

/** Whether the name is that of a built-in which the first release lacked, and so took for a fact's. */
function isLaterFunction(context: Context, name: string): boolean {
  return isFunction(context, name) && !isReservedFunction(name) && !isOwnFunction(context, name);
}

function isConstantOfDuring(syntax: Syntax | undefined, index: number): boolean {
  if (syntax?.kind !== "value" || typeof syntax.value !== "string") return false;
  // One word, such as "sat", could be the value of a fact. A misspelt zone is still a zone, and gets its error.
  if (index === 0 && !/\W/.test(syntax.value)) return false;
  if (index === 1 && syntax.value.includes("/")) return true;
  return BUILTINS.get("during")?.checkConstant?.(index, syntax.value, []) === undefined;
}

/** `during("Mon-Fri 08:00-18:00")`, perhaps with a zone, and with nothing that only a pattern has. */
function hasSchedule({ name, args = [], within, handle }: Reference): boolean {
  if (name !== "during" || args.length > 2 || (within ?? handle) !== undefined) return false;
  if (args.some(({ slot }) => slot !== undefined)) return false;
  const [schedule, zone] = args.map(({ values }) => values[0]);
  return isConstantOfDuring(schedule, 0) && (zone === undefined || isBareName(zone) || isConstantOfDuring(zone, 1));
}

/** A base that the first release may have compiled keeps its facts, whatever their names. */
function isFact({ context, outline }: Reading, reference: Reference): boolean {
  if (standsForPattern(context, reference)) return true;
  return !outline.hasLaterStatements && isLaterFunction(context, reference.name) && !hasSchedule(reference);
}

function findInCondition(reading: Reading, syntax: Syntax, note: Note): void {
  if ("parts" in syntax) for (const part of syntax.parts) findInCondition(reading, part, note);
  else if (syntax.kind === "not" || syntax.kind === "for") findInCondition(reading, syntax.operand, note);
  else if (syntax.kind === "until")
    for (const side of [syntax.left, syntax.right]) findInCondition(reading, side, note);
  else if (syntax.kind === "compare" || syntax.kind === "member")
    for (const side of [syntax.left, syntax.right]) findInValue(side, note);
  else if (syntax.kind === "in") for (const value of [syntax.left, ...syntax.options]) findInValue(value, note);
  else if (syntax.kind === "reference" && isFact(reading, syntax)) note(syntax);
  else findInValue(syntax, note);
}

function findInStatement(reading: Reading, statement: RuleStatement, note: Note): void {
  const findIn = (condition: Syntax | undefined): void => condition && findInCondition(reading, condition, note);
  if ("rows" in statement) {
    for (const { condition, value } of statement.rows) {
      findIn(condition);
      findInValue(value, note);
    }
  } else if ("transitions" in statement) {
    for (const { condition, results } of statement.transitions) {
      findIn(condition);
      findInResults(results, note);
    }
  } else {
    for (const condition of statement.conditions) findIn(condition);
    findInResults(statement.results, note);
  }
}

function findInResults(results: RuleSyntax["results"], note: Note): void {
  for (const result of results) {
    if (result.kind === "conclude" || result.kind === "make" || result.kind === "send") note(result.target);
    if ("target" in result && "args" in result.target) findInArguments(result.target.args, note);
    if ("args" in result) findInArguments(result.args, note);
    if ("value" in result) findInValue(result.value, note);
    if ("at" in result) findInValue(result.at, note);
    if ("to" in result) findInValue(result.to, note);
  }
}

/** A quick scan that avoids a second parse of the many rules that name no fact. */
function mayNameFact(context: Context, cursor: Cursor, { start, end }: RuleSpan): boolean {
  let concluding: boolean = false;
  for (cursor.moveTo(start); cursor.index < end; cursor.next()) {
    concluding ||= cursor.at("then");
    if (!cursor.at("(")) continue;
    const { kind, text }: Lexeme = cursor.peek(-1);
    if (
      kind === "name" &&
      text !== "known" &&
      (concluding || !(isReservedFunction(text) || isOwnFunction(context, text)))
    )
      return true;
  }
  return false;
}

export function declareImpliedFacts(context: Context, cursor: Cursor, outline: Outline): void {
  const usages: Map<string, Usage> = new Map();
  const note: Note = ({ name, place, args }: Reference): void => {
    if (args === undefined || name === "known" || context.functions.has(name)) return;
    const usage: Usage = usages.get(name) ?? { place, positions: 0, names: new Set() };
    usages.set(name, usage);
    for (const { slot } of args) if (slot !== undefined) usage.names.add(slot.name);
    usage.positions ||= args.filter(({ slot }: Argument): boolean => slot === undefined).length;
  };
  for (const span of outline.rules) {
    if (context.problems.full || !mayNameFact(context, cursor, span)) continue;
    cursor.moveTo(span.start);
    const statement = cursor.attempt(parseRuleStatement);
    if (statement !== undefined) findInStatement({ context, outline }, statement, note);
  }
  for (const [name, { place, positions, names }] of usages) {
    if (positions > 0 && names.size > 0) {
      const message: string = `${quote(name)} is written both by position and by slot name, so its slots are unclear`;
      context.problems.add(place, "unknown-fact", message, 'declare it with "fact"');
      context.excused.add(name);
      continue;
    }
    for (let position = 1; position <= positions; position++) names.add(`arg${position}`);
    const slots: Slot[] = [...names].map((slot: string): { name: string } => ({ name: slot }));
    const fact: FactType = { name, slots, event: false, derived: false, output: false };
    context.facts.set(name, context.problems.mark(fact, place));
  }
}
