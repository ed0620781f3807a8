import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { tellRuleFormat, toRulesSources } from "../../shared/formats/rules/rule-files.ts";
import { decodeText } from "../../shared/formats/text/decode.ts";
import { readProgram } from "../../shared/language/check.ts";
import { converted, diagnosticsOf, faults, toRulesText } from "./reading.ts";

const HEADER = `RULE_SET loans
ATTRIBUTES 4
 age numeric 0
 "job type" symbolic
 rate=high symbolic
 grant symbolic
DECISION_VALUES 2
yes
no
`;
const RSES = `${HEADER}RULES 2
(age=30)&("job type"=1)=>(grant=yes[7]) 7
(age=MISSING)&(rate=high="(0,5]")=>(grant={yes[1],no[2]}) 3
`;
const HORN = "# From a paper\nr1: (a,1) ∧ (b,x) → (c,1)\nr2: (c,1) → (d,2)\n";
const TABLE = 'total,size,discount\n> 80,"L, M",0.1\n10..20,,0.2\n';
const RULES = "# Mine\nrule hot: if rpm > 1 then hot\n";

describe("the format", () => {
  test.each([
    ["rses", RSES],
    ["rses", "(a=1)=>(d=2[1]) 1"],
    ["horn", HORN],
    ["horn", "(a=1) & (b=2) -> (c=3)"],
    ["horn", "p -> q"],
    ["table", TABLE],
    ["table", "rule;input;output\na;1;2"],
    ["table", "#,if a,then b\n1,2,3"],
    ["table", "rule name\ta\tb\nx\t2\t3"],
    ["rules", RULES],
    ["rules", ""],
    ["rules", "output a, b\noutput c, d"],
    ["rules", "rul a: if x in [1,2] then y\nrul b: if x in [3,4] then z"],
    ["rules", '{"a": 1, "b": 2}\n{"a": 1, "b": 2}'],
    ["rules", "nonsense"],
  ])("%s is told from the content %j", (format, text) => {
    expect(tellRuleFormat(text)).toBe(format);
  });

  test("is told from the name where the content is in doubt, and the option overrules both", () => {
    expect(["a.CSV", "a.horn", "a.rul", "a.rules"].map((file) => tellRuleFormat("a,b\n1,2", file))).toEqual([
      "table",
      "horn",
      "rses",
      "rules",
    ]);
    expect(toRulesText(TABLE, { file: "a.csv", format: "rules" })).toBe(TABLE);
    expect(() => toRulesText(TABLE, { format: "xml" as never })).toThrow(
      'unknown format "xml"; the formats are rules, rses',
    );
  });

  test.each([RSES, HORN, TABLE, RULES])("does not change with the way a file is saved", (text) => {
    const clean = toRulesText(text);
    const windows = text.replaceAll("\n", "\r\n");
    for (const encoding of ["utf8", "utf16le", "utf16be"]) {
      expect(toRulesText(decodeText(iconv.encode(windows, encoding, { addBOM: true })))).toBe(clean);
    }
    expect(readProgram([{ text: toRulesText(`\uFEFF${windows}`) }])).toEqual(readProgram([{ text: clean }]));
  });
});

describe("RSES rules", () => {
  test("keep their types, MISSING, several decisions and supports", () => {
    expect(converted(RSES)).toEqual([
      'rule r1: if age = 30 and `job type` = "1" then grant = "yes" support 7',
      'rule r2: if not known(age) and `rate=high` = "(0,5]" then grant = "yes" support 1 and grant = "no" support 2',
    ]);
  });

  test("with no header have one type for each attribute", () => {
    expect(converted("(a=1) & (b=2) => (d=3[1]) 1\n(b=more)=>(d=4) 5\n=>(d=5)")).toEqual([
      'rule r1: if a = 1 and b = "2" then d = 3 support 1',
      'rule r2: if b = "more" then d = 4 support 5',
      "rule r3: then d = 5",
    ]);
  });

  test("are refused with every bad line", () => {
    const bad = [
      "(age=old)=>(grant=yes[1]) 1",
      "(agee=1)=>(grant=yes[1]) 1",
      "(age=)=>(grant=yes[1]) 1",
      "(age=1)=>(grant=yes[1]) 1",
      "(age=1)(age=2)=>(grant=no[1]) 1",
      "(age=1)=>(grant=maybe[1]) 1",
      "(age=1)=>(grant=no[1]) 1 x",
      "(age=1)=>(grant=no[1",
    ];
    expect(faults(`${HEADER}RULES 8\n${bad.join("\n")}`)).toEqual([
      '11: "age" is numeric, and "old" is not a number',
      '12: "agee" is not among the ATTRIBUTES',
      '13: "age" has no value',
      '15: expected "&" or "=>", not "(age=2)=>(grant=no[1]) 1"',
      '16: "maybe" is not among the DECISION_VALUES',
      `17: expected the rule's support, not "1 x"`,
      '18: expected an attribute and its value in brackets, not "(grant=no[1"',
    ]);
  });

  test("are refused when cut short at the end of a line, or when they are data", () => {
    expect(faults(RSES.replace("RULES 2", "RULES 3"))).toEqual(["10: RULES says 3, but 2 are listed"]);
    expect(faults(HEADER)).toEqual(['7: no "RULES" line with their number follows']);
    expect(faults("TABLE t\nATTRIBUTES 1\na numeric\nOBJECTS 1\n1")).toEqual([
      "4: this is an RSES table, which holds data and no rules",
    ]);
  });
});

