/** States that nothing reaches, and rules that try to be a state machine. */

import { cached } from "../../core/cached.ts";
import { groupBy } from "../../core/group-by.ts";
import { clip, quote } from "../../core/phrases.ts";
import { compare, type Value } from "../../core/value.ts";
import { writtenConditions } from "../internal.ts";
import { printState } from "../print/rule.ts";
import { printCondition, printDuration, printName, printValue } from "../print/term.ts";
import type { Action, ActionRule, Attribute, Condition, Transition } from "../program.ts";
import { constantTest } from "../reads.ts";
import { hasPart, partsOf, type Term } from "../terms.ts";
import {
  attributeBehind,
  constantTestOf,
  describeRule,
  isChanged,
  type Lint,
  MAX_PARTS,
  needsOneRun,
  printConjunction,
  reword,
  walkRule,
  write,
} from "./rule-parts.ts";

export type TransitionRule = ActionRule & { transition: Transition };

/** A test of one attribute against constants. `only` is the one value that passes, if there is just one. */
type StateTest = { attribute: string; passes: (value: Value | undefined) => boolean; only?: Value | undefined };

/** A rule that moves an attribute on from the values that `test` passes. `to` is absent for `unset`. */
type Move = { rule: ActionRule; test: StateTest; to: Value | undefined; trigger: string };

type Mentions = Map<string, object[]>;

/** Moves with a test other than `=` are compared one by one, so only this many are. */
const MAX_OPEN_MOVES: number = 8;

export function transitionsByMachine({ actionRules }: Lint): Map<string, TransitionRule[]> {
  const transitions = actionRules.filter((rule): rule is TransitionRule => rule.transition !== undefined);
  return groupBy(transitions, ({ transition }) => transition.machine);
}

/** Adds to `reached` a state and all that it leads to. */
function reach(reached: Set<string>, targets: Map<string, string[]>, state: string): void {
  const queue = [state];
  for (const next of queue) {
    if (reached.has(next)) continue;
    reached.add(next);
    for (const target of targets.get(next) ?? []) queue.push(target);
  }
}

/** Each place at which a machine's state is written, by machine and state. A first state counts as its machine. */
function findMentions({ context, rules }: Lint): Map<string, Mentions> {
  const machines = new Map<string, Mentions>();
  for (const attribute of context.attributes.values())
    if (attribute.starts !== undefined) machines.set(attribute.name, new Map([[attribute.starts, [attribute]]]));
  const note = (name: string, term: Term): void => {
    const mentions = machines.get(attributeBehind(name));
    if (mentions && term.kind === "value") cached(mentions, String(term.value), (): object[] => []).push(term);
  };
  const visit = (term: Term): void => {
    const parts = term.kind === "compare" || term.kind === "in" ? partsOf(term) : [];
    const read = parts.find((part) => part.kind === "attribute");
    if (read !== undefined && !isChanged(read)) for (const part of parts) note(read.name, part);
  };
  // The states of `from` and `to` come first, so that a warning is placed at one of those.
  for (const rule of rules) {
    if (rule.kind !== "act" || rule.transition === undefined) continue;
    if (rule.transition.from !== undefined) visit(rule.conditions[0] as Condition);
    const { attribute, value } = rule.actions[0] as Action & { kind: "set" };
    note(attribute, value);
  }
  for (const rule of rules) walkRule(rule, visit);
  return machines;
}

