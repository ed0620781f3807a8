/**
 * Least-mean-squares training of one adaline unit. An example's error is only the amount by which its sum falls short
 * of +1 (or -1), so a separable set can reach zero error. The normal equations are solved directly. That takes a few
 * steps where the delta rule takes thousands, and so quickly shows when a set is not separable.
 *
 * Weights are never negative. A condition then counts only when it is known to hold, which is how the engine treats an
 * undecided condition when it decides to fire.
 */

/** `held` lists the conditions that hold, ascending. `importance` scales the example's error. */
export type Example = { held: number[]; target: 1 | -1; importance: number };
export type Unit = { bias: number; weights: number[] };
/** Fires when the weights of the conditions that hold add up to `least` or more. All are whole numbers. */
export type WholeUnit = { weights: number[]; least: number };

/** Ridge regularization, so that the equations always have exactly one solution. */
const RIDGE: number = 1e-3;
const MAX_STEPS: number = 40;
const SMALLEST_GAIN: number = 1e-3;
const MAX_WEIGHT: number = 1e6;

export function errorOf({ held, target }: Example, { bias, weights }: Unit): number {
  const error: number = target - bias - sumOf(held, weights);
  return error * target > 0 ? error : 0;
}

export function lossOf(examples: Example[], unit: Unit): number {
  let loss: number = RIDGE * unit.bias ** 2;
  for (const weight of unit.weights) loss += RIDGE * weight ** 2;
  for (const example of examples) loss += example.importance * errorOf(example, unit) ** 2;
  return loss;
}

export function train(examples: Example[], start: Unit): Unit {
  let unit: Unit = start;
  let loss: number = lossOf(examples, unit);
  for (let step = 0; step < MAX_STEPS; step++) {
    const change: Float64Array = bestChange(examples, unit);
    const before: number = loss;
    // The change is exact only while the same examples are in error, so it is scaled down until the loss falls.
    for (let share = 1; share > 1e-5 && loss === before; share /= 3) {
      const moved: Unit = {
        bias: unit.bias + share * (change[unit.weights.length] as number),
        weights: unit.weights.map((weight: number, at: number): number =>
          Math.max(0, weight + share * (change[at] as number)),
        ),
      };
      const movedLoss: number = lossOf(examples, moved);
      if (movedLoss < loss) [unit, loss] = [moved, movedLoss];
    }
    if (before - loss <= SMALLEST_GAIN * before) break;
  }
  return unit;
}

/** A sum that every positive example is above and every negative one below, if there is one. */
export function dividingSum(examples: Example[], weights: number[]): number | undefined {
  let lowest: number = weights.reduce((sum: number, weight: number): number => sum + weight, 1);
  let highest: number = -1;
  for (const { held, target } of examples) {
    if (target > 0) lowest = Math.min(lowest, sumOf(held, weights));
    else highest = Math.max(highest, sumOf(held, weights));
    if (lowest <= highest + 1e-4) return undefined;
  }
  return (lowest + highest) / 2;
}

/** The smallest whole weights, in about these proportions, that still divide the examples. */
export function roundWeights(examples: Example[], weights: number[]): WholeUnit | undefined {
  const largest: number = Math.max(...weights, Number.MIN_VALUE);
  for (let top = 1; top <= MAX_WEIGHT; top += Math.ceil(top / 50)) {
    const whole: number[] = weights.map((weight: number): number => Math.round((weight / largest) * top));
    const divide: number | undefined = dividingSum(examples, whole);
    if (divide !== undefined) return { weights: whole, least: Math.ceil(divide) };
  }
  return undefined;
}

function sumOf(held: number[], weights: number[]): number {
  let sum: number = 0;
  for (let at = 0; at < held.length; at++) sum += weights[held[at] as number] as number;
  return sum;
}

/** The change of each weight, and last of the bias, that fits the examples now in error. */
function bestChange(examples: Example[], unit: Unit): Float64Array {
  const biasAt: number = unit.weights.length;
  const products: Float64Array[] = Array.from({ length: biasAt + 1 }, (): Float64Array => new Float64Array(biasAt + 1));
  const slopes: Float64Array = Float64Array.from(
    [...unit.weights, unit.bias],
    (weight: number): number => -RIDGE * weight,
  );
  const count = (term: number, { held, importance }: Example, error: number): void => {
    const row: Float64Array = products[term] as Float64Array;
    slopes[term] = (slopes[term] as number) + importance * error;
    row[term] = (row[term] as number) + importance;
    for (const other of held) {
      if (other >= term) break;
      row[other] = (row[other] as number) + importance;
    }
  };
  for (const example of examples) {
    const error: number = errorOf(example, unit);
    if (error === 0) continue;
    for (const term of example.held) count(term, example, error);
    count(biasAt, example, error);
  }

  let free: number[] = [...slopes.keys()];
  const staysAtZero = (term: number, direction: Float64Array): boolean =>
    unit.weights[term] === 0 && (direction[term] as number) <= 0;
  for (let direction: Float64Array = slopes; ; ) {
    free = free.filter((term: number): boolean => !staysAtZero(term, direction));
    direction = solve(products, slopes, free);
    if (!free.some((term: number): boolean => staysAtZero(term, direction))) return direction;
  }
}

/** Gaussian elimination over the `free` terms; the others get 0. `products` holds the lower half of a symmetric matrix. */
function solve(products: Float64Array[], slopes: Float64Array, free: number[]): Float64Array {
  const size: number = free.length;
  const rows: number[][] = free.map((term: number): number[] => [
    ...free.map(
      (other: number): number =>
        (products[Math.max(term, other)]?.[Math.min(term, other)] as number) + (term === other ? RIDGE : 0),
    ),
    slopes[term] as number,
  ]);
  for (const [at, pivot] of rows.entries()) {
    for (const row of rows) {
      if (row === pivot) continue;
      const factor: number = (row[at] as number) / (pivot[at] as number);
      for (let n = at; n <= size; n++) row[n] = (row[n] as number) - factor * (pivot[n] as number);
    }
  }
  const solution: Float64Array = new Float64Array(slopes.length);
  for (const [at, row] of rows.entries()) solution[free[at] as number] = (row[size] as number) / (row[at] as number);
  return solution;
}
