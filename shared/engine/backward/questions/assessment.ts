/** Where a goal stands on the answers so far: what holds, whether more could, and what to ask next. */

import type { Call } from "../../../compiler/ir.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { PonensError } from "../../../core/errors.ts";
import { GoalBudget } from "../budget.ts";
import type { GoalCompiler } from "../compiler.ts";
import { Evaluation } from "../evaluation.ts";
import type { Evidence } from "../evidence.ts";
import { solve } from "../solve.ts";
import type { AnswerTable, HypotheticalKind } from "../tables.ts";
import type { QuestionOrder } from "../types.ts";
import { orderByPotential } from "./firing-potential.ts";
import { lookAhead } from "./look-ahead.ts";
import { findOpenInputs, type OpenInput, type OpenInputs, possibleAnswers } from "./open-inputs.ts";
import { findOutdatedHistory, findOverruling } from "./provisional.ts";

export type Assessment = {
  evaluation: Evaluation;
  actual: AnswerTable;
  /** Whether some missing input, even one that was answered "unknown", could prove it. */
  undecided: boolean;
  inputs: OpenInput[];
  conditionsLookedAhead: number;
};

export type Policy = { order: QuestionOrder; looksAhead: boolean };

export function assess(compiler: GoalCompiler, evidence: Evidence, goal: Call, policy: Policy): Assessment {
  const assessment = assessValues(compiler, evidence, goal, policy);
  if (!compiler.hasInternals || assessment.undecided || assessment.actual.answers.length > 0) return assessment;
  // No missing value could prove it, but a reply also moves `previous`.
  const outdated = findOutdatedHistory(assessment.evaluation);
  const inputs = outdated.filter(({ input }) => !evidence.declined.has(input.name));
  return { ...assessment, undecided: outdated.length > 0, inputs };
}

function assessValues(compiler: GoalCompiler, evidence: Evidence, goal: Call, policy: Policy): Assessment {
  const evaluation = new Evaluation(compiler, evidence, new GoalBudget(evidence.world, compiler.limits));
  const actual = solve(evaluation, evaluation.actual, goal);
  const assessment: Assessment = {
    evaluation,
    actual,
    undecided: false,
    inputs: [],
    conditionsLookedAhead: 0,
  };
  const hasAllAnswers = goal.ground && actual.answers.length > 0;
  if (evaluation.missed.size === 0 || (hasAllAnswers && !compiler.hasInternals)) return assessment;
  const lookedFor: Relation[] = [...evaluation.missed.keys()];
  try {
    const found = hasAllAnswers ? assessment : { ...assessment, ...findOpen(evaluation, actual, policy) };
    return compiler.hasInternals ? { ...found, inputs: withOverruling(evaluation, actual, found.inputs) } : found;
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    // What might hold can be too much to list. Still, nothing changes unless an input that was looked for is given.
    const inputs: OpenInput[] = lookedFor
      .filter((input) => !evidence.declined.has(input.name))
      .map((input): OpenInput => ({ input, weight: 0, reason: undefined, premises: new Map() }));
    evaluation.interrupted = true;
    return { ...assessment, undecided: true, inputs };
  }
}

/** The inputs of earlier rows come before those that would settle the goal on a later row. */
function withOverruling(evaluation: Evaluation, actual: AnswerTable, inputs: OpenInput[]): OpenInput[] {
  const possible =
    inputs.length === 0 ? [] : possibleAnswers(solve(evaluation, evaluation.askable, actual.call), actual);
  const all: OpenInput[] = [
    ...findOverruling(evaluation, actual.answers, true).map((open): OpenInput => ({ ...open, overrules: true })),
    ...findOverruling(evaluation, possible, false),
    ...inputs,
  ];
  const own = new Map(inputs.map((open) => [open.input, open]));
  const merged = new Map<Relation, OpenInput>();
  for (const open of all) if (!merged.has(open.input)) merged.set(open.input, { ...open, ...own.get(open.input) });
  return [...merged.values()];
}

function findOpen(
  evaluation: Evaluation,
  actual: AnswerTable,
  { order, looksAhead }: Policy,
): Pick<Assessment, "undecided" | "inputs" | "conditionsLookedAhead"> {
  const { askable, conceivable, budget, evidence } = evaluation;
  const stepsToSolve = budget.steps;
  let conditionsLookedAhead = 0;
  const openIn = (kind: HypotheticalKind): OpenInputs => {
    const view = evaluation[kind];
    const open = findOpenInputs(evaluation, view, possibleAnswers(solve(evaluation, view, actual.call), actual));
    if (!looksAhead || open.inputs.length === 0) return open;
    const { inputs, conditionsVisited } = lookAhead(evaluation, kind, actual, open.inputs, stepsToSolve);
    conditionsLookedAhead += conditionsVisited;
    return { ...open, inputs };
  };
  const open = openIn("askable");
  const inputs = order === "fewest" ? open.inputs : orderByPotential(evaluation, open);
  const isDeclined = ({ input }: OpenInput): boolean => evidence.declined.has(input.name);
  const undecided =
    inputs.length > 0 ||
    (actual.answers.length === 0 && conceivable !== askable && openIn("conceivable").inputs.some(isDeclined));
  return { undecided, inputs, conditionsLookedAhead };
}
