/** A `machine` is an action rule for each transition. */

import { hasLasted, internalName } from "../internal.ts";
import type { Action, ActionRule, Condition, Expression, Transition } from "../program.ts";
import type { MachineSyntax, Name, TransitionSyntax } from "../syntax/syntax.ts";
import { resolveDuration } from "./expression.ts";
import { refuse, type Setting } from "./look-up.ts";
import { placeRule, resolveConditions, resolveResults } from "./rule.ts";

function stateOf({ context }: Setting, { name, place }: Name): Expression {
  return context.problems.mark({ kind: "value", value: name }, place);
}

function isInState(setting: Setting, machine: string, from: readonly Name[]): Condition {
  const left: Expression = { kind: "attribute", name: machine };
  const options = from.map((state) => stateOf(setting, state));
  const [right] = options;
  return right && options.length === 1
    ? { kind: "compare", operator: "=", left, right }
    : { kind: "in", left, options };
}

function resolveTransition(setting: Setting, machine: string, name: string, syntax: TransitionSyntax): ActionRule {
  const { problems } = setting.context;
  const { place, from, to, results } = syntax;
  const transition: Transition = { machine, to: to.name };
  const conditions = resolveConditions(setting, syntax.condition);
  if (from !== undefined) {
    transition.from = from.map((state) => state.name);
    conditions.unshift(problems.mark(isInState(setting, machine, from), place));
  }
  if (syntax.after !== undefined) {
    transition.after = resolveDuration(setting, syntax.after);
    const entered: Expression = { kind: "attribute", name: internalName("entered", machine) };
    conditions.push(problems.mark(hasLasted(entered, transition.after), place));
  }
  const conclusion = results.find(({ kind }) => kind === "conclude");
  if (conclusion !== undefined) {
    const hint = `use "set" or "emit", or conclude it in a rule: if ${machine} = "${to.name}" then …`;
    refuse(setting, conclusion.place, "mixed-rule", "a transition has actions, not conclusions", hint);
  }
  const move: Action = problems.mark({ kind: "set", attribute: machine, value: stateOf(setting, to) }, to.place);
  const actions = [move, ...(conclusion === undefined ? resolveResults(setting, results).actions : [])];
  return { kind: "act", name, line: 0, conditions, actions, transition };
}

export function resolveMachine(setting: Setting, machine: MachineSyntax, ruleset: number): ActionRule[] {
  const counts = new Map<string, number>();
  return machine.transitions.map((syntax) => {
    const states = syntax.from?.map(({ name }) => name).join(", ") ?? "any";
    const name = `${machine.name}: ${states} to ${syntax.to.name}`;
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    const rule = resolveTransition(setting, machine.name, count === 1 ? name : `${name} (${count})`, syntax);
    return placeRule(setting.context, rule, syntax.place, ruleset);
  });
}
