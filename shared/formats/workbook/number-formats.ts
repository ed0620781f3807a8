/** A cell's number format is all that tells a date from a number, and the code 007 from 7. */
import { DAY_MS } from "../../core/duration.ts";
import { tooMany } from "../archives/archive-error.ts";
import type { Zip, ZipEntry } from "../archives/zip.ts";
import { readXml, unescapeXml } from "./xml.ts";

/** A `code` has a `pattern` in which each 0 stands for a digit, such as `000-0000`. */
export type NumberFormat = { kind: "date" | "datetime" | "time" | "elapsed" } | { kind: "code"; pattern: string };

/** Excel allows 65,490 styles, and 255 characters in a format. */
const MAX_STYLES: number = 250_000;
const MAX_FORMAT_LENGTH: number = 1024;
const LATEST_TIME: number = Date.UTC(10_000, 0, 1);
const EARLIEST_TIME: number = Date.UTC(1000, 0, 1);

/** The built-in formats that are not plain numbers, by ranges of their ids. From 27 on most are East Asian or Thai. */
const BUILT_IN: readonly [first: number, last: number, format: NumberFormat][] = [
  [14, 17, { kind: "date" }],
  [18, 21, { kind: "time" }],
  [22, 22, { kind: "datetime" }],
  [27, 31, { kind: "date" }],
  [32, 35, { kind: "time" }],
  [36, 36, { kind: "date" }],
  [45, 45, { kind: "time" }],
  [46, 46, { kind: "elapsed" }],
  [47, 47, { kind: "time" }],
  [50, 58, { kind: "date" }],
  [71, 74, { kind: "date" }],
  [75, 76, { kind: "time" }],
  [77, 77, { kind: "datetime" }],
  [78, 80, { kind: "time" }],
  [81, 81, { kind: "date" }],
];

/** The format of each style, by the index that a cell gives. Throws ArchiveError. */
export function readNumberFormats(zip: Zip, part: ZipEntry | undefined): (NumberFormat | undefined)[] {
  if (part === undefined) return [];
  const custom = new Map<number, NumberFormat | undefined>();
  const ids: number[] = [];
  let list: string | undefined;
  let count = 0;
  readXml(zip, part, {
    open: (name, attributes) => {
      if (name === "numFmts" || name === "cellXfs") list = name;
      const isFormat = name === "numFmt" && list === "numFmts";
      if (!isFormat && !(name === "xf" && list === "cellXfs")) return;
      if (++count > MAX_STYLES) throw tooMany(MAX_STYLES, "styles");
      const { numFmtId = "0", formatCode = "" } = attributes();
      if (isFormat) custom.set(Number(numFmtId), tellFormat(unescapeXml(formatCode.slice(0, MAX_FORMAT_LENGTH))));
      else ids.push(Number(numFmtId));
    },
    close: (name) => {
      if (name === list) list = undefined;
    },
  });
  return ids.map((id) =>
    custom.has(id) ? custom.get(id) : BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2],
  );
}

/** Returns `undefined` for a format that only changes how a number looks, as a percentage or a currency does. */
export function tellFormat(code: string): NumberFormat | undefined {
  const tokens: string[] = code.match(/"[^"]*"|[\\_*].|\[[^\]]*\]|General|E[+-]|./gis) ?? [];
  const section = tokens.includes(";") ? tokens.slice(0, tokens.indexOf(";")) : tokens;
  if (section.some((token) => /^\[(?:h+|m+|s+)\]$/i.test(token))) return { kind: "elapsed" };
  const letters = section.filter(({ length }) => length === 1).join("");
  // Some programs leave a unit without quotes, as in `0.0 ms`. A time has no digit but in its fraction of a second.
  if (!/[0#?]/.test(letters.replace(/s[.,]0+/i, ""))) {
    const [hasDay, hasTime] = [/[yd]|mmm/i.test(letters), /[hs]/i.test(letters)];
    if (hasTime) return { kind: hasDay ? "datetime" : "time" };
    return hasDay || /m/i.test(letters) ? { kind: "date" } : undefined;
  }
  const pattern = section
    .filter((token) => !/^[[_*]/.test(token))
    .join("")
    .replace(/["\\]/g, "");
  return /^0[-0 ]*0$/.test(pattern) ? { kind: "code", pattern } : undefined;
}

/** Excel shows 15 digits, so the sum 0.1 + 0.2 is 0.3. A whole number that a double holds exactly keeps them all. */
export function asShown(number: number): number {
  return Number.isSafeInteger(number) ? number + 0 : Number(number.toPrecision(15));
}

export function writeCode(number: number, pattern: string): string {
  if (!Number.isSafeInteger(number) || number < 0) return String(number);
  const digits = [...String(number)];
  const filled = [...pattern].reverse().map((mark) => (mark === "0" ? (digits.pop() ?? "0") : mark));
  return digits.join("") + filled.reverse().join("");
}

/** A count of days as ISO 8601 with no zone, or as a time of day. Returns `undefined` if no calendar has that day. */
export function writeDate(days: number, kind: NumberFormat["kind"], from1904: boolean): string | undefined {
  const count = Math.round(days * DAY_MS);
  if (!(Math.abs(count) < LATEST_TIME)) return undefined;
  // A time of day is a time on day 0, even where its column has the format of a date and time.
  const isClock =
    count >= 0 && (kind === "time" ? count <= DAY_MS : kind === "datetime" && !from1904 && count < DAY_MS);
  if (kind === "elapsed" || isClock) return writeClock(count);
  // Excel counts 29 February 1900, a day that never was.
  if (!from1904 && Math.floor(days) === 60) return undefined;
  const time = count + (from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days >= 1 && days < 60 ? 31 : 30));
  if (time < EARLIEST_TIME || time >= LATEST_TIME || (!from1904 && days >= 0 && days < 1)) return undefined;
  const text = new Date(time).toISOString().replace(/(?:\.000)?Z$/, "");
  return kind === "date" ? text.replace(/T00:00:00$/, "") : text;
}

function writeClock(milliseconds: number): string {
  const length = Math.abs(milliseconds);
  const hours = String(Math.floor(length / 3_600_000)).padStart(2, "0");
  const rest = new Date(length % 3_600_000).toISOString().slice(13, length % 1000 === 0 ? 19 : 23);
  return `${milliseconds < 0 ? "-" : ""}${hours}${rest}`;
}
