import { createInterface, type Interface } from "node:readline";
import type { Terminal } from "../output/terminal.ts";

/** Reads the user's lines, one for each prompt, from a keyboard or a pipe alike. */
export class Dialogue {
  readonly #terminal: Terminal;
  readonly #reader: Interface;
  readonly #lines: AsyncIterator<string>;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    this.#reader = createInterface({ input: terminal.stdin, crlfDelay: Number.POSITIVE_INFINITY });
    // The iterator is created now, or piped lines that arrive before the first prompt would be lost.
    this.#lines = this.#reader[Symbol.asyncIterator]();
  }

  /** `undefined` at the end of the input. Without a prompt, nothing is shown. */
  async ask(prompt: string | undefined): Promise<string | undefined> {
    if (prompt !== undefined) this.#terminal.prompt(prompt);
    const line: string | undefined = (await this.#lines.next()).value;
    // A terminal echoes the typed line and a pipe does not, so it is echoed here to make both transcripts look the
    // same.
    if (prompt !== undefined && (!this.#terminal.stdin.isTTY || line === undefined)) this.#terminal.note(line);
    return line?.trim();
  }

  close(): void {
    this.#reader.close();
  }
}
