/** Finds one neurule that fires for some rows and not for others, with as few conditions as it can. */
import type { Column } from "./columns.ts";
import { bestCut, type Cut, cutsAround, holds, type Levels, levelsOf } from "./cuts.ts";
import { dividingSum, type Example, errorOf, lossOf, roundWeights, train, type Unit, type WholeUnit } from "./lms.ts";

/** Fires when the weights of the cuts that hold add up to `least` or more. */
export type Separator = { cuts: Cut[]; weights: number[]; least: number };

type Draft = { cuts: Cut[]; unit: Unit };
type Sample = { positives: number[]; negatives: number[] };

/** A longer neurule is harder to read than two short ones. */
const MAX_CONDITIONS: number = 24;
/** Training gives up when this many new conditions in a row have not taken a tenth off the error. */
const PATIENCE: number = 4;
/**
 * Training starts with this many positive and this many negative rows. Each round adds up to as many misclassified
 * rows.
 */
const BATCH: number = 300;
/**
 * The weight of a correctly classified row when a cut is chosen. It is enough to keep thresholds away from that row.
 */
const SETTLED_MASS: number = 0.05;

export function fires({ cuts, weights, least }: Separator, row: number): boolean {
  let sum: number = 0;
  for (let at = 0; at < cuts.length; at++) if (holds(cuts[at] as Cut, row)) sum += weights[at] as number;
  return sum >= least;
}

/** Returns `undefined` if the rows are not separable by one neurule of readable length. */
export function separate(columns: Column[], positives: number[], negatives: number[]): Separator | undefined {
  const sample: Sample = { positives: batchOf(positives), negatives: batchOf(negatives) };
  const takeInMistakes = (separator: Separator): boolean => {
    const missed: number[] = batchOf(positives.filter((row: number): boolean => !fires(separator, row)));
    const caught: number[] = batchOf(negatives.filter((row: number): boolean => fires(separator, row)));
    sample.positives.push(...missed);
    sample.negatives.push(...caught);
    return missed.length + caught.length > 0;
  };
  for (let draft: Draft | undefined = { cuts: [], unit: { bias: 0, weights: [] } }; ; ) {
    draft = grow(columns, sample, draft);
    if (draft === undefined) return undefined;
    draft = prune(sample, draft);
    const whole: WholeUnit | undefined = roundWeights(examplesOf(sample, draft.cuts), draft.unit.weights);
    if (whole === undefined) return undefined;
    const separator: Separator = {
      cuts: draft.cuts.filter((_: Cut, at: number): boolean => whole.weights[at] !== 0),
      weights: whole.weights.filter((weight: number): boolean => weight !== 0),
      least: whole.least,
    };
    if (!takeInMistakes(separator)) return separator;
  }
}

/** The last resort for one row: a plain conjunction. No negative may agree with all of the row's known cells. */
export function isolate(columns: Column[], row: number, negatives: number[]): Separator {
  let cuts: Cut[] = cutsAround(row, columns, negatives);
  for (const needless of cuts.toReversed()) {
    const rest: Cut[] = cuts.filter((cut: Cut): boolean => cut !== needless);
    if (!negatives.some((other: number): boolean => rest.every((cut: Cut): boolean => holds(cut, other)))) cuts = rest;
  }
  return { cuts, weights: cuts.map((): number => 1), least: cuts.length };
}

/** Adds the most useful condition and retrains, until the sample is separated or the loss stops falling. */
function grow(columns: Column[], sample: Sample, start: Draft): Draft | undefined {
  const rows: number[] = [...sample.positives, ...sample.negatives];
  const levels: Levels[] = columns.map((column: Column): Levels => levelsOf(column, rows));
  const losses: number[] = [];
  let { cuts, unit }: Draft = start;
  const examples: Example[] = examplesOf(sample, cuts);
  for (;;) {
    unit = train(examples, unit);
    if (dividingSum(examples, unit.weights) !== undefined) return { cuts, unit };
    const loss: number = lossOf(examples, unit);
    const used: number = unit.weights.filter((weight: number): boolean => weight > 0).length;
    if (used >= MAX_CONDITIONS || loss > 0.9 * (losses.at(-PATIENCE) ?? Number.POSITIVE_INFINITY)) return undefined;
    losses.push(loss);

    const errors: number[] = examples.map((example: Example): number => example.importance * errorOf(example, unit));
    const masses: number[] = examples.map(
      ({ importance }: Example, at: number): number => importance * (errors[at] === 0 ? SETTLED_MASS : 1),
    );
    const cut: Cut | undefined = bestCut(levels, errors, masses);
    if (cut === undefined) return undefined;
    for (const [at, row] of rows.entries()) if (holds(cut, row)) examples[at]?.held.push(cuts.length);
    cuts = [...cuts, cut];
    unit = { bias: unit.bias, weights: [...unit.weights, 0] };
  }
}

/** Drops each condition, the lightest first, that the others can do without. */
function prune(sample: Sample, start: Draft): Draft {
  let draft: Draft = start;
  const weightOf = (cut: Cut): number => start.unit.weights[start.cuts.indexOf(cut)] as number;
  for (const cut of start.cuts.toSorted((left: Cut, right: Cut): number => weightOf(left) - weightOf(right))) {
    const at: number = draft.cuts.indexOf(cut);
    const cuts: Cut[] = draft.cuts.toSpliced(at, 1);
    const examples: Example[] = examplesOf(sample, cuts);
    const unit: Unit = train(examples, { bias: draft.unit.bias, weights: draft.unit.weights.toSpliced(at, 1) });
    if (dividingSum(examples, unit.weights) !== undefined) draft = { cuts, unit };
  }
  return draft;
}

/** Positives and negatives get the same total weight. Otherwise ignoring a rare value would give the lowest error. */
function examplesOf({ positives, negatives }: Sample, cuts: Cut[]): Example[] {
  const larger: number = Math.max(positives.length, negatives.length);
  const side = (rows: number[], target: 1 | -1): Example[] =>
    rows.map((row: number): Example => {
      const held: number[] = [];
      for (let at = 0; at < cuts.length; at++) if (holds(cuts[at] as Cut, row)) held.push(at);
      return { held, target, importance: larger / rows.length };
    });
  return [...side(positives, 1), ...side(negatives, -1)];
}

function batchOf(rows: number[]): number[] {
  const length: number = Math.min(rows.length, BATCH);
  return Array.from(
    { length },
    (_: unknown, n: number): number => rows[Math.floor((n * rows.length) / length)] as number,
  );
}
