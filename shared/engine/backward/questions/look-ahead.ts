/**
 * Tries out answers to the open questions, within a fixed allowance of work. The askable view judges each condition
 * alone, so only this can tell that one value of an input cannot serve two rules.
 */

import { leavesOf } from "../../../compiler/checks.ts";
import type { Atom } from "../../../compiler/ir.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { cached } from "../../../core/cached.ts";
import { PonensError } from "../../../core/errors.ts";
import { TupleMap } from "../../../core/tuple-map.ts";
import type { Value } from "../../../core/value.ts";
import { GoalBudget } from "../budget.ts";
import { admittedValues, candidateValues } from "../candidates.ts";
import { Evaluation } from "../evaluation.ts";
import { solve } from "../solve.ts";
import type { AnswerTable, HypotheticalKind } from "../tables.ts";
import { findOpenInputs, type OpenInput, possibleAnswers } from "./open-inputs.ts";

/** An answer that stands for `count` answers which no rule tells apart. */
type Choice = { value: Value; count: number };

/** `actual` holds the goal's answers as things stand, and `view` says which inputs may be given a value. */
type Trial = {
  base: Evaluation;
  view: HypotheticalKind;
  actual: AnswerTable;
  budget: GoalBudget;
  choicesOf: (input: Relation) => Choice[] | undefined;
};

const ALLOWED_STEPS: number = 600_000;
const REFUTATION_STEPS: number = 100_000;
const SETUP_STEPS: number = 100;
const MAX_COMPARISONS: number = 20_000;

/**
 * The inputs that can really add an answer, in the order that leaves the fewest questions to expect. On a problem
 * too large for that, it gives none if it can refute the goal, and otherwise `open` as it stands.
 */
export function lookAhead(
  base: Evaluation,
  view: HypotheticalKind,
  actual: AnswerTable,
  open: OpenInput[],
  stepsToSolve: number,
): { inputs: OpenInput[]; conditionsVisited: number } {
  const budget = new GoalBudget(base.evidence.world, base.budget.limits, ALLOWED_STEPS);
  const choices = new Map<Relation, Choice[] | null>();
  const choicesOf = (input: Relation): Choice[] | undefined =>
    cached(choices, input, (): Choice[] | null => findChoices(base, input, budget) ?? null) ?? undefined;
  const trial: Trial = { base, view, actual, budget, choicesOf };
  let inputs = open;
  if (base.budget.steps > REFUTATION_STEPS) return { inputs, conditionsVisited: 0 };
  noteNeuruleAtoms(trial);
  try {
    if (isSmall(trial, open, stepsToSolve + SETUP_STEPS)) inputs = bestOrder(trial, open);
    else {
      budget.renew(REFUTATION_STEPS);
      if (cannotGainAnswer(trial, [], open, new Set())) inputs = [];
    }
  } catch (error) {
    // An answer that nobody has given must not fail the goal, whether it runs out of steps or upsets a host function.
    if (!(error instanceof PonensError)) throw error;
  }
  return { inputs, conditionsVisited: budget.conditionsVisited };
}

/** A neurule does not visit a condition until its input is answered, so the evaluation has not noted those. */
function noteNeuruleAtoms({ base, view }: Trial): void {
  for (const { unit } of base[view].neurules.values()) {
    for (const leaf of unit.checks.flatMap(leavesOf)) if (leaf.kind === "atom") base.missAll(leaf);
  }
}

function findChoices(base: Evaluation, input: Relation, budget: GoalBudget): Choice[] | undefined {
  const { atoms, values, unrestricted, several } = base.miss(input);
  if (several) return undefined;
  const admitted = admittedValues(input);
  const tests: Atom[] = [...atoms];
  const candidates = candidateValues(input, [...values, ...tests.flatMap((atom): Value[] => atom.constants ?? [])]);
  const comparable = !unrestricted && tests.every((atom) => atom.constants !== undefined);
  if (!comparable || candidates.length * tests.length > MAX_COMPARISONS) {
    return admitted?.map((value): { value: Value; count: number } => ({ value, count: 1 }));
  }
  const classes = new Map<string, Choice>();
  candidates.forEach((value, at) => {
    const outcomes = tests.map((atom) => Number(atom.holds([value], budget))).join("");
    const choice: Choice = cached(
      classes,
      values.has(value) ? `=${at}` : outcomes,
      (): { value: Value; count: number } => ({ value, count: 0 }),
    );
    choice.count = admitted === undefined ? 1 : choice.count + 1;
  });
  return [...classes.values()];
}

