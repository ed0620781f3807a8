/** Since when a condition has held, and when time alone would make one hold. */

import type { Value } from "../../core/value.ts";
import { dependsOnClock, isFixed, variablesOfHeld } from "../../language/internal.ts";
import type { Condition, Lasting, Latch } from "../../language/program.ts";
import { hasPart, variablesOf } from "../../language/terms.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { isoOf } from "../backward/forms/times.ts";
import type { FailedCondition } from "../backward/types.ts";
import { type Bindings, instantiate, printTerm } from "../backward/wording.ts";
import { Forecast } from "./forecast.ts";
import { answersOf, tryConditions } from "./near-misses.ts";

const TIMERS_SHOWN: number = 8;

/** The latest time that a `Date` can hold. */
export const LATEST: number = 8.64e15;

type Timer = { bindings: Bindings; since: number };

/** The bindings for which an `until` or the condition of a `for` holds, the one that has held longest first. */
function timersOf(evaluation: Evaluation, term: Lasting | Latch): Timer[] {
  const holds: Condition = term.kind === "until" ? term : isFixed(term) ? term.condition : { ...term, duration: 0 };
  const names = variablesOfHeld(term);
  const tried = tryConditions(evaluation, [holds], names.length === 0 ? 1 : Number.POSITIVE_INFINITY);
  const bound = term.kind === "for" ? (term.bound ?? []) : [];
  const timers = (tried?.answers ?? []).map(({ values }): Timer => {
    const free = names.map((name): [string, Value] => [
      name,
      values[tried?.goal.variables.indexOf(name) ?? 0] as Value,
    ]);
    const binding = [...bound, ...free].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, value]) => value);
    return { bindings: new Map(free), since: evaluation.heldSince(term.key, binding) };
  });
  return timers.sort((a, b) => a.since - b.since);
}

/** When an `until` began to hold, or the condition of a `for`: of several bindings, the earliest. */
export function startOf(evaluation: Evaluation, term: Lasting | Latch): number | undefined {
  return timersOf(evaluation, term)[0]?.since;
}

/** Adds the times of a `for` that has failed: since when its condition has held, and when it is due. */
export function observeTimers(evaluation: Evaluation, term: Lasting, entry: FailedCondition): void {
  const { schema, vocabulary } = evaluation.compiler;
  const running = timersOf(evaluation, term);
  const timers = running.map(({ bindings, since }) => {
    const own = instantiate(term, bindings, [term.condition], vocabulary);
    const duration = lengthOf(evaluation, own);
    return { bindings, since, own, duration, end: since + (duration ?? LATEST) };
  });
  const shown = timers
    .sort((a, b) => a.end - b.end)
    .slice(0, TIMERS_SHOWN)
    .map((timer) => ({ ...timer, due: dueOf(evaluation, timer.own, timer.since, timer.duration) }));
  const [first] = shown;
  if (first === undefined) {
    entry.cause = { kind: "no-timer", condition: printTerm(term.condition, vocabulary) };
    const duration = variablesOfHeld(term).length === 0 ? lengthOf(evaluation, term) : undefined;
    if (duration !== undefined) observeWait(evaluation, term.condition, entry, duration);
    return;
  }
  entry.since = isoOf(first.since, schema);
  entry.clock = isoOf(evaluation.budget.clock, schema);
  if (first.due !== undefined) {
    entry.holdsAt = isoOf(first.due, schema);
    const forecast = new Forecast(evaluation, first.own.condition, true);
    const breaks = forecast.losesFacts ? forecast.timeToFail(first.due) : undefined;
    if (breaks !== undefined) entry.breaksAt = isoOf(breaks, schema);
  }
  if (first.bindings.size === 0) return;
  entry.timers = shown.map(({ bindings, since, due }) => ({
    bindings: Object.fromEntries(bindings),
    since: isoOf(since, schema),
    ...(due !== undefined && { holdsAt: isoOf(due, schema) }),
  }));
  if (timers.length > shown.length) entry.moreTimers = timers.length - shown.length;
}

/** In milliseconds. A calculated duration may have no value. */
function lengthOf(evaluation: Evaluation, { duration }: Lasting): number | undefined {
  if (typeof duration === "number") return duration;
  if (variablesOf(duration).size > 0) return undefined;
  const lengths = answersOf(evaluation, duration, TIMERS_SHOWN).map(({ values }) => values[0]);
  const least = Math.min(...lengths.filter((length) => typeof length === "number"));
  return least < LATEST ? Math.max(0, Math.ceil(least)) : undefined;
}

/** A schedule may end before the timer does, which then starts again. */
function dueOf(evaluation: Evaluation, term: Lasting, since: number, duration?: number): number | undefined {
  if (duration === undefined) return undefined;
  const due = new Forecast(evaluation, term.condition, false).timeToLast(duration, since);
  return due !== undefined && due < LATEST ? due : undefined;
}

/** Adds the clock and the time at which a failed condition would have held for a duration, if it waits for time. */
export function observeWait(
  evaluation: Evaluation,
  condition: Condition,
  entry: FailedCondition,
  duration: number = 0,
): void {
  const { compiler, budget } = evaluation;
  // Only a test of absence gains from an expiry. An average may also rise as its window drains, but nobody waits for that.
  const testsAbsence = hasPart(
    condition,
    (part) => part.kind === "not" || (part.kind === "aggregate" && part.operator === "count"),
  );
  const readsClock = dependsOnClock(condition);
  if (!testsAbsence && !readsClock) return;
  const forecast = new Forecast(evaluation, condition, testsAbsence);
  const time = readsClock || forecast.losesFacts ? forecast.timeToLast(duration) : undefined;
  const isDue = time !== undefined && time > budget.clock && time < LATEST;
  if (readsClock || isDue) entry.clock = isoOf(budget.clock, compiler.schema);
  if (isDue) entry.holdsAt = isoOf(time, compiler.schema);
}
