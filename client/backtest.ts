/** A backtest of a whole base: every page, summed. */

import { sumResults } from "../shared/service/past/backtest/totals.ts";
import type { DataOptions } from "./shared-data.ts";
import type { Backtest, PageOptions, PastTime, SourceOptions } from "./types.ts";

/** By default, all that is kept is replayed. */
export type BacktestOptions = SourceOptions & DataOptions & { since?: PastTime };

/** Give the `cursor` and the `state` of the page before. */
export type BacktestPageOptions = PageOptions & { state?: string };

export type BacktestAllOptions = { onPage?: (page: Backtest) => void };

/** The service compiles the rules again for each request, so requests are as large as it allows. */
const SUBJECTS_PER_REQUEST: number = 1000;

export async function backtestAll(
  readPage: (options: BacktestPageOptions) => Promise<Backtest>,
  { onPage }: BacktestAllOptions,
): Promise<Backtest> {
  const pages: Backtest[] = [];
  let next: BacktestPageOptions = {};
  do {
    const page = await readPage({ ...next, limit: SUBJECTS_PER_REQUEST });
    const { cursor, state, ...rest } = page;
    pages.push(rest);
    next = { cursor, state };
    onPage?.(page);
  } while (next.cursor !== undefined);
  return { ...(pages[0] as Backtest), ...sumResults(pages) };
}
