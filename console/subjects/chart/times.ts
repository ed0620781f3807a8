/** The range of a chart and the time of its cursor, as the address and the user write them. */
import { DAY_MS, parseDuration } from "../../../shared/core/duration.ts";
import { formatTime, looksLikeSeconds, parseTime } from "../../../shared/core/time.ts";

/** Both ends are included. */
export type Window = { since: number; until: number };

/** A range that ends at the subject's present has only a length. */
export type Range = Window | { length: number };

export const RANGES: Record<string, string> = { "1h": "1 h", "24h": "24 h", "7d": "7 d", all: "All" };
export const DEFAULT_RANGE: string = "24h";
export const SHORTEST_MS: number = 1000;

const TIME: Intl.DateTimeFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export function showTime(time: number): string {
  return Number.isNaN(new Date(time).getTime()) ? String(time) : TIME.format(time);
}

/** Gives `undefined` if the text is no range. */
export function readRange(text: string): Range | undefined {
  const length = text === "all" ? Infinity : parseDuration(text);
  if (length !== undefined) return { length };
  const [since = Number.NaN, until = Number.NaN] = text.split("/").map(Date.parse);
  return since < until ? { since, until } : undefined;
}

export function writeRange({ since, until }: Window): string {
  return `${formatTime(Math.floor(since))}/${formatTime(Math.ceil(Math.max(until, since + SHORTEST_MS)))}`;
}

export function around(time: number, length: number = DAY_MS): string {
  return writeRange({ since: time - length / 2, until: time + length / 2 });
}

/** In the user's time zone, in a form that `readTyped` reads. */
export function writeTyped(time: number): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace("T", " ");
}

/** A time of day is on the day of `near`. A duration is left to the caller, who knows the subject's present. */
export function readTyped(text: string, near: number): { at: number } | { ago: number } {
  const ago = parseDuration(text.replace(/\s*ago$/, "").replaceAll(" ", ""));
  if (ago !== undefined) return { ago };
  const whole = /^\d\d?:\d\d/.test(text) ? `${writeTyped(near).slice(0, 10)} ${text.replace(/^\d:/, "0$&")}` : text;
  try {
    if (!/^\d{9,}$/.test(text)) return { at: parseTime(whole, "time", TIME.resolvedOptions().timeZone) };
    return { at: parseTime(Number(text) * (looksLikeSeconds(Number(text)) ? 1000 : 1)) };
  } catch {
    throw new Error(`"${text}" is not a time. Write it as 2026-03-01 10:00, as 10:00, or as 10m for ten minutes ago.`);
  }
}

/** Where a time lies in a window, from 0 to 1. */
export function shareOf(time: number, { since, until }: Window): number {
  return Math.max(0, Math.min(1, (time - since) / (until - since)));
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(3)}%`;
}
