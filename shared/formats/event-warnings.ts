/**
 * Warns of likely mistakes in an Event. An Event is applied exactly as written, so they would otherwise go unnoticed.
 */

import { isRecord } from "../core/json.ts";
import { looseName } from "../core/records/spellings.ts";
import { looksLikeSeconds } from "../core/time.ts";
import type { Feed } from "../engine/input/feeds.ts";
import type { EventContext } from "./event-parts.ts";
import { quote, quoteList } from "./input-error.ts";
import { warn } from "./options.ts";

const MAX_STRAYS: number = 100;

export class EventWarnings {
  readonly #context: EventContext;
  /** The fields of `set` that match no input, each with the first line that has it. */
  readonly #strays: Map<string, number> = new Map();
  #hasFed: boolean = false;
  #hasWarnedOfSeconds: boolean = false;

  constructor(context: EventContext) {
    this.#context = context;
  }

  look(line: number, { at, set }: Record<string, unknown>): void {
    const { feeds, options }: EventContext = this.#context;
    if (looksLikeSeconds(at) && !this.#hasWarnedOfSeconds) {
      this.#hasWarnedOfSeconds = true;
      warn(options, "time-in-seconds", `"at" counts milliseconds, so ${at} is in 1970; is it in seconds?`, line);
    }
    if (!isRecord(set)) return;
    for (const name of Object.keys(set)) {
      if (feeds.byField.has(name) || feeds.starts.has(name) || feeds.readsWholeRecord) this.#hasFed = true;
      else if (this.#strays.size < MAX_STRAYS && !this.#strays.has(name)) this.#strays.set(name, line);
    }
  }

  /**
   * A payload may have more fields than the rules need. So an unused field is reported only if its name is close to an
   * input's, or if no field was used.
   */
  end(): void {
    if (this.#strays.size === 0) return;
    const { feeds, options }: EventContext = this.#context;
    for (const path of [options.subject, options.time, options.id, options.expect])
      this.#strays.delete(path?.split(".")[0] ?? "");
    const others: string[] = [];
    for (const [name, line] of this.#strays) {
      const meant: Feed | undefined = feeds.byLooseName.get(looseName(name))?.[0];
      if (meant === undefined) others.push(name);
      else warn(options, "unused-field", `"set" has ${quote(name)}, but the rules take ${quote(meant.field)}`, line);
    }
    if (this.#hasFed || others.length === 0) return;
    warn(options, "unused-field", `the rules take no field of "set"; not used: ${quoteList(others)}`);
  }
}
