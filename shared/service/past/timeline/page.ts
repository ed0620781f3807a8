/** One page of a subject's timeline: the newest part of a range that one request can replay. */

import { outOfTime } from "../../api/problems.ts";
import { commitsBackFrom, type Past } from "../commits.ts";
import type { Range } from "../events.ts";
import type { Inquiry } from "../moment.ts";
import { notKept } from "../refusals.ts";
import { trafficOf } from "../traffic.ts";
import { replayRange } from "./replay.ts";
import type { Timeline } from "./schemas.ts";
import { thin } from "./thin.ts";

const RESERVE_MS: number = 2000;
/** The share of a request's time in which it looks for the start of its page. */
const SEARCH_SHARE: number = 0.15;

export async function readTimeline(inquiry: Inquiry, past: Past, range: Range, limit: number): Promise<Timeline> {
  const until = Math.min(range.until ?? Infinity, past.present);
  const wanted = Math.min(range.since ?? -Infinity, until);
  let since = await startOfPage(inquiry, past, wanted, until, limit);
  let earliest: number | undefined;
  for (;;) {
    const result = await replayRange(inquiry, past, since, until);
    if (!("cause" in result)) {
      earliest = result.earliest ?? earliest;
      const more = since > wanted && earliest === undefined ? true : undefined;
      return thin({ ...result, until, settled: past.stored.saved.clock ?? undefined, earliest, more });
    }
    if (result.cause === "gap") {
      if (result.at >= until) throw notKept(inquiry.service, until, result.at);
      since = Math.max(since, result.at) + 1;
      earliest = result.at;
    } else {
      if (since === until || inquiry.remainingMs() < RESERVE_MS) throw outOfTime();
      since = until - Math.floor((Math.min(result.at, until) - result.since) / 2);
      earliest = undefined;
    }
  }
}

/** Counts events back from `until`. Those of one time are never divided between pages. */
async function startOfPage(
  { remainingMs }: Inquiry,
  past: Past,
  since: number,
  until: number,
  limit: number,
): Promise<number> {
  const stopAt = remainingMs() * (1 - SEARCH_SHARE);
  let [start, count] = [until, 0];
  for await (const commit of commitsBackFrom(past, until)) {
    if (commit.clock < since || commit.metadata.committedAt < past.keptFrom) break;
    const times = (await trafficOf(past, commit, undefined))?.events.map(({ at }) => at) ?? [];
    for (const time of times.length === 0 ? [commit.clock] : times.reverse()) {
      if (time < since || time > until) continue;
      if (time < start && count > 0 && (count >= limit || remainingMs() < stopAt)) return start;
      start = Math.min(start, time);
      count++;
    }
  }
  return since;
}
