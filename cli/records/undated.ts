/** Rules that read the clock need a time, also where the records have none. */

import { formatTime, parseTime } from "../../shared/core/time.ts";
import type { ClockFlags } from "../flags/clock.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { type GoodRecord, reportWarning } from "./input.ts";

/** Gives a function that dates the records, until one has a time of its own: by `--advance TIME`, or else the present. */
export function dateUndated(
  flags: ClockFlags & JsonFlag,
  zone: string | undefined,
  terminal: Terminal,
): (record: GoodRecord) => GoodRecord {
  let at = flags.advance !== undefined && "to" in flags.advance ? parseTime(flags.advance.to, "at", zone) : undefined;
  let hasTimes = false;
  return (record) => {
    hasTimes ||= record.event.at != null;
    if (hasTimes) return record;
    if (at === undefined) {
      at = Date.now();
      const message =
        `the rules read the clock and the records have no time, so they are taken at the present, ${formatTime(at)}; ` +
        "use --time FIELD, or --advance TIME";
      reportWarning({ code: "no-time", message }, flags, terminal);
    }
    return { ...record, event: { ...record.event, at } };
  };
}
