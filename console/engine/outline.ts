/** The statements of a file, for the editor's list to go to. */

import { printName, printValue } from "../../shared/language/print/term.ts";
import { readText } from "../language/reading.ts";

/** `start` is an offset in the text. `hasErrors` is also true of a file in another format, such as a table. */
export type Outline = { entries: { label: string; start: number }[]; omitted: number; hasErrors: boolean };

const MAX_ENTRIES: number = 500;

export function outlineRules(text: string): Outline {
  // The editor counts a line break as one character.
  const { statements, hasErrors } = readText(text.replaceAll("\r\n", "\n"));
  const entries = statements.slice(0, MAX_ENTRIES).map(({ start, word, name }) => ({
    label: `${word} ${word === "zone" ? printValue(name) : printName(name)}`,
    start,
  }));
  return { entries, omitted: statements.length - entries.length, hasErrors };
}
