/** Prints a value as it is written in a rule. Error messages quote values in the same way. */
import type { Value } from "./value.ts";

/**
 * Characters that JSON does not escape, although they can control a terminal, end a line or reorder the text around
 * them.
 */
const INVISIBLE: RegExp = /[\u007f-\u009f\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/g;

/** One UTF-16 unit as JSON would escape it. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function printText(text: string): string {
  return JSON.stringify(text).replace(INVISIBLE, unicodeEscape);
}

export function printValue(value: Value): string {
  return typeof value === "string" ? printText(value) : String(value);
}
