/** Which condition gives each variable of a conjunction its value, whatever the written order. */
import type { Condition, Expression } from "../program.ts";
import { ownVariables, patternVariables, type Term, variablesOf } from "../terms.ts";

/** Variables in scope: a conjunction's own, and through `outer` those of the conjunctions around it. */
export type Scope<T> = { own: Map<string, T>; outer: Scope<T> | undefined };

/** `source` is absent where a pattern or a `for` binds the variable, and has several entries after `in`. */
export type Binding = { variable: string; source?: Expression[] };

export function ownerOf<T>(scope: Scope<T> | undefined, variable: string): Scope<T> | undefined {
  let owner: Scope<T> | undefined = scope;
  while (owner !== undefined && !owner.own.has(variable)) owner = owner.outer;
  return owner;
}

/** The scope of a conjunction, with `initial` for each variable that it owns. */
export function openScope<T>(conjunction: readonly Term[], outer: Scope<T> | undefined, initial: T): Scope<T> {
  const own: Map<string, T> = new Map();
  for (const variable of ownVariables(conjunction))
    if (ownerOf(outer, variable) === undefined) own.set(variable, initial);
  return { own, outer };
}

function offers(condition: Condition): Binding[] {
  if (condition.kind === "in" && condition.left.kind === "variable") {
    return [{ variable: condition.left.name, source: condition.options }];
  }
  if (condition.kind !== "compare" || condition.operator !== "=") return [];
  const { left, right } = condition;
  const bindings: Binding[] = left.kind === "variable" ? [{ variable: left.name, source: [right] }] : [];
  if (right.kind === "variable") bindings.push({ variable: right.name, source: [left] });
  return bindings;
}

/** A binding for each of the scope's variables that can have one, each after those that it needs. */
export function orderBindings<T>(conjunction: readonly Condition[], { own }: Scope<T>): Binding[] {
  type Waiting = { binding: Binding; needs: number };
  const ready: Binding[] = [];
  const waiting: Map<string, Waiting[]> = new Map();
  for (const condition of conjunction) {
    if (condition.kind === "pattern") for (const variable of patternVariables(condition)) ready.push({ variable });
    else if (condition.kind === "for") for (const variable of condition.variables ?? []) ready.push({ variable });
  }
  const offered: Binding[] = [];
  for (const condition of conjunction) offered.push(...offers(condition));
  for (const binding of offered) {
    const entry: Waiting = { binding, needs: 0 };
    for (const variable of new Set(
      binding.source?.flatMap((source: Expression): string[] => [...variablesOf(source)]),
    )) {
      if (!own.has(variable)) continue;
      entry.needs++;
      if (!waiting.has(variable)) waiting.set(variable, []);
      waiting.get(variable)?.push(entry);
    }
    if (entry.needs === 0) ready.push(binding);
  }
  const bound: Map<string, Binding> = new Map();
  for (const binding of ready) {
    if (bound.has(binding.variable) || !own.has(binding.variable)) continue;
    bound.set(binding.variable, binding);
    for (const entry of waiting.get(binding.variable) ?? []) if (--entry.needs === 0) ready.push(entry.binding);
  }
  return [...bound.values()];
}
