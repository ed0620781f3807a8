import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readTable } from "../../shared/formats/records.ts";
import { readProgram } from "../../shared/language/check.ts";
import { inChunks, read } from "./reading.ts";

const CLEAN = 'Air temp,rpm,site,running\n21.5,1551,Zürich,true\n-3.25,12408,"Köln, Süd",false\n0.125,,Oslo,true\n';
const SETS = [
  { "Air temp": 21.5, rpm: 1551, site: "Zürich", running: true },
  { "Air temp": -3.25, rpm: 12408, site: "Köln, Süd", running: false },
  { "Air temp": 0.125, site: "Oslo", running: true },
];

const separatedBy = (separator: string) => CLEAN.replace(/,(?! )/g, separator);
const eachLine = (change: (line: string, at: number) => string) =>
  `${CLEAN.trim().split("\n").map(change).join("\n")}\n`;

describe("a table as people save it", () => {
  const variants: Record<string, string | Buffer> = {
    "no change": CLEAN,
    "a byte-order mark": `\uFEFF${CLEAN}`,
    "UTF-16": iconv.encode(CLEAN, "utf16le", { addBOM: true }),
    "big-endian UTF-16": iconv.encode(CLEAN, "utf16be", { addBOM: true }),
    "UTF-16 and no mark": iconv.encode(CLEAN, "utf16le"),
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    CR: CLEAN.replaceAll("\n", "\r"),
    "no last line end": CLEAN.trim(),
    "decomposed accents": CLEAN.normalize("NFD"),
    tabs: separatedBy("\t"),
    pipes: separatedBy("|"),
    "semicolons and decimal commas": separatedBy(";").replaceAll(".", ","),
    "Excel's sep line": `sep=;\n${separatedBy(";")}`,
    "spaces around cells": separatedBy(" , "),
    "a title": `Plant report, March\n\n${CLEAN}`,
    "a padded title and export details": `Report,,,\nSite,Oslo,,\n,,,\n${CLEAN}`,
    "blank rows": CLEAN.replaceAll("\n", "\n\n,,,\n"),
    "a separator after each row": eachLine((line) => `${line},`),
    "R's row names": eachLine((line, at) => (at === 0 ? '"Air temp","rpm","site","running"' : `"${at}",${line}`)),
    "an index from pandas": eachLine((line, at) => `${at === 0 ? "" : at - 1},${line}`),
    "another column": eachLine((line, at) => `${line},${at === 0 ? "Remarks" : "checked"}`),
    "its header in another case and spacing": CLEAN.replace("Air temp,rpm", " AIR_TEMP ,RPM"),
    "its header again": CLEAN.replace("0.125", "Air temp,rpm,site,running\n0.125"),
    "a row of totals": `${CLEAN}Total,13959,,\n`,
    "Markdown's bars": separatedBy(" | ")
      .replace(/^(.+)$/gm, "| $1 |")
      .replace("\n", "\n|---|---|---|---|\n"),
    NA: CLEAN.replace(",,", ",NA,"),
    "?": CLEAN.replace(",,", ",?,"),
    "yes and no": CLEAN.replaceAll("true", "Yes").replace("false", "NO"),
    "1 and 0": CLEAN.replaceAll("true", "1").replace("false", "0"),
    "thousands separators": CLEAN.replace("1551", '"1,551"').replace("12408", "12\u00a0408"),
    "an accountant's minus": CLEAN.replace("-3.25", "(3.25)"),
    "a typeset minus and full-width digits": CLEAN.replace("-3", "−3").replace("21.5", "２１．５"),
    "NULs after text": CLEAN.replace("Oslo", "Oslo\0\0"),
  };

  test.each(Object.keys(variants))("gives the same events with %s, whole or a byte at a time", async (name) => {
    const bytes = Buffer.from(variants[name]);
    expect((await read(bytes)).sets).toEqual(SETS);
    expect((await read(inChunks(bytes, 1))).sets).toEqual(SETS);
  });

  test.each([
    ["windows-1250", "Łódź"],
    ["cp1251", "Москва"],
    ["cp932", "表示"],
    ["gbk", "北京"],
  ])("in %s is refused with the flag to use, and read with it", async (encoding, site) => {
    const bytes = iconv.encode(`site,rpm\nOslo,1\n${site},2\n`, encoding);
    await expect(read(bytes, { file: "a.csv" })).rejects.toThrow(/^a\.csv:3: .*not UTF-8.*--encoding windows-1252/);
    expect((await read(bytes, { encoding })).sets[1]).toEqual({ site, rpm: 2 });
  });

  test("keeps each record's own line, past a title and a cell of two lines", async () => {
    const { records } = await read('Report\n\nsite,rpm\n"a ""b""\nc",1\n\nd,2\n');
    expect(records).toEqual([
      { line: 4, event: { set: { site: 'a "b"\nc', rpm: 1 } } },
      { line: 7, event: { set: { site: "d", rpm: 2 } } },
    ]);
  });

  test("of one column keeps a comma, and a value that equals the header", async () => {
    expect((await read("site\nKöln, Süd\nsite\n")).sets).toEqual([{ site: "Köln, Süd" }, { site: "site" }]);
  });
});

