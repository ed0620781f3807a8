/** Reads numbers in local formats. A file has one decimal mark, and the first unambiguous number decides which. */
import { type Mark, readWith, toAscii, withoutAccounting } from "../../core/records/spellings.ts";
import { type Ambiguity, CellError, quote } from "../input-error.ts";
import { type ReadOptions, spellOption } from "../options.ts";

const SHORT_WHOLE: RegExp = /^-?\d{1,15}$/;
const SHORT_DECIMALS: Readonly<Record<Mark, RegExp>> = { point: /^-?\d{1,15}\.\d+$/, comma: /^-?\d{1,15},\d+$/ };
/** A negative number in accounting style must have a fraction, as in (3.25), because (3) may be a footnote. */
const ACCOUNTING_MINUS: RegExp = /^\([\d,. ]+[.,]\d{1,9}\)$|^[\d,. ]+[.,]\d{1,9}-$/;
export class NumberReader {
  readonly #options: ReadOptions;
  readonly #delimiter: string | undefined;
  #mark: Mark | undefined;
  /** The number that showed the mark, unless an option did. */
  #evidence: string | undefined;

  /**
   * `delimiter` is absent for formats whose own numbers have a point. The lines of a `title` may name the mark, as SMA's
   * do.
   */
  constructor(options: ReadOptions, delimiter: string | undefined, title: readonly string[] = []) {
    this.#options = options;
    this.#delimiter = delimiter;
    this.#mark = options.decimal as Mark | undefined;
    const [declaration, mark] = /\bDecimalpoint (comma|dot)\b/.exec(title.join("\n")) ?? [];
    if (this.#mark !== undefined || declaration === undefined) return;
    this.#mark = mark === "comma" ? "comma" : "point";
    this.#evidence = declaration;
  }

  /** A cell that must be a number. Throws CellError. */
  read(cell: string): number {
    const number: number | undefined =
      this.#readPlain(cell) ?? this.#readMarked(cell, withoutAccounting(toAscii(cell)), true);
    if (number !== undefined) return number;
    if (/^[+-]?\d+$/.test(cell))
      throw new CellError(`${quote(cell)} has more digits than a number can hold; declare the input as a string`);
    const advice: string = cell.endsWith("%")
      ? "; write a percentage as a plain number"
      : cell.startsWith("#")
        ? " but a spreadsheet's error"
        : "";
    throw new CellError(`${quote(cell)} is not a number${advice}`);
  }

  /**
   * Reads a cell that may be a number or a string. Codes such as 007 and 10.0.100.200 are strings. Throws CellError.
   */
  readIfNumber(cell: string): number | undefined {
    const ascii: string = toAscii(cell);
    const text: string = ACCOUNTING_MINUS.test(ascii) ? withoutAccounting(ascii) : ascii;
    if (!/^[-+]?(?!0\d)[.]?\d/.test(text) || /^\+\d[\d ]{7}|^\d+(?:\.\d+){3}$/.test(text)) return undefined;
    return this.#readPlain(cell) ?? this.#readMarked(cell, text, false);
  }

  #readPlain(cell: string): number | undefined {
    if (SHORT_WHOLE.test(cell)) return Number(cell) + 0;
    if (this.#mark === undefined || !SHORT_DECIMALS[this.#mark].test(cell)) return undefined;
    return Number(this.#mark === "point" ? cell : cell.replace(",", ".")) + 0;
  }

  #readMarked(cell: string, text: string, required: boolean): number | undefined {
    const withPoint: number | undefined = readWith("point", text);
    const withComma: number | undefined = readWith("comma", text);
    if (withPoint === withComma) return withPoint;
    if (this.#mark === undefined) {
      if (withPoint !== undefined && withComma !== undefined) this.#refuseAmbiguous(cell, withPoint, withComma);
      this.#mark = withPoint === undefined ? "comma" : "point";
      this.#evidence = cell;
    }
    const number: number | undefined = this.#mark === "point" ? withPoint : withComma;
    // In a comma-separated file, 2.5 is always a number. If it conflicts with the mark, it is an error and not silently
    // a string.
    if (number !== undefined || !(required || (this.#delimiter === "," && withPoint !== undefined))) return number;
    const source: string =
      this.#evidence === undefined
        ? spellOption(this.#options, "decimal", this.#mark)
        : `the earlier ${quote(this.#evidence)}`;
    const advice: string =
      this.#evidence === undefined ? "" : `; write all numbers one way, or use ${this.#bothMarks()}`;
    throw new CellError(`${quote(cell)} does not have the decimal ${this.#mark} of ${source}${advice}`);
  }

  /** Throws for an ambiguous number such as 1.234, unless the file's format shows that the point is a decimal point. */
  #refuseAmbiguous(cell: string, withPoint: number, withComma: number): void {
    const hasPoint: boolean = cell.includes(".");
    if (hasPoint && this.#delimiter !== ";" && this.#delimiter !== "\t") return;
    const ambiguity: Ambiguity = { isSettled: (): boolean => this.#mark !== undefined };
    if (hasPoint && this.#delimiter === "\t") {
      ambiguity.assume = (): string => {
        this.#mark = "point";
        this.#evidence = cell;
        return `${quote(cell)} is read as ${withPoint}; if it is ${withComma}, use ${spellOption(this.#options, "decimal", "comma")}`;
      };
    }
    throw new CellError(
      `${quote(cell)} could be ${withPoint} or ${withComma}; say which with ${this.#bothMarks()}`,
      ambiguity,
    );
  }

  #bothMarks(): string {
    return spellOption(this.#options, "decimal", "point", "comma");
  }
}
