/** The times in a request about the past. Each is on the clock of the subject that it is applied to. */

import { parseDuration } from "../../core/duration.ts";
import { PonensError } from "../../core/errors.ts";
import { quote } from "../../core/phrases.ts";
import { looksLikeSeconds, parseTime } from "../../core/time.ts";
import { Refusal } from "../api/problems.ts";

/** `ago` counts back from the subject's present. */
export type When = { at: number } | { ago: number };

export const EARLIEST: number = parseTime("0000-01-01");

export function readWhen(given: string | number, field: string, zone: string | undefined): When {
  const ago = given === "now" ? 0 : parseDuration(String(given));
  if (ago !== undefined) return { ago };
  if (typeof given === "string" && /^[1-9]\d{0,2}$/.test(given))
    throw new Refusal("bad-request", `${field}: ${given} has no unit; for ${given} days ago, write ${given}d`);
  const time = /^\d+$/.test(String(given)) ? Number(given) : given;
  if (looksLikeSeconds(time))
    throw new Refusal("bad-request", `${field}: ${time} looks like epoch seconds; give milliseconds, or ISO 8601`);
  try {
    // A query reads the "+" of an offset as a space.
    return {
      at: parseTime(typeof time === "string" ? time.replace(/(:[\d.]+) (\d\d:?\d\d)$/, "$1+$2") : time, field, zone),
    };
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    const forms = "ISO 8601, such as 2026-03-01T10:00:00Z, epoch milliseconds, or how long ago, such as 10m or 7d";
    throw new Refusal("bad-request", `${field}: ${quote(given)} is not a time; give ${forms}`);
  }
}

export function timeFor(when: When, present: number): number {
  return "at" in when ? when.at : Math.max(EARLIEST, present - when.ago);
}
