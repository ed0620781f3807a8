/** Colours for the rule language, from the compiler's own scanner. */
import { type Lexeme, readLexeme } from "../../shared/language/syntax/lexeme.ts";
import { endOfLexeme, startOfLexeme } from "../../shared/language/syntax/scan.ts";
import { AGGREGATIONS, KEYWORDS, TYPE_WORDS } from "../../shared/language/syntax/words.ts";

export type TokenKind = "keyword" | "string" | "number" | "variable" | "comment";

/** `kind` is absent for names, symbols and space. */
export type Token = { end: number; kind?: TokenKind };

const WORDS: ReadonlySet<string> = new Set([...KEYWORDS, ...AGGREGATIONS, ...TYPE_WORDS]);

export function tokenAt(text: string, start: number): Token {
  const next: number = startOfLexeme(text, start);
  if (next > start) return { end: next, kind: text.slice(start, next).includes("#") ? "comment" : undefined };
  const end: number = endOfLexeme(text, start);
  const { kind, word }: Lexeme = readLexeme(text.slice(start, end));
  if (kind === "string" || kind === "number" || kind === "variable") return { end, kind };
  if (word === "true" || word === "false") return { end, kind: "number" };
  // A keyword may name a slot or an attribute, and is then followed by a comparison.
  return WORDS.has(word) && !/^ *[=<>!]/.test(text.slice(end, end + 4)) ? { end, kind: "keyword" } : { end };
}
