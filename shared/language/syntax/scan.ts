/** Where lexemes start and end. What they mean is for lexeme.ts. */

/**
 * Each opening quote and the quotes that close it. Only `"` and the backtick are valid. The others are recognized to
 * give a hint.
 */
export const QUOTES: ReadonlyMap<string, string> = new Map([
  ['"', '"'],
  ["`", "`"],
  ["'", "'"],
  ["“", '”“"'],
  ["”", '”“"'],
  ["„", '”“"'],
  ["‘", "’‘'"],
  ["’", "’‘'"],
  ["«", "»"],
]);

const PAIRS: ReadonlySet<string> = new Set("!= <= >= == <> => =< -> && || := **".split(" "));
const WORD_PART: RegExp = /[\p{L}\p{M}\p{N}]/uy;
const WIDE_SPACE: RegExp = /[\s\u200b\u200e\u200f\u2060]/y;
const SIGNED_EXPONENT: RegExp = /[eE][+-]\d/y;

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function isLineBreak(code: number): boolean {
  return code === 10 || code === 13;
}

function matchesAt(expression: RegExp, text: string, index: number): boolean {
  expression.lastIndex = index;
  return expression.test(text);
}

function endOfLine(text: string, start: number): number {
  let index: number = start;
  while (index < text.length && !isLineBreak(text.charCodeAt(index))) index++;
  return index;
}

function endOfWord(text: string, start: number): number {
  let index: number = start;
  while (index < text.length) {
    const code: number = text.charCodeAt(index);
    const lower: number = code | 32;
    if ((lower >= 97 && lower <= 122) || isDigit(code) || code === 95) index++;
    else if (code > 127 && matchesAt(WORD_PART, text, index)) index = WORD_PART.lastIndex;
    else break;
  }
  return index;
}

/** Includes any letters and further points, so that `5min` and `1.2.3` each give only one error. */
function endOfNumber(text: string, start: number): number {
  let index: number = endOfWord(text, start);
  for (;;) {
    const point: boolean = text[index] === "." && isDigit(text.charCodeAt(index + 1));
    const signed: boolean = (text[index] === "-" || text[index] === "+") && matchesAt(SIGNED_EXPONENT, text, index - 1);
    if (!point && !signed) return index;
    index = endOfWord(text, index + 1);
  }
}

/** Quoted text ends at the end of its line at the latest, so a missing quote affects only that line. */
function endOfQuoted(text: string, start: number, closers: string): number {
  for (let index = start + 1; index < text.length; index++) {
    const code: number = text.charCodeAt(index);
    if (isLineBreak(code)) return index;
    if (code === 92 && !isLineBreak(text.charCodeAt(index + 1))) index++;
    else if (closers.length === 1 ? code === closers.charCodeAt(0) : closers.includes(text.charAt(index))) {
      return index + 1;
    }
  }
  return text.length;
}

/** Skips white space and comments. Pasted text brings no-break spaces and invisible marks, which count as space. */
export function startOfLexeme(text: string, from: number): number {
  let index: number = from;
  while (index < text.length) {
    const code: number = text.charCodeAt(index);
    if (code === 32 || (code >= 9 && code <= 13) || (code > 127 && matchesAt(WIDE_SPACE, text, index))) index++;
    else if (code === 35) index = endOfLine(text, index);
    else break;
  }
  return index;
}

export function endOfLexeme(text: string, start: number): number {
  const code: number = text.charCodeAt(start);
  if (isDigit(code) || (code === 46 && isDigit(text.charCodeAt(start + 1)))) return endOfNumber(text, start);
  // Parentheses and commas, the commonest symbols, start nothing longer.
  if (code === 40 || code === 41 || code === 44) return start + 1;
  const end: number = endOfWord(text, code === 63 ? start + 1 : start);
  if (end > start) return end;
  const first: string = text.charAt(start);
  const closers: string | undefined = QUOTES.get(first);
  if (closers !== undefined) return endOfQuoted(text, start, closers);
  const second: string = text.charAt(start + 1);
  if (first === "/" && second === "/") return endOfLine(text, start);
  if (first === "/" && second === "*") {
    const close: number = text.indexOf("*/", start + 2);
    return close < 0 ? text.length : close + 2;
  }
  if (second !== " " && PAIRS.has(first + second)) return start + 2;
  return start + ((text.codePointAt(start) as number) > 0xffff ? 2 : 1);
}
