/** JSON records as they arrive: one array, one object, JSON Lines, or objects back to back. */

import { parseExactly } from "../../core/json.ts";
import { InputError, quote } from "../input-error.ts";
import { MAX_RECORD_LENGTH, type ObjectRow, type Parser, type Row, recordTooLong } from "../rows.ts";
import { countLineEnds } from "../text/decode.ts";

type Mode = "between" | "record" | "string" | "escape" | "comment";

/** Finds where each record starts and ends, and leaves the rest to JSON.parse. */
export class JsonParser implements Parser {
  readonly #file: string | undefined;
  #mode: Mode = "between";
  #depth: number = 0;
  #line: number = 1;
  #recordLine: number = 1;
  /** The text of the unfinished record from earlier chunks. */
  #earlier: string = "";
  /** The line on which the open array of records began. */
  #arrayLine: number | undefined;

  constructor(file: string | undefined) {
    this.#file = file;
  }

  *push(text: string): Iterable<Row> {
    let at: number = 0;
    while (at < text.length) {
      if (this.#depth === 0) at = this.#skipToRecord(text, at);
      if (at === text.length) return;
      const start: number = at;
      at = this.#skipRecord(text, at);
      this.#earlier += text.slice(start, at);
      if (this.#earlier.length > MAX_RECORD_LENGTH) throw recordTooLong(this.#file, this.#recordLine);
      if (this.#depth > 0) return;
      const record: string = this.#earlier;
      this.#earlier = "";
      const row = this.#parse(record);
      if (this.#arrayLine !== undefined) row.isListed = true;
      yield row;
    }
  }

  end(): Row[] {
    const cutShort: string = "is never closed; was the JSON cut short?";
    if (this.#depth > 0) throw new InputError(this.#file, this.#recordLine, `the record that opens here ${cutShort}`);
    if (this.#arrayLine !== undefined)
      throw new InputError(this.#file, this.#arrayLine, `the array that opens here ${cutShort}`);
    return [];
  }

  #parse(record: string): ObjectRow {
    try {
      return parseRecord(record, this.#file, this.#recordLine);
    } catch (error: unknown) {
      // A regular expression runs out of stack on a string with millions of escapes.
      if (!(error instanceof RangeError)) throw error;
      throw new InputError(this.#file, this.#recordLine, "this record has a string with too many escapes to read");
    }
  }

  #skipToRecord(text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      const character: string = text.charAt(at);
      if (character === "\n") {
        this.#line++;
        this.#mode = "between";
      } else if (this.#mode === "comment") continue;
      else if (character === "{") {
        this.#mode = "record";
        this.#recordLine = this.#line;
        return at;
      } else if (character === "[" && this.#arrayLine === undefined) this.#arrayLine = this.#line;
      else if (character === "]" && this.#arrayLine !== undefined) this.#arrayLine = undefined;
      else if ("/#`".includes(character)) this.#skipComment(text, at);
      else if (character !== "," && character.trim() !== "") throw this.#notRecord(text, at);
    }
    return text.length;
  }

  /** Only line comments are supported. A block comment is an error, because misreading it could drop or add records. */
  #skipComment(text: string, at: number): void {
    if (text.startsWith("/*", at)) throw this.#notRecord(text, at);
    this.#mode = "comment";
  }

  #notRecord(text: string, at: number): InputError {
    const found: string = quote(text.slice(at, at + 30).split("\n")[0] ?? "");
    return new InputError(this.#file, this.#line, `expected a JSON object such as {"rpm": 1300}, not ${found}`);
  }

  /** Gives the index after the record's last brace, or the end of the text. */
  #skipRecord(text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      const character: string = text.charAt(at);
      if (character === "\n") {
        if (this.#mode === "string")
          throw new InputError(this.#file, this.#line, "a JSON string is not closed on its line");
        this.#line++;
        this.#mode = "record";
      } else if (this.#mode === "string") {
        if (character === '"') this.#mode = "record";
        else if (character === "\\") this.#mode = "escape";
        else at = endOfPlainText(text, at) - 1;
      } else if (this.#mode === "escape") this.#mode = "string";
      else if (this.#mode === "comment") continue;
      else if (character === '"') {
        // A string with no escape that ends in this chunk is passed over in one step.
        const end = endOfPlainText(text, at);
        const isClosed = text.charCodeAt(end) === 0x22;
        if (!isClosed) this.#mode = "string";
        at = isClosed ? end : end - 1;
      } else if (character === "/") this.#mode = "comment";
      else if (character === "{") this.#depth++;
      else if (character === "}" && --this.#depth === 0) {
        this.#mode = "between";
        return at + 1;
      }
    }
    return text.length;
  }
}

/** The index of the next quote, backslash or line end. Most of a record is such text, so this loop is kept tight. */
function endOfPlainText(text: string, from: number): number {
  let at = from + 1;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22 || code === 0x5c || code === 0x0a) break;
  }
  return at;
}

const STRING: string = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const STRING_OR_COMMENT: RegExp = new RegExp(`${STRING}|//.*`, "g");
const STRING_OR_SLIP: RegExp = new RegExp(`${STRING}|,(?=\\s*[}\\]])|\\bNaN\\b`, "g");

function parseRecord(text: string, file: string | undefined, line: number): ObjectRow {
  try {
    return { kind: "object", line, fields: parseExactly(text), text };
  } catch {
    const mended: string = mend(text);
    try {
      return { kind: "object", line, fields: parseExactly(mended), text: mended };
    } catch (error: unknown) {
      throw syntaxError(mended, error, file, line);
    }
  }
}

/** Removes comments and trailing commas, which people type, and replaces NaN, which Python writes, with null. */
function mend(text: string): string {
  return text
    .replace(STRING_OR_COMMENT, (token: string): string => (token.startsWith("/") ? "" : token))
    .replace(STRING_OR_SLIP, (token: string): string => (token === "NaN" ? "null" : token === "," ? "" : token));
}

function syntaxError(text: string, error: unknown, file: string | undefined, line: number): InputError {
  // The message from JSON.parse quotes the user's text unescaped, so only its position and its description are used.
  const message: string = error instanceof Error ? error.message : "";
  const [, cause, position]: RegExpExecArray | [] = /^([\w ,':}\]-]+?) in JSON at position (\d+)/.exec(message) ?? [];
  const bare: string = text.replace(STRING_OR_COMMENT, (token: string): string => " ".repeat(token.length));
  const stray: number = bare.search(/\b(?!true\b|false\b|null\b)[A-Za-z]|['“”‘’]/);
  const at: number = position === undefined ? Math.max(0, stray) : Number(position);
  const near: string = quote(text.slice(at, at + 30).split("\n")[0] ?? "");
  const advice: string =
    at === stray
      ? "names and text need straight double quotes, and the only bare words are true, false and null"
      : (cause?.toLowerCase() ?? "a value is missing or misplaced");
  return new InputError(file, line + countLineEnds(text.slice(0, at)), `bad JSON at ${near}: ${advice}`);
}
