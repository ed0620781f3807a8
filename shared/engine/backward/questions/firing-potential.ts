/** The order of questions in Hatzilygeroudis and Prentzas, "An Efficient Hybrid Rule Based Inference Engine". */

import { attributesOf, leavesOf } from "../../../compiler/checks.ts";
import type { Atom, Check, DerivedAtom } from "../../../compiler/ir.ts";
import { groupBy } from "../../../core/group-by.ts";
import type { Evaluation } from "../evaluation.ts";
import { isDecided, potentialOf } from "../neurules/sums.ts";
import type { NeuruleState } from "../tables.ts";
import { isSettled, type Truth } from "../truth.ts";
import type { OpenInput, OpenInputs } from "./open-inputs.ts";

/**
 * Takes the neurule with the greatest potential among those that the last answer affected, and asks for its heaviest
 * open condition; for a derived one, it turns to the likeliest neurule that concludes it. Inputs that no neurule
 * leads to come last.
 */
export function orderByPotential(evaluation: Evaluation, { inputs, neurules }: OpenInputs): OpenInput[] {
  const affected = affectedByLastAnswer(evaluation);
  const likeliestFirst = neurules.toSorted((a, b) => tendencyOf(b) - tendencyOf(a));
  const concluding = groupBy(likeliestFirst, ({ unit }) => unit.rule.conclusions[0].relation);
  const ranks = new Map<string, number>();
  const taken = new Set<NeuruleState>();
  const stack: (NeuruleState | string)[] = likeliestFirst
    .toSorted((a, b) => Number(affected.has(b)) - Number(affected.has(a)))
    .reverse();
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next !== "string") {
      if (taken.has(next)) continue;
      taken.add(next);
      // Choosing the question looks at one condition of each neurule on the way to it.
      if (ranks.size === 0) evaluation.budget.conditionsVisited++;
      for (const name of attributesIn(next, false).reverse()) stack.push(name);
    } else if (!ranks.has(next)) {
      const rules = concluding.get(next);
      if (rules === undefined) ranks.set(next, ranks.size);
      else for (const state of rules.toReversed()) if (!taken.has(state)) stack.push(state);
    }
  }
  const rank = ({ input }: OpenInput): number => ranks.get(input.name) ?? ranks.size;
  return inputs.toSorted((a, b) => rank(a) - rank(b));
}

/** A neurule's potential starts as its bias. */
function tendencyOf(state: NeuruleState): number {
  return state.truths.some(isSettled) ? (potentialOf(state) ?? 0) : state.unit.rule.bias;
}

/** What the settled, or the open, conditions read, from the heaviest down. */
function attributesIn({ unit, truths }: NeuruleState, settled: boolean): string[] {
  return unit.byWeight
    .filter((index) => isSettled(truths[index] as Truth) === settled)
    .flatMap((index): (Atom | DerivedAtom)[] => leavesOf(unit.checks[index] as Check<Atom | DerivedAtom>))
    .flatMap(({ condition }) => attributesOf(condition));
}

/** The neurules that weighed the last answer, or a conclusion that it brought about. */
function affectedByLastAnswer({ askable, evidence, compiler }: Evaluation): Set<NeuruleState> {
  const decided = new Set<string>();
  const affected = new Set<NeuruleState>();
  const isFromLastAnswer = (name: string): boolean => decided.has(name) || evidence.isLatest(compiler.schema.get(name));
  for (const state of [...askable.neurules.values()].sort((a, b) => a.unit.rule.stratum - b.unit.rule.stratum)) {
    if (!attributesIn(state, true).some(isFromLastAnswer)) continue;
    affected.add(state);
    if (isDecided(state)) decided.add(state.unit.rule.conclusions[0].relation);
  }
  return affected;
}
