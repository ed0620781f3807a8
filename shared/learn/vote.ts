/**
 * A vote by support, for learned rules that disagree. The engine keeps only one justification for a fact, but a vote
 * needs them all. So in a copy of the rules, each rule that concludes the attribute also concludes a ballot: a number
 * that identifies it.
 */

import type { Value } from "../core/value.ts";
import type { Conclusion, Program, Rule } from "../language/program.ts";

/** `weight` is the conclusion's `support`, or 1. */
export type Voter = { value: Value; weight: number };

/** A ballot is an index into `voters`. */
export type Election = { program: Program; voters: Voter[] };

/** The attribute whose values are the ballots. No rule file holds this name by accident. */
export const BALLOT: string = "ponens: rule that votes";

/**
 * Returns the voting copy of the rules. Print it with `printProgram`, compile it, and give it the same events as the
 * original.
 */
export function holdElection(program: Program, attribute: string): Election {
  const voters: Voter[] = [];

  function ballotFor({ relation, values: [value], at, support = 1 }: Conclusion): Conclusion[] {
    if (relation !== attribute || at !== undefined || value?.kind !== "value") return [];
    voters.push({ value: value.value, weight: support });
    return [{ relation: BALLOT, values: [{ kind: "value", value: voters.length - 1 }] }];
  }

  const rules: Rule[] = program.rules.map(
    (rule: Rule): Rule =>
      rule.kind === "conclude" && (rule.row ?? rule.internal) === undefined
        ? { ...rule, conclusions: [...rule.conclusions, ...rule.conclusions.flatMap(ballotFor)] }
        : rule,
  );
  return { program: { ...program, rules }, voters };
}

/**
 * Returns the concluded value with the most support, or `undefined` in a tie. A value with no ballot, such as one from
 * a neurule or a calculation, has one vote.
 */
export function countVotes(
  concluded: readonly Value[],
  ballots: Iterable<Value>,
  voters: readonly Voter[],
): Value | undefined {
  const votes: Map<Value, number> = new Map();
  for (const ballot of ballots) {
    const { value, weight }: Voter = voters[ballot as number] as Voter;
    votes.set(value, (votes.get(value) ?? 0) + weight);
  }
  const votesFor = (value: Value): number => votes.get(value) ?? 1;
  const [first, second]: Value[] = concluded.toSorted(
    (left: Value, right: Value): number => votesFor(right) - votesFor(left),
  );
  return first !== undefined && second !== undefined && votesFor(first) === votesFor(second) ? undefined : first;
}
