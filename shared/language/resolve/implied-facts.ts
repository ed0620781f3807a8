/** In a base that declares nothing, each fact takes its slots from the way the rules write it. */

import { quote } from "../../core/phrases.ts";
import { AGGREGATES } from "../aggregates.ts";
import type { FactType, Slot } from "../program.ts";
import type { Cursor } from "../syntax/cursor.ts";
import type { Lexeme } from "../syntax/lexeme.ts";
import type { RuleSpan } from "../syntax/outline.ts";
import { parseRule } from "../syntax/parse-rule.ts";
import type { Place } from "../syntax/sources.ts";
import type { Argument, Reference, RuleSyntax, Syntax } from "../syntax/syntax.ts";
import type { Context } from "./context.ts";
import { isAggregation, isFunction, standsForPattern } from "./look-up.ts";

type Usage = { place: Place; positions: number; names: Set<string> };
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

function findInCondition(context: Context, syntax: Syntax, note: Note): void {
  if ("parts" in syntax) for (const part of syntax.parts) findInCondition(context, part, note);
  else if (syntax.kind === "not" || syntax.kind === "for") findInCondition(context, syntax.operand, note);
  else if (syntax.kind === "compare") for (const side of [syntax.left, syntax.right]) findInValue(side, note);
  else if (syntax.kind === "in") for (const value of [syntax.left, ...syntax.options]) findInValue(value, note);
  else if (syntax.kind === "reference" && standsForPattern(context, syntax)) note(syntax);
  else findInValue(syntax, note);
}

function findInRule(context: Context, { conditions, results }: RuleSyntax, note: Note): void {
  for (const condition of conditions) findInCondition(context, condition, note);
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
    if (kind === "name" && text !== "known" && (concluding || !isFunction(context, text))) return true;
  }
  return false;
}

export function declareImpliedFacts(context: Context, cursor: Cursor, spans: readonly RuleSpan[]): void {
  const usages: Map<string, Usage> = new Map();
  const note: Note = ({ name, place, args }: Reference): void => {
    if (args === undefined || name === "known" || context.functions.has(name)) return;
    const usage: Usage = usages.get(name) ?? { place, positions: 0, names: new Set() };
    usages.set(name, usage);
    for (const { slot } of args) if (slot !== undefined) usage.names.add(slot.name);
    usage.positions ||= args.filter(({ slot }: Argument): boolean => slot === undefined).length;
  };
  for (const span of spans) {
    if (context.problems.full || !mayNameFact(context, cursor, span)) continue;
    cursor.moveTo(span.start);
    const rule: RuleSyntax | undefined = cursor.attempt(parseRule);
    if (rule !== undefined) findInRule(context, rule, note);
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
