/** The names of internal relations, and the conditions on them that some forms of the language stand for. */

import type {
  ActionRule,
  Condition,
  Duration,
  Expression,
  InternalRelation,
  Lasting,
  Latch,
  Pattern,
  Program,
  Rule,
  SlotTest,
} from "./program.ts";
import { hasPart, type Term } from "./terms.ts";

/** No name that people write starts like this. */
const PREFIX: string = "\0\uffff";

/** The slot of a `since` relation that follows the variables, and the one slot of a `rows` relation. */
export const SINCE_SLOT: string = `${PREFIX}since`;
export const ROW_SLOT: string = "row";

export function internalName(kind: InternalRelation["kind"], of: string): string {
  return `${PREFIX}${kind} ${of}`;
}

export function isInternalName(name: string): boolean {
  return name.startsWith(PREFIX);
}

/** The reverse of `internalName`. It gives nothing for any other name. */
export function readInternalName(name: string): { kind: InternalRelation["kind"]; of: string } | undefined {
  if (!isInternalName(name)) return undefined;
  const space = name.indexOf(" ");
  return { kind: name.slice(PREFIX.length, space) as InternalRelation["kind"], of: name.slice(space + 1) };
}

/** A variable that the compiler brings in. Like the temporaries of lowering, its name starts with a zero. */
export function internalVariable(name: string): Expression & { kind: "variable" } {
  return { kind: "variable", name: `${PREFIX}${name}` };
}

/** The name of the relation whose rows a pattern matches. */
export function relationOfPattern(pattern: Pattern): string {
  return pattern.new ? internalName("new", pattern.fact) : pattern.fact;
}

export function toExpression(duration: Duration): Expression {
  return typeof duration === "number" ? { kind: "value", value: duration } : duration;
}

/** `now() - start >= duration` */
export function hasLasted(start: Expression, duration: Duration): Condition {
  const now: Expression = { kind: "call", name: "now", args: [], clock: true };
  const left: Expression = { kind: "arithmetic", operator: "-", left: now, right: start };
  return { kind: "compare", operator: ">=", left, right: toExpression(duration) };
}

/** A `for` with no variables and a constant duration. One timer serves it, with no internal relation. */
export type FixedLasting = Lasting & { duration: number; variables?: undefined };

export function isFixed(term: Lasting | Latch): term is FixedLasting {
  return term.kind === "for" && term.variables === undefined && typeof term.duration === "number";
}

/** Whether the engine tests the clock for it: it reads the clock, or has a `for` that is not fixed. */
export function dependsOnClock(term: Term): boolean {
  return hasPart(
    term,
    (part) => (part.kind === "call" && part.clock === true) || (part.kind === "for" && !isFixed(part)),
  );
}

export function variablesOfHeld(term: Lasting | Latch): string[] {
  return (term.kind === "for" ? term.variables : undefined) ?? [];
}

/** The pattern for the `held` or `since` relation of a term. Each slot is named after its variable. */
export function patternOfHeld(kind: "held" | "since", term: Lasting | Latch): Pattern {
  const test = (slot: string, value: Expression): SlotTest => ({ slot, operator: "=", value });
  const tests = variablesOfHeld(term).map((name) => test(name, { kind: "variable", name }));
  if (term.kind === "for")
    for (const [name, value] of term.bound ?? []) tests.push(test(name, { kind: "value", value }));
  return { kind: "pattern", fact: internalName(kind, term.key), tests };
}

/** What the engine tests in place of an `until`, or of a `for` that is not fixed. */
export function conditionsOfHeld(term: Lasting | Latch): Condition[] {
  const held = patternOfHeld("held", term);
  if (term.kind === "until" || term.duration === 0) return [held];
  const start = internalVariable(`since ${term.key}`);
  const since = patternOfHeld("since", term);
  since.tests.push({ slot: SINCE_SLOT, operator: "=", value: start });
  const timed = [since, hasLasted(start, term.duration)];
  if (typeof term.duration === "number") return [held, ...timed];
  // A timer starts only once the facts have settled. With a duration of 0 the condition must hold before that.
  const isInstant: Condition = { kind: "compare", operator: "<=", left: term.duration, right: toExpression(0) };
  return [held, { kind: "or", conditions: [{ kind: "and", conditions: timed }, isInstant] }];
}

/** The rules that the author wrote, with the rows of each `decide` and the transitions of each machine. */
export function writtenRules({ rules }: Pick<Program, "rules">): Rule[] {
  return rules.filter(({ internal }) => internal === undefined);
}

/** A rule's conditions without those that a `decide` or a `machine` has added. */
export function writtenConditions(rule: Rule): Condition[] {
  if (rule.kind === "conclude" && (rule.row?.number ?? 1) > 1) return rule.conditions.slice(0, -1);
  if (rule.kind !== "act" || rule.transition === undefined) return rule.conditions;
  const { from, after } = rule.transition;
  return rule.conditions.slice(from === undefined ? 0 : 1, after === undefined ? undefined : -1);
}

/**
 * A row of a `decide` as a goal takes it. It asks that no row above holds, in place of asking which row is the first,
 * so the rows below it are not evaluated and their inputs are not asked for.
 */
export function withRowsAboveDenied(rule: Rule): Rule {
  if (rule.kind !== "conclude" || rule.row === undefined || rule.row.number === 1) return rule;
  const fact = internalName("rows", rule.conclusions[0]?.relation ?? "");
  const value: Expression = { kind: "value", value: rule.row.number };
  const above: Condition = { kind: "pattern", fact, tests: [{ slot: ROW_SLOT, operator: "<", value }] };
  return { ...rule, conditions: [...writtenConditions(rule), { kind: "not", condition: above }] };
}

/** Whether the rule's cooldown needs a `pause` relation: it has `per`, or it is calculated. */
export function hasPauses({ cooldown, per }: ActionRule): boolean {
  return cooldown !== undefined && (per !== undefined || typeof cooldown !== "number");
}
