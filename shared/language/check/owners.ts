/** An attribute that a `decide` or a `machine` gives has no other source, and only what is set has a history. */

import { quote } from "../../core/phrases.ts";
import { internalName, isFixed } from "../internal.ts";
import { printExpression } from "../print/term.ts";
import type { Condition, Rule } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { historyOf } from "../resolve/internal-rules.ts";
import { resultExpressions, type Term, walk } from "../terms.ts";

/** Each attribute or fact that the rule gives, with the conclusion or action that does. */
function targetsOf(rule: Rule): [name: string, where: object][] {
  if (rule.kind !== "act") return rule.conclusions.map((one) => [one.relation, one]);
  const actions = rule.transition === undefined ? rule.actions : rule.actions.slice(1);
  return actions.filter((action) => "attribute" in action).map((action) => [action.attribute, action]);
}

export function checkOwners({ attributes, problems }: Context, rules: readonly Rule[]): void {
  const isRow = (rule: Rule): boolean => rule.kind === "conclude" && rule.row !== undefined;
  if (![...attributes.values()].some(({ starts, decided }) => (starts ?? decided) !== undefined)) return;
  for (const rule of rules) {
    for (const [name, where] of targetsOf(rule)) {
      if (attributes.get(name)?.starts !== undefined) {
        const message = `${quote(name)} is a machine, so only its transitions change it`;
        problems.add(where, "cannot-conclude", message, 'add a transition; "from any" leaves every state');
      } else if (attributes.get(name)?.decided && !isRow(rule)) {
        const message = `${quote(name)} has a "decide", so no rule can give it a value`;
        problems.add(where, "cannot-conclude", message, "add a row to the decide");
      }
    }
  }
}

export function checkHistories({ attributes, problems, internal }: Context, rules: readonly Rule[]): void {
  if (![...internal.values()].some(({ kind }) => kind === "previous" || kind === "changed")) return;
  const set = new Set(rules.flatMap((rule) => (rule.kind === "act" ? targetsOf(rule).map(([name]) => name) : [])));
  const visit = (term: Term): void => {
    const history = historyOf(term);
    const attribute = history && history.kind !== "first" ? attributes.get(history.of) : undefined;
    if (attribute === undefined || attribute.input || attribute.starts !== undefined || set.has(attribute.name)) return;
    if (attribute.parameter) {
      const message = `${quote(attribute.name)} is a parameter, which no event sets, so it has no ${history?.kind}(…)`;
      const hint = `to act on each new value, write: if ?v = ${attribute.name} then emit NAME(?v)`;
      problems.add(term, "misplaced", message, hint);
      return;
    }
    const message = `${quote(attribute.name)} is only concluded, so it has no ${history?.kind}(…)`;
    const hint = `copy it by an action, as in: if ?v = ${attribute.name} then set NAME = ?v`;
    problems.add(term, "misplaced", message, hint);
  };
  for (const rule of rules) for (const term of [...rule.conditions, ...resultExpressions(rule)]) walk(term, visit);
}

/** A subject remembers only what its rules ask for, so a goal can ask for no more. */
export function checkRemembered({ problems, internal }: Context, goal: readonly Condition[]): void {
  const visit = (term: Term): void => {
    const history = historyOf(term);
    const isHeld = (term.kind === "for" || term.kind === "until") && !isFixed(term);
    const name = isHeld ? internalName("held", term.key) : history && internalName(history.kind, history.of);
    if (name === undefined || internal.has(name)) return;
    const what = isHeld ? `this condition with "${term.kind}"` : printExpression({ kind: "attribute", name });
    problems.add(term, "misplaced", `no rule has ${what}, so the subject does not remember it`);
  };
  for (const condition of goal) walk(condition, visit);
}
