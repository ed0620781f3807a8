/** One of a goal's answers. All their proofs together can be quadratic in size, so each is written only if it is read. */

import { setField } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import { type CompiledGoal, UNBOUND } from "../backward/compiler.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import type { AnswerNode } from "../backward/tables.ts";
import type { Answer, Proof } from "../backward/types.ts";
import { writeProof } from "./proof.ts";

type Solution = Answer["answers"][number];

/** A constructor that returns its argument makes a subclass add its private fields to that object. */
class Host {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is the only way to give a plain object private fields.
    return object;
  }
}

/**
 * Gives a plain object a `proof` that is written when it is first read. Private fields keep the evaluation out of
 * JSON and out of comparisons. A hidden property would too, but defining one costs more than finding the answer.
 */
class LazyProof extends Host {
  /**
   * All answers share this getter. V8 would put a closure for each answer in the old generation, from where it would
   * keep the whole evaluation alive through every minor collection.
   */
  static readonly #property: PropertyDescriptor = {
    enumerable: true,
    configurable: true,
    get(this: LazyProof): Proof {
      this.#proof ??= writeProof(this.#evaluation, this.#node);
      return this.#proof;
    },
  };
  readonly #evaluation: Evaluation;
  readonly #node: AnswerNode;
  #proof: Proof | undefined;

  constructor(object: object, evaluation: Evaluation, node: AnswerNode) {
    super(Object.defineProperty(object, "proof", LazyProof.#property));
    this.#evaluation = evaluation;
    this.#node = node;
  }
}

export function toSolution(evaluation: Evaluation, { variables }: CompiledGoal, node: AnswerNode): Solution {
  const bindings: Record<string, Value> = {};
  for (let at = 0; at < variables.length; at++) {
    if (node.values[at] !== UNBOUND) setField(bindings, variables[at] as string, node.values[at] as Value);
  }
  const solution: object = new LazyProof({ bindings }, evaluation, node);
  return solution as Solution;
}
