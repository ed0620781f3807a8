/** Where a goal stands on the answers so far: what holds, whether more could, and what to ask next. */
import { PonensError } from "../../core/errors.ts";
import type { QuestionOrder } from "./answer.ts";
import { Budget } from "./budget.ts";
import type { Access } from "./clauses.ts";
import type { Compiler } from "./compiler.ts";
import type { Relation } from "./decisions.ts";
import { Evaluation } from "./evaluation.ts";
import { orderByPotential } from "./firing-potential.ts";
import { lookAhead } from "./look-ahead.ts";
import { findOpenInputs, hopesOf, type OpenInput, type OpenInputs } from "./open-inputs.ts";
import type { Situation } from "./situation.ts";
import type { Prospect, Table, View } from "./tables.ts";

export type Outlook = {
  evaluation: Evaluation;
  actual: Table;
  /** Whether some missing input, even one that was answered "unknown", could prove it. */
  hopeful: boolean;
  inputs: OpenInput[];
  conditionsLookedAhead: number;
  /** An error stopped the evaluation halfway through the askable view, so it can take no more calls. */
  interrupted: boolean;
};

export type Policy = { order: QuestionOrder; looksAhead: boolean };

export function assess(compiler: Compiler, situation: Situation, goal: Access, policy: Policy): Outlook {
  const evaluation: Evaluation = new Evaluation(compiler, situation, new Budget(situation.world, compiler.limits));
  const actual: Table = evaluation.solve(evaluation.actual, goal);
  const outlook: Outlook = {
    evaluation,
    actual,
    hopeful: false,
    inputs: [],
    conditionsLookedAhead: 0,
    interrupted: false,
  };
  if (evaluation.missed.size === 0 || (goal.ground && actual.answers.length > 0)) return outlook;
  const lookedFor: Relation[] = [...evaluation.missed.keys()];
  try {
    return { ...outlook, ...findHope(evaluation, actual, policy) };
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    // What might hold can be too much to list. Still, nothing changes unless an input that was looked for is given.
    const inputs: OpenInput[] = lookedFor
      .filter((input: Relation): boolean => !situation.declined.has(input.name))
      .map((input: Relation): OpenInput => ({ input, weight: 0, reason: undefined, premises: new Map() }));
    return { ...outlook, hopeful: true, inputs, interrupted: true };
  }
}

function findHope(
  evaluation: Evaluation,
  actual: Table,
  { order, looksAhead }: Policy,
): Pick<Outlook, "hopeful" | "inputs" | "conditionsLookedAhead"> {
  const { askable, conceivable, budget, situation }: Evaluation = evaluation;
  const stepsToSolve: number = budget.steps;
  let conditionsLookedAhead: number = 0;
  const openIn = (kind: Prospect): OpenInputs => {
    const view: View = evaluation[kind];
    const open: OpenInputs = findOpenInputs(evaluation, view, hopesOf(evaluation.solve(view, actual.access), actual));
    if (!looksAhead || open.inputs.length === 0) return open;
    const { inputs, conditionsVisited } = lookAhead(evaluation, kind, actual, open.inputs, stepsToSolve);
    conditionsLookedAhead += conditionsVisited;
    return { ...open, inputs };
  };
  const open: OpenInputs = openIn("askable");
  const inputs: OpenInput[] = order === "fewest" ? open.inputs : orderByPotential(evaluation, open);
  const isDeclined = ({ input }: OpenInput): boolean => situation.declined.has(input.name);
  const hopeful: boolean =
    inputs.length > 0 ||
    (actual.answers.length === 0 && conceivable !== askable && openIn("conceivable").inputs.some(isDeclined));
  return { hopeful, inputs, conditionsLookedAhead };
}
