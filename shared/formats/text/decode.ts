/** Decodes bytes to text. Unicode encodings are detected. Of the code pages, only Windows-1252 is guessed. */
import { CompileError } from "../../core/errors.ts";
import { InputError, quote } from "../input-error.ts";
import { badOption, type ReadOptions, spellOption, warn } from "../options.ts";
import { findForeignWord } from "./western.ts";

export type DecodeOptions = Pick<ReadOptions, "encoding" | "file" | "spell" | "onWarning">;

/** Decodes a rule file. Every line end becomes "\n", and accents are composed. Throws CompileError. */
export function decodeText(bytes: Uint8Array, options: DecodeOptions = {}): string {
  const decoder: Decoder = new Decoder(options);
  try {
    return (decoder.push(bytes) + decoder.end()).normalize();
  } catch (error: unknown) {
    throw error instanceof InputError ? new CompileError([error.toDiagnostic()]) : error;
  }
}

const SIGNATURE_BYTES: number = 4;

/** By their first bytes, in hexadecimal. */
const NOT_TEXT: readonly [string, string][] = [
  ["504b0304", "a workbook or a zip archive; save the sheet as CSV"],
  ["d0cf11e0", "an Excel 97 workbook; save the sheet as CSV"],
  ["1f8b", "compressed with gzip; unpack it first"],
  ["25504446", "a PDF document, not text"],
  ["fffe0000", "UTF-32 text; save it as UTF-8"],
  ["0000feff", "UTF-32 text; save it as UTF-8"],
];

