/** Facts and conditions as rule text, with the values that their variables had. */

import type { Frame } from "../../compiler/expression.ts";
import type { Plan } from "../../compiler/ir.ts";
import { isTemporary } from "../../compiler/lowering.ts";
import type { Relation } from "../../compiler/relation.ts";
import { asValue, type Value } from "../../core/value.ts";
import { printConclusion } from "../../language/print/program.ts";
import { printCondition, printExpression } from "../../language/print/term.ts";
import type { Conclusion, Condition, Declarations, Expression } from "../../language/program.ts";
import type { Term } from "../../language/terms.ts";

export type Bindings = ReadonlyMap<string, Value>;

/** Leaves out the variables that have no definite value. */
export function bindingsOf(names: Iterable<string>, read: (name: string, at: number) => unknown): Bindings {
  const bindings = new Map<string, Value>();
  let at = 0;
  for (const name of names) {
    const value = asValue(read(name, at++));
    if (value !== undefined && !isTemporary(name)) bindings.set(name, value);
  }
  return bindings;
}

export function bindingsIn({ plan: { places }, frame }: { plan: Plan; frame: Frame }): Bindings {
  return bindingsOf(places.keys(), (name) => frame[places.get(name) as number]);
}

/** A copy in which each bound variable is replaced by its value. */
export function instantiate<T extends Term | Conclusion>(term: T, bindings: Bindings): T {
  const copy = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(copy);
    const expression = part as Expression;
    const value = expression.kind === "variable" ? bindings.get(expression.name) : undefined;
    if (value !== undefined) return { kind: "value", value };
    const fields: Record<string, unknown> = { ...part };
    for (const key in fields) fields[key] = copy(fields[key]);
    return fields;
  };
  return bindings.size === 0 ? term : (copy(term) as T);
}

const EXPRESSIONS: ReadonlySet<Term["kind"]> = new Set<Expression["kind"]>([
  "value",
  "variable",
  "attribute",
  "negate",
  "arithmetic",
  "call",
  "aggregate",
]);

export function printTerm(term: Term, bindings: Bindings): string {
  const bound = instantiate(term, bindings);
  return EXPRESSIONS.has(bound.kind) ? printExpression(bound as Expression) : printCondition(bound as Condition);
}

export function opposite(condition: Condition): Condition {
  return condition.kind === "not" ? condition.condition : { kind: "not", condition };
}

export function printFactOf({ name }: Relation, values: readonly Value[], declarations: Declarations): string {
  const constants: Expression[] = values.map((value): Expression => ({ kind: "value", value }));
  return printConclusion({ relation: name, values: constants }, declarations);
}
