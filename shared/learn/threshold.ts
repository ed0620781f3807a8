/**
 * Decides whether an `or` of `and`s is a threshold function, that is, one weighted sum. A term is a set of conditions,
 * stored as a bit mask. The conditions are treated as independent, so the result holds whatever they are and whichever
 * inputs are missing.
 */
import { type Example, roundWeights, train, type WholeUnit } from "./lms.ts";

/** As many conditions as a neurule can have and still be read. It also keeps a term within the bits of an integer. */
export const MAX_MERGED_CONDITIONS: number = 24;
/** If the terms can fail in more ways than this, the check gives up instead of relying on a sample. */
const MAX_FAILURES: number = 2000;

/**
 * Weights are never negative, so two sets of examples cover every case. Each term alone must fire, and each maximal set
 * of conditions that completes no term must not. `least` is as high as it can be.
 */
export function weightsFor(terms: number[], count: number): WholeUnit | undefined {
  const blockers: number[] | undefined = blockersOf(terms);
  if (blockers === undefined) return undefined;
  const bits: number[] = Array.from({ length: count }, (_: unknown, bit: number): number => bit);
  const example = (set: number, target: 1 | -1): Example => ({
    held: bits.filter((bit: number): boolean => (set & (1 << bit)) !== 0),
    target,
    importance: 100,
  });
  const firing: Example[] = terms.map((term: number): Example => example(term, 1));
  const examples: Example[] = [...firing, ...blockers.map((blocker: number): Example => example(~blocker, -1))];
  const weights: number[] | undefined = roundWeights(
    examples,
    train(examples, { bias: 0, weights: bits.map((): number => 0) }).weights,
  )?.weights;
  if (weights === undefined) return undefined;
  const sumOf = ({ held }: Example): number =>
    held.reduce((sum: number, bit: number): number => sum + (weights[bit] as number), 0);
  return { weights, least: firing.map(sumOf).reduce((least: number, sum: number): number => Math.min(least, sum)) };
}

/**
 * A quick necessary condition that rejects most terms before any training. Of any two conditions, one has at least the
 * other's weight, so swapping them between two terms must leave one of the terms still firing.
 */
export function mayJoin(terms: number[], term: number): boolean {
  const fires = (set: number): boolean =>
    (term & ~set) === 0 || terms.some((other: number): boolean => (other & ~set) === 0);
  return terms.every((other: number): boolean =>
    bitsOf(term & ~other).every((mine: number): boolean =>
      bitsOf(other & ~term).every(
        (theirs: number): boolean => fires(term ^ mine ^ theirs) || fires(other ^ mine ^ theirs),
      ),
    ),
  );
}

/** The smallest sets of conditions whose failure stops every term (Berge's method). */
function blockersOf(terms: number[]): number[] | undefined {
  let blockers: number[] = [0];
  for (const term of terms) {
    const enough: number[] = blockers.filter((blocker: number): boolean => (blocker & term) !== 0);
    const grown: number[] = blockers
      .filter((blocker: number): boolean => (blocker & term) === 0)
      .flatMap((blocker: number): number[] => bitsOf(term).map((bit: number): number => blocker | bit))
      .filter((blocker: number): boolean => !enough.some((smaller: number): boolean => (smaller & ~blocker) === 0));
    blockers = [...enough, ...grown];
    if (blockers.length > MAX_FAILURES) return undefined;
  }
  return blockers;
}

function bitsOf(set: number): number[] {
  const bits: number[] = [];
  for (let rest = set; rest !== 0; rest &= rest - 1) bits.push(rest & -rest);
  return bits;
}
