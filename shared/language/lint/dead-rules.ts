/** Rules whose conditions cannot hold together, or that wait for a conclusion which nothing can draw. */

import { clip, quote } from "../../core/phrases.ts";
import { compare, MIRRORED, type Value } from "../../core/value.ts";
import { show } from "../check/type-terms.ts";
import { printCondition, printName, printValue } from "../print/term.ts";
import type { Comparison, Condition, Expression, Lasting, Pattern, Rule } from "../program.ts";
import { constantTest } from "../reads.ts";
import type { Context } from "../resolve/context.ts";
import { alternatives } from "../terms.ts";
import { TOLERANCE } from "../weights.ts";
import { hintForFlag } from "./flags.ts";
import { type Lint, needsOneRun } from "./rule-parts.ts";

/** The constraints that a set of tests puts on one value. */
type Demands = { among: Set<Value> | undefined; bounds: [Comparison, Value][] };
type Reason = { text: string; hint?: string | undefined };

/** Further bounds on one value are ignored, which keeps the pairwise comparison cheap. */
const MAX_BOUNDS: number = 8;

function excludes([operator, value]: [Comparison, Value], [otherOperator, other]: [Comparison, Value]): boolean {
  if (!operator.startsWith(">") || !otherOperator.startsWith("<")) return false;
  return !compare(operator === ">=" && otherOperator === "<=" ? "<=" : "<", value, other);
}

/** Adds a test of the value called `key`, and says whether some value still passes them all. */
function narrow(
  all: Map<string, Demands>,
  key: string,
  operator: Comparison,
  operands: readonly Expression[],
): boolean {
  const values: Value[] = operands.flatMap((operand: Expression): Value[] =>
    operand.kind === "value" ? [operand.value] : [],
  );
  if (values.length < operands.length) return true;
  const demands: Demands = all.get(key) ?? { among: undefined, bounds: [] };
  all.set(key, demands);
  const { among, bounds }: Demands = demands;
  if (operator === "=") demands.among = new Set(values.filter((value: Value): boolean => among?.has(value) ?? true));
  else if (bounds.length < MAX_BOUNDS) bounds.push([operator, values[0] as Value]);
  else return true;
  for (const value of demands.among ?? []) {
    if (bounds.every(([test, bound]: [Comparison, Value]): boolean => compare(test, value, bound))) return true;
  }
  if (demands.among !== undefined) return false;
  return !bounds.some((low: [Comparison, Value]): boolean =>
    bounds.some((high: [Comparison, Value]): boolean => excludes(low, high)),
  );
}

function clashInPattern({ tests }: Pattern): Reason | undefined {
  const all: Map<string, Demands> = new Map();
  for (const test of tests) {
    const possible: boolean =
      test.operator === "in"
        ? narrow(all, test.slot, "=", test.options)
        : narrow(all, test.slot, test.operator, [test.value]);
    if (!possible) return { text: `no value of the slot ${quote(test.slot)} passes all its tests` };
  }
  return undefined;
}

function clashInTest(
  { context, lists }: Lint,
  all: Map<string, Demands>,
  condition: Condition & { kind: "compare" | "in" },
): Reason | undefined {
  let { left } = condition;
  let operator: Comparison = condition.kind === "in" ? "=" : condition.operator;
  let operands: Expression[] = condition.kind === "in" ? condition.options : [condition.right];
  if (left.kind === "value" && condition.kind === "compare")
    [left, operator, operands] = [condition.right, MIRRORED[operator], [left]];
  if (left.kind === "value") {
    const { value } = left;
    const holds: boolean = operands.some(
      (each: Expression): boolean => each.kind !== "value" || compare(operator, value, each.value),
    );
    return holds ? undefined : { text: `${clip(printCondition(condition))} is never true` };
  }
  if (left.kind === "variable" && !narrow(all, `?${left.name}`, operator, operands)) {
    return { text: `no value of ${quote(`?${left.name}`)} passes all its tests` };
  }
  // Rules often give a derived attribute several values at once; events seldom do.
  if (left.kind !== "attribute" || lists.has(left.name)) return undefined;
  const attribute = context.attributes.get(left.name);
  const isMachine = attribute?.starts !== undefined;
  if ((attribute?.derived && !isMachine) || narrow(all, ` ${left.name}`, operator, operands)) return undefined;
  let cause = isMachine ? "a machine has one state" : "it would take an event that sets several values at once";
  if (attribute?.parameter) cause = "a parameter has one value";
  return { text: `no value of ${show(left)} passes all its tests`, hint: `${cause}; did you mean "or"?` };
}

function clashWithNegation(conjunction: readonly Condition[]): Reason | undefined {
  const denied: Set<string> = new Set();
  for (const condition of conjunction) if (condition.kind === "not") denied.add(printCondition(condition.condition));
  if (denied.size === 0) return undefined;
  for (const condition of conjunction) {
    const implied: Condition[] = [condition];
    if ("left" in condition && condition.left.kind === "attribute")
      implied.push({ kind: "known", attribute: condition.left.name });
    const both: string | undefined = implied.map(printCondition).find((text: string): boolean => denied.has(text));
    if (both !== undefined) return { text: `it needs both ${clip(both)} and its absence` };
  }
  return undefined;
}

function clashWithDefault({ attributes }: Context, condition: Condition): Reason | undefined {
  if (condition.kind !== "known") return undefined;
  const { default: value, starts } = attributes.get(condition.attribute) ?? {};
  const initial = value ?? starts;
  if (initial === undefined) return undefined;
  const hint = `write ${clip(`${printName(condition.attribute)} = ${printValue(initial)}`)}`;
  return { text: `${quote(condition.attribute)} always has a value`, hint };
}

