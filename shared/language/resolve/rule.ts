/** From the syntax of a rule to the program's rule. */

import { quote, quoteAll } from "../../core/phrases.ts";
import { ABSENT } from "../../core/value.ts";
import type {
  Action,
  ActionRule,
  Assignment,
  Attribute,
  Conclusion,
  Condition,
  Expression,
  FactType,
  Rule,
  Slot,
} from "../program.ts";
import type { Location, Place } from "../syntax/sources.ts";
import type {
  ActionSyntax,
  Argument,
  ConclusionSyntax,
  Name,
  Reference,
  RuleSyntax,
  Syntax,
} from "../syntax/syntax.ts";
import { resolveCondition, resolveParts } from "./condition.ts";
import type { Context } from "./context.ts";
import { resolveDuration, resolveExpression } from "./expression.ts";
import { findFact, placeArguments, refuse, type Setting, useAttribute } from "./look-up.ts";

type Result = ConclusionSyntax | ActionSyntax;

export function deriveAttribute(setting: Setting, target: Name): boolean {
  if (!useAttribute(setting, target)) return false;
  (setting.context.attributes.get(target.name) as Attribute).derived = true;
  return true;
}

function resolveGiven(setting: Setting, { slot, operator, values }: Argument): Expression | undefined {
  if (operator === "=") return resolveExpression(setting, values[0] as Syntax);
  return refuse(setting, (slot as Name).place, "syntax", `a value is given with "=", not "${operator}"`);
}

/** A value for each slot of a fact that is concluded, made or sent, in declared order. */
function resolveTuple(setting: Setting, fact: FactType, reference: Reference): Expression[] | undefined {
  const { place, args = [] }: Reference = reference;
  if (reference.over !== undefined) return refuse(setting, place, "syntax", '"over" belongs in an aggregate');
  const slots: Slot[] = fact.event ? fact.slots.slice(0, -1) : fact.slots;
  const indexes: (number | undefined)[] = placeArguments(setting, fact, reference);
  if (indexes.length < args.length || indexes.includes(undefined)) return undefined;
  const values: (Expression | undefined)[] = slots.map((): undefined => undefined);
  for (const [position, argument] of args.entries()) {
    const index: number = indexes[position] as number;
    const where: Name | Syntax = argument.slot ?? (argument.values[0] as Syntax);
    if (index === slots.length) {
      return refuse(setting, where.place, "misplaced", "an event takes its time from the clock", "leave this out");
    }
    if (values[index] !== undefined) {
      return refuse(setting, where.place, "duplicate-slot", `${quote((slots[index] as Slot).name)} is given twice`);
    }
    values[index] = resolveGiven(setting, argument);
    if (values[index] === undefined) return undefined;
  }
  for (const [index, { optional }] of slots.entries()) if (optional) values[index] ??= { kind: "value", value: ABSENT };
  if (!values.includes(undefined)) return values as Expression[];
  const missing: string[] = slots.flatMap((slot: Slot, index: number): string[] => (values[index] ? [] : [slot.name]));
  return refuse(setting, place, "missing-slot", `${quote(fact.name)} needs a value for ${quoteAll(missing)}`);
}

function resolveConcluded(setting: Setting, { target, value }: ConclusionSyntax): Expression[] | undefined {
  const { facts, problems }: Context = setting.context;
  if (target.args === undefined && (value !== undefined || !facts.has(target.name))) {
    if (!deriveAttribute(setting, target)) return undefined;
    if (value !== undefined) return [resolveExpression(setting, value)];
    return [problems.mark({ kind: "value", value: true }, target.place)];
  }
  const fact: FactType | undefined = findFact(setting, target);
  if (fact === undefined) return undefined;
  if (fact.event || (fact.key !== undefined && !fact.table)) {
    const message: string = `${quote(fact.name)} ${fact.event ? "is an event" : "has a key"}, so it cannot be concluded`;
    return refuse(setting, target.place, "cannot-conclude", message, 'use the action "make" or "send"');
  }
  fact.derived = true;
  return resolveTuple(setting, fact, target);
}

