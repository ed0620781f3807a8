/** The kept traffic of a commit, with each event at its place on the subject's clock. */

import type { LoggedEvent, Traffic } from "../store/subjects/traffic.ts";
import { readTraffic } from "../store/subjects/traffic.ts";
import { clockAt } from "../timers/clock.ts";
import { timeOf } from "../timers/dating.ts";
import type { Past, PastCommit } from "./commits.ts";

/** `at` is when it took effect, which for a late event is after its `time`. For a rejected one, when it would have. */
export type PastEvent = LoggedEvent & { at: number };
export type PastTraffic = { events: PastEvent[]; reported: NonNullable<Traffic["reported"]> };

/** Gives `undefined` if it is no longer kept, or never was. `previous` is the commit before it, if that is known. */
export async function trafficOf(
  past: Past,
  commit: PastCommit,
  previous: PastCommit | undefined,
): Promise<PastTraffic | undefined> {
  const { metadata, traffic, isBirth } = commit;
  if (metadata.committedAt < past.keptFrom) return undefined;
  if (traffic === undefined) {
    // Only an event moves the anchor, so this commit had one, at a time when the service kept none.
    const hadEvent = isBirth || (previous !== undefined && metadata.anchor?.[0] !== previous.metadata.anchor?.[0]);
    return hadEvent ? undefined : { events: [], reported: [] };
  }
  const read = await readTraffic(past.table, past.stored.pk, traffic);
  return read && { events: place(past, read.events, commit, previous), reported: read.reported ?? [] };
}

export function follows(commit: PastCommit, previous: PastCommit | undefined): boolean {
  return commit.isBirth === true || commit.revision - 1 === previous?.revision;
}

/** A rejected event does not move the clock. It goes at its own time, as far as the events around it allow. */
function place({ zone }: Past, logged: LoggedEvent[], commit: PastCommit, previous?: PastCommit): PastEvent[] {
  const events = logged.map((each) => ({ ...each, at: each.clock ?? each.time }));
  let next = Infinity;
  for (const event of events.toReversed()) {
    if (event.rejected === undefined) next = event.at;
    else event.at = Math.min(next, ownTime(event, zone) ?? clockAt(commit.metadata, event.time));
  }
  let clock = previous?.clock ?? -Infinity;
  for (const event of events) {
    if (event.rejected === undefined) clock = event.at;
    else event.at = Math.max(clock, event.at);
  }
  return events;
}

/** The time that a rejected event names, if that is valid and not after its arrival. */
export function ownTime({ event, time: arrival }: LoggedEvent, zone: string | undefined): number | undefined {
  const own = timeOf(event, zone);
  return own !== undefined && own <= arrival ? own : undefined;
}
