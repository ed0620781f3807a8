/** Backtests as many of a base's subjects as one request has time and room for. It stores nothing. */

import * as z from "zod";
import { Refusal } from "../../api/problems.ts";
import { toCursor } from "../../pages.ts";
import { jsonBytes } from "../../queue/sizes.ts";
import { digest } from "../../store/table.ts";
import { listSubjects } from "../../subjects.ts";
import { openPast, type Past } from "../commits.ts";
import { timeFor, type When } from "../times.ts";
import { packState, type State, unpackState } from "./state.ts";
import { giveUp, replaySubject, type Trial } from "./subject.ts";
import { resultOf } from "./tally.ts";
import { type Result, sumResults } from "./totals.ts";

/** The last subject that was begun. If it is unfinished, `state` is the digest of its state. */
export const backtestPlace = z.object({ subject: z.string(), state: z.string().optional() });

export type BacktestPlace = z.infer<typeof backtestPlace>;
export type BacktestRequest = { since?: When; limit: number; place?: BacktestPlace; state?: string };
export type BacktestPage = Result & { next?: BacktestPlace; state?: string };

const READS_AT_ONCE: number = 8;
const PAGE_BYTES: number = 1_000_000;
/** The time to keep in reserve, because a single event may use its whole budget of match steps. */
const RESERVE_MS: number = 8000;

/**
 * A subject that is not finished in time is begun again on the next page. Only one that needs a whole page is carried
 * over in `state`.
 */
export async function backtestPage(given: Omit<Trial, "isOutOfTime">, request: BacktestRequest): Promise<BacktestPage> {
  const { service, base, remainingMs } = given;
  const { since, limit, place } = request;
  const trial: Trial = { ...given, isOutOfTime: () => remainingMs() < RESERVE_MS };
  const carried = carriedState(trial, request);
  const listed = await listSubjects(service, base, { limit, cursor: place && toCursor(place.subject) });
  const all = place && carried ? [place.subject, ...listed.subjects] : listed.subjects;
  const subjects = all.slice(0, limit);
  const beginsUntilMs = (remainingMs() + RESERVE_MS) / 2;
  const results: Result[] = [];
  let bytes = 0;
  let last = place?.subject ?? "";
  let opened: (Past | undefined)[] = [];
  for (const [index, subject] of subjects.entries()) {
    const next = { subject: last };
    if (index > 0 && (bytes > PAGE_BYTES || remainingMs() < beginsUntilMs)) return { ...sumResults(results), next };
    if (opened.length === 0)
      opened = await Promise.all(
        subjects.slice(index, index + READS_AT_ONCE).map((each) => openPast(service, base, each)),
      );
    const past = opened.shift();
    last = subject;
    if (past === undefined) continue;
    // A subject that was deleted and made again since the page before starts afresh.
    const state = index === 0 && carried?.first === past.first ? carried : undefined;
    const outcome = await replaySubject(trial, past, since && timeFor(since, past.present), state);
    if (outcome.state !== undefined)
      return index > 0 ? { ...sumResults(results), next } : carryOver(subject, outcome.state);
    const result = resultOf(subject, outcome.tally);
    results.push(result);
    bytes += jsonBytes(result.differences);
  }
  const hasMore = listed.cursor !== undefined || all.length > limit;
  return { ...sumResults(results), next: hasMore ? { subject: last } : undefined };
}

function carryOver(subject: string, state: State): BacktestPage {
  const packed = packState(state);
  if (packed !== undefined) return { ...sumResults([]), next: { subject, state: digest(packed, 12) }, state: packed };
  giveUp(state.progress.tally, state.proposed.clock);
  return { ...sumResults([resultOf(subject, state.progress.tally)]), next: { subject } };
}

function carriedState({ service }: Trial, { place, state }: BacktestRequest): State | undefined {
  if (place?.state === (state && digest(state, 12)))
    return state ? unpackState(state, service.config.serviceLimits) : undefined;
  const problem = state === undefined ? "is missing" : "is not that of this cursor";
  const advice = 'send the rules as JSON, with the "state" of the page before if it has one';
  throw new Refusal("bad-cursor", `body.state: ${problem}; ${advice}`);
}
