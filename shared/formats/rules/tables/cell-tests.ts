/** The cells of a decision table as tests: `> 80`, `10..20`, `L, M`, `!= L`. Values stay as they were written. */
import type { Comparison } from "../../../language/program.ts";
import { CellError, quote } from "../../input-error.ts";
import type { Bound } from "./model.ts";

export type WrittenBound = { operator: Bound["operator"]; value: string };

/** A cell holds if the value is among `values`, or within all the bounds of one of `ranges`; or, if `negated`, neither. */
export type CellTest = { negated: boolean; values: string[]; ranges: WrittenBound[][] };

const ORDERINGS: ReadonlyMap<string, Bound["operator"]> = new Map([
  ["<", "<"],
  ["<=", "<="],
  ["=<", "<="],
  ["≤", "<="],
  [">", ">"],
  [">=", ">="],
  ["=>", ">="],
  ["≥", ">="],
]);

const ORDERING: RegExp = /^(<=|=<|>=|=>|[<>≤≥])(.*)$/s;
const NEGATION: RegExp = /^(?:(?:!=|<>|≠)(.*)|not ?\((.*)\))$/is;
const RANGE: RegExp = /^([[\](]?)([^.…]*(?:\.\d[^.…]*){0,4})(?:\.\.\.?|…)(.*?)([[\])]?)$/s;
/** A comma between digits may be part of a number, so it does not split items here. `splitDigits` decides later. */
const ITEM: RegExp = /(?: {0,8}(?:"[^"]*"|'[^']*'|[“„][^“”„]*[“”])(?= *(?:[,;\n]|$)))|(?:[^,;\n]|(?<=\d),(?=\d))+/g;

/** `-`, `*` and an empty cell accept anything. */
export function isAnything(cell: string): boolean {
  return /^[-–—*]?$/.test(cell);
}

export function splitItems(list: string): string[] {
  return (list.match(ITEM) ?? []).map((item) => item.trim()).filter((item) => item !== "");
}

/** Splits a cell that starts with an operator. `isMarked` says that an `=` follows that, as in `> = 2 * limit`. */
export function splitOperator(cell: string): { operator: Comparison; operand: string; isMarked: boolean } | undefined {
  const [, sign, mark, operand] = /^(!=|<>|≠|<=|=<|>=|=>|==|[<>≤≥=])( +=)?\s*(\S.*)$/s.exec(cell) ?? [];
  if (sign === undefined || operand === undefined) return undefined;
  return {
    operator: ORDERINGS.get(sign) ?? (sign.startsWith("=") ? "=" : "!="),
    operand,
    isMarked: mark !== undefined,
  };
}

/** `splitDigits` says whether a comma between digits separates two values. Throws CellError. */
export function readCellTest(cell: string, splitDigits: (item: string) => boolean): CellTest {
  const negation: RegExpExecArray | null = NEGATION.exec(cell);
  const test: CellTest = { negated: negation !== null, values: [], ranges: [] };
  const list: string = (negation ? (negation[1] ?? negation[2] ?? "") : cell).trim();
  for (const item of splitItems(list)) {
    const range: WrittenBound[] | undefined = readRange(item);
    if (range) test.ranges.push(range);
    else {
      const value: string = readValue(item);
      test.values.push(...(/^[^"'“„].*,/s.test(value) && splitDigits(value) ? value.split(",") : [value]));
    }
  }
  if (test.values.length + test.ranges.length === 0) throw new CellError(`${quote(cell)} has no value to test for`);
  return test;
}

function readValue(item: string): string {
  const value: string = item.replace(/^==?\s*/, "");
  if (value === "") throw new CellError(`${quote(item)} has no value to test for`);
  if (NEGATION.test(value)) throw new CellError(`${quote(item)} must come first in its cell, and negates all of it`);
  const dashed: RegExpExecArray | null = /^(-?\d[\d.,]*) *(?:[-–—]|to) *(-?\d[\d.,]*)$/.exec(value);
  if (dashed) {
    throw new CellError(
      `${quote(value)} could be a range or text; write ${dashed[1]}..${dashed[2]}, or '${value}' in quotes`,
    );
  }
  return value;
}

function readRange(item: string): WrittenBound[] | undefined {
  if (ORDERING.test(item)) return item.split(/ (?:and|&&?) /i).map(readBound);
  const [, open, low = "", high = "", close]: RegExpExecArray | [] =
    (/^["'“„]/.test(item) ? null : RANGE.exec(item)) ?? [];
  if (!/\d/.test(low + high)) return undefined;
  const bounds: WrittenBound[] = [
    { operator: open === "(" || open === "]" ? ">" : ">=", value: low.trim() },
    { operator: close === ")" || close === "[" ? "<" : "<=", value: high.trim() },
  ];
  return bounds.filter(({ value }: WrittenBound): boolean => value !== "");
}

function readBound(text: string): WrittenBound {
  const [, sign = "", value = ""]: RegExpExecArray | [] = ORDERING.exec(text.trim()) ?? [];
  const operator = ORDERINGS.get(sign);
  if (!operator || value.trim() === "") throw new CellError(`${quote(text)} is not a comparison such as > 80`);
  return { operator, value: value.trim() };
}
