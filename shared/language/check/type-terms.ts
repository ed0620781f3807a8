/** Checks conditions and expressions against the types that are certain, and gathers evidence for the rest. */

import { clip, quote, quoteAll } from "../../core/phrases.ts";
import { convert, type Value, type ValueType } from "../../core/value.ts";
import { AGGREGATES } from "../aggregates.ts";
import type { Builtin, ParameterType } from "../builtins.ts";
import { readInternalName } from "../internal.ts";
import { printExpression } from "../print/term.ts";
import type {
  Aggregate,
  Attribute,
  Call,
  Condition,
  Duration,
  Expression,
  FactType,
  Lasting,
  Pattern,
  Slot,
} from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { findBuiltin } from "../resolve/look-up.ts";
import { openScope, orderBindings, ownerOf, type Scope } from "../resolve/scopes.ts";
import { alternatives, operandsOf, slotIndex } from "../terms.ts";
import { createUnknown, merge, noteUse, type Unknown } from "./type-flow.ts";

/** A known type, a type to be inferred, or `undefined` for a value that may be anything. */
export type Typing = ValueType | Unknown | undefined;
export type Variables = Scope<Typing> | undefined;

/** If `result` is a number, the function returns the argument at that index. */
export type FunctionType = { parameters: readonly ParameterType[]; result: ValueType | number | undefined };

export type Typer = {
  context: Context;
  unknowns: Map<Attribute | Slot, Unknown>;
  functions: Map<string, FunctionType>;
  allowed: Map<Attribute, Set<Value>>;
  /** The variables whose latest binding is to a time. Only the wording of errors depends on it. */
  timeVariables: Set<string>;
  /**
   * False for a goal. A goal that asks for a value that an attribute or slot cannot hold just fails, and is not an
   * error.
   */
  trustsDeclarations: boolean;
};

export function createTyper(context: Context, trustsDeclarations: boolean): Typer {
  return {
    context,
    unknowns: new Map(),
    functions: new Map(),
    allowed: new Map(),
    timeVariables: new Set(),
    trustsDeclarations,
  };
}

export function typingOf(typer: Typer, holder: Attribute | Slot | undefined): Typing {
  if (holder === undefined || !typer.trustsDeclarations) return undefined;
  if (holder.type !== undefined) return holder.type;
  let unknown: Unknown | undefined = typer.unknowns.get(holder);
  if (unknown === undefined) {
    unknown = createUnknown();
    typer.unknowns.set(holder, unknown);
  }
  return unknown;
}

export function slotOf(fact: FactType | undefined, name: string): Slot | undefined {
  return fact?.slots[slotIndex(fact, name)];
}

/** `previous(a)` has the type of `a`. */
function typeAttribute(typer: Typer, name: string): Typing {
  const history = readInternalName(name);
  if (history !== undefined && history.kind !== "previous") return history.kind === "changed" ? "boolean" : "number";
  return typingOf(typer, typer.context.attributes.get(history?.of ?? name));
}

function typeSlot(typer: Typer, { fact }: Pattern, slot: string): Typing {
  const type = typer.context.facts.get(fact);
  return type === undefined ? typeAttribute(typer, fact) : typingOf(typer, slotOf(type, slot));
}

export function show(expression: Expression): string {
  const isPlain = expression.kind === "attribute" && readInternalName(expression.name) === undefined;
  return isPlain ? quote(expression.name) : clip(printExpression(expression));
}

/** What an expression is used with, for an error. `time` marks a number that was declared as a time. */
export type Counterpart = { name: string; time: boolean | undefined };

function isTimeSlot({ context }: Typer, { fact }: Pattern, name: string): boolean {
  const type = context.facts.get(fact);
  if (type === undefined) return context.attributes.get(fact)?.time === true;
  const slot = slotOf(type, name);
  return slot?.time === true || (type.event && slot === type.slots.at(-1));
}

