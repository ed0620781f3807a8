/**
 * Warns of cells that look like typos. They are still learned as written, because the rules will be run on such cells
 * too.
 */
import { quote } from "../core/phrases.ts";
import { convert, type Value } from "../core/value.ts";
import type { Column } from "./columns.ts";

/**
 * With this many distinct numbers for each non-number, a column was probably meant to be numeric. `2, 3, 4, 5more` was
 * not.
 */
const NUMBERS_TO_A_SLIP: number = 4;

/** The same for texts that differ only in case, Unicode form, outer space or a last punctuation mark. */
function looseText(value: Value): string {
  const text: string = String(value).normalize("NFKC").toLowerCase().trim();
  return /[.,;]$/.test(text) ? text.slice(0, -1) : text;
}

export function typoWarnings({ name, type, values, cells }: Column, placeOf: (row: number) => string): string[] {
  if (type !== "string") return [];
  const seen = (value: Value): string => `${placeOf(cells.indexOf(values.indexOf(value)))} has ${quote(value)}`;
  const warnings: string[] = [];
  const words: Value[] = values.filter((value: Value): boolean => convert(value, "number") === undefined);
  if (words[0] !== undefined && values.length - words.length >= NUMBERS_TO_A_SLIP * words.length) {
    warnings.push(`column ${quote(name)} is read as text, not numbers, because ${seen(words[0])}; correct or empty it`);
  }
  const firsts: Map<string, Value> = new Map();
  for (const value of values) {
    const first: Value | undefined = firsts.get(looseText(value));
    if (first !== undefined) {
      return [
        ...warnings,
        `column ${quote(name)} has values that look alike, and are kept apart: ${seen(first)}, and ${seen(value)}`,
      ];
    }
    firsts.set(looseText(value), value);
  }
  return warnings;
}
