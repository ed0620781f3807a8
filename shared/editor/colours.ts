/** Colours for the rule language, from the compiler's own scanner and parser. */
import { readLexeme } from "../language/syntax/lexeme.ts";
import { endOfLexeme, startOfLexeme } from "../language/syntax/scan.ts";
import { readText } from "./reading.ts";

/** A `call` is of a built-in function or an aggregate. */
export type ColouredWord = { start: number; end: number; kind: "keyword" | "call" };

export type TokenKind = ColouredWord["kind"] | "string" | "number" | "variable" | "comment";

/** `kind` is absent for names, symbols and space. */
export type Token = { end: number; kind?: TokenKind };

/** The token as far as its spelling tells, so it is never a keyword or a call. */
export function tokenAt(text: string, start: number): Token {
  const next = startOfLexeme(text, start);
  if (next > start) return { end: next, kind: text.slice(start, next).includes("#") ? "comment" : undefined };
  const end = endOfLexeme(text, start);
  const { kind, word } = readLexeme(text.slice(start, end));
  if (kind === "string" || kind === "number" || kind === "variable") return { end, kind };
  return word === "true" || word === "false" ? { end, kind: "number" } : { end };
}

/** For statements, or a part of one. `own` are the base's facts and functions, which come before built-ins. */
export function colouredWords(text: string, own: readonly string[] = []): ColouredWord[] {
  return readText(text, { fragments: true }).statements.flatMap(({ words }) =>
    words.flatMap(({ start, end, role, mayBeBuiltin, text: name }): ColouredWord[] => {
      if (role === "keyword") return [{ start, end, kind: role }];
      return mayBeBuiltin && !own.includes(name) ? [{ start, end, kind: "call" }] : [];
    }),
  );
}

/** The whole text, in pieces. */
export function tokensOf(text: string): { spelling: string; kind: TokenKind | undefined }[] {
  const kinds = new Map(colouredWords(text).map(({ start, kind }) => [start, kind]));
  const tokens: ReturnType<typeof tokensOf> = [];
  for (let start = 0; start < text.length; ) {
    const { end, kind = kinds.get(start) } = tokenAt(text, start);
    tokens.push({ spelling: text.slice(start, end), kind });
    start = end;
  }
  return tokens;
}
