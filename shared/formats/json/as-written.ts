/** Keeps a JSON number as it was written where text is wanted, so that the codes 1.10 and 1.1 stay apart. */

import { parseExactly } from "../../core/json.ts";
import type { Path } from "../../core/records/path.ts";
import { looseName } from "../../core/records/spellings.ts";
import type { Row } from "../rows.ts";

/** Whether a number in the field of this loose name is to stay as written. */
export type KeepsSpelling = (name: string, written: string) => boolean;

/** A field's number that may not print as it was written, or else a field's array of nothing but numbers. */
const DOUBTFUL: RegExp =
  /"\s*:\s*(?:-?(?:\d+\.\d*0|[\d.]+[eE][+-]?\d+|0\.0{6}\d+|[\d.]{17,})(?![\d.eE])|\[[-+\d.eE,\s]+\])/g;
const NUMBER: RegExp = /-?\d[\d.eE+-]*/g;
const MAX_NAME_LENGTH: number = 200;

/** The loose names that the last field on a path may have. */
export function lastNames({ steps, literals }: Path): string[] {
  const names = [steps.findLast((step) => typeof step === "string"), ...literals.map((parts) => parts.at(-1))];
  return names.flatMap((name) => (typeof name === "string" ? [looseName(name)] : []));
}

export function keepSpellings(row: Row, keeps: KeepsSpelling): void {
  if (row.kind !== "object" || row.text === undefined || row.text.search(DOUBTFUL) < 0) return;
  const { text } = row;
  const quoted = text.replace(DOUBTFUL, (found: string, at: number) => {
    const name = nameBefore(text, at);
    if (name === undefined) return found;
    return found.replace(NUMBER, (written) =>
      String(Number(written)) !== written && keeps(name, written) ? `"${written}"` : written,
    );
  });
  if (quoted !== text) row.fields = parseExactly(quoted);
}

/** The loose name that ends at the quote at `end`, unless that quote is inside a string or opens one. */
function nameBefore(text: string, end: number): string | undefined {
  const start = text.lastIndexOf('"', end - 1);
  if (start < 0 || end - start > MAX_NAME_LENGTH || text[start - 1] === "\\") return undefined;
  const written = text.slice(start, end + 1);
  if (/\\"$|^"\s*[:,]/.test(written)) return undefined;
  return looseName(written.includes("\\") ? unescaped(written) : written.slice(1, -1));
}

function unescaped(written: string): string {
  try {
    return JSON.parse(written);
  } catch {
    return "";
  }
}
