/** `ask --interactive`: puts the best open question to the user until none is left. */

import { PonensError } from "../../shared/core/errors.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Answer, AskOptions, Question } from "../../shared/engine/backward/types.ts";
import { printWhy } from "../../shared/engine/explain/print-proof.ts";
import { readValue } from "../flags/flags.ts";
import { describeQuestion, indent } from "../output/answer.ts";
import type { Terminal } from "../output/terminal.ts";
import type { Dialogue } from "./dialogue.ts";

/** The facts that are supposed in addition to a subject's own. */
export type Suppositions = Pick<AskOptions, "set" | "assert" | "unknown">;
export type Asker = (supposed: Suppositions) => Answer | Promise<Answer>;

const YES_NO: ReadonlyMap<string, boolean> = new Map([
  ["y", true],
  ["yes", true],
  ["n", false],
  ["no", false],
]);

/** Each reply is added to the suppositions and the goal is asked afresh, so it works against a service too. */
export async function interview(
  first: Answer,
  ask: Asker,
  given: Suppositions,
  user: Dialogue,
  terminal: Terminal,
): Promise<Answer> {
  let supposed: Suppositions = given;
  let answer: Answer = first;
  const asked: NonNullable<Answer["asked"]> = [];
  for (let [question] = answer.questions; question !== undefined; [question] = answer.questions) {
    const reply: string | undefined = await user.ask(`${describeQuestion(question)} `);
    if (reply === undefined) break;
    const listed: Value | undefined = listedValue(reply, question);
    const word: string | undefined = listed === undefined ? reply.toLowerCase() : undefined;
    if (word === "why") terminal.note(indent(printWhy(question), "  "));
    if (word === "") terminal.note(`Give a value, or say "unknown" or "why".`);
    if (word === "why" || word === "") continue;

    const { attribute }: Question = question;
    const value: Value | undefined = word === "unknown" || word === "?" ? undefined : (listed ?? readValue(reply));
    const next: Suppositions =
      value === undefined
        ? { ...supposed, unknown: [...(supposed.unknown ?? []), attribute] }
        : { ...supposed, set: { ...supposed.set, [attribute]: value } };
    try {
      answer = await ask(next);
      supposed = next;
      asked.push({ attribute, answer: value });
    } catch (error) {
      if (!(error instanceof PonensError) || error.code !== "bad-event") throw error;
      terminal.note(error.message, "red");
    }
  }
  return { ...answer, asked };
}

/** Returns the question's value that matches the reply. Such a value wins even if it is "why" or "unknown". */
function listedValue(reply: string, { values = [] }: Question): Value | undefined {
  const word: string = reply.toLowerCase();
  return (
    values.find((value: Value): boolean => String(value) === reply) ??
    values.find((value: Value): boolean => String(value).toLowerCase() === word || value === YES_NO.get(word))
  );
}
