/**
 * The safety check: every variable must be bound to a value, and every handle to a fact, in every branch of an `or`.
 */

import { counted, quote } from "../../core/phrases.ts";
import { variablesOfHeld } from "../internal.ts";
import type { Action, Assignment, Condition, Expression, FactType, Lasting, Latch, Pattern, Rule } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { reportUnknownSlot } from "../resolve/look-up.ts";
import { openScope, orderBindings, ownerOf, type Scope } from "../resolve/scopes.ts";
import { TIME_SLOT } from "../syntax/words.ts";
import {
  alternatives,
  countAlternatives,
  MAX_ALTERNATIVES,
  opensScope,
  resultExpressions,
  slotIndex,
  type Term,
  walk,
} from "../terms.ts";
import { checkRuleSize } from "./rule-size.ts";

/** Whether each variable has a value. */
type Bound = Scope<boolean>;

type Check = {
  context: Context;
  /** The pattern that first names each handle, in any alternative. */
  handles: Map<string, Pattern>;
  /** Variables and handles already reported: one error for each is enough. */
  reported: Set<string>;
  /** Every variable that something binds, in any scope or alternative seen so far. */
  boundSomewhere: Set<string>;
  unbound: { term: Expression & { kind: "variable" }; branched: boolean }[];
  safe: boolean;
};

const HOW_TO_BIND: string = "bind it in a pattern, as in FACT(SLOT = ?x), or with ?x = VALUE";

function report(check: Check, where: object, name: string, code: string, message: string, hint?: string): void {
  check.safe = false;
  if (!check.reported.has(name)) check.context.problems.add(where, code, `${quote(`?${name}`)} ${message}`, hint);
  check.reported.add(name);
}

function sizeOf(terms: readonly Term[]): number {
  let size: number = 0;
  for (const term of terms) walk(term, (): number => ++size);
  return size;
}

/** The alternatives, unless there are too many here or in the base as a whole. */
function expand(check: Check, conditions: readonly Condition[], after: readonly Term[]): Condition[][] {
  const { context }: Check = check;
  const count: number = countAlternatives(conditions);
  if (count > 1 && count <= MAX_ALTERNATIVES)
    context.expansionBudget -= (count - 1) * (sizeOf(conditions) + sizeOf(after));
  if (count === 1 || (count <= MAX_ALTERNATIVES && context.expansionBudget >= 0)) return alternatives(conditions);
  const message: string =
    count > MAX_ALTERNATIVES
      ? `these conditions have more than ${counted(MAX_ALTERNATIVES, "alternative")} once each "or" is spelt out`
      : 'the base grows too large once each "or" among patterns and variables is spelt out';
  const hint: string = 'use "in [...]", or conclude a part in a rule of its own';
  context.problems.add(conditions[0] as Condition, "limit-exceeded", message, hint);
  check.safe = false;
  return [];
}

function bind(check: Check, conjunction: readonly Condition[], outer: Bound | undefined): Bound {
  const scope: Bound = openScope(conjunction, outer, false);
  if (scope.own.size === 0) return scope;
  for (const { variable } of orderBindings(conjunction, scope)) {
    scope.own.set(variable, true);
    check.boundSomewhere.add(variable);
  }
  return scope;
}

function checkUses(check: Check, terms: readonly Term[], scope: Bound, branched: boolean): void {
  const visit = (term: Term): boolean => {
    if (term.kind === "variable") {
      if (check.handles.has(term.name)) {
        const hint: string = "bind one of the fact's slots to another variable";
        report(check, term, term.name, "handle-as-value", "names a whole fact, so it is not a value", hint);
      } else if (!ownerOf(scope, term.name)?.own.get(term.name)) check.unbound.push({ term, branched });
    } else if (term.kind === "aggregate") {
      const parts: Term[] = term.value === undefined ? [term.pattern] : [term.pattern, term.value];
      checkUses(check, parts, bind(check, [term.pattern], scope), false);
    } else if (term.kind === "not") checkConjunctions(check, [term.condition], [], scope);
    else if (term.kind === "for" || term.kind === "until") checkRemembering(check, term, scope, branched);
    return !opensScope(term);
  };
  for (const term of terms) walk(term, visit);
}

