/** Carries the timers of `for` from one version to another. */
import { groupBy } from "../../core/group-by.ts";
import { copyOf } from "../../core/json.ts";
import type { Engine } from "../forward/engine.ts";
import { startTimer, type Timer } from "../forward/timers.ts";
import type { SavedSubject } from "../saved.ts";
import type { Read } from "./basis.ts";

/** A running timer as a saved subject describes it. `rules` are those that have it. */
export type TimerRecord = { basis?: string; reads?: Read[]; rules?: string[] };

/** A timer that ran under another version. It runs on if that version is back before anything could have stopped it. */
export type FormerTimer = TimerRecord & { key: string; since: number };

/** A timer that very many rules share is followed through edits of only this many. */
const MAX_RULES: number = 16;
const MAX_FORMER_TIMERS: number = 256;
const MAX_FORMER_TIMERS_OF_RULE: number = 16;
/** In a printed condition: a string, or else a name. */
const TOKEN: RegExp = /"(?:[^"\\]|\\.)*"|`((?:[^`\\]|\\.)*)`|(?<![\p{L}\p{N}_])([\p{L}_][\p{L}\p{N}_]*)/gu;

export function recordTimers({ book, memory }: Engine): TimerRecord[] {
  return [...(memory.heldSince?.keys() ?? [])].map((key) => {
    const { id, reads } = book.bases.ofTimer(book.timers.byKey.get(key) as Timer);
    const rules = book.bases.rulesWithTimer(key).slice(0, MAX_RULES);
    return { basis: id, ...(reads === undefined ? {} : { reads: copyOf(reads) }), rules };
  });
}

/** The attributes and types of fact of this version that a printed condition names. */
function namesIn(key: string, { book }: Engine): string[] {
  const words = [...key.matchAll(TOKEN)].map((token) => token[1] ?? token[2] ?? "");
  return [...new Set(words.filter((word) => book.schema.find(word) !== undefined))].sort();
}

/** The timers of this version that an edit has made of one that was running. None of them is running itself. */
function successorsOf(timer: FormerTimer, saved: SavedSubject, engine: Engine, running: ReadonlySet<string>): string[] {
  const { bases, timers } = engine.book;
  if (timer.rules?.every((rule) => bases.timersOfRule(rule).includes(timer.key))) return [];
  const names = namesIn(timer.key, engine);
  const overlaps = (key: string): boolean => namesIn(key, engine).some((name) => names.includes(name));
  const editedIn = (rule: string, known: boolean): string[] => {
    const keys = bases.timersOfRule(rule);
    if (keys.includes(timer.key)) return [];
    return keys.filter((key) => !running.has(key) && ((known && keys.length === 1) || overlaps(key)));
  };
  if (timer.rules !== undefined) return timer.rules.flatMap((rule) => editedIn(rule, true));
  // It was saved without its rules. The evidence is a condition on the same names, or a rule that had taken effect.
  if (timers.byKey.has(timer.key)) return [];
  const rules = new Set([
    ...saved.facts.flatMap(({ reported }) => reported ?? []),
    ...(saved.fired ?? []).map(({ rule }) => rule),
  ]);
  const alike = [...timers.byKey.keys()].filter((key) => !running.has(key) && `${namesIn(key, engine)}` === `${names}`);
  return [...alike, ...[...rules].flatMap((rule) => editedIn(rule, false))];
}

/** Starts the timers that run on; the first settling stops those that do not hold. Gives back those of other versions. */
export function restoreTimers(engine: Engine, saved: SavedSubject): FormerTimer[] {
  const { timers, bases } = engine.book;

  const held = (saved.held ?? []).map(([key, since], i): FormerTimer => ({ ...saved.timers?.[i], key, since }));
  const earlier = saved.former?.timers ?? [];
  const isBack = ({ key, basis }: FormerTimer): boolean => {
    const timer = timers.byKey.get(key);
    return timer !== undefined && (basis === undefined || basis === bases.ofTimer(timer).id);
  };
  const starts = new Map<string, number>();
  for (const { key, since } of [...held, ...earlier.filter(isBack)]) if (timers.byKey.has(key)) starts.set(key, since);
  const running = new Set(starts.keys());
  for (const timer of held) {
    for (const key of successorsOf(timer, saved, engine, running))
      starts.set(key, Math.max(timer.since, starts.get(key) ?? timer.since));
  }
  for (const [key, since] of starts) startTimer(engine, timers.byKey.get(key) as Timer, since);
  const byRules = groupBy(
    [...earlier, ...held].filter((timer) => !isBack(timer)),
    ({ rules, key }) => `${rules ?? key}`,
  );
  return [...byRules.values()].flatMap((alike) => alike.slice(-MAX_FORMER_TIMERS_OF_RULE)).slice(-MAX_FORMER_TIMERS);
}
