/** Colours for the rule language, from the compiler's own scanner and parser. */
import { readLexeme } from "../../shared/language/syntax/lexeme.ts";
import { endOfLexeme, startOfLexeme } from "../../shared/language/syntax/scan.ts";
import { type Role, readText } from "./reading.ts";

export type TokenKind = Role | "string" | "number" | "variable" | "comment";

/** `kind` is absent for names, symbols and space. */
export type Token = { end: number; kind?: TokenKind };

/** The token as far as its spelling tells, so no word has a role. */
export function tokenAt(text: string, start: number): Token {
  const next = startOfLexeme(text, start);
  if (next > start) return { end: next, kind: text.slice(start, next).includes("#") ? "comment" : undefined };
  const end = endOfLexeme(text, start);
  const { kind, word } = readLexeme(text.slice(start, end));
  if (kind === "string" || kind === "number" || kind === "variable") return { end, kind };
  return word === "true" || word === "false" ? { end, kind: "number" } : { end };
}

/** The whole text, in pieces. */
export function tokensOf(text: string): { spelling: string; kind: TokenKind | undefined }[] {
  const { roles } = readText(text);
  const tokens: ReturnType<typeof tokensOf> = [];
  for (let start = 0; start < text.length; ) {
    const { end, kind = roles.get(start) } = tokenAt(text, start);
    tokens.push({ spelling: text.slice(start, end), kind });
    start = end;
  }
  return tokens;
}
