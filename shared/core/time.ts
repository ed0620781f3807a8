import { findZone } from "./calendar/zone.ts";
import { EventError } from "./errors.ts";

const ISO: RegExp =
  /^(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s?(?:([Zz])|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;
const CANONICAL: RegExp = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d(?:\.\d{3})?Z$/;
const EARLIEST: number = Date.parse("0000-01-01T00:00:00.000Z");
const LATEST: number = Date.parse("9999-12-31T23:59:59.999Z");

/**
 * Reads an event's time: ISO 8601, epoch milliseconds or a Date, to the millisecond. Text that names no zone is in
 * `zone`, or else in UTC.
 */
export function parseTime(value: unknown, field: string = "at", zone?: string): number {
  if (value instanceof Date) return parseTime(value.getTime(), field);
  const time = typeof value === "string" ? parseIso(value, zone) : typeof value === "number" ? value : Number.NaN;
  if (time >= EARLIEST && time <= LATEST) return Math.floor(time) + 0;
  const shown: string =
    typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : typeof value === "number" ? `${value}` : "this";
  throw new EventError(
    field,
    `${shown} is not a time; use ISO 8601, as in "2026-03-01T10:00:00Z", or epoch milliseconds`,
  );
}

const COUNT: RegExp = /^-?\d+(?:\.\d+)?(?:[eE]\+?\d+)?$/;
/** ISO 8601 without its separators, as in 20261127 or 20261127T103000Z. */
const COMPACT: RegExp = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[Tt](\d\d)(\d\d)(\d\d)?(.*))?$/;

/**
 * Reads a value of the type `time`, or gives `undefined`. It takes all that `parseTime` does, but the unit of a count
 * since 1970 is told by its size: seconds below 1e10, milliseconds below 1e14, microseconds below 1e17, and
 * nanoseconds from there on. The count may be text.
 */
export function toTime(value: unknown, zone?: string): number | undefined {
  let time = Number.NaN;
  if (value instanceof Date) time = value.getTime();
  else if (typeof value === "number") time = fromCount(value);
  else if (typeof value === "string") time = fromText(value.trim(), zone);
  return time >= EARLIEST && time <= LATEST ? Math.floor(time) + 0 : undefined;
}

function fromText(text: string, zone: string | undefined): number {
  const compact = COMPACT.exec(text);
  if (compact === null) return COUNT.test(text) ? fromCount(Number(text)) : parseIso(text, zone);
  const [, year, month, day, hour = "00", minute = "00", second = "00", rest = ""] = compact;
  return parseIso(`${year}-${month}-${day}T${hour}:${minute}:${second}${rest}`, zone);
}

function fromCount(count: number): number {
  const size = Math.abs(count);
  // Rounding to the microsecond first keeps 1700000000.123 from becoming a millisecond less.
  if (size < 1e10) return Math.round(count * 1e6) / 1000;
  if (size < 1e14) return count;
  return size < 1e17 ? count / 1000 : Math.round(count / 1000) / 1000;
}

/**
 * Whether a time is a number that is a date from 2001 to 2099 in epoch seconds. As milliseconds, which is how it is
 * read, it falls in the first seven weeks of 1970.
 */
export function looksLikeSeconds(time: unknown): time is number {
  return typeof time === "number" && time >= 1e9 && time < 4_102_444_800;
}

function parseIso(text: string, zone: string | undefined): number {
  // The form that `toISOString` writes is by far the commonest, and `Date.parse` reads it as we would.
  if (CANONICAL.test(text)) return Date.parse(text);
  const parts = ISO.exec(text.trim());
  if (parts === null) return Number.NaN;
  const [
    ,
    year,
    month,
    day,
    hour = "00",
    minute = "00",
    second = "00",
    fraction = "",
    utc,
    sign,
    zoneHours,
    zoneMinutes,
  ] = parts;
  const local: number = Date.parse(
    `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}Z`,
  );
  // Date.parse rolls 30 February over into March.
  if (Number(day) > 28 && new Date(`${year}-${month}-${day}`).getUTCDate() !== Number(day)) return Number.NaN;
  if (zone !== undefined && utc === undefined && sign === undefined && !Number.isNaN(local))
    return findZone(zone)?.toInstant(local) ?? Number.NaN;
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
