/** Time zones, from the platform's `Intl`. A "local time" is what a zone's clocks show, counted as if it were UTC. */

import { LRUCache } from "lru-cache";
import { DAY_MS } from "../duration.ts";

/** No zone changes its clocks twice in this long. The closest changes are about a week apart. */
const SPAN_MS: number = 3 * DAY_MS;
const MAX_SPANS: number = 1024;
const MAX_ZONES: number = 1024;
const MAX_NAME_LENGTH: number = 64;
/** `Intl` takes no time beyond 8.64e15. */
const MAX_TIME: number = 8.6e15;

const FIXED_OFFSET: RegExp = /^(?:UTC|GMT)?([+-])([01]?\d|2[0-3])(?::?([0-5]\d))?$/i;
const PRINTED_OFFSET: RegExp = /([+\-−])(\d\d):(\d\d)(?::(\d\d))?$/;
/** `Intl` takes these, but seldom as they were meant: "BST" is Bangladesh, and "EST" has no summer time. */
const ABBREVIATION: RegExp = /^(?!CET|EET|WET)[a-z]{2}T$/i;

/** The offset is `before` until the instant `change`, and `after` from then on. */
type Span = { before: number; change: number; after: number };

export class Zone {
  /** A fixed offset, or what prints the offset at a time. */
  readonly #rules: number | Intl.DateTimeFormat;
  /** Asking `Intl` takes microseconds, so its answers are kept for each span of days. */
  readonly #spans: Map<number, Span> = new Map();

  constructor(rules: number | Intl.DateTimeFormat) {
    this.#rules = rules;
  }

  /** How many milliseconds the zone's clocks are ahead of UTC. */
  offsetAt(time: number): number {
    if (typeof this.#rules === "number") return this.#rules;
    const { before, change, after } = this.#span(this.#rules, Math.floor(time / SPAN_MS));
    return time < change ? before : after;
  }

  toLocal(time: number): number {
    return time + this.offsetAt(time);
  }

  /**
   * A local time that occurs twice is the earlier instant. One that the clocks skip is moved on by the length of the
   * gap: where 02:00 becomes 03:00, 02:30 is 03:30.
   */
  toInstant(local: number): number {
    const before = this.offsetAt(local - DAY_MS);
    if (this.offsetAt(local - before) === before) return local - before;
    const after = this.offsetAt(local + DAY_MS);
    return this.offsetAt(local - after) === after ? local - after : local - before;
  }

  /** The first instant after `time` at which the clocks change, or `limit` if that comes first. */
  nextClockChange(time: number, limit: number): number {
    if (typeof this.#rules === "number" || Math.abs(time) > MAX_TIME) return limit;
    for (let index = Math.floor(time / SPAN_MS); index * SPAN_MS < limit; index++) {
      const { change } = this.#span(this.#rules, index);
      if (change > time && change < limit) return change;
    }
    return limit;
  }

  #span(format: Intl.DateTimeFormat, index: number): Span {
    let span = this.#spans.get(index);
    if (span === undefined) {
      if (this.#spans.size >= MAX_SPANS) this.#spans.clear();
      span = findSpan(format, index * SPAN_MS);
      this.#spans.set(index, span);
    }
    return span;
  }
}

function findSpan(format: Intl.DateTimeFormat, start: number): Span {
  let [low, high] = [start, start + SPAN_MS];
  const [before, after] = [askOffset(format, low), askOffset(format, high)];
  if (before === after) return { before, change: Number.POSITIVE_INFINITY, after };
  // Clocks change on a whole second.
  while (high - low > 1000) {
    const middle = low + Math.floor((high - low) / 2000) * 1000;
    if (askOffset(format, middle) === before) low = middle;
    else high = middle;
  }
  return { before, change: high, after };
}

function askOffset(format: Intl.DateTimeFormat, time: number): number {
  return offsetOf(PRINTED_OFFSET.exec(format.format(Math.max(-MAX_TIME, Math.min(time, MAX_TIME)))) ?? []);
}

function offsetOf([, sign = "+", hours = "0", minutes = "0", seconds = "0"]: readonly (string | undefined)[]): number {
  const size = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return sign === "+" ? size : 0 - size;
}

const UTC: Zone = new Zone(0);

let zones: LRUCache<string, Zone | false> | undefined;

/**
 * The zone with an IANA name such as "Europe/Berlin", in any case, or a fixed offset such as "+02:00". No name means
 * UTC, and an unknown one gives `undefined`.
 */
export function findZone(name: string | undefined): Zone | undefined {
  if (name === undefined) return UTC;
  if (name.length > MAX_NAME_LENGTH) return undefined;
  zones ??= new LRUCache({ max: MAX_ZONES, memoMethod: (key) => createZone(key) ?? false });
  return zones.memo(name) || undefined;
}

function createZone(name: string): Zone | undefined {
  if (/^(?:UTC|GMT|Z)$/i.test(name)) return UTC;
  const fixed = FIXED_OFFSET.exec(name);
  if (fixed !== null) return new Zone(offsetOf(fixed));
  if (ABBREVIATION.test(name)) return undefined;
  try {
    return new Zone(new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset", year: "numeric" }));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
