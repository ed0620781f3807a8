import type { Terminal } from "./terminal.ts";

const SCREEN_INTERVAL: number = 200;
const LOG_INTERVAL: number = 10_000;

/**
 * Reports the progress of long work on standard error: as a status line on a terminal, and as an occasional line in a
 * log.
 */
export class Progress {
  readonly #terminal: Terminal;
  #due: number;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    this.#due = performance.now() + (terminal.showsStatus ? 1000 : LOG_INTERVAL);
  }

  /** Cheap enough for each record: `describe` is called only when there is something to show. */
  update(describe: () => string): void {
    const now: number = performance.now();
    if (now < this.#due) return;
    if (this.#terminal.showsStatus) this.#terminal.status(describe());
    else this.#terminal.note(describe());
    this.#due = now + (this.#terminal.showsStatus ? SCREEN_INTERVAL : LOG_INTERVAL);
  }

  finish(): void {
    this.#terminal.status("");
  }
}
