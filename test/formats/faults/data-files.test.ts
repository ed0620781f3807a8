/** Data files as loggers and other programs really write them. */
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { InputError } from "../../../shared/formats/input-error.ts";
import { readTable } from "../../../shared/formats/records.ts";
import { readTableRows } from "../../../shared/formats/table-rows.ts";
import { readProgram } from "../../../shared/language/check.ts";
import { inChunks, read } from "../reading.ts";

const base = (text: string) => readProgram([{ text }]);
const TEMP = base("input temp: number rule hot: if temp > 30 for 10m then alarm");
const SITE = base('input temp: number input site: string rule hot: if temp > 30 and site != "unknown" then alarm');

async function logged(text: string | Buffer, options = {}, rules = TEMP) {
  const result = await read(Buffer.from(text), { time: "time", ...options }, rules);
  const times = result.records.map(({ event }) => new Date(event.at).toISOString().replace(":00.000Z", ""));
  return { ...result, times, temps: result.sets.map(({ temp }) => temp) };
}

async function table(text: string, options = {}) {
  const warnings: string[] = [];
  const found = await readTable(Buffer.from(text), { onWarning: ({ message }) => warnings.push(message), ...options });
  return { ...found, rows: found.records.map(({ fields }) => fields), warnings };
}

describe("a two-digit year", () => {
  test.each([".", "/", "-", " "])("between %j is refused until the order is named", async (mark) => {
    const text = `time,temp\n${["23", "06", "05"].join(mark)} 23:45,35\n${["23", "06", "06"].join(mark)} 00:00,36\n`;
    await expect(logged(text)).rejects.toThrow(/line 2: .*could be 2005-06-23 or 2023-06-05; .*--date-order ymd/);
    expect((await logged(text, { dateOrder: "ymd" })).times).toEqual(["2023-06-05T23:45", "2023-06-06T00:00"]);
  });

  test("needs no flag where only one order fits, or the header gives the pattern", async () => {
    expect((await logged("time,temp\n01.02.99,1\n")).times).toEqual(["1999-02-01T00:00"]);
    const { times } = await logged("time,temp\nyy.MM.dd HH:mm,°C\n23.06.05 23:45,35\n");
    expect(times).toEqual(["2023-06-05T23:45"]);
  });
});

describe("a date and a time in two columns", () => {
  test.each([
    "2024-03-14,15:30:00",
    "14/03/2024,15.30.00",
    "20240314,1530",
    "3/14/2024,3:30 PM",
    "2024-03-14 00:00:00,1899-12-30 15:30:00",
    "2024-03-14,17:30+02:00",
  ])("are joined from %s, and the date alone gets a warning", async (cells) => {
    const text = `Date,Time,temp\n${cells},35\n`;
    expect(await logged(text, { time: "Date,Time" })).toMatchObject({ times: ["2024-03-14T15:30"], warnings: [] });
    expect((await logged(text, { time: "Date" })).warnings).toEqual([expect.stringContaining("--time Date,Time")]);
  });

  test("are joined in JSON, from columns with commas in their names, and from a column for each number", async () => {
    const json = '{"Date": "2024-03-14", "Time": "15:30", "temp": 1}';
    expect(await logged(json, { time: "Date,Time" })).toMatchObject({ times: ["2024-03-14T15:30"], warnings: [] });
    expect((await logged(json, { time: "Date" })).warnings).toEqual([expect.stringContaining("--time Date,Time")]);
    const commas = await logged('Date,"Time, local",temp\n2024-03-14,15:30,1\n', { time: "Date,Time, local" });
    const numbers = await logged("y,m,d,h,temp\n2024,3,14,15,1\n", { time: "y,m,d,h" });
    expect([commas.times, numbers.times]).toEqual([["2024-03-14T15:30"], ["2024-03-14T15:00"]]);
  });

  test("are refused where one is empty", async () => {
    await expect(logged("Date,Time\n2024-03-14,\n", { time: "Date,Time" })).rejects.toThrow("the time is missing");
  });
});

