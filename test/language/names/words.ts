/** The words that have had a meaning only since the first release. They are taken from the tables of the language. */
import { BUILTINS } from "../../../shared/language/builtins.ts";
import { HISTORY_WORDS, isReservedFunction } from "../../../shared/language/resolve/look-up.ts";
import { AGGREGATIONS, INDEX_SLOT, KEYWORDS, TYPE_WORDS } from "../../../shared/language/syntax/words.ts";

/** This list never grows. */
const FIRST_KEYWORDS =
  `input fact event output function ruleset rule neurule make modify remove set unset emit send halt
  if then and or not in known as over within for at to support from expires ask key priority cooldown strategy bias
  weight number string boolean`.split(/\s+/);

export const NEW_KEYWORDS = [...KEYWORDS, ...TYPE_WORDS].filter((word) => !FIRST_KEYWORDS.includes(word));

const functions = [...BUILTINS.keys(), ...AGGREGATIONS, ...HISTORY_WORDS].filter((name) => !isReservedFunction(name));

export const NEW_WORDS = [...new Set([...NEW_KEYWORDS, ...functions, INDEX_SLOT, "payload"])];

/**
 * Generated text has this after each name, which makes the name one that the language does not know. It starts with a
 * digit, so that names sort in the same order with it and without it.
 */
export const MARK = "0q";

/** The same text or JSON, with the new words themselves as its names. */
export function unmarked<T>(value: T): T {
  return JSON.parse(JSON.stringify(value).replaceAll(MARK, ""));
}
