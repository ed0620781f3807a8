/** The built-in functions of FEEL that rules can give with the same meaning. */
import { BUILTINS } from "../../../../language/builtins.ts";
import { quote } from "../../../input-error.ts";
import { when } from "../conditions.ts";
import {
  type Collection,
  calculated,
  call,
  constant,
  describe,
  type FeelType,
  infix,
  isDate,
  NULL,
  printStored,
  type Scalar,
  type Term,
} from "../terms.ts";
import type { Writer } from "../writer.ts";
import { calculate } from "./arithmetic.ts";
import { isDuration, monthsBetween, readDuration, readMoment } from "./dates.ts";
import { areComparable, choose, conjoin, deny, disjoin, either, hasType, isAmong, isNull, toLogic } from "./logic.ts";

export type FeelFunction = {
  /** One that ends in `?` may be left out. With none, any number of arguments may be given by position. */
  parameters: readonly string[] | undefined;
  translate(writer: Writer, args: Term[], name: string): Term;
};

type Args = [Scalar, Scalar, Scalar];

const WEEKDAYS: readonly string[] = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");
const MONTHS: readonly string[] =
  "January February March April May June July August September October November December".split(" ");

/** A function of single values, which gives null if one is null or has another type. */
function strict(
  signature: Record<string, FeelType | "any">,
  translate: (args: Args, writer: Writer) => Term,
  form: "scalar" | "simple" = "scalar",
): FeelFunction {
  const types = Object.values(signature);
  return {
    parameters: Object.keys(signature),
    translate(writer, terms, name) {
      const args = terms.map((term) => writer[form](term, `as an argument of ${quote(name)}`));
      for (const [index, arg] of args.entries()) {
        const type = types[index] ?? "any";
        if (arg === undefined) return NULL;
        if (type !== "any" && !hasType(writer, arg.typing, type))
          return writer.mismatch(`${quote(name)} is given ${describe(arg)} in place of a ${type}`);
        if (type === "date" && arg.typing.type !== "date") return writer.refuse(`${quote(name)} of a date and time`);
      }
      return translate(args as Args, writer);
    },
  };
}

function renamed(name: string, result: FeelType, signature: Record<string, FeelType>): FeelFunction {
  return strict(signature, (args) => call(result, name, ...args));
}

/** `round` gives the whole number for a value that has been multiplied by ten to the power of the scale. */
function rounding(round: (value: Scalar) => Scalar, form?: "simple"): FeelFunction {
  const translate = ([value, scale]: [Scalar, Scalar?, Scalar?]): Scalar => {
    if (scale === undefined || scale.constant === 0) return round(value);
    const factor = call(
      "number",
      "power",
      constant(10),
      Number.isInteger(scale.constant) ? scale : call("number", "trunc", scale),
    );
    return infix("number", round(infix("number", value, "*", factor)), "/", factor);
  };
  return strict({ n: "number", "scale?": "number" }, translate, form);
}

/** Rounds the size up, after `less` has been taken from it. */
function awayFromZero(less: number): FeelFunction {
  return rounding((value) => {
    const size = call("number", "abs", value);
    const whole = call("number", "ceil", less === 0 ? size : infix("number", size, "-", constant(less)));
    return infix("number", call("number", "sign", value), "*", whole);
  }, "simple");
}

function parity(remainder: number): FeelFunction {
  return strict({ number: "number" }, ([value]) => {
    const test = (operator: string): string => `mod(${value.text}, 2) ${operator} ${remainder}`;
    return { kind: "logic", yes: when(test("=")), no: when(test("!=")), neverNull: false };
  });
}

function nameOfPart(part: string, names: readonly string[]): FeelFunction {
  return strict({ date: "date" }, ([date]) =>
    call("string", "split", constant(` ${names.join(" ")}`), constant(" "), call("number", part, date)),
  );
}

