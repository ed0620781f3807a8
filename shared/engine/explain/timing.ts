/** Since when a condition has held, and when time alone would make one hold. */

import { PonensError } from "../../core/errors.ts";
import type { Value } from "../../core/value.ts";
import { isFixed, variablesOfHeld } from "../../language/internal.ts";
import type { Condition, Lasting, Latch } from "../../language/program.ts";
import { GoalBudget } from "../backward/budget.ts";
import { Evaluation } from "../backward/evaluation.ts";
import { tryConditions } from "./near-misses.ts";

/** To find when a condition holds, this many changes of its tests are followed, in this many match steps. */
const MAX_CHANGES: number = 16;
const ALLOWED_STEPS: number = 20_000;

/** When an `until` began to hold, or the condition of a `for`: of several bindings, the earliest. */
export function startOf(evaluation: Evaluation, term: Lasting | Latch): number | undefined {
  const holds: Condition = term.kind === "until" ? term : isFixed(term) ? term.condition : { ...term, duration: 0 };
  const names = variablesOfHeld(term);
  const tried = tryConditions(evaluation, [holds], names.length === 0 ? 1 : Number.POSITIVE_INFINITY);
  if (tried === undefined || tried.answers.length === 0) return undefined;
  const bound = term.kind === "for" ? (term.bound ?? []) : [];
  let earliest = Number.POSITIVE_INFINITY;
  for (const { values } of tried.answers) {
    const free = names.map((name): [string, Value] => [name, values[tried.goal.variables.indexOf(name)] as Value]);
    const binding = [...bound, ...free].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, value]) => value);
    earliest = Math.min(earliest, evaluation.heldSince(term.key, binding));
  }
  return earliest;
}

/** The first time at which the condition holds, if the facts stay as they are and that is cheap to find. */
export function timeToHold(evaluation: Evaluation, condition: Condition): number | undefined {
  try {
    return followChanges(evaluation, condition);
  } catch (error) {
    if (error instanceof PonensError) return undefined;
    throw error;
  }
}

function followChanges({ compiler, evidence, budget }: Evaluation, condition: Condition): number | undefined {
  let { clock } = budget;
  let allowed = ALLOWED_STEPS;
  for (let changes = 0; changes <= MAX_CHANGES && Number.isFinite(clock); changes++) {
    const later = evidence.at(clock);
    const trial = new GoalBudget(later.world, compiler.limits, allowed);
    trial.changesAt = Number.POSITIVE_INFINITY;
    const tried = tryConditions(new Evaluation(compiler, later, trial), [condition], 1);
    if (tried === undefined) return undefined;
    if (tried.answers.length > 0) return changes === 0 ? undefined : clock;
    clock = trial.changesAt;
    allowed -= trial.steps;
  }
  return undefined;
}
