/** Proofs and explanations as text. They read only the data, so they work on an answer that came over HTTP. */

import { describeDuration } from "../../core/duration.ts";
import { PonensError } from "../../core/errors.ts";
import type { Fact } from "../../core/facts.ts";
import { counted } from "../../core/phrases.ts";
import { printText, printValue } from "../../core/print-value.ts";
import type { Value } from "../../core/value.ts";
import { printName, printSlotName } from "../../language/print/term.ts";
import type {
  Block,
  Cause,
  FailedCondition,
  NamedRule,
  NearRule,
  Proof,
  ProofStep,
  Question,
  RunningTimer,
  Weighing,
  WhyNot,
} from "../backward/types.ts";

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

/** The name of a row or a transition is a phrase, as in `discount: row 2`. */
function printPhrase(name: string): string {
  return printText(name).slice(1, -1);
}

function named(word: string, { rule, description, form }: NamedRule): string {
  if (form !== undefined) return `${form === "row" ? "" : "transition "}${printPhrase(rule)}`;
  return `${word} ${printName(rule)}${description === undefined ? "" : ` ${printValue(description)}`}`;
}

function whenOf({ at, trigger }: { at?: string; trigger?: string }): string {
  return `${at === undefined ? "" : `, at ${at}`}${trigger === undefined ? "" : `, ${trigger}`}`;
}

function groundsOf(step: ProofStep): string {
  const { reportedBy } = step;
  return `${ownGroundsOf(step)}${reportedBy === undefined ? "" : `; first reported by rule ${printName(reportedBy)}`}`;
}

function ownGroundsOf(step: ProofStep): string {
  switch (step.kind) {
    case "rule":
      return `by ${named("rule", step)}`;
    case "made":
      return `${step.form === undefined ? "made by" : "by"} ${named("rule", step)}${whenOf(step)}`;
    case "emitted":
    case "would-emit":
      return `${step.kind === "emitted" ? "emitted" : "would be emitted"} by ${named("rule", step)}${whenOf(step)}`;
    case "skipped":
      return `so ${named("rule", step)} does not apply`;
    case "remote":
      return `${named("by rule", step)} of subject ${printValue(step.subject)}`;
    case "neurule":
    case "blocked": {
      const { conditions, conclusion } = step.explanation;
      const rule: string = conditions.length === 0 ? "always" : `if ${conditions.join(" and ")} then ${conclusion}`;
      return `${named(step.kind === "neurule" ? "by neurule" : "blocked neurule", step)}, ${sumsOf(step.weighing)}: ${rule}`;
    }
    case "absent":
      return describeAbsence(step) ?? "because";
    default:
      return describeGrounds(step);
  }
}

/** Gives nothing where the step's premises tell why. */
export function describeAbsence({ table, premises }: ProofStep & { kind: "absent" }): string | undefined {
  if (table !== undefined) return "the table has no such row";
  return premises.length === 0 ? "nothing shows otherwise" : undefined;
}

/** Why a step holds that no rule gave. `printTime` is for times in ISO 8601. */
export function describeGrounds(
  step: Exclude<ProofStep, { rule: string } | { kind: "absent" }>,
  printTime: (time: string) => string = String,
): string {
  switch (step.kind) {
    case "earlier":
    case "met":
      return "held when the rule fired";
    case "aggregate":
      return step.value === null ? "has no value" : `comes to ${step.valueText ?? printValue(step.value)}`;
    case "lasting":
      return `since ${printTime(step.since)}${step.endsWhen === undefined ? "" : `; ends when ${step.endsWhen}`}`;
    case "initial":
      return "the machine starts there";
    case "previous":
      return "its value before the latest set";
    case "table":
      return "a row of the table";
    case "changed":
      return "in this run only";
    case "clock":
      return "the subject's clock";
    default:
      return "passing" in step ? `${step.kind}, for this run only` : step.kind;
  }
}

function sumsOf({ knownSum, remainingSum }: Weighing): string {
  return `sum ${knownSum}${remainingSum === 0 ? "" : ` ± ${remainingSum}`}`;
}

export const NO_TIME_NOTE: string = "no event has had a time, so the clock is still at 1970; give each event its time";

export function printWhyNot({ failed, truncated, noTime }: WhyNot): string {
  return [
    ...failed.flatMap((condition) => failedLines(condition, "")),
    ...(truncated ? ["(cut short; ask for one of these conditions to see more)"] : []),
    ...(noTime ? [`(${NO_TIME_NOTE})`] : []),
  ].join("\n");
}

/** What a failed condition saw, and why it fails, as short phrases. */
export function describeFailure(
  failed: FailedCondition,
  describeFact: (fact: Fact) => string = printFact,
  printTime: (time: string) => string = String,
): string[] {
  const { seenText = failed.seen.map(describeFact), computed = [], cause, clock, breaksAt } = failed;
  // The parts and the timers have lines of their own.
  const { seen, missing } = failed.parts === undefined ? failed : { seen: [], missing: [] };
  const timing = failed.timers === undefined ? describeTimer(failed, clock, printTime) : [];
  return [
    ...(cause === undefined ? [] : [describeCause(cause, failed)]),
    ...computed.map(({ expression, value, text }) =>
      value === null ? `${expression} has no value` : `${expression} is ${text ?? printValue(value)}`,
    ),
    ...(seen.length === 0 ? [] : [`seen ${seenText.join(", ")}`]),
    ...(missing.length === 0 ? [] : [`no value for ${missing.map(printName).join(", ")}`]),
    ...(clock === undefined || failed.since !== undefined ? [] : [`the clock is ${printTime(clock)}`]),
    ...timing,
    ...(breaksAt === undefined ? [] : [`but with no further event its timer stops at ${printTime(breaksAt)}`]),
    ...(failed.repeated ? ["its rules are listed elsewhere"] : []),
  ];
}

