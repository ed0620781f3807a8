/** Lists what a subject was sent, in the order in which it took the events. */

import { formatTime } from "../../core/time.ts";
import { withoutRawField } from "../intake/raw-record.ts";
import { jsonBytes } from "../queue/sizes.ts";
import { commitsFrom, type Past, type PastCommit } from "./commits.ts";
import { locate } from "./locate.ts";
import type { Inquiry } from "./moment.ts";
import { notKept } from "./refusals.ts";
import type { EventsPlace, KeptEvent } from "./schemas.ts";
import { follows, type PastEvent, trafficOf } from "./traffic.ts";

/** Both ends are included. */
export type Range = { since?: number; until?: number };

/** `earliest` is set if events of the range, before that time, may be missing. */
export type EventsPage = { events: KeptEvent[]; earliest?: string; next?: EventsPlace };

const PAGE_BYTES: number = 1_500_000;
const RESERVE_MS: number = 5000;

export async function firstEvents(inquiry: Inquiry, past: Past, range: Range, limit: number): Promise<EventsPage> {
  const { since = -Infinity, until = Infinity } = range;
  const { time, previous } = await locate(past, since - 1, { withFacts: false });
  if (time > until) throw notKept(inquiry.service, until, time);
  // A rejected event does not move the clock, so one that is in the range may be in any commit that left the same clock.
  const start = { ...range, first: past.first, clock: previous?.clock, revision: 0, index: 0 };
  const page = await moreEvents(inquiry, past, start, limit, previous?.revision);
  return time > since ? { earliest: formatTime(time), ...page } : page;
}

/** A place names a commit by its revision, which neither a new commit nor a snapshot changes. */
export async function moreEvents(
  { remainingMs }: Inquiry,
  past: Past,
  place: EventsPlace,
  limit: number,
  wholeAfter: number = place.revision - 1,
): Promise<EventsPage> {
  const { since = -Infinity, until = Infinity } = place;
  const page: EventsPage = { events: [] };
  let bytes = 0;
  let previous: PastCommit | undefined;
  for await (const commit of commitsFrom(past, place.clock ?? -Infinity, place.revision)) {
    const { revision, clock } = commit;
    const before = previous;
    previous = commit;
    if (revision < place.revision) continue;
    // The next page starts at the commit before, since that says where the clock stood.
    const stopAt = (index: number): EventsPage => ({
      ...page,
      next: { ...place, clock: before?.clock ?? place.clock, revision, index },
    });
    if (revision > place.revision && remainingMs() < RESERVE_MS) return stopAt(0);
    const traffic = await trafficOf(past, commit, before);
    const isAfterGap = revision > wholeAfter + 1 && !follows(commit, before);
    if ((traffic === undefined && revision > wholeAfter) || isAfterGap) page.earliest = formatTime(clock);
    for (const [index, event] of traffic?.events.entries() ?? []) {
      if ((revision === place.revision && index < place.index) || event.at < since || event.at > until) continue;
      if (page.events.length === limit || bytes > PAGE_BYTES) return stopAt(index);
      const shown = show(event);
      page.events.push(shown);
      bytes += jsonBytes(shown);
    }
    if (clock > until) break;
  }
  return page;
}

function show({ at, event, from, clock, rejected }: PastEvent): KeptEvent {
  return {
    at: formatTime(at),
    event: withoutRawField(event),
    from,
    late: clock === undefined ? undefined : true,
    rejected: rejected === undefined ? undefined : { code: rejected },
  };
}
