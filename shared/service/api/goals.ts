/** Parses the goals in requests. The fact in `?holds=` has the syntax of a goal, so the same parser reads it. */

import { CompileError } from "../../core/errors.ts";
import { nameOf } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import { quote } from "../../formats/input-error.ts";
import { readGoal } from "../../language/goal.ts";
import type { Attribute, Condition, Declarations, FactType } from "../../language/program.ts";
import { constantSlots } from "../../language/reads.ts";
import type { Wanted } from "../holders.ts";
import { Refusal } from "./problems.ts";

const NAMES_SHOWN: number = 20;

export function readWanted(text: string, declarations: Declarations): Wanted {
  const wanted: Wanted | undefined = byName(text.trim(), declarations) ?? fromGoal(text, declarations);
  if (wanted === undefined) {
    throw new Refusal("bad-goal", 'holds: give one fact, such as overheating, failure = "heat" or hot(name = "m1")');
  }
  const name: string = nameOf(wanted);
  const outputs: string[] = [...declarations.attributes, ...declarations.facts]
    .filter(({ output }: Attribute | FactType): boolean => output)
    .map((each: Attribute | FactType): string => each.name);
  if (outputs.includes(name)) return wanted;
  const listed: string = outputs.slice(0, NAMES_SHOWN).join(", ") || "none";
  throw new Refusal("bad-goal", `holds: only outputs can be searched for, and ${quote(name)} is not one (${listed})`);
}

/** The bare name of a fact, or of an attribute that is not a boolean, stands for any value of it. */
function byName(name: string, { attributes, facts }: Declarations): Wanted | undefined {
  if (facts.some((fact: FactType): boolean => fact.name === name)) return { fact: name, slots: {} };
  const attribute: Attribute | undefined = attributes.find((each: Attribute): boolean => each.name === name);
  return attribute && { attribute: name, value: attribute.type === "boolean" ? true : undefined };
}

function fromGoal(text: string, declarations: Declarations): Wanted | undefined {
  const [condition, ...others]: Condition[] = asGoal((): Condition[] => readGoal(text, declarations));
  if (condition === undefined || others.length > 0) return undefined;
  if (condition.kind === "known") return { attribute: condition.attribute };
  if (condition.kind === "compare" && condition.operator === "=" && condition.left.kind === "attribute") {
    if (condition.right.kind === "variable") return { attribute: condition.left.name };
    return condition.right.kind === "value"
      ? { attribute: condition.left.name, value: condition.right.value }
      : undefined;
  }
  if (condition.kind !== "pattern" || condition.within !== undefined) return undefined;
  const slots: Map<string, Value> = constantSlots(condition);
  return slots.size === condition.tests.length ? { fact: condition.fact, slots: Object.fromEntries(slots) } : undefined;
}

/** Runs `work`, and reports its compile errors as a bad goal instead of as bad rules. */
export function asGoal<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new Refusal("bad-goal", error.message, { diagnostics: error.diagnostics });
  }
}
