/** Decodes bytes to text. Unicode encodings are detected. A code page cannot be, so the user must name it. */
import { CompileError } from "../../core/errors.ts";
import { InputError, quote } from "../input-error.ts";
import { badOption, type ReadOptions, spellOption } from "../options.ts";

export type DecodeOptions = Pick<ReadOptions, "encoding" | "file" | "spell">;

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

/** Decodes a stream chunk by chunk. Every line end becomes "\n". Throws InputError. */
export class Decoder {
  readonly #options: DecodeOptions;
  #decoder: TextDecoder | undefined;
  #head: Uint8Array = new Uint8Array(0);
  #afterReturn: boolean = false;
  #line: number = 1;

  constructor(options: DecodeOptions) {
    this.#options = options;
  }

  push(bytes: Uint8Array): string {
    if (this.#decoder) return this.#decode(this.#decoder, bytes);
    const head: Uint8Array = new Uint8Array(this.#head.length + bytes.length);
    head.set(this.#head);
    head.set(bytes, this.#head.length);
    this.#head = head;
    return head.length < SIGNATURE_BYTES ? "" : this.#start();
  }

  end(): string {
    const text: string = this.#decoder ? "" : this.#start();
    try {
      this.#decoder?.decode();
    } catch {
      throw new InputError(
        this.#options.file,
        this.#line,
        `the text ends in the middle of a character; ${this.#advice()}`,
      );
    }
    return text;
  }

  #start(): string {
    const head: Uint8Array = this.#head;
    this.#head = new Uint8Array(0);
    const encoding: string = tellEncoding(head, this.#options);
    try {
      this.#decoder = new TextDecoder(encoding, { fatal: true });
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
      throw this.#locateFault(decoder.encoding, bytes);
    }
    if (text === "") return text;
    if (this.#afterReturn && text.startsWith("\n")) text = text.slice(1);
    this.#afterReturn = text.endsWith("\r");
    text = unifyLineEnds(text);
    this.#line += countLineEnds(text);
    return text;
  }

  #locateFault(encoding: string, bytes: Uint8Array): InputError {
    // The chunk may start with the last bytes of a valid character, which must not be reported as the error.
    const lenient: string = unifyLineEnds(new TextDecoder(encoding).decode(bytes));
    const tail: number = this.#line === 1 ? 0 : (/^\uFFFD{0,3}/.exec(lenient)?.[0].length ?? 0);
    const at: number = Math.max(0, lenient.indexOf("\uFFFD", tail));
    const from: number = Math.max(at - 15, lenient.lastIndexOf("\n", at) + 1);
    const excerpt: string = lenient.slice(from, at + 15).split("\n")[0] ?? "";
    const line: number = this.#line + countLineEnds(lenient.slice(0, at));
    const problem: string = `${quote(excerpt)} is not ${encoding.toUpperCase()} text, and the file does not say which code page it is in`;
    return new InputError(this.#options.file, line, `${problem}; ${this.#advice()}`, "ambiguous-input");
  }

  #advice(): string {
    if (!this.#options.spell) return "save it with the UTF-8 encoding";
    return `save it as UTF-8, or name its encoding, such as ${spellOption(this.#options, "encoding", "windows-1252")}`;
  }
}

function tellEncoding(head: Uint8Array, { encoding, file }: DecodeOptions): string {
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
  return head[0] === 0 && head[2] === 0 ? "utf-16be" : "utf-8";
}

export function unifyLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

export function countLineEnds(text: string): number {
  let count: number = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