function isTime(typer: Typer, expression: Expression): boolean {
  if (expression.kind === "variable") return typer.timeVariables.has(expression.name);
  if (expression.kind === "aggregate")
    return (
      AGGREGATES[expression.operator].takes === "any" &&
      expression.value !== undefined &&
      isTime(typer, expression.value)
    );
  if (expression.kind !== "attribute") return false;
  return typer.context.attributes.get(readInternalName(expression.name)?.of ?? expression.name)?.time === true;
}

function noteBinding({ timeVariables }: Typer, variable: string, time: boolean): void {
  if (time) timeVariables.add(variable);
  else timeVariables.delete(variable);
}

function counterpartOf(typer: Typer, expression: Expression): Counterpart {
  return { name: show(expression), time: isTime(typer, expression) };
}

function nameOfType(type: ValueType, time: boolean | undefined): string {
  return time && type === "number" ? "time" : type;
}

/** Reports that `expression`, of type `found`, is used with `other`, of type `wanted`. */
export function reportMismatch(
  typer: Typer,
  expression: Expression,
  found: ValueType,
  other: Counterpart,
  wanted: ValueType,
): void {
  let hint: string | undefined;
  if (expression.kind === "value" && wanted === "string")
    hint = `text goes in quotes: ${quote(String(expression.value))}`;
  else if (found === "string" && wanted === "number") {
    if (expression.kind !== "value")
      hint = other.time ? "convert it with time(…)" : "convert it with number(…), or a date with time(…)";
    else if (other.time) hint = 'write a time as time("2026-11-27T09:30"), or now()';
    else if (convert(expression.value, "number") !== undefined) hint = "a number has no quotes";
    if (expression.kind === "value" && /^\d{4}-\d\d-\d\d/.test(String(expression.value)))
      hint = `for a date or a time, write time(${quote(expression.value)})`;
  }
  if (expression.kind === "value" && expression.value === true)
    hint = 'a name alone means "= true"; known(…) asks for any value';
  const message: string = `${other.name} is a ${nameOfType(wanted, other.time)}, but ${show(expression)} is a ${nameOfType(found, isTime(typer, expression))}`;
  typer.context.problems.add(expression, "type-mismatch", message, hint);
}

/** Refuses a constant that is not among an input's declared values. */
export function checkAllowed(typer: Typer, name: string, constant: Expression): void {
  const history = readInternalName(name);
  const attribute = typer.context.attributes.get(history?.kind === "previous" ? history.of : name);
  if (attribute?.values === undefined || constant.kind !== "value" || !typer.trustsDeclarations) return;
  const allowed: Set<Value> = typer.allowed.get(attribute) ?? new Set(attribute.values);
  typer.allowed.set(attribute, allowed);
  const { problems }: Context = typer.context;
  const { value } = constant;
  if (allowed.has(value) || problems.full || (attribute.type !== undefined && typeof value !== attribute.type)) return;
  const near: string | undefined =
    attribute.type === "string" ? problems.suggest(value as string, allowed as Set<string>) : undefined;
  const noun = attribute.starts === undefined ? "value" : "state";
  const message: string = `${quote(value)} is not a ${noun} of ${quote(attribute.name)}`;
  problems.add(constant, "unknown-value", message, near ?? `its ${noun}s are ${quoteAll(attribute.values)}`);
}

function demand(typer: Typer, expression: Expression, typing: Typing, wanted: ValueType, user: string): void {
  if (typeof typing === "object") noteUse(typing, wanted);
  else if (typing !== undefined && typing !== wanted) {
    const hint: string | undefined = user === "+" && typing === "string" ? "join text with concat(…)" : undefined;
    const message: string = `${quote(user)} needs a ${wanted}, but ${show(expression)} is a ${nameOfType(typing, isTime(typer, expression))}`;
    typer.context.problems.add(expression, "type-mismatch", message, hint);
  }
}

function demandNumber(typer: Typer, expression: Expression, variables: Variables, user: string): "number" {
  demand(typer, expression, typeExpression(typer, expression, variables), "number", user);
  return "number";
}

export function typeDuration(typer: Typer, duration: Duration | undefined, variables: Variables, user: string): void {
  if (typeof duration === "object") demandNumber(typer, duration, variables, user);
}

