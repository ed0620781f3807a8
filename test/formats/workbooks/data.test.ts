import { describe, expect, test } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { readTableRows } from "../../../shared/formats/table-rows.ts";
import { compile } from "../../../shared/index.ts";
import { inChunks, read } from "../reading.ts";
import { type Cell, fixture, partsOf, readFields, SHEET, sheet, workbook, zip } from "./build.ts";

const ROWS = [
  ["site", "rpm"],
  ["Oslo", 1300],
];
const FIELDS = [{ site: "Oslo", rpm: 1300 }];

async function cellValue(xml: string, shared?: Parameters<typeof partsOf>[1]) {
  return (
    await readFields(
      workbook(
        {
          Data: {
            rows: [
              ["a", "b"],
              [1, { xml }],
            ],
          },
        },
        shared,
      ),
    )
  ).fields[0].b;
}

describe("what programs write", () => {
  test.each(["openpyxl", "openpyxl-iso", "xlsxwriter", "xlsxwriter-1904", "libreoffice"])("%s", async (writer) => {
    const customer = "Zoë & Co 😀";
    expect(await readFields(inChunks(fixture(`orders-${writer}.xlsx`), 3))).toEqual({
      fields: [
        {
          customer,
          at: "2024-03-04T10:15:00",
          day: "2024-03-04",
          clock: "10:15:00",
          total: 1.234,
          rate: 0.05,
          code: "007",
          paid: true,
          note: "two\nlines",
        },
        {
          customer,
          at: "2024-03-05T00:00:00",
          day: "2024-03-05",
          clock: "00:00:30",
          total: 0.3,
          rate: 0.125,
          code: 1234,
          paid: false,
          note: "<b>",
        },
      ],
      warnings: [],
    });
  });

  test("write-excel-file", async () => {
    const day = { value: new Date("2024-03-04T10:15:00Z"), format: "mm/dd/yyyy hh:mm" };
    const bytes = await writeExcelFile([
      ["site", "at", "on"],
      ["Oslo", day, true],
    ]).toBuffer();
    expect((await readFields(bytes)).fields).toEqual([{ site: "Oslo", at: "2024-03-04T10:15:00", on: true }]);
  });

  test("prefixes, Strict namespaces, absolute targets and cells with no reference, as the .NET SDK allows", async () => {
    const parts = Object.entries(partsOf({ Data: { rows: ROWS } })).map(([name, xml]) => [
      name,
      name.endsWith(".rels")
        ? xml
            .replaceAll("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
            .replaceAll('Target="w', 'Target="/XL/w')
        : `\ufeff<?xml version="1.0"?>\r\n${xml
            .replace(/<(\/?)/g, "<$1x:")
            .replace(/ r="\w+"/g, "")
            .replace("r:id", "d3p1:id")}`,
    ]);
    expect((await readFields(zip(Object.fromEntries(parts), 0))).fields).toEqual(FIELDS);
  });

  test("a part in UTF-16, with its XML indented", async () => {
    const parts = partsOf({ Data: { rows: ROWS } });
    const xml = Buffer.from(`\ufeff${parts[SHEET].replaceAll("><", ">\n  <")}`, "utf16le");
    expect((await readFields(zip({ ...parts, [SHEET]: xml }))).fields).toEqual(FIELDS);
  });

  test.each(["streamed", "zip64"])("a %s archive", async (kind) => {
    expect((await readFields(fixture(`orders-${kind}.xlsx`))).fields).toMatchObject([{ total: 1.234 }, { total: 0.3 }]);
  });
});

describe("a cell", () => {
  test.each([
    ["rich text", '<r><rPr><b/></rPr><t xml:space="preserve">very </t></r><r><t>hot</t></r>', "very hot"],
    ["phonetic runs", '<t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh><phoneticPr fontId="1"/>', "東京"],
    ["escapes", "<t>a_x000D_\nb_x005F_x000D_</t>", "a\r\nb_x000D_"],
    ["references", "<t>&#128512;&#xe9;&amp;lt;</t>", "😀é&lt;"],
    ["CDATA", "<t><![CDATA[a <b> &amp;]]></t>", "a <b> &amp;"],
    ["quotes and tabs", '<t>"a"\tb</t>', '"a"\tb'],
  ])("with %s is the same shared or inline", async (_, xml, text) => {
    expect(await cellValue('<c t="s"><v>1</v></c>', { strings: `<si><t/></si><si>${xml}</si>` })).toBe(text);
    expect(await cellValue(`<c t="inlineStr"><is>${xml}</is></c>`)).toBe(text);
  });

  test.each([
    ["<c><v>0.30000000000000004</v></c>", 0.3],
    ["<c><v>7.0000000000000007E-2</v></c>", 0.07],
    ["<c><v>1E+21</v></c>", 1e21],
    ["<c><v>1300.0</v></c>", 1300],
    ["<c><v>1710430200123456</v></c>", 1710430200123456],
    ["<c><v>12345678901234567891</v></c>", "12345678901234567891"],
    ["<c><f>A2*2</f><v>2</v></c>", 2],
    ['<c t="str"><f t="shared" si="0"/><v>a</v></c>', "a"],
    ['<c t="str"><f>""</f><v></v></c>', undefined],
    ['<c t="e"><f>NA()</f><v>#N/A</v></c>', undefined],
    ['<c s="0"/>', undefined],
  ])("%s is %j", async (xml, value) => {
    expect(await cellValue(xml)).toBe(value);
  });

  test.each([
    [14, 45355, "2024-03-04"],
    [14, 45355.5, "2024-03-04T12:00:00"],
    [14, 59, "1900-02-28"],
    [14, 61, "1900-03-01"],
    [22, 45355.427083333336, "2024-03-04T10:15:00"],
    [31, 45355, "2024-03-04"],
    [20, 0.75, "18:00:00"],
    [46, 1.5, "36:00:00"],
    ["mm:ss.000", 0.5 / 86400, "00:00:00.500"],
    ["[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", 45355, "2024-03-04"],
    ["mmm-yy;@", 45355, "2024-03-04"],
    ['0.0 "days"', 1.25, 1.25],
    ["0\\h", 5, 5],
    ['General" m"', 5, 5],
    ["[Red]#,##0.00_);[Blue](#,##0.00)", -5, -5],
    ["0.00E+00", 1500, 1500],
    ["00000\\-0000", 1234567, "00123-4567"],
  ])("with the format %j and the number %d is %j", async (format, number, value) => {
    expect(await cellValue(`<c s="1"><v>${number}</v></c>`, { formats: [format] })).toBe(value);
  });

  test.each([
    ["<c><f>A2*2</f><v/></c>", '"=A2*2" is a formula with no saved value'],
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '"#DIV/0!" is a spreadsheet\'s error, from "=1/0"'],
    ['<c s="1"><v>60</v></c>', '"60" has the format of a date, but is no day of the calendar'],
    ["<c><v>1,5</v></c>", '"1,5" is stored as a number, but is not one'],
  ])("%s is an error where it is read, and only there", async (xml, problem) => {
    const bytes = (name: string) =>
      workbook(
        {
          Data: {
            rows: [
              ["rpm", name],
              [1, { xml }],
            ],
          },
        },
        { formats: [14] },
      );
    await expect(read(bytes("site"))).rejects.toThrow(`line 2: sheet "Data", cell B2, column "site": ${problem}`);
    expect((await read(bytes("other"))).sets).toEqual([{ rpm: 1 }]);
  });

  test("that holds a number or a date is free of the decimal mark and the date order, and does not settle them", async () => {
    const day = { xml: '<c s="1"><v>45355</v></c>' };
    const bytes = workbook(
      {
        Data: {
          rows: [
            ["at", "rpm"],
            [day, 1.234],
            ["05/04/2024", "1,234"],
          ],
        },
      },
      { formats: [14] },
    );
    const { records } = await read(bytes, { time: "at", decimal: "comma", dateOrder: "dmy" });
    expect(records.map(({ event }) => event)).toEqual([
      { at: Date.UTC(2024, 2, 4), set: { rpm: 1.234 } },
      { at: Date.UTC(2024, 3, 5), set: { rpm: 1.234 } },
    ]);
    await expect(read(bytes)).rejects.toThrow('cell B3, column "rpm": "1,234" could be 1234 or 1.234');
  });

  test("with a code's format is text for a string, and a number for a number", async () => {
    const code = { xml: '<c s="1"><v>7</v></c>' };
    const bytes = workbook(
      {
        Data: {
          rows: [
            ["site", "rpm"],
            [code, code],
          ],
        },
      },
      { formats: ["000"] },
    );
    expect((await read(bytes)).sets).toEqual([{ site: "007", rpm: 7 }]);
  });

  test.each([14, 22])("with a day in the format %d, and one with a time of day, make one time", async (format) => {
    const row = [{ xml: '<c s="1"><v>45355</v></c>' }, { xml: '<c s="2"><v>0.75</v></c>' }, 1];
    const bytes = workbook({ Data: { rows: [["Date", "Time", "rpm"], row] } }, { formats: [format, 21] });
    expect((await read(bytes, { time: "Date,Time" })).records[0].event.at).toBe(Date.UTC(2024, 2, 4, 18));
  });
});

