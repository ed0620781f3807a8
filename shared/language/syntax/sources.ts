import { endOfLexeme } from "./scan.ts";

export type Source = { file?: string; text: string };

/** Text that was generated from a file in another format. `originOf` gives the place there of each of its lines. */
export type GeneratedSource = Source & { originOf?: (line: number) => Omit<Location, "file"> | undefined };

/** An offset into the concatenation of all the sources, so that one number identifies a file, line and column. */
export type Place = number;

export type Location = { file?: string; line: number; column: number; length: number };

/** The last index whose entry is at most `value`. */
function floorIndex(sorted: readonly number[], value: number): number {
  let low: number = 0;
  let high: number = sorted.length - 1;
  while (low < high) {
    const middle: number = (low + high + 1) >> 1;
    if ((sorted[middle] as number) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

function findLineStarts(text: string): number[] {
  const starts: number[] = [text.startsWith("\ufeff") ? 1 : 0];
  const lineBreak: RegExp = /\r\n?|\n/g;
  while (lineBreak.test(text)) starts.push(lineBreak.lastIndex);
  return starts;
}

/** The source texts, and the mapping from a place to a file, line and column. */
export class Sources {
  readonly all: readonly GeneratedSource[];
  /** The place of each source's first character. One place is left after each, for its end. */
  readonly starts: number[] = [];
  private readonly lineStarts: number[][] = [];

  constructor(all: readonly GeneratedSource[]) {
    this.all = all;
    let start: Place = 0;
    for (const { text } of all) {
      this.starts.push(start);
      start += text.length + 1;
    }
  }

  /** The location to show to the user. For generated text, it is in the original file. */
  locate(place: Place): Location {
    const location = this.locateInText(place);
    const origin = this.all[floorIndex(this.starts, place)]?.originOf?.(location.line);
    return origin === undefined ? location : { ...location, ...origin };
  }

  locateInText(place: Place): Location {
    const index: number = floorIndex(this.starts, place);
    const { file, text }: Source = this.all[index] ?? { text: "" };
    const offset: number = place - (this.starts[index] ?? 0);
    const lineStarts: number[] = this.lineStarts[index] ?? findLineStarts(text);
    this.lineStarts[index] = lineStarts;
    const line: number = floorIndex(lineStarts, offset);
    const location: Location = {
      line: line + 1,
      column: Math.max(1, offset - (lineStarts[line] as number) + 1),
      length: offset < text.length ? endOfLexeme(text, offset) - offset : 1,
    };
    if (file !== undefined) location.file = file;
    return location;
  }

  /** The place of a character in the content of the string that starts at `place`. An escape is one character. */
  inString(place: Place, offset: number): Place {
    const index = floorIndex(this.starts, place);
    const [{ text }, start] = [this.all[index] as Source, this.starts[index] as Place];
    let at = place - start + 1;
    for (let left = offset; left > 0; left--) at += text[at] !== "\\" ? 1 : text[at + 1] === "u" ? 6 : 2;
    return start + at;
  }

  /** The text of a place's line before it and from it on, with at most `reach` characters of each. */
  around(place: Place, reach: number): [before: string, after: string] {
    const index = floorIndex(this.starts, place);
    const [text, offset] = [this.all[index]?.text ?? "", place - (this.starts[index] ?? 0)];
    const before =
      text
        .slice(Math.max(0, offset - reach), offset)
        .split(/[\r\n]/)
        .at(-1) ?? "";
    const [after = ""] = text.slice(offset, offset + reach).split(/[\r\n]/);
    // A text that is cut may end in half a character. One that does not start its line must not seem to.
    return [before.length < reach ? before : `…${before.slice(1)}`, after.replace(/[\ud800-\udbff]$/, "")];
  }

  /** What a sticky expression matches in the text from a place on. */
  matchAt(place: Place, expression: RegExp): RegExpExecArray | undefined {
    const index = floorIndex(this.starts, place);
    expression.lastIndex = place - (this.starts[index] ?? 0);
    return expression.exec(this.all[index]?.text ?? "") ?? undefined;
  }

  /** `line 3`, or `line 3 of plant.rules` where there are several files. */
  describe(place: Place): string {
    const { file, line }: Location = this.locate(place);
    return `line ${line}${file === undefined || this.all.length === 1 ? "" : ` of ${file}`}`;
  }
}