function warnOfUnreachedStates(lint: Lint, machine: string, rules: TransitionRule[], mentions: Mentions): void {
  const { attributes, problems } = lint.context;
  const { starts = "" } = attributes.get(machine) as Attribute;
  const targets = new Map<string, string[]>();
  for (const { transition } of rules)
    for (const state of transition.from ?? []) cached(targets, state, (): string[] => []).push(transition.to);
  const reached = new Set<string>();
  reach(reached, targets, starts);
  for (const { transition } of rules) if (transition.from === undefined) reach(reached, targets, transition.to);
  for (const { transition, conditions } of rules)
    if (transition.from?.some((state) => reached.has(state)) === false) lint.reported.add(conditions[0] as Condition);

  const placesOf = (state: string): object[] => mentions.get(state) ?? [];
  const warn = (at: string, message: string, hint: string): void =>
    problems.add(placesOf(at)[0] as object, "unreachable-state", message, hint);
  const noWayTo = (state: string): string =>
    `no transition leads from ${quote(starts)} to the state ${quote(state)} of ${quote(machine)}`;
  const entered = new Set(rules.map(({ transition }) => transition.to));
  // A misspelling is reported alone: what follows it is reached once it is mended.
  for (const state of mentions.keys()) {
    const near = reached.has(state) ? undefined : problems.nearest(state, reached);
    if (near === undefined || (entered.has(state) && near !== starts)) continue;
    const surplus = placesOf(state).length - placesOf(near).length;
    if (surplus > 0 || (surplus === 0 && !targets.has(near)))
      warn(near, `${noWayTo(state)}, and ${quote(near)} is another state`, `did you mean ${quote(state)}?`);
    else warn(state, noWayTo(state), `did you mean ${quote(near)}?`);
    reach(reached, targets, state);
  }
  for (const state of mentions.keys()) {
    if (reached.has(state) || problems.full) continue;
    warn(state, noWayTo(state), problems.suggest(state, reached) ?? write(`from STATE to ${printState(state)} if …`));
  }
}

function stateTestOf(condition: Condition): StateTest | undefined {
  if (condition.kind === "known") return { attribute: condition.attribute, passes: (value) => value !== undefined };
  if (condition.kind === "not") {
    const inner = stateTestOf(condition.condition);
    return inner && { attribute: inner.attribute, passes: (value) => !inner.passes(value) };
  }
  const test = constantTestOf(condition);
  if (test?.left.kind !== "attribute") return undefined;
  const { left, operator, values } = test;
  const only = operator === "=" && values.length === 1 ? values[0] : undefined;
  const among = new Set<Value | undefined>(values);
  const passes: StateTest["passes"] = (value) =>
    operator === "=" ? among.has(value) : compare(operator, value, values[0]);
  return { attribute: left.name, passes, only };
}

function isTrigger({ context }: Lint, condition: Condition): boolean {
  return needsOneRun(condition) || (condition.kind === "pattern" && context.facts.get(condition.fact)?.event === true);
}

/** The conditions as a transition would have them. */
function printTrigger(lint: Lint, conditions: readonly Condition[]): string {
  return printConjunction(
    conditions.map((one) => (one.kind === "pattern" && isTrigger(lint, one) ? reword(one, { new: true }) : one)),
  );
}

/** The attributes to which the rule gives a constant, or no value. */
function targetsOf({ actions }: ActionRule): Map<string, Value | undefined> {
  const targets = new Map<string, Value | undefined>();
  for (const action of actions) {
    if (action.kind === "unset") targets.set(action.attribute, undefined);
    else if (action.kind === "set" && action.value.kind === "value") targets.set(action.attribute, action.value.value);
  }
  return targets;
}

function movesOf(lint: Lint, rule: ActionRule): Move[] {
  const { conditions, actions } = rule;
  // A rule that removes its event, or ends the run, keeps the next from firing.
  const endsEvent = actions.some((action) => "handle" in action || action.kind === "halt");
  if (endsEvent || conditions.length > MAX_PARTS || !conditions.some((one) => isTrigger(lint, one))) return [];
  const targets = targetsOf(rule);
  return conditions.flatMap((condition) => {
    const test = stateTestOf(condition);
    if (test === undefined || !targets.has(test.attribute)) return [];
    const to = targets.get(test.attribute) ?? lint.context.attributes.get(test.attribute)?.default;
    const rest = conditions.filter((one) => one !== condition);
    return test.passes(to) ? [] : [{ rule, test, to, trigger: printTrigger(lint, rest) }];
  });
}

function nameOfState(value: Value | undefined): string {
  return typeof value === "boolean" || value === undefined ? (value ? "on" : "off") : printState(String(value));
}

