/** Finds what merged cells mean in a decision table: a title, a heading over a group of columns, or a shared value. */
import { policyInTitle } from "../rules/tables/policy-column.ts";
import type { MergedRow } from "./merges.ts";

const SEARCHED_ROWS: number = 100;
const CONCLUSION: RegExp = /^(?:then[:\s]|=>|->|→)\s*\S/i;
const CONDITIONS: RegExp = /^(?:if|when|conditions?|inputs?):?$/i;
const CONCLUSIONS: RegExp = /^(?:then|actions?|outputs?|results?|conclusions?|decisions?):?$/i;
const NOT_CONCLUDED: RegExp = /^(?:description|notes?|comments?|remarks?|annotations?)$/i;
/** A cell that tests or gives a value, and so is no column's name. */
const VALUE: RegExp = /^(?:[-*]$|[<>=≤≥!]|[-+[(]?\d|(?:true|false)$)/i;

export function countValues({ cells }: MergedRow): number {
  return cells.reduce((count, cell) => (cell === "" ? count : count + 1), 0);
}

/** The index of the row of column names, or -1 if the rows are no table. */
export function findHeader(rows: readonly MergedRow[]): number {
  const first = rows.slice(0, SEARCHED_ROWS);
  const candidates = first.filter((row, at) => countValues(row) > 1 && !isGroupHeading(row, first[at + 1]));
  const header =
    candidates.find(({ cells }) => cells.some((cell) => CONCLUSION.test(cell)) && holdsNames(cells)) ??
    // A row such as "Version, 3" above the table is narrower than the rows below it.
    candidates.find((row, at) => candidates.slice(at + 1, at + 4).every((below) => reach(below) <= reach(row)));
  return header === undefined || header === rows.at(-1) ? -1 : rows.indexOf(header);
}

/** Whether the header says that this is a decision table, with a `then` or a hit policy. */
export function isMarked(names: readonly string[]): boolean {
  return names.some((name) => CONCLUSION.test(name)) || policyInTitle(names.find(Boolean) ?? "") !== undefined;
}

export function isGroupHeading(row: MergedRow, below: MergedRow | undefined): boolean {
  if (below?.line !== row.line + 1 || !holdsNames(below.cells)) return false;
  if (row.cells.some((cell) => CONCLUSION.test(cell))) return false;
  const divides = row.spans.some(({ left, right }) => below.cells.slice(left + 1, right + 1).some(Boolean));
  return divides || (namesBothSides(row) && countValues(below) > countValues(row));
}

/** Writes `then` before each name that stands under a heading such as "Outputs". */
export function markConclusions(names: string[], heading: MergedRow): void {
  if (!namesBothSides(heading) || names.some((name) => CONCLUSION.test(name))) return;
  const start = heading.cells.findIndex((cell) => CONCLUSIONS.test(cell));
  const end = heading.spans.find(({ left }) => left === start)?.right ?? names.length - 1;
  for (let column = start; column <= end; column++) {
    const [name = "", label = ""] = [names[column], heading.cells[column]];
    if (label !== "" && !CONCLUSIONS.test(label)) return;
    if (name !== "" && !NOT_CONCLUDED.test(name)) names[column] = `then ${name}`;
  }
}

/** Drools has such a row too, and its tables must be left as they are, to be refused by name. */
function namesBothSides({ cells }: MergedRow): boolean {
  if (cells.includes("CONDITION") && cells.includes("ACTION")) return false;
  return cells.some((cell) => CONDITIONS.test(cell)) && cells.some((cell) => CONCLUSIONS.test(cell));
}

function holdsNames(cells: readonly string[]): boolean {
  return cells.every((cell) => !VALUE.test(cell) || CONCLUSION.test(cell));
}

function reach({ cells, spans }: MergedRow): number {
  return spans.reduce((most, { right }) => Math.max(most, right + 1), cells.length);
}