describe("time that runs backwards", () => {
  const rows = (...cells: string[]) =>
    `id,time,temp\n${cells.map((cell) => `${cell[0]},2024-03-14 1${cell[1]}:00,1\n`).join("")}`;

  test("for a subject gets one warning, which names the flag", async () => {
    expect((await logged(rows("a3", "b3", "a2", "b2", "a1"), { subject: "id" })).warnings).toEqual([
      expect.stringMatching(/^line 4: time runs backwards: .* on line 2, .* use --sort$/),
    ]);
  });

  test("only between subjects gets none", async () => {
    expect((await logged(rows("a1", "a2", "a2", "b1", "b2"), { subject: "id" })).warnings).toEqual([]);
  });

  test("goes through the hour that comes twice in the right order", async () => {
    const text = `time\n${["03:15", "02:45", "02:15", "02:45", "02:15"].map((at) => `2024-10-27 ${at}\n`).join("")}`;
    const { times } = await logged(`time\n2024-10-27 03:45\n${text.slice(5)}`, { zone: "Europe/Warsaw" });
    expect(times.map((time) => time.slice(11))).toEqual(["02:45", "02:15", "01:45", "01:15", "00:45", "00:15"]);
  });
});

describe("a zone in the header", () => {
  test.each([
    ["Date Time, GMT+02:00", "--zone +02:00"],
    ["time (UTC-5)", "--zone -05:00"],
    ["time [Europe/Warsaw]", "--zone Europe/Warsaw"],
    ["Date-Time (CEST)", "in full, such as --zone"],
  ])("%j gets a warning until the zone is named", async (time, advice) => {
    const text = `"Plot Title: shed"\n"#","${time}",temp\n1,06/25/23 11:45:00 PM,35\n`;
    expect((await logged(text, { time })).warnings).toEqual([expect.stringContaining(advice)]);
    expect(await logged(text, { time, zone: "+02:00" })).toMatchObject({ times: ["2023-06-25T21:45"], warnings: [] });
  });

  test.each([
    ["time (UTC)", "2024-03-14 10:00"],
    ["time GMT+02:00", "2024-03-14 10:00+02:00"],
    ["time GMT+02:00", "1710430200"],
  ])("%j over %s changes nothing, and gets none", async (time, cell) => {
    expect((await logged(`${time},temp\n${cell},1\n`, { time })).warnings).toEqual([]);
  });
});

describe("a JSON number for a string", () => {
  const CODES = base(`input code: string input inner: string from "part.no" input n: number
    fact line(sku: string) from "lines[*]" rule r: if code = "4" then four`);

  test("keeps its spelling, at any depth, in a batch and as a subject", async () => {
    const record =
      '{"id": 2.50, "code": 1.10, "n": 1.10, "part": {"no": 1e5}, "lines": [{"sku": 7.20}], "a": "\\"code\\": 1.10"}';
    const set = { code: "1.10", n: 1.1, part: { no: "1e5" }, lines: [{ sku: "7.20" }] };
    expect((await read(record, { subject: "id" }, CODES)).records).toMatchObject([{ subject: "2.50", event: { set } }]);
    expect((await read(`{"all": [${record}]}`, { each: "all[*]" }, CODES)).sets).toEqual([set]);
    expect((await read('{"set": {"code": 1.10}}', {}, CODES)).sets).toEqual([{ code: "1.10" }]);
  });

  test("is still the text that the rules test for, where an export added .0", async () => {
    expect((await read('{"code": 4.0}', {}, CODES)).sets).toEqual([{ code: 4 }]);
  });

  test("keeps two keys of a table apart", async () => {
    const rules = compile("table parts(code: string) rule r: if parts(code = c) then known_part");
    expect([...(await readTableRows(Buffer.from('[{"code": 1.10}, {"code": 1.1}]'), rules, "parts"))]).toHaveLength(2);
  });
});

