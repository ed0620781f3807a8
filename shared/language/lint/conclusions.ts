/** Concluding rules that are written as if conclusions had a memory or an order, or replaced an input. */

import { clip, quote } from "../../core/phrases.ts";
import type { Value } from "../../core/value.ts";
import { writtenConditions } from "../internal.ts";
import { printCondition, printExpression, printName, printPart, printValue } from "../print/term.ts";
import type { Attribute, ConcludingRule, Conclusion, Condition } from "../program.ts";
import { constantTest } from "../reads.ts";
import { ownVariables } from "../terms.ts";
import { opposite } from "./implication.ts";
import { describeRule, type Given, type Lint, printConjunction, write } from "./rule-parts.ts";

const MAX_ROWS_SHOWN: number = 4;

/** What is left of a condition once it is known whether the conclusion holds. */
type Rest = Condition | boolean;

function join(kind: "and" | "or", parts: readonly Rest[]): Rest {
  const decisive = kind === "or";
  if (parts.includes(decisive)) return decisive;
  const conditions = parts.filter((part) => typeof part !== "boolean");
  return conditions.length > 1 ? { kind, conditions } : (conditions[0] ?? !decisive);
}

function suppose(condition: Condition, own: ReadonlySet<Condition>, holds: boolean): Rest {
  if (condition.kind !== "and" && condition.kind !== "or") return own.has(condition) ? holds : condition;
  return join(
    condition.kind,
    condition.conditions.map((part) => suppose(part, own, holds)),
  );
}

/** The tests `name = value` that the conditions need, or offer as a choice. */
function findOwnTests(conditions: readonly Condition[], name: string, value: Value): Condition[] {
  return conditions.flatMap((condition) => {
    if (condition.kind === "and" || condition.kind === "or") return findOwnTests(condition.conditions, name, value);
    const test = constantTest(condition);
    return test?.attribute === name && test.values.length === 1 && test.values[0] === value ? [condition] : [];
  });
}

/** The `until` that starts as the rule does without its conclusion, and lasts as the rule does with it. */
function hintForLatch(lint: Lint, rule: ConcludingRule, { relation, values }: Conclusion, own: Set<Condition>): string {
  const whole: Condition = { kind: "and", conditions: writtenConditions(rule) };
  const starts = suppose(whole, own, false);
  let lasts = suppose(whole, own, true);
  const value = values.map(printExpression).join();
  if (lasts === true) return `to keep it for good, ${write(`then set ${printName(relation)} = ${value}`)}`;
  if (lasts === false || ownVariables(rule.conditions).size > 0) return write("if START until END");
  const startParts = typeof starts === "boolean" ? [] : starts.kind === "or" ? starts.conditions : [starts];
  const isStart = new Set(startParts);
  if (lasts.kind === "or")
    lasts = join(
      "or",
      lasts.conditions.filter((part) => !isStart.has(part)),
    );
  const [first, second, third] = lint.given.get(relation) ?? [];
  const other = third === undefined ? [first, second].find((one) => one && one.rule !== rule) : undefined;
  const otherStart = other && printExpression(other.value) === value && printConjunction(writtenConditions(other.rule));
  const start = typeof starts === "boolean" ? otherStart || "START" : printCondition(starts);
  return write(`if ${start} until ${typeof lasts === "boolean" ? "END" : printPart(opposite(lasts), "or")}`);
}

function checkSelfSupport(lint: Lint, rule: ConcludingRule): void {
  const [conclusion, ...others] = rule.conclusions;
  const value = conclusion?.values[0];
  if (conclusion === undefined || others.length > 0 || conclusion.at !== undefined || value?.kind !== "value") return;
  const own = findOwnTests(rule.conditions, conclusion.relation, value.value);
  if (own[0] === undefined) return;
  for (const condition of own) lint.reported.add(condition);
  const message = `rule ${quote(rule.name)} tests its own conclusion, and a conclusion cannot keep itself true`;
  lint.context.problems.add(own[0], "self-support", message, hintForLatch(lint, rule, conclusion, new Set(own)));
}

function printDecision(name: string, rows: readonly Given[]): string {
  const shown = rows.slice(0, MAX_ROWS_SHOWN).map(({ rule: { conditions }, value }) => {
    const test = conditions.length === 0 ? "else" : `if ${printConjunction(conditions)} then`;
    return `${test} ${printExpression(value)}`;
  });
  return `decide ${printName(name)}: ${shown.join(" ")}${rows.length > shown.length ? " …" : ""}`;
}

function checkPriorities({ context }: Lint, name: string, given: readonly Given[]): void {
  if (!given.some(({ rule }) => rule.priority !== undefined)) return;
  const isLocal = ({ rule, remote }: Given): boolean => rule.kind === "conclude" && !remote;
  const rows = given.filter(isLocal).sort((a, b) => (b.rule.priority ?? 0) - (a.rule.priority ?? 0));
  const [first] = rows;
  if (first === undefined || context.problems.full) return;
  const value = printExpression(first.value);
  const loser = rows.find((row) => row.rule.priority !== first.rule.priority && printExpression(row.value) !== value);
  if (loser === undefined) return;
  const message = `"priority" does not choose among conclusions: where this rule and ${describeRule(loser.rule)} both hold, ${quote(name)} has both values`;
  context.problems.add(first.rule, "priority-on-conclusions", message, write(printDecision(name, rows)));
}

function checkDecidedInput({ context }: Lint, attribute: Attribute): void {
  const { name, from = name, default: fallback } = attribute;
  const given = printName(`given_${name}`);
  const message = `${quote(name)} has both an "input" statement and a "decide", so a record's field gives it a second value`;
  const remove = `remove this statement${fallback === undefined ? "" : `, and end the "decide" with else ${clip(printValue(fallback))}`}`;
  const override = `${write(`input ${given} from ${printValue(from)}`)} and the first row ${clip(`if known(${given}) then ${given}`, 120)}`;
  context.problems.add(attribute, "decided-input", message, `${remove}; to let the field win, ${override}`);
}

export function warnOfConclusions(lint: Lint): void {
  for (const attribute of lint.program.attributes)
    if (attribute.input && attribute.decided) checkDecidedInput(lint, attribute);
  for (const rule of lint.rules) if (rule.kind === "conclude" && rule.recursive) checkSelfSupport(lint, rule);
  for (const [name, given] of lint.given) checkPriorities(lint, name, given);
}
