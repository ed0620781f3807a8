/** Sums the results of a backtest, over subjects and over pages. The client uses this too. */
import type { Backtest, BacktestTotal, Caveat } from "../schemas.ts";

export type Result = Pick<
  Backtest,
  "examined" | "events" | "totals" | "rejected" | "differences" | "caveats" | "unfed"
>;

/** Each caveat in words, to follow "in 3 subjects, ". */
export const CAVEATS: Record<Caveat, { code: string; message: string }> = {
  shorterPast: {
    code: "shorter-past",
    message: "less of the past is kept than was asked for, so only that part counts",
  },
  otherVersions: {
    code: "other-versions",
    message: 'some of "before" is by a version or shared data that is no longer active',
  },
  notFollowed: {
    code: "not-followed",
    message: "other facts would be sent to other subjects, whose counts are still for what they really received",
  },
  cutShort: { code: "cut-short", message: "the replay was too large or failed too often, and counts only up to there" },
};

const SUBJECTS_NAMED: number = 10;

export function sumResults(results: Result[]): Result {
  const sum: Result = {
    examined: 0,
    events: 0,
    totals: [],
    rejected: { before: 0, after: 0 },
    differences: results.flatMap(({ differences }) => differences),
    caveats: {},
  };
  const totals = new Map<string, BacktestTotal>();
  for (const result of results) {
    sum.examined += result.examined;
    sum.events += result.events;
    sum.rejected.before += result.rejected.before;
    sum.rejected.after += result.rejected.after;
    for (const { name, before, after } of result.totals) {
      const total = totals.get(name) ?? { name, before: 0, after: 0 };
      totals.set(name, { name, before: total.before + before, after: total.after + after });
    }
    for (const caveat of Object.keys(result.caveats) as Caveat[]) {
      const both = [sum.caveats[caveat] ?? [], result.caveats[caveat] ?? []].flat();
      sum.caveats[caveat] = {
        count: both.reduce((all, { count }) => all + count, 0),
        examples: both.flatMap(({ examples }) => examples).slice(0, SUBJECTS_NAMED),
      };
    }
  }
  const lists = results.filter(({ examined }) => examined > 0).map(({ unfed = [] }) => unfed);
  const unfed = lists[0]?.filter((name) => lists.every((list) => list.includes(name)));
  return {
    ...sum,
    unfed: unfed?.length ? unfed : undefined,
    totals: [...totals.values()].sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}
