/** The built-in functions. Each takes linear time and never throws: what it cannot compute is missing. */

import { DAY_MS } from "../core/duration.ts";
import { convert, type Value, type ValueType } from "../core/value.ts";
import { searchFor, splitText } from "./text-search.ts";

export type ParameterType = ValueType | "any";

export type Signature = {
  parameters: readonly ParameterType[];
  /** How many arguments must be given. */
  required: number;
  /** The last parameter may repeat. */
  variadic: boolean;
  result: ValueType;
};

export type Builtin = Signature & {
  /** How it is written, such as `round(number, digits?)`. */
  usage: string;
  summary: string;
  /**
   * Pass the result through `asValue`. For `subject` and `now` it is `undefined`, because the engine supplies those.
   */
  run: (...args: Value[]) => unknown;
};

/** No longer string is ever built, so nested calls cannot exhaust memory before the engine checks its own limit. */
const MAX_TEXT_LENGTH: number = 16 * 1024 * 1024;

/** In `usage`, `?` marks an optional parameter and `…` repeats the one before it. */
function define(
  usage: string,
  parameters: ParameterType[],
  result: ValueType,
  summary: string,
  compute: (...args: never[]) => unknown,
): [string, Builtin] {
  const last: number = parameters.length - 1;
  const run = (...args: Value[]): unknown => {
    for (let index = 0; index < args.length; index++) {
      const type: ParameterType | undefined = parameters[Math.min(index, last)];
      if (type !== "any" && typeof args[index] !== type) return undefined;
    }
    return compute(...(args as never[]));
  };
  const required: number = parameters.length - (usage.split("?").length - 1);
  const name: string = usage.slice(0, usage.indexOf("("));
  return [name, { usage, summary, parameters, required, variadic: usage.includes("…"), result, run }];
}

function numeric(name: string, summary: string, compute: (value: number) => number): [string, Builtin] {
  return define(`${name}(number)`, ["number"], "number", summary, compute);
}

function textual(name: string, summary: string, compute: (text: string) => string): [string, Builtin] {
  return define(`${name}(text)`, ["string"], "string", summary, compute);
}

function textTest(name: string, summary: string, test: (text: string, part: string) => boolean): [string, Builtin] {
  return define(`${name}(text, part)`, ["string", "string"], "boolean", summary, test);
}

/** Moves the decimal point in the digits as written, so that 1.005 becomes 100.5 and not 100.49999999999999. */
function shift(value: number, places: number): number {
  const [digits, exponent]: string[] = value.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}

function round(value: number, digits: number = 0): number | undefined {
  if (digits === 0) return Math.sign(value) * Math.round(Math.abs(value));
  if (!Number.isInteger(digits)) return undefined;
  const shifted: number = shift(Math.abs(value), digits);
  return shifted < Number.MAX_SAFE_INTEGER ? Math.sign(value) * shift(Math.round(shifted), -digits) : value;
}

function join(pieces: Value[], separator: string): string | undefined {
  let length: number = separator.length * (pieces.length - 1);
  for (const piece of pieces) length += String(piece).length;
  return length > MAX_TEXT_LENGTH ? undefined : pieces.join(separator);
}

