/** A program as its author wrote it. The reference uses none of the rules and conditions that the compiler adds. */

import { ABSENT } from "../../shared/core/value.ts";
import { writtenConditions } from "../../shared/language/internal.ts";
import type { Expression, Program, Rule } from "../../shared/language/program.ts";

/** An optional slot that a conclusion or an action does not name. */
export const isLeftOut = (part: Expression) => part.kind === "value" && part.value === ABSENT;

function writtenRule(rule: Rule): Rule {
  const written = { ...rule, conditions: writtenConditions(rule) };
  return written.kind === "act" && written.transition ? { ...written, actions: written.actions.slice(1) } : written;
}

export function asWritten({ internal: _, rules, ...declarations }: Program): Program {
  return { ...declarations, rules: rules.filter((rule) => !rule.internal).map(writtenRule) };
}
