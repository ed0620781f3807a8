/** What conditions and expressions are made of, and which variables they bind. */
import { cached } from "../core/cached.ts";
import type {
  Action,
  ActionRule,
  Conclusion,
  Condition,
  Expression,
  FactType,
  Pattern,
  Rule,
  SlotTest,
} from "./program.ts";

export type Term = Condition | Expression;

export function operandsOf(test: SlotTest): Expression[] {
  return test.operator === "in" ? test.options : [test.value];
}

/** This is a loop because `flatMap` is several times slower, and every pass over a rule comes here. */
export function operandsIn({ tests }: Pattern): Expression[] {
  const operands: Expression[] = [];
  for (const test of tests) for (const operand of operandsOf(test)) operands.push(operand);
  return operands;
}

export function partsOf(term: Term): Term[] {
  switch (term.kind) {
    case "negate":
      return [term.operand];
    case "arithmetic":
    case "compare":
      return [term.left, term.right];
    case "call":
      return term.args;
    case "aggregate":
      return term.value === undefined ? [term.pattern] : [term.pattern, term.value];
    case "in":
      return [term.left, ...term.options];
    case "pattern":
      return operandsIn(term);
    case "and":
    case "or":
      return term.conditions;
    case "not":
      return [term.condition];
    case "for":
      return typeof term.duration === "number" ? [term.condition] : [term.condition, term.duration];
    case "until":
      return [term.condition, term.unless];
    case "value":
    case "variable":
    case "attribute":
    case "known":
      return [];
  }
}

/** Visits a term and its parts, in written order. Returning `false` skips a term's parts. */
export function walk(term: Term, visit: (term: Term) => unknown): void {
  if (visit(term) === false) return;
  for (const part of partsOf(term)) walk(part, visit);
}

/** Whether the term, or any part of it, passes the test. */
export function hasPart(term: Term, test: (part: Term) => boolean): boolean {
  return test(term) || partsOf(term).some((part) => hasPart(part, test));
}

/** Whether time alone can change its value. The timer of a `for` is not meant. */
export function readsClock(term: Term): boolean {
  return hasPart(term, (part) => part.kind === "call" && part.clock === true);
}

/** `now()`, outside an action. */
export function isNow(term: Term): boolean {
  return term.kind === "call" && term.name === "now" && term.clock === true;
}

/** The calls of `now()` whose values reach the term as numbers, and not through a calendar function or an aggregate. */
export function bareClockReads(term: Term): Term[] {
  if (isNow(term)) return [term];
  const isClosed = term.kind === "aggregate" || (term.kind === "call" && term.clock === true);
  return isClosed ? [] : partsOf(term).flatMap(bareClockReads);
}

/** Every variable mentioned, at any depth. */
export function variablesOf(term: Term): Set<string> {
  const names: Set<string> = new Set();
  walk(term, (part: Term): void => {
    if (part.kind === "variable") names.add(part.name);
  });
  return names;
}

export function opensScope(term: Term): boolean {
  return term.kind === "not" || term.kind === "aggregate" || term.kind === "for" || term.kind === "until";
}

/**
 * The variables that a conjunction owns: those it mentions outside any `not` or aggregate. A variable inside one of
 * those belongs to the nearest conjunction around it that owns the name, whatever the written order. The variables
 * for which a `for` has its timers are mentioned outside it too.
 */
export function ownVariables(terms: readonly Term[]): Set<string> {
  const names: Set<string> = new Set();
  for (const term of terms) {
    walk(term, (part: Term): boolean => {
      if (part.kind === "variable") names.add(part.name);
      else if (part.kind === "for") for (const name of part.variables ?? []) names.add(name);
      return !opensScope(part);
    });
  }
  return names;
}