/** The condition of a `for` or an `until` is followed whether or not the rest of its rule holds, so it stands alone. */
function checkRemembering(check: Check, term: Lasting | Latch, scope: Bound, branched: boolean): void {
  const parts = term.kind === "for" ? [term.condition] : [term.condition, term.unless];
  const own = variablesOfHeld(term);
  for (const part of parts) {
    walk(part, (inner) => {
      if (inner.kind !== "variable" || own.includes(inner.name) || ownerOf(scope, inner.name) === undefined) return;
      const hint =
        term.kind === "for"
          ? "put the pattern that binds it inside too, as in (order(id = ?i) and not shipped(id = ?i)) for 1d"
          : "give the inner variable another name";
      report(check, inner, inner.name, "unbound-variable", `has its value outside this "${term.kind}"`, hint);
    });
    checkConjunctions(check, [part], []);
  }
  if (term.kind === "for" && typeof term.duration !== "number") checkUses(check, [term.duration], scope, branched);
}

function checkConjunctions(
  check: Check,
  conditions: readonly Condition[],
  after: readonly Term[],
  outer?: Bound,
): Condition[][] {
  const conjunctions: Condition[][] = expand(check, conditions, after);
  for (const conjunction of conjunctions) {
    const scope: Bound = bind(check, conjunction, outer);
    checkUses(check, conjunction, scope, conjunctions.length > 1);
    checkUses(check, after, scope, conjunctions.length > 1);
  }
  return conjunctions;
}

function reportUnbound(check: Check): void {
  for (const { term, branched } of check.unbound) {
    if (check.reported.has(term.name)) continue;
    let hint: string;
    if (!check.boundSomewhere.has(term.name)) {
      const names: string[] = [...check.boundSomewhere].slice(0, 100).map((name: string): string => `?${name}`);
      hint = (term.name.length > 2 && check.context.problems.suggest(`?${term.name}`, names)) || HOW_TO_BIND;
    } else if (branched) hint = 'every branch of an "or" must bind it';
    else hint = 'a value found inside "not" or an aggregate stays there; bind it outside too';
    report(check, term, term.name, "unbound-variable", "has no value here", hint);
  }
}

function checkModified({ context }: Check, action: Action & { kind: "modify" }, fact: FactType): boolean {
  const before: number = context.problems.count;
  for (const assignment of action.slots) {
    const { name }: Assignment = assignment;
    if (fact.event && name === TIME_SLOT)
      context.problems.add(assignment, "misplaced", "an event's time cannot be changed");
    else if (slotIndex(fact, name) < 0) reportUnknownSlot(context, assignment, fact, name);
  }
  return context.problems.count === before;
}

function checkHandles(check: Check, conjunction: readonly Condition[], actions: readonly Action[]): void {
  const named: Set<string> = new Set();
  for (const condition of conjunction) {
    if (condition.kind !== "pattern" || condition.as === undefined) continue;
    if (named.has(condition.as) || check.handles.get(condition.as)?.fact !== condition.fact) {
      report(check, condition, condition.as, "duplicate-name", "already names another fact");
    }
    named.add(condition.as);
  }
  for (const action of actions) {
    if (action.kind !== "modify" && action.kind !== "remove") continue;
    const { handle } = action;
    const fact: FactType | undefined = check.context.facts.get(check.handles.get(handle)?.fact as string);
    if (fact === undefined || !named.has(handle)) {
      const hint: string =
        fact === undefined ? 'name a pattern\'s fact with "as"' : 'every branch of an "or" must name it';
      report(check, action, handle, "unknown-handle", "does not name a fact", hint);
      continue;
    }
    fact.derived = true;
    if (action.kind === "modify" && !checkModified(check, action, fact)) check.safe = false;
  }
}

function checkAll(
  context: Context,
  conditions: readonly Condition[],
  after: readonly Term[],
  actions: readonly Action[],
): boolean {
  const handles: Map<string, Pattern> = new Map();
  let plain: boolean = actions.length === 0;
  const survey = (term: Term): void => {
    if (term.kind === "variable" || term.kind === "pattern") plain = false;
    if (term.kind === "pattern" && term.as !== undefined && !handles.has(term.as)) handles.set(term.as, term);
  };
  for (const condition of conditions) walk(condition, survey);
  for (const term of after) walk(term, survey);
  if (plain) return true;
  if (!checkRuleSize(context.problems, conditions, after)) return false;
  const check: Check = { context, handles, reported: new Set(), boundSomewhere: new Set(), unbound: [], safe: true };
  for (const conjunction of checkConjunctions(check, conditions, after)) checkHandles(check, conjunction, actions);
  reportUnbound(check);
  return check.safe;
}

/** Reports any unsafe variable or handle, and returns whether the rule is safe. */
export function checkRuleSafety(context: Context, rule: Rule): boolean {
  return checkAll(context, rule.conditions, resultExpressions(rule), rule.kind === "act" ? rule.actions : []);
}

export function checkGoalSafety(context: Context, goal: readonly Condition[]): boolean {
  return checkAll(context, goal, [], []);
}
