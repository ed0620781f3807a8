/** The flags that say how time passes while records are replayed. */
import { type Command, InvalidArgumentError } from "commander";
import { parseDuration } from "../../shared/core/duration.ts";
import { formatTime, parseTime } from "../../shared/core/time.ts";
import type { Network } from "../../shared/simulate/network.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning } from "../records/input.ts";
import type { JsonFlag } from "./flags.ts";

/** A time is kept as it was written, since it is read in the zone of the rules. */
export type Advance = { by: number } | { to: string };
export type ClockFlags = { advance?: Advance; separateClocks?: boolean; trustTimes?: boolean };

export function addClockFlags(command: Command): Command {
  return addTrustFlag(command)
    .option("--advance <time>", "after the last record, move the clock by a duration (10m) or to a time", readAdvance)
    .option("--separate-clocks", "let a record's time move only its own subject, for input that is not in order");
}

export function addTrustFlag(command: Command): Command {
  return command.option("--trust-times", "take a record's time as it is, even far ahead of the records around it");
}

/**
 * Returns the time up to which deadlines fire after the last record, or null. Without `--advance` it is the shared
 * clock, because a subject whose records come late in the input but early in time may still have deadlines before that.
 */
export function finalTime(flags: ClockFlags & JsonFlag, { clock, base }: Network, terminal: Terminal): number | null {
  const { advance, separateClocks } = flags;
  const reached = separateClocks ? null : clock;
  if (advance === undefined) return reached;
  if ("by" in advance) return (clock ?? 0) + advance.by;
  const to = parseTime(advance.to, "at", base.declarations.zone);
  if (reached === null || to >= reached) return to;
  const message =
    `--advance ${formatTime(to)} has no effect: ` +
    `the records have already moved the clock to ${formatTime(reached)}`;
  reportWarning({ code: "advance-in-past", message }, flags, terminal);
  return reached;
}

function readAdvance(text: string): Advance {
  const by: number | undefined = parseDuration(text);
  if (by !== undefined) return { by };
  try {
    parseTime(text);
    return { to: text };
  } catch {
    throw new InvalidArgumentError("Give a duration such as 90s or 1d, or a time such as 2026-03-01T10:00:00Z.");
  }
}
