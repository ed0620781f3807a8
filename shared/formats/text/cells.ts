/** A cell's text to a value of the type that its column should have. */
import { composed, isNoReading, MISSING, spelledBoolean } from "../../core/records/spellings.ts";
import type { Value, ValueType } from "../../core/value.ts";
import { CellError, quote } from "../input-error.ts";
import type { ReadOptions } from "../options.ts";
import { type MissingTest, missingTest } from "./missing.ts";
import type { NumberReader } from "./numbers.ts";

export type CellType = {
  /** Without it, each cell has its natural type. */
  type?: ValueType | undefined;
  /**
   * Whether the rule base mentions exactly this text. If so it is a string value, even if it looks missing or numeric.
   */
  knows?: (text: string) => boolean;
  /** Called with text that was read as missing, but might have been meant as a value. */
  onMissing?: (text: string) => void;
  /** Whether the user has named this text as missing. */
  isMissing?: MissingTest | undefined;
  /** The format has its own mark for a missing value, so text such as "NA" is a value. */
  isLiteral?: boolean;
};

/** Returns `undefined` for a missing value. `stored` is the number that a workbook's cell holds. Throws CellError. */
export function readCell(cell: string, column: CellType, numbers: NumberReader, stored?: number): Value | undefined {
  if (column.isMissing?.(stored ?? cell) && !column.knows?.(cell)) return undefined;
  if (stored !== undefined && column.type === "number") return stored;
  if (cell === "") return undefined;
  const { type }: CellType = column;
  if (type === "number" || type === "boolean") {
    if (isNoReading(cell)) return undefined;
    return type === "number" ? numbers.read(cell) : readBoolean(cell);
  }
  if (MISSING.has(cell) && !column.isLiteral && !column.knows?.(cell)) {
    if (cell !== "?") column.onMissing?.(cell);
    return undefined;
  }
  const text: string = composed(cell);
  if (column.knows?.(text)) return text;
  if (type === "string") return knownSpelling(text, column) ?? text;
  // A number whose format makes a code of it, such as 007, is text.
  if (stored !== undefined) return text === String(stored) ? stored : text;
  return numbers.readIfNumber(text) ?? readTrueOrFalse(text) ?? text;
}

/**
 * For an input or a slot of the type `time`. A small count is in seconds, as it is in JSON, and goes to `readSeconds`.
 * The reader of record times would take it for milliseconds.
 */
export function timeCellReader(
  options: ReadOptions,
  read: (cell: string) => Value,
  readSeconds: (count: string) => Value | undefined,
): (cell: string) => Value | undefined {
  const isMissing = missingTest(options);
  return (cell) => {
    if (cell === "" || isNoReading(cell) || isMissing?.(cell)) return undefined;
    return options.timeUnit === undefined && /^(?:-\d+|\d{6,9})$/.test(cell) ? readSeconds(cell) : read(cell);
  };
}

export function readBoolean(cell: string): boolean {
  const value = spelledBoolean(cell);
  if (value === undefined)
    throw new CellError(`${quote(cell)} is not true or false (nor yes or no, on or off, 1 or 0)`);
  return value;
}

export function readTrueOrFalse(cell: string): boolean | undefined {
  return /^(?:true|false)$/i.test(cell) ? cell.length === "true".length : undefined;
}

/**
 * Finds the rule base's spelling of a string that an export has rewritten, such as "4" as "4.0" or "true" as "TRUE".
 */
export function knownSpelling(text: string, { knows }: CellType): string | undefined {
  if (!knows) return undefined;
  const whole: string | undefined = /^(-?\d+)(?:\.0+)?$/.exec(text)?.[1];
  if (whole !== undefined) return [whole, `${whole}.0`].find(knows);
  const truth: boolean | undefined = readTrueOrFalse(text);
  if (truth === undefined) return undefined;
  return (truth ? ["true", "True", "TRUE"] : ["false", "False", "FALSE"]).find(knows);
}
