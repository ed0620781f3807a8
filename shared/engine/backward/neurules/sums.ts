/** A neurule's sums, after Hatzilygeroudis and Prentzas: when it is decided, and which conditions decided it. */

import type { Unit } from "../../../compiler/ir.ts";
import { printConclusion } from "../../../language/print/program.ts";
import { printCondition } from "../../../language/print/term.ts";
import type { Condition, Declarations } from "../../../language/program.ts";
import { TOLERANCE } from "../../../language/weights.ts";
import { isSettled, type Truth, UNDECIDED } from "../truth.ts";
import type { Weighing } from "../types.ts";

/** `best` is the most that the sum could still come to. */
export type Sums = { unit: Unit; truths: Truth[]; known: number; remaining: number; best: number };

/** The sums over a neurule's inputs. `turns` says which answer each group of conditions has last been visited for. */
export type InputSums = Sums & { turns: number[] };

export function newSums(unit: Unit): Sums {
  const { bias, weights } = unit.rule;
  const remaining = weights.reduce((sum: number, weight: number): number => sum + Math.abs(weight), 0);
  return { unit, truths: weights.map(() => UNDECIDED), known: bias, remaining, best: bias + remaining };
}

/** Records what an open condition has come to. */
export function record(sums: Sums, index: number, truth: Truth): void {
  const weight = sums.unit.rule.weights[index] as number;
  const most = ({ low, high }: Truth): number => Math.max(weight * low, weight * high);
  sums.best += most(truth) - most(sums.truths[index] as Truth);
  sums.truths[index] = truth;
  if (!isSettled(truth)) return;
  sums.known += weight * truth.low;
  sums.remaining -= Math.abs(weight);
}

export function isFired({ known, remaining }: Sums): boolean {
  return known - remaining >= -TOLERANCE;
}

export function isBlocked({ best }: Sums): boolean {
  return best < -TOLERANCE;
}

export function isDecided(sums: Sums): boolean {
  return isFired(sums) || isBlocked(sums);
}

export function potentialOf({ known, remaining }: Sums): number | null {
  return remaining <= TOLERANCE ? null : rounded(Math.abs(known) / remaining);
}

function rounded(number: number): number {
  return Number(number.toFixed(9)) + 0;
}

export function describeSums(sums: Sums, declarations: Declarations): Weighing {
  const { name, bias, conditions, weights, conclusions } = sums.unit.rule;
  return {
    rule: name,
    concludes: printConclusion(conclusions[0], declarations),
    state: isFired(sums) ? "fired" : isBlocked(sums) ? "blocked" : "open",
    bias,
    knownSum: rounded(sums.known),
    remainingSum: rounded(sums.remaining),
    potential: potentialOf(sums),
    conditions: sums.truths.map((truth, index) => ({
      text: printCondition(conditions[index] as Condition),
      weight: weights[index] as number,
      truth: !isSettled(truth) ? "open" : truth.low === 0 ? "unknown" : truth.low > 0 ? "true" : "false",
    })),
  };
}

/**
 * The conditions that a decided neurule needed, heaviest first: they decide it even if all others go against it, and
 * none can be spared. Those that pull its way are let go from the lightest up, as far as the margin allows. An
 * "unknown" goes first, and stays only if the decision rests on its counting 0.
 */
export function necessaryConditions(sums: Sums): number[] {
  const { unit, truths } = sums;
  const fired = isFired(sums);
  const direction = fired ? 1 : -1;
  let sum = fired ? sums.known - sums.remaining : sums.best;
  const spared = new Set<number>();
  const isUnknown = (index: number): boolean => truths[index]?.low === 0 && truths[index]?.high === 0;
  const lightestFirst = unit.byWeight.toReversed();
  for (const index of [...lightestFirst.filter(isUnknown), ...lightestFirst.filter((at) => !isUnknown(at))]) {
    const weight = unit.rule.weights[index] as number;
    const truth = truths[index] as Truth;
    const pull = direction * weight * truth.low;
    const without = isSettled(truth) ? sum - direction * (pull + Math.abs(weight)) : sum;
    if (without >= -TOLERANCE !== fired) continue;
    sum = without;
    spared.add(index);
  }
  return unit.byWeight.filter((index) => !spared.has(index));
}