/** Reports the first move that another one follows, among those of one attribute on one trigger. */
function checkMoves({ context }: Lint, moves: readonly Move[]): void {
  const byValue = new Map(moves.map((move) => [move.test.only, move]));
  const open = moves.filter(({ test }) => test.only === undefined).slice(0, MAX_OPEN_MOVES);
  for (const { rule, test, to, trigger } of moves) {
    const next = [byValue.get(to), ...open].find((move) => move?.test.passes(to));
    if (next === undefined) continue;
    const [first, second, third] = [test.only ?? next.to, to, next.to].map(nameOfState);
    const message = `one event fires this rule and then ${describeRule(next.rule)}, so ${quote(test.attribute)} changes more than once`;
    const transitions = `from ${first} to ${second} if ${trigger} from ${second} to ${third} if ${trigger}`;
    const hint = write(`machine ${printName(test.attribute)} starts ${first}: ${transitions}`);
    context.problems.add(rule, "chained-actions", message, hint);
    return;
  }
}

function stateKey(attribute: string, value: Value | undefined): string {
  return `${value === undefined ? "" : printValue(value)}\n${attribute}`;
}

/** The rules that give an attribute a constant on an event, also while it has that value. */
function findRenewals(lint: Lint): Map<string, ActionRule> {
  const renewals = new Map<string, ActionRule>();
  for (const rule of lint.actionRules) {
    const { transition } = rule;
    const conditions = writtenConditions(rule);
    if (conditions.length > MAX_PARTS || !conditions.some((one) => isTrigger(lint, one))) continue;
    if (transition?.from?.includes(transition.to) === false) continue;
    for (const [attribute, value] of targetsOf(rule)) {
      const reads = (term: Term): boolean =>
        term.kind === "known" ? term.attribute === attribute : term.kind === "attribute" && term.name === attribute;
      if (!conditions.some((one) => hasPart(one, reads))) cached(renewals, stateKey(attribute, value), () => rule);
    }
  }
  return renewals;
}

/** `if snoozed for 10m then unset snoozed`, where an event sets `snoozed` again to put that off. */
function checkTimers(lint: Lint, rule: ActionRule, renewals: Map<string, ActionRule>): void {
  let targets: Map<string, Value | undefined> | undefined;
  for (const timer of rule.conditions) {
    const test = timer.kind === "for" ? constantTest(timer.condition) : undefined;
    const value = test?.values[0];
    const renewal = test && renewals.get(stateKey(test.attribute, value));
    if (timer.kind !== "for" || test === undefined || renewal === undefined) continue;
    targets ??= targetsOf(rule);
    if (!targets.has(test.attribute) || lint.context.problems.full) continue;
    const [waiting, ended] = [value, targets.get(test.attribute)].map(nameOfState);
    const end = `from ${waiting} to ${ended} after ${printDuration(timer.duration)}`;
    const start = `from any to ${waiting} if ${printTrigger(lint, writtenConditions(renewal))}`;
    const isMachine = lint.context.attributes.get(test.attribute)?.starts !== undefined;
    const form = isMachine ? end : `machine ${printName(test.attribute)} starts ${ended}: ${start} ${end}`;
    const message = `this timer does not start again when ${describeRule(renewal)} fires while ${clip(printCondition(timer.condition))} holds`;
    lint.context.problems.add(timer, "timer-not-restarted", message, write(form));
  }
}

export function warnOfMachines(lint: Lint): void {
  const machines = transitionsByMachine(lint);
  for (const [machine, mentions] of machines.size === 0 ? [] : findMentions(lint))
    warnOfUnreachedStates(lint, machine, machines.get(machine) ?? [], mentions);
  const moves = lint.actionRules.flatMap((rule) => (rule.transition === undefined ? movesOf(lint, rule) : []));
  for (const alike of groupBy(moves, ({ test, trigger }) => `${trigger}\n${test.attribute}`).values())
    checkMoves(lint, alike);
  const renewals = findRenewals(lint);
  for (const rule of renewals.size === 0 ? [] : lint.actionRules) checkTimers(lint, rule, renewals);
}
