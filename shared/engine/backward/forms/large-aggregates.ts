/**
 * An aggregate in a goal keeps an answer for each fact, which its proof lists. A table may have a million rows, so an
 * aggregate over very many of them keeps only its result.
 */

import type { Frame } from "../../../compiler/expression.ts";
import type { Call, Clause, Plan, Step, StepOf } from "../../../compiler/ir.ts";
import { cached } from "../../../core/cached.ts";
import type { Value } from "../../../core/value.ts";
import { createAccumulator } from "../../../language/aggregates.ts";
import type { Evaluation } from "../evaluation.ts";
import { AnswerTable, pick } from "../tables.ts";
import { ANY } from "../truth.ts";

/** `table` has no answers, and stands for the aggregate in a proof. */
export type LargeAggregate = { value: Value | undefined; table: AnswerTable };

const MAX_ROWS_LISTED: number = 1000;

const results: WeakMap<Evaluation, Map<Call, Map<string, LargeAggregate | undefined>>> = new WeakMap();

/** Gives nothing unless it is over more rows of a table than a proof lists, and reads only what is given. */
export function largeAggregate(
  evaluation: Evaluation,
  step: StepOf<"aggregate">,
  frame: Frame,
): LargeAggregate | undefined {
  const { compiler, evidence } = evaluation;
  const table = compiler.schema.findShared(step.aggregate.pattern.fact);
  if (!table?.table || evidence.world.tables.sizeOf(table) <= MAX_ROWS_LISTED) return undefined;
  const key = pick(frame, step.keys);
  if (key.includes(ANY)) return undefined;
  const byCall = cached(results, evaluation, () => new Map());
  const byKey = cached(byCall, step.call, () => new Map<string, LargeAggregate | undefined>());
  const name = JSON.stringify(key);
  if (!byKey.has(name)) byKey.set(name, workOut(evaluation, step, key));
  return byKey.get(name);
}

function workOut(
  evaluation: Evaluation,
  { aggregate, call }: StepOf<"aggregate">,
  key: Value[],
): LargeAggregate | undefined {
  const { compiler, evidence } = evaluation;
  const plan = compiler.plan(call.callee.clauses[0] as Clause, call);
  const isGiven = (step: Step): boolean =>
    step.kind === "scan"
      ? !step.relation.concluded && !evidence.isMissing(step.relation)
      : step.kind === "test" || step.kind === "bind";
  if (!plan.steps.every(isGiven)) return undefined;
  const frame = plan.frame.slice();
  for (const [slot, value] of key.entries()) frame[plan.head[slot] as number] = value;
  const accumulator = createAccumulator(aggregate, compiler.program.arithmetic === "decimal");
  // A row may match by several values of an attribute, and counts once.
  const seen = new Set<unknown>();
  forEachMatch(evaluation, plan, 0, frame, () => {
    if (seen.size < seen.add(frame[plan.head[key.length] as number]).size)
      accumulator.add(frame[plan.head.at(-1) as number] as Value, undefined);
  });
  if (seen.size <= MAX_ROWS_LISTED) return undefined;
  return { value: accumulator.result(), table: new AnswerTable(evaluation.actual, call, key) };
}

function forEachMatch(evaluation: Evaluation, plan: Plan, at: number, frame: Frame, visit: () => void): void {
  const { evidence, budget } = evaluation;
  const step = plan.steps[at];
  const next = (): void => forEachMatch(evaluation, plan, at + 1, frame, visit);
  budget.spend(1);
  if (step === undefined) visit();
  else if (step.kind === "test" && step.holds(frame, budget)) next();
  else if (step.kind === "bind") {
    for (const option of step.options) {
      frame[step.place] = option(frame, budget);
      if (frame[step.place] !== undefined) next();
    }
  } else if (step.kind === "scan") {
    const take = (values: readonly Value[], start: number, id: number): boolean => {
      for (const [i, slot] of step.slots.entries()) frame[step.places[i] as number] = values[start + slot];
      if (step.identity !== undefined) frame[step.identity] = id;
      next();
      return false;
    };
    const key = pick(frame, step.keys);
    if (step.relation.table) evidence.world.tables.scan(step.call, key, take);
    else for (const { values } of evidence.lookUp(step.call, key)) take(values, 0, 0);
  }
}
