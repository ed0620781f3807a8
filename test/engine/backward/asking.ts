import { compile } from "../../../shared/compile.ts";
import type { Value } from "../../../shared/core/value.ts";
import type { Answer, AskOptions, Proof } from "../../../shared/engine/backward/types.ts";
import { printProof } from "../../../shared/engine/explain/print-proof.ts";
import type { Event, Fact } from "../../../shared/engine/types.ts";

export function subjectOf(rules: string, ...events: Event[]) {
  const subject = compile(rules).createSubject("s");
  for (const event of events) subject.apply(event);
  return subject;
}

export function ask(rules: string, goal: string, options?: AskOptions): Answer {
  return subjectOf(rules).ask(goal, options);
}

export function fact(name: string, slots: Record<string, Value>): Fact {
  return { fact: name, slots };
}

/** `edges("a b", "b c")` are two facts of `edge(from, to)`. */
export function edges(...pairs: string[]): Fact[] {
  return pairs.map((pair) => pair.split(" ")).map(([from = "", to = ""]) => fact("edge", { from, to }));
}

/** Each answer's values, joined by spaces, in sorted order. */
export function found({ answers }: Answer): string[] {
  return answers.map(({ bindings }) => Object.values(bindings).join(" ")).sort();
}

export function questionsOf({ questions }: Answer): string[] {
  return questions.map(({ attribute }) => attribute);
}

export function proofOf({ answers: [first] }: Answer): Proof {
  if (first === undefined) throw new Error("the goal was not proved");
  return first.proof;
}

export function printed(answer: Answer): string[] {
  return printProof(proofOf(answer)).split("\n");
}
