/** From syntax to the program's conditions. */

import { printCondition } from "../print/term.ts";
import type { Condition, Expression, Lasting, Latch } from "../program.ts";
import type { Argument, Reference, Syntax } from "../syntax/syntax.ts";
import { alternatives, countAlternatives, MAX_ALTERNATIVES, ownVariables } from "../terms.ts";
import { resolveDuration, resolveExpression, resolvePattern } from "./expression.ts";
import { findBuiltin, refuse, type Setting, standsForPattern, useAttribute } from "./look-up.ts";

function resolveKnown(setting: Setting, reference: Reference): Condition | undefined {
  const [argument, ...rest]: Argument[] = reference.args ?? [];
  const attribute: Syntax | undefined = argument?.slot === undefined ? argument?.values[0] : undefined;
  const plain = (part: Reference): boolean => (part.over ?? part.within ?? part.handle) === undefined;
  if (attribute?.kind !== "reference" || attribute.args || rest.length > 0 || !plain(attribute) || !plain(reference)) {
    return refuse(setting, reference.place, "syntax", "known(…) takes the name of one attribute");
  }
  return useAttribute(setting, attribute) ? { kind: "known", attribute: attribute.name } : undefined;
}

function resolveAlone(setting: Setting, syntax: Syntax): Condition | undefined {
  if (syntax.kind === "reference") {
    if (standsForPattern(setting.context, syntax)) return resolvePattern(setting, syntax);
    if (syntax.name === "known" && syntax.args !== undefined) return resolveKnown(setting, syntax);
  }
  const left: Expression = resolveExpression(setting, syntax);
  if (left.kind === "call" && left.name === "bit" && findBuiltin(setting.context, left.name) !== undefined) {
    const one = setting.context.problems.mark<Expression>({ kind: "value", value: 1 }, syntax.place);
    return { kind: "compare", operator: "=", left, right: one };
  }
  const type: string | undefined =
    left.kind === "value"
      ? typeof left.value
      : left.kind === "call" && left.name !== "coalesce"
        ? findBuiltin(setting.context, left.name)?.result
        : undefined;
  const isNumber = left.kind === "aggregate" ? left.operator !== "first" && left.operator !== "last" : false;
  if (left.kind === "arithmetic" || left.kind === "negate" || isNumber || (type !== undefined && type !== "boolean")) {
    const message: string = "this is a value, where a condition is needed";
    return refuse(setting, syntax.place, "not-a-condition", message, 'compare it with something, as in "… > 0"');
  }
  const right: Expression = setting.context.problems.mark({ kind: "value", value: true }, syntax.place);
  return { kind: "compare", operator: "=", left, right };
}

/** The parts of nested `and`s, or of nested `or`s, as one list. */
export function resolveParts(
  setting: Setting,
  kind: "and" | "or",
  syntax: Syntax,
  parts: Condition[] = [],
): Condition[] {
  if (syntax.kind !== kind) parts.push(resolveCondition(setting, syntax));
  else for (const part of syntax.parts) resolveParts(setting, kind, part, parts);
  return parts;
}

/** The variables to which every alternative of a condition gives a value. */
function sharedVariables(condition: Condition): string[] {
  // The safety check reports a condition with too many.
  if (countAlternatives([condition]) > MAX_ALTERNATIVES) return [];
  const [first = new Set<string>(), ...others] = alternatives([condition]).map(ownVariables);
  return [...first].filter((name) => others.every((names) => names.has(name))).sort();
}

function resolveLasting(setting: Setting, syntax: Syntax & { kind: "for" }): Lasting {
  const condition = resolveCondition({ ...setting, noHandles: '"for"' }, syntax.operand);
  const duration = resolveDuration(setting, syntax.duration);
  const lasting: Lasting = { kind: "for", condition, duration, key: printCondition(condition) };
  const variables = sharedVariables(condition);
  return variables.length === 0 ? lasting : { ...lasting, variables };
}

function resolveLatch(setting: Setting, { left, right, place }: Syntax & { kind: "until" }): Latch | undefined {
  const inside: Setting = { ...setting, noHandles: '"until"' };
  const [condition, end] = [resolveCondition(inside, left), resolveCondition(inside, right)];
  if (ownVariables([condition, end]).size > 0) {
    const hint = "for a state of each value, make a fact in one rule and remove it in another";
    return refuse(setting, place, "misplaced", 'a condition with "until" cannot have variables', hint);
  }
  const unless = setting.context.problems.mark({ kind: "not", condition: end } as const, right.place);
  const latch: Latch = { kind: "until", condition, unless, key: "" };
  return { ...latch, key: printCondition(latch) };
}

function toCondition(setting: Setting, syntax: Syntax): Condition | undefined {
  switch (syntax.kind) {
    case "compare": {
      const left: Expression = resolveExpression(setting, syntax.left);
      return { kind: "compare", operator: syntax.operator, left, right: resolveExpression(setting, syntax.right) };
    }
    case "in": {
      const left: Expression = resolveExpression(setting, syntax.left);
      return {
        kind: "in",
        left,
        options: syntax.options.map((option: Syntax): Expression => resolveExpression(setting, option)),
      };
    }
    case "and":
    case "or":
      return { kind: syntax.kind, conditions: resolveParts(setting, syntax.kind, syntax) };
    case "not":
      return { kind: "not", condition: resolveCondition({ ...setting, noHandles: '"not"' }, syntax.operand) };
    case "member": {
      const [left, right] = [resolveExpression(setting, syntax.left), resolveExpression(setting, syntax.right)];
      return { kind: "compare", operator: "=", left, right, member: true };
    }
    case "for":
    case "until":
      if (setting.noFacts)
        return refuse(setting, syntax.place, "misplaced", `${setting.noFacts} cannot use "${syntax.kind}"`);
      return syntax.kind === "for" ? resolveLasting(setting, syntax) : resolveLatch(setting, syntax);
    default:
      return resolveAlone(setting, syntax);
  }
}

export function resolveCondition(setting: Setting, syntax: Syntax): Condition {
  const condition: Condition = toCondition(setting, syntax) ?? { kind: "and", conditions: [] };
  return setting.context.problems.mark(condition, syntax.place);
}
