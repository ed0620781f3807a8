/**
 * Interprets a piece of source text as a lexeme. A nearly valid one has a `fault`, and is parsed as what was probably
 * meant.
 */

import { DURATION_UNITS, parseDuration } from "../../core/duration.ts";
import { quote } from "../../core/phrases.ts";
import { QUOTES } from "./scan.ts";
import { PLAIN_NAME, RESERVED_WORDS } from "./words.ts";

export type Fault = { code: string; message: string; hint?: string | undefined };

export type Lexeme = {
  /** A `name` is a word that is not reserved, or anything in backticks. `ignored` never reaches the parser. */
  kind: "name" | "reserved" | "variable" | "number" | "string" | "symbol" | "end" | "ignored";
  /** The spelling of a bare word or a symbol, and otherwise empty: what the grammar's keywords are compared with. */
  word: string;
  /** A name, a variable's name or a string's content. */
  text: string;
  number: number;
  fault: Fault | undefined;
};

function lexeme(kind: Lexeme["kind"], word: string, text: string, fault?: Fault, number: number = 0): Lexeme {
  return { kind, word, text, number, fault };
}

export const END: Lexeme = lexeme("end", "", "");

const SYMBOLS: ReadonlySet<string> = new Set("= != < <= > >= + - * / % ( ) [ ] , :".split(" "));
const TYPESET: ReadonlyMap<string, string> = new Map(
  Object.entries({ "≠": "!=", "≤": "<=", "≥": ">=", "−": "-", "×": "*", "÷": "/" }),
);
const BORROWED: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "==": "=",
    ":=": "=",
    "<>": "!=",
    "=<": "<=",
    "&&": "and",
    "&": "and",
    "∧": "and",
    "||": "or",
    "|": "or",
    "∨": "or",
    "!": "not",
    "¬": "not",
    "->": "then",
    "→": "then",
    "–": "-",
    "—": "-",
    "（": "(",
    "）": ")",
    "，": ",",
    "：": ":",
  }),
);
const ADVICE: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "=>": 'write ">=" to compare, or "then" before a conclusion',
    "^": "for a power, write pow(base, exponent)",
    "**": "for a power, write pow(base, exponent)",
    "{": "lists go in [square brackets], and a rule needs no braces",
    "}": "lists go in [square brackets], and a rule needs no braces",
    ".": 'a name with a dot goes in backticks; to read nested JSON, declare: input NAME from "a.b"',
    $: 'variables start with "?"',
    "?": "a variable needs a name, as in ?x",
    "\0": "the file is not UTF-8 text",
    "\ufffd": "the file is not UTF-8 text",
  }),
);
const ESCAPES: ReadonlyMap<string, string> = new Map(
  Object.entries({ n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", '"': '"', "'": "'", "`": "`", "\\": "\\", "/": "/" }),
);
const NUMBER: RegExp = /^((?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?)(ms|s|m|h|d)?$/;
export const COMMENT_HINT: string = 'comments start with "#"';
export const DURATION_HINT: string =
  "a duration is a number with one of ms, s, m, h and d right after it, as in 90m or 1h30m";

function readNumber(spelling: string): Lexeme {
  const fail = (message: string, hint?: string): Lexeme =>
    lexeme("number", "", spelling, { code: "bad-number", message: `${quote(spelling)} ${message}`, hint }, 1);
  const [, digits, unit]: RegExpExecArray | [] = NUMBER.exec(spelling) ?? [];
  if (digits === undefined) {
    const sum = parseDuration(spelling);
    if (sum !== undefined && Number.isFinite(sum)) return lexeme("number", "", spelling, undefined, sum);
    const timeLike: boolean = /^[\d.]+[smhdwy]/i.test(spelling);
    return fail(
      "is not a number",
      timeLike ? DURATION_HINT : "text goes in double quotes, and such a name in backticks",
    );
  }
  let number: number = Number(digits);
  const size: number = DURATION_UNITS.get(unit ?? "ms") as number;
  // 1.1 * 1000 is not quite 1100.
  if (size > 1) number = Number.isInteger(number) ? number * size : Number((number * size).toPrecision(15));
  if (!Number.isFinite(number)) return fail("is too large a number");
  const rounded: boolean = number > Number.MAX_SAFE_INTEGER && /^\d+$/.test(spelling) && String(number) !== spelling;
  if (rounded && BigInt(spelling) !== BigInt(number)) {
    return fail("has more digits than a number can keep", "write an identifier as text, in double quotes");
  }
  return lexeme("number", "", spelling, undefined, number);
}

function isClosed(spelling: string, closers: string): boolean {
  let backslashes: number = 0;
  while (spelling[spelling.length - 2 - backslashes] === "\\") backslashes++;
  return spelling.length > 1 && backslashes % 2 === 0 && closers.includes(spelling.slice(-1));
}

function readQuoted(spelling: string, closers: string): Lexeme {
  const opener: string = spelling.charAt(0);
  const kind: Lexeme["kind"] = opener === "`" ? "name" : "string";
  const closed: boolean = isClosed(spelling, closers);
  let fault: Fault | undefined;
  const text: string = spelling
    .slice(1, closed ? -1 : undefined)
    .replace(/\\(u[\da-fA-F]{4}|.)/gsu, (whole: string, code: string): string => {
      if (code.length === 5) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
      if (!ESCAPES.has(code)) {
        const message: string = `a backslash before ${quote(code)} means nothing`;
        fault ??= { code: "bad-escape", message, hint: "write a backslash itself as \\\\" };
      }
      return ESCAPES.get(code) ?? whole;
    });
  if (opener !== '"' && opener !== "`") {
    const message: string = `text cannot go in ${opener === "'" ? "single" : "curly"} quotes`;
    fault = { code: "wrong-quotes", message, hint: `use straight double quotes: ${quote(text)}` };
  } else if (!closed) {
    const hint: string = /[“”]/.test(text)
      ? `close it with a straight ${opener}, not a curly quote`
      : `close it with ${opener} on the same line`;
    fault = { code: "unclosed-quote", message: `this ${kind} is never closed`, hint };
  } else if (kind === "name" && text === "") fault = { code: "empty-name", message: "a name cannot be empty" };
  return lexeme(kind, "", text, fault);
}

function readWord(word: string, fault?: Fault): Lexeme {
  if (SYMBOLS.has(word)) return lexeme("symbol", word, word, fault);
  return lexeme(RESERVED_WORDS.has(word) ? "reserved" : "name", word, word, fault);
}

export function readLexeme(spelling: string): Lexeme {
  if (SYMBOLS.has(spelling) || PLAIN_NAME.test(spelling)) return readWord(spelling);
  if (/^\.?\d/.test(spelling)) return readNumber(spelling);
  if (spelling.length > 1 && spelling.startsWith("?")) return lexeme("variable", "", spelling.slice(1));
  const closers: string | undefined = QUOTES.get(spelling.charAt(0));
  if (closers !== undefined) return readQuoted(spelling, closers);
  const typeset: string | undefined = TYPESET.get(spelling);
  if (typeset !== undefined) return readWord(typeset);

  const code: string = "unexpected-character";
  if (spelling.startsWith("/")) {
    return lexeme("ignored", "", "", { code, message: "this is not a comment", hint: COMMENT_HINT });
  }
  const message: string = `unexpected ${quote(spelling)}`;
  if (spelling === ";") return lexeme("ignored", "", "", { code, message, hint: "a statement needs no ending" });
  const meant: string | undefined = BORROWED.get(spelling);
  if (meant !== undefined) return readWord(meant, { code, message, hint: `write "${meant}"` });
  return lexeme("symbol", "", spelling, { code, message, hint: ADVICE.get(spelling) });
}
