/** What the searches for warnings share: the rules as their author wrote them, and ways to look into one. */

import { cached } from "../../core/cached.ts";
import { clip, quote } from "../../core/phrases.ts";
import { parseValuePath } from "../../core/records/path.ts";
import { MIRRORED, type Value, type ValueType } from "../../core/value.ts";
import { slotOf } from "../check/type-terms.ts";
import type { CheckedProgram } from "../check.ts";
import { isInternalName, readInternalName, toExpression, writtenConditions, writtenRules } from "../internal.ts";
import { printPart } from "../print/term.ts";
import type { ActionRule, Comparison, Condition, Expression, FactType, Pattern, Rule, Slot } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { resultExpressions, type Term, walk } from "../terms.ts";

export type Lint = CheckedProgram & {
  /** Without the internal rules. */
  rules: Rule[];
  actionRules: ActionRule[];
  /** Each value that rules conclude or set, by attribute. */
  given: Map<string, Given[]>;
  /** The types of those values, filled in as they are needed. `undefined` stands for a type that is not certain. */
  givenTypes: Map<string, Set<ValueType | undefined>>;
  /** Where the variables of each rule get their values, filled in as it is needed. */
  bindings: Map<Rule, Map<string, Holder>>;
  /** The attributes that are meant to have several values. */
  lists: Set<string>;
  /** The conditions that a warning is already about, so that one mistake gets one warning. */
  reported: Set<Condition>;
};

/** `remote` marks a conclusion `at` another subject. */
export type Given = { rule: Rule; value: Expression; remote: boolean };

/** The attribute or the slot that a value comes from. */
export type Holder = Pick<Slot, "name" | "type" | "time" | "from" | "optional"> & { fact?: FactType };

/** A comparison with constants. `in` is `=` with several values. */
export type ConstantTest = { left: Expression; operator: Comparison; values: Value[] };

/** A search that compares the parts of one rule with one another skips a rule with more of them. */
export const MAX_PARTS: number = 32;

/** A hint may repeat whole conditions, so it has more room than a name. */
const MAX_FORM_LENGTH: number = 240;

function findGiven({ attributes }: Context, rules: readonly Rule[]): Map<string, Given[]> {
  const given = new Map<string, Given[]>();
  const give = (name: string, rule: Rule, value: Expression | undefined, remote: boolean = false): void => {
    if (value !== undefined && attributes.has(name))
      cached(given, name, (): Given[] => []).push({ rule, value, remote });
  };
  for (const rule of rules) {
    if (rule.kind !== "act")
      for (const { relation, values, at } of rule.conclusions) give(relation, rule, values[0], at !== undefined);
    else for (const action of rule.actions) if (action.kind === "set") give(action.attribute, rule, action.value);
  }
  return given;
}

function findLists({ attributes }: Context, rules: readonly Rule[]): Set<string> {
  const lists = new Set<string>();
  for (const { name, from } of attributes.values()) if (from && parseValuePath(from).many) lists.add(name);
  const visit = (term: Term): void => {
    if (term.kind === "aggregate" && term.of === "values") lists.add(term.pattern.fact);
    else if (term.kind === "compare" && term.member && term.right.kind === "attribute") lists.add(term.right.name);
  };
  for (const rule of rules) walkRule(rule, visit);
  return lists;
}

export function startLint(checked: CheckedProgram): Lint {
  const { context, program } = checked;
  const rules = writtenRules(program);
  return {
    ...checked,
    rules,
    actionRules: rules.filter((rule) => rule.kind === "act"),
    given: findGiven(context, rules),
    givenTypes: new Map(),
    bindings: new Map(),
    lists: findLists(context, rules),
    reported: new Set(),
  };
}

/** Whether it was written as a `rule` or a `neurule`. */
export function isPlainRule(rule: Rule): boolean {
  return rule.internal === undefined && !("row" in rule) && !("transition" in rule);
}

/** Visits every term that the author wrote in a rule. */
export function walkRule(rule: Rule, visit: (term: Term) => unknown): void {
  for (const condition of writtenConditions(rule)) walk(condition, visit);
  if (rule.kind === "act" && rule.transition?.after !== undefined) walk(toExpression(rule.transition.after), visit);
  for (const expression of resultExpressions(rule)) walk(expression, visit);
}

/** The patterns whose facts make up an instance of the rule. */
export function matchedPatterns(conditions: readonly Condition[]): Pattern[] {
  return conditions.flatMap((condition) => {
    if (condition.kind === "pattern") return [condition];
    return condition.kind === "and" || condition.kind === "or" ? matchedPatterns(condition.conditions) : [];
  });
}

