/** The record of one run: what happened, how often, and what was wrong. */
import { createHash, type Hash } from "node:crypto";

export type Counts = Record<string, number>;

export class Trace {
  readonly counts: Counts = {};
  readonly problems: string[] = [];
  /** Kept only if asked for. */
  readonly lines: string[] = [];
  readonly #now: () => number;
  readonly #keepsLines: boolean;
  readonly #hash: Hash = createHash("sha1");

  constructor(now: () => number, keepsLines: boolean) {
    this.#now = now;
    this.#keepsLines = keepsLines;
  }

  /** Two runs with one digest did the same things at the same times. */
  get digest(): string {
    return this.#hash.copy().digest("hex").slice(0, 12);
  }

  note(who: string, what: string): void {
    this.#hash.update(`${this.#now()} ${who} ${what}\n`);
    if (this.#keepsLines) this.lines.push(`${clockTime(this.#now())}  ${who.padEnd(18)} ${what}`);
  }

  count(what: string, times: number = 1): void {
    this.counts[what] = (this.counts[what] ?? 0) + times;
  }

  problem(text: string): void {
    this.note("PROBLEM", text);
    this.problems.push(text);
  }
}

/** The day of the month and the time. Every run starts at midnight on the first. */
export function clockTime(time: number): string {
  return new Date(time).toISOString().slice(8, 23);
}
