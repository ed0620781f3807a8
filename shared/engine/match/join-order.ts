/** Orders a conjunction, whatever order it was written in: each test as soon as it can run, then the narrowest scan. */
import { PonensError } from "../../core/errors.ts";
import type { Condition, Expression } from "../../language/program.ts";
import { type Term, variablesOf } from "../../language/terms.ts";
import type { Cell, Conjunction, Scan } from "./conjunction.ts";

/** `bound` holds the variables that have values when the stage starts. A `fixed` scan's fact is chosen beforehand. */
export type Stage = { bound: ReadonlySet<string> } & (
  | { kind: "test"; conditions: Condition[] }
  | { kind: "bind"; variable: string; options: Expression[] }
  | { kind: "scan"; scan: Scan; pending: Scan[] }
  | { kind: "fixed"; scan: Scan }
);

type Binder = { variable: string; options: Expression[] };

export function orderJoin(conjunction: Conjunction, given: ReadonlySet<string>, fixed: readonly Scan[]): Stage[] {
  const stages: Stage[] = [];
  let bound: ReadonlySet<string> = given;
  let checks: Condition[] = conjunction.checks;
  let scans: Scan[] = conjunction.scans.filter((scan: Scan): boolean => !fixed.includes(scan));
  const ready = (term: Term): boolean =>
    [...variablesOf(term)].every((name: string): boolean => bound.has(name) || !conjunction.owned.has(name));
  const after = (scan: Scan): Set<string> =>
    new Set([...bound, ...scan.cells.flatMap((cell: Cell): string[] => ("variable" in cell ? [cell.variable] : []))]);

  for (const scan of fixed) {
    stages.push({ kind: "fixed", scan, bound });
    bound = after(scan);
  }
  for (;;) {
    const conditions: Condition[] = checks.filter(ready);
    if (conditions.length > 0) stages.push({ kind: "test", conditions, bound });
    checks = checks.filter((check: Condition): boolean => !ready(check));

    const check: Condition | undefined = checks.find((one: Condition): boolean => binderIn(one, ready) !== undefined);
    if (check !== undefined) {
      const binder: Binder = binderIn(check, ready) as Binder;
      stages.push({ kind: "bind", ...binder, bound });
      bound = new Set([...bound, binder.variable]);
      checks = checks.filter((other: Condition): boolean => other !== check);
    } else if (scans.length > 0) {
      const scan: Scan = scans.reduce(
        (best: Scan, other: Scan): Scan => (narrowness(other, bound) > narrowness(best, bound) ? other : best),
      );
      scans = scans.filter((other: Scan): boolean => other !== scan);
      stages.push({ kind: "scan", scan, pending: scans, bound });
      bound = after(scan);
    } else if (checks.length > 0)
      throw new PonensError("unbound-variable", "a condition uses a variable that nothing binds");
    else return stages;
  }
}

/** For a check that cannot yet run as a test: the variable it can bind, if any. */
function binderIn(check: Condition, ready: (term: Term) => boolean): Binder | undefined {
  const binder = (target: Expression, options: Expression[]): Binder | undefined =>
    target.kind === "variable" && options.every(ready) ? { variable: target.name, options } : undefined;
  if (check.kind === "in") return binder(check.left, check.options);
  if (check.kind !== "compare" || check.operator !== "=") return undefined;
  return binder(check.left, [check.right]) ?? binder(check.right, [check.left]);
}

/** A scan that finds at most one fact comes first, then one joined to what is bound, then one with constants. */
function narrowness({ relation, cells }: Scan, bound: ReadonlySet<string>): number {
  const known: Cell[] = cells.filter((cell: Cell): boolean => "constant" in cell || bound.has(cell.variable));
  const identifying: readonly number[] = relation.key?.positions ?? [...relation.slots.keys()];
  if (identifying.every((slot: number): boolean => known.some((cell: Cell): boolean => cell.slot === slot)))
    return Number.POSITIVE_INFINITY;
  return known.reduce((sum: number, cell: Cell): number => sum + ("constant" in cell ? 1 : 100), 0);
}
