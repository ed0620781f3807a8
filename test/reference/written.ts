/** A program as its author wrote it. The reference uses none of the rules and conditions that the compiler adds. */

import { writtenConditions } from "../../shared/language/internal.ts";
import type { Program, Rule } from "../../shared/language/program.ts";

function writtenRule(rule: Rule): Rule {
  const written = { ...rule, conditions: writtenConditions(rule) };
  return written.kind === "act" && written.transition ? { ...written, actions: written.actions.slice(1) } : written;
}

export function asWritten({ internal: _, rules, ...declarations }: Program): Program {
  return { ...declarations, rules: rules.filter((rule) => !rule.internal).map(writtenRule) };
}
