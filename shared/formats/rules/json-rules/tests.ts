/** A condition on its way to rule text. The inputs that it reads are named once all conditions are known. */

import type { View } from "../../../language/program.ts";
import type { FactPath } from "./facts.ts";
import type { JsonNode } from "./json-nodes.ts";

export type Input = FactPath & { view: View };

/** A shared condition, which a rule of its own concludes. */
export type Shared = { name: string; node: JsonNode; test: Test };

/** Rule text, with gaps for names. */
export type Text = readonly (string | Input | Shared)[];

/** `opposite` is how a comparison's negation is written, if not with `not` before it. */
export type Test =
  { kind: "simple"; text: Text; opposite?: Text } | { kind: "and" | "or"; parts: Test[] } | { kind: "not"; part: Test };

/** A constant is a condition that does not depend on the record, such as `{"all": []}`. */
export type Outcome = Test | boolean;

export function negate(test: Outcome): Outcome {
  if (typeof test === "boolean") return !test;
  if (test.kind === "not") return test.part;
  return test.kind === "simple" && test.opposite
    ? { kind: "simple", text: test.opposite, opposite: test.text }
    : { kind: "not", part: test };
}

export function combine(kind: "and" | "or", outcomes: readonly Outcome[]): Outcome {
  const decisive = kind === "or";
  if (outcomes.includes(decisive)) return decisive;
  const parts = outcomes.flatMap((one) => (typeof one === "boolean" ? [] : one.kind === kind ? one.parts : [one]));
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? !decisive);
}

export function inputsOf(test: Outcome): Input[] {
  if (typeof test === "boolean") return [];
  if (test.kind === "simple") return inputsIn(test.text);
  return test.kind === "not" ? inputsOf(test.part) : test.parts.flatMap(inputsOf);
}

export function inputsIn(text: Text): Input[] {
  return text.filter((piece) => typeof piece === "object" && "view" in piece);
}
