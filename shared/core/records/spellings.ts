/** The ways in which data from outside writes booleans, numbers, missing values and names. */

import { convert } from "../value.ts";

/** A decimal mark. */
export type Mark = "point" | "comma";

/** Missing in any column. */
export const MISSING: ReadonlySet<string> = new Set([
  "?",
  "NA",
  "N/A",
  "n/a",
  "#N/A",
  "<NA>",
  "NaN",
  "NULL",
  "null",
  "\\N",
  "MISSING",
]);

/** These also mean missing, in upper or lower case, in a column that cannot hold strings. */
const NO_VALUE: RegExp = /^(?:na|n\/a|n\.a\.|nan|null|none|nil|missing|[-–—.]|--)$/i;

const NO_READING: RegExp = /^(?:unavailable|unknown)$/i;

const TRUE: string[] = [
  "true",
  "t",
  "yes",
  "y",
  "on",
  "1",
  "wahr",
  "ja",
  "vrai",
  "oui",
  "verdadero",
  "sí",
  "prawda",
  "tak",
];
const FALSE: string[] = ["false", "f", "no", "n", "off", "0", "falsch", "nein", "faux", "non", "falso", "fałsz", "nie"];
const BOOLEANS: ReadonlyMap<string, boolean> = new Map(
  [...TRUE, ...FALSE].map((word: string): [string, boolean] => [word, TRUE.includes(word)]),
);

const MAX_NUMBER_LENGTH: number = 400;

/** Groups are of three digits, or of two before the last as in India. */
const SPELLINGS: Readonly<Record<Mark, RegExp>> = {
  point: /^[+-]?(?:\d*|[1-9]\d{0,2}([, '])(?:\d{2,3}\1)*\d{3})(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:\d*|[1-9]\d{0,2}([. '])(?:\d{3}\1)*\d{3})(?:,\d+)?(?:e[+-]?\d+)?$/i,
};

/** Whether a cell that should hold a number or a boolean says that it has none. */
export function isNoValue(cell: string): boolean {
  return MISSING.has(cell) || NO_VALUE.test(cell);
}

/** As `isNoValue`, with the words that Home Assistant and others write for a sensor that gave no reading. */
export function isNoReading(cell: string): boolean {
  // Nearly every cell that is asked about is a number.
  const first = cell.charCodeAt(0);
  if (first >= 0x30 && first <= 0x39) return false;
  return isNoValue(cell) || NO_READING.test(cell);
}

export function spelledBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text) ?? BOOLEANS.get(text.toLowerCase().replace(/^([01])[.,]0+$/, "$1"));
}

/** Reads a number with no other to show its decimal mark. So 1.234 has a decimal point, and 1,234 is not read. */
export function spelledNumber(text: string): number | undefined {
  const plain = withoutAccounting(toAscii(text));
  const [withPoint, withComma] = [readWith("point", plain), readWith("comma", plain)];
  if (withPoint === undefined || withComma === undefined) return withPoint ?? withComma;
  return withPoint === withComma || plain.includes(".") ? withPoint : undefined;
}

export function readWith(mark: Mark, text: string): number | undefined {
  if (text.length > MAX_NUMBER_LENGTH || !SPELLINGS[mark].test(text)) return undefined;
  const plain: string = mark === "point" ? text.replace(/[, ']/g, "") : text.replace(/[. ']/g, "").replace(",", ".");
  return convert(plain, "number") as number | undefined;
}

/** Full-width forms, typographic minus signs and apostrophes, and no-break spaces. */
export function toAscii(cell: string): string {
  if (/^[ -~]*$/.test(cell)) return cell;
  return cell
    .replace(/[！-～]/g, (wide: string): string => wide.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replace(/’/g, "'")
    .replace(/\s/g, " ");
}

/** A currency sign, and a minus written as (12) or 12-. */
export function withoutAccounting(text: string): string {
  return text.replace(/ ?\p{Sc} ?/u, "").replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
}

/**
 * Normalizes text to match rule text. macOS stores an accent separately from its letter, and fixed-width exports pad
 * with NULs.
 */
export function composed(text: string): string {
  return /[^ -\u02ff]/.test(text) ? text.replaceAll("\0", "").normalize() : text;
}

/** Normalizes a column's name by removing differences of case, spaces and underscores. */
export function looseName(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\uFEFF]+/g, "");
}
