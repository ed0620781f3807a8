/** FEEL's dates, times and durations, which are numbers in rules. */
import { toTime } from "../../../../core/time.ts";
import { printDuration } from "../../../../language/print/term.ts";
import { quote } from "../../../input-error.ts";
import { calculated, call, constant, describe, infix, type Scalar, type Term, type Typing } from "../terms.ts";
import type { Writer } from "../writer.ts";

export type Moment = "date" | "date and time" | "time";

const DAY_MS: number = 86_400_000;
const DATE: string = "\\d{4}-\\d\\d-\\d\\d";
const TIME: string = "\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,3})?(?:Z|[+-]\\d\\d:\\d\\d)?";
const FORMS: Readonly<Record<Moment, string>> = {
  date: `^${DATE}$`,
  "date and time": `^${DATE}(?:T${TIME})?$`,
  time: `^${TIME}$`,
};
/** A time of day is that time on this day. */
const FIRST_DAY: string = "1970-01-01T";
const SHORT_DURATION: RegExp = /^(-?)P(?=.)(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d{1,3})?)S)?)?$/;
const LONG_DURATION: RegExp = /^(-?)P(?=.)(?:(\d+)Y)?(?:(\d+)M)?$/;

/** The size of each part, and how many of it make the next. */
const DURATION_PARTS: Readonly<Record<string, ReadonlyMap<string, [size: number, cycle?: number]>>> = {
  "days and time duration": new Map([
    ["days", [DAY_MS]],
    ["hours", [3_600_000, 24]],
    ["minutes", [60_000, 60]],
    ["seconds", [1000, 60]],
  ]),
  "years and months duration": new Map([
    ["years", [12]],
    ["months", [1, 12]],
  ]),
};

export function isDuration(type: Typing["type"]): type is "days and time duration" | "years and months duration" {
  return type === "days and time duration" || type === "years and months duration";
}

function milliseconds(value: number): Scalar {
  const text = `${value < 0 ? "-" : ""}${printDuration(Math.abs(value))}`;
  return { ...constant(value), text, typing: { type: "days and time duration" } };
}

export function readDuration(writer: Writer, text: string): Term {
  const total = ([, sign, ...counts]: string[], sizes: number[]): number =>
    0 + (sign ? -1 : 1) * Math.round(sizes.reduce((sum, size, at) => sum + size * Number(counts[at] ?? 0), 0)) + 0;
  const short = SHORT_DURATION.exec(text);
  const long = LONG_DURATION.exec(text);
  const value = short ? total(short, [DAY_MS, 3_600_000, 60_000, 1000]) : long && total(long, [12, 1]);
  if (value === null || !Number.isSafeInteger(value))
    return writer.refuse(`the duration ${quote(text)}`, 'write one such as "P3DT12H" or "P1Y6M"');
  return short ? milliseconds(value) : { ...constant(value), typing: { type: "years and months duration" } };
}

/** Text that is not in FEEL's form for the type gives null. */
export function readMoment(writer: Writer, type: Moment, text: Scalar): Term {
  const prefix = type === "time" ? FIRST_DAY : "";
  if (typeof text.constant !== "string") {
    const checked = call("string", "extract", text, constant(FORMS[type]));
    return call(type, "time", prefix ? call("string", "concat", constant(prefix), checked) : checked);
  }
  const value = new RegExp(FORMS[type]).test(text.constant) ? toTime(prefix + text.constant) : undefined;
  if (value === undefined)
    return writer.refuse(
      `the ${type} ${quote(text.constant)}`,
      "write ISO 8601, with an offset in place of a zone's name",
    );
  return { ...call(type, "time", constant(prefix + text.constant)), depth: 0, constant: value };
}

/** A literal such as `@"2026-03-01"`. */
export function readTemporal(writer: Writer, text: string): Term {
  if (/^-?P/.test(text)) return readDuration(writer, text);
  return readMoment(
    writer,
    text.includes("T") ? "date and time" : text.includes(":") ? "time" : "date",
    constant(text),
  );
}

/** The date on which a date falls once it has been `moved` by a duration. */
export function dayOf(moved: Scalar, by: Scalar): Scalar {
  if (typeof by.constant === "number" && by.constant % DAY_MS === 0) return { ...moved, typing: { type: "date" } };
  return calculated("date", `time(substring(iso(${moved.text}), 0, 10))`, [{ ...moved, depth: moved.depth + 2 }]);
}

/** The whole months from one date to another. Both must be simple. */
export function monthsBetween(from: Scalar, to: Scalar): Scalar {
  // With the day as a fraction of the month, dropping the fraction of the difference leaves the whole months.
  const months = ({ text }: Scalar): string => `year(${text}) * 12 + month(${text}) + day(${text}) / 100`;
  return calculated("years and months duration", `trunc(${months(to)} - (${months(from)}))`, [{ ...from, depth: 6 }]);
}

/** A property such as `.year`. The offset of a date and time is not kept, so its parts could be those of another zone. */
export function propertyOf(writer: Writer, value: Scalar, name: string): Term {
  const { type = "" } = value.typing;
  if (type === "date" && ["year", "month", "day", "weekday"].includes(name)) return call("number", name, value);
  const [size, cycle] = DURATION_PARTS[type]?.get(name) ?? [];
  if (size === undefined) return writer.refuse(`the property ${quote(name)} of ${describe(value)}`);
  const whole = call(
    "number",
    "trunc",
    infix("number", value, "/", type.startsWith("days") ? milliseconds(size) : constant(size)),
  );
  return cycle === undefined ? whole : calculated("number", `${whole.text} % ${cycle}`, [whole], 2);
}