describe("Horn clauses", () => {
  test.each([
    "r1: (a,1) ∧ (b,x) → (c,1)",
    "r1:(a,1)&(b,x)->(c,1)",
    "r1 : ( a , 1 ) and (b, 'x') => (c, 1).",
    "(a=1) ^ (b=x) ⇒ (c=1)",
    "r1: (a,1) ∧\n    (b,x)\n    → (c,1)",
  ])("may be written %j", (text) => {
    expect(converted(text, { format: "horn" })).toEqual(['rule r1: if a = 1 and b = "x" then c = 1']);
  });

  test("may share a line, be propositions or facts, and go without labels", () => {
    expect(converted("r2: p ∧ q → r  r7: → p\nr → s & t")).toEqual([
      "rule r2: if p = true and q = true then r = true rule r7: then p = true",
      "rule r3: if r = true then s = true and t = true",
    ]);
  });

  test("are refused with every bad line, and a rule that stops short is the one blamed", () => {
    const text =
      "r1: (a,1) ->\nr2: (a,1) -> (b,1)\nr3: (a,1) | (b,1) -> (c,1)\nr4: (a,1,5) -> (c,1)\nr5: p(x) -> q(x)\nr6: (a>=1) -> (b,1)\nr7: (a,1) -> (b,1) (c,1)";
    expect(faults(text)).toEqual([
      "1: expected an attribute and its value, such as (a,1)",
      '3: expected "&" or "->", not "|"',
      '4: expected an attribute and its value, such as (a,1), not "(a,1,5)"',
      '5: expected an attribute and its value, such as (a,1), not "p(x)"',
      '6: expected an attribute and its value, such as (a,1), not "(a>=1)"',
      '7: expected "&" or the next rule, not "(c,1)"',
    ]);
  });
});

describe("converted text", () => {
  test.each([
    [RSES, [11, 12]],
    [HORN, [2, 3]],
    [`Discounts\n\n${TABLE.replace("\n10", "\n\n10")}`, [4, 6]],
  ])("has each rule on the line that it came from", (text, lines) => {
    expect(readProgram([{ text: toRulesText(text) }]).rules.map(({ line }) => line)).toEqual(lines);
  });

  test("has the language's errors point at the user's own line", () => {
    const { sources } = toRulesSources([{ file: "a.horn", text: "r1: (a,1) -> (b,1)\n\n  r1: (b,1) -> (c,1)" }]);
    expect(diagnosticsOf(() => readProgram(sources))).toMatchObject([
      { file: "a.horn", line: 3, column: 3, length: 18, code: "duplicate-rule-name" },
    ]);
  });

  test("of several files forms one base", () => {
    const files = [
      { file: "rules/old.rul", text: RSES },
      { file: "rules/new.rul", text: RSES },
      { file: "mine.rules", text: RULES },
    ];
    const { rules } = readProgram(toRulesSources(files).sources);
    expect(rules.map(({ name }) => name)).toEqual(["old_r1", "old_r2", "new_r1", "new_r2", "hot"]);
  });

  test("may be as long as the limit on source and no longer", () => {
    const { length } = toRulesText(TABLE);
    expect(converted(TABLE, { limits: { sourceBytes: length } })).toHaveLength(2);
    expect(faults(TABLE, { limits: { sourceBytes: length - 1 } })).toEqual([
      expect.stringContaining('limit "sourceBytes"'),
    ]);
  });
});
