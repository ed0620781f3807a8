/** Runs the checks and the neurules of the intermediate form on a working memory. */

import { equalityOf } from "../../compiler/checks.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Atom, Check, Unit } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { partsOf, type Term } from "../../language/terms.ts";
import { TOLERANCE } from "../../language/weights.ts";
import { HOLDS } from "../memory/layout.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import { allOf, anyOf, type Link } from "./join.ts";

export function linkCheck(check: Check): Link {
  switch (check.kind) {
    case "atom":
      return linkAtom(check);
    case "not": {
      const holds = linkCheck(check.part);
      return (memory) => !holds(memory);
    }
    case "and":
      return allOf(check.parts.map(linkCheck));
    case "or":
      return anyOf(check.parts.map(linkCheck));
  }
}

/** Some combination of the attributes' values must pass. */
function linkAtom({ attributes, holds, condition }: Atom): Link {
  const equality = equalityOf(condition);
  const frame: Frame = [...attributes.map(() => equality?.value), undefined];
  if (equality !== undefined) return (memory) => memory.rows.is(memory.find(attributes[0] as Relation, frame), HOLDS);
  const choose = (memory: WorkingMemory, from: number): boolean => {
    const { rows, buckets } = memory;
    for (let place = from; place < attributes.length; place++) {
      const bucket = memory.slots.get((attributes[place] as Relation).id);
      if (bucket < 0) {
        return buckets.list(bucket).some((row, at) => {
          memory.spend(1);
          if (at === 0 || row < 0 || !rows.is(row, HOLDS)) return false;
          frame[place] = rows.value(row, 0);
          return choose(memory, place + 1);
        });
      }
      if (!rows.is(bucket, HOLDS)) return false;
      frame[place] = rows.value(bucket, 0);
    }
    return holds(frame, memory);
  };
  return (memory) => choose(memory, 0);
}

/** Whether each condition is one comparison of inputs and parameters. Otherwise only backward chaining can tell refuted from open. */
export function weighsInputs({ checks }: Unit): boolean {
  const isInput = ({ input, derived, parameter }: Relation): boolean => parameter || (input && !derived);
  return checks.every(
    (check) =>
      check.kind === "atom" &&
      check.condition.kind !== "known" &&
      check.attributes.every(isInput) &&
      !hasAggregate(check.condition),
  );
}

function hasAggregate(term: Term): boolean {
  return term.kind === "aggregate" || partsOf(term).some(hasAggregate);
}

/** Nobody can be asked for a parameter, so a condition that lacks one is false, and not open. */
function isOpen(memory: WorkingMemory, attributes: readonly Relation[]): boolean {
  let open = false;
  for (const attribute of attributes) {
    if (memory.newest(attribute) !== 0) continue;
    if (attribute.parameter) return false;
    open = true;
  }
  return open;
}

/** A neurule fires if it would do so even with every open condition against it. */
export function linkWeighing({ rule: { bias, weights }, checks }: Unit): Link {
  const conditions = (checks as Atom[]).map((atom, i) => ({
    holds: linkAtom(atom),
    inputs: atom.attributes,
    weight: weights[i] as number,
  }));
  return (memory) => {
    memory.spend(conditions.length);
    let sum = bias;
    for (const { holds, inputs, weight } of conditions) {
      if (holds(memory)) sum += weight;
      else sum -= isOpen(memory, inputs) ? Math.abs(weight) : weight;
    }
    return sum >= -TOLERANCE;
  };
}