describe("a sheet", () => {
  test("may have its table far down and to the right, under headings of groups", async () => {
    const rows: Cell[][] = [
      ...Array(300).fill([]),
      [null, "Where", "Readings"],
      [null, "site", "rpm", "Air temp"],
      [null, "Oslo", 1, 2],
    ];
    expect((await read(sheet(rows, "C301:D301"))).records).toEqual([
      { line: 303, event: { set: { site: "Oslo", rpm: 1, "Air temp": 2 } } },
    ]);
  });

  test("fills merged cells across and down, and a tall row is one record", async () => {
    const rows = [["a", "b", "c"], [1.5, null, 3], [null, null, 4], [5, 6, 7], []];
    expect((await readFields(sheet(rows, "A2:B3", "A4:A5", "B4:B5", "C4:C5"))).fields).toEqual([
      { a: 1.5, b: 1.5, c: 3 },
      { a: 1.5, b: 1.5, c: 4 },
      { a: 5, b: 6, c: 7 },
    ]);
  });

  test("with no header takes its names from --columns, wherever it starts", async () => {
    expect((await readFields(sheet([[], [null, "Oslo", 1300]]), { columns: "site,rpm" })).fields).toEqual(FIELDS);
  });

  test("keeps the types of rows that wait for a later one, past a row of totals", async () => {
    const rows = [["site", "rpm"], ...Array.from({ length: 700 }, (_, at) => [`s${at}`, at + 0.125]), ["Total", 5]];
    const { sets, warnings } = await read(sheet(rows), { decimal: "comma" });
    expect(sets).toEqual(rows.slice(1, -1).map(([site, rpm]) => ({ site, rpm })));
    expect(warnings).toContain("line 702: the last row holds totals, and is left out");
  });

  test.each([
    [sheet([...ROWS, ["Source: a survey"]], "A3:B3"), 'sheet "Data", cell A3 is merged across the whole table'],
    [sheet([...ROWS, ["Rome"]], "A2:A3"), 'sheet "Data", cell A3 has a value that a merged cell covers'],
    [sheet([ROWS[0], [...ROWS[1], null, "check"]]), 'sheet "Data", cell D2 has no column name above it'],
  ])("warns of what it leaves out (%#)", async (bytes, warning) => {
    const { fields, warnings } = await readFields(bytes, { wanted: ["site", "rpm"] });
    expect(fields).toEqual(FIELDS);
    expect(warnings).toEqual([expect.stringContaining(warning)]);
  });

  test("has its hidden rows and columns read, with a warning", async () => {
    const parts = partsOf({ Data: { rows: ROWS } });
    parts[SHEET] = parts[SHEET]
      .replace('r="2"', 'r="2" hidden="1"')
      .replace("<sheetData>", '<cols><col min="2" max="2" hidden="true"/></cols>$&');
    expect(await readFields(zip(parts))).toEqual({
      fields: FIELDS,
      warnings: [
        expect.stringContaining("1 hidden or filtered row, from row 2"),
        expect.stringContaining("the hidden column B"),
      ],
    });
  });
});