describe("a file that is not UTF-8", () => {
  const file = (site: string, encoding: string, before = "") =>
    iconv.encode(`site,temp\r\n${before}${site},2\r\n`, encoding);

  test.each([
    ..."Zürich|Größe 5 €|São João|l’été à Besançon|¿Qué año?|Ærø – Århus|“Œuvre” n°5|25 °C ±1|µg/m³|città più|Jyväskylä|é|£5|Tromsø|cœur™|Müller’s|ÉTÉ|SÃO|½".split(
      "|",
    ),
  ])("is read as Windows-1252 for %s, with a warning, however it is cut", async (site) => {
    for (const size of [1, 2, 1000]) {
      const { sets, warnings } = await read(inChunks(file(site, "windows-1252"), size), {}, SITE);
      expect(sets).toEqual([{ site, temp: 2 }]);
      expect(warnings).toEqual([expect.stringMatching(/^line 2: .*Windows-1252.*--encoding/)]);
    }
  });

  test.each([
    ...["Москва", "Да", "в 5"].map((site) => [site, "cp1251"]),
    ..."Łódź|Gdańsk|Wrocław|Częstochowa|Śląsk|Poznań|żaba|pięć|Plzeň|Dvořák|Česká|Győr|Brașov"
      .replace("ș", "ş")
      .split("|")
      .map((site) => [site, "cp1250"]),
    ...["Łódź", "Śląsk", "Elbląg"].map((site) => [site, "iso-8859-2"]),
    ...["東京", "表示", "男", "ポンプ", "はい"].map((site) => [site, "cp932"]),
    ...[
      ["北京", "gbk"],
      ["是", "gbk"],
      ["서울", "cp949"],
      ["Αθήνα", "cp1253"],
      ["Eskişehir", "cp1254"],
    ],
    ...[
      ["Köln", "cp850"],
      ["Zürich", "macintosh"],
      ["Köln", "macintosh"],
    ],
  ])("is refused for %s in %s, early or late", async (site, encoding) => {
    await expect(read(inChunks(file(site, encoding), 1), {}, SITE)).rejects.toThrow(/^line 2: .*--encoding/);
  });

  test("is judged to its end, and also where the first odd byte comes late", async () => {
    const plain = "Oslo,1\r\n".repeat(10_000);
    expect((await read(file("Köln", "cp1252", plain), {}, SITE)).sets.at(-1).site).toBe("Köln");
    await expect(read(file("Москва", "cp1251", plain), {}, SITE)).rejects.toThrow("line 10002: ");
    await expect(read(file("Łódź", "cp1250", `Kraków,1\n${plain}`), {}, SITE)).rejects.toThrow("line 10003: ");
  });

  test("is refused where UTF-8 is damaged, mixed with it or cut short", async () => {
    const [utf8, windows] = [Buffer.from("Köln,1\n"), iconv.encode("Köln,1\n", "cp1252")];
    for (const parts of [[utf8, windows], [windows, utf8], [utf8.subarray(0, 2)], [Buffer.from([0x61, 0xff, 0x62])]]) {
      const bytes = Buffer.concat([Buffer.from("site,temp\n"), ...parts]);
      for (const size of [1, 1000]) await expect(read(inChunks(bytes, size), {}, SITE)).rejects.toThrow("--encoding");
    }
  });
});

describe("lines of units", () => {
  const TOA5 = `"TOA5","Shed","CR1000","1234","CR1000.Std.32","CPU:shed.CR1","5678","Hourly"
"TIMESTAMP","RECORD","temp","site"\n"TS","RN","Deg C",""\n"","","Avg","Smp"
"2024-03-14 10:00:00",0,35.5,"a"\n"2024-03-14 11:00:00",1,"NAN","b"\n`;

  test("are passed over in a Campbell file, with a warning, also where two are joined", async () => {
    const { sets, warnings } = await logged(TOA5, { time: "TIMESTAMP" }, SITE);
    expect(sets).toEqual([{ temp: 35.5, site: "a" }, { site: "b" }]);
    expect(warnings).toEqual(["line 3: lines 3 to 4 hold units, and are passed over"]);
    expect((await read(TOA5 + TOA5, {}, SITE)).sets).toEqual([...sets, ...sets]);
    expect((await table(TOA5)).rows.map(({ temp }) => temp)).toEqual([35.5, undefined]);
  });

  test("are passed over in an SMA file, whose times have a pattern for a name", async () => {
    const text = `sep=;\nVersion CSV1|Tool SE|Linebreaks CR/LF|Delimiter semicolon|Decimalpoint comma|Precision 3\n
;SN: 21;SN: 21\n;SB 4000TL;SB 4000TL\n;21;21\n;Total yield;Power\n;Counter;Analog\ndd/MM/yyyy HH:mm;kWh;kW
01/05/2024 10:00;751,496;1,423\n`;
    const { times, sets } = await logged(text, { time: "dd/MM/yyyy HH:mm" }, base("input power: number"));
    expect([times, sets]).toEqual([["2024-05-01T10:00"], [{ power: 1.423 }]]);
  });

  test.each([
    "code,n\n007,a\n12,b\n",
    "item,size,grade\nshirt,L,A\nshoe,42,1\n",
    "a,doors\nlow,5more\nlow,2\n",
    "a,n\nx,unknown\ny,2\n",
  ])("are not seen in %j", async (text) => {
    const { rows, warnings } = await table(text);
    expect(rows).toHaveLength(2);
    if (!text.includes("shirt")) expect(warnings.join()).not.toContain("units");
  });

  test("do not hide a bad first value", async () => {
    await expect(read("site,temp\nOslo,broken\nOslo,2\n", {}, SITE)).rejects.toThrow('"broken" is not a number');
  });
});

