/** The words and spellings of the language, shared by the lexer, the printer and editors. */
import { AGGREGATES, type Aggregation } from "../aggregates.ts";
import type { Strategy } from "../program.ts";

export const STATEMENT_WORDS: readonly string[] = "input fact event output function ruleset rule neurule".split(" ");
/** These start a statement only where the words after them show it, so they need no backticks as names. */
export const CONTEXTUAL_STATEMENT_WORDS: readonly string[] = "zone arithmetic decide machine parameter table".split(
  " ",
);
/** The statements that give rules. */
export const RULE_WORDS: readonly string[] = ["rule", "neurule", "decide", "machine"];
export const ACTION_WORDS: readonly string[] = "make modify remove set unset emit send halt".split(" ");
export const AGGREGATIONS: readonly Aggregation[] = Object.keys(AGGREGATES) as Aggregation[];
export const STRATEGIES: readonly Strategy[] = ["first", "last", "longest", "shortest", "lex", "mea", "random"];
export const TYPE_WORDS: readonly string[] = ["number", "string", "boolean", "time"];

/** These need backticks to be a name. Every other keyword is one only where the grammar expects it. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set([
  ...STATEMENT_WORDS,
  ..."if then and or not in true false _".split(" "),
]);

/** Every keyword, for highlighting and completion. */
export const KEYWORDS: readonly string[] = [
  ...STATEMENT_WORDS,
  ...CONTEXTUAL_STATEMENT_WORDS,
  ...ACTION_WORDS,
  ..."if then and or not in known as over within for at to support".split(" "),
  ..."from expires ask key priority cooldown strategy bias weight".split(" "),
  ..."optional default decimal else new until per every once distinct starts after any".split(" "),
];

/** A name that needs no backticks, unless it is reserved. */
export const PLAIN_NAME: RegExp = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u;

/** The ruleset of rules that follow no `ruleset` statement in their file. */
export const DEFAULT_RULESET: string = "default";

/** The implicit last slot of an event. */
export const TIME_SLOT: string = "time";

/** The implicit slot of a fact that an array feeds and that has no key. */
export const INDEX_SLOT: string = "index";
