/** Facts and conditions as rule text, with the values that their variables had. */

import type { Frame } from "../../compiler/expression.ts";
import type { Plan, Vocabulary } from "../../compiler/ir.ts";
import { isTemporary } from "../../compiler/lowering.ts";
import type { Relation } from "../../compiler/relation.ts";
import { asValue, type Value } from "../../core/value.ts";
import { printConclusion } from "../../language/print/program.ts";
import { printCondition, printDuration, printExpression } from "../../language/print/term.ts";
import type { Conclusion, Condition, Duration, Expression, Lasting } from "../../language/program.ts";
import type { Term } from "../../language/terms.ts";
import type { GoalCompiler } from "./compiler.ts";
import { constantIn, timeVariables, unitOfSlot, unitsOfConstants } from "./forms/times.ts";
import type { Derivation } from "./tables.ts";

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

/** A copy in which some parts are replaced. `replace` gives nothing for a part that stays. */
export function replaced<T extends Term | Conclusion>(term: T, replace: (part: Term) => Term | undefined): T {
  const copy = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(copy);
    const fields: Record<string, unknown> = { ...(("kind" in part && replace(part as Term)) || part) };
    for (const key in fields) fields[key] = copy(fields[key]);
    return fields;
  };
  return copy(term) as T;
}

/** A copy in which each bound variable is replaced by its value. `context` are the conditions that bind them. */
export function instantiate<T extends Term | Conclusion>(
  term: T,
  bindings: Bindings,
  context: readonly Term[],
  vocabulary: Vocabulary,
): T {
  if (bindings.size === 0) return term;
  const times = timeVariables(context, vocabulary);
  return replaced(term, (part) => {
    if (part.kind === "for") return bindTimer(part, bindings);
    if (part.kind !== "variable") return undefined;
    const value = bindings.get(part.name);
    return value === undefined
      ? undefined
      : constantIn(times.has(part.name) ? "time" : undefined, value, vocabulary.schema);
  });
}

/** A `for` with variables must go on reading the timer of this one binding. */
function bindTimer(term: Lasting, bindings: Bindings): Lasting | undefined {
  const known = term.variables?.filter((name) => bindings.has(name)) ?? [];
  if (known.length === 0) return undefined;
  return {
    ...term,
    variables: term.variables?.filter((name) => !bindings.has(name)),
    bound: [...(term.bound ?? []), ...known.map((name): [string, Value] => [name, bindings.get(name) as Value])],
  };
}

/** A part of the rule or goal behind a derivation, with the values that its variables had. */
export function instantiateIn<T extends Term | Conclusion>(term: T, derivation: Derivation, vocabulary: Vocabulary): T {
  const { rule, literals } = derivation.plan.clause;
  return instantiate(
    term,
    bindingsIn(derivation),
    rule?.conditions ?? literals.map(({ source }) => source),
    vocabulary,
  );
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

function withUnits<T extends Term>(term: T, vocabulary: Vocabulary): T {
  const units = unitsOfConstants(term, vocabulary);
  if (units.size === 0) return term;
  return replaced(term, (part) =>
    part.kind === "value" && units.has(part) ? constantIn(units.get(part), part.value, vocabulary.schema) : undefined,
  );
}

/** Times and durations are printed as such, and not as milliseconds. */
export function printTerm(term: Term, vocabulary: Vocabulary): string {
  const shown = withUnits(term, vocabulary);
  return EXPRESSIONS.has(shown.kind) ? printExpression(shown as Expression) : printCondition(shown as Condition);
}

export function printSpan(duration: Duration, vocabulary: Vocabulary): string {
  const lasting: Lasting = { kind: "for", condition: { kind: "and", conditions: [] }, duration, key: "" };
  return printDuration(withUnits(lasting, vocabulary).duration);
}

export function printResult(conclusion: Conclusion, { program, vocabulary }: GoalCompiler): string {
  return printConclusion(
    { ...conclusion, values: conclusion.values.map((one) => withUnits(one, vocabulary)) },
    program,
  );
}

export function opposite(condition: Condition): Condition {
  return condition.kind === "not" ? condition.condition : { kind: "not", condition };
}

export function printFactOf(
  relation: Relation,
  values: readonly Value[],
  { program, schema }: GoalCompiler,
  datesEvents?: boolean,
): string {
  const constants = values.map((value, slot) =>
    constantIn(unitOfSlot(relation, slot, schema, datesEvents), value, schema),
  );
  const name = relation.internal?.kind === "new" ? relation.label : relation.name;
  return printConclusion({ relation: name, values: constants }, program);
}
