/** Finds the columns of a header by name. */

import { looseName } from "../../core/records/spellings.ts";
import { InputError, quote } from "../input-error.ts";
import type { ReadOptions } from "../options.ts";
import type { Header } from "../rows.ts";

export type Column = { index: number; name: string };

export function namedColumns({ columns }: Header): Column[] {
  return columns
    .map((name: string, index: number): Column => ({ name, index }))
    .filter(({ name }: Column): boolean => name !== "");
}

/** Returns the column with exactly this name, or else the one that matches loosely. Throws if there are two. */
export function onlyColumn(
  alike: readonly Column[],
  wanted: string,
  header: Header,
  options: ReadOptions,
): Column | undefined {
  const exact: Column[] = alike.filter(({ name }: Column): boolean => name === wanted);
  const [first, second]: readonly Column[] = exact.length > 0 ? exact : alike;
  if (!first || !second) return first;
  const both: string = `columns ${first.index + 1} (${quote(first.name)}) and ${second.index + 1} (${quote(second.name)})`;
  throw new InputError(
    options.file,
    header.line,
    `${both} could each be ${quote(wanted)}; rename or remove one`,
    "ambiguous-input",
  );
}

/** What the file says of a column of times: its name, its units, and any line of the title about the zone. */
export function timeLabel({ units, title = [] }: Header, ...columns: Column[]): string {
  const own = columns.flatMap(({ name, index }) => [name, units?.[index] ?? ""]);
  return [...own, ...title.filter((line) => /zone|utc|gmt/i.test(line)).map((line) => line.slice(0, 200))].join("\n");
}

/** As `onlyColumn`, among all the columns. */
export function columnLike(wanted: string, header: Header, options: ReadOptions): Column | undefined {
  const alike = namedColumns(header).filter(({ name }) => looseName(name) === looseName(wanted));
  return onlyColumn(alike, wanted, header, options);
}
