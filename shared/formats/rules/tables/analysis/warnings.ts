/** What `check` says about a decision table. Each hit policy has its own faults: an overlap is one under U, but not under F. */
import type { Diagnostic } from "../../../../core/errors.ts";
import { clip, quote } from "../../../../core/phrases.ts";
import { printValue } from "../../../../language/print/term.ts";
import type { Fault, Origin, Search } from "../../listing.ts";
import type { DecisionTable, TableRow } from "../model.ts";
import { sortByPriority } from "../priority.ts";
import { originOf, printEntry } from "../table-writer.ts";
import { findGaps, findHidden } from "./coverage.ts";
import { findOverlaps } from "./overlaps.ts";
import { type Budget, type Example, type Space, spaceOf } from "./space.ts";

type Warning = Fault & { code: string };
type Analysis = { table: DecisionTable; space: Space; budget: Budget };

/** For each search. A step is about one comparison of two rows. */
const BUDGET: number = 30_000_000;
const MAX_WARNINGS: number = 50;
const MAX_EXAMPLE_LENGTH: number = 2000;
/** The language's warnings that compare two rules, which would repeat those here. */
const COMPARISONS: readonly string[] = ["contradictory-rules", "duplicate-rule", "shadowed"];

function printExample(example: Example): string {
  const fields = Object.entries(example).map(([name, value]) => `${printValue(name)}: ${printValue(value)}`);
  return clip(`{${fields.join(", ")}}`, MAX_EXAMPLE_LENGTH);
}

/** A table with no policy has no row numbers, and its rules are named by their lines. */
function describeRow({ rows, policy }: DecisionTable, index: number): string {
  const { name, line } = rows[index] as TableRow;
  return `${name === undefined ? `row ${index + 1}` : `${policy ? "row" : "rule"} ${quote(name)}`} (line ${line})`;
}

function* warnOfOverlaps({ table, space, budget }: Analysis): Iterable<Warning> {
  const { policy, rows, outputs } = table;
  const results = rows.map((row) => row.outputs.map((entry) => entry && printEntry(entry)));
  // With no policy, a row that gives an output no value leaves it to the others.
  const difference = (a: number, b: number): number =>
    outputs.findIndex((_, at) => {
      const [one, other] = [results[a]?.[at], results[b]?.[at]];
      return one !== other && (policy !== undefined || (one !== undefined && other !== undefined));
    });
  const matters = (a: number, b: number): boolean => {
    budget.steps -= 4 * outputs.length;
    return policy === "U" || difference(a, b) >= 0;
  };
  for (const {
    rows: [a, b],
    example,
  } of findOverlaps(space, matters, budget)) {
    const overlap = `${describeRow(table, b)} overlaps ${describeRow(table, a)}: both match ${printExample(example)}`;
    const differ = `, and give ${quote(outputs[difference(a, b)]?.name ?? "")} different values`;
    const hint =
      policy === undefined
        ? "both values will hold; to take the first, give the table the hit policy F, and if both are meant, C"
        : `under the hit policy ${policy}, such an input gets no result; narrow one of the rows, or use F`;
    yield {
      ...originOf(rows[b] as TableRow),
      code: "table-overlap",
      message: overlap + (policy === "U" ? "" : differ),
      hint,
    };
  }
}

function* warnOfGaps({ table, space, budget }: Analysis): Iterable<Warning> {
  if (table.outputs.some((output) => output.default)) return;
  // Rows with no policy are independent rules, which need not cover every combination of their words.
  if (table.policy === undefined && !space.axes.some(({ hasRanges }) => hasRanges)) return;
  for (const example of findGaps(space, budget)) {
    const message = `there is a gap in the table: no row matches ${printExample(example)}`;
    yield {
      ...originOf(table),
      code: "table-gap",
      message,
      hint: "such an input gets no result; widen a row, or add one",
    };
  }
}

function* warnOfHidden({ table, space, budget }: Analysis): Iterable<Warning> {
  const rows = space.boxes.map((box) => ({ ...(table.rows[box.row] as TableRow), box }));
  const boxes = (table.policy === "P" ? sortByPriority(table, rows, () => {}) : rows).map(({ box }) => box);
  const winner = table.policy === "P" ? "one of a higher priority, or of the same and above it" : "a row above it";
  for (const { row } of findHidden({ ...space, boxes }, budget)) {
    const message = `${describeRow(table, row)} is never taken: whenever it matches, so does ${winner}`;
    const hint = table.policy === "P" ? "narrow the other rows, or remove it" : "move it up, or remove it";
    yield { ...originOf(table.rows[row] as TableRow), code: "shadowed", message, hint };
  }
}

function* warnOfEmpty({ table, space }: Analysis): Iterable<Warning> {
  if (!table.inputs.some(({ allowed }) => allowed)) return;
  const matching = new Set(space.boxes.map(({ row }) => row));
  for (const [index, row] of table.rows.entries()) {
    const message = `${describeRow(table, index)} matches none of the allowed values`;
    if (!matching.has(index)) yield { ...originOf(row), code: "never-fires", message };
  }
}

function run(
  search: (analysis: Analysis) => Iterable<Warning>,
  what: string,
  table: DecisionTable,
  space: Space,
): Warning[] {
  const budget = { steps: BUDGET };
  const warnings: Warning[] = [];
  const stopped = (message: string): Warning[] => [
    ...warnings,
    { ...originOf(table), code: "search-stopped", message },
  ];
  for (const warning of search({ table, space, budget })) {
    if (warnings.length === MAX_WARNINGS) return stopped(`the table has more ${what} than the ${MAX_WARNINGS} shown`);
    warnings.push(warning);
  }
  return budget.steps < 0 ? stopped(`the table is too large to be searched for all its ${what}`) : warnings;
}

function placeOf({ line, column }: Origin, byColumn: boolean): string {
  return byColumn ? `${line}:${column}` : String(line);
}

export function analyseTable(table: DecisionTable, found: readonly Diagnostic[]): ReturnType<Search> {
  const { policy, rows } = table;
  const space = spaceOf(table);
  const isOrdered = policy === "F" || policy === "P";
  const isSingle = isOrdered || policy === "U" || policy === "A" || policy === undefined;
  const warnings = [
    ...run(warnOfEmpty, "rows that match nothing", table, space),
    ...(isOrdered ? run(warnOfHidden, "rows that are never taken", table, space) : []),
    ...(isSingle && !isOrdered ? run(warnOfOverlaps, "overlaps", table, space) : []),
    ...(isSingle ? run(warnOfGaps, "gaps", table, space) : []),
  ];

  const byColumn = rows.every(({ column }) => column !== undefined);
  const placesOf = (items: readonly Origin[]): Set<string> => new Set(items.map((item) => placeOf(item, byColumn)));
  const said = (codes: readonly string[]): Set<string> => placesOf(found.filter(({ code }) => codes.includes(code)));
  const [contradicted, dead] = [said(["contradictory-rules"]), said(["never-fires"])];
  const fresh = warnings.filter((warning) => {
    const place = placeOf(warning, byColumn);
    if (warning.code === "never-fires") return !dead.has(place);
    return policy !== undefined || warning.code !== "table-overlap" || !contradicted.has(place);
  });
  // The language sees only the helpers that a policy's rules conclude, so what it says of them would mislead.
  const reported = placesOf(policy === undefined ? [] : fresh);
  const superseded = found.filter(
    (other) => COMPARISONS.includes(other.code) && reported.has(placeOf(other, byColumn)),
  );
  return { warnings: fresh, superseded };
}
