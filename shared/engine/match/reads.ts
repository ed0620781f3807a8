/** Lists what a rule reads, so that it is woken by those facts alone. */

import { exactLiteral, patternLiteral } from "../../compiler/partition/literals.ts";
import type { Condition, Lasting, Pattern } from "../../language/program.ts";
import { partsOf, type Term } from "../../language/terms.ts";
import { type Filter, NO_WINDOW } from "../filters.ts";
import type { Relation } from "../relation.ts";
import { windowOf } from "./conjunction.ts";
import type { MatchTools } from "./matcher.ts";

/** 1 if a new fact can only add matches, -1 if it can only end them, 0 if it may do either. */
export type Polarity = 1 | -1 | 0;

/** A fact heard through `filter` concerns only the matches in which `variables` have the values at `slots`. */
export type Read = {
  filter: Filter;
  window: number;
  polarity: Polarity;

  slots: number[];
  variables: string[];
};

export type ReadTools = Required<MatchTools> & { timerSignal(timer: Lasting): Filter };

export function wholeRead(filter: Filter, polarity: Polarity): Read {
  return { filter, window: NO_WINDOW, polarity, slots: [], variables: [] };
}

/** Filters are as fine as stratification is, or a rule would be woken by its own conclusion without end. */
export function readsOf(terms: readonly Term[], owned: ReadonlySet<string>, tools: ReadTools): Read[] {
  const reads: Read[] = [];
  const visit = (term: Term, polarity: Polarity): void => {
    const literal: Condition | undefined =
      term.kind === "attribute" ? { kind: "known", attribute: term.name } : exactLiteral(term as Condition);
    if (literal !== undefined) {
      reads.push(wholeRead(tools.filters.of(literal), polarity));
      return;
    }
    if (term.kind === "pattern") reads.push(patternRead(term, polarity, owned, tools));
    if (term.kind === "for") reads.push(wholeRead(tools.timerSignal(term), polarity));
    const inner: number = term.kind === "aggregate" ? 0 : term.kind === "not" ? 0 - polarity : polarity;
    for (const part of partsOf(term)) visit(part, inner as Polarity);
  };
  for (const term of terms) visit(term, 1);
  return reads;
}

function patternRead(pattern: Pattern, polarity: Polarity, owned: ReadonlySet<string>, tools: ReadTools): Read {
  const relation: Relation = tools.schema.get(pattern.fact);
  const slots: number[] = [];
  const variables: string[] = [];
  for (const test of pattern.tests) {
    if (test.operator !== "=" || test.value.kind !== "variable" || !owned.has(test.value.name)) continue;
    slots.push(relation.position(test.slot));
    variables.push(test.value.name);
  }
  return {
    filter: tools.filters.of(patternLiteral(pattern)),
    window: windowOf(pattern, relation),
    polarity,
    slots,
    variables,
  };
}
