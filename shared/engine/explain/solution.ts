/** One of a goal's answers. All their proofs together can be quadratic in size, so each is written only if it is read. */

import { setField } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import { type CompiledGoal, UNBOUND } from "../backward/compiler.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import type { AnswerNode } from "../backward/tables.ts";
import type { Answer, Proof } from "../backward/types.ts";
import { writeProof } from "./proof.ts";

type Solution = Answer["answers"][number];
type ProofSource = { evaluation: Evaluation; node: AnswerNode; proof: Proof | undefined };

const SOURCE: unique symbol = Symbol("source");

/**
 * All answers share this getter. V8 puts a getter of one's own in the old generation, from where it would keep the
 * whole evaluation alive through every minor collection.
 */
const PROOF: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: { [SOURCE]: ProofSource }): Proof {
    const source = this[SOURCE];
    source.proof ??= writeProof(source.evaluation, source.node);
    return source.proof;
  },
};

export function toSolution(evaluation: Evaluation, { variables }: CompiledGoal, node: AnswerNode): Solution {
  const bindings: Record<string, Value> = {};
  for (let at = 0; at < variables.length; at++) {
    if (node.values[at] !== UNBOUND) setField(bindings, variables[at] as string, node.values[at] as Value);
  }
  const source: ProofSource = { evaluation, node, proof: undefined };
  const solution: object = Object.defineProperty({ bindings }, "proof", PROOF);
  return Object.defineProperty(solution, SOURCE, { value: source }) as Solution;
}
