/** The header of a decision table: what each column is for. */
import type { CellRow, Header } from "../../rows.ts";
import type { Listing } from "../listing.ts";

export type Role = "condition" | "conclusion" | "name" | "description" | "number";

/** `allowed` is the text that lists the attribute's values, and `line` is where that stands. */
export type Column = { index: number; attribute: string; role: Role; allowed?: { text: string; line: number } };

const MAX_NAME_LENGTH: number = 256;

export function isAttribute({ role }: Column): boolean {
  return role === "condition" || role === "conclusion";
}

/** Columns marked `then` hold the conclusions. With none marked, the last attribute does. */
export function readColumns(
  { columns: titles, line, rivalLine }: Header,
  rows: readonly CellRow[],
  listing: Listing,
): Column[] {
  const columns: Column[] = [];
  for (const [index, title] of titles.entries()) {
    if (title.replace(/\sin\s*\[.*/s, "").length > MAX_NAME_LENGTH)
      listing.stop({ line, message: `the name of column ${index + 1} is longer than ${MAX_NAME_LENGTH} characters` });
    if (title !== "") columns.push({ index, ...readTitle(title.replace(/\s+/g, " ")) });
    // An unnamed first column numbers the rows, as R and pandas write it.
    else if (rows.some(({ cells }) => !(index === 0 ? /^\d*$/ : /^$/).test(cells[index] ?? ""))) {
      listing.stop({ line, message: `column ${index + 1} has cells but no name` });
    }
  }
  const attributes = columns.filter(isAttribute);
  if (attributes.some(({ role }) => role === "conclusion")) return columns;
  if (rivalLine !== undefined) {
    listing.stop({
      line: rivalLine,
      code: "ambiguous-input",
      message: `the header could be this line or line ${line}`,
      hint: 'give every column a name, and write "then" before each that is concluded',
    });
  }
  const last = attributes.at(-1);
  if (!last || attributes.length < 2) {
    listing.stop({
      line,
      message: "a decision table needs a column to test and a column to conclude",
      hint: "separate the columns with commas, semicolons or tabs",
    });
  }
  last.role = "conclusion";
  return columns;
}

export function readTitle(title: string): Omit<Column, "index"> {
  const [, mark, attribute] = /^((?:if|when|then)[: ]|=>|->|→) ?(.+)$/i.exec(title) ?? [];
  if (mark && attribute) return { attribute, role: /^(?:if|when)/i.test(mark) ? "condition" : "conclusion" };
  if (/^(?:#|rule(?:[ _]?(?:name|id))?)$/i.test(title)) return { attribute: title, role: "name" };
  return {
    attribute: title,
    role: /^(?:description|notes?|comments?|remarks?|annotations?)$/i.test(title) ? "description" : "condition",
  };
}

/**
 * Takes a list of values off a column's name: `risk in [high, low]`. Where the output needs an order, `risk (high, low)`
 * is one too. Elsewhere that may be a unit, and so may `length in [mm]`.
 */
export function takeAllowed(column: Column, line: number, needsOrder: boolean): void {
  const isLoose = needsOrder && column.role === "conclusion";
  const form = isLoose ? /^([^[(]+?)(?: in)? ?[[(](.*[,;].*)[\])]$/ : /^([^[]+?) in ?\[(.*(?:[,;]|\.\.).*)\]$/;
  const [, attribute, text] = form.exec(column.attribute) ?? [];
  if (attribute && text) Object.assign(column, { attribute, allowed: { text, line } });
}
