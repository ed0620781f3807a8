/** Compiles tests, and conditions that have no variables and read only attributes. */

import { type Comparison, compare, type Value } from "../core/value.ts";
import type { Condition, Expression } from "../language/program.ts";
import { constantTest } from "../language/reads.ts";
import { ownAttributes } from "../language/terms.ts";
import { reportingChanges } from "./clock.ts";
import type { Context, Evaluate, ExpressionCompiler, Resolver } from "./expression.ts";
import type { Atom, Check, DerivedAtom, Holds, Vocabulary } from "./ir.ts";
import { exactLiteral } from "./partition/literals.ts";

export function leavesOf<Leaf extends Atom | DerivedAtom>(check: Check<Leaf>): Leaf[] {
  if ("part" in check) return leavesOf(check.part);
  return "parts" in check ? check.parts.flatMap((part) => leavesOf(part)) : [check];
}

export function compileCheck<Leaf>(condition: Condition, toLeaf: (condition: Condition) => Leaf): Check<Leaf> {
  if (condition.kind === "not") return { kind: "not", part: compileCheck(condition.condition, toLeaf) };
  if (condition.kind !== "and" && condition.kind !== "or") return toLeaf(condition);
  return { kind: condition.kind, parts: condition.conditions.map((part) => compileCheck(part, toLeaf)) };
}

export function attributesOf(condition: Condition): string[] {
  return condition.kind === "known" ? [condition.attribute] : ownAttributes([condition]);
}

export function compileAtom(condition: Condition, vocabulary: Vocabulary): Atom {
  const { schema, expressions } = vocabulary;
  const names = attributesOf(condition);
  const resolver = placing((name) => names.indexOf(name));
  return {
    kind: "atom",
    condition,
    attributes: names.map((name) => schema.get(name)),
    holds: reportingChanges(compileTest(condition, expressions, resolver), condition, vocabulary, resolver),
    constants: constantsOf(condition),
  };
}

/** Aggregates never reach the expression compiler: lowering takes them out first, into variables. */
export function placing(place: (name: string) => number): Resolver<Context> {
  return { variable: place, attribute: place, aggregate: () => () => undefined };
}

/** A comparison, an `in`, or a `known` whose attribute has been read already. */
export function compileTest(condition: Condition, expressions: ExpressionCompiler, resolver: Resolver<Context>): Holds {
  if (condition.kind !== "compare" && condition.kind !== "in") return () => true;
  const left = expressions.compile(condition.left, resolver);
  if (condition.kind === "compare")
    return comparison(condition.operator, left, expressions.compile(condition.right, resolver));
  const constants = constantsAmong(condition.options);
  if (constants !== undefined) {
    const members = new Set<Value | undefined>(constants);
    return (frame, context) => members.has(left(frame, context));
  }
  const options = condition.options.map((option) => expressions.compile(option, resolver));
  return (frame, context) => {
    context.spend(options.length);
    const value = left(frame, context);
    return value !== undefined && options.some((option) => value === option(frame, context));
  };
}

/** The result for each order of two numbers is found once, so that comparing numbers does not look at the operator. */
function comparison(operator: Comparison, left: Evaluate<Context>, right: Evaluate<Context>): Holds {
  const [less, equal, greater] = [0, 1, 2].map((number) => compare(operator, number, 1));
  return (frame, context) => {
    const a = left(frame, context);
    const b = right(frame, context);
    if (typeof a !== "number" || typeof b !== "number") return compare(operator, a, b);
    return (a < b ? less : a > b ? greater : equal) === true;
  };
}

/** The values of some expressions, if all are constants. */
export function constantsAmong(expressions: readonly Expression[]): Value[] | undefined {
  return expressions.every((part) => part.kind === "value") ? expressions.map((part) => part.value) : undefined;
}

function constantsOf(condition: Condition): Value[] | undefined {
  const literal = exactLiteral(condition);
  if (literal?.kind === "in") return constantsAmong(literal.options);
  return literal?.kind === "compare" ? constantsAmong([literal.right]) : literal && [];
}

/** The attribute and the constant of a condition `attribute = constant`, written either way round. */
export function equalityOf(condition: Condition): { attribute: string; value: Value } | undefined {
  const test = condition.kind === "compare" ? constantTest(condition) : undefined;
  return test && { attribute: test.attribute, value: test.values[0] as Value };
}
