/** The functions of regular expressions. RE2 takes time in proportion to the text's length times the pattern's size. */

import { LRUCache } from "lru-cache";
import type { RE2JS } from "re2js";
import { loadRe2js } from "../../core/libraries/load.cjs";
import { counted, quote, quoteAll } from "../../core/phrases.ts";
import type { Value } from "../../core/value.ts";
import { type Builtin, define, type Entry } from "./define.ts";

const MAX_PATTERN_LENGTH: number = 4096;
/** A repeat such as `x{100}` counts as that many copies. */
const MAX_INSTRUCTIONS: number = 10_000;
const MAX_CACHED_PATTERNS: number = 4096;
const MAX_CACHED_INSTRUCTIONS: number = 500_000;
/** A match step is charged for trying so many instructions on one character. */
const INSTRUCTIONS_IN_A_STEP: number = 8;

let patterns: LRUCache<string, RE2JS> | undefined;

/** The compiled pattern, or else what is wrong with it. */
function findPattern(text: string): RE2JS | string {
  patterns ??= new LRUCache({
    max: MAX_CACHED_PATTERNS,
    maxSize: MAX_CACHED_INSTRUCTIONS,
    sizeCalculation: (pattern) => pattern.programSize(),
  });
  const known = patterns.get(text);
  if (known !== undefined) return known;
  const pattern = compilePattern(text);
  if (typeof pattern === "string") return `${quote(text)} is not a pattern: ${pattern}`;
  patterns.set(text, pattern);
  return pattern;
}

function compilePattern(text: string): RE2JS | string {
  if (text.length > MAX_PATTERN_LENGTH) return `it has more than ${counted(MAX_PATTERN_LENGTH, "character")}`;
  const { RE2JS, RE2JSException, RE2JSSyntaxException } = loadRe2js();
  try {
    const pattern = RE2JS.compile(text);
    return pattern.programSize() > MAX_INSTRUCTIONS ? "it is too large, with its repeats written out" : pattern;
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    if (!(error instanceof RE2JSSyntaxException)) return error.message;
    const part = error.getPattern() ?? text;
    if (/^\(\?<?[=!]/.test(part)) return "look-ahead and look-behind are not supported; use a second matches(…)";
    if (/^\\[1-9k]/.test(part)) return "back-references are not supported";
    return part === text ? error.getDescription() : `${error.getDescription()} at ${quote(part)}`;
  }
}

function groupProblem(pattern: RE2JS, group: Value): string | undefined {
  if (typeof group === "string") {
    const names = Object.keys(pattern.namedGroups());
    if (names.includes(group)) return undefined;
    const hint = names.length > 0 ? `it has ${quoteAll(names)}` : "name one as in (?<id>…)";
    return `the pattern has no group named ${quote(group)}; ${hint}`;
  }
  const count = pattern.groupCount();
  if (typeof group === "number" && Number.isInteger(group) && group >= 0 && group <= count) return undefined;
  return `the pattern has no group ${quote(group)}; it has ${counted(count, "group")}, and 0 is the whole match`;
}

function matches(text: string, source: string): boolean | undefined {
  const pattern = findPattern(source);
  // `test` would keep a table of up to 8 MB for each pattern, and `find` keeps none.
  return typeof pattern === "string" ? undefined : pattern.matcher(text).find();
}

function extract(text: string, source: string, wanted?: Value): string | undefined {
  const pattern = findPattern(source);
  if (typeof pattern === "string") return undefined;
  const group = wanted ?? Math.min(1, pattern.groupCount());
  if (typeof group === "boolean" || groupProblem(pattern, group) !== undefined) return undefined;
  const matcher = pattern.matcher(text);
  return matcher.find() ? (matcher.group(group) ?? undefined) : undefined;
}

const WITH_PATTERN: Partial<Builtin> = {
  added: true,
  constant: [1],
  checkConstant(index, value, constants) {
    const source = index === 1 ? value : index === 2 ? constants?.[1] : undefined;
    if (typeof source !== "string") return undefined;
    const pattern = findPattern(source);
    if (typeof pattern === "string") return index === 1 ? pattern : undefined;
    return index === 2 ? groupProblem(pattern, value) : undefined;
  },
  steps([text, source]) {
    const pattern = findPattern(String(source));
    if (typeof pattern === "string") return 0;
    return Math.ceil((String(text).length * pattern.programSize()) / INSTRUCTIONS_IN_A_STEP);
  },
};

export const PATTERN_FUNCTIONS: readonly Entry[] = [
  define(
    "matches(text, pattern)",
    ["string", "string"],
    "boolean",
    "whether a regular expression matches some part of the text",
    matches,
    WITH_PATTERN,
  ),
  define(
    "extract(text, pattern, group?)",
    ["string", "string", "any"],
    "string",
    "a group of the first match, by number or name; by default the first group, or else the whole match",
    extract,
    WITH_PATTERN,
  ),
];
