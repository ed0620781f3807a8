/** Counters that never start, and cooldowns that hold back more than was meant. */

import { quote } from "../../core/phrases.ts";
import { isInternalName } from "../internal.ts";
import { printDuration, printName } from "../print/term.ts";
import type { ActionRule, Attribute, Expression } from "../program.ts";
import { findBuiltin } from "../resolve/look-up.ts";
import { expressionsOfAction, hasPart, ownAttributes, partsOf, type Term, walk } from "../terms.ts";
import { createHolderFinder, type Given, type Holder, type Lint, MAX_PARTS, wordsOf, write } from "./rule-parts.ts";

/** Whether the value is missing while the attribute is. */
function needsItself(lint: Lint, attribute: Attribute, { rule, value }: Given): boolean {
  const holderOf = createHolderFinder(lint, rule);
  const needs = (term: Term): boolean => {
    if (term.kind === "attribute" || term.kind === "variable") return holderOf(term) === attribute;
    if (term.kind === "aggregate" || (term.kind === "call" && findBuiltin(lint.context, term.name)?.takesMissing))
      return false;
    return partsOf(term).some(needs);
  };
  return rule.kind === "act" && needs(value);
}

/** Events may start a declared input, so there only a plain count whose rule does not test it is reported. */
function isPlainCount({ name, from, ask }: Attribute, { rule, value }: Given): boolean {
  if (rule.conditions.length > MAX_PARTS) return false;
  const isStep = value.kind === "arithmetic" && value.operator === "+" && partsOf(value).some(isOne);
  const tests = (term: Term): boolean => term.kind === "known" && term.attribute === name;
  const isTested = ownAttributes(rule.conditions).includes(name) || rule.conditions.some((one) => hasPart(one, tests));
  return isStep && from === undefined && ask === undefined && !isTested;
}

function isOne(term: Term): boolean {
  return term.kind === "value" && term.value === 1;
}

function startOf({ type }: Attribute, value: Expression): string {
  if (type === "string") return 'string default ""';
  return `number default ${value.kind === "arithmetic" && value.operator === "*" ? 1 : 0}`;
}

function warnOfCounters(lint: Lint): void {
  const { attributes, problems } = lint.context;
  for (const [name, given] of lint.given) {
    const attribute = attributes.get(name) as Attribute;
    if (attribute.default !== undefined || !given.every((one) => needsItself(lint, attribute, one))) continue;
    if (attribute.input && !given.every((one) => isPlainCount(attribute, one))) continue;
    const { value } = given[0] as Given;
    const message = `no rule gives ${quote(name)} its first value, and while it has none this "set" is skipped`;
    problems.add(value, "never-started", message, write(`input ${printName(name)}: ${startOf(attribute, value)}`));
  }
}

/** Whether its values tell things apart, as hosts and order numbers do, and are not measurements. */
function isIdentifier({ lists }: Lint, { name, type, fact }: Holder): boolean {
  if (fact === undefined) return lists.has(name);
  return fact.key?.includes(name) || wordsOf(name).at(-1) === "id" || type === "string" || type === undefined;
}

function checkCooldown(lint: Lint, rule: ActionRule): void {
  if (rule.cooldown === undefined || rule.per !== undefined) return;
  const holderOf = createHolderFinder(lint, rule);
  const holders = new Map<string, Holder>();
  const visit = (term: Term): boolean => {
    const holder = term.kind === "variable" && !isInternalName(term.name) ? holderOf(term) : undefined;
    if (term.kind === "variable" && holder && isIdentifier(lint, holder)) holders.set(`?${term.name}`, holder);
    return term.kind !== "aggregate";
  };
  for (const expression of rule.actions.flatMap(expressionsOfAction)) walk(expression, visit);
  const candidates = [...holders];
  const [variable] = candidates.find(([, { name, fact }]) => fact?.key?.includes(name)) ?? candidates[0] ?? [];
  if (variable === undefined) return;
  const message = `rule ${quote(rule.name)} has one cooldown for all values of ${quote(variable)}, so a firing for one holds back the others`;
  const hint = write(`cooldown ${printDuration(rule.cooldown)} per ${variable}`);
  lint.context.problems.add(rule, "shared-cooldown", message, hint);
}

export function warnOfActions(lint: Lint): void {
  warnOfCounters(lint);
  for (const rule of lint.actionRules) checkCooldown(lint, rule);
}