/** The arguments of `coalesce` have one type, which is its own. */
function typeChoice(typer: Typer, [first, ...others]: Expression[], variables: Variables): Typing {
  let typing = first && typeExpression(typer, first, variables);
  for (const other of others) {
    const next = typeExpression(typer, other, variables);
    if (typing === undefined || next === undefined) typing = undefined;
    else typeComparison(typer, typing, () => counterpartOf(typer, first as Expression), "=", other, next);
    if (typeof typing === "object" && typeof next === "string") typing = next;
  }
  return typing;
}

function typeCall(typer: Typer, { name, args }: Call, variables: Variables): Typing {
  const builtin = findBuiltin(typer.context, name);
  if (builtin?.takesMissing) return typeChoice(typer, args, variables);
  const type: FunctionType | Builtin | undefined = builtin ?? typer.functions.get(name);
  const typings: Typing[] = args.map((argument: Expression, index: number): Typing => {
    const typing: Typing = typeExpression(typer, argument, variables);
    const wanted: ParameterType = type?.parameters[index] ?? type?.parameters.at(-1) ?? "any";
    if (wanted !== "any") demand(typer, argument, typing, wanted, name);
    return typing;
  });
  return typeof type?.result === "number" ? typings[type.result] : type?.result;
}

function typeAggregate(typer: Typer, { operator, value, pattern, of }: Aggregate, outer: Variables): Typing {
  const variables: Variables = typeConjunction(typer, [pattern], outer);
  if (value === undefined) return "number";
  const { takes } = AGGREGATES[operator];
  const shown: Expression = of === undefined ? value : { kind: "attribute", name: pattern.fact };
  if (of !== undefined) typer.context.problems.markLike(shown, value);
  if (takes === "number") return demandNumber(typer, shown, variables, operator);
  const typing = typeExpression(typer, value, variables);
  return takes === "any" ? typing : "number";
}

export function typeExpression(typer: Typer, expression: Expression, variables: Variables): Typing {
  switch (expression.kind) {
    case "value":
      return typeof expression.value as ValueType;
    case "variable":
      return ownerOf(variables, expression.name)?.own.get(expression.name);
    case "attribute":
      return typeAttribute(typer, expression.name);
    case "negate":
      return demandNumber(typer, expression.operand, variables, "-");
    case "arithmetic":
      demandNumber(typer, expression.left, variables, expression.operator);
      return demandNumber(typer, expression.right, variables, expression.operator);
    case "call":
      return typeCall(typer, expression, variables);
    case "aggregate":
      return typeAggregate(typer, expression, variables);
  }
}

/**
 * Checks a comparison between an expression and a left side with the typing `left`. `describe` names the left side in
 * errors.
 */
function typeComparison(
  typer: Typer,
  left: Typing,
  describe: () => Counterpart,
  operator: string,
  operand: Expression,
  right: Typing,
): void {
  if (typeof left === "object") {
    if (typeof right === "object") merge(left, right);
    else if (right !== undefined) noteUse(left, right);
  } else if (left !== undefined && typeof right === "object") noteUse(right, left);
  else if (left !== undefined && typeof right === "string" && left !== right) {
    reportMismatch(typer, operand, right, describe(), left);
    return;
  }
  if ((left === "boolean" || right === "boolean") && (operator.startsWith("<") || operator.startsWith(">"))) {
    typer.context.problems.add(operand, "type-mismatch", `"${operator}" cannot order booleans`, 'use "=" or "!="');
  }
}

function typePattern(typer: Typer, pattern: Pattern, variables: Variables): void {
  for (const test of pattern.tests) {
    const slot = typeSlot(typer, pattern, test.slot);
    const describe = (): Counterpart => ({
      name: `the slot ${quote(test.slot)}`,
      time: isTimeSlot(typer, pattern, test.slot),
    });
    for (const operand of operandsOf(test)) {
      const typing = typeExpression(typer, operand, variables);
      typeComparison(typer, slot, describe, test.operator, operand, typing);
    }
  }
}

