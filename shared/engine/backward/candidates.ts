/** The few values that stand for everything that a missing input could be. */

import type { Value } from "../../core/value.ts";
import type { Attribute } from "../../language/program.ts";
import type { Context } from "../expression.ts";
import { cached } from "./cached.ts";
import { type Atom, type Check, FALSE, leavesOf, TRUE, type Truth, truthOf } from "./checks.ts";
import type { Relation } from "./decisions.ts";

/** Every value that the input admits, if they can be listed. */
export function admittedValues(attribute: Attribute | undefined): Value[] | undefined {
  return attribute?.values ?? (attribute?.type === "boolean" ? [true, false] : undefined);
}

/** Values such that any admitted value compares with each of `constants` as one of them does. */
export function candidateValues(attribute: Attribute | undefined, constants: readonly Value[]): Value[] {
  const admitted: Value[] | undefined = admittedValues(attribute);
  if (admitted !== undefined) return admitted;
  const numbers: number[] = constants
    .filter((constant: Value): constant is number => typeof constant === "number")
    .sort((a: number, b: number): number => a - b);
  const texts: string[] = constants.filter((constant: Value): constant is string => typeof constant === "string");
  const all: Value[] = [
    ...constants,
    ...numbers.slice(1).map((number: number, at: number): number => number / 2 + (numbers[at] as number) / 2),
    -Number.MAX_VALUE,
    Number.MAX_VALUE,
    // No text lies between a text and itself followed by the least character.
    ...texts.map((text: string): string => `${text}\0`),
    "",
    true,
    false,
  ];
  return [...new Set(all)].filter(
    (value: Value): boolean => attribute?.type === undefined || typeof value === attribute.type,
  );
}

/** The inputs for which no single value, nor the lack of one, passes all of these checks. */
export function contradictedInputs(checks: readonly Check[], context: Context): Relation[] {
  const byInput: Map<Relation, Check[]> = new Map();
  for (const check of checks) {
    const atoms: Atom[] = leavesOf(check);
    const input: Relation | undefined = atoms[0]?.attributes[0];
    const simple: boolean = atoms.every(
      (atom: Atom): boolean => atom.constants !== undefined && atom.attributes[0] === input,
    );
    if (input !== undefined && simple) cached(byInput, input, (): Check[] => []).push(check);
  }
  return [...byInput].flatMap(([input, parts]: [Relation, Check[]]): Relation[] => {
    if (parts.length === 1 && parts[0]?.kind === "atom" && input.attribute?.values === undefined) return [];
    const all: Check = { kind: "and", parts };
    const constants: Value[] = leavesOf(all).flatMap((atom: Atom): Value[] => atom.constants ?? []);
    const passes = (value: Value | undefined): boolean =>
      truthOf(all, (atom: Atom): Truth => {
        context.spend(1);
        return value !== undefined && atom.holds([value], context) ? TRUE : FALSE;
      }).low === 1;
    return passes(undefined) || candidateValues(input.attribute, constants).some(passes) ? [] : [input];
  });
}
