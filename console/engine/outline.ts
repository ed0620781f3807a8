/** The statements of a file, for the editor's list to go to. */

import { labelOf, outlineOf } from "../../shared/editor/outline.ts";
import { readText } from "../../shared/editor/reading.ts";

/** `start` is an offset in the text. `hasErrors` is also true of a file in another format, such as a table. */
export type Outline = { entries: { label: string; start: number }[]; omitted: number; hasErrors: boolean };

const MAX_ENTRIES: number = 500;

export function outlineRules(text: string): Outline {
  // The editor counts a line break as one character.
  const reading = readText(text.replaceAll("\r\n", "\n"));
  const statements = outlineOf(reading);
  const entries = statements.slice(0, MAX_ENTRIES).map((each) => ({ label: labelOf(each), start: each.start }));
  return { entries, omitted: statements.length - entries.length, hasErrors: reading.hasErrors };
}
