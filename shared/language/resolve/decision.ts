/** A `decide` is a concluding rule for each row. internal-rules.ts keeps a row back while one above it holds. */

import type { Attribute, ConcludingRule } from "../program.ts";
import type { DecisionSyntax } from "../syntax/syntax.ts";
import { resolveExpression } from "./expression.ts";
import type { Setting } from "./look-up.ts";
import { deriveAttribute, placeRule, resolveConditions } from "./rule.ts";

export function resolveDecision(setting: Setting, decision: DecisionSyntax, ruleset: number): ConcludingRule[] {
  const { context } = setting;
  if (!deriveAttribute(setting, decision)) return [];
  (context.attributes.get(decision.name) as Attribute).decided = true;
  return decision.rows.map(({ place, condition, value }, index) => {
    const conditions = resolveConditions(setting, condition);
    const conclusion = { relation: decision.name, values: [resolveExpression(setting, value)] };
    const rule: ConcludingRule = {
      kind: "conclude",
      name: `${decision.name}: ${condition === undefined ? "else" : `row ${index + 1}`}`,
      line: 0,
      conditions,
      conclusions: [context.problems.mark(conclusion, value.place)],
      stratum: 0,
      row: { number: index + 1, ...(condition === undefined && { otherwise: true }) },
    };
    return placeRule(context, rule, place, ruleset);
  });
}
