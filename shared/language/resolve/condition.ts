/** From syntax to the program's conditions. */

import { BUILTINS } from "../builtins.ts";
import { printCondition } from "../print/term.ts";
import type { Condition, Expression } from "../program.ts";
import type { Argument, Reference, Syntax } from "../syntax/syntax.ts";
import { resolveExpression, resolvePattern } from "./expression.ts";
import { refuse, type Setting, standsForPattern, useAttribute } from "./look-up.ts";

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
  const type: string | undefined =
    left.kind === "value" ? typeof left.value : left.kind === "call" ? BUILTINS.get(left.name)?.result : undefined;
  if (["arithmetic", "negate", "aggregate"].includes(left.kind) || (type !== undefined && type !== "boolean")) {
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
    case "for": {
      if (setting.noFacts) return refuse(setting, syntax.place, "misplaced", `${setting.noFacts} cannot use "for"`);
      const inside: Setting = { ...setting, noHandles: '"for"', noVariables: 'a condition with "for"' };
      const condition: Condition = resolveCondition(inside, syntax.operand);
      return { kind: "for", condition, duration: syntax.duration, key: printCondition(condition) };
    }
    default:
      return resolveAlone(setting, syntax);
  }
}

export function resolveCondition(setting: Setting, syntax: Syntax): Condition {
  const condition: Condition = toCondition(setting, syntax) ?? { kind: "and", conditions: [] };
  return setting.context.problems.mark(condition, syntax.place);
}
