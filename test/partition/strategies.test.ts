import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PARTITION_STRATEGIES, resolvePartitionOptions } from "../../shared/compiler/partition/options.ts";
import type { Partition } from "../../shared/compiler/partition/partition.ts";
import { similarity, union } from "../../shared/compiler/partition/sets.ts";
import { partitionRules } from "../../shared/compiler/partition/strategies.ts";
import { groupsOf, horn, NINE, profiled } from "./bases.ts";

const premiseSets = fc.array(
  fc.uniqueArray(fc.nat(9), { maxLength: 5 }).map((set) => set.sort()),
  { maxLength: 40, size: "max" },
);

function rulesBelow({ groups }: Partition, id: number): number[] {
  const ids = [id];
  for (const next of ids) ids.push(...groups[next].children);
  return ids.flatMap((each) => groups[each].rules);
}

test.each([...PARTITION_STRATEGIES, "simple:0", "mahc:0", "ahc:0", "mahc:1", "ahc:0.4:literals"])(
  "%s holds each rule once, under true profiles",
  (strategy) => {
    const property = fc.property(premiseSets, (sets) => {
      const partition = partitionRules(profiled(sets), strategy);
      const held = partition.roots.flatMap((root) => rulesBelow(partition, root));
      expect(held.sort((a, b) => a - b)).toEqual([...sets.keys()]);
      for (const [id, { rules, children, lower, upper }] of partition.groups.entries()) {
        const below = rulesBelow(partition, id).map((rule) => sets[rule]);
        const shared = below[0].filter((literal) => below.every((set) => set.includes(literal)));
        expect({ lower, upper, rules, ordered: children.every((child) => child > id) }).toEqual({
          lower: strategy === "none" ? [] : shared,
          upper: [...new Set(rules.flatMap((rule) => sets[rule]))].sort(),
          rules: rules.toSorted((a, b) => a - b),
          ordered: true,
        });
      }
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  },
);

test("clustering merges the same pairs as comparing every pair at every step", () => {
  const property = fc.property(premiseSets, fc.constantFrom(0.2, 0.4, 0.6), (sets, threshold) => {
    const distinct = [...new Set(sets.map(String))];
    let groups = distinct.map((key) => [...sets.keys()].filter((rule) => String(sets[rule]) === key));
    const profile = (group) => union(group.map((rule) => sets[rule]));
    for (;;) {
      const pairs = groups.flatMap((a, n) =>
        groups.slice(0, n).map((b) => ({ a, b, score: similarity(profile(a), profile(b)) })),
      );
      const [best] = pairs.sort((x, y) => y.score - x.score);
      if (best === undefined || best.score < threshold) break;
      groups = [...groups.filter((group) => group !== best.a && group !== best.b), [...best.a, ...best.b]];
    }
    const found = partitionRules(profiled(sets), { strategy: "mahc", threshold }).groups.map(({ rules }) => rules);
    expect(found).toEqual(groups.map((group) => group.sort((a, b) => a - b)));
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

describe("the default", () => {
  test("splits on the commonest premise, and again below it", () => {
    const base = horn("a1 b1 c1 > z1", "a1 b1 d1 > z2", "a1 e1 > z3", "f1 > z4");
    expect(groupsOf(`${base} rule always: then z = 5`)).toEqual(["r3", "r4", "always", "r1 r2"]);
  });

  test("does not leave a crowd of unrelated rules behind one premise", () => {
    const { groups } = partitionRules(profiled(Array.from({ length: 500 }, (_, n) => [0, n + 1])));
    expect(Math.max(...groups.map(({ rules }) => rules.length))).toBeLessThanOrEqual(16);
  });
});

test("clustering takes a chain of 12,000 rules down to one root", () => {
  const sets = Array.from({ length: 12_000 }, (_, n) => [n, n + 1]);
  expect(partitionRules(profiled(sets), "ahc").groups).toHaveLength(23_999);
});

test.each(["simple", "ahc", "mahc"])("%s refuses a base that it cannot scale to", (strategy) => {
  const sets = Array.from({ length: 30_000 }, (_, n) => [0, n + 1]);
  expect(() => partitionRules(profiled(sets), strategy)).toThrow(
    expect.objectContaining({ code: "partition-too-large", message: expect.stringContaining("about 22,360 rules") }),
  );
});

test.each([
  ["indiscernibility:length", ["r1 r2 r3 r4 r5 r8", "r6 r7 r9"]],
  ["indiscernibility:conclusion-attributes", ["r1 r2 r3", "r4 r5 r6", "r7 r8", "r9"]],
  ["indiscernibility:premise-attributes", ["r1 r2 r3", "r4 r5", "r6", "r7", "r8", "r9"]],
  ["selection:length < 2", ["r6 r7 r9", "r1 r2 r3 r4 r5 r8"]],
  ["selection:if d", ["r4 r5 r7 r8", "r1 r2 r3 r6 r9"]],
  ["selection:if a=1 and b", ["r1 r2 r3", "r4 r5 r6 r7 r8 r9"]],
  ["selection", ["r1 r2 r3 r9", "r4 r5 r6 r7 r8"]],
])("%s groups by its criterion", (options, groups) => {
  expect(groupsOf(NINE, options)).toEqual(groups);
});

test("a criterion names text, comparisons and patterns as they are printed, with or without quotes", () => {
  const base = `fact guest(sex) input kind input rpm
    rule a: if kind = "salt and pepper" then x   rule b: if rpm > 5 and kind = "L" then y
    rule c: if guest(sex = "f") then z`;
  const selected = (criterion) => groupsOf(base, { strategy: "selection", criterion })[0];
  const criteria = ['if kind = "salt and pepper"', "if kind=L and rpm>5", "if guest", "then z = true"];
  expect(criteria.map(selected)).toEqual(["a", "b", "c", "c"]);
});

test.each([
  [undefined, { strategy: "tree" }],
  ["clustering", { strategy: "ahc" }],
  [
    { strategy: "clustering", threshold: "0.25" },
    { strategy: "mahc", threshold: 0.25 },
  ],
  [{ threshold: 0.3 }, { strategy: "mahc", threshold: 0.3 }],
  ["mAHC:.5:literals", { strategy: "mahc", threshold: 0.5, criterion: "literals" }],
  ['selection:if at = "10:30"', { strategy: "selection", criterion: 'if at = "10:30"' }],
])("the options %j are understood", (options, choice) => {
  expect(resolvePartitionOptions(options)).toEqual(choice);
});

test.each([
  ["decison", 'unknown partition strategy "decison"; did you mean "decision"?'],
  ["constructor", "choose from tree, none"],
  [{ treshold: 1 }, 'did you mean "threshold"?'],
  ["mahc:25", 'from 0 to 1, not "25"'],
  [{ strategy: "mahc", threshold: "" }, "from 0 to 1"],
  [{ strategy: "mahc", threshold: Number.NaN }, "from 0 to 1"],
  [{ strategy: "mahc:0.1", threshold: 0.2 }, "given twice"],
  [{ strategy: 3 }, "must be text"],
  ["decision:0.5", "takes no threshold"],
  ["tree:length", "takes no criterion"],
  ["mahc:premise", 'did you mean "premises"?'],
  ["selection:premises", "write a test such as"],
  ["selection:if q = 1", 'no rule has the literal or attribute "q = 1"'],
])("the options %j are refused", (options, message) => {
  expect(() => groupsOf(NINE, options)).toThrow(
    expect.objectContaining({ code: "bad-option", message: expect.stringContaining(message) }),
  );
});
