/** Puts open inputs into words, and puts them to the caller's callbacks. */

import { equalityOf } from "../../../compiler/checks.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { cached } from "../../../core/cached.ts";
import { EventError, PonensError } from "../../../core/errors.ts";
import { overLimit } from "../../../core/limits.ts";
import { printValue } from "../../../core/print-value.ts";
import { toTime } from "../../../core/time.ts";
import { asValue, convert, type Value } from "../../../core/value.ts";
import type { ConcludingRule, Conclusion, Condition, Rule } from "../../../language/program.ts";
import { admittedValues, testsMember } from "../candidates.ts";
import type { GoalCompiler } from "../compiler.ts";
import type { Evidence } from "../evidence.ts";
import { conditionOfRow, nameRule, ordersRows } from "../forms/statements.ts";
import { hasValue } from "../truth.ts";
import type { Answer, AskOptions, Need, Premise, Question } from "../types.ts";
import { instantiateIn, opposite, printResult, printTerm } from "../wording.ts";
import type { OpenInput, QuestionReason } from "./open-inputs.ts";

export type Asked = NonNullable<Answer["asked"]>[number];

/** Each of many questions can lie thousands of rules below the goal. */
const MAX_WHY_LENGTH: number = 32;

const needs: WeakMap<QuestionReason, Need> = new WeakMap();

/** The internal rule that notes whether a row holds is shown as that row. */
function writtenRule({ derivation }: QuestionReason, compiler: GoalCompiler): Rule {
  const rule = derivation.plan.clause.rule as Rule;
  return rule.internal === undefined ? rule : (compiler.statements.named(rule.name) as Rule);
}

function toNeed(reason: QuestionReason, compiler: GoalCompiler, text?: string): Need {
  const { derivation, condition } = reason;
  const { vocabulary } = compiler;
  const { clause } = derivation.plan;
  const rule = writtenRule(reason, compiler);
  const conclusion = (rule === clause.rule ? clause.conclusion : (rule as ConcludingRule).conclusions[0]) as Conclusion;
  return {
    ...nameRule(rule),
    condition: text ?? printTerm(instantiateIn(condition, derivation, vocabulary), vocabulary),
    concludes: printResult(instantiateIn(conclusion, derivation, vocabulary), compiler),
  };
}

function whyOf(first: QuestionReason | undefined, compiler: GoalCompiler): Need[] {
  const why: Need[] = [];
  let below = first as QuestionReason;
  for (let reason = first; reason && why.length < MAX_WHY_LENGTH; reason = reason.parent) {
    if (ordersRows(reason.condition)) {
      // What a row needs of a row above it is that it fail.
      const fails = opposite(conditionOfRow(writtenRule(below, compiler)));
      why.push(toNeed(reason, compiler, printTerm(fails, compiler.vocabulary)));
    } else why.push(cached(needs, reason, (each) => toNeed(each, compiler)));
    below = reason;
  }
  return why;
}

export function toQuestion({ input, reason, overrules }: OpenInput, compiler: GoalCompiler): Question {
  const text = input.ask;
  const values = admittedValues(input);
  const moreWhy = (reason?.depth ?? 0) - MAX_WHY_LENGTH;
  return {
    attribute: input.name,
    ...(text === undefined ? {} : { text }),
    ...(values === undefined ? {} : { values: [...values] }),
    why: whyOf(reason, compiler),
    ...(moreWhy > 0 ? { moreWhy } : {}),
    ...(overrules && { overrules }),
  };
}

/** Asks the first question that a callback can take, and records the reply. Gives nothing if there is none. */
export function askNext(
  inputs: readonly OpenInput[],
  { supply, confirm }: AskOptions,
  evidence: Evidence,
  compiler: GoalCompiler,
): Asked | undefined {
  for (const open of inputs) {
    const { input } = open;
    const first = confirm && firstPremise(open, evidence);
    if (confirm !== undefined && first !== undefined) {
      const premise = toPremise(input, first[0], whyOf(first[1], compiler), compiler);
      const verdict: unknown = confirm({ ...premise });
      if (typeof verdict === "boolean") {
        recordVerdict(evidence, input, first[0], premise.value, verdict);
        return { attribute: input.name, premise: premise.text, answer: verdict };
      }
      if (verdict !== undefined && verdict !== null) {
        throw new PonensError("bad-option", "confirm must return true, false or undefined, and must not be async");
      }
    } else if (supply === undefined) continue;
    const reply: unknown = supply?.(toQuestion(open, compiler));
    if (reply === undefined || reply === null) {
      evidence.decline(input);
      return { attribute: input.name };
    }
    const answer = checkReply(input, reply, compiler);
    evidence.supply(input, answer);
    return { attribute: input.name, answer };
  }
  return undefined;
}

/** Where the rules would take any value of an input, its declared values are proposed one by one. */
function firstPremise(open: OpenInput, evidence: Evidence): [Condition, QuestionReason | undefined] | undefined {
  const [first] = open.premises;
  if (first !== undefined) return first;
  const { input, reason } = open;
  const value = admittedValues(input)?.find((each) => !evidence.isDenied(input, each));
  return value === undefined ? undefined : [hasValue(input, value), reason];
}

function toPremise({ name }: Relation, condition: Condition, why: Need[], { vocabulary }: GoalCompiler): Premise {
  // One member says nothing of the others.
  const value = testsMember({ condition }) ? undefined : equalityOf(condition)?.value;
  return { attribute: name, ...(value === undefined ? {} : { value }), text: printTerm(condition, vocabulary), why };
}

/** Confirming an equality gives the input its value, and so does denying one of a boolean's two. */
function recordVerdict(
  evidence: Evidence,
  input: Relation,
  premise: Condition,
  value: Value | undefined,
  holds: boolean,
): void {
  const implied = holds ? value : input.type(0) === "boolean" && value !== undefined ? !value : undefined;
  if (implied === undefined) evidence.confirm(premise, holds);
  else evidence.supply(input, implied);
}

function checkReply(input: Relation, reply: unknown, { limits, schema }: GoalCompiler): Value {
  const field: string = `supply(${input.name})`;
  const given = asValue(reply);
  if (given === undefined) {
    throw new EventError(field, "return a number, a string, true, false or undefined; the callback must not be async");
  }
  if (typeof given === "string" && given.length > limits.stringLength) {
    throw overLimit(limits, "stringLength", "characters in a string");
  }
  const type = input.slots[0]?.time ? "time" : input.type(0);
  const value = type === "time" ? toTime(given, schema.zone) : convert(given, type);
  if (value === undefined) throw new EventError(field, `${printValue(given)} is not a ${type}`);
  if (input.allowed?.includes(value) === false) {
    throw new EventError(field, `${printValue(value)} is not one of ${input.allowed.map(printValue).join(", ")}`);
  }
  return value;
}