export function describeTimer(
  { since, holdsAt }: Partial<RunningTimer>,
  clock: string | undefined,
  printTime: (time: string) => string = String,
): string[] {
  const wait = describeDuration(Date.parse(holdsAt ?? "") - Date.parse(clock ?? "") || 0);
  return [
    ...(since === undefined ? [] : [`held since ${printTime(since)}`]),
    ...(holdsAt === undefined ? [] : [`would hold in ${wait}, at ${printTime(holdsAt)}`]),
  ];
}

export function printBindings(bindings: Record<string, Value>): string {
  return Object.entries(bindings)
    .map(([name, value]) => `?${name} = ${printValue(value)}`)
    .join(", ");
}

/** What keeps an action rule from firing, and when it last emitted, as short sentences. */
export function describeBlocks(
  { blocked = [], moreBlocked, lastEmitted }: NearRule,
  printTime: (time: string) => string = String,
): string[] {
  const isTold = blocked.some((block) => "firedAt" in block && block.firedAt === lastEmitted);
  return [
    ...blocked.map((block) => describeBlock(block, printTime)),
    ...(moreBlocked === undefined ? [] : [`and ${moreBlocked} more`]),
    ...(lastEmitted === undefined || isTold ? [] : [`last emitted at ${printTime(lastEmitted)}`]),
  ];
}

function describeBlock(block: Block, printTime: (time: string) => string): string {
  switch (block.kind) {
    case "cooldown": {
      const key = block.bindings === undefined ? "" : ` for ${printBindings(block.bindings)}`;
      const end = block.until === undefined ? "with no end" : `until ${printTime(block.until)}`;
      return `in its cooldown${key} ${end}; it last fired at ${printTime(block.firedAt)}`;
    }
    case "fired": {
      const { bindings, firedAt, repeatsAt } = block;
      const when = firedAt === undefined ? "at a time that is not known" : `at ${printTime(firedAt)}`;
      const next =
        repeatsAt === undefined
          ? "it fires again once the match has ended and come back"
          : `it is due again at ${printTime(repeatsAt)}`;
      return `already fired for ${bindings === undefined ? "this match" : printBindings(bindings)}, ${when}; ${next}`;
    }
    case "once":
      return 'it has "once", so it does not fire on a fact that it made or modified';
    case "outranked":
      return `outranked: ${block.by.map(printPhrase).join(", ")} would fire first, and halt the run or end its match`;
    case "waiting":
      return "ready, and would fire in the next run";
  }
}

function describeCause(cause: Cause, { parts }: FailedCondition): string {
  switch (cause.kind) {
    case "no-timer":
      return `${parts === undefined ? cause.condition : "its condition"} does not hold, so no timer is running`;
    case "not-emitted":
      return "no rule emits it at this moment";
    case "no-rule":
      return "no rule emits it with these fields";
    case "ended":
      return `${cause.condition} holds, which ends it`;
    case "not-started":
      return `${cause.condition} has never held, or not since it was ended`;
    case "passing":
      return "it holds only while its event is being applied; to try it, suppose that event";
    case "no-row":
      return cause.rows === 0 ? "the table is empty" : `the table has ${counted(cause.rows, "row")}, and no such row`;
  }
}

/** How near a rule came, to follow its name. */
export function describeNearness({ held, of, failed, form, precededBy, blocked }: NearRule): string {
  const met = `meets ${held} of ${of} ${of === 1 ? "condition" : "conditions"}`;
  if (precededBy !== undefined) {
    const first = printPhrase(precededBy);
    return of === 0
      ? `comes after ${first}, which holds`
      : `${met}, ${held === of ? "but" : "and"} ${first} holds first`;
  }
  return form === "transition" && failed.length === 0 && blocked === undefined
    ? `${met}, but only an event or a deadline moves a machine`
    : met;
}

function failedLines(failed: FailedCondition, indent: string): string[] {
  const { condition, rules, moreRules, timers = [], moreTimers, parts = [], clock } = failed;
  const notes = describeFailure(failed);
  const lines: string[] = [
    `${indent}${condition}  fails${notes.length === 0 ? "" : `: ${notes.join("; ")}`}`,
    ...timers.map((one) => `${indent}${INDENT}${printBindings(one.bindings)}: ${describeTimer(one, clock).join("; ")}`),
    ...(moreTimers === undefined ? [] : [`${indent}${INDENT}${counted(moreTimers, "more timer")}`]),
    ...parts.flatMap((part) => failedLines(part, indent + INDENT)),
    ...rules.flatMap((rule) => nearLines(rule, indent + INDENT)),
  ];
  if (moreRules !== undefined)
    lines.push(`${indent}${INDENT}${moreRules} ${moreRules === 1 ? "rule" : "rules"} not shown`);
  return lines;
}

function nearLines(near: NearRule, indent: string): string[] {
  const { weighing, held, of, failed } = near;
  const summary = near.form
    ? ` ${describeNearness(near)}`
    : `: ${held} of ${of} ${of === 1 ? "condition" : "conditions"} met`;
  const head: string =
    weighing === undefined
      ? `${named("rule", near)}${summary}`
      : `${named("neurule", near)}: ${weighing.state}, ${sumsOf(weighing)}`;
  return [
    indent + head,
    ...failed.flatMap((condition) => failedLines(condition, indent + INDENT)),
    ...describeBlocks(near).map((line) => indent + INDENT + line),
  ];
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
