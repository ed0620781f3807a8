import { profileRules } from "../../shared/compiler/partition/literals.ts";
import type { PartitionOptions } from "../../shared/compiler/partition/options.ts";
import { describePartition } from "../../shared/compiler/partition/report.ts";
import { partitionRules } from "../../shared/compiler/partition/strategies.ts";
import { readProgram } from "../../shared/language/check.ts";
import { seeded } from "../seeded.ts";

/** "a1 b2 > c1" is `if a = 1 and b = 2 then c = 1`. The rules are named r1, r2 and so on. */
export function horn(...rules: string[]): string {
  const literals = (text = "") =>
    text
      .trim()
      .replaceAll(" ", " and ")
      .replace(/([a-z])(\d+)/g, "$1 = $2");
  return rules.map((rule, n) => `rule r${n + 1}: if ${rule.split(">").map(literals).join(" then ")}\n`).join("");
}

/** From "New inference algorithms based on rules partition". */
export const NINE = horn(
  ..."a1 b1 > c1, a1 b2 > c2, a1 b3 > c1, b3 d3 > e1, b3 d2 > e1, b3 > e2, d4 > f1, d4 g1 > f1, a1 > d4".split(","),
);

/** From "Exploration of Knowledge Bases Inspired by Rough Set Theory". */
export const SEVENTEEN = horn(
  ..."a1 > b1, a1 > c1, d1 > e1, d1 > f1, b1 > g1, c1 > g1, e1 > h1, f1 > h1, g1 > i1, i1 > k1, i1 > k1".split(","),
  ..."h1 > j1, j1 > l1, a1 j1 > b1, a1 j1 c2 > b1, a1 j1 c2 e2 > b1, a1 j1 c2 e2 > b1".split(","),
);

export function reportOf(text: string, options?: PartitionOptions) {
  const program = readProgram([{ text }]);
  return describePartition(program, partitionRules(profileRules(program), options));
}

/** Each group as its rule names, such as "r1 r3". */
export function groupsOf(text: string, options?: PartitionOptions): string[] {
  return reportOf(text, options).groups.map((group) => group.rules.join(" "));
}

/** Profiles with no program behind them: literal n is `a = n`. */
export function profiled(premises: number[][]) {
  const count = premises.reduce((most, set) => Math.max(most, (set.at(-1) ?? 0) + 1), 2);
  return {
    literals: Array.from({ length: count }, (_, value) => ({
      kind: "compare" as const,
      operator: "=" as const,
      left: { kind: "attribute" as const, name: "a" },
      right: { kind: "value" as const, value },
    })),
    profiles: premises.map((set, n) => ({ premises: set, conclusions: [n % 2] })),
  };
}

/**
 * Rules as a rule learner writes them: two to five equalities on different attributes, over 40 attributes with 5 values
 * each. Rule n concludes `hit = n`, so `hits` gives by a plain scan what a row must conclude.
 */
export function randomBase(ruleCount: number, rowCount: number) {
  const draw = seeded(ruleCount);
  const premises = Array.from({ length: ruleCount }, () => {
    const tests = new Map<string, number>();
    for (const length = 2 + draw(4); tests.size < length; ) tests.set(`a${draw(40)}`, draw(5));
    return [...tests];
  });
  const lines = premises.map(
    (tests, n) => `rule r${n}: if ${tests.map((test) => test.join(" = ")).join(" and ")} then hit = ${n}\n`,
  );
  const rows = Array.from({ length: rowCount }, () =>
    Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`a${n}`, draw(5)])),
  );
  const hits = (row: Record<string, unknown>) =>
    premises.flatMap((tests, n) => (tests.every(([name, value]) => row[name] === value) ? [n] : []));
  return { text: lines.join(""), rows, hits };
}
