/** A time that is spread over several columns or fields, such as `Date` and `Time`. */

import { CellError, quote } from "../input-error.ts";
import { type ReadOptions, spellOption, warn } from "../options.ts";
import { readWrittenTime } from "./dates.ts";

const MAX_PARTS: number = 12;
const CLOCK: RegExp = /^\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:Z|[+-]\d\d:?\d\d)?$/i;
const CLOCK_NAME: RegExp = /^(?:time|hour|uhrzeit|zeit|heure|hora|ora|tijd|tid|godzina|czas)(?![a-z])/i;
const MIDNIGHT: RegExp = /[T ](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? AM)$/i;
/** Spreadsheets and databases give a time of day the first date that they know. */
const NO_DATE: RegExp = /^(?:1899-12-3[01]|1900-01-0[01]|1970-01-01)[T ]/;

/** Divides `Date,Time` into names that `find` knows. A name may have commas of its own, so longer ones are tried first. */
export function findParts<Found>(names: string, find: (name: string) => Found | undefined): Found[] | undefined {
  const pieces = names.split(",");
  if (pieces.length > MAX_PARTS) return undefined;
  const found: Found[] = [];
  for (let start = 0, end = pieces.length; start < pieces.length; end--) {
    if (end === start) return undefined;
    const name = pieces.slice(start, end).join(",").trim();
    const part = find(name) ?? find(name.replace(/^"(.*)"$/, "$1"));
    if (part === undefined) continue;
    found.push(part);
    [start, end] = [end, pieces.length + 1];
  }
  return found;
}

/** Joins a date and a time of day, with perhaps a zone, or else the numbers from the year on. Throws CellError. */
export function joinTime(cells: readonly string[]): string {
  if (cells.includes(""))
    throw new CellError(`${cells.every((cell) => cell === "") ? "the time" : "a part of the time"} is missing`);
  if (cells.length > 2 && cells.slice(0, 3).every((cell) => /^\d{1,4}$/.test(cell))) {
    const [hour = "0", minute = "0", ...seconds] = cells.slice(3);
    const clock = /^\d\d?$/.test(hour)
      ? [hour, minute, ...seconds].map((part) => part.padStart(2, "0")).join(":")
      : clockOf(hour);
    return `${cells.slice(0, 3).join("-")} ${clock}`;
  }
  const [first = "", second = "", ...rest] = cells;
  const [date, clock] = CLOCK.test(first) ? [second, first] : [first, second];
  // A spreadsheet's count of days, and the fraction of a day.
  if (/^\d{5}$/.test(date) && /^0(?:[.,]\d+)?$/.test(clock)) return date + clock.slice(1);
  if (/^(?:Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d:?\d\d)$/.test(clock)) return `${date} ${clock}`;
  const day = date.replace(MIDNIGHT, "").replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  return [day, clockOf(clock), ...rest].join(" ");
}

/** Loggers also write 18:05:00 as 18.05.00, 180500 or 1805. */
function clockOf(cell: string): string {
  const [, hour, minute, second = "00"] =
    /^(\d\d?)\.(\d\d)\.(\d\d)$/.exec(cell) ?? /^(\d\d)(\d\d)(\d\d)?$/.exec(cell) ?? /^(\d)(\d\d)$/.exec(cell) ?? [];
  return hour === undefined ? cell.replace(NO_DATE, "") : `${hour}:${minute}:${second}`;
}

/** Warns if the chosen field holds only a date and another only a time of day, or the other way round. */
export function warnOfOtherPart(
  [name, cell]: readonly [string, string],
  others: readonly (readonly [string, string])[],
  options: ReadOptions,
): void {
  const hasDate = isDate(cell);
  if (!hasDate && !CLOCK.test(cell)) return;
  const [other] =
    (hasDate
      ? (others.find(([label, text]) => CLOCK_NAME.test(label) && isClock(text)) ??
        // A full time that happens to be midnight needs the other column's name as evidence.
        others.find(([, text]) => CLOCK.test(text) && !MIDNIGHT.test(cell)))
      : others.find(([, text]) => isDate(text))) ?? [];
  if (other === undefined) return;
  const both = hasDate ? `${name},${other}` : `${other},${name}`;
  const advice = spellOption(options, "time", /^[\w,]+$/.test(both) || !options.spell ? both : quote(both));
  const problem = hasDate
    ? `${quote(name)} holds only dates, so every record is at midnight, and ${quote(other)} holds times of day`
    : `${quote(name)} holds only times of day, and ${quote(other)} holds dates`;
  warn(options, "time-in-two-columns", `${problem}; to join them, use ${advice}`);
}

function isDate(cell: string): boolean {
  const day = cell.replace(MIDNIGHT, "");
  return !day.includes(":") && readWrittenTime(day)?.clock === 0;
}

function isClock(cell: string): boolean {
  return CLOCK.test(clockOf(cell)) || /^\d\d?$/.test(cell);
}
