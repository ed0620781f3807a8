/**
 * A FEEL name may hold spaces, keywords and operators, as in `Profit and loss`, so only the names in scope tell where one
 * ends. Each is replaced by a plain word of the same length before the parser sees it.
 */

const WORD: RegExp = /[\p{L}\p{M}\p{N}_]+|\S/uy;
const TOKEN: RegExp = /"(?:[^"\\]|\\.)*"?|`[^`]*`|\/\/[^\n]*|\/\*.*?(?:\*\/|$)|[\p{L}\p{M}\p{N}_]+|\S/gsu;
const KEYWORD: RegExp =
  /^(?:if|then|else|and|or|not|in|between|true|false|null|for|return|some|every|function|[\d.]+|\W)$/u;

function wordAt(text: string, offset: number): string {
  WORD.lastIndex = offset;
  return WORD.exec(text)?.[0] ?? "";
}

/** Where `name` ends, if it starts at `offset`. */
function endOf(name: string, text: string, offset: number): number | undefined {
  let at = offset;
  for (let index = 0; index < name.length; ) {
    if (name[index] === " ") {
      if (!/\s/.test(text.charAt(at))) return undefined;
      while (/\s/.test(text.charAt(at))) at++;
      index++;
      continue;
    }
    const word = wordAt(name, index);
    if (word === "" || word !== wordAt(text, at)) return undefined;
    at += word.length;
    index += word.length;
  }
  return at;
}

export class Names {
  readonly #outer: Names | undefined;
  readonly #byFirstWord: Map<string, Set<string>> = new Map();

  constructor(outer?: Names, names: Iterable<string> = []) {
    this.#outer = outer;
    for (const name of names) this.add(name);
  }

  add(name: string): void {
    if (KEYWORD.test(name) && !/^[^\0-\x7f]$/u.test(name)) return;
    const first = wordAt(name, 0);
    this.#byFirstWord.set(first, (this.#byFirstWord.get(first) ?? new Set<string>()).add(name));
  }

  /** The end of the longest name that starts at `offset`, or else `offset`. */
  longest(text: string, offset: number): number {
    let longest = this.#outer?.longest(text, offset) ?? offset;
    for (const name of this.#byFirstWord.get(wordAt(text, offset)) ?? [])
      longest = Math.max(longest, endOf(name, text, offset) ?? offset);
    return longest;
  }
}

/** `parts` are the names that may follow a dot. Strings are masked too, since the parser allows no line break in one. */
export function mask(text: string, variables: Names, parts: Names): string {
  let masked = "";
  let afterDot = false;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match !== null; match = TOKEN.exec(text)) {
    const { 0: token, index } = match;
    masked += " ".repeat(index - masked.length);
    if (/^\/[/*]/.test(token) && !/^\/\*(?!.*\*\/$)/s.test(token)) continue;
    const end: number = /^`.+`$/s.test(token)
      ? index + token.length
      : (afterDot ? parts : variables).longest(text, index);
    if (token.startsWith('"')) masked += `"${"x".repeat(Math.max(0, token.length - 2))}${token.slice(1).slice(-1)}`;
    else if (end === index) masked += token;
    else {
      masked += "x".repeat(end - index);
      TOKEN.lastIndex = end;
    }
    afterDot = token === "." && text[index - 1] !== "." && text[index + 1] !== ".";
  }
  return masked;
}
