/**
 * Reads the cells of a table as entries. It takes two passes, since a column's cells decide together what type its
 * values have, and whether `18+` or `= limit` is text.
 */
import { cached } from "../../../core/cached.ts";
import type { Value } from "../../../core/value.ts";
import { printName, printValue } from "../../../language/print/term.ts";
import type { Comparison } from "../../../language/program.ts";
import { CellError, quote } from "../../input-error.ts";
import { literalOf } from "../literals.ts";
import type { CellExpression, CellExpressions } from "./cell-expressions.ts";
import { type CellTest, readCellTest, splitOperator, type WrittenBound } from "./cell-tests.ts";
import type { TableValues } from "./cell-values.ts";
import type { Column } from "./columns.ts";
import type { Bound, InputEntry, OutputEntry, ValueSet } from "./model.ts";
import { amountDoubt, plainSpelling, rangeAsText, rangeDoubt, spellingDoubt } from "./text-doubts.ts";

export type Warn = (code: string, message: string, hint: string) => void;
export type Cell = { column: Column; text: string; warn: Warn };

/** A cell after the first pass: constants that have no type yet, or a comparison with an expression. */
export type Draft = Cell & ({ test: CellTest } | { operator: Comparison; expression: string });

/** What an attribute's cells have, as a first look at their text shows. */
type Traits = { ranges: boolean; numbers: boolean; words: boolean };

