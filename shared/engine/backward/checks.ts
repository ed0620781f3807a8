/** Conditions that have no variables and read only attributes: trees of `and`, `or` and `not`, with graded truth. */

import { compare, type Value } from "../../core/value.ts";
import type { Condition, Expression } from "../../language/program.ts";
import { ownAttributes } from "../../language/terms.ts";
import type { Context, Evaluate, ExpressionCompiler, Frame, Resolver } from "../expression.ts";
import type { Subgoal } from "./clauses.ts";
import { constantsAmong, type DecisionPartition, type Relation } from "./decisions.ts";

export type Holds = (frame: Frame, context: Context) => boolean;

/** A test of attributes that no rule concludes. `constants` is there when it sets one attribute against constants. */
export type Atom = {
  kind: "atom";
  condition: Condition;
  attributes: Relation[];
  holds: Holds;
  constants: Value[] | undefined;
};

/** A test, in a neurule, of attributes that rules conclude. */
export type DerivedAtom = { kind: "derived"; condition: Condition; subgoal: Subgoal };

export type Check<Leaf = Atom> =
  Leaf | { kind: "not"; part: Check<Leaf> } | { kind: "and" | "or"; parts: Check<Leaf>[] };

type AnyLeaf = Atom | DerivedAtom;

/** The least and the most that a condition can come to, on the neurule's scale: -1 false, 0 unknown, 1 true. */
export type Truth = { readonly low: number; readonly high: number };

export const TRUE: Truth = { low: 1, high: 1 };
export const FALSE: Truth = { low: -1, high: -1 };
export const UNKNOWN: Truth = { low: 0, high: 0 };
export const UNDECIDED: Truth = { low: -1, high: 1 };
export const NEVER_TRUE: Truth = { low: -1, high: 0 };

export function isSettled({ low, high }: Truth): boolean {
  return low === high;
}

/** Kleene's logic. It stops at the first part that decides. */
export function truthOf<Leaf extends AnyLeaf>(check: Check<Leaf>, ofLeaf: (leaf: Leaf) => Truth): Truth {
  if ("part" in check) {
    const { low, high }: Truth = truthOf(check.part, ofLeaf);
    return { low: 0 - high, high: 0 - low };
  }
  if (!("parts" in check)) return ofLeaf(check);
  const all: boolean = check.kind === "and";
  const pick: (a: number, b: number) => number = all ? Math.min : Math.max;
  let truth: Truth = all ? TRUE : FALSE;
  for (const part of check.parts) {
    const { low, high }: Truth = truthOf(part, ofLeaf);
    truth = { low: pick(truth.low, low), high: pick(truth.high, high) };
    if (all ? truth.high === -1 : truth.low === 1) break;
  }
  return truth;
}

export function leavesOf<Leaf extends AnyLeaf>(check: Check<Leaf>): Leaf[] {
  if ("part" in check) return leavesOf(check.part);
  return "parts" in check ? check.parts.flatMap((part: Check<Leaf>): Leaf[] => leavesOf(part)) : [check];
}

export function compileCheck<Leaf>(condition: Condition, toLeaf: (condition: Condition) => Leaf): Check<Leaf> {
  if (condition.kind === "not") return { kind: "not", part: compileCheck(condition.condition, toLeaf) };
  if (condition.kind !== "and" && condition.kind !== "or") return toLeaf(condition);
  return {
    kind: condition.kind,
    parts: condition.conditions.map((part: Condition): Check<Leaf> => compileCheck(part, toLeaf)),
  };
}

export function attributesOf(condition: Condition): string[] {
  return condition.kind === "known" ? [condition.attribute] : ownAttributes([condition]);
}

export function compileAtom(condition: Condition, partition: DecisionPartition, expressions: ExpressionCompiler): Atom {
  const names: string[] = attributesOf(condition);
  const place = (name: string): number => names.indexOf(name);
  return {
    kind: "atom",
    condition,
    attributes: names.map((name: string): Relation => partition.relation(name)),
    holds: compileTest(condition, expressions, placing(place)),
    constants: constantsOf(condition),
  };
}

/** Aggregates never reach the expression compiler: they are taken out first, into variables. */
export function placing(place: (name: string) => number): Resolver<Context> {
  return { variable: place, attribute: place, aggregate: (): (() => undefined) => (): undefined => undefined };
}

/** A comparison, an `in`, or a `known` whose attribute has been read already. */
export function compileTest(condition: Condition, expressions: ExpressionCompiler, resolver: Resolver<Context>): Holds {
  if (condition.kind !== "compare" && condition.kind !== "in") return (): boolean => true;
  const left: Evaluate<Context> = expressions.compile(condition.left, resolver);
  if (condition.kind === "compare") {
    const right: Evaluate<Context> = expressions.compile(condition.right, resolver);
    return (frame: Frame, context: Context): boolean =>
      compare(condition.operator, left(frame, context), right(frame, context));
  }
  const constants: Value[] | undefined = constantsAmong(condition.options);
  if (constants !== undefined) {
    const members: Set<Value | undefined> = new Set(constants);
    return (frame: Frame, context: Context): boolean => members.has(left(frame, context));
  }
  const options: Evaluate<Context>[] = condition.options.map(
    (option: Expression): Evaluate<Context> => expressions.compile(option, resolver),
  );
  return (frame: Frame, context: Context): boolean => {
    context.spend(options.length);
    const value: Value | undefined = left(frame, context);
    return options.some((option: Evaluate<Context>): boolean => compare("=", value, option(frame, context)));
  };
}

function constantsOf(condition: Condition): Value[] | undefined {
  if (condition.kind === "known") return [];
  if (condition.kind === "in")
    return condition.left.kind === "attribute" ? constantsAmong(condition.options) : undefined;
  if (condition.kind !== "compare") return undefined;
  if (condition.left.kind === "attribute") return constantsAmong([condition.right]);
  return condition.right.kind === "attribute" ? constantsAmong([condition.left]) : undefined;
}

/** The attribute and the constant of a condition `attribute = constant`, written either way round. */
export function equalityOf(condition: Condition): { attribute: string; value: Value } | undefined {
  if (condition.kind !== "compare" || condition.operator !== "=") return undefined;
  const { left, right } = condition;
  if (left.kind === "attribute" && right.kind === "value") return { attribute: left.name, value: right.value };
  return right.kind === "attribute" && left.kind === "value" ? { attribute: right.name, value: left.value } : undefined;
}

export function hasValue({ name }: Relation, value: Value): Condition {
  return { kind: "compare", operator: "=", left: { kind: "attribute", name }, right: { kind: "value", value } };
}
