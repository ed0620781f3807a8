/** Finds a time among a subject's commits, or else the first later time that is kept. */

import type { SavedSubject } from "../../engine/state/saved.ts";
import { clockAt } from "../timers/clock.ts";
import { commitsAround, nextCheckpoint, type Past, type PastCommit, savedAfter, skipExpired } from "./commits.ts";
import { follows, type PastEvent, trafficOf } from "./traffic.ts";

export type Place = {
  /** The time that was looked for, or a later one if that is not kept. */
  time: number;
  /** The last commit that left the clock at `time` or before. There is none if `next` made the subject. */
  previous: PastCommit | undefined;
  /** The subject after `previous`, if it was asked for. */
  saved: SavedSubject | undefined;
  /** The commit after `previous`, and its events. */
  next: PastCommit | undefined;
  events: PastEvent[];
};

/** The table deletes late, so there may be days of commits that are no longer kept. After this many, the rest are skipped. */
const EXPIRED_READ: number = 200;

export async function locate(past: Past, wanted: number, { withFacts }: { withFacts: boolean }): Promise<Place> {
  let time = wanted;
  let previous: PastCommit | undefined;
  let readableFrom = 0;
  let expired = 0;
  for await (const next of commitsAround(past, wanted)) {
    if (next.metadata.committedAt < past.keptFrom && ++expired === EXPIRED_READ) {
      const later = await skipExpired(past, next.clock);
      if (later > Math.max(time, next.clock)) return locate(past, later, { withFacts });
    }
    const isNext = next.clock > time && follows(next, previous) && (previous?.revision ?? 0) >= readableFrom;
    const events = isNext ? (await trafficOf(past, next, previous))?.events : undefined;
    if (events !== undefined) {
      if (previous === undefined) return { time, previous, saved: undefined, next, events };
      const until = events.find(({ rejected }) => rejected === undefined)?.at ?? next.clock;
      time = Math.max(time, Math.min(keptSince(past, previous), until - 1));
      const saved = withFacts ? await savedAfter(past, previous) : undefined;
      if (saved !== undefined || !withFacts) return { time, previous, saved, next, events };
      readableFrom = await nextCheckpoint(past, previous);
    }
    time = Math.max(time, next.clock);
    previous = next;
  }
  time = Math.max(time, previous === undefined ? time : keptSince(past, previous));
  return { time, previous, saved: past.stored.saved, next: undefined, events: [] };
}

/** The past of an idle subject ends as any other's does, since the versions and data of that time may have gone. */
function keptSince({ keptFrom }: Past, { metadata }: PastCommit): number {
  return metadata.committedAt < keptFrom ? Math.floor(clockAt(metadata, keptFrom)) : -Infinity;
}