const MAX_CELL_LENGTH: number = 64 * 1024;
const SPREADSHEET_ERROR: RegExp = /^#(?:N\/A|[A-Z/0]+[!?]|#+)$/;
const AT_LEAST: RegExp = /^(-?\d[\d.,]*) ?\+$/;
const NUMBER: RegExp = /^[-+−]?[\d.,]+(?:e[-+]?\d+)?$/i;
/** What an expression has, and a word such as `high-risk` or `n/a` has not. */
const OPERATOR: RegExp = /[*`]|\s[-+/%<>](?:[\s=]|$)/;
/** A product, or a name and a number as in `total / 10`. A label such as `Tier - 1` starts with a capital. */
const ARITHMETIC: RegExp = /\S ?\* ?\S|^\p{Ll}[\p{L}_]* [-+/] \d[\d.,]*$/u;

export class CellReader {
  readonly #values: TableValues;
  readonly #expressions: CellExpressions;
  readonly #hasPolicy: boolean;
  readonly #traits: Map<string, Traits> = new Map();
  /** For each attribute, how each of its numbers and words was first written. */
  readonly #spellings: Map<string, Map<Value, string>> = new Map();
  /** The columns with a warning about doubtful text. One is enough, since the rest are alike. */
  readonly #doubted: Set<Column> = new Set();

  constructor(values: TableValues, expressions: CellExpressions, cells: Iterable<Cell>, hasPolicy: boolean) {
    this.#values = values;
    this.#expressions = expressions;
    this.#hasPolicy = hasPolicy;
    for (const { column, text } of cells) {
      const traits = this.#traitsOf(column);
      if (/^(?:[<≤≥](?!>)|>|=[<>])\W{0,5}\d|\d ?(?:\.\.|…)/.test(text) && !/["']/.test(text)) traits.ranges = true;
      else if (NUMBER.test(text.replace(/^=\s*/, ""))) traits.numbers = true;
      else if (/^["'“„\p{L}]/u.test(text)) traits.words = true;
    }
  }

  /** The first pass. Throws CellError. */
  draft(cell: Cell): Draft {
    if (cell.text.length > MAX_CELL_LENGTH) throw new CellError("the cell is longer than 65,536 characters");
    if (SPREADSHEET_ERROR.test(cell.text)) throw new CellError(`${quote(cell.text)} is a spreadsheet's error`);
    const draft = cell.column.role === "conclusion" ? this.#draftConclusion(cell) : this.#draftCondition(cell);
    if ("test" in draft) this.#note(cell.column, draft.test);
    return draft;
  }

  /** The first pass for a column's allowed values. Throws CellError. */
  draftAllowed(column: Column, text: string): CellTest {
    const test = readCellTest(text, (item) => item.split(",").length > 2 || this.#values.isList(item));
    this.#note(column, test);
    return test;
  }

  /** Throws CellError. */
  readAllowed(column: Column, { negated, values, ranges }: CellTest): ValueSet {
    const { attribute } = column;
    const readBound = ({ operator, value }: WrittenBound): Bound => ({
      operator,
      value: this.#values.readBound(attribute, value),
    });
    return {
      negated,
      values: values.map((value) => this.#values.read(attribute, value)),
      ranges: ranges.map((bounds) => bounds.map(readBound)),
    };
  }

  /** Throws CellError. */
  readOutput(draft: Draft): OutputEntry {
    if (!("test" in draft)) return { expression: draft.expression };
    const [written = ""] = draft.test.values;
    const isFormula = this.#looksCalculated(written, draft.column);
    const hint = `to work it out, write ${quote(`= ${written}`)}; to keep it as text, put it in single quotes`;
    try {
      const value = this.#readValue(draft, written);
      if (isFormula)
        draft.warn("expression-as-text", `${quote(written)} is concluded as text, and is not worked out`, hint);
      return { value };
    } catch (error) {
      if (!(error instanceof CellError && isFormula)) throw error;
      throw new CellError(`${error.message}; to work it out, write ${quote(`= ${written}`)}`);
    }
  }

  /** Throws CellError. */
  readInput(draft: Draft): InputEntry {
    const { attribute } = draft.column;
    const name = printName(attribute);
    if (!("test" in draft)) return { condition: `${name} ${draft.operator} ${draft.expression}` };
    const { negated } = draft.test;
    const values = draft.test.values.map((value) => this.#readValue(draft, value));
    const ranges: Bound[][] = [];
    const parts = draft.test.ranges.map((written) => {
      const constants: Bound[] = [];
      const tests = written.map(({ operator, value: text }) => {
        const expression = this.#readLimit(text);
        if (expression !== undefined) return `${name} ${operator} ${expression.text}`;
        const value = this.#values.readBound(attribute, text);
        constants.push({ operator, value });
        return `${name} ${operator} ${printValue(value)}`;
      });
      const [low, high] = constants;
      if (low?.operator.startsWith(">") && high?.operator.startsWith("<") && low.value > high.value)
        throw new CellError(`no value lies in ${quote(draft.text)}; put the lower end first`);
      if (constants.length === written.length) ranges.push(constants);
      return tests.join(" and ");
    });
    const accepts = ranges.length === parts.length ? { negated, values, ranges } : undefined;
    return { condition: printTest(name, negated, values.map(printValue), parts), accepts };
  }

  #traitsOf({ attribute }: Column): Traits {
    return cached(this.#traits, attribute, () => ({ ranges: false, numbers: false, words: false }));
  }

  #note({ attribute }: Column, test: CellTest): void {
    const ranges = test.ranges.map((bounds) => bounds.filter(({ value }) => this.#readLimit(value) === undefined));
    this.#values.note(attribute, { ...test, ranges });
  }

  #draftConclusion(cell: Cell): Draft {
    const constant = (text: string): Draft => ({ ...cell, test: { negated: false, values: [text], ranges: [] } });
    // A cell of signs alone, or one that starts with another sign such as "=>", is a value.
    if (!/^=(?![=<>])/.test(cell.text) || !/[\p{L}\p{N}"`]/u.test(cell.text)) return constant(cell.text);
    const rest = cell.text.slice(1).trim();
    if (NUMBER.test(rest) || /^(?:true|false|"[^"\\]*"|'[^']*')$/i.test(rest)) return constant(rest);
    return { ...cell, operator: "=", expression: this.#demand(cell, rest) };
  }

  #draftCondition(given: Cell): Draft {
    const text = given.text.replace(/[\u00a0\u202f]/g, " ");
    const { operator, operand, isMarked } = splitOperator(text) ?? {};
    if (operator !== undefined && operand !== undefined && !NUMBER.test(operand)) {
      const isEquality = operator === "=" || operator === "!=";
      const isExpression = isMarked || (isEquality ? this.#isCalculated(given, operand) : this.#readLimit(operand));
      if (isExpression) return { ...given, operator, expression: this.#demand(given, operand) };
    }
    const test = readCellTest(text, (item) => this.#values.isList(item));
    const { ranges, words } = this.#traitsOf(given.column);
    for (const written of test.values.filter((value) => AT_LEAST.test(value))) {
      const least = written.slice(0, -1).trim();
      // In a table that was valid without this reading, it may be a category, as `3+` is in many surveys.
      if (ranges || (this.#hasPolicy && !words)) test.ranges.push([{ operator: ">=", value: least }]);
      else {
        const { code, message, hint } = rangeAsText(written, `>= ${least}`);
        given.warn(code, message, hint);
      }
    }
    if (ranges || (this.#hasPolicy && !words)) test.values = test.values.filter((value) => !AT_LEAST.test(value));
    return { ...given, test };
  }

  /** After `=` or `!=`, a word such as `L` or `high-risk` is text, as it always was. */
  #isCalculated({ column, warn }: Cell, operand: string): boolean {
    if (/^["'“„]/.test(operand) && literalOf("", operand).quoted) return false;
    const expression = this.#expressions.parse(operand, column.attribute);
    if (typeof expression === "string") return /\s\*|[-+*/]$/.test(operand) && OPERATOR.test(operand);
    if (expression.isFamiliar || OPERATOR.test(operand)) return true;
    const { ranges, numbers, words } = this.#traitsOf(column);
    if (expression.names.length === 0 || words) return false;
    if (ranges || (numbers && this.#hasPolicy)) return true;
    if (expression.isLeaf && /^\p{Ll}./u.test(operand)) {
      const hint = `for the attribute, write \`${operand}\` in backticks; for the text, write '${operand}'`;
      warn("expression-as-text", `${quote(operand)} is tested as text, and is not read as an attribute`, hint);
    }
    return false;
  }

  /** A bound that is an expression. A slip such as `> 8O`, or a date with no quotes, is none. */
  #readLimit(text: string): CellExpression | undefined {
    if (!/[\p{L}`]/u.test(text) || NUMBER.test(text) || literalOf("", text).quoted || /^n\/a$/i.test(text))
      return undefined;
    const expression = this.#expressions.parse(text);
    return typeof expression !== "string" && (expression.names.length > 0 || expression.isFamiliar)
      ? expression
      : undefined;
  }

  #looksCalculated(text: string, { attribute }: Column): boolean {
    if (!/[-+*/(]/.test(text) || !/\p{L}/u.test(text) || literalOf("", text).quoted) return false;
    const expression = this.#parse(text, attribute);
    return typeof expression !== "string" && !expression.isLeaf && (expression.isFamiliar || ARITHMETIC.test(text));
  }

  #parse(text: string, own?: string): CellExpression | string {
    const expression = this.#expressions.parse(text, own);
    // Outside brackets a comma can only be a decimal mark, unless three digits after it make it one of thousands.
    const pointed = text.includes("(") ? text : text.replace(/(?<=\b0),(?=\d)|(?<=\d),(?=\d)(?!\d{3}\b)/g, ".");
    return typeof expression === "string" && !text.includes('"') && pointed !== text
      ? this.#expressions.parse(pointed, own)
      : expression;
  }

  #demand({ text, warn }: Cell, written: string): string {
    const expression = this.#parse(written);
    if (typeof expression === "string")
      throw new CellError(`${quote(text)} is not an expression: ${expression}; if it is text, put it in single quotes`);
    const address = expression.names.find(
      (name) => /^[A-Z]{1,2}[1-9]\d*$/.test(name) && !this.#expressions.isAttribute(name),
    );
    if (address !== undefined)
      warn(
        "misleading-name",
        `${quote(address)} is read as an attribute, not as a spreadsheet's cell`,
        "use the name of the column",
      );
    return expression.text;
  }

  /** A condition such as `$50` matches data that is spelt alike, so it is doubted only among numbers. */
  #doubtText({ column, warn }: Cell, written: string): void {
    if (this.#doubted.has(column) || literalOf("", written).quoted) return;
    const plain = plainSpelling(written);
    const first = plain === undefined ? written : this.#firstSpelling(column, plain, written);
    const { ranges, numbers } = this.#traitsOf(column);
    const isCondition = column.role === "condition";
    const amount = !isCondition || ranges || numbers ? amountDoubt(written) : undefined;
    const doubt =
      first !== written ? spellingDoubt(written, first) : (amount ?? (isCondition ? rangeDoubt(written) : undefined));
    if (doubt === undefined) return;
    this.#doubted.add(column);
    warn(doubt.code, doubt.message, doubt.hint);
  }

  #firstSpelling({ attribute }: Column, value: Value, written: string): string {
    const spellings = cached(this.#spellings, attribute, () => new Map<Value, string>());
    return cached(spellings, value, () => written);
  }

  #readValue(cell: Cell, written: string): Value {
    const { column, warn } = cell;
    const value = this.#values.read(column.attribute, written);
    if (typeof value === "string") this.#doubtText(cell, written);
    if (typeof value !== "number") return value;
    const first = this.#firstSpelling(column, value, written);
    if (first !== written) {
      const hint =
        "if they are different codes, put every value of the column in single quotes; if not, write them alike";
      warn("merged-values", `${quote(written)} and ${quote(first)} are read as the same number`, hint);
    }
    return value;
  }
}

function printTest(name: string, negated: boolean, listed: readonly string[], ranges: readonly string[]): string {
  if (negated && ranges.length === 0) return listed.map((value) => `${name} != ${value}`).join(" and ");
  const parts = [...ranges];
  if (listed.length > 0)
    parts.unshift(listed.length === 1 ? `${name} = ${listed[0]}` : `${name} in [${listed.join(", ")}]`);
  if (negated) return `known(${name}) and not (${parts.join(" or ")})`;
  return parts.length === 1 ? (parts[0] as string) : `(${parts.join(" or ")})`;
}
