import { quote } from "../../core/phrases.ts";
import type { Attribute, FactType, Slot } from "../program.ts";
import { DURATION_HINT, END, type Lexeme } from "./lexeme.ts";
import type { Tokens } from "./lexer.ts";
import type { Problems } from "./problems.ts";
import type { Place } from "./sources.ts";
import type { Name } from "./syntax.ts";
import { KEYWORDS, STATEMENT_WORDS } from "./words.ts";

/**
 * Thrown to unwind to `attempt`. It is one shared object, because a stack trace for each error would cost more than the
 * parse.
 */
const ABANDON: Error = new Error("the statement was abandoned");

const STATEMENTS: ReadonlySet<string> = new Set(STATEMENT_WORDS);
/** After a statement's keyword, these show that it was used as a name. */
const AFTER_A_NAME: ReadonlySet<string> = new Set("= != < <= > >= + - * / % ) ] , in not and or then".split(" "));
/** These cannot end a statement. */
const UNFINISHED: ReadonlySet<string> = new Set("= != < <= > >= + - * / % ( [ , if then and or not".split(" "));
/** A value in parentheses may follow these, as in `then table at (site)`. */
const BEFORE_A_VALUE: ReadonlySet<string> = new Set("at to for until every cooldown after else".split(" "));
const ELSE_HINT: string = 'only "decide" has an "else": write decide NAME: if … then VALUE else VALUE';
const SPELT_OUT_UNIT: RegExp = /^(?:ms|[smhd]|(?:milli)?sec(?:ond)?s?|min(?:ute)?s?|h(?:ou)?rs?|days?|weeks?)$/;

function hasUnit(spelling: string): boolean {
  return !/\d$/.test(spelling);
}

function describe({ kind, text }: Lexeme): string {
  if (kind === "end") return "the end of the text";
  if (kind === "string") return `the string ${quote(text)}`;
  return quote(kind === "variable" ? `?${text}` : text);
}

/** The parser's position among the tokens, and the steps and errors that all parts of the grammar share. */
export class Cursor {
  readonly problems: Problems;
  readonly nestingLimit: number;
  /** Open parentheses and prefix operators, which is how deep the parser's own calls go. */
  nesting: number = 0;
  index: number = 0;
  current: Lexeme;
  /** Where a duration was written with no unit. */
  readonly bareDurations: Place[] = [];
  /** Where the string after each `from` is, by the input, fact or slot that has it. */
  readonly pathPlaces: Map<Attribute | FactType | Slot, Place> = new Map();
  private readonly tokens: Tokens;
  private statementStart: number = 0;

  constructor(tokens: Tokens, problems: Problems, nestingLimit: number) {
    this.tokens = tokens;
    this.problems = problems;
    this.nestingLimit = nestingLimit;
    this.current = this.peek(0);
  }

  get done(): boolean {
    return this.index >= this.tokens.count;
  }

  get place(): Place {
    return this.placeAt(0);
  }

  peek(ahead: number): Lexeme {
    return this.tokens.lexemes[this.tokens.cells[(this.index + ahead) * 2] ?? 0] ?? END;
  }

  moveTo(index: number): void {
    this.index = index;
    this.current = this.peek(0);
  }

  next(): Lexeme {
    const lexeme: Lexeme = this.current;
    this.moveTo(this.index + 1);
    return lexeme;
  }

  at(word: string): boolean {
    return this.current.word === word;
  }

  take(word: string): boolean {
    if (this.current.word !== word) return false;
    this.next();
    return true;
  }

  expect(word: string, hint?: string): void {
    if (!this.take(word)) this.expected(`"${word}"`, hint);
  }

  /** `ITEM, ITEM, …` up to `closer`; a comma may follow the last. */
  list<T>(closer: string, item: (cursor: Cursor) => T): T[] {
    const items: T[] = [];
    while (!this.take(closer)) {
      items.push(item(this));
      if (!this.take(",") && !this.at(closer)) this.expected(`"," or "${closer}"`);
    }
    return items;
  }

  name(what: string): Name {
    if (this.current.kind !== "name") this.expectedName(what);
    return { place: this.place, name: this.next().text };
  }

  /** A name where a keyword can mean nothing else, as for a slot or a rule. */
  anyName(what: string): Name {
    return this.current.kind === "reserved" ? { place: this.place, name: this.next().text } : this.name(what);
  }

  variable(what: string): Name {
    if (this.current.kind !== "variable") this.expected(what, 'variables start with "?"');
    return { place: this.place, name: this.next().text };
  }

  string(what: string): string {
    if (this.current.kind !== "string") this.expected(`${what} in double quotes`);
    return this.next().text;
  }

  number(what: string): number {
    const sign: number = this.at("-") ? -1 : 1;
    if (sign < 0 || this.at("+")) this.next();
    if (this.current.kind !== "number") this.expected(what);
    return sign * this.next().number + 0;
  }

