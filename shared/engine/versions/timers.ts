/** Carries the timers of `for` from one version to another. */

import { groupBy } from "../../core/group-by.ts";
import { copyOf } from "../../core/json.ts";
import type { Timer } from "../rules/rule.ts";
import type { SavedSubject } from "../state/saved.ts";
import type { SubjectState } from "../state/subject-state.ts";
import type { VersionContext } from "./context.ts";
import type { FormerTimer, TimerRecord } from "./former-versions.ts";

/** A timer that very many rules share is followed through edits of only this many. */
const MAX_RULES: number = 16;
const MAX_FORMER_TIMERS: number = 256;
const MAX_FORMER_TIMERS_OF_RULE: number = 16;
/** In a printed condition: a string, or else a name. */
const TOKEN: RegExp = /"(?:[^"\\]|\\.)*"|`((?:[^`\\]|\\.)*)`|(?<![\p{L}\p{N}_])([\p{L}_][\p{L}\p{N}_]*)/gu;

export function recordTimers({ network, bases, memory }: VersionContext): TimerRecord[] {
  return [...(memory.heldSince?.keys() ?? [])].map((key) => {
    const { id, reads } = bases.ofTimer(network.timers.get(key) as Timer);
    const rules = bases.rulesWithTimer(key).slice(0, MAX_RULES);
    return { basis: id, ...(reads === undefined ? {} : { reads: copyOf(reads) }), rules };
  });
}

/** The attributes and types of fact of this version that a printed condition names. */
export function namesIn(key: string, { network }: VersionContext): string[] {
  const words = [...key.matchAll(TOKEN)].map((token) => token[1] ?? token[2] ?? "");
  return [
    ...new Set(words.filter((word) => (network.schema.find(word) ?? network.schema.findShared(word)) !== undefined)),
  ].sort();
}

/** The timers of this version that an edit has made of one that was running. None of them is running itself. */
function successorsOf(
  timer: FormerTimer,
  saved: SavedSubject,
  context: VersionContext,
  running: ReadonlySet<string>,
): string[] {
  const {
    bases,
    network: { timers },
  } = context;
  if (timer.rules?.every((rule) => bases.timersOfRule(rule).includes(timer.key))) return [];
  const names = namesIn(timer.key, context);
  const overlaps = (key: string): boolean => namesIn(key, context).some((name) => names.includes(name));
  const editedIn = (rule: string, known: boolean): string[] => {
    const keys = bases.timersOfRule(rule);
    if (keys.includes(timer.key)) return [];
    return keys.filter((key) => !running.has(key) && ((known && keys.length === 1) || overlaps(key)));
  };
  if (timer.rules !== undefined) return timer.rules.flatMap((rule) => editedIn(rule, true));
  // It was saved without its rules. The evidence is a condition on the same names, or a rule that had taken effect.
  if (timers.has(timer.key)) return [];
  const rules = new Set([
    ...saved.facts.flatMap(({ reported }) => reported ?? []),
    ...(saved.fired ?? []).map(({ rule }) => rule),
  ]);
  const alike = [...timers.keys()].filter((key) => !running.has(key) && `${namesIn(key, context)}` === `${names}`);
  return [...alike, ...[...rules].flatMap((rule) => editedIn(rule, false))];
}

/** Starts the timers that run on; the first settling stops those that do not hold. `others` had a calculated duration. Gives back those of other versions. */
export function restoreTimers(
  context: SubjectState,
  saved: SavedSubject,
  others: [key: string, since: number][],
): FormerTimer[] {
  const {
    bases,
    network: { timers },
  } = context;

  const held = (saved.held ?? []).map(([key, since], i): FormerTimer => ({ ...saved.timers?.[i], key, since }));
  const earlier = saved.former?.timers ?? [];
  const isBack = ({ key, basis }: FormerTimer): boolean => {
    const timer = timers.get(key);
    return timer !== undefined && (basis === undefined || basis === bases.ofTimer(timer).id);
  };
  const starts = new Map(others.filter(([key]) => timers.has(key)));
  for (const { key, since } of [...held, ...earlier.filter(isBack)]) if (timers.has(key)) starts.set(key, since);
  const running = new Set(starts.keys());
  for (const timer of held) {
    for (const key of successorsOf(timer, saved, context, running))
      starts.set(key, Math.max(timer.since, starts.get(key) ?? timer.since));
  }
  for (const [key, since] of starts) context.startTimer(timers.get(key) as Timer, since);
  const byRules = groupBy(
    [...earlier, ...held].filter((timer) => !isBack(timer)),
    ({ rules, key }) => `${rules ?? key}`,
  );
  return [...byRules.values()].flatMap((alike) => alike.slice(-MAX_FORMER_TIMERS_OF_RULE)).slice(-MAX_FORMER_TIMERS);
}
