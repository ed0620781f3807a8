/** Rules only read parameters and tables: no rule changes one, and none is reported. */

import { quote } from "../../core/phrases.ts";
import type { Rule } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import type { Name } from "../syntax/syntax.ts";
import { walk } from "../terms.ts";

function kindOf({ attributes, facts }: Context, name: string): "parameter" | "table" | undefined {
  if (attributes.get(name)?.parameter) return "parameter";
  return facts.get(name)?.table ? "table" : undefined;
}

/** Each name that the rule gives or takes, with the conclusion or action that does. */
function changesOf(rule: Rule): [name: string, where: object][] {
  if (rule.kind !== "act") return rule.conclusions.map((one) => [one.relation, one]);
  const handles = new Map<string | undefined, string>();
  for (const condition of rule.conditions)
    walk(condition, (term) => term.kind === "pattern" && handles.set(term.as, term.fact));
  return rule.actions.flatMap((action): [string, object][] => {
    if ("attribute" in action) return [[action.attribute, action]];
    if ("handle" in action) return [[handles.get(action.handle) ?? "", action]];
    return "fact" in action ? [[action.fact, action]] : [];
  });
}

export function checkSharedData(context: Context, rules: readonly Rule[], outputs: readonly Name[]): void {
  const { attributes, facts, problems } = context;
  if (![...attributes.keys(), ...facts.keys()].some((name) => kindOf(context, name))) return;
  for (const rule of rules) {
    for (const [name, where] of changesOf(rule)) {
      const kind = kindOf(context, name);
      if (kind === undefined) continue;
      const message = `${quote(name)} is a ${kind}, which all subjects share, so no rule can change it`;
      const hint = `for what each subject has of its own, declare ${kind === "table" ? 'a "fact"' : 'an "input" with a "default"'}`;
      problems.add(where, "cannot-conclude", message, hint);
    }
  }
  for (const { name, place } of outputs) {
    const kind = kindOf(context, name);
    if (kind === undefined) continue;
    const hint = "only what rules derive is reported";
    problems.add(place, "unknown-output", `${quote(name)} is a ${kind}, so it cannot be an output`, hint);
  }
}
