/**
 * Type checking of a whole base. A conflict between known types is an error, and an undeclared type is inferred if all
 * its uses agree.
 */

import { quote } from "../../core/phrases.ts";
import { ABSENT, type Value, type ValueType } from "../../core/value.ts";
import type { Action, Attribute, Condition, Expression, FactType, FunctionDefinition, Rule, Slot } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { alternatives } from "../terms.ts";
import { createUnknown, type Flow, noteGiven, noteUse, settle, typeOf, type Unknown } from "./type-flow.ts";
import {
  checkAllowed,
  createTyper,
  reportMismatch,
  show,
  slotOf,
  type Typer,
  type Typing,
  typeConjunction,
  typeDuration,
  typeExpression,
  typingOf,
  type Variables,
} from "./type-terms.ts";

/** One alternative of a rule, whose results are being checked. */
type Results = { typer: Typer; flows: Flow[]; variables: Variables };

function typeFunction(typer: Typer, { name, parameters, body }: FunctionDefinition): void {
  const unknowns: Unknown[] = parameters.map(createUnknown);
  const own: Map<string, Typing> = new Map(
    parameters.map((each: string, index: number): [string, Unknown | undefined] => [each, unknowns[index]]),
  );
  const result: Typing = typeExpression(typer, body, { own, outer: undefined });
  typer.functions.set(name, {
    parameters: unknowns.map((unknown: Unknown) => typeOf(unknown) ?? "any"),
    result: typeof result === "object" ? unknowns.indexOf(result) : result,
  });
}

function give({ typer, flows, variables }: Results, holder: Attribute | Slot | undefined, value: Expression): void {
  if (value.kind === "value" && value.value === ABSENT) return;
  const to: Typing = typingOf(typer, holder);
  const from: Typing = typeExpression(typer, value, variables);
  if (holder === undefined || to === undefined) return;
  if (typeof to === "object") {
    if (typeof from === "object") flows.push({ from, to });
    else noteGiven(to, from);
  } else if (typeof from === "object") noteUse(from, to);
  else if (from !== undefined && from !== to)
    reportMismatch(typer, value, from, { name: quote(holder.name), time: holder.time }, to);
}

function giveRelation(results: Results, relation: string, values: readonly Expression[]): void {
  const { attributes, facts }: Context = results.typer.context;
  const fact: FactType | undefined = facts.get(relation);
  values.forEach((value: Expression, index: number): void => {
    give(results, fact === undefined ? attributes.get(relation) : fact.slots[index], value);
    checkAllowed(results.typer, relation, value);
  });
}

function typeSubject({ typer, variables }: Results, subject: Expression): void {
  if (typeExpression(typer, subject, variables) !== "boolean") return;
  typer.context.problems.add(subject, "type-mismatch", `${show(subject)} is a boolean, so it cannot name a subject`);
}

function typeAction(results: Results, action: Action, handles: ReadonlyMap<string | undefined, string>): void {
  if (action.kind === "make" || action.kind === "send") giveRelation(results, action.fact, action.values);
  if (action.kind === "send") typeSubject(results, action.to);
  else if (action.kind === "set") giveRelation(results, action.attribute, [action.value]);
  else if (action.kind === "emit") for (const { value } of action.fields) give(results, undefined, value);
  else if (action.kind === "modify") {
    const fact: FactType | undefined = results.typer.context.facts.get(handles.get(action.handle) as string);
    for (const { name, value } of action.slots) give(results, slotOf(fact, name), value);
  }
}

function typeRule(typer: Typer, flows: Flow[], rule: Rule): void {
  for (const conjunction of alternatives(rule.conditions)) {
    const results: Results = { typer, flows, variables: typeConjunction(typer, conjunction, undefined) };
    if (rule.kind === "act") {
      const handles: Map<string | undefined, string> = new Map();
      for (const condition of conjunction) if (condition.kind === "pattern") handles.set(condition.as, condition.fact);
      for (const action of rule.actions) typeAction(results, action, handles);
      typeDuration(typer, rule.cooldown, results.variables, "cooldown");
      typeDuration(typer, rule.every, results.variables, "every");
      continue;
    }
    for (const { relation, values, at } of rule.conclusions) {
      giveRelation(results, relation, values);
      if (at !== undefined) typeSubject(results, at);
    }
  }
}

/** A list of values, or a default, declares its type too. */
function typeByValues(typer: Typer, attribute: Attribute): void {
  if (attribute.view !== undefined && attribute.type === undefined)
    noteGiven(typingOf(typer, attribute) as Unknown, undefined);
  if (attribute.values === undefined && attribute.default !== undefined)
    attribute.type ??= typeof attribute.default as ValueType;
  if (attribute.values === undefined || attribute.type !== undefined) return;
  const types: Set<ValueType> = new Set(attribute.values.map((value: Value): ValueType => typeof value as ValueType));
  if (types.size === 1) attribute.type = [...types][0];
  else noteGiven(typingOf(typer, attribute) as Unknown, undefined);
}

export function checkTypes(context: Context, rules: readonly Rule[]): void {
  const typer: Typer = createTyper(context, true);
  const flows: Flow[] = [];
  for (const attribute of context.attributes.values()) typeByValues(typer, attribute);
  for (const definition of context.functions.values()) typeFunction(typer, definition);
  for (const rule of rules) typeRule(typer, flows, rule);
  settle(flows);
  for (const [holder, unknown] of typer.unknowns) {
    const type: ValueType | undefined = typeOf(unknown);
    if (type !== undefined) holder.type = type;
  }
}

export function checkGoalTypes(context: Context, goal: readonly Condition[]): void {
  const typer: Typer = createTyper(context, false);
  for (const conjunction of alternatives(goal)) typeConjunction(typer, conjunction, undefined);
}
