/** `coalesce(?d, 0)`, where binding `?d` to an optional slot has already dropped the facts that lack it. */

import { quote } from "../../core/phrases.ts";
import { writtenConditions } from "../internal.ts";
import { printCondition, printExpression } from "../print/term.ts";
import type { Aggregate, Call, Condition, Expression, FactType, Pattern, Rule, SlotTest } from "../program.ts";
import { findBuiltin } from "../resolve/look-up.ts";
import { hasPart, partsOf, resultExpressions, type Term, variablesOf } from "../terms.ts";
import { holderOfSlot, type Lint, reword, walkRule, write } from "./rule-parts.ts";

/** The patterns that bind variables for a term, and the scope around them. */
type Scope = { bindings: Map<string, Binding>; outer: Scope | undefined };

/** `aggregate` is the one whose pattern this is, and `isOperand` says that it stands in a calculation. */
type Binding = { pattern: Pattern; test: SlotTest; aggregate?: Aggregate; isOperand?: boolean };

/** `fallback` is what the call gives without the variable. */
type Finding = Binding & { call: Call; variable: Expression & { kind: "variable" }; fallback: Expression };

function bindingPatterns(condition: Condition): Pattern[] {
  if (condition.kind === "pattern") return [condition];
  if (condition.kind === "for") return bindingPatterns(condition.condition);
  return condition.kind === "and" || condition.kind === "or" ? condition.conditions.flatMap(bindingPatterns) : [];
}

function open(conditions: readonly Condition[], outer?: Scope, more: Partial<Binding> = {}): Scope {
  const bindings = new Map<string, Binding>();
  for (const pattern of conditions.flatMap(bindingPatterns)) {
    for (const test of pattern.tests) {
      if (test.operator === "=" && test.value.kind === "variable" && !bindings.has(test.value.name))
        bindings.set(test.value.name, { pattern, test, ...more });
    }
  }
  return { bindings, outer };
}

/** The outermost binding counts. An inner pattern only tests the variable. */
function bindingOf(scope: Scope | undefined, name: string): Binding | undefined {
  return scope && (bindingOf(scope.outer, name) ?? scope.bindings.get(name));
}

function replace(term: Expression, call: Call, value: Expression): Expression {
  const inner = (part: Expression): Expression => replace(part, call, value);
  if (term === call) return value;
  if (term.kind === "negate") return { ...term, operand: inner(term.operand) };
  if (term.kind === "arithmetic") return { ...term, left: inner(term.left), right: inner(term.right) };
  return term.kind === "call" ? { ...term, args: term.args.map(inner) } : term;
}

function withoutTest({ pattern, test }: Binding): Pattern {
  return { ...pattern, tests: pattern.tests.filter((one) => one !== test) };
}

/** A sum over all the facts, corrected by a sum over those that have the slot. */
function splitSum(finding: Finding): Expression | undefined {
  const { aggregate, call, variable, fallback } = finding;
  if (aggregate?.operator !== "sum" || aggregate.distinct || aggregate.value === undefined) return undefined;
  const { value } = aggregate;
  const [given, absent] = [replace(value, call, variable), replace(value, call, fallback)];
  const pattern = withoutTest(finding);
  if (variablesOf(absent).has(variable.name) || variablesOf(pattern).has(variable.name)) return undefined;
  // A second call may be about another slot, and the two sums would each have to be split again.
  if (hasPart(given, (part) => part.kind === "call" && part.name === call.name)) return undefined;
  const overAll = (each: Expression): Expression => ({ ...aggregate, value: each, pattern });
  if (fallback.kind === "value" && fallback.value === 0) {
    const own: Expression = { ...aggregate, value: variable };
    if (value === call) return own;
    if (value.kind === "arithmetic" && "+-".includes(value.operator) && value.right === call)
      return { ...value, left: overAll(value.left), right: own };
  }
  const difference: Expression = { kind: "arithmetic", operator: "-", left: given, right: absent };
  return { kind: "arithmetic", operator: "+", left: overAll(absent), right: { ...aggregate, value: difference } };
}

