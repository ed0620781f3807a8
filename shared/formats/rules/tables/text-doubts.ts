/** Finds the cells that are read as text, but were probably meant as a number, a range or another word. */
import { quote } from "../../input-error.ts";

export type TextDoubt = { code: string; message: string; hint: string };

const DIGITS: string = String.raw`\d(?:[\d.,'\s]{0,30}\d)?`;
const CURRENCY: string = String.raw`(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|PLN|JPY|CAD|AUD|INR|zł|kr)`;
const AMOUNT: RegExp = new RegExp(
  String.raw`^[-+−(]?(?:${CURRENCY}\s?[-−(]?\.?${DIGITS}|\.?${DIGITS}\s?(?:${CURRENCY}|%))\)?$`,
  "u",
);
const RANGES: readonly [operator: string, words: RegExp][] = [
  [">=", /^(?:at least (\d[\d.]*)|(\d[\d.]*) (?:or|and) (?:more|over|above|older|up|higher))$/i],
  ["<=", /^(?:(?:at most|up to) (\d[\d.]*)|(\d[\d.]*) (?:or|and) (?:less|fewer|under|below|younger|lower))$/i],
  [">", /^(?:over|above|more than|greater than) (\d[\d.]*)$/i],
  ["<", /^(?:under|below|less than|fewer than) (\d[\d.]*)$/i],
];

/** For `$0.05`, `5%` and `1,250 €`. */
export function amountDoubt(written: string): TextDoubt | undefined {
  if (!AMOUNT.test(written)) return undefined;
  const fix = written.includes("%") ? "write a fraction, such as 0.05 for 5%" : "leave out the currency";
  return {
    code: "number-as-text",
    message: `${quote(written)} is read as text, not as a number`,
    hint: `for a number, ${fix}; to keep it as text, put it in single quotes`,
  };
}

/** For `under 18` and `18 or more`. */
export function rangeDoubt(written: string): TextDoubt | undefined {
  for (const [operator, words] of RANGES) {
    const [, before, after] = words.exec(written) ?? [];
    const bound = before ?? after;
    if (bound !== undefined) return rangeAsText(written, `${operator} ${bound}`);
  }
  return undefined;
}

export function rangeAsText(written: string, comparison: string): TextDoubt {
  return {
    code: "range-as-text",
    message: `${quote(written)} is tested as text, so no number matches it`,
    hint: `for a range, write ${comparison}; to keep it as text, write '${written}'`,
  };
}

/** What `Trade`, `trade.` and `ｔｒａｄｅ` have in common. A short code such as `mA` has none, since its case may count. */
export function plainSpelling(text: string): string | undefined {
  return /\p{L}{3}/u.test(text) ? text.normalize("NFKC").toLowerCase().replace(/\.$/, "") : undefined;
}

export function spellingDoubt(written: string, first: string): TextDoubt {
  return {
    code: "similar-values",
    message: `${quote(written)} and ${quote(first)} are different values`,
    hint: "if they are one, write them alike; if not, put them in single quotes",
  };
}