describe("of several sheets", () => {
  const twins = workbook({ "North 1": { rows: ROWS }, South: { rows: [ROWS[0], ["Rome", 5]] } });

  test("one must be named if both fit", async () => {
    await expect(read(twins)).rejects.toThrow('several sheets, "North 1", "South"; name one, as in --sheet "North 1"');
    expect((await read(twins, { sheet: "south" })).sets).toEqual([{ site: "Rome", rpm: 5 }]);
    await expect(read(twins, { sheet: "West" })).rejects.toThrow(
      'there is no sheet "West"; the sheets are "North 1", "South"',
    );
  });

  test.each([
    [{ rows: [["Read me"]] }, "has the most of the columns that are needed"],
    [{ rows: ROWS, state: "veryHidden" }, "is not hidden"],
  ])("the one that fits is read, with a warning (%#)", async (other, reason) => {
    const { sets, warnings } = await read(workbook({ Other: other, Data: { rows: ROWS } }));
    expect(sets).toEqual(FIELDS);
    expect(warnings[0]).toBe(
      `sheet "Data" is read, because it ${reason}, and not "Other"; to choose, use --sheet Data`,
    );
  });

  test("a table of shared data takes the one of its name", async () => {
    const rules = compile("table south(site: string, rpm: number)");
    expect([...(await readTableRows(twins, rules, "south"))]).toEqual([{ site: "Rome", rpm: 5 }]);
  });
});
