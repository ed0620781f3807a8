import { expect, test } from "vitest";
import { decide, FILE, warningsOf } from "../decision-tables/tables.ts";
import { converted, faults } from "../reading.ts";

test.each([
  "rule,total,discount\nbulk,> 80,0.1\nsmall,0..80,0.05\nTotal,,0.12\n",
  "kind,size,discount\ntrade,S,0.1\nretail,L,0.02\nTotal,,0.12\n",
  "total,size,discount\n> 80,S,0.1\n<= 80,S,0.05\nTotal,,0.12\n",
])("a last row of totals is passed over, with a warning: %j", (text) => {
  expect(converted(text, FILE)).toHaveLength(2);
  expect(warningsOf(text)).toEqual(["4 totals-row: the last row holds totals, and is left out"]);
});

test("a row of totals does not hide a policy, and a total loss is still a rule", () => {
  expect(decide("C+,size,fee\n1,> 1,2\n2,> 2,3\nTotal,,5\n", { size: 9 })).toEqual({ fee: [5] });
  expect(decide("loss,payout\nPartial,0.5\nTotal,1\n", { loss: "Total" })).toEqual({ payout: [1] });
});

test("codes that are the same number get a warning, and quotes keep them apart", () => {
  const table = (mark) =>
    `code,then shelf\n${["1e5", "100000", "1.10", "1.1"].map((code, at) => `${mark}${code}${mark},${at}\n`).join("")}`;
  expect(warningsOf(table("")).filter((warning) => warning.includes("merged-values"))).toEqual([
    '3 merged-values: column "code": "100000" and "1e5" are read as the same number',
    '5 merged-values: column "code": "1.1" and "1.10" are read as the same number',
  ]);
  expect(decide(table("'"), { code: "1.10" })).toEqual({ shelf: [2] });
});

test("18+ is 18 or more among ranges or under a policy, and otherwise gets a warning", () => {
  expect(decide("age,band\n< 18,child\n18+,adult\n", { age: 70 })).toEqual({ band: ["adult"] });
  expect(decide("U,age,band\n1,18+,adult\n", { age: 70 })).toEqual({ band: ["adult"] });
  expect(warningsOf("age,band\n18+,adult\n")).toEqual([
    '2 range-as-text: column "age": "18+" is tested as text, so no number matches it',
  ]);
});

test("a conclusion that looks like a formula gets a warning, and is worked out after =", () => {
  expect(warningsOf("total,discount\n> 80,total * 0.1\n")).toEqual([expect.stringContaining("2 expression-as-text")]);
  expect(warningsOf("total,risk\n> 80,high-risk\n<= 80,n/a\n")).toEqual([]);
  expect(decide("total,discount\n> 80,= total * 0.1\n<= 80,0.5\n", { total: 200 })).toEqual({ discount: [20] });
});

test("a hit policy at the head of the row numbers is no condition", () => {
  const text = "U,kind,size,discount\n1,trade,<10,0.05\n";
  expect(decide(text, { kind: "trade", size: 5 })).toEqual({ discount: [0.05] });
  expect(warningsOf(text)).toEqual([]);
});

test("a Drools table is refused by the name of its layout", () => {
  const text =
    "RuleSet,shop,\nImport,shop.Order,\n,,\nRuleTable Discounts,,\nNAME,CONDITION,ACTION\n,$o: Order,\n,total > $param,$o.setDiscount($param);\nName,Total,Discount\nbulk,80,0.1\n";
  expect(faults(text, FILE)).toEqual([expect.stringMatching(/^1: .*Drools/)]);
  expect(decide("CONDITION,ACTION\nwet,dry\n", { CONDITION: "wet" })).toEqual({ ACTION: ["dry"] });
});
