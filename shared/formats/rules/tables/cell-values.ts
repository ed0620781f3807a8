/** The values in a decision table. Each attribute has one type, and the table one decimal mark. */

import { isNoValue } from "../../../core/records/spellings.ts";
import type { Value, ValueType } from "../../../core/value.ts";
import { CellError, quote } from "../../input-error.ts";
import type { ReadOptions } from "../../options.ts";
import type { CellRow, Header } from "../../rows.ts";
import { readBoolean, readTrueOrFalse } from "../../text/cells.ts";
import { NumberReader } from "../../text/numbers.ts";
import { type Literal, literalOf } from "../literals.ts";
import type { CellTest } from "./cell-tests.ts";

/** 1,5 alone could be a list, but not after a comparison, in a range, or as 0,5 or 1,50. */
export function showsDecimalComma(cell: string): boolean {
  return (
    cell.length < 100 &&
    /(?:[<>≤≥]=? ?|\.\. ?)-?[\d.]+,(?:\d\d?|\d{4,})(?![\d,])|\d,\d\d? ?\.\.|^-?0,\d+$|^-?\d+,0\d?$/.test(cell)
  );
}

export class TableValues {
  readonly #numbers: NumberReader;
  readonly #mark: "point" | "comma" | undefined;
  readonly #delimiter: string | undefined;
  readonly #types: Map<string, ValueType> = new Map();
  /**
   * The attributes that have a fraction or a comparison somewhere. They are numbers, so a word among their values is an
   * error.
   */
  readonly #measured: Set<string> = new Set();

  constructor({ delimiter }: Header, rows: readonly CellRow[]) {
    const shows = (spelling: RegExp): boolean =>
      rows.some(({ cells }: CellRow): boolean =>
        cells.some((cell: string): boolean => cell.length < 100 && spelling.test(cell)),
      );
    this.#delimiter = delimiter;
    if (rows.some(({ cells }) => cells.some(showsDecimalComma))) this.#mark = "comma";
    else if (delimiter !== ";" || shows(/(?<![\d.])(?:\d+\.(?:\d\d?|\d{4,})|0\.\d+)(?!\d|\.\d)/)) this.#mark = "point";
    const options: ReadOptions = { decimal: this.#mark };
    this.#numbers = new NumberReader(options, delimiter);
  }

  /** Whether the commas between digits in a test separate values. */
  isList(item: string): boolean {
    const thousands: boolean = /^-?[1-9]\d{0,2}(?:,\d{3})+$/.test(item);
    if (!/^-?[\d.]+,\d+$/.test(item) && !thousands) return !/^-?[1-9]\d{0,2}(?:,\d{3})+\.\d+$/.test(item);
    if (this.#mark === "comma" && item.split(",").length === 2) return false;
    if (!thousands && this.#mark === "point" && this.#delimiter !== ";") return true;
    const single: string = item.replaceAll(",", thousands ? "" : ".");
    throw new CellError(
      `${quote(item)} could be one number or a list; write ${single} or ${item.replaceAll(",", ", ")}`,
    );
  }

  note(attribute: string, test: CellTest): void {
    for (const written of test.values) this.#noteLiteral(literalOf(attribute, written), /[.,]/.test(written));
    for (const { value } of test.ranges.flat()) this.#noteLiteral(literalOf(attribute, value), true);
  }

  /** A comparison with a string needs quotes, or a typo such as `> 8O` would be accepted. Throws CellError. */
  readBound(attribute: string, written: string): Value {
    return literalOf(attribute, written).quoted ? this.read(attribute, written) : this.#readNumber(written);
  }

  /** Throws CellError. */
  read(attribute: string, written: string): Value {
    const { text }: Literal = literalOf(attribute, written);
    const type: ValueType | undefined = this.#measured.has(attribute) ? "number" : this.#types.get(attribute);
    if (type === "number") return this.#readNumber(text);
    return type === "boolean" ? readBoolean(text) : text;
  }

  #noteLiteral(literal: Literal, measures: boolean): void {
    const { attribute, text, quoted }: Literal = literal;
    // A missing-value marker such as N/A must not turn a column of numbers into strings.
    if (!quoted && isNoValue(text) && !/^none$/i.test(text)) return;
    const type: ValueType = this.#naturalType(literal);
    if (type === "number" && measures) this.#measured.add(attribute);
    this.#types.set(attribute, (this.#types.get(attribute) ?? type) === type ? type : "string");
  }

  #readNumber(text: string): number {
    try {
      return this.#numbers.read(text);
    } catch (error: unknown) {
      // The reader's advice names a flag, which a rule file does not have.
      if (!(error instanceof CellError && /decimal/.test(error.message))) throw error;
      throw new CellError(
        `the decimal mark of ${quote(text)} is in doubt; write all numbers one way, with no separator of thousands`,
      );
    }
  }

  #naturalType({ text, quoted }: Literal): ValueType {
    if (quoted) return "string";
    if (readTrueOrFalse(text) !== undefined) return "boolean";
    try {
      return this.#numbers.readIfNumber(text) === undefined && !/^-?\d+[.,]\d+$/.test(text) ? "string" : "number";
    } catch {
      return "number";
    }
  }
}
