/** Proofs and explanations as text. They read only the data, so they work on an answer that came over HTTP. */

import { PonensError } from "../../core/errors.ts";
import type { Fact } from "../../core/facts.ts";
import { printValue } from "../../core/print-value.ts";
import { printName, printSlotName } from "../../language/print/term.ts";
import type { FailedCondition, NearRule, Proof, ProofStep, Question, Weighing, WhyNot } from "../backward/types.ts";

/** Indentation would make a deeper proof unreadable, and quadratic in size. */
const MAX_TREE_DEPTH: number = 16;
const INDENT: string = "  ";

/** A tree with the conclusion on top; or, for a deep proof, numbered lines from the given facts on. */
export function printProof(proof: Proof): string {
  if (!Array.isArray(proof?.roots)) {
    throw new PonensError("bad-option", "printProof takes one proof, as in printProof(answer.answers[0].proof)");
  }
  const { steps, roots } = proof;
  if (roots.length === 0) return "holds without any fact";
  const depths: number[] = [];
  for (const { premises } of steps) {
    depths.push(1 + premises.reduce((most: number, index: number): number => Math.max(most, depths[index] ?? 0), 0));
  }
  if (depths.some((depth) => depth > MAX_TREE_DEPTH)) return steps.map(numberedLine).join("\n");
  const lines: string[] = [];
  const printed = new Set<number>();
  const print = (index: number, indent: string): void => {
    const step = steps[index] as ProofStep;
    const again = printed.has(index) && step.premises.length > 0;
    printed.add(index);
    lines.push(`${indent}${step.text}  (${again ? "as above" : groundsOf(step)})`);
    if (!again) for (const premise of step.premises) print(premise, indent + INDENT);
  };
  for (const root of roots) print(root, "");
  return lines.join("\n");
}

function numberedLine(step: ProofStep, index: number): string {
  const from = step.premises.map((premise) => premise + 1).join(", ");
  return `${index + 1}. ${step.text}  (${groundsOf(step)}${from === "" ? "" : `, from ${from}`})`;
}

function named(word: string, { rule, description }: { rule: string; description?: string }): string {
  return `${word} ${printName(rule)}${description === undefined ? "" : ` ${printValue(description)}`}`;
}

function groundsOf(step: ProofStep): string {
  switch (step.kind) {
    case "rule":
      return named("by rule", step);
    case "made":
      return named("made by rule", step);
    case "remote":
      return `${named("by rule", step)} of subject ${printValue(step.subject)}`;
    case "neurule":
    case "blocked": {
      const { conditions, conclusion } = step.explanation;
      const rule: string = conditions.length === 0 ? "always" : `if ${conditions.join(" and ")} then ${conclusion}`;
      return `${named(step.kind === "neurule" ? "by neurule" : "blocked neurule", step)}, ${sumsOf(step.weighing)}: ${rule}`;
    }
    case "earlier":
      return "held when the rule fired";
    case "absent":
      return step.premises.length === 0 ? "nothing shows otherwise" : "because";
    case "aggregate":
      return step.value === null ? "has no value" : `comes to ${printValue(step.value)}`;
    case "lasting":
      return `since ${step.since}`;
    default:
      return step.kind;
  }
}

function sumsOf({ knownSum, remainingSum }: Weighing): string {
  return `sum ${knownSum}${remainingSum === 0 ? "" : ` ± ${remainingSum}`}`;
}

export function printWhyNot({ failed, truncated }: WhyNot): string {
  const lines = failed.flatMap((condition) => failedLines(condition, ""));
  return [...lines, ...(truncated ? ["(cut short; ask for one of these conditions to see more)"] : [])].join("\n");
}

function failedLines(failed: FailedCondition, indent: string): string[] {
  const { condition, seen, missing, computed = [], rules, moreRules, repeated } = failed;
  const notes: string[] = [
    ...computed.map(({ expression, value }) =>
      value === null ? `${expression} has no value` : `${expression} is ${printValue(value)}`,
    ),
    ...(seen.length === 0 ? [] : [`seen ${seen.map(printFact).join(", ")}`]),
    ...(missing.length === 0 ? [] : [`no value for ${missing.map(printName).join(", ")}`]),
    ...(repeated ? ["its rules are listed elsewhere"] : []),
  ];
  const lines: string[] = [
    `${indent}${condition}  fails${notes.length === 0 ? "" : `: ${notes.join("; ")}`}`,
    ...rules.flatMap((rule) => nearLines(rule, indent + INDENT)),
  ];
  if (moreRules !== undefined)
    lines.push(`${indent}${INDENT}${moreRules} ${moreRules === 1 ? "rule" : "rules"} not shown`);
  return lines;
}

function nearLines(near: NearRule, indent: string): string[] {
  const { weighing, held, of, failed } = near;
  const head: string =
    weighing === undefined
      ? `${named("rule", near)}: ${held} of ${of} ${of === 1 ? "condition" : "conditions"} met`
      : `${named("neurule", near)}: ${weighing.state}, ${sumsOf(weighing)}`;
  return [indent + head, ...failed.flatMap((condition) => failedLines(condition, indent + INDENT))];
}

function printFact(fact: Fact): string {
  if ("attribute" in fact) return `${printName(fact.attribute)} = ${printValue(fact.value)}`;
  const slots = Object.entries(fact.slots).map(([slot, value]) => `${printSlotName(slot)} = ${printValue(value)}`);
  return `${printName(fact.fact)}(${slots.join(", ")})`;
}

/** The reply to "why are you asking?". */
export function printWhy({ attribute, why, moreWhy }: Question): string {
  if (why.length === 0) return `the goal depends on ${printName(attribute)}`;
  const lines = why.map((need) => `${named("rule", need)} needs ${need.condition} to conclude ${need.concludes}`);
  return [...lines, ...(moreWhy === undefined ? [] : [`and so on, through ${moreWhy} more rules`])].join("\n");
}
