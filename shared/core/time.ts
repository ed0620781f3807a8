import { EventError } from "./errors.ts";

const ISO: RegExp =
  /^(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s?(?:[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;
const CANONICAL: RegExp = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d(?:\.\d{3})?Z$/;
const EARLIEST: number = Date.parse("0000-01-01T00:00:00.000Z");
const LATEST: number = Date.parse("9999-12-31T23:59:59.999Z");

/** Reads ISO 8601 (UTC if it has no zone), epoch milliseconds or a Date, to the millisecond. */
export function parseTime(value: unknown, field: string = "at"): number {
  if (value instanceof Date) return parseTime(value.getTime(), field);
  const time = typeof value === "string" ? parseIso(value) : typeof value === "number" ? value : Number.NaN;
  if (time >= EARLIEST && time <= LATEST) return Math.floor(time) + 0;
  const shown: string =
    typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : typeof value === "number" ? `${value}` : "this";
  throw new EventError(
    field,
    `${shown} is not a time; use ISO 8601, as in "2026-03-01T10:00:00Z", or epoch milliseconds`,
  );
}

/**
 * Whether a time is a number that is a date from 2001 to 2099 in epoch seconds. As milliseconds, which is how it is
 * read, it falls in the first seven weeks of 1970.
 */
export function looksLikeSeconds(time: unknown): time is number {
  return typeof time === "number" && time >= 1e9 && time < 4_102_444_800;
}

function parseIso(text: string): number {
  // The form that `toISOString` writes is by far the commonest, and `Date.parse` reads it as we would.
  if (CANONICAL.test(text)) return Date.parse(text);
  const parts = ISO.exec(text.trim());
  if (parts === null) return Number.NaN;
  const [, year, month, day, hour = "00", minute = "00", second = "00", fraction = "", sign, zoneHours, zoneMinutes] =
    parts;
  const local: number = Date.parse(
    `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}Z`,
  );
  // Date.parse rolls 30 February over into March.
  if (Number(day) > 28 && new Date(`${year}-${month}-${day}`).getUTCDate() !== Number(day)) return Number.NaN;
  const offset = (Number(zoneHours ?? 0) * 60 + Number(zoneMinutes ?? 0)) * 60_000;
  return sign === "-" ? local + offset : local - offset;
}

const HOUR: number = 3_600_000;
const TWO_DIGITS: readonly string[] = Array.from({ length: 60 }, (_, number) => `${number}`.padStart(2, "0"));

// `toISOString` costs as much as a small event does, so it is called once for each hour, and only for the hour.
let lastHour: number = Number.NaN;
let hourText: string = "";
let lastTime: number = Number.NaN;
let lastText: string = "";

export function formatTime(time: number): string {
  if (time === lastTime) return lastText;
  const hour = Math.floor(time / HOUR);
  if (hour !== lastHour) hourText = new Date(time).toISOString().slice(0, -"00:00.000Z".length);
  const rest = Math.floor(time - hour * HOUR);
  const millisecond = rest % 1000;
  const fraction = millisecond === 0 ? ".000Z" : `.${`${1000 + millisecond}`.slice(1)}Z`;
  lastHour = hour;
  lastTime = time;
  lastText = `${hourText}${TWO_DIGITS[Math.floor(rest / 60_000)]}:${TWO_DIGITS[Math.floor(rest / 1000) % 60]}${fraction}`;
  return lastText;
}
