import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { PARTITION_STRATEGIES } from "../../shared/compiler/partition/options.ts";
import { describePartition } from "../../shared/compiler/partition/report.ts";
import { horn, NINE, SEVENTEEN } from "./bases.ts";

function run(text, partition, set, options = {}) {
  const base = compile(text, { partition });
  const steps = [];
  const [change] = base.createSubject("s").apply({ set }, { ...options, trace: (step) => steps.push(step) });
  const { groups } = describePartition(base.program, base.partition);
  const chosen = steps.find(({ kind }) => kind === "group");
  return {
    added: change.added.map(({ attribute, value }) => `${attribute}${value}`).sort(),
    fired: steps.filter(({ kind }) => kind === "fire").map(({ rule }) => rule),
    first: chosen && { rules: groups[chosen.group].rules.join(" "), similarity: chosen.similarity },
    stats: change.stats,
  };
}

test("from g = 1 and d = 4, only the group of r7 and r8 is searched, and adds f = 1", () => {
  const { added, first, stats } = run(NINE, "decision", { g: 1, d: 4 });
  expect(added).toEqual(["f1"]);
  expect(first).toEqual({ rules: "r7 r8", similarity: 1 });
  expect(stats.rulesExamined).toBe(2);
});

test("r7 can fire as well as r8", () => {
  expect(run(NINE, "decision", { g: 1, d: 4 }).fired[0]).toBe("r7");
  expect(run(`ruleset main strategy longest ${NINE}`, "decision", { g: 1, d: 4 }).fired[0]).toBe("r8");
});

test.each(PARTITION_STRATEGIES)("under %s, b = 3 and d = 3 give e both its values", (strategy) => {
  expect(run(NINE, strategy, { b: 3, d: 3 }).added).toEqual(["e1", "e2"]);
});

test("the large group of the seventeen rules matches with similarity 1, and LAST_RULE fires r17 first", () => {
  const { first, fired, added } = run(`ruleset main strategy last ${SEVENTEEN}`, "mahc:0.25", {
    a: 1,
    j: 1,
    c: 2,
    e: 2,
  });
  expect(first).toEqual({ rules: "r1 r2 r13 r14 r15 r16 r17", similarity: 1 });
  expect(fired[0]).toBe("r17");
  expect(added).toEqual(["b1", "c1", "g1", "i1", "k1", "l1"]);
});

test("until and maxFirings end a run early", () => {
  expect(run(SEVENTEEN, "mahc:0.25", { b: 1 }, { until: "i = 1" }).added).toEqual(["g1", "i1"]);
  expect(run(SEVENTEEN, "mahc:0.25", { b: 1 }, { maxFirings: 1 }).added).toEqual(["g1"]);
});

test("every strategy gives the facts of plain forward chaining", () => {
  const literal = fc.tuple(fc.constantFrom(..."abcde"), fc.constantFrom(1, 2)).map((parts) => parts.join(""));
  const rules = fc.array(fc.tuple(fc.uniqueArray(literal, { minLength: 1, maxLength: 3 }), literal), {
    minLength: 8,
    maxLength: 30,
  });
  const property = fc.property(rules, fc.uniqueArray(literal, { minLength: 1, maxLength: 3 }), (base, given) => {
    const facts = new Set(given);
    for (const _ of base)
      for (const [needs, gives] of base) if (needs.every((need) => facts.has(need))) facts.add(gives);
    const text = `input a input b input c input d input e\n${horn(...base.map(([needs, gives]) => `${needs.join(" ")} > ${gives}`))}`;
    const set = {};
    for (const [name, value] of given) set[name] = [...(set[name] ?? []), Number(value)];
    for (const partition of PARTITION_STRATEGIES) {
      const subject = compile(text, { partition }).createSubject("s");
      subject.apply({ set });
      expect(new Set(subject.facts().map(({ attribute, value }) => `${attribute}${value}`)), partition).toEqual(facts);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 40 });
});

test("a decision of 1,000 rows takes steps in proportion to the rows that change", () => {
  const rows = Array.from({ length: 1000 }, (_, i) => `if x > ${1000 - i} then ${i}`);
  const subject = compile(`decide d: ${rows.join("\n")} else -1`, { limits: { matchSteps: 100_000 } }).createSubject(
    "s",
  );
  const decided = (x: number) => subject.apply({ set: { x } })[0].added.map(({ value }) => value);
  expect([2000, 0, 999.5, 500.5, 2000].map(decided)).toEqual([[0], [-1], [1], [500], [0]]);
});
