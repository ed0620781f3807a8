/** The words and numbers that the `missing` option names. */
import type { ReadOptions } from "../options.ts";

export type MissingTest = (value: string | number) => boolean;

const NUMBER: RegExp = /^[-+]?(?:0|[1-9]\d*)(?:[.,]\d+)?(?:e[-+]?\d+)?$/i;

/** A word matches exactly. A number matches in any spelling, so `-9999` also stands for `-9999.0`. */
export function missingTest({ missing = [] }: ReadOptions): MissingTest | undefined {
  const words = new Set([missing].flat());
  if (words.size === 0) return undefined;
  const numbers = new Set([...words].map(numberOf).filter((number) => !Number.isNaN(number)));
  return (value) =>
    typeof value === "number"
      ? numbers.has(value)
      : words.has(value) || (numbers.size > 0 && numbers.has(numberOf(value)));
}

function numberOf(text: string): number {
  return NUMBER.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
}
