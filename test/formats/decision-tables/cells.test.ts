import { expect, test } from "vitest";
import { converted, faults } from "../reading.ts";

const oneCell = (cell: string) => `x,y\n"${cell.replaceAll('"', '""')}",1\n`;
const bodies = (text: string) => converted(text, { format: "table" }).map((rule) => rule.replace(/^rule \w+: /, ""));

test.each([
  ["> 80", "x > 80"],
  ["≤-1.5", "x <= -1.5"],
  ["> $1,000", "x > 1000"],
  ["10..20", "x >= 10 and x <= 20"],
  ["-0.5 .. 2.5", "x >= -0.5 and x <= 2.5"],
  ["[10..20)", "x >= 10 and x < 20"],
  ["10..", "x >= 10"],
  [">= 10 and < 20", "x >= 10 and x < 20"],
  ["< 10, 15, > 20", "(x = 15 or x < 10 or x > 20)"],
  ["L, M", 'x in ["L", "M"]'],
  ["L,M", 'x in ["L", "M"]'],
  ["1,2,3", "x in [1, 2, 3]"],
  ["1,2", "x in [1, 2]"],
  ["2, 5more", 'x in ["2", "5more"]'],
  ["\"a, b\", 'c', “d”", 'x in ["a, b", "c", "d"]'],
  ["'10-20'", 'x = "10-20"'],
  ["<> L, M", 'x != "L" and x != "M"'],
  ["not(10..20)", "known(x) and not (x >= 10 and x <= 20)"],
  ["not  applicable", 'x = "not  applicable"'],
  ["= 5", "x = 5"],
  ["２．５", "x = 2.5"],
  ["007", 'x = "007"'],
  ["TRUE", "x = true"],
  ["NA", 'x = "NA"'],
  ["2024-03-04", 'x = "2024-03-04"'],
  [">= '2024-03-04'", 'x >= "2024-03-04"'],
])("the cell %s tests %s", (cell, condition) => {
  expect(bodies(oneCell(cell))).toEqual([`if ${condition} then y = 1`]);
});

test.each(["", "-", "*"])("the cell %j tests nothing", (cell) => {
  expect(bodies(oneCell(cell))).toEqual(["then y = 1"]);
});

test.each([
  ["10-20", "could be a range or text; write 10..20, or '10-20' in quotes"],
  ["1,250", "could be one number or a list; write 1250 or 1, 250"],
  ["20..10", "put the lower end first"],
  ["> 8O", '"8O" is not a number'],
  ["> 10%", "write a percentage as a plain number"],
  [">", "is not a comparison such as > 80"],
  ["L, != M", "must come first in its cell"],
  ["#NAME?", "is a spreadsheet's error"],
])("the cell %s is refused with its line, column and cause", (cell, cause) => {
  const [fault, ...others] = faults(oneCell(cell));
  expect([fault.slice(0, 14), others]).toEqual(['2: column "x":', []]);
  expect(fault).toContain(cause);
});

test.each([
  ["semicolons and decimal commas", "total;size;discount\n> 80,5;L, M;0,1\n10..20;;0,25\n"],
  ["tabs", "total\tsize\tdiscount\n> 80.5\tL, M\t0.1\n10..20\t\t0.25\n"],
  ["a title and blank rows", 'Discounts,,\n,,\ntotal,size,discount\n> 80.5,"L, M",0.1\n,,\n10..20,,0.25\n'],
  ["an index and a last empty column", ',total,size,discount,\n0,> 80.5,"L, M",0.1,\n1,10..20,,0.25,\n'],
  ["an empty column of remarks", 'total,size,discount,Remarks\n> 80.5,"L, M",0.1,\n10..20,,0.25,\n'],
  ["headings over its header", 'Conditions,,Actions\ntotal,size,then discount\n> 80.5,"L, M",0.1\n10..20,,0.25\n'],
  ["its conclusion first", 'then discount,if total,size\n0.1,> 80.5,"L, M"\n0.25,10..20,\n'],
  [
    "Markdown's bars",
    "| total | size | discount |\n| --- | --- | --- |\n| > 80.5 | L, M | 0.1 |\n| 10..20 | | 0.25 |\n",
  ],
])("a table with %s gives the same rules", (_, text) => {
  expect(bodies(text)).toEqual([
    'if total > 80.5 and size in ["L", "M"] then discount = 0.1',
    "if total >= 10 and total <= 20 then discount = 0.25",
  ]);
});

test("columns may name and describe rules, test one attribute twice, and conclude several", () => {
  expect(
    converted('Rule,age,age,then band,then Free entry,Notes\nchild,>= 3,< 12,"A, B",TRUE,Half price\n2,>= 12,,C,,\n'),
  ).toEqual([
    'rule child "Half price": if age >= 3 and age < 12 then band = "A, B" and `Free entry` = true',
    'rule r2: if age >= 12 then band = "C"',
  ]);
});

test.each([
  ["x,y\n2.5,1\nabout 3,2\n", '3: column "x": "about 3" is not a number'],
  ["x,y\n2,1\nn/a,2\n", '3: column "x": "n/a" is not a number'],
  ["x;y\n1,5;1\n", '2: column "x": "1,5" could be one number or a list'],
  ["x;y\na;1.250\n", '2: column "y": the decimal mark of "1.250" is in doubt'],
  ["x,y\n1,\n", '2: this row concludes nothing: it has no value for "y"'],
  ["x,z,y\n1,2,3\nL, M,2,3\n", "3: this row has 4 cells where 3 are expected; put quotes"],
  ["x,z,y\n1,2,3\n1,3\n", "3: this row has fewer cells than the header"],
  ["x,,y\n1,2,3\n", "1: column 2 has cells but no name"],
  ["x,,y\na,b,c\nd,e,f\n", "1: the header could be this line or line 2"],
  ["x,y\n", "1: the table has no rows below its header"],
  ["x\n1\n", "1: a decision table needs a column to test and a column to conclude"],
])("%j is refused", (text, fault) => {
  expect(faults(text, { format: "table" })[0]).toContain(fault);
});
