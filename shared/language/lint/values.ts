/** Arrays, money, names and comments that are read as something else. */

import { clip, quote } from "../../core/phrases.ts";
import { printExpression, printName } from "../print/term.ts";
import type { Call, Duration, Expression, Pattern, Rule } from "../program.ts";
import { findBuiltin } from "../resolve/look-up.ts";
import { COMMENT_HINT } from "../syntax/lexeme.ts";
import { knownTestFor } from "../syntax/slips/names.ts";
import { hasPart, operandsIn, type Term } from "../terms.ts";
import { createHolderFinder, type HolderFinder, type Lint, walkRule, wordsOf, write } from "./rule-parts.ts";

const MONEY_WORDS: ReadonlySet<string> = new Set(
  "price amount cost paid tax vat fee balance total subtotal discount refund salary payment".split(" "),
);
const UNIT_WORDS: readonly string[] = ["second", "minute", "hour", "day", "week"];
const DASHES: RegExp = /(?<=\s)--(?=\s|\p{L})/uy;
const ROUNDINGS: ReadonlySet<string> = new Set(["round", "floor", "ceil", "trunc"]);

/** `contains(tags, "vip")` and `length(tags)` look at each string by itself. */
function checkListCall({ context, lists }: Lint, call: Call): void {
  const [list, part] = call.args;
  if (list?.kind !== "attribute" || !lists.has(list.name) || !["contains", "length"].includes(call.name)) return;
  const name = printName(list.name);
  const message = `${quote(list.name)} has several values, and ${call.name}(…) looks inside the text of each`;
  const form = part === undefined ? `count(${name})` : `${printExpression(part)} in ${name}`;
  const hint = `${write(form)}; if the text is meant, bind it first: ?v = ${clip(name)}`;
  context.problems.add(call, "several-values", message, hint);
}

function isConstant(term: Term, test: (value: number) => boolean): boolean {
  return term.kind === "value" && typeof term.value === "number" && test(term.value);
}

/** An operation on a constant that a double does not hold exactly, or on 100, which makes cents of an amount. */
function hasOperation(term: Term, operators: string, test: (value: number) => boolean): boolean {
  return hasPart(
    term,
    (part) =>
      part.kind === "arithmetic" &&
      operators.includes(part.operator) &&
      (isConstant(part.left, test) || isConstant(part.right, test)),
  );
}

function isInexact(value: number): boolean {
  return !Number.isInteger(value * 1024);
}

/** Whether an error in the last digit of a double can change the result. */
function isSensitive(term: Term): boolean {
  if (term.kind === "compare") return hasOperation(term, "+-", isInexact);
  const [amount, digits] = term.kind === "call" && ROUNDINGS.has(term.name) ? term.args : [];
  if (term.kind !== "call" || amount === undefined) return false;
  if (term.name !== "round") return hasOperation(amount, "*", (value) => value === 100);
  return digits !== undefined && isConstant(digits, (value) => value === 2) && hasOperation(amount, "*", isInexact);
}

function isAboutMoney(term: Term, holderOf: HolderFinder): boolean {
  const isNamed = (part: Term): part is Expression & { name: string } =>
    part.kind === "attribute" || part.kind === "variable";
  const isMoney = (part: Term): boolean =>
    isNamed(part) && wordsOf(holderOf(part)?.name ?? part.name).some((word) => MONEY_WORDS.has(word));
  return hasPart(term, isMoney) || !hasPart(term, isNamed);
}

/** One statement mends the whole base, so only the first place is reported. */
function warnOfMoney(lint: Lint): void {
  const { context, rules } = lint;
  let found: Term | undefined;
  for (const rule of context.settings.arithmetic === undefined ? rules : []) {
    walkRule(rule, (term) => {
      if (found === undefined && isSensitive(term) && isAboutMoney(term, createHolderFinder(lint, rule))) found = term;
    });
  }
  if (found === undefined) return;
  const message = "this is calculated in binary fractions, so an amount of money may be a cent out";
  context.problems.add(found, "inexact-money", message, "add the statement: arithmetic decimal");
}

/** Whether the arguments suit the built-in of this name better than they suit a fact. */
function suitsBuiltin({ context }: Lint, name: string, args: readonly Expression[]): boolean {
  if (name === "changed") return args.length === 1 && args[0]?.kind === "attribute";
  if (name === "bit") return args.length === 2 && args[0]?.kind === "attribute" && args[1]?.kind === "value";
  const builtin = findBuiltin(context, name);
  if (builtin?.result !== "boolean" || args.length < builtin.required || args.length > builtin.parameters.length)
    return false;
  const constants = builtin.constant ?? [0];
  const isValid = (argument: Expression, index: number): boolean =>
    argument.kind === "value" && typeof argument.value === "string" && !builtin.checkConstant?.(index, argument.value);
  return args.every((argument, index) => !constants.includes(index) || isValid(argument, index));
}