/** The attributes that take one value each while these terms are evaluated; an aggregate chooses its own. */
export function ownAttributes(terms: readonly Term[]): string[] {
  const names: Set<string> = new Set();
  for (const term of terms) {
    walk(term, (part: Term): boolean => {
      if (part.kind === "attribute") names.add(part.name);
      return !opensScope(part);
    });
  }
  return [...names];
}

/** The variables that a pattern can bind: those that stand alone after a slot's `=`. */
export function patternVariables(pattern: Pattern): string[] {
  const names: string[] = [];
  for (const test of pattern.tests)
    if (test.operator === "=" && test.value.kind === "variable") names.push(test.value.name);
  return names;
}

/** Whether an `or` must be split into alternatives, because its branches match facts or may bind variables. */
function branches(condition: Condition): boolean {
  let found: boolean = false;
  walk(condition, (part: Term): boolean => {
    found ||= part.kind === "pattern" || part.kind === "variable" || (part.kind === "for" && "variables" in part);
    return !opensScope(part);
  });
  return found;
}

/** The checker refuses a rule with more alternatives than this. */
export const MAX_ALTERNATIVES: number = 256;

/** How many conjunctions `alternatives` would give, without building them. */
export function countAlternatives(conditions: readonly Condition[]): number {
  let count: number = 1;
  for (const condition of conditions) {
    if (condition.kind === "and") count *= countAlternatives(condition.conditions);
    else if (condition.kind === "or" && branches(condition)) {
      count *= condition.conditions.reduce(
        (sum: number, branch: Condition): number => sum + countAlternatives([branch]),
        0,
      );
    }
  }
  return count;
}

/** Conditions as a list of flat conjunctions. An `or` that only tests attributes stays whole, as one condition. */
export function alternatives(conditions: readonly Condition[]): Condition[][] {
  let result: Condition[][] = [[]];
  for (const condition of conditions) {
    if (condition.kind !== "and" && !(condition.kind === "or" && branches(condition))) {
      for (const conjunction of result) conjunction.push(condition);
      continue;
    }
    const choices: Condition[][] =
      condition.kind === "and"
        ? alternatives(condition.conditions)
        : condition.conditions.flatMap((branch: Condition): Condition[][] => alternatives([branch]));
    result = result.flatMap((before: Condition[]): Condition[][] =>
      choices.map((choice: Condition[]): Condition[] => [...before, ...choice]),
    );
  }
  return result;
}

export function expressionsOfAction(action: Action): Expression[] {
  switch (action.kind) {
    case "make":
      return action.values;
    case "send":
      return [...action.values, action.to];
    case "set":
      return [action.value];
    case "modify":
    case "emit":
      return (action.kind === "emit" ? action.fields : action.slots).map(
        ({ value }: { value: Expression }): Expression => value,
      );
    case "remove":
    case "unset":
    case "halt":
      return [];
  }
}

/** The durations of an action rule that are calculated when it fires. */
export function calculatedDurations({ cooldown, every }: ActionRule): Expression[] {
  return [cooldown, every].filter((duration) => typeof duration === "object");
}

/** The expressions that are evaluated once a rule's conditions hold: those after `then`, and those in its head. */
export function resultExpressions(rule: Rule): Expression[] {
  if (rule.kind === "act")
    return [...rule.actions.flatMap(expressionsOfAction), ...calculatedDurations(rule), ...(rule.per ?? [])];
  const [first]: Conclusion[] | [Conclusion] = rule.conclusions;
  if (rule.conclusions.length === 1 && first !== undefined && first.at === undefined) return first.values;
  return rule.conclusions.flatMap(({ values, at }: Conclusion): Expression[] =>
    at === undefined ? values : [...values, at],
  );
}

const slotIndexes: WeakMap<FactType, Map<string, number>> = new WeakMap();

/** The position of a slot, or -1, in constant time however wide the fact is. */
export function slotIndex(fact: FactType, name: string): number {
  return cached(slotIndexes, fact, () => new Map(fact.slots.map((slot, index) => [slot.name, index]))).get(name) ?? -1;
}