const INFLUX = `#group,false,false,false,false,true,true
#datatype,string,long,dateTime:RFC3339,double,string,string
#default,_result,,,,,Oslo
,result,table,_time,_value,_field,host
,,0,2024-03-14T10:00:00Z,35.5,temp,
,,1,2024-03-14T10:00:00Z,7,other,Bergen

#group,false,false,true,false,true,false,false
#datatype,string,long,string,string,string,dateTime:RFC3339,string
#default,_result,,,,,,
,result,table,host,_value,_field,_time,extra
,,2,Oslo,roof,site,2024-03-14T10:05:00Z,x
`;

describe("InfluxDB's annotated CSV", () => {
  test("is read with its defaults, through blocks of different columns, and each value under its field's name", async () => {
    const { records, warnings } = await logged(INFLUX, { time: "_time", subject: "host" }, SITE);
    expect(records.map(({ line, subject, event }) => [line, subject, event.set.temp ?? event.set.site])).toEqual([
      [5, "Oslo", 35.5],
      [6, "Bergen", undefined],
      [12, "Oslo", "roof"],
    ]);
    expect(warnings).toEqual([]);
    expect((await table(INFLUX)).rows.map(({ _value }) => _value)).toEqual([35.5, 7, "roof"]);
  });

  test("is read without its annotations too", async () => {
    const text = ",result,table,temp\n,_result,0,1\n\n,result,table,site,temp\n,_result,1,a,2\n";
    expect((await read(text, {}, SITE)).sets).toEqual([{ temp: 1 }, { site: "a", temp: 2 }]);
  });

  test("is not seen in a table with a column named #group", async () => {
    expect((await table("#group,temp\na,1\n")).rows).toEqual([{ "#group": "a", temp: 1 }]);
  });

  test("is refused where the query failed", async () => {
    const text = `${INFLUX}\n#datatype,string,long\n,error,reference\n,out of memory,576\n`;
    await expect(table(text)).rejects.toThrow('line 16: InfluxDB ended this export with the error "out of memory"');
  });
});

describe("missing values", () => {
  test("include unavailable and unknown for a number, but not for a string", async () => {
    const { sets } = await read("site,temp\nunavailable,unavailable\nunknown,Unknown\n", {}, SITE);
    expect(sets).toEqual([{ site: "unavailable" }, { site: "unknown" }]);
    expect((await table("a,b\n1,x\nunknown,unknown\n")).rows[1]).toEqual({ b: "unknown" });
  });

  test.each([
    "site,temp\nERR,-9999.0\nunknown,ERR\n",
    '{"site": "ERR", "temp": -9999}\n{"site": "unknown", "temp": "ERR"}',
  ])("are those that the option names, except what the rules test for: %j", async (text) => {
    const { sets } = await read(text, { missing: ["ERR", "-9999", "unknown"] }, SITE);
    expect(sets).toEqual([{}, { site: "unknown" }]);
  });
});

test("a batch's warning suggests the path, with which it is read", async () => {
  const batch = '{"site": "x", "values": [{"temp": 35}, {"temp": 36}]}';
  expect((await read(batch, {}, SITE)).warnings).toEqual([expect.stringContaining("--each 'values[*]'")]);
  expect((await read(batch, { each: "values[*]" }, SITE)).sets).toEqual([35, 36].map((temp) => ({ site: "x", temp })));
});

