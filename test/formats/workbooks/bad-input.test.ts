import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../shared/formats/input-error.ts";
import { check } from "../../../shared/index.ts";
import { inChunks, read } from "../reading.ts";
import { fixture, partsOf, readFields, SHEET, sheet, workbook, zip } from "./build.ts";

const RUNS = { seed: 20240304, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 200) };
const MIB = 1024 * 1024;
const ROWS = [
  ["site", "rpm"],
  ["Oslo", 1300],
];
const PARTS = partsOf({ Data: { rows: ROWS } });
const CSV = "site,rpm\nOslo,1300\n";

const withRows = (rows: string, shared = {}) => workbook({ Data: { xml: `<sheetData>${rows}</sheetData>` } }, shared);
const padded = (name: string) => zip({ ...PARTS, [name]: PARTS[name].replace(">", `>${"<a/>".repeat(4.1 * MIB)}`) }, 1);

/** Changes a 32-bit field of a part's entry in the central directory. */
function claim(bytes: Buffer, name: string, field: "checksum" | "size", value: number) {
  bytes.writeUInt32LE(value, bytes.lastIndexOf(name) - 46 + (field === "size" ? 24 : 16));
  return bytes;
}

function compound(stream: string) {
  const bytes = Buffer.alloc(1024);
  bytes.write("d0cf11e0a1b11ae1", "hex");
  bytes.write(stream, 640, "utf16le");
  return bytes;
}

function tar() {
  const bytes = Buffer.alloc(1024);
  bytes.write("readings.csv");
  bytes.write("ustar", 257);
  return bytes;
}

describe("data and rules are both refused for", () => {
  const cases: [string, () => Uint8Array, string][] = [
    [".xls", () => fixture("orders-libreoffice.xls"), "an Excel 97 workbook (.xls)"],
    [".ods", () => fixture("orders-libreoffice.ods"), "an OpenDocument file (.ods)"],
    [".xlsb", () => zip({ "xl/workbook.bin": "" }), "a binary workbook (.xlsb)"],
    ["an encrypted workbook", () => compound("EncryptedPackage"), "this workbook is encrypted"],
    ["a zip of a CSV file", () => zip({ "a.csv": CSV }), "a zip archive, and not an .xlsx workbook"],
    [".tar", tar, "a tar archive"],
    [".tar.gz", () => gzipSync(tar()), "a tar archive"],
    ["gzip in gzip", () => gzipSync(gzipSync(CSV)), "gzip twice"],
    ["a gzip bomb", () => gzipSync(Buffer.alloc(40 * MIB, " ")), "more than 500 times its size"],
    [
      "a run of empty gzip members",
      () => Buffer.concat(Array(5000).fill(gzipSync(""))),
      "more than 500 times its size",
    ],
    ["a workbook that is cut short", () => sheet(ROWS).subarray(0, -30), "cut short or damaged"],
    ["a bad checksum", () => claim(sheet(ROWS), SHEET, "checksum", 1), "does not match its checksum"],
    ["a bomb in the sheet", () => padded(SHEET), `100 times its size, with "${SHEET}"`],
    ["a bomb in the strings", () => padded("xl/sharedStrings.xml"), '100 times its size, with "xl/sharedStrings.xml"'],
    ["a bomb in the styles", () => padded("xl/styles.xml"), '100 times its size, with "xl/styles.xml"'],
    ["a part that is larger than it claims", () => claim(sheet(ROWS), SHEET, "size", 100), "more than its stated size"],
    [
      "many parts",
      () => zip(Object.fromEntries(Array.from({ length: 20_001 }, (_, at) => [at, ""])), 0),
      "20,000 parts",
    ],
    ["a long cell", () => sheet([["a", "x".repeat(70_000)]]), 'sheet "Data", cell B1 has more than 65,536 characters'],
    ["a huge cell", () => sheet([["a", "x".repeat(2 * MIB)]]), "a cell or a tag that is longer than 1 MiB"],
    ["a comment that never ends", () => withRows(`<!--${"<a>".repeat(MIB)}`), "longer than 1 MiB"],
    ["deep nesting", () => withRows("<a>".repeat(100)), "nested more than 64 deep"],
    ["a merge of the whole sheet", () => sheet(ROWS, "A1:XFD1048576"), '"A1:XFD1048576" has more than 1,000,000 cells'],
    ["overlapping merges", () => sheet(ROWS, ...Array(17_000).fill("A2:A9")), "its merged ranges overlap"],
    [
      "a cell beyond the sheet",
      () => withRows('<row><c r="XFE1"><v>1</v></c></row>'),
      'the cell "XFE1" is out of place',
    ],
    ["rows out of order", () => withRows('<row r="2"/><row r="1"/>'), 'row "1" is out of place'],
    ["a missing string", () => withRows('<row><c t="s"><v>5</v></c></row>'), "cell A1 refers to a missing string"],
    [
      "one long string in many cells",
      () =>
        withRows(`<row>${'<c t="s"><v>0</v></c>'.repeat(2000)}</row>`, {
          strings: `<si><t>${"x".repeat(60_000)}</t></si>`,
        }),
      "the workbook has",
    ],
    [
      "entities",
      () => zip({ ...PARTS, [SHEET]: `<!DOCTYPE a [<!ENTITY b "c">]>${PARTS[SHEET]}` }),
      "declares a DOCTYPE",
    ],
    [
      "an unknown entity",
      () => zip({ ...PARTS, [SHEET]: PARTS[SHEET].replace("Oslo", "&b;") }),
      'unknown entity "&b;"',
    ],
  ];
  test.each(cases)("%s", async (_, make, message) => {
    const bytes = make();
    await expect(read(bytes)).rejects.toThrow(message);
    expect(check(bytes)).toMatchObject([{ severity: "error", message: expect.stringContaining(message) }]);
  });
});

