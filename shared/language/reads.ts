/** Lists what a rule reads, in as much detail as stratification needs. */

import type { Value } from "../core/value.ts";
import { internalName, isFixed } from "./internal.ts";
import type { Expression, Pattern, Rule } from "./program.ts";
import { partsOf, resultExpressions, type Term } from "./terms.ts";

/** Why all of a relation must be known before it is read. */
export type Barrier = "not" | "aggregate" | "neurule";

export type Read = {
  relation: string;
  /** The only values that matter, where an attribute is compared with constants. */
  values: Value[] | undefined;
  barrier: Barrier | undefined;
  term: Term;
};

/** `attribute = constant`, either way round, or `attribute in [constants]`. */
export function constantTest(term: Term): { attribute: string; values: Value[] } | undefined {
  if (term.kind === "compare" && term.operator === "=") {
    const { left, right } = term;
    if (left.kind === "attribute" && right.kind === "value") return { attribute: left.name, values: [right.value] };
    if (left.kind === "value" && right.kind === "attribute") return { attribute: right.name, values: [left.value] };
  }
  if (term.kind !== "in" || term.left.kind !== "attribute") return undefined;
  const values: Value[] = term.options.flatMap((option: Expression): Value[] =>
    option.kind === "value" ? [option.value] : [],
  );
  return values.length === term.options.length ? { attribute: term.left.name, values } : undefined;
}

/** The slots that a pattern tests with `= constant`. */
export function constantSlots({ tests }: Pattern): Map<string, Value> {
  const constants: Map<string, Value> = new Map();
  for (const test of tests) {
    if (test.operator === "=" && test.value.kind === "value") constants.set(test.slot, test.value.value);
  }
  return constants;
}

function visitReads(term: Term, barrier: Barrier | undefined, visit: (read: Read) => void): void {
  const test: ReturnType<typeof constantTest> = constantTest(term);
  if (test !== undefined) visit({ relation: test.attribute, values: test.values, barrier, term });
  else if (term.kind === "attribute") visit({ relation: term.name, values: undefined, barrier, term });
  else if (term.kind === "known") visit({ relation: term.attribute, values: undefined, barrier, term });
  else {
    if (term.kind === "pattern") visit({ relation: term.fact, values: undefined, barrier, term });
    if ((term.kind === "for" || term.kind === "until") && !isFixed(term))
      visit({ relation: internalName("held", term.key), values: undefined, barrier, term });
    const inner: Barrier | undefined = term.kind === "not" || term.kind === "aggregate" ? term.kind : undefined;
    for (const part of partsOf(term)) visitReads(part, barrier ?? inner, visit);
  }
}

/** Visits each read in the rule's conditions and after its `then`. */
export function forEachRead(rule: Rule, visit: (read: Read) => void): void {
  const barrier: Barrier | undefined = rule.kind === "neurule" ? "neurule" : undefined;
  for (const condition of rule.conditions) visitReads(condition, barrier, visit);
  for (const expression of resultExpressions(rule)) visitReads(expression, undefined, visit);
}
