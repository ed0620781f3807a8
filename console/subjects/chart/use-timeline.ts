/** Loads a range of a subject's timeline: the newest page, then older ones, and then what happens next. */
import { useEffect, useMemo, useState } from "preact/hooks";
import type { BaseClient } from "../../../client/http.ts";
import type { Timeline } from "../../../client/types.ts";
import { type Load, useLoad } from "../../parts/use-load.ts";
import { type Unkept, unkept } from "../../proof/moment.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import { joinPages } from "./join-pages.ts";
import { type Range, readRange, SHORTEST_MS, type Window } from "./times.ts";

/** `range` is the one that it was loaded for. `showOlder` is there if older events are left out until they are asked for. */
export type Charted = { range: string; timeline: Timeline; window: Window };
export type Charting = Load<Charted | Unkept> & { showOlder: (() => void) | undefined };

const EVENTS_AT_FIRST: number = 30_000;
/** A rejection changes nothing that the page's own poll reads. */
const FOLLOW_MS: number = 5000;

/** It looks for news at once when `news` changes. */
export function useTimeline(subject: string, text: string, news: string): Charting {
  const { base } = useWorkspace();
  const store = useMemo((): { timeline?: Timeline; refused?: Unkept } => ({}), [text]);
  const [allowed, setAllowed] = useState(EVENTS_AT_FIRST);
  const wantsOlder = (timeline?: Timeline): boolean => timeline?.more === true && timeline.events < allowed;
  const step = async (): Promise<Charted | Unkept> => {
    const range = readRange(text);
    if (range === undefined) throw new Error(`The address has "${text}" as its range. Choose one of those above.`);
    try {
      const read = wantsOlder(store.timeline) ? withOlder : withNews;
      const timeline = store.timeline
        ? await read(base, subject, range, store.timeline)
        : await newest(base, subject, range);
      store.timeline = timeline;
      return { range: text, timeline, window: windowOf(range, timeline) };
    } catch (error) {
      store.timeline = undefined;
      store.refused = unkept(error);
      if (store.refused === undefined) throw error;
      return store.refused;
    }
  };
  const load = useLoad(step, [store, news, allowed], { everyMs: store.refused ? undefined : FOLLOW_MS });
  useEffect(() => {
    if (wantsOlder(store.timeline)) load.reload();
  }, [load.value]);
  const isCut = store.timeline?.more === true && !wantsOlder(store.timeline);
  return { ...load, showOlder: isCut ? () => setAllowed((store.timeline?.events ?? 0) * 2) : undefined };
}

function newest(base: BaseClient, subject: string, range: Range): Promise<Timeline> {
  if ("since" in range) return base.timeline(subject, { since: iso(range.since), until: iso(range.until) });
  return base.timeline(subject, range.length === Infinity ? {} : { since: `${range.length}ms` });
}

async function withOlder(base: BaseClient, subject: string, range: Range, known: Timeline): Promise<Timeline> {
  const since = startOf(range, known);
  if (since >= known.since) return { ...known, more: undefined };
  try {
    const query = { since: Number.isFinite(since) ? iso(since) : undefined, until: iso(known.since - 1) };
    return joinPages(await base.timeline(subject, query), known);
  } catch (error) {
    if (unkept(error) === undefined) throw error;
    return { ...known, more: undefined, earliest: known.since };
  }
}

async function withNews(base: BaseClient, subject: string, range: Range, known: Timeline): Promise<Timeline> {
  const { settled = -Infinity } = known;
  const since = Math.max(settled, known.since);
  if ("until" in range && since > range.until) return known;
  const page = await base.timeline(subject, {
    since: iso(since),
    until: "until" in range ? iso(range.until) : undefined,
  });
  // Very much has come, or the subject was deleted and made again.
  if (page.since !== since || (page.settled ?? Infinity) < settled) return newest(base, subject, range);
  return { ...joinPages(known, page), events: known.events };
}

/** Epoch milliseconds near 1970 would be refused as seconds. */
function iso(time: number): string {
  return new Date(time).toISOString();
}

function startOf(range: Range, { until }: Timeline): number {
  return "since" in range ? range.since : until - range.length;
}

function windowOf(range: Range, timeline: Timeline): Window {
  const since = Math.max(startOf(range, timeline), timeline.since);
  return { since: Math.min(since, timeline.until - SHORTEST_MS), until: timeline.until };
}