function clashWithTimer({ condition, duration }: Lasting): Reason | undefined {
  const brief = (condition.kind === "and" ? condition.conditions : [condition]).find(needsOneRun);
  // A calculated duration may be 0.
  if (brief === undefined || typeof duration !== "number" || duration === 0) return undefined;
  const hint = 'set an attribute when it holds and time that, or use a machine with "after"';
  return { text: `${clip(printCondition(brief))} holds only during one event, so it cannot last`, hint };
}

function findClash(lint: Lint, conjunction: readonly Condition[]): Reason | undefined {
  const all: Map<string, Demands> = new Map();
  for (const condition of conjunction) {
    let reason: Reason | undefined;
    if (condition.kind === "pattern") reason = clashInPattern(condition);
    else if (condition.kind === "compare" || condition.kind === "in") reason = clashInTest(lint, all, condition);
    else if (condition.kind === "not") reason = clashWithDefault(lint.context, condition.condition);
    else if (condition.kind === "for") reason = clashWithTimer(condition);
    if (reason !== undefined) return reason;
  }
  return clashWithNegation(conjunction);
}

function warn({ problems }: Context, rule: Rule, { text, hint }: Reason): void {
  problems.add(rule, "never-fires", `rule ${quote(rule.name)} can never fire: ${text}`, hint);
}

/** A condition that only a conclusion can satisfy. A conclusion with any one of its keys satisfies it. */
type Need = { condition: Condition; met: boolean; waiter: Waiter };
type Waiter = { rule: Rule; needs: Need[]; unmet: number };

/**
 * A conclusion is indexed by its constant value, or as "computed" if it could be any value, and also as "some" value.
 */
function keyOf(attribute: string, what: "some" | "computed" | { value: Value }): string {
  return `${typeof what === "string" ? what : printValue(what.value)}\n${attribute}`;
}

function keysNeeded({ attributes }: Context, condition: Condition): string[] {
  // What is not declared is the history of an attribute.
  const isGiven = (name: string): boolean => attributes.get(name)?.parameter ?? attributes.get(name)?.input ?? true;
  if (condition.kind === "known") return isGiven(condition.attribute) ? [] : [keyOf(condition.attribute, "some")];
  const test: ReturnType<typeof constantTest> = constantTest(condition);
  if (test === undefined || isGiven(test.attribute)) return [];
  return [
    keyOf(test.attribute, "computed"),
    ...test.values.map((value: Value): string => keyOf(test.attribute, { value })),
  ];
}

function* keysOffered(rule: Rule): Iterable<string> {
  for (const result of rule.kind === "act" ? rule.actions : rule.conclusions) {
    if ("kind" in result && result.kind !== "set") continue;
    const [name, value]: [string, Expression | undefined] =
      "kind" in result ? [result.attribute, result.value] : [result.relation, result.values[0]];
    yield keyOf(name, "some");
    yield keyOf(name, value?.kind === "value" ? value : "computed");
  }
}

function hintForNeed(lint: Lint, condition: Condition): string | undefined {
  const { attribute = "", values: [value] = [] } = constantTest(condition) ?? {};
  if (lint.context.attributes.get(attribute)?.starts !== undefined) return undefined;
  return hintForFlag(lint, attribute, value) ?? 'check the spelling; if events set it, declare it with "input"';
}

/** Chains forward as if every input could be anything, and reports the rules that are never reached. */
function warnOfUnreached(lint: Lint): void {
  const { context, rules, reported } = lint;
  const waiting: Map<string, Need[]> = new Map();
  const waiters: Waiter[] = rules.map((rule: Rule): Waiter => {
    const waiter: Waiter = { rule, needs: [], unmet: 0 };
    for (const condition of rule.kind === "neurule" ? [] : rule.conditions) {
      const keys: string[] = keysNeeded(context, condition);
      if (keys.length === 0) continue;
      const need: Need = { condition, met: false, waiter };
      waiter.unmet = waiter.needs.push(need);
      for (const key of keys) {
        if (!waiting.has(key)) waiting.set(key, []);
        waiting.get(key)?.push(need);
      }
    }
    return waiter;
  });
  const reached: Waiter[] = waiters.filter(({ unmet }: Waiter): boolean => unmet === 0);
  const offer = (key: string): void => {
    for (const need of waiting.get(key) ?? []) {
      if (!need.met && --need.waiter.unmet === 0) reached.push(need.waiter);
      need.met = true;
    }
    waiting.delete(key);
  };
  for (const { name, starts } of context.attributes.values())
    if (starts !== undefined) for (const what of ["some", { value: starts }] as const) offer(keyOf(name, what));
  for (const { rule } of reached) for (const key of keysOffered(rule)) offer(key);
  for (const { rule, needs } of waiters) {
    const need: Need | undefined = needs.find(({ met }: Need): boolean => !met);
    if (need === undefined || reported.has(need.condition)) continue;
    reported.add(need.condition);
    const hint = hintForNeed(lint, need.condition);
    warn(context, rule, { text: `no rule that can fire gives ${clip(printCondition(need.condition))}`, hint });
  }
}

export function warnOfDeadRules(lint: Lint): void {
  const { context, rules } = lint;
  for (const rule of rules) {
    if (rule.kind === "neurule") {
      const best: number = rule.weights.reduce(
        (sum: number, weight: number): number => sum + Math.abs(weight),
        rule.bias,
      );
      if (best < -TOLERANCE) warn(context, rule, { text: "its weights cannot make up for its bias" });
      continue;
    }
    const reasons: (Reason | undefined)[] = alternatives(rule.conditions).map((each: Condition[]): Reason | undefined =>
      findClash(lint, each),
    );
    if (!reasons.includes(undefined)) warn(context, rule, reasons[0] as Reason);
  }
  warnOfUnreached(lint);
}
