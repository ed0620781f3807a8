/** What the translation knows of a FEEL value: how rules can read it. */
import type { Value } from "../../../core/value.ts";
import { printName, printValue } from "../../../language/print/term.ts";
import type { Condition } from "./conditions.ts";

/** In rules, dates, times and the shorter durations are milliseconds, and the longer durations are months. */
export type FeelType =
  | "number"
  | "string"
  | "boolean"
  | "date"
  | "date and time"
  | "time"
  | "days and time duration"
  | "years and months duration";

/**
 * An input with no declared type takes the type of its first use, and `inferred` is then its name. A value is "mixed" if
 * its type depends on the input.
 */
export type Typing = { type: FeelType | "mixed" | undefined; inferred?: string };

export type Scalar = {
  kind: "scalar";
  /** An expression of the rule language, which is missing where FEEL gives null. */
  text: string;
  typing: Typing;
  /** How tightly the text binds: 1 for a sum, 2 for a product, and 3 for the rest. */
  strength: number;
  /** How deeply the text is nested. It is 0 for a constant or an attribute. */
  depth: number;
  constant?: Value;
  /** The attribute that has a value exactly when this has. */
  attribute?: string;
  input?: {
    /** Only the inputs that rules read are declared. */
    markRead(): void;
    /** An input with no type may turn out to be a structure or a list. */
    part(name: string): Term;
    asList(): Collection;
  };
};

/** FEEL's three-valued logic: true while `yes` holds, false while `no` holds, and otherwise null. */
export type Logic = { kind: "logic"; yes: Condition; no: Condition; neverNull: boolean };

/** The branches are neither structures nor lists. */
export type Choice = { kind: "choice"; test: Condition; yes: Term; no: Term };

/** Its parts are made on demand, since a type may contain itself. With `count`, it is a list of structures. */
export type Structure = { kind: "structure"; parts: ReadonlyMap<string, () => Term>; count?: () => Term };

/** A list whose length depends on the input. Its items are the values of one slot of a fact. */
export type Collection = {
  kind: "collection";
  typing: Typing;
  /** The pattern for the items, with the given test of their value. It binds `?position` if `positioned` is set. */
  pattern(test: string, positioned?: boolean): string;
  /** The position of the first item. */
  first: number;
  /** The attribute that has the same values. */
  attribute?: string;
};

/** An attribute that a value will be stored as. */
export type Target = { name: string; output: boolean };

export type Callable = { kind: "function"; parameters: readonly string[]; call(args: Term[], target?: Target): Term };

export type Range = { kind: "range"; bounds: { operator: "=" | "!=" | "<" | "<=" | ">" | ">="; limit: Term }[] };

export type Term =
  | { kind: "null" }
  | Scalar
  | Logic
  | Choice
  | Structure
  | { kind: "list"; items: Term[] }
  | Collection
  | Callable
  | Range;

export const NULL: Term = { kind: "null" };

export function constant(value: Value): Scalar {
  const typing = { type: typeof value as FeelType };
  return { kind: "scalar", text: printValue(value), typing, strength: 3, depth: 0, constant: value };
}

export function calculated(type: Typing["type"], text: string, from: readonly Scalar[], strength: number = 3): Scalar {
  const depth = from.reduce((most, each) => Math.max(most, each.depth), 0) + 1;
  return { kind: "scalar", text, typing: { type }, strength, depth };
}

export function call(type: Typing["type"], name: string, ...args: Scalar[]): Scalar {
  return calculated(type, `${name}(${args.map(({ text }) => text).join(", ")})`, args);
}

export function infix(type: FeelType, left: Scalar, operator: "+" | "-" | "*" | "/", right: Scalar): Scalar {
  const strength = operator === "+" || operator === "-" ? 1 : 2;
  const print = (side: Scalar, least: number): string => (side.strength < least ? `(${side.text})` : side.text);
  return calculated(
    type,
    `${print(left, strength)} ${operator} ${print(right, strength + 1)}`,
    [left, right],
    strength,
  );
}

export function isDate(type: Typing["type"]): type is "date" | "date and time" {
  return type === "date" || type === "date and time";
}

/** Reads an attribute that rules conclude. It holds a date as ISO 8601 text, which is how people want to see it. */
export function stored(name: string, typing: Typing): Scalar {
  const text = isDate(typing.type) ? `time(${printName(name)})` : printName(name);
  return { kind: "scalar", text, typing, strength: 3, depth: 0, attribute: name };
}

/** The reverse of `stored`. */
export function printStored({ text, typing: { type } }: Scalar): string {
  if (!isDate(type)) return text;
  const written = /^time\(("[^"]*")\)$/.exec(text)?.[1];
  if (type === "date") return written ?? `substring(iso(${text}), 0, 10)`;
  return `iso(${text})`;
}

export function listName(attribute: string): string {
  return `${attribute}_list`;
}

/** Reads the list that a table with a hit policy such as C gives. */
export function storedList(attribute: string, typing: Typing): Collection {
  const pattern = (test: string, positioned?: boolean): string =>
    `${printName(listName(attribute))}(${[positioned ? "position = ?position" : "", test && `value ${test}`].filter(Boolean).join(", ")})`;
  return { kind: "collection", typing, pattern, first: 1, attribute };
}

export function structure(parts: Iterable<readonly [string, Term]>): Structure {
  return { kind: "structure", parts: new Map([...parts].map(([name, term]) => [name, () => term])) };
}

export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** For a value that is any one of these. */
export function commonTyping(typings: readonly Typing[]): Typing {
  const types = new Set(typings.flatMap(({ type }) => type ?? []));
  if (types.size > 1) return { type: "mixed" };
  const [type] = types;
  if (type === undefined) return new Set(typings).size === 1 ? (typings[0] as Typing) : { type };
  return typings.some((each) => each.type === undefined) && !["number", "string", "boolean"].includes(type)
    ? { type: "mixed" }
    : { type };
}

export function describe(term: Term): string {
  if (term.kind === "scalar")
    return term.typing.type && term.typing.type !== "mixed" ? `a ${term.typing.type}` : "a single value";
  if (term.kind === "structure") return term.count ? "a list of structures" : "a structure";
  const phrases = { null: "null", logic: "a boolean", choice: "a single value", collection: "a list" };
  return term.kind in phrases ? phrases[term.kind as keyof typeof phrases] : `a ${term.kind}`;
}