function isSmall({ choicesOf }: Trial, open: readonly OpenInput[], stepsForEach: number): boolean {
  let steps = stepsForEach;
  return open.every(({ input }) => {
    steps *= 1 + (choicesOf(input)?.length ?? Number.POSITIVE_INFINITY);
    return steps <= ALLOWED_STEPS;
  });
}

function suppose({ base, budget }: Trial, values: readonly [Relation, Value][]): Evaluation {
  budget.spend(SETUP_STEPS);
  return new Evaluation(base.compiler, base.evidence.supposing(values), budget);
}

/** A state is a number with a digit for each input: 0 while it is missing, else the choice made, from 1. */
type Digit = { open: OpenInput; choices: Choice[]; unit: number };

function digitOf(state: number, { choices, unit }: Digit): number {
  return Math.floor(state / unit) % (choices.length + 1);
}

/** Solves the goal in every state, then works back from the fullest states to the best first question. */
function bestOrder(trial: Trial, open: readonly OpenInput[]): OpenInput[] {
  let states = 1;
  const digits: Digit[] = open.map((each): Digit => {
    const digit: Digit = { open: each, choices: trial.choicesOf(each.input) as Choice[], unit: states };
    states *= digit.choices.length + 1;
    return digit;
  });
  const holding = answersInEachState(trial, digits, states);
  const reachable = holding.slice();
  const questionsLeft: number[] = new Array(states).fill(0);
  const costOfAsking = (state: number, { choices, unit }: Digit): number => {
    let sum = 0;
    let total = 0;
    choices.forEach(({ count }, at) => {
      sum += count * (questionsLeft[state + (at + 1) * unit] as number);
      total += count;
    });
    return 1 + sum / total;
  };
  const needed = new Set<Digit>();
  for (let state = states - 1; state >= 0; state--) {
    const here = holding[state] as bigint;
    let least = Number.POSITIVE_INFINITY;
    for (const digit of digits) {
      const chosen = digitOf(state, digit);
      if (chosen === 0) {
        least = Math.min(least, costOfAsking(state, digit));
        continue;
      }
      const without = state - chosen * digit.unit;
      reachable[without] = (reachable[without] as bigint) | (reachable[state] as bigint);
      if ((here & ~(holding[without] as bigint) & ~(holding[0] as bigint)) !== 0n) needed.add(digit);
    }
    questionsLeft[state] = reachable[state] === here ? 0 : least;
  }
  const cost = (digit: Digit): number => Math.round(costOfAsking(0, digit) * 1e9);
  return digits
    .filter((digit) => needed.has(digit))
    .sort((a, b) => cost(a) - cost(b))
    .map((digit) => digit.open);
}

/** Each distinct answer is given a bit. */
function answersInEachState(trial: Trial, digits: readonly Digit[], states: number): bigint[] {
  const bits = new TupleMap<{ values: readonly Value[]; bit: bigint }>();
  let nextBit = 1n;
  return Array.from({ length: states }, (_: unknown, state: number): bigint => {
    const supposed: [Relation, Value][] = digits.flatMap((digit): [Relation, Value][] => {
      const choice = digit.choices[digitOf(state, digit) - 1];
      return choice === undefined ? [] : [[digit.open.input, choice.value]];
    });
    const evaluation = suppose(trial, supposed);
    let set = 0n;
    for (const { values } of solve(evaluation, evaluation.actual, trial.actual.call).answers) {
      if (bits.get(values) === undefined) {
        bits.set({ values, bit: nextBit });
        nextBit <<= 1n;
      }
      set |= bits.get(values)?.bit ?? 0n;
    }
    return set;
  });
}

/**
 * Whether no answers to the `open` questions give the goal a new answer. Each input takes each of its values, and then
 * stays missing while the rest are tried. The allowance of steps bounds the depth.
 */
function cannotGainAnswer(
  trial: Trial,
  supposed: readonly [Relation, Value][],
  open: readonly OpenInput[],
  leftMissing: ReadonlySet<Relation>,
): boolean {
  const tried = new Set<Relation>(leftMissing);
  for (const { input } of open) {
    if (tried.has(input)) continue;
    const choices = trial.choicesOf(input);
    if (choices === undefined) return false;
    for (const { value } of choices) {
      const values: [Relation, Value][] = [...supposed, [input, value]];
      const evaluation = suppose(trial, values);
      const view = evaluation[trial.view];
      const possible = possibleAnswers(solve(evaluation, view, trial.actual.call), trial.actual);
      if (possible.length === 0) continue;
      if (possibleAnswers(solve(evaluation, evaluation.actual, trial.actual.call), trial.actual).length > 0)
        return false;
      if (!cannotGainAnswer(trial, values, findOpenInputs(evaluation, view, possible).inputs, tried)) return false;
    }
    tried.add(input);
  }
  return true;
}
