import { expect, test } from "vitest";
import { check, compile } from "../../../shared/index.ts";
import { context, decision, input, invocation, item, knowledge, literal, model, run, table } from "./models.ts";

const ROWS = [
  [">= 10", '"low"', "1"],
  [">= 20", '"high"', "2"],
  [">= 30", '"low"', "4"],
];
const GRADE = { name: "grade", values: '"high", "low"' };
const tableModel = (policy, outputs, rows) =>
  model(input("n", "number"), decision("T", table(policy, ["n"], outputs, rows)));
const only = (column) => ROWS.map((row) => [row[0], row[column]]);

test.each([
  ["FIRST", [GRADE], only(1), { T: "low" }],
  ["PRIORITY", [GRADE], only(1), { T: "high" }],
  ["PRIORITY", [GRADE, { name: "a/b" }], ROWS, { "T.grade": "high", "T.a/b": 2 }],
  ["OUTPUT ORDER", [GRADE], only(1), { T: ["high", "low", "low"] }],
  ["RULE ORDER", [GRADE, { name: "n" }], ROWS, { "T.grade": ["low", "high", "low"], "T.n": [1, 2, 4] }],
  ["COLLECT:SUM", [{}], [...only(2), ["-", "n / 100"], ["-", "1"]], { T: 8.35 }],
  ["COLLECT:MAX", [{}], only(2), { T: 4 }],
  ["UNIQUE", [{ otherwise: "n * 2" }], [["< 0", "1"]], { T: 70 }],
  [
    "FIRST",
    [{}],
    [
      ["> 0", "null"],
      ["-", "1"],
    ],
    {},
  ],
  [
    "FIRST",
    [{}],
    [
      ["> 0", "n > 50"],
      ["-", "true"],
    ],
    { T: false },
  ],
])("a table with the policy %s gives its result", (policy, outputs, rows, expected) => {
  expect(run(tableModel(policy, outputs, rows), { n: 35 })).toEqual(expected);
});

test("a priority may come from the allowed values of the decision's type", () => {
  const logic = table("PRIORITY", ["n"], [{}], only(1));
  const source = model(
    item("tGrade", "string", { allowed: GRADE.values }),
    input("n", "number"),
    decision("T", logic, { type: "tGrade" }),
  );
  expect(run(source, { n: 35 })).toEqual({ T: "high" });
});

test.each([
  ["-", [null, 1, 5]],
  ["", [null, 1, 5]],
  ["null", [null]],
  ["not(null)", [1, 5]],
  ["not(1)", [null, 5]],
  ["not(< 3)", [5]],
  ["!= 5", [null, 1]],
  ["(1..5], null", [null, 5]],
  ["[1, 2]", [1]],
  ["> limit", [5]],
  ["limit + 2", [5]],
  ["? > 0 and odd(?) and ? < limit", [1]],
])("the cell %j matches %j", (cell, matched) => {
  const source = model(
    input("n", "number"),
    input("limit", "number"),
    decision("T", table("UNIQUE", ["n"], [{}], [[cell, "true"]])),
  );
  expect([null, 1, 5].filter((n) => run(source, { n, limit: 3 }).T)).toEqual(matched);
});

test("an input outside its allowed values is null, and is reported", () => {
  const source = model(
    item("tAge", "number", { allowed: "[0..120]" }),
    input("Age", "tAge"),
    decision("Next", "Age + 1"),
    decision("Unknown", "Age = null"),
  );
  expect(run(source, { Age: 120 })).toEqual({ Next: 121, Unknown: false });
  expect(run(source, { Age: 121 })).toEqual({ Unknown: true });
  const [{ emitted }] = compile(source)
    .createSubject("s")
    .apply({ set: { Age: 121 } });
  expect(JSON.stringify(emitted)).toMatch(/value_not_allowed.*Age/);
  const column = model(
    input("s", "string"),
    decision(
      "T",
      table(
        "FIRST",
        [["s", '"a", "b"']],
        [{}],
        [
          ['> "a"', "1"],
          ["-", "2"],
        ],
      ),
    ),
  );
  expect(["b", "c"].map((s) => run(column, { s }).T)).toEqual([1, 2]);
});

const LOAN = [
  item("tLoan", { amount: "number", terms: { rate: "number", "in months": "number" } }),
  input("Loan", "tLoan"),
  input("fee", "number"),
];
const PAYMENT = knowledge("Payment", { p: "number", r: "number", n: "" }, "(p*r/12)/(1-(1+r/12)**-n)");
const RECORD = { Loan: { amount: 1000, terms: { rate: 0.12, "in months": 2 } }, fee: 5 };

