/** The built-in functions. Each takes linear time and never throws: what it cannot compute is missing. */

import { convert, type Value } from "../core/value.ts";
import { CALENDAR_FUNCTIONS } from "./builtins/calendar.ts";
import { type Builtin, define } from "./builtins/define.ts";
import { JSON_FUNCTIONS } from "./builtins/json.ts";
import { NUMBER_FUNCTIONS } from "./builtins/numbers.ts";
import { PATTERN_FUNCTIONS } from "./builtins/patterns.ts";
import { TEXT_FUNCTIONS } from "./builtins/text.ts";

export type { Builtin, ParameterType, Signature } from "./builtins/define.ts";

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...NUMBER_FUNCTIONS,
  ...TEXT_FUNCTIONS,
  ...PATTERN_FUNCTIONS,
  ...CALENDAR_FUNCTIONS,
  ...JSON_FUNCTIONS,
  define("number(value)", ["any"], "number", "text as a number", (value: Value): Value | undefined =>
    convert(value, "number"),
  ),
  define("string(value)", ["any"], "string", "a value as text", String),
  define(
    "coalesce(a, b, …)",
    ["any", "any"],
    undefined,
    "the first value that is not missing",
    (...values: (Value | undefined)[]): Value | undefined => values.find((value) => value !== undefined),
    { added: true, takesMissing: true },
  ),
  define("missing()", [], undefined, "no value", (): undefined => undefined, { added: true }),
  define("subject()", [], "string", "this subject's name", (): undefined => undefined),
  define("now()", [], "number", "the subject's clock in epoch milliseconds", (): undefined => undefined),
]);
