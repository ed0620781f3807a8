import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { PARTITION_STRATEGIES } from "../../shared/compiler/partition/options.ts";
import { effortOn } from "../partition/effort.ts";
import { femaleRules, finRows } from "./tagged.ts";

const rules = femaleRules("tagged");
const rows = (await finRows()).map(({ set }) => set);
const premises = compile(rules).program.rules.map(({ name, conditions }) => ({ name, conditions }));
const scanned = rows.map((row) =>
  premises
    .filter(({ conditions }) => conditions.every(({ left, right }) => String(row[left.name]) === String(right.value)))
    .map(({ name }) => name)
    .sort(),
);

test("on tagged female.rul, the default partition examines at most 15% of the rules for an average row", async ({
  annotate,
}) => {
  const base = compile(rules);
  const effort = effortOn(base, rows);
  const share = (count) => `${count.toFixed(1)} (${((100 * count) / base.ruleCount).toFixed(1)}%)`;
  await annotate(`of ${base.ruleCount} rules: ${share(effort.rules)} examined, and ${share(effort.profiles)} profiles`);
  expect(base.ruleCount).toBe(1210);
  expect(effort.rules).toBeGreaterThanOrEqual(scanned.flat().length / rows.length);
  expect(effort.rules).toBeLessThanOrEqual(0.15 * base.ruleCount);
});

test.each(PARTITION_STRATEGIES)("on tagged female.rul, %s finds the rules that a plain scan finds", (partition) => {
  expect(effortOn(compile(rules, { partition }), rows).concluded).toEqual(scanned);
});