/** For a condition that shares no variables with those around it. Gives the variables of each alternative. */
function typeAlone(typer: Typer, condition: Condition): Variables[] {
  return alternatives([condition]).map((conjunction) => typeConjunction(typer, conjunction, undefined));
}

/** Checks the condition of a `for` with variables, and gives those the typings that they have there. */
function typeTimerVariables(typer: Typer, { condition, variables = [] }: Lasting, own: Map<string, Typing>): void {
  const scopes = typeAlone(typer, condition);
  for (const name of variables) {
    const typings = new Set(scopes.map((scope) => scope?.own.get(name)));
    if (own.has(name) && typeof own.get(name) !== "string" && typings.size === 1) own.set(name, [...typings][0]);
  }
}

/** What a transition's `after` is compared with. */
function isTimeInState(expression: Expression): boolean {
  const start = expression.kind === "arithmetic" ? expression.right : undefined;
  return start?.kind === "attribute" && readInternalName(start.name)?.kind === "entered";
}

function typeCondition(typer: Typer, condition: Condition, variables: Variables): void {
  if (condition.kind === "compare" && isTimeInState(condition.left))
    demandNumber(typer, condition.right, variables, "after");
  else if (condition.kind === "compare" || condition.kind === "in") {
    const { left } = condition;
    const operator: string = condition.kind === "in" ? "=" : condition.operator;
    const typing: Typing = typeExpression(typer, left, variables);
    for (const right of condition.kind === "in" ? condition.options : [condition.right]) {
      typeComparison(
        typer,
        typing,
        () => counterpartOf(typer, left),
        operator,
        right,
        typeExpression(typer, right, variables),
      );
      if (operator !== "=" && operator !== "!=") continue;
      if (left.kind === "attribute") checkAllowed(typer, left.name, right);
      if (right.kind === "attribute") checkAllowed(typer, right.name, left);
    }
  } else if (condition.kind === "pattern") typePattern(typer, condition, variables);
  else if (condition.kind === "not") {
    for (const conjunction of alternatives([condition.condition])) typeConjunction(typer, conjunction, variables);
  } else if (condition.kind === "for") {
    if (condition.variables === undefined) typeAlone(typer, condition.condition);
    typeDuration(typer, condition.duration, variables, "for");
  } else if (condition.kind === "until")
    for (const part of [condition.condition, condition.unless]) typeAlone(typer, part);
  else if (condition.kind !== "known") for (const part of condition.conditions) typeCondition(typer, part, variables);
}

/** Gives each variable the typing of what binds it, then checks every condition. */
export function typeConjunction(typer: Typer, conjunction: readonly Condition[], outer: Variables): Variables {
  const variables: Scope<Typing> = openScope<Typing>(conjunction, outer, undefined);
  const { own }: Scope<Typing> = variables;
  for (const condition of conjunction)
    if (condition.kind === "for" && condition.variables !== undefined) typeTimerVariables(typer, condition, own);
  if (own.size > 0) {
    for (const condition of conjunction) {
      if (condition.kind !== "pattern") continue;
      for (const test of condition.tests) {
        if (test.operator !== "=" || test.value.kind !== "variable" || !own.has(test.value.name)) continue;
        // A declared slot wins over an undeclared one, so that written order changes nothing.
        if (typeof own.get(test.value.name) === "string") continue;
        own.set(test.value.name, typeSlot(typer, condition, test.slot));
        noteBinding(typer, test.value.name, isTimeSlot(typer, condition, test.slot));
      }
    }
    for (const { variable, source } of orderBindings(conjunction, variables)) {
      const typings: Set<Typing> = new Set(
        source?.map((each: Expression): Typing => typeExpression(typer, each, variables)),
      );
      if (typings.size !== 1) continue;
      own.set(variable, [...typings][0]);
      noteBinding(typer, variable, source?.every((each) => isTime(typer, each)) === true);
    }
  }
  for (const condition of conjunction) typeCondition(typer, condition, variables);
  return variables;
}