function resolveConclusion(setting: Setting, syntax: ConclusionSyntax): Conclusion | undefined {
  const values: Expression[] | undefined = resolveConcluded(setting, syntax);
  if (values === undefined) return undefined;
  const conclusion: Conclusion = { relation: syntax.target.name, values };
  if (syntax.at !== undefined) conclusion.at = resolveExpression(setting, syntax.at);
  if (syntax.support !== undefined) conclusion.support = syntax.support;
  return conclusion;
}

/** Resolves `NAME = VALUE` arguments. A bare attribute or variable uses its own name as NAME. */
function resolveAssignments(setting: Setting, args: readonly Argument[]): Assignment[] {
  const assignments: Map<string, Assignment> = new Map();
  for (const argument of args) {
    const given: Syntax = argument.values[0] as Syntax;
    const lends: boolean = given.kind === "variable" || (given.kind === "reference" && given.args === undefined);
    const field: Name | undefined = argument.slot ?? (lends ? (given as Name) : undefined);
    const value: Expression | undefined = resolveGiven(setting, argument);
    if (field === undefined) refuse(setting, given.place, "syntax", "this value needs a name", "write NAME = VALUE");
    else if (assignments.has(field.name)) {
      refuse(setting, field.place, "duplicate-slot", `${quote(field.name)} is given twice`);
    } else if (value !== undefined) {
      const assignment: Assignment = { name: field.name, value, ...(argument.json && { json: true }) };
      assignments.set(field.name, setting.context.problems.mark(assignment, field.place));
    }
  }
  return [...assignments.values()];
}

function resolveAction(setting: Setting, syntax: ActionSyntax): Action | undefined {
  switch (syntax.kind) {
    case "make":
    case "send": {
      const fact: FactType | undefined = findFact(setting, syntax.target);
      const values: Expression[] | undefined = fact && resolveTuple(setting, fact, syntax.target);
      if (fact === undefined || values === undefined) return undefined;
      if (syntax.kind === "send")
        return { kind: "send", fact: fact.name, values, to: resolveExpression(setting, syntax.to) };
      fact.derived = true;
      return { kind: "make", fact: fact.name, values };
    }
    case "modify":
      return { kind: "modify", handle: syntax.handle.name, slots: resolveAssignments(setting, syntax.args) };
    case "remove":
      return { kind: "remove", handle: syntax.handle.name };
    case "set":
      if (!deriveAttribute(setting, syntax.target)) return undefined;
      return { kind: "set", attribute: syntax.target.name, value: resolveExpression(setting, syntax.value) };
    case "unset":
      return useAttribute(setting, syntax.target) ? { kind: "unset", attribute: syntax.target.name } : undefined;
    case "emit": {
      const { name, place, args = [], over }: Reference = syntax.target;
      if (over !== undefined) return refuse(setting, place, "syntax", '"over" belongs in an aggregate');
      return { kind: "emit", name, fields: resolveAssignments(setting, args) };
    }
    case "halt":
      return { kind: "halt" };
  }
}

export function resolveResults(
  setting: Setting,
  results: readonly Result[],
): { conclusions: Conclusion[]; actions: Action[] } {
  const { problems }: Context = setting.context;
  const conclusions: Conclusion[] = [];
  const actions: Action[] = [];
  for (const result of results) {
    if (result.kind === "conclude") {
      const conclusion: Conclusion | undefined = resolveConclusion(setting, result);
      if (conclusion !== undefined) conclusions.push(problems.mark(conclusion, result.place));
    } else {
      const action: Action | undefined = resolveAction({ ...setting, inAction: true }, result);
      if (action !== undefined)
        actions.push(problems.mark(action, "handle" in result ? result.handle.place : result.place));
    }
  }
  const concludes: boolean = results[0]?.kind === "conclude";
  const odd: Result | undefined = results.find((result: Result): boolean => (result.kind === "conclude") !== concludes);
  if (odd !== undefined) {
    const hint: string = 'split it in two, or turn the conclusion into an action with "set" or "make"';
    refuse(setting, odd.place, "mixed-rule", "a rule has conclusions or actions, not both", hint);
  }
  // The arrays are copied, because one that grew by `push` has spare capacity for 16 more, and these live as long as
  // the program.
  return { conclusions: conclusions.slice(), actions: actions.slice() };
}

