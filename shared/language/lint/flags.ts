/** Tests for `true` and `false` that do not mean what they seem to. */

import { cached } from "../../core/cached.ts";
import { clip, quote } from "../../core/phrases.ts";
import type { Value, ValueType } from "../../core/value.ts";
import { AGGREGATES } from "../aggregates.ts";
import { show } from "../check/type-terms.ts";
import { printCondition, printName } from "../print/term.ts";
import type { Expression, Rule } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { findBuiltin } from "../resolve/look-up.ts";
import { constantTestOf, type Lint, walkRule, write } from "./rule-parts.ts";

function certainType(context: Context, value: Expression): ValueType | undefined {
  switch (value.kind) {
    case "value":
      return typeof value.value as ValueType;
    case "arithmetic":
    case "negate":
      return "number";
    case "call":
      return findBuiltin(context, value.name)?.result;
    case "aggregate":
      return AGGREGATES[value.operator].takes === "any" || value.of === "attribute" ? undefined : "number";
    case "attribute":
      return context.attributes.get(value.name)?.type;
    case "variable":
      return undefined;
  }
}

/** Whether only rules give the attribute values, and none of those is `true` or `false`. */
function isNoFlag({ context, given, givenTypes }: Lint, name: string): boolean {
  const attribute = context.attributes.get(name);
  if (attribute === undefined || attribute.input || attribute.parameter || attribute.type === "boolean") return false;
  const types = cached(
    givenTypes,
    name,
    () => new Set(given.get(name)?.map(({ value }) => certainType(context, value))),
  );
  return types.size > 0 && !types.has("boolean") && !types.has(undefined);
}

/** For a test of an attribute against a value that no rule gives it. */
export function hintForFlag(lint: Lint, name: string, value: Value | undefined): string | undefined {
  if (value === true && isNoFlag(lint, name))
    return `a name alone means "= true"; for any value, ${write(`known(${printName(name)})`)}`;
  if (value !== false || lint.context.attributes.get(name)?.type !== "boolean") return undefined;
  return `what is not concluded has no value, and is not false; ${write(`not ${printName(name)}`)}`;
}

function warnInRule(lint: Lint, rule: Rule): void {
  const { attributes, problems } = lint.context;
  let known: Set<string> | undefined;
  const findKnown = (): Set<string> => {
    const names = new Set<string>();
    walkRule(rule, (term) => void (term.kind === "known" && names.add(term.attribute)));
    return names;
  };
  walkRule(rule, (term) => {
    if (term.kind !== "compare" || lint.reported.has(term)) return;
    const test = constantTestOf(term);
    if (test?.left.kind !== "attribute" || test.values[0] !== true) return;
    const { name } = test.left;
    if (test.operator === "=" && isNoFlag(lint, name)) {
      problems.add(term, "not-a-boolean", `${quote(name)} is never true or false`, hintForFlag(lint, name, true));
    } else if (test.operator === "!=" && attributes.get(name)?.default === undefined) {
      known ??= findKnown();
      if (known.has(name)) return;
      const message = `${clip(printCondition(term))} fails while ${show(test.left)} has no value`;
      problems.add(term, "not-equal-true", message, write(`not ${printName(name)}`));
    }
  });
}

export function warnOfFlags(lint: Lint): void {
  for (const rule of lint.rules) warnInRule(lint, rule);
}