describe("a number that could be read in two ways", () => {
  const rpms = async (text: string, options = {}) => (await read(text, options)).sets.map((set) => set.rpm);

  test("is refused with both readings and the flag", async () => {
    await expect(read('rpm,site\n"1,234",a\n')).rejects.toMatchObject({
      code: "ambiguous-input",
      message:
        'line 2: column "rpm": "1,234" could be 1234 or 1.234; say which with --decimal point or --decimal comma',
    });
    await expect(read("rpm;site\n1.234;a\n")).rejects.toThrow("could be 1.234 or 1234");
  });

  test("is settled by the flag", async () => {
    expect(await rpms('rpm,site\n"1,234",a\n', { decimal: "point" })).toEqual([1234]);
    expect(await rpms('rpm,site\n"1,234",a\n', { decimal: "comma" })).toEqual([1.234]);
  });

  test("is settled by a later row, and the order of rows is kept", async () => {
    expect(await rpms("rpm;site\n1,234;a\n7;b\n2,5;c\n")).toEqual([1.234, 7, 2.5]);
    expect(await rpms("rpm;site\n1,234;a\n7;b\n2.5;c\n")).toEqual([1234, 7, 2.5]);
  });

  test("is refused where two decimal marks are mixed", async () => {
    await expect(read("rpm;site\n2,5;a\n2.5;b\n")).rejects.toThrow(
      '"2.5" does not have the decimal comma of the earlier "2,5"',
    );
    await expect(readTable(Buffer.from('a,b\n"1,5",2.5\n'))).rejects.toThrow("does not have the decimal comma");
  });
});