  duration({ zero }: { zero: boolean }): number {
    if (this.current.kind !== "number") this.expected("a duration", DURATION_HINT);
    if (!zero && this.current.number === 0) this.fail("bad-duration", "this duration must be more than 0");
    const { place } = this;
    let { number, text }: Lexeme = this.next();
    if (number > 0 && !hasUnit(text)) this.bareDurations.push(place);
    // `1h 30m` is one duration.
    while (hasUnit(text) && this.current.kind === "number" && hasUnit(this.current.text)) number += this.next().number;
    if (SPELT_OUT_UNIT.test(this.current.word)) this.fail("bad-duration", "this is not a unit here", DURATION_HINT);
    return number;
  }

  /** Reads one statement. After a syntax error, which has been reported, it returns `undefined`. */
  attempt<T>(read: (cursor: Cursor) => T): T | undefined {
    this.statementStart = this.index;
    this.nesting = 0;
    try {
      return read(this);
    } catch (error: unknown) {
      if (error !== ABANDON) throw error;
      return undefined;
    }
  }

  atStatementWord(): boolean {
    return this.current.kind === "end" || STATEMENTS.has(this.current.word) || this.atContextualStatement();
  }

  /** No text in which these words are names has them in such a sequence. */
  atContextualStatement(ahead: number = 0): boolean {
    switch (this.peek(ahead).word) {
      case "zone":
        return this.peek(ahead + 1).kind === "string";
      case "arithmetic":
        return this.peek(ahead + 1).word === "decimal";
      case "decide":
        return this.peek(ahead + 1).kind === "name" && [":", "if"].includes(this.peek(ahead + 2).word);
      case "machine": {
        const state = this.peek(ahead + 3);
        const isState = state.kind === "string" || (state.kind === "name" && state.word !== "support");
        return this.peek(ahead + 1).kind === "name" && this.peek(ahead + 2).word === "starts" && isState;
      }
      case "parameter": {
        // `rule parameter once: if …` has a colon there too, but no type after it.
        const next = this.peek(ahead + 2).word;
        const isTyped = next === ":" && this.peek(ahead + 3).kind === "name";
        return this.peek(ahead + 1).kind === "name" && (isTyped || next === "=" || next === "in");
      }
      case "table": {
        const name = this.peek(ahead + 1);
        const isTyped = this.peek(ahead + 4).word === ":";
        return name.kind === "name" && this.peek(ahead + 2).word === "(" && (isTyped || !BEFORE_A_VALUE.has(name.word));
      }
      default:
        return false;
    }
  }

  /** Moves to the next statement or the end of the source, passing keywords that stand where a name would. */
  skipToStatement(): void {
    for (; this.current.kind !== "end"; this.next()) {
      if (this.current.kind === "name" && this.atContextualStatement()) return;
      if (this.current.kind !== "reserved" || !STATEMENTS.has(this.current.word)) continue;
      if (this.peek(-1).kind === "end") return;
      const after: Lexeme = this.peek(1);
      // Only a rule or a ruleset may itself be named by a keyword.
      const namesRule: boolean = after.kind === "reserved" && !UNFINISHED.has(this.peek(-1).word);
      if (AFTER_A_NAME.has(after.word) && !namesRule) continue;
      if (!UNFINISHED.has(this.peek(-1).word) || after.kind === "name" || this.startsLine()) return;
    }
  }

  fail(code: string, message: string, hint?: string, place: Place = this.place): never {
    this.problems.add(place, code, message, hint);
    throw ABANDON;
  }

  expected(what: string, hint?: string): never {
    // If the statement has an invalid lexeme, that is the likely cause, and it has already been reported.
    for (let back = this.statementStart - this.index; back <= 0; back++) {
      if (this.peek(back).fault !== undefined) throw ABANDON;
    }
    this.fail("syntax", `expected ${what}, found ${describe(this.current)}`, this.guess() ?? hint);
  }

  expectedName(what: string, hint?: string): never {
    const { kind, word }: Lexeme = this.current;
    const misused: boolean = kind === "reserved" && STATEMENTS.has(word) && this.peek(1).kind !== "name";
    this.expected(what, misused ? `"${word}" is a keyword; as a name, write it in backticks: \`${word}\`` : hint);
  }

  private placeAt(ahead: number): Place {
    return this.tokens.cells[(this.index + ahead) * 2 + 1] ?? 0;
  }

  startsLine(): boolean {
    const { sources }: Problems = this.problems;
    return sources.locateInText(this.placeAt(-1)).line !== sources.locateInText(this.place).line;
  }

  /** A hint for mistakes that look the same wherever they are made. */
  private guess(): string | undefined {
    const { word }: Lexeme = this.current;
    const lower: string = word.toLowerCase();
    if (lower !== word && KEYWORDS.includes(lower)) return `keywords are in lower case: "${lower}"`;
    const before: Lexeme = this.peek(-1);
    if (before.word === "NOT" || before.word === "Not") return 'keywords are in lower case: "not"';
    if (word === "-" && before.kind === "name" && this.placeAt(-1) + before.word.length === this.place) {
      return 'a name with "-" in it goes in backticks';
    }
    return word === "else" ? ELSE_HINT : undefined;
  }
}
