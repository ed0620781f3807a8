/** The operators of json-rules-engine, for the tests that no comparison of ours makes in the same way. */

import { quote } from "../../core/phrases.ts";
import { decodeJson, startsWithNumber } from "../../core/records/json-value.ts";
import type { Value } from "../../core/value.ts";
import { searchFor } from "../text-search.ts";
import { define, type Entry } from "./define.ts";

type Test = (fact: unknown, value: unknown) => boolean;

/** An array or an object of a record, numbered by `encodeJson`. */
const NUMBERED: RegExp = /^[[{].* #\d+$/s;
const MAX_DECORATORS: number = 8;

/** JavaScript orders values of any two types, so the operands are numbers only to the compiler. */
function ordered(test: (left: number, right: number) => boolean): Test {
  return (fact, value) => startsWithNumber(fact) && test(fact as number, value as number);
}

function asList(json: unknown): unknown[] {
  if (Array.isArray(json)) return json;
  throw new TypeError("not a list");
}

function isIn(fact: unknown, value: unknown): boolean {
  return typeof value === "string" ? searchFor(String(fact))(value, 0) >= 0 : asList(value).includes(fact);
}

export const JSON_OPERATORS: ReadonlyMap<string, Test> = new Map<string, Test>([
  ["equal", (fact, value) => fact === value],
  ["notEqual", (fact, value) => fact !== value],
  ["in", isIn],
  ["notIn", (fact, value) => !isIn(fact, value)],
  ["contains", (fact, value) => Array.isArray(fact) && fact.includes(value)],
  ["doesNotContain", (fact, value) => Array.isArray(fact) && !fact.includes(value)],
  ["lessThan", ordered((left, right) => left < right)],
  ["lessThanInclusive", ordered((left, right) => left <= right)],
  ["greaterThan", ordered((left, right) => left > right)],
  ["greaterThanInclusive", ordered((left, right) => left >= right)],
]);

export const JSON_DECORATORS: ReadonlyMap<string, (next: Test) => Test> = new Map<string, (next: Test) => Test>([
  ["someFact", (next) => (fact, value) => Array.isArray(fact) && fact.some((one) => next(one, value))],
  ["everyFact", (next) => (fact, value) => Array.isArray(fact) && fact.every((one) => next(one, value))],
  ["someValue", (next) => (fact, value) => asList(value).some((one) => next(fact, one))],
  ["everyValue", (next) => (fact, value) => asList(value).every((one) => next(fact, one))],
  ["swap", (next) => (fact, value) => next(value, fact)],
  ["not", (next) => (fact, value) => !next(fact, value)],
]);

/** Why the text, such as `everyFact:lessThan`, is not an operator with its decorators. */
export function jsonOperatorProblem(operator: string): string | undefined {
  const decorators = operator.split(":");
  const name = decorators.pop() as string;
  if (!JSON_OPERATORS.has(name)) return `${quote(name)} is not a built-in operator of json-rules-engine`;
  const unknown = decorators.find((decorator) => !JSON_DECORATORS.has(decorator));
  if (unknown !== undefined) return `${quote(unknown)} is not a built-in operator decorator of json-rules-engine`;
  return decorators.length > MAX_DECORATORS ? `an operator may have ${MAX_DECORATORS} decorators at most` : undefined;
}

/** By the operator's text. Few are in use, but rules can name millions, so it is emptied when full. */
const tests: Map<string, Test> = new Map();
const MAX_TESTS: number = 1024;

function testOf(operator: string): Test | undefined {
  const known = tests.get(operator);
  if (known !== undefined) return known;
  if (jsonOperatorProblem(operator) !== undefined) return undefined;
  const decorators = operator.split(":");
  let test = JSON_OPERATORS.get(decorators.pop() as string) as Test;
  for (const name of decorators.reverse()) test = JSON_DECORATORS.get(name)?.(test) as Test;
  if (tests.size === MAX_TESTS) tests.clear();
  tests.set(operator, test);
  return test;
}

function jsonTest(fact: Value, operator: string, value: Value): boolean | undefined {
  const test = testOf(operator);
  if (test === undefined) return undefined;
  const left = decodeJson(fact);
  try {
    return test(left, fact === value && NUMBERED.test(String(fact)) ? left : decodeJson(value));
  } catch {
    // json-rules-engine throws too, as for `in` with a value that is no list.
    return undefined;
  }
}

export const JSON_FUNCTIONS: readonly Entry[] = [
  define(
    "json_test(value, operator, other)",
    ["any", "string", "any"],
    "boolean",
    'an operator of json-rules-engine, such as "lessThan", on values that are read as json',
    jsonTest,
    {
      added: true,
      constant: [1],
      checkConstant: (index, operator) => (index === 1 ? jsonOperatorProblem(String(operator)) : undefined),
      // A decorator may compare each element of one side with all of the other.
      steps: ([fact, operator, value]) =>
        /some|every/.test(String(operator)) ? Math.floor((String(fact).length * String(value).length) / 256) : 0,
    },
  ),
];