test("a value in the last cell of a sheet costs no more than any other", async () => {
  const xml = PARTS[SHEET].replace("</sheetData>", '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>$&');
  const { fields, warnings } = await readFields(zip({ ...PARTS, [SHEET]: xml }), { wanted: ["site"] });
  expect(fields[0]).toEqual({ site: "Oslo", rpm: 1300 });
  expect(warnings).toEqual([expect.stringContaining("cell XFD1048576 has no column name")]);
});

describe("gzip", () => {
  const members = Buffer.concat([gzipSync(CSV), gzipSync(""), gzipSync("Rome,5\n", { level: 0 })]);

  test.each([1, 7, 1000])("of several members is read in chunks of %d bytes", async (size) => {
    expect((await read(inChunks(members, size))).sets).toEqual([
      { site: "Oslo", rpm: 1300 },
      { site: "Rome", rpm: 5 },
    ]);
  });

  test("that is cut anywhere inside a member is an error, and not a short file", async () => {
    const first = gzipSync(CSV).length;
    for (let end = 2; end < members.length; end++) {
      if (end !== first && end !== first + 20)
        await expect(read(members.subarray(0, end)), `at ${end}`).rejects.toThrow("cut short or damaged");
    }
  });

  test.each([-8, -4, gzipSync(CSV).length - 8])("with a wrong byte at %d, in a trailer, is an error", async (at) => {
    await expect(read(members.with(at, (members.at(at) ?? 0) ^ 1))).rejects.toThrow("cut short or damaged");
  });

  test("gives its first records before its end has come", async () => {
    const lines = Array.from({ length: 20_000 }, (_, at) => `s${at},${(at * 7919) % 1000}\n`);
    const packed = gzipSync(CSV + lines.join(""));
    let given = 0;
    const givenWithRows: number[] = [];
    const chunks = function* () {
      for (const chunk of inChunks(packed, 1000)) {
        given += chunk.length;
        yield chunk;
      }
    };
    const { sets } = await read(chunks(), { onProgress: ({ rows }) => void (rows > 0 && givenWithRows.push(given)) });
    expect(sets).toHaveLength(20_001);
    expect(givenWithRows[0]).toBeLessThan(packed.length / 10);
  });
});

describe("fuzzing", () => {
  const outcome = (bytes: Uint8Array) =>
    readFields(bytes).then(
      ({ fields }) => fields,
      (error) => {
        if (!(error instanceof InputError)) throw error;
        expect(error.line).toBeGreaterThanOrEqual(1);
        return undefined;
      },
    );

  test.each([
    ["workbook", fixture("orders-libreoffice.xlsx")],
    ["zip64 workbook", fixture("orders-zip64.xlsx")],
    ["gzip file", Buffer.concat([gzipSync(CSV), gzipSync("Rome,5\n".repeat(20))])],
  ])("a %s with changed bytes is refused, or read as it was", async (_, sound) => {
    const expected = await outcome(sound);
    const place = fc.oneof(
      fc.integer({ min: 4, max: sound.length - 1 }),
      fc.integer({ min: Math.max(4, sound.length - 900), max: sound.length - 1 }),
    );
    const edits = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(0, 255))), {
      minLength: 1,
      maxLength: 3,
    });
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => {
        const bytes = Uint8Array.from(sound);
        for (const [at, byte] of changes) bytes[at] = byte;
        expect([undefined, expected]).toContainEqual(await outcome(bytes));
      }),
      RUNS,
    );
  });

  test("a workbook with changed XML is read or refused, as data and as rules", async () => {
    const typed = ['<c t="s"><v>0</v></c>', '<c s="1"><f>A1</f><v>45355.5</v></c>', '<c s="2"><v>7</v></c>'];
    const rows = [["Title"], ["a", "b", "then c"], typed.map((xml) => ({ xml })), [null, "> 1,5", 0.25]];
    const parts = partsOf(
      { Data: { rows, merges: ["A1:C1", "A3:A4"] }, Other: {} },
      { strings: "<si><t>x</t></si>", formats: [22, "000"] },
    );
    const pieces = [
      ..."<>/\"'&;:=- \n0A9",
      "1e999",
      "-1",
      "&#0;",
      "&#xD800;",
      "<!--",
      "<![CDATA[",
      "<row>",
      "</c>",
      "<c>",
      "__proto__",
      "1048576",
    ];
    const part = fc.constantFrom(SHEET, SHEET, SHEET, SHEET, ...Object.keys(parts));
    const edit = fc.tuple(part, fc.nat(2000), fc.nat(3), fc.constantFrom("", ...pieces), fc.boolean());
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
        const changed = { ...parts };
        for (const [name, place, cut, piece, isValue] of edits) {
          // An edit at any place mostly breaks the XML. Replacing a whole value reaches the code behind the parser.
          const values = [...changed[name].matchAll(/(?<==")[^"]*|(?<=>)[^<]+/g)];
          const value = isValue ? values[place % values.length] : undefined;
          const at = value?.index ?? place % changed[name].length;
          changed[name] = changed[name].slice(0, at) + piece + changed[name].slice(at + (value?.[0].length ?? cut));
        }
        const bytes = zip(changed, 0);
        await outcome(bytes);
        for (const { line } of check(bytes)) expect(line).toBeGreaterThanOrEqual(1);
      }),
      RUNS,
    );
  });
});
