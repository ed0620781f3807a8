/** The text of cells: rich text, and the table of strings that a workbook's sheets share. */
import { ArchiveError, MIB, tooMany } from "../archives/archive-error.ts";
import type { Zip, ZipEntry } from "../archives/zip.ts";
import { readXml } from "./xml.ts";

/** Twice what Excel allows. */
export const MAX_CELL_LENGTH: number = 65_536;

const MAX_STRINGS: number = 8_000_000;
const MAX_CHARACTERS: number = 48 * MIB;
const BLOCK_STRINGS: number = 256;

/** Collects the runs of one string, without the phonetic ones, which tell how Japanese text is pronounced. */
export class RichText {
  #text: string = "";
  #isPhonetic: boolean = false;

  get isTooLong(): boolean {
    return this.#text.length > MAX_CELL_LENGTH;
  }

  open(name: string): void {
    if (name === "rPh") this.#isPhonetic = true;
  }

  close(name: string): void {
    if (name === "rPh") this.#isPhonetic = false;
  }

  add(text: string): void {
    if (!this.#isPhonetic) this.#text += text;
  }

  /** Returns the string, trimmed as every cell is, and starts the next. */
  take(): string {
    const text = this.#text;
    this.#text = "";
    return unescapeCharacters(text).trim();
  }
}

/** Excel writes a character that XML cannot hold as `_x000D_`, and a real `_x` as `_x005F_x`. */
export function unescapeCharacters(text: string): string {
  if (!text.includes("_x")) return text;
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/**
 * The strings are joined in blocks, each with the offsets of its strings' ends. A million separate strings would take
 * several times the memory, and each would keep alive the piece of XML that it was cut from.
 */
export class SharedStrings {
  readonly #blocks: { text: string; ends: Uint32Array }[] = [];

  /** Throws ArchiveError. */
  constructor(zip: Zip, part: ZipEntry | undefined) {
    if (part === undefined) return;
    const rich = new RichText();
    const pending: string[] = [];
    let [count, characters] = [0, 0];
    readXml(zip, part, {
      open: (name) => rich.open(name),
      text: (text) => {
        rich.add(text);
        if (rich.isTooLong) throw cellTooLong("a cell");
      },
      close: (name) => {
        rich.close(name);
        if (name !== "si") return;
        const text = rich.take();
        characters += text.length;
        if (++count > MAX_STRINGS) throw tooMany(MAX_STRINGS, "different strings");
        if (characters > MAX_CHARACTERS) throw tooMany(MAX_CHARACTERS, "characters of different strings");
        if (pending.push(text) === BLOCK_STRINGS) this.#addBlock(pending.splice(0));
      },
    });
    this.#addBlock(pending);
  }

  at(index: number): string | undefined {
    const block = this.#blocks[Math.floor(index / BLOCK_STRINGS)];
    const end = block?.ends[index % BLOCK_STRINGS];
    return end === undefined ? undefined : block?.text.slice(block.ends[(index % BLOCK_STRINGS) - 1] ?? 0, end);
  }

  #addBlock(strings: string[]): void {
    const ends = new Uint32Array(strings.length);
    for (const [at, { length }] of strings.entries()) ends[at] = (ends[at - 1] ?? 0) + length;
    this.#blocks.push({ text: strings.join(""), ends });
  }
}

export function cellTooLong(cell: string, line?: number): ArchiveError {
  return new ArchiveError(`${cell} has more than 65,536 characters`, "limit-exceeded", line);
}
