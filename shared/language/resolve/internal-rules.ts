/** Lowers the forms that need a memory or an order onto the core: internal relations, and rules that conclude them. */

import { cached } from "../../core/cached.ts";
import { groupBy } from "../../core/group-by.ts";
import {
  hasPauses,
  internalName,
  internalVariable,
  isFixed,
  patternOfHeld,
  ROW_SLOT,
  readInternalName,
  variablesOfHeld,
} from "../internal.ts";
import type {
  Attribute,
  ConcludingRule,
  Condition,
  Expression,
  InternalRelation,
  Lasting,
  Latch,
  Pattern,
  Rule,
} from "../program.ts";
import { resultExpressions, type Term, walk } from "../terms.ts";
import type { Context } from "./context.ts";

function declare<T extends InternalRelation>({ internal }: Context, relation: T): T {
  return cached(internal, internalName(relation.kind, relation.of), () => relation) as T;
}

function servingRule(
  { name, line, file }: Pick<Rule, "name" | "line" | "file">,
  internal: Rule["internal"],
  conditions: Condition[],
  relation: string,
  values: Expression[],
): ConcludingRule {
  const place = { line, ...(file !== undefined && { file }) };
  return { kind: "conclude", name, ...place, internal, conditions, conclusions: [{ relation, values }], stratum: 0 };
}

/** `if not a != d then a = d` */
function defaultRule({ problems }: Context, attribute: Attribute): ConcludingRule[] {
  const { name, default: value } = attribute;
  if (value === undefined || attribute.parameter) return [];
  const right: Expression = { kind: "value", value };
  const other: Condition = { kind: "compare", operator: "!=", left: { kind: "attribute", name }, right };
  problems.markLike(other.left, attribute);
  const origin = { name: `${name}: default`, line: 0 };
  return [servingRule(origin, "default", [{ kind: "not", condition: other }], name, [right])];
}

/**
 * Each row but the last notes that it holds, and one rule finds the least of those numbers. A row then tests only that
 * attribute, so a change of one row does not disturb all those below it.
 */
function orderRows(context: Context, attribute: string, rows: readonly ConcludingRule[]): ConcludingRule[] {
  const [top, second] = rows;
  if (top === undefined || second === undefined) return [];
  for (const kind of ["rows", "first"] as const) declare(context, { kind, of: attribute });
  const [fact, first] = [internalName("rows", attribute), internalName("first", attribute)];
  const mark = <T extends object>(term: T, rule: Rule): T => context.problems.markLike(term, rule);
  const notes = rows.flatMap((rule, index) => {
    const number: Expression = { kind: "value", value: index + 1 };
    const { conditions } = rule;
    const isLast = index + 1 === rows.length;
    const isFirst: Condition = isLast
      ? { kind: "not", condition: mark({ kind: "known", attribute: first }, rule) }
      : { kind: "compare", operator: "=", left: mark({ kind: "attribute", name: first }, rule), right: number };
    if (index > 0) rule.conditions = [...conditions, isFirst];
    return isLast ? [] : [servingRule(rule, "row", conditions, fact, [number])];
  });
  const value = internalVariable(ROW_SLOT);
  const pattern = mark<Pattern>({ kind: "pattern", fact, tests: [{ slot: ROW_SLOT, operator: "=", value }] }, second);
  return [...notes, servingRule(second, "row", [], first, [{ kind: "aggregate", operator: "min", value, pattern }])];
}

/** `A until B` holds if A does or it held before, unless B does. */
function conditionsOf(term: Lasting | Latch): Condition[] {
  if (term.kind === "for") return term.condition.kind === "and" ? term.condition.conditions : [term.condition];
  return [{ kind: "or", conditions: [term.condition, patternOfHeld("since", term)] }, term.unless];
}

function holdRule(context: Context, rule: Rule, term: Lasting | Latch): ConcludingRule[] {
  const name = internalName("held", term.key);
  const known = context.internal.has(name);
  const variables = variablesOfHeld(term);
  for (const kind of ["held", "since"] as const) {
    const latch = term.kind === "until" && { latch: true as const };
    const { rules } = declare(context, { kind, of: term.key, variables, rules: [] as string[], ...latch });
    if (rules.at(-1) !== rule.name) rules.push(rule.name);
  }
  const values = variables.map((variable): Expression => ({ kind: "variable", name: variable }));
  return known ? [] : [servingRule(rule, "held", conditionsOf(term), name, values)];
}

/** The internal attribute that a term reads, if it reads one. */
export function historyOf(term: Term): ReturnType<typeof readInternalName> {
  if (term.kind === "aggregate" && term.of !== undefined) return readInternalName(term.pattern.fact);
  return term.kind === "attribute" ? readInternalName(term.name) : undefined;
}

function serveRule(context: Context, rule: Rule, added: ConcludingRule[]): void {
  const visit = (term: Term): void => {
    const history = historyOf(term);
    if (history !== undefined) declare(context, history as InternalRelation);
    else if (term.kind === "pattern" && term.new) declare(context, { kind: "new", of: term.fact });
    else if ((term.kind === "for" || term.kind === "until") && !isFixed(term))
      added.push(...holdRule(context, rule, term));
  };
  for (const condition of rule.conditions) walk(condition, visit);
  for (const expression of resultExpressions(rule)) walk(expression, visit);
  if (rule.kind !== "act" || !hasPauses(rule)) return;
  const variables = (rule.per ?? []).flatMap((one) => (one.kind === "variable" ? [one.name] : []));
  declare(context, { kind: "pause", of: rule.name, variables: [...new Set(variables)] });
}

/** Declares the internal relations in the context, and gives the rules that come after the written ones. */
export function internalRules(context: Context, rules: readonly Rule[]): ConcludingRule[] {
  const added = [...context.attributes.values()].flatMap((attribute) => defaultRule(context, attribute));
  for (const { name, from, event } of context.facts.values())
    if (from !== undefined && !event) declare(context, { kind: "fed", of: name });
  for (const rule of rules) serveRule(context, rule, added);
  const rows = rules.filter((rule): rule is ConcludingRule => rule.kind === "conclude" && rule.row !== undefined);
  for (const [attribute, own] of groupBy(rows, ({ conclusions }) => conclusions[0]?.relation ?? ""))
    for (const rule of orderRows(context, attribute, own)) added.push(rule);
  return added;
}
