/** Prints the answer to a goal as text. */

import { counted } from "../../shared/core/phrases.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Answer, Question } from "../../shared/engine/backward/types.ts";
import { printProof, printWhyNot } from "../../shared/engine/explain/print-proof.ts";
import { printValue } from "../../shared/language/print/term.ts";
import { describeBindings, describeSubject } from "../../shared/simulate/describe.ts";
import type { Style, Terminal } from "./terminal.ts";

const STYLES: Record<Answer["status"], Style> = { proved: "green", refuted: "red", unknown: "yellow" };
const QUESTIONS_SHOWN: number = 10;

export function printAnswer(answer: Answer, subject: string | undefined, terminal: Terminal): void {
  const { status, answers, moreAnswers, questions, whyNot }: Answer = answer;
  terminal.print(`${subject === undefined ? "" : `${describeSubject(subject)}: `}${status}`, STYLES[status]);
  for (const { bindings, proof } of answers) {
    const bound: string = describeBindings(bindings);
    if (bound !== "") terminal.print(`  ${bound}`, "bold");
    terminal.print(indent(printProof(proof), bound === "" ? "  " : "    "));
  }
  if (moreAnswers) terminal.print(`  and ${counted(moreAnswers, "more answer")}`);
  if (whyNot !== undefined && whyNot.failed.length > 0) terminal.print(indent(printWhyNot(whyNot), "  "));
  if (questions.length === 0) return;

  const effect = questions.some(({ overrules }) => overrules) ? "change the" : "add an";
  terminal.print(status === "proved" ? `  These could ${effect} answer:` : "  These could settle it:");
  for (const question of questions.slice(0, QUESTIONS_SHOWN)) {
    terminal.print(`    ${question.text === undefined ? "" : `${question.attribute}: `}${describeQuestion(question)}`);
  }
  if (questions.length > QUESTIONS_SHOWN) terminal.print(`    and ${questions.length - QUESTIONS_SHOWN} more`);
}

export function describeQuestion({ attribute, text, values }: Question): string {
  const yesOrNo: boolean = values?.length === 2 && values.every((value: Value): boolean => typeof value === "boolean");
  const choices: string | undefined = yesOrNo ? "yes, no" : values?.map(printValue).join(", ");
  return `${text ?? `${attribute}?`}${choices === undefined ? "" : ` [${choices}]`}`;
}

export function indent(text: string, margin: string): string {
  return text.trimEnd().replace(/^(?=.)/gm, margin);
}
