/** Recognizes a date that was written with no quotes, for the hints of errors and warnings. */

import { quote } from "../../../core/phrases.ts";
import type { Place, Sources } from "../sources.ts";

const YEAR: string = String.raw`(?<year>(?:19|2[01])\d\d)`;
const CLOCK: string = String.raw`(?<clock>[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?(?![\w.])`;
const YEAR_FIRST: RegExp = new RegExp(String.raw`${YEAR}(?<mark>[-/.])(?<a>\d\d?)\k<mark>(?<b>\d\d?)${CLOCK}`, "y");
const YEAR_LAST: RegExp = new RegExp(String.raw`(?<a>\d\d?)(?<mark>[-/.])(?<b>\d\d?)\k<mark>${YEAR}${CLOCK}`, "y");

/** `readings` are in ISO 8601. There are two if the day and the month cannot be told apart. */
export type BareDate = { written: string; readings: string[] };

export function dateAt(sources: Sources, place: Place): BareDate | undefined {
  const yearFirst = sources.matchAt(place, YEAR_FIRST);
  const match = yearFirst ?? sources.matchAt(place, YEAR_LAST);
  if (match === undefined) return undefined;
  const { year, mark, a = "", b = "", clock = "" } = match.groups ?? {};
  const asWritten = { month: a, day: b };
  const swapped = { month: b, day: a };
  const orders = yearFirst ? [asWritten] : mark === "." ? [swapped] : [swapped, asWritten];
  const readings = orders
    .filter(({ month, day }) => Number(month) >= 1 && Number(month) <= 12 && Number(day) >= 1 && Number(day) <= 31)
    .map(({ month, day }) => `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}${clock.replace(" ", "T")}`);
  return readings.length === 0 ? undefined : { written: match[0], readings: [...new Set(readings)] };
}

export function hintForDate({ readings }: BareDate): string {
  return `write ${readings.map((iso) => `time(${quote(iso)})`).join(" or ")}`;
}