function remainder(value: number, divisor: number): number {
  const rest: number = value % divisor;
  return rest !== 0 && rest < 0 !== divisor < 0 ? rest + divisor : rest;
}

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  numeric("abs", "the value without its sign", Math.abs),
  numeric("sign", "-1, 0 or 1", Math.sign),
  numeric("floor", "rounds down", Math.floor),
  numeric("ceil", "rounds up", Math.ceil),
  numeric("trunc", "rounds toward zero", Math.trunc),
  define("round(number, digits?)", ["number", "number"], "number", "rounds; halves go away from zero", round),
  numeric("sqrt", "square root", Math.sqrt),
  define("pow(base, exponent)", ["number", "number"], "number", "power", Math.pow),
  numeric("exp", "e to that power", Math.exp),
  numeric("ln", "natural logarithm", Math.log),
  numeric("log", "natural logarithm", Math.log),
  numeric("log10", "logarithm to base 10", Math.log10),
  numeric("log2", "logarithm to base 2", Math.log2),
  numeric("sin", "sine, of radians", Math.sin),
  numeric("cos", "cosine, of radians", Math.cos),
  numeric("tan", "tangent, of radians", Math.tan),
  numeric("asin", "inverse sine", Math.asin),
  numeric("acos", "inverse cosine", Math.acos),
  numeric("atan", "inverse tangent", Math.atan),
  define("atan2(y, x)", ["number", "number"], "number", "the angle of a point", Math.atan2),
  define("hypot(x, y)", ["number", "number"], "number", "the distance of a point from the origin", Math.hypot),
  define("mod(number, divisor)", ["number", "number"], "number", "remainder with the divisor's sign", remainder),
  define("min(a, b, …)", ["number", "number"], "number", "the least", Math.min),
  define("max(a, b, …)", ["number", "number"], "number", "the greatest", Math.max),
  define(
    "clamp(number, low, high)",
    ["number", "number", "number"],
    "number",
    "the nearest number from low to high",
    (value: number, low: number, high: number): number | undefined =>
      low > high ? undefined : Math.min(Math.max(value, low), high),
  ),
  define("pi()", [], "number", "3.14159…", (): number => Math.PI),

  define("concat(value, …)", ["any"], "string", "joins values as text", (...values: Value[]): string | undefined =>
    join(values, ""),
  ),
  define("length(text)", ["string"], "number", "length in UTF-16 units", (text: string): number => text.length),
  textual("lower", "in lower case", (text: string): string => text.toLowerCase()),
  textual("upper", "in upper case", (text: string): string => text.toUpperCase()),
  textual("trim", "without white space at either end", (text: string): string => text.trim()),
  textTest(
    "contains",
    "whether the part occurs",
    (text: string, part: string): boolean => searchFor(part)(text, 0) >= 0,
  ),
  textTest("starts_with", "whether it starts so", (text: string, part: string): boolean => text.startsWith(part)),
  textTest("ends_with", "whether it ends so", (text: string, part: string): boolean => text.endsWith(part)),
  define(
    "index_of(text, part)",
    ["string", "string"],
    "number",
    "where the part first occurs, from 0, or -1",
    (text: string, part: string): number => searchFor(part)(text, 0),
  ),
  define(
    "substring(text, start, end?)",
    ["string", "number", "number"],
    "string",
    "from start up to end, counted from 0; negative counts from the end",
    (text: string, start: number, end: number = text.length): string => text.slice(start, end),
  ),
  define(
    "replace(text, part, replacement)",
    ["string", "string", "string"],
    "string",
    "replaces every occurrence",
    (text: string, part: string, replacement: string): string | undefined =>
      part === "" ? text : join(splitText(text, part), replacement),
  ),
  define(
    "split(text, separator, index)",
    ["string", "string", "number"],
    "string",
    "one piece, counted from 0; negative counts from the end",
    (text: string, separator: string, index: number): string | undefined =>
      separator === "" ? undefined : splitText(text, separator).at(index),
  ),

  define("number(value)", ["any"], "number", "text as a number", (value: Value): Value | undefined =>
    convert(value, "number"),
  ),
  define("string(value)", ["any"], "string", "a value as text", String),
  numeric("hour", "the hour of a time in epoch milliseconds, 0 to 23, in UTC", (time: number): number =>
    Math.floor(remainder(time, DAY_MS) / 3_600_000),
  ),
  numeric(
    "weekday",
    "the day of a time, 1 (Monday) to 7, in UTC",
    (time: number): number => remainder(Math.floor(time / DAY_MS) + 3, 7) + 1,
  ),
  define("subject()", [], "string", "this subject's name", (): undefined => undefined),
  define(
    "now()",
    [],
    "number",
    "the subject's clock in epoch milliseconds; in actions only",
    (): undefined => undefined,
  ),
]);
