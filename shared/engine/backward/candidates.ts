/** The few values that stand for everything that a missing input could be. */

import { leavesOf } from "../../compiler/checks.ts";
import type { Context } from "../../compiler/expression.ts";
import type { Atom, Check } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import type { Value } from "../../core/value.ts";
import { FALSE, TRUE, type Truth, truthOf } from "./truth.ts";

/** Whether it is `VALUE in ATTRIBUTE`, which shows that the attribute takes several values. */
export function testsMember({ condition }: Pick<Atom, "condition">): boolean {
  return condition.kind === "compare" && condition.member === true;
}

/** Every value that the input admits, if they can be listed. */
export function admittedValues(attribute: Relation): Value[] | undefined {
  return attribute.allowed?.slice() ?? (attribute.type(0) === "boolean" ? [true, false] : undefined);
}

/** Values such that any admitted value compares with each of `constants` as one of them does. */
export function candidateValues(attribute: Relation, constants: readonly Value[]): Value[] {
  const admitted = admittedValues(attribute);
  if (admitted !== undefined) return admitted;
  const numbers = constants
    .filter((constant): constant is number => typeof constant === "number")
    .sort((a, b) => a - b);
  const texts = constants.filter((constant): constant is string => typeof constant === "string");
  const all: Value[] = [
    ...constants,
    ...numbers.slice(1).map((number, at) => number / 2 + (numbers[at] as number) / 2),
    -Number.MAX_VALUE,
    Number.MAX_VALUE,
    // No text lies between a text and itself followed by the least character.
    ...texts.map((text) => `${text}\0`),
    "",
    true,
    false,
  ];
  return [...new Set(all)].filter((value) => (attribute.type(0) ?? typeof value) === typeof value);
}

/** The inputs for which no single value, nor the lack of one, passes all of these checks. */
export function contradictedInputs(checks: readonly Check[], context: Context): Relation[] {
  const byInput = new Map<Relation, Check[]>();
  for (const check of checks) {
    const atoms = leavesOf(check);
    const input = atoms[0]?.attributes[0];
    const simple = atoms.every(
      (atom) => atom.constants !== undefined && atom.attributes[0] === input && !testsMember(atom),
    );
    if (input !== undefined && simple) cached(byInput, input, (): Check[] => []).push(check);
  }
  return [...byInput].flatMap(([input, parts]): Relation[] => {
    if (parts.length === 1 && parts[0]?.kind === "atom" && input.allowed === undefined) return [];
    const all: Check = { kind: "and", parts };
    const constants = leavesOf(all).flatMap((atom): Value[] => atom.constants ?? []);
    const passes = (value: Value | undefined): boolean =>
      truthOf(all, (atom): Truth => {
        context.spend(1);
        return value !== undefined && atom.holds([value], context) ? TRUE : FALSE;
      }).low === 1;
    return passes(undefined) || candidateValues(input, constants).some(passes) ? [] : [input];
  });
}