/** A hint, if the pattern was probably meant as a call. */
function hintForPattern(lint: Lint, pattern: Pattern): string | undefined {
  if (pattern.tests.some(({ slot }, index) => slot !== `arg${index + 1}`)) return undefined;
  const args = operandsIn(pattern);
  if (suitsBuiltin(lint, pattern.fact, args)) {
    const call = printExpression({ kind: "call", name: pattern.fact, args });
    return `for the built-in, declare the inputs with "input", or ${write(`${call} = ${pattern.fact === "bit" ? 1 : true}`)}`;
  }
  const [first] = args;
  if (args.length !== 1 || first?.kind !== "attribute") return undefined;
  const test = knownTestFor(pattern.fact);
  return test && write(`${test}(${printName(first.name)})`);
}

/** In a base that declares nothing, a call that stands alone is a fact if the first release read it as one. */
function warnOfImpliedFacts(lint: Lint): void {
  const { context, outline, rules, actionRules } = lint;
  if (outline.hasInputs || outline.hasFacts || context.facts.size === 0) return;
  const sent = new Set(actionRules.flatMap(({ actions }) => actions.flatMap((one) => ("fact" in one ? one.fact : []))));
  const visit = (term: Term): boolean => {
    if (term.kind !== "pattern") return term.kind !== "aggregate";
    if (context.facts.get(term.fact)?.derived || sent.has(term.fact)) return true;
    const hint = hintForPattern(lint, term);
    const message = `the base declares nothing, so ${quote(term.fact)} is a fact here, and no rule derives it`;
    if (hint !== undefined) context.problems.add(term, "implied-fact", message, hint);
    return true;
  };
  for (const rule of rules) walkRule(rule, visit);
}

/** `alarm = active` compares a machine with an input, which a base with no `input` statement declares by that use. */
function checkState({ context, outline }: Lint, machine: Expression, other: Expression, states: Set<unknown>): void {
  if (outline.hasInputs || machine.kind !== "attribute" || other.kind !== "attribute") return;
  const isMachine = context.attributes.get(machine.name)?.starts !== undefined;
  if (!isMachine || !states.has(other.name) || !context.attributes.get(other.name)?.input) return;
  const message = `${quote(other.name)} is an attribute here, not a state`;
  context.problems.add(other, "misleading-name", message, write(`${printName(machine.name)} = ${quote(other.name)}`));
}

/** `every day` and `now > due` read inputs, which a base with no `input` statement declares by that use. */
function warnOfTimeWords({ context, outline, rules }: Lint): void {
  const check = (term: Term | Duration | undefined, words: readonly string[], what: string): void => {
    if (typeof term !== "object" || term.kind !== "attribute" || !words.includes(term.name)) return;
    if (!context.attributes.get(term.name)?.input) return;
    context.problems.add(term, "misleading-name", `${quote(term.name)} is an attribute here, not a ${what}`);
  };
  if (outline.hasInputs || !["now", ...UNIT_WORDS].some((name) => context.attributes.has(name))) return;
  for (const rule of rules) {
    const durations = rule.kind === "act" ? [rule.cooldown, rule.every, rule.transition?.after] : [];
    walkRule(rule, (term) => {
      if (term.kind === "for") durations.push(term.duration);
      check(term, ["now"], "time");
    });
    for (const duration of durations) check(duration, UNIT_WORDS, "duration");
  }
}

/** `5 -- note` subtracts a negative. */
function warnOfComments({ context: { problems }, cursor }: Lint): void {
  for (cursor.moveTo(0); !cursor.done; cursor.next()) {
    if (!cursor.at("-") || problems.sources.matchAt(cursor.place, DASHES) === undefined) continue;
    problems.add(cursor.place, "not-a-comment", "these are two minus signs, not a comment", COMMENT_HINT);
  }
}

function searchRule(lint: Lint, rule: Rule, states: Set<unknown>): void {
  walkRule(rule, (term) => {
    if (term.kind === "call") checkListCall(lint, term);
    else if (term.kind === "in") for (const option of term.options) checkState(lint, term.left, option, states);
    else if (term.kind === "compare") {
      checkState(lint, term.left, term.right, states);
      checkState(lint, term.right, term.left, states);
    }
  });
}

export function warnOfValues(lint: Lint): void {
  const states = new Set(lint.program.attributes.flatMap(({ starts, values = [] }) => (starts ? values : [])));
  if (states.size > 0 || lint.lists.size > 0) for (const rule of lint.rules) searchRule(lint, rule, states);
  warnOfTimeWords(lint);
  warnOfComments(lint);
  warnOfMoney(lint);
  warnOfImpliedFacts(lint);
}
