/** All that a command reads and writes goes through here, so nothing reaches a screen unescaped. */

import type { Readable, Writable } from "node:stream";
import picocolors from "picocolors";
import { unicodeEscape } from "../../shared/core/print-value.ts";

type Screen = Writable & { isTTY?: boolean; columns?: number };

/** `process` has this shape. Tests pass their own streams. */
export type Streams = {
  stdin: Readable & { isTTY?: boolean };
  stdout: Screen;
  stderr: Screen;
  env: Record<string, string | undefined>;
};

export type Style = "bold" | "dim" | "green" | "red" | "yellow" | "cyan";

/** The reader of standard output has closed it, as `head` does. The command ends without an error message. */
export class OutputClosed extends Error {
  override readonly name: string = "OutputClosed";
}

/** Control characters except tab and line feed, and the characters that reorder or break a line. */
const UNSAFE: RegExp = /[^\P{Cc}\t\n]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const BATCH_CHARACTERS: number = 16 * 1024;
const ERASE_LINE: string = "\r\u001b[K";

/** Escapes the characters that would control a terminal. It uses JSON's escapes, so JSON output keeps its meaning. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, unicodeEscape);
}

export class Terminal {
  readonly stdin: Streams["stdin"];
  readonly env: Streams["env"];
  /** What the process exits with if the command returns. Set it to 1 to fail and still go on. */
  exitCode: number = 0;
  readonly #stdout: Screen;
  readonly #stderr: Screen;
  readonly #closing: AbortController = new AbortController();
  #pending: string = "";
  #statusShown: boolean = false;

  constructor(streams: Streams) {
    this.stdin = streams.stdin;
    this.env = streams.env;
    this.#stdout = streams.stdout;
    this.#stderr = streams.stderr;
    this.#stdout.on("error", (error: NodeJS.ErrnoException): void => {
      this.#closing.abort(error.code === "EPIPE" ? new OutputClosed() : error);
    });
    // Errors on standard error are ignored. There is nowhere to report them, and the results may still be wanted.
    this.#stderr.on("error", (): void => {});
  }

  /** Aborted once standard output is closed. Pass it to any long wait. */
  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  /** Standard output itself, for bytes that must not be escaped, such as a file's or a protocol's. */
  get output(): Writable {
    this.flush();
    return this.#stdout;
  }

  /** A result, on standard output. Lines are written in batches: a system call for each would triple a run's time. */
  print(text: string = "", style?: Style): void {
    this.closed.throwIfAborted();
    if (this.#pending === "") setImmediate((): void => this.flush());
    this.#pending += `${this.#paint(this.#stdout, text, style)}\n`;
    if (this.#pending.length >= BATCH_CHARACTERS) this.flush();
  }

  /** One line of JSON, on standard output. */
  printJson(value: unknown): void {
    this.print(JSON.stringify(value));
  }

  /** A remark, a warning or an error, on standard error. */
  note(text: string = "", style?: Style): void {
    this.#writeAside(`${this.#paint(this.#stderr, text, style)}\n`);
  }

  /** Text on standard error that the user's answer will follow. */
  prompt(text: string): void {
    this.#writeAside(escapeControls(text));
  }

  get showsStatus(): boolean {
    return this.#stderr.isTTY === true && this.env.TERM !== "dumb";
  }

  /** A line on standard error that the next output replaces. Only a screen shows it. */
  status(text: string): void {
    if (!this.showsStatus) return;
    this.#writeAside(escapeControls(text).slice(0, (this.#stderr.columns || 80) - 1));
    this.#statusShown = text !== "";
  }

  flush(): void {
    if (this.#pending === "") return;
    if (this.#stdout.isTTY) this.#eraseStatus();
    if (!this.closed.aborted) this.#stdout.write(this.#pending);
    this.#pending = "";
  }

  /** Whether output is backed up or closed. If so, call `drain`. */
  get congested(): boolean {
    return this.#stdout.writableNeedDrain || this.#stderr.writableNeedDrain || this.closed.aborted;
  }

  /** Waits for a slow reader. A command that prints without bound calls it now and then, to keep memory flat. */
  async drain(): Promise<void> {
    this.flush();
    for (const stream of [this.#stdout, this.#stderr]) {
      // A write's callback runs once all that came before it is written, or has failed.
      if (stream.writableLength > 0)
        await new Promise((resolve: (value: unknown) => void): unknown => stream.write("", resolve));
    }
    this.closed.throwIfAborted();
  }

  #writeAside(text: string): void {
    this.flush();
    this.#eraseStatus();
    this.#stderr.write(text);
  }

  #eraseStatus(): void {
    if (this.#statusShown) this.#stderr.write(ERASE_LINE);
    this.#statusShown = false;
  }

  #paint(screen: Screen, text: string, style: Style | undefined): string {
    const safe: string = escapeControls(text);
    if (style === undefined || !screen.isTTY || this.env.NO_COLOR || this.env.TERM === "dumb") return safe;
    return picocolors.createColors(true)[style](safe);
  }
}
