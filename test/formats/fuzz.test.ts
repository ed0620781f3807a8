import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CompileError } from "../../shared/core/errors.ts";
import { InputError } from "../../shared/formats/input-error.ts";
import type { RuleFormat } from "../../shared/formats/rules/rule-files.ts";
import { CellSplitter } from "../../shared/formats/tables/csv-cells.ts";
import { decodeText } from "../../shared/formats/text/decode.ts";
import { readProgram } from "../../shared/language/check.ts";
import { KEYWORDS } from "../../shared/language/syntax/words.ts";
import { inChunks, read, toRulesText } from "./reading.ts";

const RUNS = { seed: 20240304, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 600) };

const PIECES = [
  ..."\"'`,;\t\n\r ()[]{}=&|<>!#%?-.:\\/01é→∧\0\uFEFF\u2028",
  ...["=>", "->", "..", "MISSING", "NA", "1,234", "1e999", "03/04/2024", "__proto__", "then ", "RULES 1", "not("],
];

const DATA = {
  CSV: 'Report\nwhen,rpm,site,running\n2024-03-04 10:00,1.5,"a, b",true\n14/03/2024,"1,234",NA,no\n',
  JSON: '[{"when": 1710430200, "rpm": 1, "site": "a\\"b", "x": {"y": [1]}},\n{"when": "2024-03-04", "set": {"rpm": null}}]',
  "RSES table":
    'TABLE t\nATTRIBUTES 3\nwhen symbolic\nrpm numeric 0\nstate symbolic\nOBJECTS 1\n2024-03-04 MISSING "a b"\n',
};

const RULE_FILES: Partial<Record<RuleFormat, string>> = {
  rses: "RULE_SET s\nATTRIBUTES 3\na numeric 1\nb symbolic\nd symbolic\nDECISION_VALUES 2\nx\ny\nRULES 2\n(a=1.5)&(b=MISSING)=>(d=x[2]) 2\n(b=no)=>(d={x[1],y[1]}) 2\n",
  horn: '# c\nr1: (a,1) ∧ (b,"x y") → (c,1)\np & q -> r\n',
  table: 'rule,a,b,then c,note\nbig,> 80.5,"L, M",0.1,why\n,[10..20),!= S,2,\n',
};

/** A sound file with a few pieces cut out of it and put into it. */
function damaged(sound: string) {
  const edit = fc.tuple(fc.nat(sound.length), fc.nat(4), fc.constantFrom("", ...PIECES));
  return fc
    .array(edit, { minLength: 1, maxLength: 4 })
    .map((edits) => edits.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), sound));
}

const lineCount = (text: string) => text.split(/\r\n?|\n/).length;

test.each(Object.entries(DATA))(
  "damaged %s is read or refused at a line, the same in chunks of any size",
  async (_, sound) => {
    const outcome = (bytes) =>
      read(bytes, { time: "when" }).catch((error) => {
        if (!(error instanceof InputError)) throw error;
        return { line: error.line };
      });
    await fc.assert(
      fc.asyncProperty(damaged(sound), fc.integer({ min: 1, max: 20 }), async (text, size) => {
        const whole = await outcome(Buffer.from(text));
        expect(await outcome(inChunks(Buffer.from(text), size))).toEqual(whole);
        if ("line" in whole) expect(whole.line).toBeLessThanOrEqual(lineCount(text));
      }),
      RUNS,
    );
  },
);

test.each(Object.entries(RULE_FILES))(
  "a damaged %s file is refused at a line, or becomes text with sound syntax",
  (format, sound) => {
    fc.assert(
      fc.property(damaged(sound), (text) => {
        let rules: string | undefined;
        try {
          rules = toRulesText(text, { format: format as RuleFormat });
          readProgram([{ text: rules }]);
        } catch (error) {
          if (!(error instanceof CompileError)) throw error;
          for (const { line, code } of error.diagnostics) {
            expect(line).toBeLessThanOrEqual(lineCount(text));
            if (rules !== undefined) expect(code).toMatch(/duplicate-rule-name|cycle|unstratified/);
          }
        }
      }),
      RUNS,
    );
  },
);

test("any bytes are read or refused, as data and as rules", async () => {
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 60 }), async (bytes) => {
      await read(bytes, { encoding: "windows-1252" }).catch((error) => expect(error).toBeInstanceOf(InputError));
      try {
        toRulesText(decodeText(bytes, { encoding: "windows-1252" }));
      } catch (error) {
        expect(error).toBeInstanceOf(CompileError);
      }
    }),
    RUNS,
  );
});

const anyText = fc
  .array(fc.constantFrom(...PIECES, ...KEYWORDS, "count", "pi"), { minLength: 1, maxLength: 6 })
  .map((parts) => parts.join(""));
const inQuotes = (cell: string) => `"${cell.replaceAll('"', '""')}"`;

test("cells are split as csv-parse splits them", () => {
  const rows = fc.array(fc.tuple(anyText, anyText), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(rows, fc.constantFrom(",", ";", "\t"), (cells, delimiter) => {
      const write = (cell: string) => (/^\w+$/.test(cell) ? cell : inQuotes(cell));
      const text = cells.map((row) => row.map(write).join(delimiter)).join("\n");
      const splitter = new CellSplitter(delimiter);
      const ours = text.split("\n").flatMap((line) => splitter.take(line, 1) ?? []);
      const theirs = parse(text, { delimiter, record_delimiter: "\n" });
      expect(ours.map((row) => row.cells)).toEqual(theirs.map((row) => row.map((cell) => cell.trim())));
    }),
    RUNS,
  );
});

test("whatever a table's names and texts hold, they stay one name and one text", () => {
  fc.assert(
    fc.property(anyText, anyText, (name, text) => {
      const value = `x${text.replace(/[\r\0]/g, "")}x`;
      const attribute = name.replace(/[\s\0]/g, "") || "a";
      const table = `${inQuotes(`if ${attribute}`)},then result,note\n1,${inQuotes(value)},${inQuotes(value)}\n`;
      expect(readProgram([{ text: toRulesText(table, { format: "table" }) }]).rules).toMatchObject([
        {
          description: value,
          conditions: [{ left: { kind: "attribute", name: attribute }, right: { value: 1 } }],
          conclusions: [{ relation: "result", values: [{ value }] }],
        },
      ]);
    }),
    RUNS,
  );
});

test.each([" ", "1", "(", '"', "a=", "1,", "1.", "\n", "a "])(
  "a long run of %j does not hang a parser",
  async (piece) => {
    const run = piece.repeat(100_000 / piece.length);
    for (const sound of Object.values(DATA)) {
      await read(sound.replace("2024", `1${run}x`), { time: "when" }).catch((error) =>
        expect(error).toBeInstanceOf(InputError),
      );
    }
    for (const [format, sound] of Object.entries(RULE_FILES)) {
      try {
        toRulesText(sound.replace(/1\.5|1\)|80/, `1${run}x`), { format: format as RuleFormat });
      } catch (error) {
        expect(error).toBeInstanceOf(CompileError);
      }
    }
  },
);
