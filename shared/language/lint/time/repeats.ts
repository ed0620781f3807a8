/** A transition that is taken again at every event, and an `every` that never comes round. */

import { cached } from "../../../core/cached.ts";
import { clip, quote } from "../../../core/phrases.ts";
import { writtenConditions } from "../../internal.ts";
import { printState } from "../../print/rule.ts";
import { printCondition, printDuration, printName, printSlotName } from "../../print/term.ts";
import type { ActionRule, Condition, Rule } from "../../program.ts";
import { hasPart, ownAttributes, ownVariables, type Term } from "../../terms.ts";
import { Implications, opposite } from "../implication.ts";
import { type TransitionRule, transitionsByMachine } from "../machines.ts";
import {
  constantTestOf,
  isChanged,
  type Lint,
  MAX_PARTS,
  matchedPatterns,
  needsOneRun,
  relationOf,
  reword,
  write,
} from "../rule-parts.ts";

/** `brief` has the relations that hold during one event only: events that are not kept, and what rests on such. */
type Search = { lint: Lint; brief: Set<string | undefined>; implications: Implications };

/** The transitions that leave a state, in written order. */
type Exits = { all: TransitionRule[]; timed?: TransitionRule };

const BUDGET: number = 1_000_000;
/** How many conclusions deep a chain that rests on one event is followed. */
const MAX_DEPTH: number = 4;

/** The part for whose sake the condition holds during one event only. */
function briefPart(brief: Search["brief"], condition: Condition): Condition | undefined {
  if (condition.kind === "and" || condition.kind === "or") {
    const parts = condition.conditions.map((part) => briefPart(brief, part));
    return condition.kind === "or" && parts.includes(undefined) ? undefined : parts.find(Boolean);
  }
  const read = constantTestOf(condition)?.left ?? condition;
  return needsOneRun(condition) || brief.has(relationOf(read)) ? condition : undefined;
}

function findBrief({ context, rules, actionRules }: Lint): Search["brief"] {
  const brief: Search["brief"] = new Set();
  for (const { name, event, expires } of context.facts.values()) if (event && expires === undefined) brief.add(name);
  const concluders = new Map<string, Rule[]>();
  for (const rule of rules) {
    for (const { relation } of rule.kind === "act" ? [] : rule.conclusions)
      cached(concluders, relation, (): Rule[] => []).push(rule);
  }
  for (const action of actionRules.flatMap(({ actions }) => actions))
    if (action.kind === "set" || "fact" in action) concluders.delete("fact" in action ? action.fact : action.attribute);
  const isBrief = ({ kind, conditions }: Rule): boolean =>
    kind === "conclude" && conditions.some((one) => briefPart(brief, one));
  for (let depth = 0, size = -1; depth < MAX_DEPTH && size < brief.size; depth++) {
    size = brief.size;
    for (const [name, all] of concluders)
      if (!context.attributes.get(name)?.input && all.every(isBrief)) brief.add(name);
  }
  return brief;
}

function checkEvery({ lint, brief }: Search, rule: ActionRule): void {
  const part = briefPart(brief, { kind: "and", conditions: rule.conditions });
  if (rule.every === undefined || part === undefined) return;
  const duration = printDuration(rule.every);
  const message = `${clip(printCondition(part))} holds only during one event, so "every" never repeats rule ${quote(rule.name)}`;
  const repeat = `set an attribute when it holds, and ${write(`rule ${printSlotName(rule.name)} every ${duration}: if ATTRIBUTE`)}`;
  const hint = `to repeat, ${repeat}; to fire less often, ${write(`cooldown ${duration}`)}`;
  lint.context.problems.add(rule, "never-repeats", message, hint);
}

/** Whether the conditions may still hold at the next event, once the transition has been taken. */
function goesOnHolding({ lint, brief }: Search, rule: TransitionRule): boolean {
  const conditions = writtenConditions(rule);
  if (conditions.some((one) => briefPart(brief, one) || lint.reported.has(one))) return false;
  if (rule.actions.some((action) => "handle" in action)) return false;
  // The first action sets the state, so a test of the state counts as one that the transition changes.
  const written = new Set(
    rule.actions.flatMap((one) => ("attribute" in one ? one.attribute : one.kind === "make" ? one.fact : [])),
  );
  const isWritten = (term: Term): boolean => written.has(relationOf(term) ?? "");
  const isBrief = (term: Term): boolean =>
    isChanged(term) || (term.kind === "pattern" && term.new === true) || brief.has(relationOf(term));
  const countsBrief = (term: Term): boolean => term.kind === "aggregate" && hasPart(term, isBrief);
  return !conditions.some((one) => hasPart(one, (term) => isWritten(term) || countsBrief(term)));
}

