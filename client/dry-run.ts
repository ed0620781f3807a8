/** A dry run on a whole base: every page, and then the messages between its subjects. */

import { follow } from "../shared/service/dry-run/follow.ts";
import { totalsOf } from "../shared/service/dry-run/totals.ts";
import { cutIntoRuns } from "../shared/service/queue/sizes.ts";
import type { DryRun, Followed, Forecast, Inbox, PageOptions } from "./types.ts";

/** `maxSubjects` stops after about so many, and the result then has a `cursor`. */
export type DryRunAllOptions = { maxSubjects?: number; onPage?: (page: DryRun) => void };

export type DryRunCalls = {
  page(options: PageOptions): Promise<DryRun>;
  follow(deployedAt: string, inboxes: Inbox[]): Promise<Followed>;
};

/** The service compiles the rules again for each request, so requests are as large as it allows. */
const SUBJECTS_PER_REQUEST: number = 1000;
const REQUEST_CHARACTERS: number = 2_000_000;

export async function dryRunAll(
  calls: DryRunCalls,
  { maxSubjects = Infinity, onPage }: DryRunAllOptions,
): Promise<DryRun> {
  const pages: DryRun[] = [];
  let examined = 0;
  do {
    const limit = Math.min(SUBJECTS_PER_REQUEST, maxSubjects - examined);
    const page = await calls.page({ limit, cursor: pages.at(-1)?.cursor });
    pages.push(page);
    examined += page.examined;
    onPage?.(page);
  } while (pages.at(-1)?.cursor !== undefined && examined < maxSubjects);

  const first = pages[0] as DryRun;
  // A service of an earlier release gives only `differences`.
  const differences = pages.flatMap((page) => page.differences);
  const channels = pages.flatMap((page) => page.channels ?? []);
  const reach = await follow({ differences, channels }, (inboxes) => forecastAll(calls, first.deployedAt, inboxes));
  const reached = [...(first.reached ?? []), ...(reach?.reached ?? [])];
  return {
    ...first,
    examined,
    differences,
    reached,
    totals: totalsOf({ differences, reached }),
    channels: [],
    cutShort: [...new Set([...pages, reach].flatMap((part) => part?.cutShort ?? []))],
    cursor: pages.at(-1)?.cursor,
  };
}

async function forecastAll(calls: DryRunCalls, deployedAt: string, inboxes: Inbox[]): Promise<Forecast[]> {
  const all: Forecast[] = [];
  const sizeOf = (inbox: Inbox): number => JSON.stringify(inbox).length;
  for (const run of cutIntoRuns(inboxes, sizeOf, REQUEST_CHARACTERS, SUBJECTS_PER_REQUEST)) {
    while (run.length > 0) {
      const { forecasts } = await calls.follow(deployedAt, run);
      all.push(...forecasts);
      run.splice(0, forecasts.length);
    }
  }
  return all;
}
