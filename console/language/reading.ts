/**
 * What each word of a text is. Most keywords are names too, such as `zone` and `new`, and only the grammar tells which.
 * So the compiler's own parser reads the text, and a cursor notes the words that it takes as keywords.
 */

import { DEFAULT_LIMITS } from "../../shared/core/limits.ts";
import { Cursor } from "../../shared/language/syntax/cursor.ts";
import type { Lexeme } from "../../shared/language/syntax/lexeme.ts";
import { tokenize } from "../../shared/language/syntax/lexer.ts";
import { parseDeclaration } from "../../shared/language/syntax/parse-declaration.ts";
import { parseRuleStatement } from "../../shared/language/syntax/parse-statement.ts";
import { parseCondition } from "../../shared/language/syntax/parse-term.ts";
import { Problems } from "../../shared/language/syntax/problems.ts";
import { Sources } from "../../shared/language/syntax/sources.ts";
import type { Name } from "../../shared/language/syntax/syntax.ts";
import { RULE_WORDS } from "../../shared/language/syntax/words.ts";
import { CALLS } from "./help.ts";

/** A `call` is of a built-in function or an aggregate. Other names have no role. */
export type Role = "keyword" | "call";

/** `name` is the lexeme after its keyword. */
export type Statement = { start: number; word: string; name: string };

/** `roles` are by the offset at which a word starts. */
export type Reading = { roles: Map<number, Role>; statements: Statement[]; hasErrors: boolean };

/** After these keywords, a name with parentheses is a fact, a message or a function of the base. */
const BEFORE_OWN_NAME: ReadonlySet<string> = new Set("fact event table function emit make send new over".split(" "));
const SLOT_TESTS: ReadonlySet<string> = new Set("= != < <= > >= in".split(" "));

class NotingCursor extends Cursor {
  readonly roles: Map<number, Role> = new Map();
  /** The base's facts and functions, which come before built-ins of the same name. */
  own: ReadonlySet<string> = new Set();
  /** False while the rest of a statement with an error is skipped. */
  isParsing: boolean = true;

  override next(): Lexeme {
    const { kind, word } = this.current;
    const isValue = word === "true" || word === "false" || word === "_";
    if ((kind === "reserved" && !isValue) || (kind === "name" && this.isParsing)) this.roles.set(this.place, "keyword");
    return super.next();
  }

  override name(what: string): Name {
    const isCall = this.#atCall();
    const name = super.name(what);
    if (isCall) this.roles.set(name.place, "call");
    else this.roles.delete(name.place);
    return name;
  }

  override anyName(what: string): Name {
    const name = super.anyName(what);
    this.roles.delete(name.place);
    return name;
  }

  /** The parser passes the operator after a slot's name without `next`. */
  override moveTo(index: number): void {
    while (this.index < index - 1 || (this.index < index && this.current.kind === "reserved")) {
      if (this.at("not") || this.at("in")) this.roles.set(this.place, "keyword");
      super.moveTo(this.index + 1);
    }
    super.moveTo(index);
  }

  #atCall(): boolean {
    const { word } = this.current;
    if (!CALLS.has(word) || this.peek(1).word !== "(" || this.own.has(word)) return false;
    const testsSlot = this.peek(2).word !== ")" && SLOT_TESTS.has(this.peek(3).word);
    return !testsSlot && !BEFORE_OWN_NAME.has(this.peek(-1).word);
  }
}

/** Conditions or facts, which the console may follow with `at` or `to` and a subject. */
function parseFragment(cursor: Cursor): Cursor {
  do parseCondition(cursor);
  while (cursor.take("at") || cursor.take("to") || cursor.take(","));
  return cursor;
}

/** Reads statements, or a part of one. After an error it goes on at the next statement. */
export function readText(text: string, own: ReadonlySet<string> = new Set()): Reading {
  const problems = new Problems(new Sources([{ text }]));
  const cursor = new NotingCursor(tokenize(problems, DEFAULT_LIMITS), problems, DEFAULT_LIMITS.ruleNesting);
  cursor.own = own;
  const statements: Statement[] = [];
  let hasErrors = false;
  while (cursor.current.kind !== "end") {
    const { index, place, current } = cursor;
    const isStatement = cursor.atStatementWord();
    if (isStatement) statements.push({ start: place, word: current.word, name: cursor.peek(1).text });
    const parse = !isStatement
      ? parseFragment
      : RULE_WORDS.includes(current.word)
        ? parseRuleStatement
        : parseDeclaration;
    cursor.isParsing = true;
    if (cursor.attempt<object>(parse) !== undefined && isStatement) continue;
    hasErrors = true;
    cursor.isParsing = false;
    if (cursor.index === index) cursor.next();
    cursor.skipToStatement();
  }
  return { roles: cursor.roles, statements, hasErrors: hasErrors || problems.count > 0 };
}