function resolveNeurule(setting: Setting, syntax: RuleSyntax): Rule | undefined {
  const { name, weights, results }: RuleSyntax = syntax;
  const where: string = "a neurule";
  const inside: Setting = { ...setting, noVariables: where, noFacts: where, noAggregates: where, noClock: where };
  const conditions: Condition[] = syntax.conditions.map((part: Syntax): Condition => resolveCondition(inside, part));
  const [conclusion]: Conclusion[] = resolveResults(setting, results).conclusions;
  if (setting.outcome.failed) return undefined;
  const constant: boolean = conclusion?.values[0]?.kind === "value" && !setting.context.facts.has(conclusion.relation);
  if (conclusion === undefined || !constant || conclusion.at !== undefined || results.length > 1) {
    const message: string = "a neurule concludes one constant value of one attribute";
    return refuse(setting, (results.at(-1) as Result).place, "bad-neurule", message, "write then NAME = VALUE");
  }
  const bias: number = syntax.bias as number;
  if (
    !Number.isFinite(weights.reduce((sum: number, weight: number): number => sum + Math.abs(weight), Math.abs(bias)))
  ) {
    return refuse(setting, syntax.place, "bad-neurule", "these weights are too large to add up");
  }
  return { kind: "neurule", name, line: 0, bias, conditions, weights, conclusions: [conclusion], stratum: 0 };
}

/** What follows `if`. */
export function resolveConditions(setting: Setting, syntax: Syntax | undefined): Condition[] {
  return syntax === undefined ? [] : resolveParts(setting, "and", syntax).slice();
}

function resolvePlainRule(setting: Setting, syntax: RuleSyntax): Rule {
  const { name }: RuleSyntax = syntax;
  const conditions = resolveConditions(setting, syntax.conditions[0]);
  const { conclusions, actions } = resolveResults(setting, syntax.results);
  if (syntax.results[0]?.kind !== "conclude") return { kind: "act", name, line: 0, conditions, actions };
  return { kind: "conclude", name, line: 0, conditions, conclusions, stratum: 0 };
}

/** The options that say how often a rule fires. */
function resolveRepetition(setting: Setting, { cooldown, per, every, once }: RuleSyntax, rule: ActionRule): void {
  const inAction: Setting = { ...setting, inAction: true };
  if (cooldown) rule.cooldown = resolveDuration(inAction, cooldown);
  if (cooldown && per !== undefined)
    rule.per = per.map(({ name, place }) => setting.context.problems.mark({ kind: "variable", name }, place));
  if (every !== undefined) rule.every = resolveDuration(inAction, every);
  if (once) rule.once = true;
}

/** Gives a rule its file, line and ruleset. */
export function placeRule<T extends Rule>({ problems }: Context, rule: T, place: Place, ruleset: number): T {
  const { file, line }: Location = problems.sources.locate(place);
  rule.line = line;
  if (file !== undefined) rule.file = file;
  if (ruleset > 0) rule.ruleset = ruleset;
  return problems.mark(rule, place);
}

export function resolveRule(setting: Setting, syntax: RuleSyntax, ruleset: number): Rule | undefined {
  const rule: Rule | undefined = (syntax.bias === undefined ? resolvePlainRule : resolveNeurule)(setting, syntax);
  if (rule === undefined) return undefined;
  placeRule(setting.context, rule, syntax.place, ruleset);
  if (syntax.description !== undefined) rule.description = syntax.description;
  if (syntax.priority) rule.priority = syntax.priority;
  if (rule.kind === "act") resolveRepetition(setting, syntax, rule);
  else if (syntax.cooldown !== undefined || syntax.every !== undefined || syntax.once) {
    const option = syntax.cooldown !== undefined ? 'a "cooldown"' : syntax.once ? '"once"' : '"every"';
    const hint: string = "a conclusion holds exactly while its conditions do";
    refuse(setting, syntax.place, "misplaced", `only a rule with actions can have ${option}`, hint);
  }
  return rule;
}