describe("a refusal names its line and cause", () => {
  test.each([
    ["", "line 1: the input is empty"],
    ["PK\u0003\u0004…", "line 1: this workbook or zip archive is cut short or damaged"],
    ["rpm,site\n1,a\nabout 2,b\n", 'line 3: column "rpm": "about 2" is not a number'],
    ["rpm,site\n#DIV/0!,a\n", "is not a number but a spreadsheet's error"],
    ["rpm,site\n5%,a\n", "write a percentage as a plain number"],
    ["rpm,site\n12345678901234567891,a\n", "has more digits than a number can hold"],
    ["rpm,site\nturns,\n1,a\n", 'line 2: column "rpm": "turns" is not a number; if this row holds units, remove it'],
    ["rpm,running\n1,maybe\n", 'line 2: column "running": "maybe" is not true or false'],
    ["rpm,site\n1,a\n2,b,c\n", "line 3: this row has 3 cells where 2 are expected; put quotes"],
    ['rpm,site\n1,a\n2,"b\n3,c\n', "line 3: a quote opens in this row and is never closed"],
    ["RPM,Rpm\n1,2\n", 'line 1: columns 1 ("RPM") and 2 ("Rpm") could each be "rpm"'],
    ["rpm,site\n\u001b[31m1,a\n", '"\\u001b[31m1" is not a number'],
  ])("%j", async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test("for a column that a flag names and the table lacks", async () => {
    await expect(read(CLEAN, { subject: "press" })).rejects.toThrow(
      'no column for --subject "press"; the columns are "Air temp"',
    );
  });

  test.each([{ decimal: "both" }, { delimiter: "ab" }, { headerLine: "0" }, { encoding: "ebcdic" }, { zone: "Mars" }])(
    "for the option %j",
    async (options) => {
      await expect(read(CLEAN, options)).rejects.toMatchObject({ code: "bad-option" });
    },
  );

  test("and the other records are kept, for a caller that takes bad ones", async () => {
    const lines: number[] = [];
    const { sets } = await read("rpm,site\n1,a\nx,b\n3,c\n", { onBadRecord: ({ line }) => lines.push(line) });
    expect([sets.map((set) => set.rpm), lines]).toEqual([[1, 3], [3]]);
  });
});

describe("warnings", () => {
  test("a clean table has none", async () => {
    expect((await read(CLEAN)).warnings).toEqual([]);
  });

  test("name the inputs that no column feeds, and the columns that feed nothing", async () => {
    expect((await read("rmp,site,running\n1,a,true\n")).warnings).toEqual([
      'no column feeds the inputs "temp" (from "Air temp"), "rpm"; not used: "rmp"',
    ]);
  });

  test("tell of a short row, and of a column that sets what the rules conclude", async () => {
    expect((await read(`${CLEAN}1,2\n`)).warnings).toEqual([expect.stringContaining("line 5: this row has 2 cells")]);
    expect((await read("rpm,state\n1,hot\n")).warnings).toContainEqual(expect.stringContaining('use --expect "state"'));
  });

  test("NA is missing, with a warning, unless the rules speak of it", async () => {
    const base = (value: string) => readProgram([{ text: `rule r: if region = "${value}" then near` }]);
    expect(await read("region\nNA\n", {}, base("NA"))).toMatchObject({ sets: [{ region: "NA" }], warnings: [] });
    const { sets, warnings } = await read("region\nNA\n", {}, base("EU"));
    expect([sets, warnings]).toEqual([[{}], [expect.stringContaining('"NA" is read as missing')]]);
  });
});

describe("records with no rule base", () => {
  test("get a warning for a row of units that are not known", async () => {
    const warnings: string[] = [];
    await readTable(Buffer.from("speed,site\nleagues,\n80,a\n"), {
      onWarning: ({ message }) => warnings.push(message),
    });
    expect(warnings).toEqual([expect.stringMatching(/^line 2: .*if it holds units, remove it/)]);
  });

  test("have natural types, and codes stay text", async () => {
    const { records } = await readTable(Buffer.from("a,b,c,d,e,f,__proto__\n007,1.5,TRUE,?,(3.25),１２,x\n"));
    expect(Object.entries(records[0].fields)).toEqual([
      ["a", "007"],
      ["b", 1.5],
      ["c", true],
      ["e", -3.25],
      ["f", 12],
      ["__proto__", "x"],
    ]);
  });
});

describe("an RSES table", () => {
  const TABLE = '% notes\nTABLE "t"\nATTRIBUTES 3\n rpm numeric 0\n "site" symbolic\n state symbolic\nOBJECTS 2\n';

  test("holds its decision back, and leaves MISSING out", async () => {
    expect((await read(`${TABLE}1300 "New York" hot\nMISSING,7,cold`)).records).toEqual([
      {
        line: 8,
        event: { set: { rpm: 1300, site: "New York" } },
        expected: { column: "state", attribute: "state", value: "hot" },
      },
      { line: 9, event: { set: { site: "7" } }, expected: { column: "state", attribute: "state", value: "cold" } },
    ]);
  });

  test("is refused for an object that lacks a value, and warned of when cut short", async () => {
    await expect(read(`${TABLE}1300 hot\n`)).rejects.toThrow("line 8: this object has 2 values for 3 attributes");
    expect((await read(`${TABLE}1 a hot\n`)).warnings).toContain("line 7: OBJECTS says 2, but the table has 1");
  });
});
