/** Tells a decision table from the data that lies beside rules as often. The command line is told, but an editor is not. */

import { readTitle } from "../formats/rules/tables/columns.ts";
import { policyInTitle, rowNumberIn } from "../formats/rules/tables/policy-column.ts";
import { findLayout } from "../formats/tables/csv-layout.ts";

export const TABLE_FILE: RegExp = /^[^.].*\.[ct]sv$/i;

const SAMPLE_LINES: number = 100;
const TEST: RegExp = /^(?:[<>]|!=|[[(]?-?[\d.]+ ?\.\.)/;
/** Data has a few such cells too, such as a measurement of `<0.5`. */
const MIN_SHARE_OF_TESTS: number = 0.25;

/** A table of plain values with no `then` in its header looks just like data, and is taken as data. */
export function isDecisionTable(start: string): boolean {
  const layout = findLayout(start.split(/\r\n?|\n/, SAMPLE_LINES), { wanted: new Set() });
  if (layout === undefined || layout.below.length === 0) return false;
  const titles = layout.header.cells.map((title) => title.trim());
  const [first = ""] = titles;
  const rows = layout.below.map(({ cells }) => cells.map((cell) => cell.trim()));
  if (titles.some((title) => readTitle(title).role === "conclusion") || /^rule$/i.test(first)) return true;
  if (policyInTitle(first) !== undefined && rows.slice(0, 2).some(([cell = ""]) => rowNumberIn(cell) === 1))
    return true;
  // The last column of data is often a class, such as `>50K`.
  const tested = rows.filter((cells) => cells.slice(0, -1).some((cell) => TEST.test(cell)));
  return tested.length >= rows.length * MIN_SHARE_OF_TESTS;
}
