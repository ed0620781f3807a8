import type { Limits } from "../../core/limits.ts";
import { counted } from "../../core/phrases.ts";
import { END, type Lexeme, readLexeme } from "./lexeme.ts";
import type { Problems } from "./problems.ts";
import { endOfLexeme, startOfLexeme } from "./scan.ts";
import type { Place, Source, Sources } from "./sources.ts";

/**
 * The tokens of all sources, with `END` after each source. A large base has millions of tokens but few spellings, so
 * each spelling is read once, and a token is two integers in `cells`: its index in `lexemes`, then its place.
 */
export type Tokens = { count: number; cells: Int32Array; lexemes: Lexeme[] };

function append(tokens: Tokens, id: number, place: Place): void {
  if (tokens.count * 2 === tokens.cells.length) {
    const larger: Int32Array = new Int32Array(tokens.cells.length * 2);
    larger.set(tokens.cells);
    tokens.cells = larger;
  }
  tokens.cells[tokens.count * 2] = id;
  tokens.cells[tokens.count * 2 + 1] = place;
  tokens.count++;
}

function readWithin(spelling: string, { stringLength }: Limits): Lexeme {
  const lexeme: Lexeme = readLexeme(spelling);
  if (lexeme.kind === "string" && lexeme.text.length > stringLength) {
    const message: string = `this string has more than ${counted(stringLength, "character")} (limit "stringLength")`;
    lexeme.fault ??= { code: "limit-exceeded", message };
  }
  return lexeme;
}

/**
 * Interns each spelling as an index into `lexemes`. A small hash cache saves most tokens a string allocation and a map
 * lookup.
 */
function createInterner(
  lexemes: Lexeme[],
  limits: Limits,
  size: number,
): (text: string, start: number, end: number) => number {
  const ids: Map<string, number> = new Map();
  const spellings: string[] = [""];
  const recent: Int32Array = new Int32Array(size < 4096 ? 16 : 16_384);
  return (text: string, start: number, end: number): number => {
    let hash: number = 0;
    for (let index = start; index < end; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
    const slot: number = hash & (recent.length - 1);
    const cached: string = spellings[recent[slot] as number] as string;
    if (cached.length === end - start && text.startsWith(cached, start)) return recent[slot] as number;
    const spelling: string = text.slice(start, end);
    let id: number | undefined = ids.get(spelling);
    if (id === undefined) {
      id = spellings.push(spelling) - 1;
      lexemes.push(readWithin(spelling, limits));
      ids.set(spelling, id);
    }
    recent[slot] = id;
    return id;
  };
}

export function tokenize(problems: Problems, limits: Limits): Tokens {
  const { all, starts }: Sources = problems.sources;
  const size: number = all.reduce((sum: number, { text }: Source): number => sum + text.length, 0);
  // Room for a token in every three characters, which few texts exceed.
  const tokens: Tokens = { count: 0, cells: new Int32Array(2 * Math.ceil(size / 3 + 4)), lexemes: [END] };
  const intern: ReturnType<typeof createInterner> = createInterner(tokens.lexemes, limits, size);
  all.forEach(({ text }: Source, index: number): void => {
    const base: Place = starts[index] as Place;
    let end: number = 0;
    for (let start = startOfLexeme(text, 0); start < text.length; start = startOfLexeme(text, end)) {
      end = endOfLexeme(text, start);
      const id: number = intern(text, start, end);
      const { kind, fault }: Lexeme = tokens.lexemes[id] as Lexeme;
      if (fault !== undefined) {
        problems.add(base + start, fault.code, fault.message, fault.hint);
        if (problems.full) break;
      }
      if (kind !== "ignored") append(tokens, id, base + start);
    }
    // The end token is placed right after the last token, so that an error about something missing points there.
    append(tokens, 0, base + end);
  });
  return tokens;
}
