/** The notices that the engine gives, and their wording. */
import type { Relation } from "../../compiler/relation.ts";
import { showJson } from "../../core/json.ts";
import { quote, quoteAll } from "../../core/phrases.ts";
import { formatTime } from "../../core/time.ts";
import type { Value } from "../../core/value.ts";
import type { Notice } from "../types.ts";
import type { Tuple } from "./input.ts";
import type { Misspelling } from "./misspellings.ts";

const MAX_PARTS: number = 5;
/** What the service allows by default between an event's arrival and its time. */
const SKEW_MS: number = 5 * 60_000;

/** A declaration for which a record, or the element of an array at `place`, had only some of the fields. */
export type PartialRecord = { relation: Relation; present: string[]; missing: string[]; place?: string };

/** The element of an array at `place` has the same key as a later one, at `later`. */
export type DuplicateKey = { relation: Relation; key: readonly Value[]; place: string; later: string };

/** A part of an event that had no effect because of its time. `since` is the time that it lost to. */
export type Late = { relation: Relation; time: number; since: number } & (
  | { cause: "superseded" | "removed" | "retraction"; key?: readonly Value[] }
  | { cause: "expired" | "outside-windows" }
);

function listed(parts: readonly string[], count: number = parts.length): string {
  const shown = parts.slice(0, MAX_PARTS);
  return shown.join("; ") + (count > shown.length ? `; and ${count - shown.length} more` : "");
}

export function secondsNotice(at: number): Notice {
  return {
    code: "time-in-seconds",
    message:
      `the time ${at} was read as epoch milliseconds, which is ${formatTime(Math.floor(at))}; ` +
      `as seconds it would be ${formatTime(Math.floor(at * 1000))}. Send milliseconds or ISO 8601`,
  };
}

/** An event's `time` slot does not move the clock, so one that lies ahead stays in every window until the clock gets there. */
export function aheadNotice(asserted: readonly Tuple[], clock: number, timed: boolean): Notice | undefined {
  const parts: string[] = [];
  for (const { relation, values } of asserted) {
    const time = relation.event ? Number(values[relation.slots.length - 1]) : Number.NaN;
    const isKept = relation.expires !== undefined;
    if (!(time - clock > SKEW_MS) || !(timed || isKept)) continue;
    const effect = isKept ? ", so it counts in every window until then" : "";
    parts.push(`the "time" of ${quote(relation.name)}, ${formatTime(time)}, is ahead of the subject's clock${effect}`);
  }
  if (parts.length === 0) return undefined;
  const advice = timed
    ? `The subject is at ${formatTime(clock)}; check the sender's clock`
    : 'No event has set the clock; give the time in "at"';
  return { code: "future-time", message: `${listed(parts)}. ${advice}` };
}

export function noTimeNotice(): Notice {
  return {
    code: "no-time",
    message: 'the rules read the clock, and no event has had a time, so now() is 1970. Give the time in "at"',
  };
}

export function unfedNotice(fields: readonly string[], misspelt: readonly Misspelling[] | undefined): Notice {
  const hint = misspelt === undefined ? "" : `; did you mean ${quoteAll(misspelt.map(({ meant }) => meant))}?`;
  return { code: "unfed", message: `the event fed no input: the rules take nothing from ${quoteAll(fields)}${hint}` };
}

export function misspeltNotice(misspelt: readonly Misspelling[]): Notice {
  const parts = misspelt.map(({ field, meant }) => `${quote(field)} was ignored: did you mean ${quote(meant)}?`);
  return { code: "misspelt-field", message: listed(parts) };
}

function describePartial({ relation, present, missing, place }: PartialRecord): string {
  const lacks = `lacks ${quoteAll(missing)}`;
  if (place !== undefined) return `no ${quote(relation.name)} was made of ${place}, which ${lacks}`;
  return `no ${quote(relation.name)} was made: the record has ${quoteAll(present)} but ${lacks}`;
}

export function partialNotice(partials: readonly PartialRecord[]): Notice {
  const parts = listed(partials.slice(0, MAX_PARTS).map(describePartial), partials.length);
  return { code: "partial-record", message: parts };
}

function describeDuplicate({ relation, key, place, later }: DuplicateKey): string {
  return `no ${quote(relation.name)} was made of ${place}, because ${later} has the same key, ${quoteAll(key)}`;
}

export function duplicateNotice(duplicates: readonly DuplicateKey[]): Notice {
  const parts = listed(duplicates.slice(0, MAX_PARTS).map(describeDuplicate), duplicates.length);
  return { code: "duplicate-key", message: parts };
}

export function badJsonNotice(textsByPlace: ReadonlyMap<string, string>): Notice {
  const parts = [...textsByPlace]
    .slice(0, MAX_PARTS)
    .map(([place, text]) => `nothing was read from inside ${place}, because ${showJson(text)} is not valid JSON`);
  return { code: "bad-json", message: listed(parts, textsByPlace.size) };
}

function describeLate(late: Late): string {
  const key = "key" in late && late.key !== undefined ? ` with the key ${quoteAll(late.key)}` : "";
  const what = `${quote(late.relation.name)}${key} dated ${formatTime(late.time)}`;
  const since = formatTime(late.since);
  switch (late.cause) {
    case "superseded":
      return `${what} was ignored: the subject has a later one, of ${since}`;
    case "removed":
      return `${what} was ignored: it was removed later, at ${since}`;
    case "retraction":
      return `the retraction of ${what} was ignored: the subject has a later one, of ${since}`;
    case "expired":
      return `${what} was dropped: it had expired by the subject's clock, ${since}`;
    case "outside-windows":
      return `${what} was not counted: it is outside every window at the subject's clock, ${since}`;
  }
}

export function lateNotice(parts: readonly Late[]): Notice {
  return { code: "late-event", message: listed(parts.slice(0, MAX_PARTS).map(describeLate), parts.length) };
}
