import fc from "fast-check";
import { expect, test } from "vitest";
import { check, compile } from "../../../shared/compile.ts";
import { HIT_POLICIES } from "../../../shared/formats/rules/tables/hit-policy.ts";
import { faults, toRulesText } from "../reading.ts";
import { changeOf, decide, FILE, matches, rowsOf, toCsv, WORDS, warningsOf } from "./tables.ts";

const ORDER = [20, 30, 10];
const maybe = (value) => fc.option(value, { nil: null, freq: 8 });
const number = maybe(fc.integer({ min: -1, max: 13 }));
const inputs = fc.array(fc.record({ x: number, y: number, w: maybe(fc.constantFrom(...WORDS)) }), {
  minLength: 1,
  maxLength: 6,
});
const outputs = fc.tuple(fc.constantFrom(...ORDER), fc.constantFrom(1, 2, "-", "= x * 2"));

/** DMN's meaning: the rows of the result, each as [a, b]. */
function expected(policy, rows, input) {
  const second = (cell) =>
    typeof cell === "number" ? cell : cell === "-" || input.x === undefined ? undefined : input.x * 2;
  const hits = rows.filter((row) => matches(row, input)).map(({ out: [a, b] }) => [a, second(b)]);
  const sorted = hits.toSorted(([a], [b]) => ORDER.indexOf(a) - ORDER.indexOf(b));
  const each = (combine) => [
    [0, 1].map((at) => combine(hits.map((hit) => hit[at]).filter((value) => value !== undefined))),
  ];
  const some = (combine) => each((values) => (values.length > 0 ? combine(values) : undefined));
  const violated = (policy === "U" && hits.length > 1) || (policy === "A" && new Set(hits.map(String)).size > 1);
  const results = {
    U: hits,
    A: hits.slice(0, 1),
    F: hits.slice(0, 1),
    P: sorted.slice(0, 1),
    C: hits,
    R: hits,
    O: sorted,
    "C+": some((values) => values.reduce((sum, value) => sum + value)),
    "C<": some((values) => Math.min(...values)),
    "C>": some((values) => Math.max(...values)),
    "C#": each((values) => values.length),
  };
  return { violated, results: violated ? [] : results[policy] };
}

test.each(HIT_POLICIES)("under %s, the outputs follow DMN's meaning as the inputs change", (policy) => {
  fc.assert(
    fc.property(rowsOf(outputs), inputs, (rows, records) => {
      const base = compile(toCsv(policy, "then a,then b", rows, `,,,,"${ORDER.join(", ")}",\n`), FILE);
      const subject = base.createSubject("s");
      for (const set of records) {
        const input = Object.fromEntries(Object.entries(set).filter(([, value]) => value !== null));
        const { violated, results } = expected(policy, rows, input);
        subject.apply({ set });
        const { added = [] } = base.createSubject("new").apply({ set })[0] ?? {};
        const valuesOf = (facts, name) => facts.filter(({ attribute }) => attribute === name).map(({ value }) => value);
        const held = subject.outputs();
        expect(valuesOf(held, "a_conflict").length > 0).toBe(violated);
        expect(held.filter((fact) => (fact.attribute ?? fact.fact).startsWith("_"))).toEqual([]);
        for (const [at, name] of ["a", "b"].entries()) {
          const list = results.flatMap((row, index) =>
            row[at] === undefined ? [] : [{ position: index + 1, value: row[at] }],
          );
          const values = [...new Set(list.map(({ value }) => value))];
          expect(valuesOf(held, name).sort()).toEqual(values.toSorted());
          expect(valuesOf(added, name)).toEqual(values);
          const listed = held.filter(({ fact }) => fact === `${name}_list`).map(({ slots }) => slots);
          expect(listed.sort((one, other) => one.position - other.position)).toEqual(
            ["C", "R", "O"].includes(policy) ? list : [],
          );
        }
      }
    }),
    { seed: 17, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 40) },
  );
});

const SIZES = "size,fee\n< 10,0.1\n< 20,0.2\n";

test("F with one output is a decide, and its last row with no test is the else", () => {
  expect(toRulesText("F,size,fee\n1,< 10,1\n2,-,= size / 2\n", FILE)).toContain(
    "decide fee:\n  if size < 10 then 1\n  else size / 2\n",
  );
});

test.each(["U", "A"])(
  "a violation of %s gives no value, and is emitted even where the base lists its outputs",
  (hitPolicy) => {
    const files = [
      { file: "t.csv", text: SIZES },
      { file: "o.rules", text: "output fee" },
    ];
    const [{ added, emitted }] = compile(files, { hitPolicy })
      .createSubject("s")
      .apply({ set: { size: 1 } });
    expect(added).toEqual([]);
    expect(emitted).toMatchObject([
      { name: "hit_policy_violated", fields: { table: "fee", policy: hitPolicy, first_row: 1, last_row: 2 } },
    ]);
  },
);

test("a table's result feeds other rules, which are still reported", () => {
  const files = [
    { file: "t.csv", text: SIZES },
    { file: "o.rules", text: "rule dear: if fee = 0.3 then dear" },
  ];
  const [{ added }] = compile(files, { hitPolicy: "collect-sum" })
    .createSubject("s")
    .apply({ set: { size: 1 } });
  expect(added.map(({ attribute, value }) => [attribute, value])).toEqual([
    ["fee", 0.3],
    ["dear", true],
  ]);
});

