import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { describeDiagnostic } from "../../../shared/core/errors.ts";
import { decodeRuleFile } from "../../../shared/formats/rules/decode.ts";
import { pickRuleFiles } from "../../../shared/formats/rules/folders.ts";
import { toRulesSources } from "../../../shared/formats/rules/rule-files.ts";
import { check, compile } from "../../../shared/index.ts";
import { fixture, partsOf, SHEET, sheet, workbook, zip } from "./build.ts";

const TABLE = [
  ["size", "then fee"],
  ["< 10", 5],
  [">= 10", 0],
];

const rulesOf = (bytes: Uint8Array, name?: string) =>
  toRulesSources(decodeRuleFile(bytes, { sheet: name })).sources.flatMap(({ text }) =>
    text.split("\n").filter((line) => line.startsWith("rule ")),
  );
const problemsOf = (bytes: Uint8Array) => check(bytes, { file: "fees.xlsx" }).map(describeDiagnostic);
const outputsOf = (bytes: Uint8Array, set: Record<string, string | number>) =>
  Object.fromEntries(
    compile(bytes)
      .createSubject("a")
      .apply({ set })[0]
      .added.map((fact) => ("attribute" in fact ? [fact.attribute, fact.value] : [])),
  );

describe.each(["xlsxwriter", "libreoffice"])("a workbook from %s", (writer) => {
  const bytes = fixture(`prices-${writer}.xlsx`);

  test("has a table in each sheet, and the tables chain", () => {
    expect(outputsOf(bytes, { kind: "trade", total: 100 })).toEqual({ discount: 0.1, tier: "high", shipping: 0 });
    expect(outputsOf(bytes, { kind: "web", total: 100 })).toEqual({ discount: 0, tier: "low", shipping: 4.999 });
  });

  test("is kept as text with a line for each row, which says again what was left out", () => {
    const files = decodeRuleFile(bytes, { file: "prices.xlsx" });
    expect(files).toEqual([
      {
        file: "prices.xlsx[Discounts]",
        text: `Discounts
Conditions / Results
kind,total,then discount,then tier
trade,< 100,0.05,low
trade,>= 100,0.1,high
retail␤web,,0,low
#! sheet-skipped, row 1: sheet "Notes" holds no decision table, and is not read
`,
      },
      { file: "prices.xlsx[Shipping]", text: "\n\n,,tier,then shipping\n,,low,4.999\n,,high,0\n" },
    ]);
    expect(check(files)).toMatchObject([{ code: "sheet-skipped" }]);
  });
});

test("named sheets are the only ones read, hidden or not", () => {
  const bytes = workbook({ A: { rows: TABLE }, B: { rows: TABLE, state: "hidden" }, C: { rows: [["x"]] } });
  expect(rulesOf(bytes)).toEqual(["rule row_2: if size < 10 then fee = 5", "rule row_3: if size >= 10 then fee = 0"]);
  expect(problemsOf(bytes)).toEqual([
    expect.stringContaining('"B" is hidden'),
    expect.stringContaining('"C" holds no decision table'),
  ]);
  expect(rulesOf(bytes, "b/a").map((rule) => rule.split(":")[0])).toEqual([
    "rule B_row_2",
    "rule B_row_3",
    "rule A_row_2",
    "rule A_row_3",
  ]);
  expect(() => rulesOf(bytes, "C")).toThrow('there is no decision table in "C"');
});

test("a sheet that may be data is read, with a warning", () => {
  const bytes = workbook({
    Fees: { rows: TABLE },
    Orders: {
      rows: [
        ["id", "weight"],
        [1, 5],
      ],
    },
  });
  expect(problemsOf(bytes)).toEqual([expect.stringContaining('sheet "Orders" has no column marked "then"')]);
});

test("a hit policy may be merged down over headings, and a heading may stand between rows", () => {
  const rows = [
    ["F", "Inputs", null, "Output"],
    [null, "kind", "size", "fee"],
    ["Trade"],
    [1, "trade", "< 10", 5],
    [2, "-", "-", 9],
  ];
  const bytes = sheet(rows, "A1:A2", "B1:C1", "A3:D3");
  expect(outputsOf(bytes, { kind: "trade", size: 1 })).toEqual({ fee: 5 });
  expect(outputsOf(bytes, { kind: "trade", size: 10 })).toEqual({ fee: 9 });
  expect(problemsOf(bytes)).toEqual([expect.stringContaining("cell A3 is merged across the whole table")]);
});

