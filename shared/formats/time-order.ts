/** Warns once where a subject's time runs backwards. Rows that are only grouped by subject are in order. */

import { DAY_MS } from "../core/duration.ts";
import { formatTime } from "../core/time.ts";
import type { EventOptions, ReadEvent } from "./event-parts.ts";
import { spellOption, warn } from "./options.ts";

/** Only so many subjects are followed, so that memory stays bounded. A file in the wrong order shows it in these too. */
const MAX_SUBJECTS: number = 20_000;
const MAX_NAME_LENGTH: number = 512;
const YEAR_MS: number = 365 * DAY_MS;

export class TimeOrder {
  readonly #options: EventOptions;
  #latest: Map<string, { at: number; line: number }> | undefined;

  constructor(options: EventOptions) {
    this.#options = options;
    this.#latest = options.sort ? undefined : new Map();
  }

  look({ line, subject, event: { at } }: ReadEvent): void {
    const all = this.#latest;
    if (all === undefined || typeof at !== "number" || (subject ?? this.#options.time) === undefined) return;
    const name = subject ?? "";
    const latest = all.get(name);
    if (latest === undefined) {
      // The name is copied, because a slice would keep the whole chunk of text that it came from in memory.
      if (all.size < MAX_SUBJECTS && name.length <= MAX_NAME_LENGTH) all.set([...name].join(""), { at, line });
    } else if (at >= latest.at || isMisdated(latest.at, at)) {
      latest.at = at;
      latest.line = line;
    } else {
      this.#latest = undefined;
      const whose = subject === undefined ? "" : ", for the same subject";
      const problem = `time runs backwards: ${describe(at)} comes after ${describe(latest.at)} on line ${latest.line}${whose}`;
      const advice = `to take the records in order of time, use ${spellOption(this.#options, "sort", "true")}`;
      warn(this.#options, "time-backwards", `${problem}; ${advice}`, line);
    }
  }
}

/** A record years in the future has a wrong date, which sorting would not mend. It gets a notice of its own. */
function isMisdated(at: number, next: number): boolean {
  return at - next > YEAR_MS && at > Date.now();
}

/** An event's own `at` has not been checked yet, and may be no date at all. */
function describe(at: number): string {
  return Number.isNaN(new Date(at).getTime()) ? String(at) : formatTime(at);
}
