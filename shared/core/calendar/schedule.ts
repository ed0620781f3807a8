/** Weekly schedules such as "Mon-Fri 08:00-12:00, 13:00-17:00, Sat 09:00-12:00". */

import { quote } from "../phrases.ts";
import { type Field, MINUTE_MS } from "./fields.ts";
import { remainder } from "./remainder.ts";

const DAY: number = 24 * 60;
const WEEK: number = 7 * DAY;
/** 1 January 1970 was a Thursday. */
const EPOCH_IN_WEEK: number = 3 * DAY;
const MAX_LENGTH: number = 1000;

const DAY_NAMES: readonly string[] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const EVERY_DAY: readonly number[] = [0, 1, 2, 3, 4, 5, 6];
const EXAMPLE: string = 'write days, hours or both, as in "Mon-Fri 08:00-18:00"';

/** From `start` up to `end`, in minutes. */
type Range = { start: number; end: number };

/** Hours apply to the days before them. Days with no hours are whole, and hours with no days are daily. */
type Part = { days: number[]; hours: Range[] };

class ScheduleError extends Error {}

/** Whether a local time is in the schedule, or else what is wrong with the text. */
export function parseSchedule(text: string): Field<boolean> | string {
  try {
    return toField(readParts(text).flatMap(rangesInWeek));
  } catch (error) {
    if (error instanceof ScheduleError) return `${quote(text)} is not a schedule: ${error.message}`;
    throw error;
  }
}

function readParts(text: string): Part[] {
  if (text.length > MAX_LENGTH) throw new ScheduleError(`it has more than ${MAX_LENGTH} characters`);
  const words = text.replace(/\s*[-‐‑–—−]\s*/g, "-").match(/[^\s,;]+|;/g) ?? [];
  const parts: Part[] = [];
  let part: Part | undefined;
  for (const word of words) {
    const isHours = /^\d/.test(word);
    if (word === ";") {
      part = undefined;
      continue;
    }
    if (part === undefined || (!isHours && part.hours.length > 0)) {
      part = { days: [], hours: [] };
      parts.push(part);
    }
    if (isHours) part.hours.push(readHours(word));
    else part.days.push(...readDays(word));
  }
  if (parts.length === 0) throw new ScheduleError(EXAMPLE);
  // "08:00-18:00 Mon-Fri" would otherwise mean those hours on every day, and all of Monday to Friday.
  if (parts[0]?.days.length === 0 && parts.slice(1).some(({ hours }) => hours.length === 0))
    throw new ScheduleError('days come before their hours, as in "Mon-Fri 08:00-18:00"');
  return parts;
}

function readDays(word: string): number[] {
  const names = word.split("-");
  if (names.length > 2 || names.includes("")) throw new ScheduleError(`${quote(word)} is not a day or a range of days`);
  const [first = 0, last = first] = names.map(readDay);
  return EVERY_DAY.slice(0, remainder(last - first, 7) + 1).map((step) => (first + step) % 7);
}

function readDay(name: string): number {
  const day = name.length < 2 ? -1 : DAY_NAMES.findIndex((full) => full.startsWith(name.toLowerCase()));
  if (day < 0) throw new ScheduleError(`${quote(name)} is not a day; ${EXAMPLE}`);
  return day;
}

function readHours(word: string): Range {
  const [start, end, ...more] = word.split("-").map(readClock);
  if (start === undefined || end === undefined || more.length > 0)
    throw new ScheduleError(`${quote(word)} needs one start and one end, as in "08:00-18:00"`);
  if (start === DAY) throw new ScheduleError(`${quote(word)} cannot start at 24:00; write 00:00`);
  if (start === end) throw new ScheduleError(`${quote(word)} ends when it starts; a whole day is "00:00-24:00"`);
  return { start, end: end < start ? end + DAY : end };
}

function readClock(text: string): number {
  const [, hour, minute] = /^(\d\d?):([0-5]\d)$/.exec(text) ?? [];
  const minutes = Number(hour) * 60 + Number(minute);
  if (minutes <= DAY) return minutes;
  throw new ScheduleError(`${quote(text)} is not a time of day from 00:00 to 24:00`);
}

/** Counted from Monday's start. A range that runs past Sunday's end is cut in two. */
function rangesInWeek({ days, hours }: Part): Range[] {
  return (days.length > 0 ? [...new Set(days)] : EVERY_DAY).flatMap((day) =>
    (hours.length > 0 ? hours : [{ start: 0, end: DAY }]).flatMap((range) => {
      const [start, end] = [day * DAY + range.start, day * DAY + range.end];
      const wrapped = end > WEEK ? [{ start: 0, end: end - WEEK }] : [];
      return [{ start, end: Math.min(end, WEEK) }, ...wrapped];
    }),
  );
}

function toField(ranges: Range[]): Field<boolean> {
  const merged: Range[] = [];
  for (const range of ranges.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last !== undefined && range.start <= last.end) last.end = Math.max(last.end, range.end);
    else merged.push(range);
  }
  const holds = (minute: number): boolean => merged.some(({ start, end }) => start <= minute && minute < end);
  const inWeek = (local: number): number => remainder(Math.floor(local / MINUTE_MS) + EPOCH_IN_WEEK, WEEK);
  const edges = merged
    .flatMap(({ start, end }) => [start, end])
    .filter((edge) => holds(edge % WEEK) !== holds(remainder(edge - 1, WEEK)));
  return {
    at: (local) => holds(inWeek(local)),
    next(local) {
      const minute = inWeek(local);
      const edge = edges.find((each) => each > minute) ?? (edges[0] ?? Number.POSITIVE_INFINITY) + WEEK;
      return (Math.floor(local / MINUTE_MS) + edge - minute) * MINUTE_MS;
    },
  };
}
