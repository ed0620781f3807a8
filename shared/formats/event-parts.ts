/** The types and steps shared by the readers of events from tables and from JSON. */

import { composed } from "../core/records/spellings.ts";
import type { Value } from "../core/value.ts";
import type { Feeds, Need } from "../engine/input/feeds.ts";
import type { Event } from "../engine/types.ts";
import type { Program } from "../language/program.ts";
import { CellError, quote, quoteList } from "./input-error.ts";
import { type ReadOptions, warn } from "./options.ts";
import { findColumn } from "./records.ts";
import type { TimeReader } from "./text/times.ts";

export type EventOptions = ReadOptions & {
  /** The column that names each record's subject. In JSON, this and the next three may be paths. */
  subject?: string;
  /** The column that holds each record's time, or several with commas between them, as in `Date,Time`. */
  time?: string;
  /** The column that holds each record's id, by which a repeat is dropped. */
  id?: string;
  /** A column that is not given to the rules, and is returned as `expected`. By default, an RSES table's decision. */
  expect?: string;
  /** For JSON: the path of the records inside each batch, such as `Records[*]`. */
  each?: string;
  /** The caller will sort the records by time, so no warning is given of their order. */
  sort?: boolean;
  /** For a caller that passes only the declarations: gives the rules, if a value depends on which text they test for. */
  loadProgram?: () => Program;
};

/** `attribute` is the rule base's name for the held-back column, if it has one. `value` is absent for a missing cell. */
export type Expected = { column: string; attribute?: string; value?: Value };

/**
 * `event` has not been checked against the rule base: `apply` and `checkEvent` do that. `element` is the
 * record's place in its batch, such as `Records[2]`.
 */
export type ReadEvent = { line: number; element?: string; subject?: string; event: Event; expected?: Expected };

export type EventContext = { feeds: Feeds; options: EventOptions; times: TimeReader };

const MAX_UNFED_NAMES: number = 20;

export function readSubject(cell: string): string {
  if (cell === "") throw new CellError("the subject is missing");
  return composed(cell);
}

export function readId(cell: string): string {
  if (cell === "") throw new CellError("the id is missing");
  return cell;
}

export function readTime(cell: string, times: TimeReader): number {
  if (cell === "") throw new CellError("the time is missing");
  return times.read(cell);
}

export function expectation(column: string, { attributes }: Feeds): Expected {
  const attribute: string | undefined = findColumn(attributes, column);
  return attribute === undefined ? { column } : { column, attribute };
}

/**
 * Returns the `set` for a record in which no field matches an input. It lists the record's field names, so that
 * applying it gives the notice "unfed". The values are left out, because the rules do not use them.
 */
export function unfedSet(names: readonly string[], { byField, starts, owned }: Feeds): Record<string, unknown> {
  const unfed = names
    .filter((name) => !byField.has(name) && !starts.has(name) && !owned.has(name))
    .slice(0, MAX_UNFED_NAMES);
  return Object.fromEntries(unfed.map((name) => [name, null]));
}

/** The inputs that no column has fed so far, and the columns that fed nothing. */
export type Unfed = { needs: readonly Need[]; spare: Set<string> };

/**
 * Warns of inputs that no column feeds. It also lists the unused columns, `spare`, because one is often the input's
 * name misspelt. `advice` ends the message.
 */
export function warnOfUnfed(
  unfed: readonly Need[],
  spare: readonly string[],
  noun: "column" | "field",
  options: ReadOptions,
  advice: string = "",
): void {
  const needs = unfed.filter(({ optional }) => !optional);
  if (needs.length === 0) return;
  const names: string[] = needs
    .slice(0, 12)
    .map(({ name, fields: [field = name] }: Need): string =>
      field === name ? quote(name) : `${quote(name)} (from ${quote(field)})`,
    );
  const more: string = needs.length > names.length ? ` and ${needs.length - names.length} more` : "";
  const unused: string = spare.length === 0 ? "" : `; not used: ${quoteList(spare)}`;
  warn(
    options,
    "unfed-input",
    `no ${noun} feeds the ${needs.length === 1 ? "input" : "inputs"} ${names.join(", ")}${more}${unused}${advice}`,
  );
}
