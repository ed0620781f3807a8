export type Value = number | string | boolean;
export type ValueType = "number" | "string" | "boolean";
export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** Anything that is not a finite number, a string or a boolean is missing. -0 becomes 0. */
export function asValue(result: unknown): Value | undefined {
  if (typeof result === "number") return Number.isFinite(result) ? result + 0 : undefined;
  return typeof result === "string" || typeof result === "boolean" ? result : undefined;
}

/**
 * Every comparison with a missing value is false. Values of different types are unequal, and only numbers and strings
 * are ordered.
 */
export function compare(operator: Comparison, left: Value | undefined, right: Value | undefined): boolean {
  if (left === undefined || right === undefined) return false;
  if (operator === "=") return left === right;
  if (operator === "!=") return left !== right;
  if (typeof left !== typeof right || typeof left === "boolean") return false;
  if (operator === "<") return left < right;
  if (operator === "<=") return left <= right;
  return operator === ">" ? left > right : left >= right;
}

/** Each comparison with its sides swapped. */
export const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

/** A total order for breaking ties: booleans, then numbers, then strings. */
export function orderValues(left: Value, right: Value): number {
  if (typeof left !== typeof right) return typeof left < typeof right ? -1 : 1;
  if (left === right) return 0;
  return left < right ? -1 : 1;
}

const DECIMAL: RegExp = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const WHOLE: RegExp = /^[+-]?\d+$/;

/** Converts a value where nothing is lost, and gives `undefined` otherwise. */
export function convert(value: Value, type: ValueType | undefined): Value | undefined {
  if (type === undefined || typeof value === type) return value;
  if (type === "string") return String(value);
  const text: string = String(value).trim();
  if (type === "number") return toNumber(text);
  const word: string = text.toLowerCase();
  if (word === "true" || word === "1") return true;
  return word === "false" || word === "0" ? false : undefined;
}

function toNumber(text: string): Value | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const number: number = Number(text);
  if (!Number.isFinite(number)) return undefined;
  // A whole number that a double cannot hold exactly, such as a long identifier, is not converted.
  if (!Number.isSafeInteger(number) && WHOLE.test(text) && BigInt(text) !== BigInt(number)) return undefined;
  return number + 0;
}

/** What stands in an optional slot that has no value. In any other slot it is a string like the rest. */
export const ABSENT: string = "\0\uffffabsent";
