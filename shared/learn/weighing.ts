import type { Condition, Neurule } from "../language/program.ts";

/** A condition that helps a neurule fire by holding or, with a weight below 0, by failing. */
export type Weighed = { condition: Condition; weight: number };

/**
 * Builds the body of a neurule that fires once the helping conditions have a total weight of `least`. A condition that
 * does not help subtracts its weight, and the bias makes up for that. The heaviest comes first, as the paper's question
 * order expects.
 */
export function weigh(terms: Weighed[], least: number): Pick<Neurule, "bias" | "conditions" | "weights"> {
  const sorted: Weighed[] = terms.toSorted(
    (left: Weighed, right: Weighed): number => Math.abs(right.weight) - Math.abs(left.weight),
  );
  return {
    bias: terms.reduce((sum: number, { weight }: Weighed): number => sum + Math.abs(weight), 0) - 2 * least,
    conditions: sorted.map(({ condition }: Weighed): Condition => condition),
    weights: sorted.map(({ weight }: Weighed): number => weight),
  };
}
