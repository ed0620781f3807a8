/** A rule with `once` does not fire on what it has made or modified. A rule fires at most once on a `new` event. */

import type { Row } from "../../memory/rows.ts";
import type { CompiledRule } from "../../rules/rule.ts";
import type { Match } from "../../rules/tokens.ts";
import { hasMark, orphansOf, type RuleMark } from "../../state/marks.ts";
import type { SubjectState } from "../../state/subject-state.ts";

export function isOnce({ source }: CompiledRule): boolean {
  return source.kind === "act" && source.once === true;
}

export function markOf(rule: CompiledRule, { bases }: SubjectState): RuleMark {
  return [rule.name, bases.ofRule(rule).effect];
}

/** A mark whose rule is gone belongs to the rule with the same actions, which is that rule under a new name. */
function isMarkedBy(row: Row, rule: CompiledRule, state: SubjectState): boolean {
  const marks = state.marks?.get(row)?.rules;
  if (marks === undefined) return false;
  if (hasMark(marks, rule.name, state.network)) return true;
  if (!orphansOf(marks, state.network).some(([, effect]) => effect === state.bases.ofRule(rule).effect)) return false;
  // A later version may change the actions, and will then know the rule only by this name.
  state.mark(row, { rules: [markOf(rule, state)] });
  return true;
}

/** Whether the rule is done with one of the instance's facts. */
export function isMarked({ branch: { rule, patterns }, values }: Match, state: SubjectState): boolean {
  const once = isOnce(rule);
  return patterns.some(({ source }, i) => {
    const row = values[i] as Row;
    // The maker tells of a fact that the rule made before it had `once`.
    if (once && state.memory.rows.maker(row)?.rule === rule.name) return true;
    return (once || source.new === true) && isMarkedBy(row, rule, state);
  });
}

export function markNewEvents({ branch: { rule, patterns }, values }: Match, state: SubjectState): void {
  for (const [i, { source }] of patterns.entries())
    if (source.new) state.mark(values[i] as Row, { rules: [markOf(rule, state)] });
}
