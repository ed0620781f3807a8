import type { Value } from "../../shared/core/value.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";

/** Runs each row on a fresh subject. Gives the values concluded for each, sorted, and the work for an average row. */
export function effortOn(base: RuleBase, rows: Record<string, unknown>[]) {
  const changes = rows.flatMap((set) => base.createSubject("row").apply({ set }));
  const mean = (name: "rulesExamined" | "profilesExamined") =>
    changes.reduce((sum, { stats }) => sum + stats[name], 0) / rows.length;
  const concluded: Value[][] = changes.map(({ added }) =>
    added.flatMap((fact) => ("value" in fact ? [fact.value] : [])).sort(),
  );
  return { concluded, rules: mean("rulesExamined"), profiles: mean("profilesExamined") };
}
