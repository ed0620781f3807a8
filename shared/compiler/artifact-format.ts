/** An artifact has the oldest format that can hold its rules, so that a release refuses only what it cannot run. */

import { AGGREGATES } from "../language/aggregates.ts";
import { BUILTINS } from "../language/builtins.ts";
import { isFixed } from "../language/internal.ts";
import type { Declarations, Rule } from "../language/program.ts";
import { hasPart, resultExpressions, type Term } from "../language/terms.ts";

export const LATEST_FORMAT: number = 2;

function declaresMore(declarations: Declarations): boolean {
  const { attributes, facts, zone, arithmetic, internal, parameters, tables } = declarations;
  return (
    (zone ?? arithmetic ?? internal ?? parameters ?? tables) !== undefined ||
    attributes.some(
      (attribute) => (attribute.time ?? attribute.default ?? attribute.starts ?? attribute.view) !== undefined,
    ) ||
    facts.some(({ from, slots }) => from !== undefined || slots.some(({ time, optional }) => time ?? optional))
  );
}

/** Format 2 has what came after the first release: the functions, aggregates, clock tests and rule options. */
export function formatOf(declarations: Declarations, rules: readonly Rule[]): number {
  const own = new Set(declarations.functions.map(({ name }) => name));
  const isLater = (term: Term): boolean => {
    if (term.kind === "aggregate") return (AGGREGATES[term.operator].added ?? term.distinct ?? term.of) !== undefined;
    if (term.kind === "for" || term.kind === "until") return !isFixed(term);
    if (term.kind !== "call" || own.has(term.name)) return false;
    const { added, takesZone } = BUILTINS.get(term.name) ?? {};
    return (term.clock ?? added) !== undefined || (takesZone === true && term.args.length > 1);
  };
  const isLaterRule = (rule: Rule): boolean =>
    (rule.kind === "act" && (rule.every ?? rule.once) !== undefined) ||
    (rule.kind === "act" && rule.actions.some((one) => one.kind === "emit" && one.fields.some(({ json }) => json))) ||
    [...rule.conditions, ...resultExpressions(rule)].some((term) => hasPart(term, isLater));
  const later =
    declaresMore(declarations) ||
    declarations.functions.some(({ body }) => hasPart(body, isLater)) ||
    rules.some(isLaterRule);
  return later ? LATEST_FORMAT : 1;
}