const BYTE_ORDER_MARKS: readonly [string, string][] = [
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** Windows' numbers for code pages that the Encoding Standard knows by other names. */
const CODE_PAGES: ReadonlyMap<string, string> = new Map([
  ["cp874", "windows-874"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
  ["latin-1", "latin1"],
  ["utf16", "utf-16le"],
  ["utf16le", "utf-16le"],
  ["utf-8-sig", "utf-8"],
]);

/** Enough of the text before a byte to judge the word that it is in. */
const CONTEXT_LENGTH: number = 40;
const MAX_UNJUDGED_LENGTH: number = 64 * 1024;
const NO_BYTES: Uint8Array = new Uint8Array(0);

/**
 * Decodes a stream chunk by chunk. Every line end becomes "\n", except that "\r\n" stays with `keepsCrlf`. Text that is
 * ASCII up to a byte that is not UTF-8 is read as Windows-1252, for as long as it looks Western European, but only for a
 * caller that takes the warning. Throws InputError.
 */
export class Decoder {
  readonly #options: DecodeOptions;
  readonly #keepsCrlf: boolean;
  #decoder: TextDecoder | undefined;
  #head: Uint8Array = NO_BYTES;
  #afterReturn: boolean = false;
  #line: number = 1;
  /** "possible" lasts while no encoding is named and all the text is ASCII. */
  #guess: "never" | "possible" | "made" | "reported" = "never";
  /** While a guess is possible, the bytes of an unfinished character. */
  #pending: Uint8Array = NO_BYTES;
  /** The end of the text so far, while a guess is possible or made. */
  #context: string = "";
  /** Guessed text that waits for the end of its line, since half a word cannot be judged. */
  #unjudged: string = "";

  constructor(options: DecodeOptions, keepsCrlf: boolean = false) {
    this.#options = options;
    this.#keepsCrlf = keepsCrlf;
  }

  /** As far as the bytes so far tell. */
  get encoding(): string {
    return this.#decoder?.encoding ?? "utf-8";
  }

  push(bytes: Uint8Array): string {
    if (this.#decoder) return this.#decode(this.#decoder, bytes);
    this.#head = joined(this.#head, bytes);
    return this.#head.length < SIGNATURE_BYTES ? "" : this.#start();
  }

  end(): string {
    let text: string = this.#decoder ? "" : this.#start();
    try {
      this.#decoder?.decode();
    } catch {
      const problem = `the text ends in the middle of a character; ${this.#advice()}`;
      if (this.#guess !== "possible") throw new InputError(this.#options.file, this.#line, problem);
      text += this.#startGuessing(NO_BYTES);
    }
    if (this.#unjudged !== "") text += this.#judge("", true);
    return this.#keepsCrlf && this.#afterReturn ? `${text}\n` : text;
  }

  #start(): string {
    const head: Uint8Array = this.#head;
    this.#head = NO_BYTES;
    const encoding: string | undefined = tellEncoding(head, this.#options);
    if (encoding === undefined && this.#options.onWarning) this.#guess = "possible";
    try {
      this.#decoder = new TextDecoder(encoding ?? "utf-8", { fatal: true });
    } catch {
      throw badOption(this.#options, "encoding", "windows-1252", "shift_jis");
    }
    return this.#decode(this.#decoder, head);
  }

  #decode(decoder: TextDecoder, bytes: Uint8Array): string {
    let text: string;
    try {
      // Without `stream`, Node 20 decodes windows-1252 as Latin-1 and loses the euro sign and curly quotes.
      text = decoder.decode(bytes, { stream: true });
    } catch {
      if (this.#guess === "possible") return this.#startGuessing(bytes);
      throw this.#locateFault(decoder.encoding, bytes);
    }
    if (this.#guess === "possible") this.#watchAscii(bytes, text);
    else if (this.#guess !== "never") return this.#judge(text, false);
    return this.#withLineEnds(text);
  }

  #watchAscii(bytes: Uint8Array, text: string): void {
    if (text.length !== bytes.length || this.#pending.length > 0) {
      if (/[^\0-\x7f]/.test(text)) this.#guess = "never";
      else this.#pending = joined(this.#pending, bytes.subarray(text.length));
    }
    this.#context = (this.#context + text.slice(-CONTEXT_LENGTH)).slice(-CONTEXT_LENGTH);
  }

  #startGuessing(bytes: Uint8Array): string {
    this.#guess = "made";
    this.#decoder = new TextDecoder("windows-1252");
    return this.#decode(this.#decoder, joined(this.#pending, bytes));
  }

  #judge(more: string, ended: boolean): string {
    const all = this.#unjudged + more;
    const isDue = ended || all.length > MAX_UNJUDGED_LENGTH;
    const whole = Math.max(all.lastIndexOf("\n"), all.lastIndexOf("\r")) + 1;
    const text = all.slice(0, ended ? all.length : whole || (isDue ? all.lastIndexOf(" ") + 1 || all.length : 0));
    this.#unjudged = all.slice(text.length);
    const seen = this.#context + text;
    const lineAt = (at: number): number => {
      const before = (this.#afterReturn ? "\r" : "") + seen.slice(this.#context.length, at);
      return this.#line + countLineEnds(unifyLineEnds(before)) - (this.#afterReturn && !this.#keepsCrlf ? 1 : 0);
    };
    const foreign = findForeignWord(seen);
    if (foreign >= 0) {
      const shown = seen.replace(/[^\0-\x7f]/g, "\uFFFD");
      throw this.#unknownCodePage("utf-8", excerptAt(shown, foreign), lineAt(foreign));
    }
    const first = this.#guess === "made" ? seen.search(/[^\0-\x7f]/) : -1;
    if (first >= 0) {
      this.#guess = "reported";
      const problem = `this is not UTF-8, so it is read as Windows-1252, which gives ${quote(excerptAt(seen, first))}`;
      const advice = this.#options.spell ? `use ${spellOption(this.#options, "encoding", "NAME")}` : "save it as UTF-8";
      warn(this.#options, "encoding-guessed", `${problem}; if that is wrong, ${advice}`, lineAt(first));
    }
    if (text !== "") this.#context = "";
    return this.#withLineEnds(text);
  }

  #withLineEnds(decoded: string): string {
    if (decoded === "") return decoded;
    let text = decoded;
    if (this.#keepsCrlf) {
      // A last "\r" is held back, because only the next chunk shows whether it stands alone.
      text = (this.#afterReturn ? "\r" : "") + (decoded.endsWith("\r") ? decoded.slice(0, -1) : decoded);
      if (text.includes("\r")) text = text.replace(/\r(?!\n)/g, "\n");
    } else text = unifyLineEnds(this.#afterReturn && text.startsWith("\n") ? text.slice(1) : text);
    this.#afterReturn = decoded.endsWith("\r");
    this.#line += countLineEnds(text);
    return text;
  }

  #locateFault(encoding: string, bytes: Uint8Array): InputError {
    // The chunk may start with the last bytes of a valid character, which must not be reported as the error.
    const held: string = this.#keepsCrlf && this.#afterReturn ? "\r" : "";
    const lenient: string = unifyLineEnds(held + new TextDecoder(encoding).decode(bytes));
    const tail: number = this.#line === 1 ? 0 : (/^\uFFFD{0,3}/.exec(lenient)?.[0].length ?? 0);
    const at: number = Math.max(0, lenient.indexOf("\uFFFD", tail));
    return this.#unknownCodePage(encoding, excerptAt(lenient, at), this.#line + countLineEnds(lenient.slice(0, at)));
  }

  #unknownCodePage(encoding: string, excerpt: string, line: number): InputError {
    const problem: string = `${quote(excerpt)} is not ${encoding.toUpperCase()} text, and the file does not say which code page it is in`;
    return new InputError(this.#options.file, line, `${problem}; ${this.#advice()}`, "ambiguous-input");
  }

  #advice(): string {
    if (!this.#options.spell) return "save it with the UTF-8 encoding";
    return `save it as UTF-8, or name its encoding, such as ${spellOption(this.#options, "encoding", "windows-1252", "windows-1250", "cp1251", "shift_jis")}`;
  }
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  const both: Uint8Array = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** The text around an index, within its line. */
function excerptAt(text: string, at: number): string {
  const before = text.slice(Math.max(0, at - 15), at).replace(/^.*[\r\n]/s, "");
  return before + text.slice(at, at + 15).replace(/[\r\n].*/s, "");
}

/** Gives `undefined` where neither the options nor the first bytes tell. */
function tellEncoding(head: Uint8Array, { encoding, file }: DecodeOptions): string | undefined {
  const signature: string = Array.from(head.subarray(0, SIGNATURE_BYTES), (byte: number): string =>
    byte.toString(16).padStart(2, "0"),
  ).join("");
  const opens = ([start]: [string, string]): boolean => signature.startsWith(start);
  const other: string | undefined = NOT_TEXT.find(opens)?.[1];
  if (other) throw new InputError(file, 1, `this file is ${other}`);
  const marked: string | undefined = BYTE_ORDER_MARKS.find(opens)?.[1];
  if (marked) return marked;
  if (encoding !== undefined) return CODE_PAGES.get(encoding.toLowerCase()) ?? encoding;
  if (head[1] === 0 && head[3] === 0) return "utf-16le";
  return head[0] === 0 && head[2] === 0 ? "utf-16be" : undefined;
}

export function unifyLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

export function countLineEnds(text: string): number {
  let count: number = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
