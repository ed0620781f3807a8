/** The functions of times, by asking `Intl` what a wall clock shows. */

import type { Value } from "../../shared/core/value.ts";

export const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const formats = new Map<string, Intl.DateTimeFormat>();
const offsets = new Map<string, string>();

/** Such as "+02:00". It throws a `RangeError` for a zone that does not exist. */
function offsetText(time: number, timeZone: string): string {
  if (/^[+-]\d\d:\d\d$/.test(timeZone)) return timeZone;
  const key = `${Math.floor(time / MINUTE)} ${timeZone}`;
  if (!offsets.has(key)) {
    if (!formats.has(timeZone))
      formats.set(timeZone, new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }));
    offsets.set(key, formats.get(timeZone)?.format(time).split("GMT")[1] || "+00:00");
  }
  return offsets.get(key) as string;
}

const offsetAt = (time: number, zone: string) => -Date.parse(`1970-01-01T00:00${offsetText(time, zone)}`);

/** Its UTC fields are what a wall clock in the zone shows. */
const wallClock = (time: number, zone: string) => new Date(time + offsetAt(time, zone));
const weekdayOf = (wall: Date) => wall.getUTCDay() || 7;

export function toTime(value: Value, zone = "UTC"): number | undefined {
  if (typeof value === "number") {
    const digits = Math.log10(Math.abs(value));
    return Math.round(digits < 10 ? value * 1000 : value / (digits < 14 ? 1 : digits < 17 ? 1e3 : 1e6));
  }
  const [, date, hours = "T00:00", offset] = /^(\d{4}-\d\d-\d\d)(T[\d:.]+)?(Z|[+-]\d\d:\d\d)?$/.exec(`${value}`) ?? [];
  const wall = Date.parse(`${date}${hours}Z`);
  if (Number.isNaN(wall) || !new Date(wall).toISOString().startsWith(date)) return undefined;
  if (offset) return Date.parse(date + hours + offset);
  // Of a time that comes twice, this is the earlier. One that is skipped is read by the offset from before.
  const candidates = [wall - DAY, wall + DAY].map((near) => wall - offsetAt(near, zone));
  return candidates.find((time) => wallClock(time, zone).getTime() === wall) ?? candidates[0];
}

function daysOf(text: string): number[] {
  const [first, last = first] = text.split("-").map((name) => DAYS.indexOf(name.slice(0, 3).toLowerCase()));
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, index) => (first + index) % 7);
}

/** Each range of a schedule, in minutes from the start of Monday. */
function rangesOf(schedule: string): [start: number, end: number][] {
  let days = [0, 1, 2, 3, 4, 5, 6];
  let waiting: number[] = [];
  const ranges = schedule.split(",").flatMap((part) => {
    const [names] = /[a-z][a-z-]+/i.exec(part) ?? [];
    const [from, to] = [...part.matchAll(/(\d+):(\d+)/g)].map(([, hour, minute]) => 60 * Number(hour) + Number(minute));
    if (names) waiting.push(...daysOf(names));
    if (from === undefined) return [];
    if (waiting.length > 0) [days, waiting] = [waiting, []];
    return days.map((day): [number, number] => [day * 1440 + from, day * 1440 + to + (to > from ? 0 : 1440)]);
  });
  return [...ranges, ...waiting.map((day): [number, number] => [day * 1440, (day + 1) * 1440])];
}

function isDuring(schedule: string, wall: Date): boolean {
  const minute = (weekdayOf(wall) - 1) * 1440 + wall.getUTCHours() * 60 + wall.getUTCMinutes();
  return rangesOf(schedule).some(([start, end]) =>
    [minute, minute + 7 * 1440].some((one) => start <= one && one < end),
  );
}

const FUNCTIONS: Record<string, (first: never, zone: string, clock: number) => Value | undefined> = {
  time: toTime,
  iso: (time, zone) => wallClock(time, zone).toISOString().replace("Z", offsetText(time, zone)).replace("+00:00", "Z"),
  minute: (time, zone) => wallClock(time, zone).getUTCMinutes(),
  hour: (time, zone) => wallClock(time, zone).getUTCHours(),
  weekday: (time, zone) => weekdayOf(wallClock(time, zone)),
  day: (time, zone) => wallClock(time, zone).getUTCDate(),
  month: (time, zone) => wallClock(time, zone).getUTCMonth() + 1,
  year: (time, zone) => wallClock(time, zone).getUTCFullYear(),
  during: (schedule, zone, clock) => isDuring(schedule, wallClock(clock, zone)),
};

export const isOfCalendar = (name: string) => Object.hasOwn(FUNCTIONS, name);

export function callCalendar(name: string, first: Value, zone: Value, clock: number): Value | undefined {
  try {
    // A zone must exist even if the result does not depend on it.
    offsetText(0, `${zone}`);
    return FUNCTIONS[name](first as never, `${zone}`, clock);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
