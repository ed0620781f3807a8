/** Keeps the newest entries of a base's feed, with none missing between the first and the last. */
import { useMemo, useState } from "preact/hooks";
import type { BaseClient } from "../../client/http.ts";
import type { FeedEntry, LatestFilter, LatestPage } from "../../client/types.ts";
import { type Load, useLoad } from "../parts/use-load.ts";

export type Filter = Pick<LatestFilter, "kind" | "name"> & { before?: string };

/** `entries` are all that was recorded between `older` and `upTo`. There is no `older` if nothing is. */
export type Seen = { entries: FeedEntry[]; upTo: string; older: { cursor: string } | { before: string } | undefined };

/** While older entries are shown, the list stands still so that they can be read, and there is `resume`. */
export type Latest = Load<Seen> & { more: (() => void) | undefined; resume: (() => void) | undefined };

/** A filter can leave page after page empty. */
const PAGES_AT_ONCE: number = 5;
const TYPING_MS: number = 300;

export function useLatest(base: BaseClient, filter: Filter, size: number, everyMs: number): Latest {
  const [restarts, setRestarts] = useState(0);
  // An answer that is dropped must leave no trace, so `shown` is set on rendering and not on loading.
  const list = useMemo((): { shown?: Seen } => ({}), [filter.kind, filter.name, filter.before, restarts]);
  const [extended, setExtended] = useState<{ list: object; steps: number }>();
  const steps = extended?.list === list ? extended.steps : 0;
  const read = async (): Promise<Seen & { list: object }> => {
    const { shown } = list;
    if (shown === undefined) return { ...(await readRange(base, filter, size)), list };
    return { ...(await (steps > 0 ? addOlder : addNewer)(base, filter, shown, size)), list };
  };
  const isLive = steps === 0 && filter.before === undefined;
  const load = useLoad(read, [list, steps], {
    everyMs: isLive ? everyMs : undefined,
    delayMs: filter.name === undefined || steps > 0 ? 0 : TYPING_MS,
  });
  if (load.value?.list === list) list.shown = load.value;
  return {
    ...load,
    more: load.value?.older && (() => setExtended({ list, steps: steps + 1 })),
    resume: steps > 0 && filter.before === undefined ? () => setRestarts(restarts + 1) : undefined,
  };
}

/** If more have come than the list holds, they take its place. */
export async function addNewer(base: BaseClient, filter: Filter, seen: Seen, size: number): Promise<Seen> {
  const newer = await readRange(base, { ...filter, since: seen.upTo }, size);
  if (newer.older !== undefined) return newer;
  const all = joined(newer.entries, seen.entries);
  // Entries of the same millisecond stay together, so that the list can go on from a time.
  const last = all[size - 1]?.recordedAt;
  const entries = last === undefined ? all : all.filter(({ recordedAt }) => Date.parse(recordedAt) >= Date.parse(last));
  return { entries, upTo: newer.upTo, older: last && entries.length < all.length ? { before: last } : seen.older };
}

export async function addOlder(base: BaseClient, filter: Filter, seen: Seen, size: number): Promise<Seen> {
  if (seen.older === undefined) return seen;
  const { entries, older } = await readRange(base, { ...filter, ...seen.older }, size);
  return { entries: joined(seen.entries, entries), upTo: seen.upTo, older };
}

export async function readRange(
  base: BaseClient,
  range: LatestFilter & { cursor?: string },
  size: number,
): Promise<Seen> {
  const first = await base.latest({ ...range, limit: size });
  let { entries, cursor }: LatestPage = first;
  for (let pages = 1; cursor !== undefined && entries.length < size && pages < PAGES_AT_ONCE; pages++) {
    const next: LatestPage = await base.latest({ ...range, cursor, limit: size - entries.length });
    [entries, cursor] = [joined(entries, next.entries), next.cursor];
  }
  return { entries, upTo: first.before, older: cursor === undefined ? undefined : { cursor } };
}

/** An output whose write was repeated is recorded again at a later time. */
function joined(newer: FeedEntry[], older: FeedEntry[]): FeedEntry[] {
  const ids = new Set(newer.map(({ output }) => output.id));
  return [...newer, ...older.filter(({ output }) => !ids.has(output.id))];
}
