/** Prints notices as warnings: the first of each code at once, and the repeats as one total at the end. */

import { counted } from "../../shared/core/phrases.ts";
import type { Change, NoticeCode } from "../../shared/engine/types.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { type NoticeTotal, noticesOf, sumNotices } from "../../shared/simulate/notice-totals.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { InputFlags } from "../flags/input.ts";
import type { Terminal } from "../output/terminal.ts";
import { nameOf, reportWarning } from "./input.ts";

/** The user must find and correct each record with a wrong time, so more of those notices are printed one by one. */
const FUTURE_TIMES_NAMED: number = 5;

export class NoticeLog {
  readonly #flags: InputFlags & JsonFlag;
  readonly #terminal: Terminal;
  readonly #named: Map<NoticeCode, number> = new Map();
  #totals: NoticeTotal[] = [];

  constructor(flags: InputFlags & JsonFlag, terminal: Terminal) {
    this.#flags = flags;
    this.#terminal = terminal;
  }

  /** Absent when there were none, as on a change. */
  get totals(): NoticeTotal[] | undefined {
    return this.#totals.length === 0 ? undefined : this.#totals;
  }

  /** `line` is that of the record that led to the change. */
  addChange(change: Change, line: number): void {
    if (change.notices !== undefined) for (const total of noticesOf(change, { line })) this.add(total);
  }

  add(total: NoticeTotal): void {
    this.#totals = sumNotices([...this.#totals, total]);
    const named = this.#named.get(total.code) ?? 0;
    if (total.count > 1 || named >= (total.code === "future-time" ? FUTURE_TIMES_NAMED : 1)) return;
    this.#named.set(total.code, named + 1);
    this.#warn(total);
  }

  /** Prints the sums that have not been printed yet. */
  finish(): void {
    for (const total of this.#totals) {
      if (total.count > (this.#named.get(total.code) ?? 0)) this.#warn(total);
      this.#named.set(total.code, total.count);
    }
  }

  #warn({ code, count, last: { subject, message, line } }: NoticeTotal): void {
    const file = nameOf(this.#flags.input ?? "-");
    const notice = `${file}:${line}: ${describeSubject(subject)}: ${message}`;
    const text =
      count === 1 ? `${notice} (${code})` : `${counted(count, `${code} notice`)} in all; the last: ${notice}`;
    const warning = { code, message: text, file, line, subject, count };
    reportWarning(warning, this.#flags, this.#terminal);
  }
}