test("a business knowledge model is called from FEEL and by an invocation", () => {
  const bindings = { n: "Loan.terms.in months", p: "Loan.amount", r: "Loan.terms.rate" };
  const source = model(
    ...LOAN,
    decision("Total", "Payment(Loan.amount, Loan.terms.rate, Loan.terms.in months) + fee"),
    decision("Plain", invocation("Payment", bindings)),
    PAYMENT,
  );
  expect(run(source, RECORD)).toEqual({
    Total: expect.closeTo(512.51243781, 8),
    Plain: expect.closeTo(507.51243781, 8),
  });
  expect(run(source, { Loan: RECORD.Loan })).not.toHaveProperty("Total");
  expect(check(source)).toEqual([]);
});

test("a function may be a table, take a structure, and be given null", () => {
  const source = model(
    ...LOAN,
    knowledge(
      "Band",
      { x: "number" },
      table(
        "UNIQUE",
        ["x"],
        [{ name: "name" }, { name: "rank" }],
        [
          ["< 100", '"small"', "1"],
          [">= 100", '"large"', "2"],
        ],
      ),
    ),
    knowledge("Size", { loan: "tLoan", unused: "" }, "Band(loan.amount).rank * 10 + Band(loan.amount / 100).rank"),
    decision("Sizes", "Size(Loan, null)"),
    decision("Fee band", invocation("Band", { x: "fee" })),
  );
  expect(run(source, RECORD)).toEqual({ Sizes: 21, "Fee band.name": "small", "Fee band.rank": 1 });
  expect(check(source)).toEqual([]);
});

test("decisions chain in any written order, and only they are outputs", () => {
  const conditional = `<conditional><if>${literal("Cost.high")}</if><then>${literal('{why: "cost"}')}</then><else>${literal("null")}</else></conditional>`;
  const source = model(
    decision("Verdict", context({ value: "Cost.detail.total * 2", "": "value + sum(Extras)" }), {
      requires: ["Cost", "Extras"],
    }),
    decision("Review", conditional, { requires: ["Cost"] }),
    decision("Cost", context({ detail: context({ total: "Loan.amount + fee" }), high: "detail.total > 1000" })),
    decision(
      "Extras",
      table(
        "COLLECT",
        ["fee + 1"],
        [{}],
        [
          ["> 1", "3"],
          ["> 2", "3"],
        ],
      ),
    ),
    ...LOAN,
  );
  expect(run(source, RECORD)).toEqual({
    Verdict: 2016,
    "Review.why": "cost",
    "Cost.detail.total": 1005,
    "Cost.high": true,
    Extras: [3, 3],
  });
  expect(check(source).filter(({ code }) => !code.includes("gap"))).toEqual([]);
});

test("a list of structures is read from an array", () => {
  const source = model(
    item("tLines", { price: "number" }, { collection: true }),
    input("Lines", "tLines"),
    decision("Mean", "sum(Lines.price) / count(Lines)"),
  );
  expect(run(source, { Lines: [{ price: 2 }, { price: 2 }, { price: 5 }] })).toEqual({ Mean: 3 });
});

test("all that cannot be translated is reported at once", () => {
  const source = model(
    '<import name="other" namespace="urn:other"/>',
    knowledge("Native", {}, "1", "Java"),
    knowledge("Loop", { n: "" }, "Loop(n)"),
    '<decisionService name="Service"/>',
    decision("A", "Service()"),
    decision("B", "<relation/>"),
    decision("C", '<literalExpression expressionLanguage="javascript"><text>1</text></literalExpression>'),
    decision("D", "Loop(1)", { requires: ["E", "nothing"] }),
    decision("E", "sort([1]) + split(1)", { requires: ["D"] }),
    decision("F", "<literalExpresion/>"),
  );
  expect(check(source).map(({ line, message }) => `${line} ${message}`)).toEqual([
    '2 the model: the import "other" is not supported',
    '3 business knowledge model "Native": a function of the kind "Java" is not supported',
    '4 business knowledge model "Loop": a function that calls itself is not supported',
    '6 decision "A": calling the decision service "Service" is not supported',
    '7 decision "B": a relation is not supported',
    '8 decision "C": the expression language "javascript" is not supported',
    '9 decision "D": it requires "#nothing", which is no decision of this model',
    '10 decision "E": it requires itself, through "D"',
    '10 decision "E": the function "sort" is not supported',
    '10 decision "E": the function "split" is not supported',
    "11 DMN allows no such <literalExpresion> here, in <decision>",
    '11 decision "F": it has no logic',
  ]);
});

test("functions that call one another twice each are stopped by a limit", () => {
  const functions = Array.from({ length: 40 }, (_, n) =>
    knowledge(`f${n}`, { x: "" }, n ? `f${n - 1}(x) or f${n - 1}(x)` : "x"),
  );
  expect(check(model(...functions, decision("D", "f39(true)")))).toMatchObject([{ code: "limit-exceeded" }]);
});