function matches([text, pattern, flags]: [Scalar, Scalar, Scalar?], writer: Writer): Term {
  const letters = flags ? flags.constant : "";
  if (typeof pattern.constant !== "string") return writer.refuse('"matches" with a pattern that is not a constant');
  if (typeof letters !== "string" || !/^[ims]*$/.test(letters))
    return writer.refuse('"matches" with flags other than i, m and s');
  if (/\[[^\]]*(?:-\[|&&)/.test(pattern.constant))
    return writer.refuse("a pattern that subtracts one class of characters from another");
  const source = (letters && `(?${letters})`) + pattern.constant;
  const problem = BUILTINS.get("matches")?.checkConstant?.(1, source);
  return problem ? writer.fail(problem, undefined, "unsupported") : call("boolean", "matches", text, constant(source));
}

function replace([text, pattern, replacement]: Args, writer: Writer): Term {
  const plain = typeof pattern.constant === "string" && /^(?:[^\\.*+?^$|()[\]{}]|\\[^\w\s])+$/.test(pattern.constant);
  if (!plain || typeof replacement.constant !== "string" || /[$\\]/.test(replacement.constant))
    return writer.refuse('"replace" with anything but constant, plain text as its pattern and replacement');
  return call("string", "replace", text, constant(String(pattern.constant).replace(/\\(.)/g, "$1")), replacement);
}

function substringAfter([text, match]: Args, writer: Writer): Term {
  const { yes, no } = toLogic(writer, call("boolean", "contains", text, match));
  const start = infix("number", call("number", "index_of", text, match), "+", call("number", "length", match));
  return choose(writer, yes, call("string", "substring", text, start), choose(writer, no, constant(""), NULL));
}

function toText([value]: Args, writer: Writer): Term {
  const { type } = value.typing;
  if (type === "string") return value;
  if (type === "date") return calculated("string", printStored(value), [value]);
  if (isDate(type) || isDuration(type) || type === "time") return writer.refuse(`"string" of a ${type}`);
  return call("string", "string", value);
}

function toDate(writer: Writer, args: Term[], name: string): Term {
  if (args.length === 3) {
    const parts = args.map((arg) => (arg.kind === "scalar" ? arg.constant : undefined));
    if (!parts.every(Number.isInteger)) return writer.refuse('"date" of a year, month and day that are not constants');
    return readMoment(
      writer,
      "date",
      constant(parts.map((part, at) => String(part).padStart(at ? 2 : 4, "0")).join("-")),
    );
  }
  if (args.length !== 1) return writer.refuse(`${quote(name)} with ${args.length} arguments`);
  const type = name as "date" | "date and time" | "time";
  const value = writer.scalar(args[0] as Term, `as an argument of ${quote(name)}`);
  if (value === undefined) return NULL;
  if (value.typing.type === type) return value;
  if (value.typing.type === "date" && type === "date and time") return { ...value, typing: { type } };
  if (!hasType(writer, value.typing, "string")) return writer.refuse(`${quote(name)} of ${describe(value)}`);
  return readMoment(writer, type, value);
}

/** A list, or values that stand for one. An input with no type is taken for a list. */
function listOf(args: Term[]): Collection | Term[] {
  const [first] = args;
  if (first === undefined || args.length > 1) return args;
  if (first.kind === "scalar" && first.input && first.typing.type === undefined) return first.input.asList();
  return first.kind === "collection" ? first : first.kind === "list" ? first.items : args;
}

function ofList(
  ofItems: (items: Term[], writer: Writer) => Term,
  ofCollection?: (list: Collection, writer: Writer) => Term,
): FeelFunction {
  return {
    parameters: undefined,
    translate(writer, args, name) {
      const list = listOf(args);
      if (Array.isArray(list)) return ofItems(list, writer);
      return ofCollection?.(list, writer) ?? writer.refuse(`${quote(name)} of a list whose length is not fixed`);
    },
  };
}

function aggregate(name: string): (list: Collection, writer: Writer) => Term {
  return ({ pattern, typing }, writer) => {
    if (!hasType(writer, typing, "number")) return writer.refuse(`"${name}" of a list that does not hold numbers`);
    const result = calculated("number", `${name}(?item over ${pattern("= ?item")})`, []);
    return name === "sum" ? choose(writer, when(`count(${pattern("= ?_item")}) > 0`), result, NULL) : result;
  };
}

function fold(operator: "+" | "*"): (items: Term[], writer: Writer) => Term {
  return (items, writer) => {
    const numbers = items.map((item) => writer.scalar(item, "in a list of numbers") ?? NULL);
    if (!numbers.every((each) => each.kind !== "scalar" || hasType(writer, each.typing, "number")))
      return writer.refuse("adding or multiplying a list that does not hold numbers");
    return numbers.length === 0 ? NULL : numbers.reduce((result, item) => calculate(writer, result, operator, item));
  };
}

function extreme(name: "min" | "max"): FeelFunction {
  return ofList((items, writer) => {
    const values = items.flatMap((item) => writer.scalar(item, `as an argument of "${name}"`) ?? []);
    const [first] = values;
    if (first === undefined || values.length < items.length) return NULL;
    if (!values.every(({ typing }) => areComparable(writer, first.typing, typing))) return NULL;
    const { type = "number" } = first.typing;
    if (type === "string" || type === "boolean") return writer.refuse(`"${name}" of ${type}s`);
    return values.length === 1 ? first : call(type, name, ...values);
  }, aggregate(name));
}

function count(writer: Writer, [term = NULL]: Term[]): Term {
  if (term.kind === "null") return NULL;
  if (term.kind === "structure" && term.count) return term.count();
  const list = listOf([term]);
  if (!Array.isArray(list)) return calculated("number", `count(${list.pattern("")})`, []);
  return term.kind === "list" ? constant(list.length) : writer.refuse(`"count" of ${describe(term)}`);
}

function listContains(writer: Writer, [term = NULL, element = NULL]: Term[]): Term {
  if (term.kind === "null") return NULL;
  const list = listOf([term]);
  if (Array.isArray(list) && (term.kind !== "list" || list.some(({ kind }) => kind === "range" || kind === "list")))
    return writer.refuse(`"list contains" of ${term.kind === "list" ? "ranges or lists" : describe(term)}`);
  return either(isAmong(writer, element, Array.isArray(list) ? list : [list]).yes);
}

const TEXT = { string: "string" } as const;
const TEXT_AND_MATCH = { string: "string", match: "string" } as const;
const NUMBER = { number: "number" } as const;

export const FUNCTIONS: ReadonlyMap<string, FeelFunction> = new Map(
  Object.entries<FeelFunction>({
    not: { parameters: ["negand"], translate: (writer, [value = NULL]) => deny(toLogic(writer, value)) },
    all: ofList((items, writer) => conjoin(items.map((item) => toLogic(writer, item)))),
    any: ofList((items, writer) => disjoin(items.map((item) => toLogic(writer, item)))),
    "get or else": {
      parameters: ["value", "default"],
      translate(writer, [given = NULL, otherwise = NULL]) {
        const value = writer.bind(given, "step");
        return choose(writer, isNull(writer, value), otherwise, value);
      },
    },

    abs: strict({ n: "any" }, ([value], writer) =>
      isDuration(value.typing.type) || hasType(writer, value.typing, "number")
        ? call(value.typing.type, "abs", value)
        : writer.mismatch(`"abs" is given ${describe(value)}`),
    ),
    sqrt: renamed("sqrt", "number", NUMBER),
    exp: renamed("exp", "number", NUMBER),
    log: renamed("ln", "number", NUMBER),
    modulo: renamed("mod", "number", { dividend: "number", divisor: "number" }),
    odd: parity(1),
    even: parity(0),
    decimal: renamed("round_even", "number", { n: "number", scale: "number" }),
    "round half up": renamed("round", "number", { n: "number", "scale?": "number" }),
    "round half down": awayFromZero(0.5),
    "round up": awayFromZero(0),
    "round down": rounding((value) => call("number", "trunc", value)),
    floor: rounding((value) => call("number", "floor", value)),
    ceiling: rounding((value) => call("number", "ceil", value)),
    number: renamed("number", "number", { from: "string" }),

    string: strict({ from: "any" }, toText),
    "string length": renamed("char_length", "number", TEXT),
    "upper case": renamed("upper", "string", TEXT),
    "lower case": renamed("lower", "string", TEXT),
    trim: renamed("trim", "string", TEXT),
    substring: renamed("substr", "string", { ...TEXT, "start position": "number", "length?": "number" }),
    "substring before": strict(
      TEXT_AND_MATCH,
      ([text, match]) =>
        call(
          "string",
          "substring",
          text,
          constant(0),
          call("number", "max", call("number", "index_of", text, match), constant(0)),
        ),
      "simple",
    ),
    "substring after": strict(TEXT_AND_MATCH, substringAfter, "simple"),
    contains: renamed("contains", "boolean", TEXT_AND_MATCH),
    "starts with": renamed("starts_with", "boolean", TEXT_AND_MATCH),
    "ends with": renamed("ends_with", "boolean", TEXT_AND_MATCH),
    matches: strict({ input: "string", pattern: "string", "flags?": "string" }, matches),
    replace: strict({ input: "string", pattern: "string", replacement: "string" }, replace),

    count: { parameters: ["list"], translate: count },
    "list contains": { parameters: ["list", "element"], translate: listContains },
    min: extreme("min"),
    max: extreme("max"),
    sum: ofList(fold("+"), aggregate("sum")),
    product: ofList(fold("*")),
    mean: ofList(
      (items, writer) => calculate(writer, fold("+")(items, writer), "/", constant(items.length)),
      aggregate("avg"),
    ),

    date: { parameters: undefined, translate: toDate },
    "date and time": { parameters: undefined, translate: toDate },
    time: { parameters: undefined, translate: toDate },
    duration: strict({ from: "string" }, ([text], writer) =>
      typeof text.constant === "string"
        ? readDuration(writer, text.constant)
        : writer.refuse('"duration" of text that is not a constant'),
    ),
    "years and months duration": strict(
      { from: "date", to: "date" },
      ([from, to]) => monthsBetween(from, to),
      "simple",
    ),
    "day of week": nameOfPart("weekday", WEEKDAYS),
    "month of year": nameOfPart("month", MONTHS),
  }),
);
