/**
 * Divides a text into statements, and finds its keywords. Most keywords are names too, such as `zone` and `new`, and
 * only the grammar tells which. So the compiler's own parser reads the text, and a cursor notes what it takes as keywords.
 */

import { DEFAULT_LIMITS, type Limits } from "../core/limits.ts";
import { Cursor } from "../language/syntax/cursor.ts";
import { END, type Lexeme } from "../language/syntax/lexeme.ts";
import { type Tokens, tokenize } from "../language/syntax/lexer.ts";
import { parseDeclaration } from "../language/syntax/parse-declaration.ts";
import { parseRuleStatement } from "../language/syntax/parse-statement.ts";
import { parseCondition } from "../language/syntax/parse-term.ts";
import { Problems } from "../language/syntax/problems.ts";
import { Sources } from "../language/syntax/sources.ts";
import type { Name } from "../language/syntax/syntax.ts";
import { ACTION_WORDS, CONTEXTUAL_STATEMENT_WORDS, RULE_WORDS } from "../language/syntax/words.ts";

/**
 * A statement's tokens, from the index `first` up to `end`. `word` is its keyword, and is empty for text that starts
 * with none. `failedAt` is the token at which the parser gave up.
 */
export type Span = { word: string; first: number; end: number; failedAt: number | undefined };

/** `keywords` has a 1 for each token that is one. */
export type Parsed = { text: string; tokens: Tokens; keywords: Uint8Array; spans: Span[]; problems: Problems };

/** The widest that a base may be compiled with, since an editor does not know its settings. */
const LIMITS: Limits = { ...DEFAULT_LIMITS, stringLength: Number.POSITIVE_INFINITY, ruleNesting: 256 };
const VALUE_WORDS: readonly string[] = ["true", "false", "_"];

export function lexemeAt({ tokens }: Parsed, index: number): Lexeme {
  return tokens.lexemes[tokens.cells[index * 2] ?? 0] ?? END;
}

export function offsetAt({ tokens }: Parsed, index: number): number {
  return tokens.cells[index * 2 + 1] ?? 0;
}

/** Empty for a token that is no keyword. */
export function keywordAt(parsed: Parsed, index: number): string {
  return parsed.keywords[index] ? lexemeAt(parsed, index).word : "";
}

class NotingCursor extends Cursor {
  readonly keywords: Uint8Array;
  /** False while a statement with an error is skipped. */
  isParsing: boolean = true;

  constructor(tokens: Tokens, problems: Problems) {
    super(tokens, problems, LIMITS.ruleNesting);
    this.keywords = new Uint8Array(tokens.count);
  }

  override next(): Lexeme {
    const { kind } = this.current;
    if (this.isParsing && (kind === "name" || this.#atReservedKeyword())) this.keywords[this.index] = 1;
    return super.next();
  }

  override name(what: string): Name {
    const name = super.name(what);
    this.keywords[this.index - 1] = 0;
    return name;
  }

  override anyName(what: string): Name {
    const name = super.anyName(what);
    this.keywords[this.index - 1] = 0;
    return name;
  }

  /** The parser passes the operator after a slot's name without `next`. */
  override moveTo(index: number): void {
    for (let ahead = 0; this.isParsing && this.index + ahead < index; ahead++) {
      const { word } = this.peek(ahead);
      if (word === "not" || word === "in") this.keywords[this.index + ahead] = 1;
    }
    super.moveTo(index);
  }

  /** Moves to the end of a statement with an error, and guesses the keywords that the parser did not reach. */
  recover(first: number): void {
    const failedAt = this.index;
    this.isParsing = false;
    this.moveTo(first + 1);
    // A rule's name may be a keyword.
    if (this.current.kind === "reserved" && !this.startsLine()) this.next();
    this.skipToStatement();
    const next = this.index;
    for (this.moveTo(first + 1); this.index < next && !this.atUnfinishedStatement(); this.next()) {
      if (this.index >= failedAt && (this.#atReservedKeyword() || this.#atAction())) this.keywords[this.index] = 1;
    }
    this.keywords.fill(0, this.index, failedAt);
    this.isParsing = true;
  }

  /** The compiler knows `decide` and the like only by the words after them, which may not have been typed yet. */
  atUnfinishedStatement(): boolean {
    if (!CONTEXTUAL_STATEMENT_WORDS.includes(this.current.word)) return false;
    const isNamed = this.peek(1).kind === "name" || this.peek(1).kind === "end";
    return isNamed && this.problems.sources.locateInText(this.place).column === 1;
  }

  #atReservedKeyword(): boolean {
    return this.current.kind === "reserved" && !VALUE_WORDS.includes(this.current.word);
  }

  #atAction(): boolean {
    const isPlaced = this.peek(-1).word === "then" || this.peek(-1).word === "and";
    return isPlaced && ACTION_WORDS.includes(this.current.word) && ["name", "variable"].includes(this.peek(1).kind);
  }
}

/** Conditions or facts, which the console may follow with `at` or `to` and a subject. */
function parseFragment(cursor: Cursor): Cursor {
  do parseCondition(cursor);
  while (cursor.take("at") || cursor.take("to") || cursor.take(","));
  if (!cursor.atStatementWord()) cursor.expected("the next statement");
  return cursor;
}

/** After an error it goes on at the next statement. With `fragments`, conditions may stand outside a statement. */
export function parseText(text: string, { fragments = false }: { fragments?: boolean } = {}): Parsed {
  const problems = new Problems(new Sources([{ text }]));
  const tokens = tokenize(problems, LIMITS);
  const cursor = new NotingCursor(tokens, problems);
  const spans: Span[] = [];
  while (cursor.current.kind !== "end") {
    const first = cursor.index;
    const isStatement = cursor.atStatementWord() || (!fragments && cursor.atUnfinishedStatement());
    const word = isStatement ? cursor.current.word : "";
    const parse = RULE_WORDS.includes(word)
      ? parseRuleStatement
      : word || !fragments
        ? parseDeclaration
        : parseFragment;
    const failedAt = cursor.attempt<object>(parse) === undefined ? cursor.index : undefined;
    if (failedAt !== undefined) cursor.recover(first);
    spans.push({ word, first, end: cursor.index, failedAt });
  }
  return { text, tokens, keywords: cursor.keywords, spans, problems };
}
