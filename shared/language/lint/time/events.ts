/** Events that are gone before a rule is done with them, or that stay longer than a rule expects. */

import { cached } from "../../../core/cached.ts";
import { clip, quote } from "../../../core/phrases.ts";
import { writtenConditions } from "../../internal.ts";
import { printCondition, printDuration, printExpression, printName, printValue } from "../../print/term.ts";
import type { ActionRule, Condition, Expression, FactType, Pattern, Rule } from "../../program.ts";
import { partsOf, resultExpressions, type Term } from "../../terms.ts";
import {
  createHolderFinder,
  describeRule,
  type Holder,
  isChanged,
  type Lint,
  matchedPatterns,
  relationOf,
  reword,
  walkRule,
  write,
} from "../rule-parts.ts";

/**
 * What becomes of a read that holds for one run only. An `until` remembers it, and so does the timer of a `for` that it
 * interrupts. A timer that waits for it to last never ends.
 */
type Fate = "passes" | "remembered" | "timed";

function forEachBriefRead(rule: Rule, visit: (term: Term, fate: Fate) => void): void {
  const search = (term: Term, fate: Fate): void => {
    visit(term, fate);
    let inner = fate;
    if (term.kind === "until") inner = "remembered";
    else if (term.kind === "for" && term.duration !== 0) inner = "timed";
    // Where several things may hold, or one is counted, the timer may run without it.
    else if (fate === "timed" && ["not", "or", "aggregate"].includes(term.kind)) inner = "remembered";
    for (const part of partsOf(term)) search(part, inner);
  };
  for (const term of [...writtenConditions(rule), ...resultExpressions(rule)]) search(term, "passes");
}

/** The concluding rules whose conclusion has an effect even if it holds for one run only. */
function findHeeded({ rules }: Lint): Set<Rule> {
  const concluders = new Map<string, Rule[]>();
  const relations = new Set<string | undefined>();
  for (const rule of rules) {
    for (const { relation } of rule.kind === "act" ? [] : rule.conclusions)
      cached(concluders, relation, (): Rule[] => []).push(rule);
    forEachBriefRead(rule, (term, fate) => {
      if (fate === "remembered" || (fate === "passes" && rule.kind === "act")) relations.add(relationOf(term));
    });
  }
  const heeded = new Set<Rule>();
  for (const relation of relations) {
    for (const rule of concluders.get(relation ?? "") ?? []) {
      if (heeded.has(rule)) continue;
      heeded.add(rule);
      forEachBriefRead(rule, (term, fate) => void (fate === "passes" && relations.add(relationOf(term))));
    }
  }
  return heeded;
}

function warnOfUnseen({ context }: Lint, rule: Rule, term: Term): void {
  const [first] = rule.kind === "act" ? [] : rule.conclusions;
  if (first === undefined || context.problems.full) return;
  const what = term.kind === "pattern" ? printCondition(term) : printExpression(term as Expression);
  const message = `${clip(what)} holds only during one event, so what this gives ${quote(first.relation)} is withdrawn before it is reported`;
  const action = context.facts.has(first.relation)
    ? `make ${printName(first.relation)}(…)`
    : `set ${printName(first.relation)} = ${printExpression(first.values[0] as Expression)}`;
  context.problems.add(term, "unseen-conclusion", message, `${write(`then ${action}`)}, or end it with "until"`);
}

function checkLifetime({ context: { problems } }: Lint, rule: Rule, term: Pattern, fact: FactType, fate: Fate): void {
  const { name, event, expires } = fact;
  if (expires !== undefined && (term.within ?? 0) > expires) {
    const message = `${quote(name)} expires after ${printDuration(expires)}, before this window ends`;
    problems.add(term, "window-too-long", message);
  }
  if (!event || expires !== undefined || fate === "remembered") return;
  if (fate === "timed") {
    const message = `${quote(name)} is not kept, so it cannot last for any time`;
    problems.add(term, "event-not-kept", message, 'give the event "expires", or use a machine with "after"');
  } else if (rule.kind !== "act") {
    const message = `${quote(name)} is not kept, so no conclusion can rest on it for longer than its own event`;
    problems.add(term, "event-not-kept", message, 'add "within" here or "expires" to the event, or use an action');
  }
}