test("a name that is merged over two columns heads both", () => {
  const bytes = sheet(
    [
      ["size", null, "fee"],
      [">= 1", "< 10", 5],
    ],
    "A1:B1",
  );
  expect(rulesOf(bytes)).toEqual(["rule row_2: if size >= 1 and size < 10 then fee = 5"]);
});

test("a number keeps its value beside text with decimal commas", () => {
  expect(
    rulesOf(
      sheet([
        ["size", "fee"],
        ["< 1,5", 1.234],
      ]),
    ),
  ).toEqual(["rule row_2: if size < 1.5 then fee = 1.234"]);
});

test("text that starts with = is an expression, and a formula gives its value", () => {
  const bytes = sheet([TABLE[0], ["< 10", "= size * 0.5"], [">= 10", { xml: "<c><f>2*3</f><v>6</v></c>" }]]);
  expect([outputsOf(bytes, { size: 4 }), outputsOf(bytes, { size: 10 })]).toEqual([{ fee: 2 }, { fee: 6 }]);
});

test.each([
  [
    { xml: '<c t="e"><f>size*0.5</f><v>#NAME?</v></c>' },
    /^fees.xlsx:3:1 .*sheet "Data", cell C3: .*start the cell with an apostrophe/,
  ],
  [{ xml: "<c><f>2*3</f></c>" }, /cell C3: "=2\*3" is a formula with no saved value/],
  ["> 8O", /^fees.xlsx\[Data\]:3:1 .*cell C3, column "size": "8O" is not a number/],
])("the cell %j is an error that names it", (cell, message) => {
  expect(problemsOf(sheet([[], [null, "kind", "size", "then fee"], [null, "a\nb", cell, 1]]))).toEqual([
    expect.stringMatching(message),
  ]);
});

test("hidden rows are rules, with a warning", () => {
  const parts = partsOf({ Data: { rows: TABLE } });
  const bytes = zip({ ...parts, [SHEET]: parts[SHEET].replace('r="3"', 'r="3" hidden="1"') });
  expect(rulesOf(bytes)).toHaveLength(2);
  expect(check(bytes)).toMatchObject([{ code: "hidden-rows", line: 3 }]);
});

test("a cell cannot pass for a warning, nor lose its quotes", () => {
  const bytes = sheet([
    ["code", "then text"],
    ["#! a, row 1: b", 'say "a", b'],
  ]);
  expect(rulesOf(bytes)).toEqual(['rule row_2: if code in ["#! a", "row 1: b"] then text = "say \\"a\\", b"']);
});

test("a sheet of Drools is refused by name", () => {
  const rows = [
    ["RuleSet", "fees"],
    [],
    ["RuleTable Fees"],
    ["CONDITION", "CONDITION", "ACTION"],
    ["o: Order"],
    ["size < $param", "kind", "o.setFee($param);"],
    [10, "a", 5],
  ];
  expect(problemsOf(sheet(rows, "A3:C3", "A5:B5"))).toEqual([expect.stringContaining("the layout of Drools")]);
});

test("compile takes files as text and as bytes together, gzipped or not", () => {
  const files = [
    { file: "fees.xlsx.gz", bytes: gzipSync(sheet(TABLE)) },
    { file: "tax.csv.gz", bytes: gzipSync("fee,tax\n5,1\n") },
    { file: "free.rules", text: "rule free: if fee = 0 then free" },
  ];
  expect(compile(files).ruleCount).toBe(4);
  expect(() => compile(files, { limits: { sourceBytes: 100 } })).toThrow('limit "sourceBytes"');
});

test.each([
  [["b.xlsx", "a.xlsm", "~$b.xlsx", "c.csv"], ["a.xlsm", "b.xlsx"], []],
  [
    ["a.rules", "a.rules.gz", "b.rules.gz", "c.rules.xlsx", "data.xlsx"],
    ["a.rules", "b.rules.gz", "c.rules.xlsx"],
    ["data.xlsx"],
  ],
])("the rules of a folder of %j are %j", (all, names, skipped) => {
  expect(pickRuleFiles(all)).toEqual({ names, skipped });
});

test("an empty file is no workbook", () => {
  expect(problemsOf(new Uint8Array(0))).toEqual([expect.stringContaining("this workbook is an empty file")]);
});
