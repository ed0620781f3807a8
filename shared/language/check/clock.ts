/**
 * A condition that reads the clock changes by a deadline, so the engine must be able to find the moment. It can where
 * `now()` goes into a calendar function, or into one comparison through operations that keep or reverse its order.
 */

import type { Expression } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { findBuiltin } from "../resolve/look-up.ts";
import { bareClockReads, isNow, operandsOf, partsOf, readsClock, type Term } from "../terms.ts";

/** Their result never falls when one argument rises. */
const MONOTONIC: ReadonlySet<string> = new Set("floor ceil trunc round min max clamp sign".split(" "));
const OTHER_TESTS: string = 'compare now() itself, as in now() - start > 1h, or use during("…") or hour(now())';

function reads(term: Term): boolean {
  return bareClockReads(term).length > 0;
}

/** For an expression that reads `now()` once. */
function isMonotonic(context: Context, term: Term): boolean {
  if (isNow(term)) return true;
  const inner = partsOf(term).findIndex(reads);
  if (term.kind === "arithmetic" && (term.operator === "%" || (term.operator === "/" && inner === 1))) return false;
  if (term.kind === "call") {
    const known = MONOTONIC.has(term.name) && findBuiltin(context, term.name) !== undefined;
    if (!known || (term.name === "round" && inner > 0)) return false;
  }
  return isMonotonic(context, partsOf(term)[inner] as Term);
}

/** `now()`, plus or minus other values. */
function isShifted(term: Term): boolean {
  if (term.kind !== "arithmetic") return isNow(term);
  if (term.operator === "+" && !reads(term.left)) return isShifted(term.right);
  return (term.operator === "+" || term.operator === "-") && !reads(term.right) && isShifted(term.left);
}

function checkComparison(context: Context, sides: readonly Expression[], binds: boolean): void {
  const [first, second] = sides.flatMap(bareClockReads);
  if (first === undefined) return;
  if (binds) {
    const hint = 'compare it where it is needed, with "<" or ">"; an action can keep it: set NAME = now()';
    context.problems.add(first, "misplaced", "now() changes all the time, so no value can stay equal to it", hint);
  } else if (second !== undefined) {
    context.problems.add(second, "misplaced", "a comparison can read now() only once", "write two comparisons");
  } else if (!isMonotonic(context, sides.find(reads) as Term)) {
    const message = "the moment at which this comparison changes cannot be worked out";
    context.problems.add(first, "misplaced", message, OTHER_TESTS);
  }
}

function refuseBare({ problems }: Context, values: readonly Term[]): void {
  const [read] = values.flatMap(bareClockReads);
  if (read === undefined) return;
  const hint = "compare it in a condition, or keep it by an action: set NAME = now()";
  problems.add(read, "misplaced", "now() changes all the time, so only a comparison or an action can read it", hint);
}

function checkTerm(context: Context, term: Term): void {
  if (term.kind === "compare") {
    const binds = term.operator === "=" && (term.left.kind === "variable" || term.right.kind === "variable");
    checkComparison(context, [term.left, term.right], binds);
  } else if (term.kind === "in") checkComparison(context, [term.left, ...term.options], term.left.kind === "variable");
  else if (term.kind === "pattern")
    for (const test of term.tests) checkComparison(context, operandsOf(test), ["=", "in"].includes(test.operator));
  else if (term.kind === "aggregate" && term.value !== undefined) refuseBare(context, [term.value]);
  else if (term.kind === "call" && term.clock && !isNow(term)) {
    const [time, ...rest] = term.name === "during" ? [undefined, ...term.args] : term.args;
    refuseBare(context, rest as Term[]);
    if (time !== undefined && !isShifted(time)) {
      const message = `the moment at which this ${term.name}(…) changes cannot be worked out`;
      context.problems.add(term, "misplaced", message, `write ${term.name}(now()), or add a duration to now()`);
    }
  }
  for (const part of partsOf(term)) checkTerm(context, part);
}

/** `results` are the expressions after `then`. */
export function checkClock(context: Context, conditions: readonly Term[], results: readonly Term[]): void {
  for (const condition of conditions) if (readsClock(condition)) checkTerm(context, condition);
  for (const result of results.filter(readsClock)) {
    refuseBare(context, [result]);
    checkTerm(context, result);
  }
}
