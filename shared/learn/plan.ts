/** Validates the table and the options, and decides which columns are learned from which. */
import { closest, distance } from "fastest-levenshtein";
import { PonensError } from "../core/errors.ts";
import { badOption } from "../core/options.ts";
import { printName } from "../language/print/program.ts";
import { type Column, columnNames, isKnown, type Row, readColumn, type Task } from "./columns.ts";
import { findConflicts } from "./conflicts.ts";
import type { LearnOptions } from "./options.ts";
import { typoWarnings } from "./typos.ts";

/** `tasks` come after those they read, so the target is last. `rows` are those that have a target. */
export type LearningPlan = {
  names: string[];
  inputs: Column[];
  tasks: Task[];
  target: Column;
  rows: number[];
  warnings: string[];
};

/**
 * The limit on a concluded column's values. Each value's neurules mention all the values before it, and a column with
 * more is rarely a set of classes.
 */
const MAX_VALUES: number = 200;
/** In a column with at least this many cells, strings that hardly ever repeat are treated as names or identifiers. */
const IDENTIFIER_CELLS: number = 20;

export function planLearning(table: Row[], options: LearnOptions): LearningPlan {
  const placeOf = (row: number): string =>
    options.lines?.[row] === undefined ? `row ${row + 1}` : `line ${options.lines[row]}`;
  if (!Array.isArray(table) || table.length === 0) throw new PonensError("bad-table", "the table has no rows");
  const names: string[] = columnNames(table, placeOf);
  const sourceNames: Map<string, string[]> = dependenciesOf(names, options);
  const columns: Map<string, Column> = new Map();
  const warnings: string[] = [];
  for (const name of new Set([...sourceNames].flat(2))) {
    const concluded: boolean = sourceNames.has(name);
    const column: Column = readColumn(table, name, concluded, placeOf);
    const flaw: string | undefined = concluded ? undefined : flawOf(column);
    if (concluded) checkValues(column);
    warnings.push(...typoWarnings(column, placeOf));
    if (flaw === undefined) columns.set(name, column);
    else warnings.push(`column ${JSON.stringify(name)} is left out: ${flaw}`);
  }

  const tasks: Task[] = [...sourceNames].map(([name, from]: [string, string[]]): Task => {
    const sources: Column[] = from.flatMap((source: string): Column | [] => columns.get(source) ?? []);
    if (sources.length > 0) return { column: columns.get(name) as Column, sources };
    const problem: string = `there is no column to learn ${JSON.stringify(name)} from`;
    throw new PonensError("bad-table", [problem, ...warnings].join("; "));
  });
  const target: Column = columns.get(options.target) as Column;
  const rows: number[] = [...table.keys()].filter((row: number): boolean => isKnown(target, row));
  if (rows.length < table.length) {
    const first: string = placeOf(target.cells.findIndex(Number.isNaN));
    warnings.push(`rows with no ${printName(target.name)} are left out: ${table.length - rows.length}, from ${first}`);
  }
  for (const task of tasks) {
    const conflicts: string | undefined = findConflicts(task, rows, placeOf);
    if (conflicts === undefined) continue;
    if (options.conflicts !== "majority") {
      const advice: string = `Correct them, add a column that tells them apart, or set the option conflicts to "majority".`;
      throw new PonensError("conflicting-rows", `${conflicts}\n${advice}`);
    }
    warnings.push(`${conflicts}\nThe most common value of each is learned.`);
  }
  const inputs: Column[] = names.flatMap((name: string): Column | [] =>
    sourceNames.has(name) ? [] : (columns.get(name) ?? []),
  );
  return { names, inputs, tasks, target, rows, warnings };
}

/** Each concluded column with its sources, after any that it reads. */
function dependenciesOf(
  names: string[],
  { target, ignore = [], dependencies = {} }: LearnOptions,
): Map<string, string[]> {
  const given: Map<string, string[]> = new Map(Object.entries(dependencies));
  const mentioned: string[] = [...given].flat(2);
  mustExist(target, "target column", names);
  for (const name of [...ignore, ...mentioned]) mustExist(name, "column", names);
  const needed: string | undefined = ignore.find(
    (name: string): boolean => name === target || mentioned.includes(name),
  );
  if (needed !== undefined) throw badOption(`column ${JSON.stringify(needed)} is both needed and ignored`);
  if (!given.has(target)) {
    const taken: Set<string> = new Set([target, ...ignore, ...[...given.values()].flat()]);
    given.set(
      target,
      names.filter((name: string): boolean => !taken.has(name)),
    );
  }

  const ordered: Map<string, string[]> = new Map();
  const visit = (name: string, path: string[]): void => {
    const sources: string[] | undefined = given.get(name);
    if (sources === undefined || ordered.has(name)) return;
    if (path.includes(name)) {
      const cycle: string = [...path.slice(path.indexOf(name)), name].map(printName).join(" -> ");
      throw badOption(`the dependencies go round in a circle: ${cycle}`);
    }
    for (const source of sources) visit(source, [...path, name]);
    ordered.set(name, [...new Set(sources)]);
  };
  visit(target, []);
  const stray: string | undefined = [...given.keys()].find((name: string): boolean => !ordered.has(name));
  if (stray === undefined) return ordered;
  throw badOption(`the target does not depend on ${JSON.stringify(stray)}, which has dependencies`);
}

function mustExist(name: string, what: string, names: string[]): void {
  if (names.includes(name)) return;
  const near: string = closest(name, names) ?? "";
  const isNear: boolean = near !== "" && distance(name.toLowerCase(), near.toLowerCase()) <= 2;
  const listed: string = names
    .slice(0, 30)
    .map((other: string): string => JSON.stringify(other))
    .join(", ");
  const hint: string = isNear
    ? `did you mean ${JSON.stringify(near)}?`
    : `the columns are ${listed}${names.length > 30 ? ", …" : ""}`;
  throw new PonensError("unknown-column", `the table has no ${what} ${JSON.stringify(name)}; ${hint}`);
}

function flawOf({ name, values, cells }: Column): string | undefined {
  const filled: number = cells.filter(Number.isFinite).length;
  if (name.trim() === "") return "it has no name";
  if (filled === 0) return "it is empty";
  return filled >= IDENTIFIER_CELLS && values.length > 0.9 * filled ? "nearly every row has its own text" : undefined;
}

function checkValues({ name, values, cells }: Column): void {
  const filled: number = cells.filter(Number.isFinite).length;
  const count: string = `column ${JSON.stringify(name)} has ${values.length} different ${values.length === 1 ? "value" : "values"}`;
  if (values.length < 2) throw new PonensError("bad-table", `${count}, so there is nothing to tell apart`);
  if (values.length > MAX_VALUES) {
    throw new PonensError(
      "bad-table",
      `${count} in ${filled} rows; neurules choose among at most ${MAX_VALUES}, so group them first`,
    );
  }
}
