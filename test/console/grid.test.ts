import { describe, expect, test } from "vitest";
import { copyCells, readPasted } from "../../console/rules/grid/clipboard.ts";
import * as edits from "../../console/rules/grid/edits.ts";
import { cellOf, marksOf } from "../../console/rules/grid/marks.ts";
import { shapeOf } from "../../console/rules/grid/shape.ts";
import { linesOf, parseTable, printTable, type Table } from "../../console/rules/grid/table-text.ts";
import { check, compile } from "../../shared/index.ts";

const parse = (text: string, file = "t.csv") => parseTable(text, file) as Table;
const rows = (top: number, bottom = top) => ({ top, bottom, left: 0, right: 0 });
const columns = (left: number, right = left) => ({ top: 0, bottom: 0, left, right });
const edited = (text: string, edit: (table: Table) => Table) => printTable(edit(parse(text)));

const SAVED = {
  plain: "kind,size,price\ntrade,> 1,5\nretail,-,6\n",
  "semicolons and CRLF, with no last line end": 'kind;size;price\r\ntrade;"1;2";5,5\r\nretail;-;6',
  "tabs, a title and blank lines": "Prices\n\nkind\tsize\tprice\n\ntrade\t> 1\t5\nretail\t\t6\n\n\n",
  "spaces and quotes": 'kind, size , "price"\ntrade, "L,\nM" , 5\n"say ""hi""", "Weird" Al, 6\n',
  "a declared delimiter": "sep=|\nkind|size|price\ntrade|L, M|5\nretail|-|6\n",
};

describe.each(Object.entries(SAVED))("a table with %s", (_, text) => {
  test("is written back as it was, and an edit changes only its cell", () => {
    expect(printTable(parse(text))).toBe(text);
    expect(edited(text, (table) => edits.setCells(table, { row: 1, column: 0 }, [["staff"]]))).toBe(
      text.replace("trade", "staff"),
    );
  });

  test("gives back any value that is typed into it", () => {
    for (const value of ['a "b"', "a,b;c|d\te", "two\nlines", "# first", "```", "", "007"]) {
      const next = edited(text, (table) => edits.setCells(table, { row: 2, column: 0 }, [[value]]));
      expect(parse(next).rows.map(({ values }) => values)).toEqual(
        parse(text).rows.map(({ values }, at) => (at === 2 ? values.with(0, value) : values)),
      );
    }
  });
});

test("a sheet keeps its warnings, and a line break in a cell does not move its rows", () => {
  const text = "\nsize,label\n1,a␤b\n#! sheet-skipped, row 1: Notes is not read\n";
  const table = parse(text, "p.xlsx[Fees]");
  expect([table.rows.map(({ values }) => values[1]), linesOf(table)]).toEqual([
    ["label", "a\nb"],
    [2, 3],
  ]);
  expect(printTable(edits.setCells(table, { row: 1, column: 1 }, [["c\nd"]]))).toBe(text.replace("a␤b", "c␤d"));
});

test("a text that is no grid gives the reason", () => {
  expect(parseTable('a,b\n1,"2\n', "t.csv")).toBe("A quote opens in line 2 and is never closed.");
  expect(parseTable("", "t.csv")).toBe("This table has no header yet.");
});

test("rows are numbered again, between the allowed values and the default, unless their numbers are names", () => {
  const text = 'P,age,risk\n,0..120,"high, low"\n1,< 25,high\n2,> 70,low\ndefault,,low';
  expect(shapeOf(parse(text))).toMatchObject({ policy: "P", first: 2, end: 4 });
  expect(edited(text, (table) => edits.moveRows(table, rows(2), 1))).toContain("\n1,> 70,low\n2,< 25,high\n");
  expect(edited(text, (table) => edits.removeRows(table, rows(2)))).toContain('"\n1,> 70,low\ndefault');
  expect(edited(text, (table) => edits.setCells(table, { row: 3, column: 1 }, [["30"], ["40", "high"]]))).toMatch(
    /\n2,30,low\n3,40,high\ndefault,,low$/,
  );
  expect(edited("hit policy F,a,b\n10,1,2\n20,3,4", (table) => edits.insertRows(table, 1, 1))).toBe(
    "hit policy F,a,b\n21,,\n10,1,2\n20,3,4",
  );
});

test("a table concludes the same after its columns are moved, added or given a policy", () => {
  const text = "kind,size,price\ntrade,> 1,5\n";
  const changes: ((table: Table) => Table)[] = [
    (table) => edits.moveColumns(table, columns(2), -1),
    (table) => edits.moveColumns(table, columns(0, 1), 1),
    (table) => edits.insertColumn(table, 3, "condition"),
    (table) => edits.insertColumn(table, 3, "conclusion"),
    (table) => edits.setPolicy(table, "A"),
  ];
  for (const change of changes) {
    const subject = compile([{ file: "t.csv", text: edited(text, change) }]).createSubject("s");
    expect(subject.apply({ set: { kind: "trade", size: 2 } })[0]?.added).toMatchObject([
      { attribute: "price", value: 5 },
    ]);
  }
  expect(edited(text, (table) => edits.setPolicy(edits.setPolicy(table, "C+"), undefined))).toBe(text);
  expect(edited(text, (table) => edits.removeColumns(table, columns(0)))).toBe("size,price\n> 1,5\n");
});

test("a problem is at its own cell, also below a cell of two lines and where two columns share a name", () => {
  const text = 'size,size,price,note\n> 1,< 5,1,"two\nlines"\n> 5,10-20,2,\n';
  const [table, problems] = [parse(text), check([{ file: "t.csv", text }])];
  expect(problems.map((problem) => cellOf(table, problem))).toEqual([{ row: 2, column: 1 }]);
  expect([...marksOf(table, problems).keys()]).toEqual([table.rows[2]]);
});

test("copied cells are never a formula, and paste back the same", () => {
  const table = parse('a,b,c\n= total * 2,-5,-\n@x,"say ""hi""","+1+1\nx"\n');
  const copied = copyCells(table, { top: 1, left: 0, bottom: 2, right: 2 });
  expect(copied).toBe(' = total * 2\t-5\t-\n @x\t"say ""hi"""\t" +1+1\nx"');
  expect(readPasted(`${copied}\r\n`)).toEqual(table.rows.slice(1).map(({ values }) => values));
  expect(readPasted('"5 inch\t1\nb\t2')).toEqual([
    ['"5 inch', "1"],
    ["b", "2"],
  ]);
});
