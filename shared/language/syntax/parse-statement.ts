import type { Cursor } from "./cursor.ts";
import { parseDecision } from "./parse-decision.ts";
import { parseMachine } from "./parse-machine.ts";
import { parseRule } from "./parse-rule.ts";
import type { DecisionSyntax, MachineSyntax, RuleSyntax } from "./syntax.ts";

/** A statement that gives rules. */
export type RuleStatement = RuleSyntax | DecisionSyntax | MachineSyntax;

export function parseRuleStatement(cursor: Cursor): RuleStatement {
  if (cursor.at("decide")) return parseDecision(cursor);
  return cursor.at("machine") ? parseMachine(cursor) : parseRule(cursor);
}