function excludes({ implications }: Search, rule: TransitionRule, other: TransitionRule): boolean {
  const conditions = writtenConditions(rule);
  if (conditions.length > MAX_PARTS) return false;
  const whole: Condition = { kind: "and", conditions };
  const denials = conditions.flatMap((one): Condition[] => {
    if (ownVariables([one]).size > 0) return [];
    const unequal: Condition[] = one.kind === "compare" && one.operator === "=" ? [{ ...one, operator: "!=" }] : [];
    return [opposite(one), { kind: "not", condition: one }, ...unequal];
  });
  const given = writtenConditions(other);
  return [...denials, { kind: "not", condition: whole } as const].some((one) => implications.implyAll(given, [one]));
}

/** A way to take the transition only when something happens. */
function hintForTrigger({ context }: Lint, conditions: readonly Condition[]): string {
  const event = matchedPatterns(conditions).find(({ fact }) => context.facts.get(fact)?.event);
  if (event !== undefined) return write(printCondition(reword(event, { new: true })));
  const input = ownAttributes(conditions).find((name) => context.attributes.get(name)?.input);
  return `add ${input === undefined ? "new EVENT()" : `changed(${clip(printName(input))})`} to its conditions`;
}

function warnOfReentry({ lint }: Search, rule: TransitionRule, effect: string, blocked?: TransitionRule): void {
  const { machine, from, to } = rule.transition;
  const conditions = writtenConditions(rule);
  const states = from ?? lint.context.attributes.get(machine)?.values?.map(String) ?? [];
  const others = states.filter((state) => state !== to).map(printState);
  const hints = [hintForTrigger(lint, conditions)];
  if (others.length > 0) hints.unshift(write(`from ${others.join(", ")} to ${printState(to)}`));
  const [first, second] = conditions;
  if (blocked !== undefined && first !== undefined) {
    const denial = printCondition({ kind: "not", condition: second ? { kind: "and", conditions } : first });
    hints.push(`if that one is meant to wait, add ${clip(denial, 120)} to it`);
  }
  const message = `while its conditions hold, every event takes this transition again from ${quote(to)}, which ${effect}`;
  lint.context.problems.add(rule, "repeated-transition", message, hints.join(", or "));
}

function searchMachine(search: Search, rules: readonly TransitionRule[]): void {
  /** By state, and under `undefined` for `from any`. */
  const exits = new Map<string | undefined, Exits>();
  const exitsOf = (state?: string): Exits => cached(exits, state, (): Exits => ({ all: [] }));
  for (const rule of rules.filter(({ transition }) => transition.after))
    for (const state of rule.transition.from ?? [undefined]) exitsOf(state).timed ??= rule;
  const describe = ({ name, line }: Rule): string => `${quote(name)} (line ${line})`;
  // Going backwards, `all` holds just the later transitions.
  for (const rule of rules.toReversed()) {
    const { from, to, after } = rule.transition;
    if (search.lint.context.problems.full) return;
    if (after === undefined && (from?.includes(to) ?? true) && goesOnHolding(search, rule)) {
      const timed = exitsOf(to).timed ?? exitsOf().timed;
      const later = [exitsOf(to), exitsOf()].flatMap(({ all }) => all.slice(-MAX_PARTS).reverse());
      const isBlocked = (other: TransitionRule): boolean =>
        (other.transition.to !== to || other.actions.length > 1) && !excludes(search, rule, other);
      if (rule.actions.length > 1) warnOfReentry(search, rule, "repeats its actions");
      else if (timed !== undefined) warnOfReentry(search, rule, `restarts the "after" of ${describe(timed)}`);
      else {
        const blocked = later.find(isBlocked);
        if (blocked && !search.implications.spent) warnOfReentry(search, rule, `blocks ${describe(blocked)}`, blocked);
      }
    }
    for (const state of from ?? [undefined]) exitsOf(state).all.push(rule);
  }
}

export function warnOfRepeats(lint: Lint): void {
  const repeating = lint.actionRules.filter(({ every }) => every !== undefined);
  const machines = transitionsByMachine(lint);
  if (repeating.length === 0 && machines.size === 0) return;
  const search: Search = { lint, brief: findBrief(lint), implications: new Implications(BUDGET) };
  for (const rule of repeating) checkEvery(search, rule);
  for (const rules of machines.values()) searchMachine(search, rules);
}
