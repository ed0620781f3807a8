/** Writes a proof out of an evaluation's records: flat, each step once, and with no recursion on its depth. */

import type { Evaluation } from "../backward/evaluation.ts";
import type { AnswerNode } from "../backward/tables.ts";
import type { Proof, ProofStep } from "../backward/types.ts";
import { type Claim, claimsBehind } from "./proof-claims.ts";

/** A step whose premises are being written. */
type OpenStep = { claim: Claim; step: ProofStep; waiting: Claim[] };

const IN_PROGRESS: number = -1;

export function writeProof(evaluation: Evaluation, answer: AnswerNode): Proof {
  return writeClaims(claimsBehind(evaluation, answer));
}

export function writeClaims(claims: readonly Claim[]): Proof {
  const steps: ProofStep[] = [];
  const indexes = new Map<unknown, number>();
  const roots: number[] = [];
  const stack: OpenStep[] = [];
  const wanted = claims.toReversed();
  while (stack.length > 0 || wanted.length > 0) {
    const top = stack.at(-1);
    let claim = (top?.waiting ?? wanted).pop();
    if (claim === undefined) {
      const { claim: finished, step } = stack.pop() as OpenStep;
      step.premises = [...new Set(step.premises)];
      indexes.set(finished.key, steps.length);
      (stack.at(-1)?.step.premises ?? roots).push(steps.push(step) - 1);
      continue;
    }
    if (indexes.get(claim.key) === IN_PROGRESS) claim = claim.instead;
    if (claim === undefined) continue;
    const index = indexes.get(claim.key);
    if (index !== undefined) (top?.step.premises ?? roots).push(index);
    else {
      const { text, detail, premises } = claim.unfold();
      indexes.set(claim.key, IN_PROGRESS);
      stack.push({ claim, step: { text, ...detail, premises: [] }, waiting: premises.reverse() });
    }
  }
  return { steps, roots: [...new Set(roots)] };
}
