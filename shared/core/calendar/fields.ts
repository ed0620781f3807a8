/** The parts of a local time, and when each of them next changes. */

import { DAY_MS } from "../duration.ts";
import { remainder } from "./remainder.ts";
import type { Zone } from "./zone.ts";

export const MINUTE_MS: number = 60_000;
const HOUR_MS: number = 3_600_000;

/** Something that follows from the local time. `next` is the first later local time at which it differs. */
export type Field<T> = { at(local: number): T; next(local: number): number };

function every(length: number): (local: number) => number {
  return (local) => (Math.floor(local / length) + 1) * length;
}

/** `month` counts from 0 in the year of `local`, so 12 is the next January. */
function startOfMonth(local: number, month: number): number {
  const date = new Date(Math.floor(local / DAY_MS) * DAY_MS);
  return date.setUTCMonth(month, 1);
}

const dateOf = (local: number): Date => new Date(Math.floor(local));

export const FIELDS: Readonly<Record<"minute" | "hour" | "weekday" | "day" | "month" | "year", Field<number>>> = {
  minute: { at: (local) => Math.floor(remainder(local, HOUR_MS) / MINUTE_MS), next: every(MINUTE_MS) },
  hour: { at: (local) => Math.floor(remainder(local, DAY_MS) / HOUR_MS), next: every(HOUR_MS) },
  weekday: { at: (local) => remainder(Math.floor(local / DAY_MS) + 3, 7) + 1, next: every(DAY_MS) },
  day: { at: (local) => dateOf(local).getUTCDate(), next: every(DAY_MS) },
  month: {
    at: (local) => dateOf(local).getUTCMonth() + 1,
    next: (local) => startOfMonth(local, dateOf(local).getUTCMonth() + 1),
  },
  year: { at: (local) => dateOf(local).getUTCFullYear(), next: (local) => startOfMonth(local, 12) },
};

/** The first instant after `time` at which a field has another value in a zone, or Infinity if there is none. */
export function nextChangeOf<T>(field: Field<T>, zone: Zone, time: number): number {
  const value = field.at(zone.toLocal(time));
  for (let from = time; ; ) {
    const offset = zone.offsetAt(from);
    const boundary = field.next(from + offset) - offset;
    if (!(Number.isFinite(boundary) && boundary > from)) return Number.POSITIVE_INFINITY;
    // A change of the clocks may jump over the boundary, or back from it.
    from = zone.nextClockChange(from, boundary);
    if (field.at(zone.toLocal(from)) !== value) return from;
  }
}
