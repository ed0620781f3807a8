/** A `modify` whose new fact makes its own rule fire again. It is reported only where nothing else may end that. */

import { cached } from "../../core/cached.ts";
import { quote } from "../../core/phrases.ts";
import { compare } from "../../core/value.ts";
import { printCondition, printName } from "../print/term.ts";
import type { Action, ActionRule, Assignment, Condition, Expression, Pattern, Rule } from "../program.ts";
import { forEachRead } from "../reads.ts";
import { hasPart, operandsOf, type Term, variablesOf } from "../terms.ts";
import { constantTestOf, type Lint, MAX_PARTS, matchedPatterns, reword, write } from "./rule-parts.ts";

type Changes = {
  /** The attributes and facts that actions change, and those that are concluded from them. */
  relations: Set<string>;
  /** For each fact, the highest priority of a rule that modifies or removes it. */
  priorities: Map<string, number>;
};

/** Stands for a slot in its own pattern's tests. No variable that people write has an empty name. */
const SLOT: Expression = { kind: "variable", name: "" };

function findChanges({ rules, actionRules }: Lint): Changes {
  const relations = new Set<string>();
  const priorities = new Map<string, number>();
  for (const { conditions, actions, priority = 0 } of actionRules) {
    const handles = new Map(matchedPatterns(conditions).map(({ as, fact }) => [as, fact]));
    for (const action of actions) {
      const taken = "handle" in action ? handles.get(action.handle) : undefined;
      if (taken !== undefined) priorities.set(taken, Math.max(priority, priorities.get(taken) ?? priority));
      const name = "attribute" in action ? action.attribute : action.kind === "make" ? action.fact : taken;
      if (name !== undefined) relations.add(name);
    }
  }
  const readers = new Map<string, Set<Rule>>();
  for (const rule of rules)
    if (rule.kind !== "act") forEachRead(rule, ({ relation }) => cached(readers, relation, () => new Set()).add(rule));
  for (const relation of relations)
    for (const rule of readers.get(relation) ?? [])
      for (const conclusion of rule.kind === "act" ? [] : rule.conclusions) relations.add(conclusion.relation);
  return { relations, priorities };
}

/** The variables that hold the slot's value, and every other test of that value. */
function testsOfSlot(rule: ActionRule, pattern: Pattern, slot: string): { names: Set<string>; tests: Condition[] } {
  const names = new Set([""]);
  const tests: Condition[] = [];
  for (const test of pattern.tests.filter((one) => one.slot === slot)) {
    if (test.operator === "in") tests.push({ kind: "in", left: SLOT, options: test.options });
    else if (test.operator === "=" && test.value.kind === "variable") names.add(test.value.name);
    else tests.push({ kind: "compare", operator: test.operator, left: SLOT, right: test.value });
  }
  const usesSlot = (term: Term): boolean => [...variablesOf(term)].some((name) => names.has(name));
  if (pattern.tests.some((test) => test.slot !== slot && operandsOf(test).some(usesSlot))) tests.push(pattern);
  return { names, tests: [...tests, ...rule.conditions.filter((one) => one !== pattern && usesSlot(one))] };
}

/** Whether the slot's new value may well pass its tests again. A counter that steps towards a bound is meant to. */
function matchesAgain(rule: ActionRule, pattern: Pattern, { name, value }: Assignment): boolean {
  const { names, tests } = testsOfSlot(rule, pattern, name);
  const isSlot = (term: Term): boolean => term.kind === "variable" && names.has(term.name);
  if (tests.length === 0 || isSlot(value)) return true;
  if (value.kind === "value") {
    return tests.map(constantTestOf).every((test) => {
      return (
        test !== undefined && isSlot(test.left) && test.values.some((one) => compare(test.operator, value.value, one))
      );
    });
  }
  const step = value.kind === "call" && value.name === "round" ? value.args[0] : value;
  if (step?.kind !== "arithmetic" || step.operator === "%" || !hasPart(step, isSlot)) return false;
  if (step.right.kind === "value" && step.right.value === 1) return false;
  return tests.every((test) => test.kind === "compare" && /[<>]/.test(test.operator));
}

function checkModify({ context }: Lint, changes: Changes, rule: ActionRule, modify: Action & { kind: "modify" }): void {
  const patterns = matchedPatterns(rule.conditions);
  const pattern = patterns.find(({ as }) => as === modify.handle);
  // A rule fires at most once for each new event.
  if (pattern === undefined || !rule.conditions.includes(pattern) || patterns.some((one) => one.new)) return;
  let isOpen = (changes.priorities.get(pattern.fact) ?? 0) > (rule.priority ?? 0);
  forEachRead({ ...rule, actions: [] }, ({ relation, term }) => {
    isOpen ||= term !== pattern && changes.relations.has(relation);
  });
  if (isOpen || !modify.slots.every((assignment) => matchesAgain(rule, pattern, assignment))) return;
  const event = patterns.find((one) => one !== pattern && context.facts.get(one.fact)?.event);
  const message = `the ${quote(pattern.fact)} that this gives may match rule ${quote(rule.name)} again, which then modifies it again`;
  const form = event ? printCondition(reword(event, { new: true })) : `rule ${printName(rule.name)} once: …`;
  context.problems.add(modify, "self-trigger", message, write(form));
}

export function warnOfSelfTriggers(lint: Lint): void {
  let changes: Changes | undefined;
  for (const rule of lint.actionRules) {
    if (rule.once || rule.cooldown !== undefined || rule.transition !== undefined) continue;
    const [modify, ...others] = rule.actions.filter((action) => "handle" in action || action.kind === "halt");
    if (modify?.kind !== "modify" || others.length > 0) continue;
    if (Math.max(modify.slots.length, rule.conditions.length) > MAX_PARTS) continue;
    changes ??= findChanges(lint);
    checkModify(lint, changes, rule, modify);
  }
}