describe("a file with no header", () => {
  const ROWS = "2024-03-14 10:00,x,35.5\n2024-03-14 10:15,y,36\n";

  test("gets advice to name its columns", async () => {
    expect((await read(ROWS, {}, TEMP)).warnings[0]).toMatch(/^line 1: .*looks like data.*--columns a,b,c$/);
    await expect(logged(ROWS)).rejects.toThrow(/no column for --time.*--columns a,b,c$/);
  });

  test.each([ROWS, `Logger 7\n\n${ROWS}`, ROWS.replaceAll(",", ";").replace(".", ","), `time,,temp\n${ROWS}`])(
    "is read from its first row with the names: %j",
    async (text) => {
      expect(await logged(text, { columns: "time,,temp" })).toMatchObject({ temps: [35.5, 36], warnings: [] });
    },
  );

  test("may have a header that the names replace, and must have a name for each column", async () => {
    expect((await logged(`a,b,c\n${ROWS}`, { columns: "time,,temp", headerLine: "1" })).temps).toEqual([35.5, 36]);
    await expect(logged(ROWS, { columns: "time,temp" })).rejects.toThrow("line 1: this row has 3 cells where 2");
    await expect(read('{"a": 1}', { columns: "a" })).rejects.toThrow("is for a table with no header");
  });
});

const ARFF = `% Weather, it's said
@RELATION 'the weather'

@attribute 'out look' { sunny, 'light rain', NA, 1 } % a comment
@ATTRIBUTE temp REAL
@attribute note string
@attribute day date "dd/MM/yyyy HH:mm"
@attribute play{TRUE,FALSE}
@data
'light rain', 21.5, 'it\\'s 5%, "wet"', "03/04/2024 10:00", TRUE
% between rows
NA,?,'?',?,FALSE,{2}
{0 1, 2 007, 3 ?}
`;

describe("an ARFF file", () => {
  test("is read with its quotes, comments, dates, missing values and sparse rows", async () => {
    expect(await table(ARFF)).toMatchObject({ decision: "play", warnings: [expect.stringContaining("weights")] });
    expect((await table(ARFF)).rows).toEqual([
      { "out look": "light rain", temp: 21.5, note: `it's 5%, "wet"`, day: "2024-04-03T10:00:00", play: true },
      { "out look": "NA", note: "?", play: false },
      { "out look": "1", temp: 0, note: "007", play: true },
    ]);
  });

  test.each([
    ["foggy,1,a,?,TRUE", '"foggy" is not among the values of "out look"'],
    ["sunny,1,a,?", "this row has 4 values for 5 attributes"],
    ["sunny,1,a,2024-04-03,TRUE", '"2024-04-03" is not a date in the pattern'],
    ["{9 1}", "expected an index from 0 to 4"],
    ["sunny,1,'a", "a quote opens"],
  ])("is refused at the row %s", async (row, message) => {
    await expect(table(ARFF + row)).rejects.toThrow(`line 14: ${message}`);
  });
});

test("a CRLF inside a quoted cell is kept, however the file is cut", async () => {
  for (const size of [1, 1000]) {
    const { records } = await read(inChunks(Buffer.from('site,temp\r\n"a \r\nb",1\r\n"c\nd",2\r\n'), size), {}, SITE);
    expect(records.map(({ line, event }) => [line, event.set.site])).toEqual([
      [2, "a \r\nb"],
      [4, "c\nd"],
    ]);
  }
});

test.each([
  ["ARFF", ARFF, {}],
  ["annotated CSV", INFLUX, { time: "_time" }],
  ["CSV with units", 'Date,"Time GMT+2",temp,site\n,hh:mm,°C,\n23.06.35,10:00,1,Köln\n', { time: "Date,Time GMT+2" }],
  ["CSV with no header", "Log\n1,a\n2,b\n", { columns: "temp,site", missing: "b" }],
  ["JSON with codes", '{"site": 1.10, "a": {"site": [1e5]}, "b": "\\": 1.0"}', { missing: "1" }],
])("damaged %s is read, or refused at a line", async (_, sound, options) => {
  const bytes = [...iconv.encode(sound, "cp1252")];
  const edit = fc.tuple(
    fc.nat(bytes.length),
    fc.nat(3),
    fc.array(fc.constantFrom(...Buffer.from("\"'\\,{}%?#\r\n 0.:"), 0xe9, 0xc3), { maxLength: 3 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { maxLength: 4 }), async (edits) => {
      const damaged = edits.reduce((all, [at, cut, added]) => all.toSpliced(at, cut, ...added), bytes);
      await read(Buffer.from(damaged), options, SITE).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
        expect(error.line).toBeGreaterThan(0);
      });
    }),
    { seed: 20240314, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 400) },
  );
});