function warnOfLostEvents(lint: Lint): void {
  let heeded: Set<Rule> | undefined;
  for (const rule of lint.rules) {
    forEachBriefRead(rule, (term, fate) => {
      const fact = term.kind === "pattern" ? lint.context.facts.get(term.fact) : undefined;
      if (term.kind === "pattern" && fact !== undefined && !term.new) checkLifetime(lint, rule, term, fact, fate);
      else if ((fact !== undefined || isChanged(term)) && fate === "passes" && rule.kind !== "act") {
        heeded ??= findHeeded(lint);
        if (!heeded.has(rule)) warnOfUnseen(lint, rule, term);
      }
    });
  }
}

/** For each event, a rule whose window is what keeps it. */
function findKeepers({ context, rules }: Lint): Map<string, Rule> {
  const keepers = new Map<string, Rule>();
  for (const rule of rules) {
    walkRule(rule, (term) => {
      if (term.kind !== "pattern" || term.within === undefined) return;
      if (term.within === context.facts.get(term.fact)?.expires) cached(keepers, term.fact, () => rule);
    });
  }
  return keepers;
}

function warnOfKeptEvents(lint: Lint): void {
  const { facts, problems } = lint.context;
  let keepers: Map<string, Rule> | undefined;
  for (const { conditions, actions } of lint.actionRules) {
    const events = matchedPatterns(conditions).filter(({ fact }) => facts.get(fact)?.event);
    for (const pattern of events) {
      const { name, expires } = facts.get(pattern.fact) as FactType;
      if (expires === undefined || pattern.new || pattern.within !== undefined) continue;
      keepers ??= findKeepers(lint);
      const keeper = keepers.get(name);
      // An event with its own `expires` is kept on purpose if it waits for another, or until a rule takes it.
      const isTaken = actions.some((action) => "handle" in action && action.handle === pattern.as);
      if (keeper === undefined && (events.length > 1 || isTaken)) continue;
      const cause = keeper === undefined ? "" : ` by the window of ${describeRule(keeper)}`;
      const message = `${quote(name)} is kept for ${printDuration(expires)}${cause}, so this matches earlier ones too, and misses one that comes later than that`;
      const form = printCondition(reword(pattern, { new: true }));
      const hint = `${write(form)}, or add "within ${printDuration(expires)}" if earlier ones count`;
      lint.reported.add(pattern);
      problems.add(pattern, "kept-event", message, hint);
    }
  }
}

/** Whether the rule acts on every event of one kind: it only binds variables, and asks whether attributes have values. */
function actsOnEach({ conditions }: ActionRule): boolean {
  const isCalculation = (one: Condition): boolean =>
    one.kind === "compare" && one.operator === "=" && one.left.kind === "variable" && one.right.kind === "arithmetic";
  const [pattern, ...others] = conditions.filter((one) => one.kind !== "known" && !isCalculation(one));
  if (pattern?.kind !== "pattern" || others.length > 0) return false;
  return pattern.tests.every((test) => test.operator === "=" && test.value.kind === "variable");
}

/** The attributes to which a rule copies a slot of every event, with that slot. */
function findCopies(lint: Lint): Map<string, Holder> {
  const copies = new Map<string, Holder>();
  for (const rule of lint.actionRules.filter(actsOnEach)) {
    const holderOf = createHolderFinder(lint, rule);
    for (const action of rule.actions) {
      const slot = action.kind === "set" && action.value.kind === "variable" ? holderOf(action.value) : undefined;
      if (action.kind === "set" && slot?.fact?.event && !slot.time) copies.set(action.attribute, slot);
    }
  }
  return copies;
}

/** `?kwh - last`, where `last` is copied from each event in the order of arrival. */
function warnOfCopies(lint: Lint): void {
  const copies = findCopies(lint);
  for (const rule of copies.size === 0 ? [] : lint.actionRules) {
    const holderOf = createHolderFinder(lint, rule);
    walkRule(rule, (term) => {
      if (term.kind !== "arithmetic" || term.operator !== "-" || term.right.kind !== "attribute") return;
      const [copied, slot] = [copies.get(term.right.name), holderOf(term.left)];
      if (copied === undefined || copied.fact !== slot?.fact || copied.name !== slot?.name) return;
      const name = printName(copied.name);
      const input = `input ${name}: number${copied.from === undefined ? "" : ` from ${printValue(copied.from)}`}`;
      const message = `${quote(term.right.name)} follows the order of arrival, so a late event makes this difference wrong`;
      const hint = `declare ${clip(input, 120)}, and ${write(`${name} - previous(${name})`)}`;
      lint.context.problems.add(term.right, "copied-previous", message, hint);
    });
  }
}

export function warnOfEvents(lint: Lint): void {
  warnOfLostEvents(lint);
  warnOfKeptEvents(lint);
  warnOfCopies(lint);
}
