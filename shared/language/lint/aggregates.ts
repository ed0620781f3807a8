/** Aggregates that leave out repeated values, or are given a fraction for a percentage. */

import { clip, quote } from "../../core/phrases.ts";
import { parseValuePath } from "../../core/records/path.ts";
import type { Aggregation } from "../aggregates.ts";
import { clause } from "../print/rule.ts";
import { printDuration, printExpression, printName, printValue } from "../print/term.ts";
import type { Aggregate, Expression, Pattern } from "../program.ts";
import { type Lint, walkRule, write } from "./rule-parts.ts";

/** Those whose result changes when a value is repeated. */
const COUNTS_REPEATS: ReadonlySet<Aggregation> = new Set(["sum", "avg", "median", "stddev", "percentile"]);

function checkRepeats({ context }: Lint, aggregate: Aggregate): void {
  const { of, operator } = aggregate;
  if (of !== "values" || !COUNTS_REPEATS.has(operator)) return;
  const { name, from, expires } = context.attributes.get(aggregate.pattern.fact) ?? {};
  if (name === undefined || from === undefined || !parseValuePath(from).many) return;
  const value: Expression = { kind: "variable", name: "v" };
  const pattern: Pattern = { kind: "pattern", fact: name, tests: [{ slot: "value", operator: "=", value }] };
  const { of: _, ...overFacts } = { ...aggregate, value, pattern };
  const fact = `fact ${printName(name)}(value: number from "@") from ${printValue(from)}${clause(" expires ", expires, printDuration)}`;
  const message = `equal values of ${quote(name)} are one value, so ${operator}(…) takes a repeated one only once`;
  const hint = `in place of the input, declare ${clip(fact, 160)}, and ${write(printExpression(overFacts))}`;
  context.problems.add(aggregate, "several-values", message, hint);
}

function checkPercentage({ context }: Lint, aggregate: Aggregate): void {
  const { parameter = 0 } = aggregate;
  if (parameter === 0 || parameter >= 1) return;
  const message = `percentile(…) takes 0 to 100, so ${parameter} gives nearly the least value`;
  const meant = printExpression({ ...aggregate, parameter: Number((parameter * 100).toPrecision(15)) });
  context.problems.add(aggregate, "small-percentile", message, write(meant));
}

export function warnOfAggregates(lint: Lint): void {
  for (const rule of lint.rules) {
    walkRule(rule, (term) => {
      if (term.kind !== "aggregate") return;
      checkRepeats(lint, term);
      checkPercentage(lint, term);
    });
  }
}