/** The slots that tell the facts which a pattern matches apart. */
function identifyingSlots({ slots, key, event, expires }: FactType, pattern: Pattern): string[] {
  const declared = event ? slots.slice(0, -1) : slots;
  const index = declared.find((slot) => slot.index);
  const own = key ?? (index ? [index] : declared.filter(({ optional }) => !optional)).map(({ name }) => name);
  const isKept = event && expires !== undefined && !pattern.new;
  return isKept ? [...own, ...slots.slice(-1).map(({ name }) => name)] : own;
}

/** The pattern without the slot, and an aggregate that looks the slot up in the same fact. */
function printLookUp({ context }: Lint, rule: Rule, finding: Finding): string {
  const { call, test, variable } = finding;
  const used = new Set<string>();
  walkRule(rule, (term) => void (term.kind === "variable" && used.add(term.name)));
  const fresh = (wanted: string): Expression => {
    let name = /^[a-z]\w*$/i.test(wanted) ? wanted : "v";
    while (used.has(name)) name += "2";
    used.add(name);
    return { kind: "variable", name };
  };
  const pattern = withoutTest(finding);
  const same = identifyingSlots(context.facts.get(pattern.fact) as FactType, pattern).map((slot) => {
    const written = pattern.tests.find((one) => one.slot === slot && one.operator === "=");
    const one: SlotTest = written ?? { slot, operator: "=", value: fresh(slot) };
    if (written === undefined) pattern.tests.push(one);
    return one;
  });
  const value = fresh("v");
  const tests: SlotTest[] = [...same, { slot: test.slot, operator: "=", value }];
  const inner = reword({ ...pattern, tests }, pattern.new ? { new: true } : {});
  const lookUp: Expression = { kind: "aggregate", operator: "max", value, pattern: inner };
  const filled = printExpression({ ...call, args: call.args.map((one) => (one === variable ? lookUp : one)) });
  return `${printCondition(pattern)} and ?${variable.name} = ${filled}`;
}

function hintFor(lint: Lint, rule: Rule, finding: Finding): string {
  const sum = splitSum(finding);
  if (sum !== undefined) return write(finding.isOperand ? `(${printExpression(sum)})` : printExpression(sum));
  const hint = write(printLookUp(lint, rule, finding));
  const { aggregate } = finding;
  return aggregate ? `${hint} in a rule that concludes a fact, and take ${aggregate.operator}(…) over that` : hint;
}

function checkCall(lint: Lint, rule: Rule, call: Call, scope: Scope): void {
  const { context } = lint;
  for (const variable of call.args.slice(0, -1)) {
    const binding = variable.kind === "variable" ? bindingOf(scope, variable.name) : undefined;
    if (variable.kind !== "variable" || binding === undefined || context.problems.full) continue;
    const slot = holderOfSlot(context, binding.pattern, binding.test.slot);
    if (!slot?.optional) continue;
    const others = call.args.filter((one) => one !== variable);
    const fallback = others.length === 1 ? (others[0] as Expression) : { ...call, args: others };
    const message = `${quote(`?${variable.name}`)} is never missing: the pattern that binds it skips each ${quote(binding.pattern.fact)} that has no ${quote(slot.name)}`;
    context.problems.add(call, "optional-slot", message, hintFor(lint, rule, { ...binding, call, variable, fallback }));
    return;
  }
}

function searchRule(lint: Lint, rule: Rule): void {
  const isChoice = (term: Term): term is Call =>
    term.kind === "call" && findBuiltin(lint.context, term.name)?.takesMissing === true;
  const conditions = writtenConditions(rule);
  const terms = [...conditions, ...resultExpressions(rule)];
  if (!terms.some((term) => hasPart(term, isChoice))) return;
  const search = (term: Term, scope: Scope, isOperand: boolean): void => {
    let inner = scope;
    if (term.kind === "aggregate") inner = open([term.pattern], scope, { aggregate: term, isOperand });
    else if (term.kind === "not" || term.kind === "until") inner = open([term.condition], scope);
    else if (isChoice(term)) checkCall(lint, rule, term, scope);
    for (const part of partsOf(term)) search(part, inner, term.kind === "arithmetic" || term.kind === "negate");
  };
  const scope = open(conditions);
  for (const term of terms) search(term, scope, false);
}

export function warnOfOptionalSlots(lint: Lint): void {
  if (!lint.program.facts.some(({ slots }) => slots.some(({ optional }) => optional))) return;
  for (const rule of lint.rules) searchRule(lint, rule);
}
