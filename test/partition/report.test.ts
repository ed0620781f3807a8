import { expect, test } from "vitest";
import { profileRules } from "../../shared/compiler/partition/literals.ts";
import { describePartition } from "../../shared/compiler/partition/report.ts";
import { partitionRules } from "../../shared/compiler/partition/strategies.ts";
import { readProgram } from "../../shared/language/check.ts";
import { horn, reportOf, SEVENTEEN } from "./bases.ts";

test("cohesion is the mean similarity within a group, and separation the mean distance to the rest", () => {
  const report = reportOf(horn("a1 b1 > z1", "a1 c1 > z1", "a1 > z2"), "decision");
  expect(report.groups).toMatchObject([
    { cohesion: 0.333, separation: 0.5 },
    { cohesion: 1, separation: 0.5 },
  ]);
  expect(report).toMatchObject({ cohesion: 0.556, separation: 0.5, ruleCount: 3, groupCount: 2, depth: 1 });
});

test("a parent's profiles take in the rules below it", () => {
  const { groups, depth } = reportOf(horn("a1 b1 c1 > z1", "a1 b1 d1 > z2", "a1 e1 > z3"));
  expect(depth).toBe(2);
  expect(groups).toMatchObject([
    { rules: ["r3"], size: 3, children: [1], lower: ["a = 1"], boundary: ["b = 1", "c = 1", "d = 1", "e = 1"] },
    { rules: ["r1", "r2"], parent: 0, depth: 1, lower: ["a = 1", "b = 1"], boundary: ["c = 1", "d = 1"] },
  ]);
});

test("rules with comparisons and variables have profiles too", () => {
  const base = `input rpm input torque fact guest(name, sex)
    rule r: if 1380 > rpm and torque * 2 > 9 and guest(name = ?n, sex = "f") then seen = ?n`;
  expect(reportOf(base).groups[0]?.lower).toEqual(["rpm < 1380", "known(torque)", 'guest(sex = "f")']);
});

test("a lone group has nothing to be separate from, and an empty base has no groups", () => {
  expect(reportOf(SEVENTEEN, "none")).toMatchObject({ separation: null, groups: [{ size: 17, separation: null }] });
  expect(reportOf("input a")).toMatchObject({ groups: [], depth: 0, ruleCount: 0 });
});

test("pages add up to the whole report", () => {
  const program = readProgram([{ text: SEVENTEEN }]);
  const partition = partitionRules(profileRules(program), "ahc");
  const first = describePartition(program, partition, { limit: 10 });
  const rest = describePartition(program, partition, { from: first.next });
  expect([first.next, rest.next]).toEqual([10, undefined]);
  expect([...first.groups, ...rest.groups]).toEqual(describePartition(program, partition).groups);
  expect(() => describePartition(program, partition, { from: -1 })).toThrow("whole number from 0");
});

test("the report shows the rules and the conditions that the author wrote", () => {
  const { groups, ruleCount } = reportOf(`
    input limit default 1
    input a
    decide d: if a > limit then 1 else 2
    rule low: if a < 1 until a > 2 then low
    machine m starts s: from s to t after 1m`);
  expect(ruleCount).toBe(4);
  expect(groups.flatMap(({ rules }) => rules).sort()).toEqual(["d: else", "d: row 1", "low", "m: s to t"]);
  expect(groups.flatMap(({ upper }) => upper).sort()).toEqual([
    "a < 1 until a > 2",
    "known(a)",
    "known(limit)",
    "known(m)",
    'm = "s"',
  ]);
});
