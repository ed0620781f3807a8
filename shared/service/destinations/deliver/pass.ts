/** One pass over the subjects that have waiting outputs. It starts with few requests, and adds one for each success. */
import { readBacklogs, type SubjectBacklog, type Waiting } from "../../store/destinations/waiting.ts";
import type { Attempt } from "../destination.ts";
import type { Attempts } from "./attempts.ts";
import { dueTime, type Pass, sendWaiting } from "./subject.ts";

export type PassResult = {
  /** The last subject that it reached, if it stopped before the end. */
  cursor: string | undefined;
  /** The earliest time at which a subject that it met is due again. */
  due: number;
  /** How many items it read that were not yet due. */
  skipped: number;
  /** Whether so many subjects failed in a row that the destination seems to be down. */
  isDown: boolean;
};

const FIRST_REQUESTS: number = 5;
const MOST_REQUESTS: number = 64;
const FAILURES_WHEN_DOWN: number = 5;

/** Starts after the state's cursor. What is due by `time` is sent. */
export function runPass(attempts: Attempts, time: number): Promise<PassResult> {
  return new RetryPass(attempts, time).run();
}

class RetryPass implements Pass {
  readonly #attempts: Attempts;
  readonly #time: number;
  readonly #backlogs: AsyncGenerator<SubjectBacklog>;
  readonly #loops: Promise<void>[] = [];
  readonly #errors: unknown[] = [];
  readonly #result: PassResult;
  #failuresInRow: number = 0;
  #isAtEnd: boolean = false;

  constructor(attempts: Attempts, time: number) {
    const { worker, id, state } = attempts;
    this.#attempts = attempts;
    this.#time = time;
    this.#backlogs = readBacklogs(worker.table, id, state.cursor);
    this.#result = { cursor: state.cursor ?? "", due: Infinity, skipped: 0, isDown: false };
  }

  get mayGoOn(): boolean {
    const { hasTime, pausedUntil } = this.#attempts;
    return hasTime && pausedUntil === 0 && !this.#result.isDown && this.#errors.length === 0;
  }

  note({ outcome }: Attempt): void {
    this.#failuresInRow = outcome === "retry" ? this.#failuresInRow + 1 : 0;
    this.#result.isDown ||= this.#failuresInRow >= FAILURES_WHEN_DOWN;
    if (outcome !== "retry" && this.#loops.length < MOST_REQUESTS) this.#addLoop();
  }

  async run(): Promise<PassResult> {
    while (this.#loops.length < FIRST_REQUESTS) this.#addLoop();
    // The list grows while it is awaited.
    for (const loop of this.#loops) await loop;
    if (this.#errors.length > 0) throw this.#errors[0];
    return this.#isAtEnd ? { ...this.#result, cursor: undefined } : this.#result;
  }

  #addLoop(): void {
    this.#loops.push(this.#takeSubjects().catch((error) => void this.#errors.push(error)));
  }

  async #takeSubjects(): Promise<void> {
    while (this.mayGoOn && !this.#isAtEnd) {
      const next = await this.#backlogs.next();
      if (next.done) {
        this.#isAtEnd = true;
        return;
      }
      this.#result.cursor = next.value.subject;
      const due = await this.#take(next.value);
      this.#result.due = Math.min(this.#result.due, due);
    }
  }

  /** Returns when the subject is due again. */
  async #take({ items, hasMore }: SubjectBacklog): Promise<number> {
    const due = dueTime(items[0] as Waiting, this.#attempts.state);
    if (due <= Math.max(this.#time, this.#attempts.worker.now())) {
      return (await sendWaiting(this.#attempts, items, this)) ?? (hasMore ? 0 : Infinity);
    }
    this.#result.skipped += items.length;
    return due;
  }
}
