/** Rules and machines that need the events of one array one at a time, though they all arrive in one run. */

import { cached } from "../../core/cached.ts";
import { groupBy } from "../../core/group-by.ts";
import { clip, quote } from "../../core/phrases.ts";
import { parsePath } from "../../core/records/path.ts";
import { printExpression, printName, printValue } from "../print/term.ts";
import type { ActionRule, Condition, Expression, FactType } from "../program.ts";
import { hasPart, type Term, variablesOf } from "../terms.ts";
import { type TransitionRule, transitionsByMachine } from "./machines.ts";
import { describeRule, type Lint, MAX_PARTS, matchedPatterns, relationOf, write } from "./rule-parts.ts";

type ArrayEvent = FactType & { from: string };

/** `constant` is the printed value if it is one, and empty for `unset`. */
type Write = { rule: ActionRule; attribute: string; overwrites: boolean; constant: string | undefined };

function isArrayEvent(fact: FactType): fact is ArrayEvent {
  return fact.event && fact.from !== undefined && parsePath(fact.from).many;
}

/** The rules that may act on several events of one array, by event. */
function byEvent<T extends ActionRule>(events: Map<string, ArrayEvent>, rules: readonly T[]): Map<ArrayEvent, Set<T>> {
  const groups = new Map<ArrayEvent, Set<T>>();
  for (const rule of rules) {
    for (const { fact, tests } of matchedPatterns(rule.conditions)) {
      const event = events.get(fact);
      const index = event?.slots.find((slot) => slot.index)?.name;
      const takesOne = tests.some(
        (test) => test.slot === index && test.operator === "=" && test.value.kind === "value",
      );
      if (event !== undefined && !takesOne) cached(groups, event, () => new Set<T>()).add(rule);
    }
  }
  return groups;
}

/** Whether the value follows from the attribute's own, as in `n + 1` or `?v` where `?v > n`, or is only its first. */
function keepsValue(conditions: readonly Condition[], attribute: string, value: Expression): boolean {
  const reads = (term: Term): boolean => hasPart(term, (part) => relationOf(part) === attribute);
  const variables = variablesOf(value);
  const isRelated = (term: Term): boolean =>
    term.kind === "compare" && reads(term) && [...variablesOf(term)].some((name) => variables.has(name));
  const isFirst = (one: Condition): boolean => one.kind === "not" && one.condition.kind === "known" && reads(one);
  return reads(value) || conditions.some((one) => isFirst(one) || hasPart(one, isRelated));
}

function writesOf(rule: ActionRule): Write[] {
  if (rule.conditions.length > MAX_PARTS || rule.actions.length > MAX_PARTS) return [];
  return rule.actions.flatMap((action): Write[] => {
    if (action.kind === "unset") return [{ rule, attribute: action.attribute, overwrites: true, constant: "" }];
    if (action.kind !== "set") return [];
    const { attribute, value } = action;
    const constant = value.kind === "value" ? printExpression(value) : undefined;
    return [{ rule, attribute, overwrites: !keepsValue(rule.conditions, attribute, value), constant }];
  });
}

function hintForSplit({ name, from, slots }: ArrayEvent): string {
  // `--each` takes only an array of objects.
  if (slots.some((slot) => slot.from === "@")) return `give each element of ${quote(from)} in a record of its own`;
  const path = from.includes("'") ? printValue(from) : `'${from}'`;
  return `split the record with --each ${clip(path, 120)}, and ${write(`event ${printName(name)}(…) from "$"`)}`;
}

function checkWrites({ context }: Lint, event: ArrayEvent, writes: readonly Write[]): void {
  const reset = writes.find(({ overwrites }) => overwrites);
  if (reset === undefined) return;
  const differs = ({ constant }: Write): boolean => constant === undefined || constant !== reset.constant;
  const other = writes.find((one) => one.rule !== reset.rule && differs(one));
  if (other === undefined) return;
  const message = `this rule and ${describeRule(other.rule)} each take all ${quote(event.name)} events of a record in turn, so ${quote(reset.attribute)} does not follow the array's order`;
  context.problems.add(reset.rule, "array-order", message, hintForSplit(event));
}

/** A transition, and one that leads back. */
function findReturn(rules: readonly TransitionRule[]): [TransitionRule, TransitionRule] | undefined {
  /** By the state that they leave, which is `undefined` for any, and then by their target. */
  const exits = new Map<string | undefined, Map<string, TransitionRule>>();
  for (const rule of rules) {
    for (const state of rule.transition.from ?? [undefined])
      cached(exits, state, () => new Map<string, TransitionRule>()).set(rule.transition.to, rule);
  }
  for (const rule of rules) {
    const { from, to } = rule.transition;
    for (const targets of [exits.get(to), exits.get(undefined)]) {
      for (const state of from ?? targets?.keys() ?? []) {
        const back = state === to ? undefined : targets?.get(state);
        if (back !== undefined) return [rule, back];
      }
    }
  }
  return undefined;
}

function checkMachine({ context }: Lint, event: ArrayEvent, rules: readonly TransitionRule[]): void {
  const [rule, back] = findReturn(rules) ?? [];
  if (rule === undefined || back === undefined) return;
  const message = `${quote(rule.transition.machine)} moves only once for all ${quote(event.name)} events of a record, so it cannot take both this transition and ${quote(back.name)} (line ${back.line})`;
  context.problems.add(rule, "array-order", message, hintForSplit(event));
}

export function warnOfArrayOrder(lint: Lint): void {
  const events = new Map(lint.program.facts.filter(isArrayEvent).map((event) => [event.name, event]));
  if (events.size === 0) return;
  const plain = lint.actionRules.filter(({ transition }) => transition === undefined);
  for (const [event, rules] of byEvent(events, plain)) {
    for (const writes of groupBy([...rules].flatMap(writesOf), ({ attribute }) => attribute).values())
      checkWrites(lint, event, writes);
  }
  for (const transitions of transitionsByMachine(lint).values())
    for (const [event, rules] of byEvent(events, transitions)) checkMachine(lint, event, [...rules]);
}
