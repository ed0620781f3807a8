/** What `ask` does for each subject, whether the rules are here or in a service. */

import type { Value } from "../../shared/core/value.ts";
import type { Answer } from "../../shared/engine/backward/types.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { readValue } from "../flags/flags.ts";
import { printAnswer } from "../output/answer.ts";
import type { Terminal } from "../output/terminal.ts";
import { Dialogue } from "./dialogue.ts";
import type { AskFlags } from "./flags.ts";
import { type Asker, interview, type Suppositions } from "./interview.ts";

export class Consultation {
  readonly #supposed: Suppositions;
  readonly #json: boolean;
  readonly #terminal: Terminal;
  readonly #user: Dialogue | undefined;

  constructor({ set, unknown, interactive, json }: AskFlags, terminal: Terminal) {
    this.#supposed = { set: set && valuesByName(set), unknown };
    this.#json = json === true;
    this.#terminal = terminal;
    this.#user = interactive ? new Dialogue(terminal) : undefined;
  }

  /** Asks, puts the open questions to the user if there is one, and prints the answer. */
  async answer(subject: string | undefined, ask: Asker): Promise<Answer> {
    const terminal: Terminal = this.#terminal;
    let answer: Answer = await ask(this.#supposed);
    if (this.#user !== undefined) {
      if (subject !== undefined && answer.questions.length > 0) terminal.note(`About ${describeSubject(subject)}:`);
      answer = await interview(answer, ask, this.#supposed, this.#user, terminal);
    }
    if (this.#json) terminal.printJson({ subject, ...answer });
    else printAnswer(answer, subject, terminal);
    if (terminal.congested) await terminal.drain();
    return answer;
  }

  close(): void {
    this.#user?.close();
  }
}

/** A name that is given several times has several values. */
function valuesByName(assignments: [string, string][]): Record<string, Value | Value[]> {
  const values: Map<string, Value | Value[]> = new Map();
  for (const [name, text] of assignments) {
    const earlier: Value | Value[] | undefined = values.get(name);
    values.set(name, earlier === undefined ? readValue(text) : [earlier, readValue(text)].flat());
  }
  return Object.fromEntries(values);
}