/** The attribute that a name stands for, which is `a` for `previous(a)`. */
export function attributeBehind(name: string): string {
  return readInternalName(name)?.of ?? name;
}

/** The fact or the attribute that the term itself reads. */
export function relationOf(term: Term): string | undefined {
  if (term.kind === "pattern") return term.fact;
  return term.kind === "known" ? term.attribute : term.kind === "attribute" ? term.name : undefined;
}

export function isChanged(term: Term): boolean {
  return term.kind === "attribute" && readInternalName(term.name)?.kind === "changed";
}

/** Whether it is `new e(…)` or `changed(a)`. */
export function needsOneRun(condition: Condition): boolean {
  if (condition.kind === "pattern") return condition.new === true;
  const test = constantTestOf(condition);
  return test !== undefined && isChanged(test.left) && test.operator === "=" && !test.values.includes(false);
}

export function constantsOf(expressions: readonly Expression[]): Value[] | undefined {
  const values = expressions.flatMap((expression) => (expression.kind === "value" ? [expression.value] : []));
  return values.length === expressions.length ? values : undefined;
}

export function constantTestOf(term: Term): ConstantTest | undefined {
  if (term.kind === "in") {
    const values = constantsOf(term.options);
    return values && { left: term.left, operator: "=", values };
  }
  if (term.kind !== "compare") return undefined;
  const { left, operator, right } = term;
  if (right.kind === "value") return { left, operator, values: [right.value] };
  return left.kind === "value" ? { left: right, operator: MIRRORED[operator], values: [left.value] } : undefined;
}

export function holderOfSlot({ facts }: Context, pattern: Pattern, name: string): Holder | undefined {
  const fact = facts.get(pattern.fact);
  const slot = slotOf(fact, name);
  if (fact === undefined || slot === undefined) return undefined;
  return fact.event && slot === fact.slots.at(-1) ? { ...slot, fact, time: true } : { ...slot, fact };
}

function holderOfAttribute({ attributes }: Context, term: Term): Holder | undefined {
  if (term.kind === "aggregate" && term.of === "attribute") return attributes.get(attributeBehind(term.pattern.fact));
  return term.kind === "attribute" && !isChanged(term) ? attributes.get(attributeBehind(term.name)) : undefined;
}

function findBindings(context: Context, rule: Rule): Map<string, Holder> {
  const bindings = new Map<string, Holder>();
  const bind = (term: Term, holder: () => Holder | undefined): void => {
    if (term.kind !== "variable" || bindings.has(term.name) || isInternalName(term.name)) return;
    const found = holder();
    if (found !== undefined) bindings.set(term.name, found);
  };
  walkRule(rule, (term) => {
    if (term.kind === "pattern") {
      for (const test of term.tests)
        if (test.operator === "=") bind(test.value, () => holderOfSlot(context, term, test.slot));
    } else if (term.kind === "compare" && term.operator === "=") {
      bind(term.left, () => holderOfAttribute(context, term.right));
      bind(term.right, () => holderOfAttribute(context, term.left));
    }
  });
  return bindings;
}

export type HolderFinder = (term: Term) => Holder | undefined;

/** Finds where an attribute or a variable of the rule gets its value. */
export function createHolderFinder({ context, bindings }: Lint, rule: Rule): HolderFinder {
  return (term) =>
    term.kind === "variable"
      ? cached(bindings, rule, () => findBindings(context, rule)).get(term.name)
      : holderOfAttribute(context, term);
}

/** The words of a name or a path, in lower case: `order.paidAt` has "order", "paid" and "at". */
export function wordsOf(name: string): string[] {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter((word) => word !== "");
}

export function describeRule({ name, line }: Rule): string {
  return `rule ${quote(name)} (line ${line})`;
}

export function printConjunction(conditions: readonly Condition[]): string {
  return conditions.map((condition) => printPart(condition, conditions.length === 1 ? "until" : "and")).join(" and ");
}

/** A pattern with no handle, changed as `more` says. */
export function reword({ fact, tests }: Pattern, more: Pick<Pattern, "new" | "within">): Pattern {
  return { kind: "pattern", fact, tests, ...more };
}

/** The hint that shows the form that was probably meant. */
export function write(form: string): string {
  return `write ${clip(form, MAX_FORM_LENGTH)}`;
}
