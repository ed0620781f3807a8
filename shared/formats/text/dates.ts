/** Parses a written date and time into parts. It does not decide the zone, or which number in 03/04 is the month. */

import { DAY_MS } from "../../core/duration.ts";

export type DateOrder = "dmy" | "mdy" | "ymd";

export type WrittenTime = {
  /**
   * The day's midnight, as if in UTC, for each order in which it is a valid date. An unambiguous date has only `any`.
   */
  days: { [Order in DateOrder | "any"]?: number };
  /** Milliseconds since midnight. */
  clock: number;
  /** As written: "", "Z", "+05:30", "CET". */
  zone: string;
};

export const DATE_ORDERS: readonly DateOrder[] = ["dmy", "mdy", "ymd"];

const MONTHS: readonly string[] =
  "january february march april may june july august september october november december".split(" ");
const MAX_TIME_LENGTH: number = 100;
const ISO: RegExp = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?$/;
const COMPACT: RegExp = /^(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)?(?:\.(\d+))?(Z|[+-]\d\d:?\d\d)?)?$/;
const CLOCK: RegExp =
  /(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?!\d)\s*(?:([ap])\.?m\b\.?)?\s*((?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?(?!\d)|[A-Z]{1,5}\b)?/i;
const WEEKDAY: RegExp = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*/i;

/** Returns `undefined` for text that is not a valid date, with or without a time of day. */
export function readWrittenTime(text: string): WrittenTime | undefined {
  if (ISO.test(text)) return readIsoTime(text);
  const fixed: RegExpExecArray | null = COMPACT.exec(text);
  if (fixed) {
    const day: number | undefined = midnight(Number(fixed[1]), Number(fixed[2]), Number(fixed[3]));
    const clock: number | undefined = sinceMidnight(fixed[4], fixed[5], fixed[6], fixed[7]);
    return day === undefined || clock === undefined ? undefined : { days: { any: day }, clock, zone: fixed[8] ?? "" };
  }
  if (text.length > MAX_TIME_LENGTH) return undefined;
  const bare: string = text.replace(WEEKDAY, "").replace(/(?<=\d)(?: \(.*\)|\[.*\])$/, "");
  const time: RegExpExecArray | null = CLOCK.exec(bare);
  const date: string = time
    ? `${bare.slice(0, time.index).replace(/(?:(?<=\d)T|:| at )$/i, "")} ${bare.slice(time.index + time[0].length)}`
    : bare;
  const days: WrittenTime["days"] = readDays(date.trim());
  const clock: number | undefined = time ? sinceMidnight(time[1], time[2], time[3], time[4], time[5]) : 0;
  return clock === undefined || Object.keys(days).length === 0 ? undefined : { days, clock, zone: time?.[6] ?? "" };
}

/** Most files have such a time in every row, so its digits are read in place, without a string for each part. */
function readIsoTime(text: string): WrittenTime | undefined {
  const day = midnight(digitsAt(text, 0, 4), digitsAt(text, 5, 2), digitsAt(text, 8, 2));
  const minutes = digitsAt(text, 14, 2);
  const seconds = digitsAt(text, 17, 2);
  const end = text.length - (text.endsWith("Z") ? 1 : text.length >= 25 && text.at(-3) === ":" ? 6 : 0);
  const places = Math.max(0, Math.min(3, end - 20));
  const clock =
    ((digitsAt(text, 11, 2) * 60 + minutes) * 60 + seconds) * 1000 + digitsAt(text, 20, places) * 10 ** (3 - places);
  if (day === undefined || minutes > 59 || seconds > 60 || clock > DAY_MS) return undefined;
  return { days: { any: day }, clock, zone: text.slice(end) };
}

function digitsAt(text: string, start: number, count: number): number {
  let number = 0;
  for (let at = start; at < start + count; at++) number = number * 10 + text.charCodeAt(at) - 0x30;
  return number;
}

function sinceMidnight(
  hours: string = "0",
  minutes: string = "0",
  seconds: string = "0",
  fraction: string = "",
  half?: string,
): number | undefined {
  let hour: number = Number(hours);
  if (half !== undefined) {
    if (hour > 12) return undefined;
    hour = (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0);
  }
  const clock: number =
    ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0"));
  return Number(minutes) > 59 || Number(seconds) > 60 || clock > DAY_MS ? undefined : clock;
}

function readDays(date: string): WrittenTime["days"] {
  const parts: string[] = date
    .replace(/(?<=\d)(?:st|nd|rd|th)\b/gi, "")
    .split(/[-/.,\s年月日]+/)
    .filter((part: string): boolean => part !== "");
  const days: WrittenTime["days"] = {};
  if (parts.length !== 3) return days;
  const [first = "", second = "", third = ""]: string[] = parts;
  const add = (order: DateOrder | "any", year: string, month: string, day: string): void => {
    const time: number | undefined = /^\d\d?$/.test(day)
      ? midnight(readYear(year), readMonth(month), Number(day))
      : undefined;
    if (time !== undefined) days[order] = time;
  };
  if ((first.length === 4 || date.includes("年")) && /^\d/.test(first)) add("any", first, second, third);
  else if (/^\D/.test(first)) add("any", third, first, second);
  else if (/^\D/.test(second)) add("any", third, second, first);
  else {
    add("dmy", third, second, first);
    add("mdy", third, first, second);
    add("ymd", first, second, third);
  }
  return days;
}

/** Two digits are a year from 1969 to 2068, as in POSIX. */
function readYear(text: string): number {
  if (/^\d\d$/.test(text)) return Number(text) + (Number(text) < 69 ? 2000 : 1900);
  return /^\d{4}$/.test(text) ? Number(text) : Number.NaN;
}

function readMonth(text: string): number {
  if (/^\d\d?$/.test(text)) return Number(text);
  return text.length < 3 ? 0 : MONTHS.findIndex((month: string): boolean => month.startsWith(text.toLowerCase())) + 1;
}

function midnight(year: number, month: number, day: number): number | undefined {
  if (!(year >= 1000 && month >= 1 && month <= 12 && day >= 1)) return undefined;
  const time: number = Date.UTC(year, month - 1, day);
  return day <= 28 || time < Date.UTC(year, month, 1) ? time : undefined;
}

/** Minutes east of UTC, for "Z", "UTC", "+05:30", "GMT-4" and the like. */
export function readOffset(zone: string): number | undefined {
  if (zone === "Z" || /^(?:Z|UTC?|GMT)$/i.test(zone)) return 0;
  const [, sign, hours, minutes = "0"]: RegExpExecArray | [] =
    /^(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?$/i.exec(zone) ?? [];
  if (sign === undefined || Number(hours) > 18 || Number(minutes) > 59) return undefined;
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}