test.each(HIT_POLICIES)("under %s, a proof names the row", (hitPolicy) => {
  const subject = compile('rule,size,"fee in [2, 1]"\nsmall,< 10,2\nlarge,>= 10,1\n', {
    ...FILE,
    hitPolicy,
  }).createSubject("s");
  subject.apply({ set: { size: 15 } });
  const proof = JSON.stringify(subject.ask("fee = 1"));
  expect(proof).toContain('"large');
  expect(proof).not.toContain('"small');
});

test.each([
  ["a row under the header", 'P,size,risk\n,,"high, low"\n1,> 1,low\n2,> 2,high\n'],
  ["such a row with no numbers", 'size,risk\n,"high,low"\n> 1,low\n> 2,high\n'],
  ["the header", 'P,size,"risk in [high, low]"\n1,> 1,low\n2,> 2,high\n'],
  ["round brackets in the header", "P;size;risk (high, low)\n1;> 1;low\n2;> 2;high\n"],
])("P takes its order from %s", (_, text) => {
  expect(decide(text, { size: 5 }, { hitPolicy: "P" })).toEqual({ risk: ["high"] });
});

test("P takes its order from a declaration in another file", () => {
  const files = [
    { file: "t.csv", text: "P,size,risk\n1,> 1,low\n2,> 2,high\n" },
    { file: "d.rules", text: 'input size: number input risk in ["high", "low"]' },
  ];
  expect(
    compile(files)
      .createSubject("s")
      .apply({ set: { size: 5 } })[0].added,
  ).toMatchObject([{ value: "high" }]);
});

test.each([
  [
    "P,size,risk\n1,> 1,low\n2,> 2,high\n",
    '1: the hit policy P needs the values of "risk" in the order of their priority',
  ],
  [
    'O,size,risk\n,,"high, low"\n1,> 1,lwo\n',
    '3: output "risk" has no priority here: "lwo" is not among its listed values',
  ],
  [
    "F,size,risk\n1,> 1,low\ndefault,> 2,high\n",
    "3: the default row applies when no other does, so it can have no tests",
  ],
])("%j is refused", (text, fault) => {
  expect(faults(text, FILE)).toEqual([fault]);
});

test.each(["U", "F", "A", "C", "C+", "C#"])(
  "under %s, the default row applies only when no other matches",
  (policy) => {
    const text = `${policy},size,fee\n1,< 10,1\n2,10..20,2\ndefault,,9\n`;
    expect([5, 50].map((size) => decide(text, { size }).fee)).toEqual([[1], [9]]);
  },
);

const sized = (title, numbers, names = "size,fee") =>
  `${title},${names}\n${numbers.map((number, at) => `${number},${at},1\n`).join("")}`;

test.each([
  ["FIRST", [1, 2], true, false],
  ["Rule order", [1, 3], true, false],
  ["COLLECT SUM", [1, 2], true, false],
  ["unique", [1, 2], true, false],
  ["C", [1, 2, 3], true, false],
  ["hit policy: a", [7, 7], true, false],
  ["U", [1, 2, 4], true, true],
  ["F", ["1.0", "2.0"], true, false],
  ["f", [1, 2], true, true],
  ["c", [1, 2], false, true],
  ["A", [1], true, true],
  ["A", [1, 1, 2], false, false],
  ["C", ["red", "blue"], false, false],
  ["F", [32, 50, 100], false, false],
  ["P", [2, 1, 3], false, true],
  ["U", [1, 2, 2, 4], false, true],
  ["priority", [1, 2, 3], false, true],
  ["if A", [1, 2, 3], false, false],
])("a first column %s with %j: policy %s, in doubt %s", (title, numbers, isPolicy, inDoubt) => {
  const text = sized(title, numbers);
  expect(toRulesText(text, FILE).includes("with the hit policy")).toBe(isPolicy);
  expect(warningsOf(text).some((warning) => warning.includes("doubtful-hit-policy"))).toBe(inDoubt);
});

test("a letter is an attribute among other letters, or where it is the only test", () => {
  expect(decide(sized("A", [1, 2], "B,C"), { A: 2, B: 0 })).toEqual({});
  expect(decide("P,fee\n1,5\n2,6\n", { P: 2 })).toEqual({ fee: [6] });
});

test("a policy at the head of a later column gets a warning", () => {
  expect(warningsOf("size,U,fee\nS,1,5\nL,2,6\n")).toEqual([expect.stringContaining("1 doubtful-hit-policy")]);
});

test("the header's policy comes before the option's, with a warning", () => {
  const text = "F,size,fee\n1,< 10,1\n2,< 20,2\n";
  expect(decide(text, { size: 1 }, { hitPolicy: "C+" })).toEqual({ fee: [1] });
  expect(warningsOf(text, { hitPolicy: "C+" })).toEqual([expect.stringContaining("1 unused-hit-policy")]);
  expect(check("rule a: if b then c", { hitPolicy: "F" })).toMatchObject([{ code: "unused-hit-policy" }]);
  expect(() => changeOf(SIZES, {}, { hitPolicy: "X" })).toThrow('unknown hit policy "X"');
});

test("output except leaves names out of the default outputs, and except is still a name", () => {
  const outputsOf = (text) =>
    compile(`${text} rule r: then a and b and except`)
      .createSubject("s")
      .apply({ set: {} })[0]
      .added.map(({ attribute }) => attribute);
  expect(outputsOf("output except a")).toEqual(["b", "except"]);
  expect(outputsOf("output except, a")).toEqual(["a", "except"]);
  expect(outputsOf("output except decide c: else 1")).toEqual(["except"]);
});
