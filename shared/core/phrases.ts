/** Formats the parts of error messages. */
import { printValue } from "./print-value.ts";
import type { Value } from "./value.ts";

const MAX_QUOTE_LENGTH: number = 60;
const MAX_LISTED: number = 12;

export function clip(text: string, length: number = MAX_QUOTE_LENGTH): string {
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** A user's name or value inside a message: short, and on one line. */
export function quote(value: Value): string {
  return printValue(typeof value === "string" ? clip(value) : value);
}

/** `"a", "b" and "c"` */
export function quoteAll(values: readonly Value[]): string {
  const shown: string[] = values.slice(0, MAX_LISTED).map(quote);
  if (values.length > MAX_LISTED) shown.push(`${values.length - MAX_LISTED} more`);
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/** `1 rule`, `1,200 rules`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** The steps of a cycle. A long one is shown by its two ends. */
export function showCycle<T>(steps: readonly T[], show: (step: T) => string, separator: string): string {
  if (steps.length <= MAX_LISTED) return steps.map(show).join(separator);
  const half: number = MAX_LISTED / 2;
  const skipped: string = `… ${(steps.length - MAX_LISTED).toLocaleString("en-US")} more …`;
  return [...steps.slice(0, half).map(show), skipped, ...steps.slice(-half).map(show)].join(separator);
}
