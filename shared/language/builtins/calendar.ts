/** The functions of times, which are epoch milliseconds. */

import { LRUCache } from "lru-cache";
import { FIELDS, type Field, MINUTE_MS, nextChangeOf } from "../../core/calendar/fields.ts";
import { parseSchedule } from "../../core/calendar/schedule.ts";
import { findZone } from "../../core/calendar/zone.ts";
import { zoneProblem } from "../../core/calendar/zone-problem.ts";
import { quote } from "../../core/phrases.ts";
import { toTime } from "../../core/time.ts";
import type { Value } from "../../core/value.ts";
import { type Builtin, define, type Entry } from "./define.ts";

const MAX_SCHEDULES: number = 1024;
/** A zone or an offset that is not cached takes microseconds to find. */
const ZONE_STEPS: number = 20;

let schedules: LRUCache<string, Field<boolean>> | undefined;

function findSchedule(text: Value | undefined): Field<boolean> | undefined {
  if (typeof text !== "string") return undefined;
  schedules ??= new LRUCache({ max: MAX_SCHEDULES });
  const known = schedules.get(text);
  const schedule = known ?? parseSchedule(text);
  if (typeof schedule === "string") return undefined;
  if (known === undefined) schedules.set(text, schedule);
  return schedule;
}

function valueAt<T>(field: Field<T> | undefined, time: number, zoneName: string | undefined): T | undefined {
  const zone = findZone(zoneName);
  return zone && field?.at(zone.toLocal(time));
}

/** With a bad zone or schedule the result is missing, and stays so. */
function changeAfter<T>(field: Field<T> | undefined, time: number, zoneName: Value | undefined): number {
  const zone = zoneName === undefined || typeof zoneName === "string" ? findZone(zoneName) : undefined;
  return field === undefined || zone === undefined ? Number.POSITIVE_INFINITY : nextChangeOf(field, zone, time);
}

/** For a function of one argument and a zone. */
function zoned(checkFirst?: (value: Value) => string | undefined): Partial<Builtin> {
  return {
    takesZone: true,
    steps: (args) => (args.length > 1 ? ZONE_STEPS : 0),
    checkConstant(index, value) {
      if (index === 0) return checkFirst?.(value);
      return typeof value === "string" ? zoneProblem(value) : undefined;
    },
  };
}

function part(name: keyof typeof FIELDS, summary: string, more: Partial<Builtin> = {}): Entry {
  const field = FIELDS[name];
  const run = (time: number, zone?: string): number | undefined => valueAt(field, time, zone);
  return define(`${name}(time, zone?)`, ["number", "string"], "number", summary, run, {
    ...zoned(),
    nextChange: (time, [own], zone) => changeAfter(field, time, own ?? zone),
    ...more,
  });
}

export function printTime(time: number, zoneName?: string): string | undefined {
  // ISO 8601 has no seconds in an offset, as some zones had long ago.
  const minutes = Math.round((findZone(zoneName)?.offsetAt(time) ?? Number.NaN) / MINUTE_MS);
  const local = new Date(Math.floor(time) + minutes * MINUTE_MS);
  if (Number.isNaN(local.getTime())) return undefined;
  if (minutes === 0) return local.toISOString();
  const offset = new Date(Math.abs(minutes) * MINUTE_MS).toISOString().slice(11, 16);
  return `${local.toISOString().slice(0, -1)}${minutes < 0 ? "-" : "+"}${offset}`;
}

function timeProblem(value: Value): string | undefined {
  if (toTime(value) !== undefined) return undefined;
  if (/^\d{4}-\d\d-\d\d$/.test(String(value))) return `${quote(value)} is not a day of the calendar`;
  return `${quote(value)} is not a time; write a date such as "2026-11-27", or "2026-11-27T09:30"`;
}

function scheduleProblem(value: Value): string | undefined {
  const schedule = typeof value === "string" ? parseSchedule(value) : undefined;
  return typeof schedule === "string" ? schedule : undefined;
}

export const CALENDAR_FUNCTIONS: readonly Entry[] = [
  define(
    "time(text, zone?)",
    ["any", "string"],
    "number",
    "a date, an ISO 8601 time or a count since 1970, as epoch milliseconds",
    (value: Value, zone?: string): number | undefined => findZone(zone) && toTime(value, zone),
    { added: true, ...zoned(timeProblem) },
  ),
  define("iso(time, zone?)", ["number", "string"], "string", "a time as ISO 8601 text", printTime, {
    added: true,
    ...zoned(),
  }),
  part("minute", "the minute of a time, 0 to 59", { added: true }),
  part("hour", "the hour of a time, 0 to 23"),
  part("weekday", "the day of the week of a time, 1 (Monday) to 7"),
  part("day", "the day of the month of a time, 1 to 31", { added: true }),
  part("month", "the month of a time, 1 to 12", { added: true }),
  part("year", "the year of a time", { added: true }),
  define(
    "during(schedule, zone?)",
    ["string", "string"],
    "boolean",
    'whether the subject\'s clock is in a schedule such as "Mon-Fri 08:00-18:00"',
    (clock: number, schedule: string, zone?: string): boolean | undefined =>
      valueAt(findSchedule(schedule), clock, zone),
    {
      added: true,
      readsClock: true,
      ...zoned(scheduleProblem),
      nextChange: (time, [schedule, own], zone) => changeAfter(findSchedule(schedule), time, own ?? zone),
    },
  ),
];
