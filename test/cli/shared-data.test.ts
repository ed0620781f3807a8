import { expect, test } from "vitest";
import { jsonLines, ponens, scratch } from "./ponens.ts";

const RULES = `parameter limit: number = 80
table cards(card: string from "Card No", most: number, since: time optional) key card
input card: string
input amount: number
rule over: if cards(card = card, most < amount) and amount > limit then over`;

const CSV = "Card No,Most,since,other\n0041,10.5,2026-03-01,x\nNA,20,,y\n";

async function command(line: string, files: Record<string, string | Uint8Array>) {
  const path = scratch({ "a.rules": RULES, ...files });
  const result = await ponens(line.split(" ").map((word) => word.replace(/[\w.]+\.(?:rules|csv|jsonl?)$/, path)));
  return { ...result, stderr: result.stderr.replaceAll(`${path()}/`, "") };
}

test.each([
  ["t.csv", CSV],
  [
    "t.csv",
    Buffer.from(`\ufeff${CSV.replaceAll(",", ";").replace("10.5", "10,5").replaceAll("\n", "\r\n")}`, "utf16le"),
  ],
  ["t.json", '[{"card_no": "0041", "most": "10.5", "since": "2026-03-01"}, {"card": "NA", "most": 20, "since": null}]'],
  ["t.jsonl", '{"Card No": "0041", "most": 10.5, "since": 1772323200}\n{"Card No": "NA", "most": 20}\n'],
])("every form of a table's file gives the same rows: %s %#", async (file, content) => {
  const { stdout, stderr } = await command(`ask a.rules --json --table cards=${file} --goal cards(card=?c,most=?m)`, {
    [file]: content,
  });
  expect(stderr).toBe("");
  const since = Date.parse("2026-03-01");
  expect(jsonLines(stdout)[0].answers.map(({ proof }) => proof.steps[0].fact.slots)).toEqual([
    { card: "0041", most: 10.5, since },
    { card: "NA", most: 20 },
  ]);
});

test.each([
  ["in.csv", "card,amount,limit\n0041,50,1000\n41,50,0\n,,5\n"],
  ["in.jsonl", '{"card": "0041", "amount": 50, "limit": 1000}\n{"card": "41", "amount": 50}\n{"limit": 5}\n'],
])("run takes both flags, and a field of %s does not set a parameter", async (file, content) => {
  const { code, stdout } = await command(
    `run a.rules --json --input ${file} --parameter limit=40 --table cards=t.csv`,
    { "t.csv": CSV, [file]: content },
  );
  expect([code, jsonLines(stdout).flatMap(({ subject, added }) => added.map(() => subject))]).toEqual([0, ["1"]]);
});

test.each([
  ["--table cards=t.csv", "card,most\n1,2\n\n2,lots\n", 't.csv:4: column "most": "lots" is not a number'],
  ["--table cards=t.csv", "card,most\n1,2\n2,\n", 't.csv:3: slot "most": has no value, and is not optional'],
  ["--table cards=t.csv", "card,most\n1,2\n2,2\n1,3\n", 't.csv:4: there is already a row with card = "1", on line 2'],
  [
    "--table cards=t.csv",
    "number,most\n1,2\n",
    't.csv:1: there is no column "Card No" for the table "cards"; the header, which must name the columns, has "number", "most"',
  ],
  [
    "--table cards=t.csv --limit tableRows=1",
    "card,most\n1,2\n2,2\n3,x\n",
    't.csv:3: more than 1 rows in the table "cards"',
  ],
  ["--table cards=none.csv", "", "cannot read none.csv"],
  ["--table card=t.csv", "", '"card" is an input in these rules, not a table'],
  ["--table cards=t.csv --table cards=t.csv", CSV, '--table gives "cards" twice'],
  ["--parameter limit=high", "", 'parameter "limit": expected a number, got "high"'],
  ["--parameter limt=1", "", 'did you mean "limit"?'],
])("check %s says what is wrong: %#", async (flags, content, message) => {
  const { code, stderr } = await command(`check a.rules ${flags}`, { "t.csv": content });
  expect(stderr).toContain(message);
  expect(code).not.toBe(0);
});

test("a table that is not given gets a warning, and --set does not take a parameter", async () => {
  expect((await command("ask a.rules --goal over", {})).stderr).toBe(
    'warning: the table "cards" is empty; give its rows with --table cards=FILE\n',
  );
  expect((await command("ask a.rules --goal over --set limit=1", {})).stderr).toContain("give it with --parameter");
});

test("a case starts with the data of the flags, may change it, and leaves the next case unchanged", async () => {
  const cases = `
Changed:
  - set: { card: 0041, amount: 50 }
    holds: over
  - parameters: { limit: null }
    holds: not over
  - tables: { cards: [{ card: 0041, most: 1, since: 2026-03-01 }] }
    parameters: { limit: 5 }
    holds: over and cards(since = 2026-03-01)
As given:
  holds: limit = 40 and count(cards()) = 2`;
  const { stdout } = await command("test a.rules --parameter limit=40 --table cards=t.csv", {
    "t.csv": CSV,
    "a.cases.yaml": cases,
  });
  expect(stdout).toContain("2 passed, 0 failed");
});

test.each([
  ["parameters: { limt: 1 }", 'unknown parameter "limt"'],
  ["set: { limit: 1 }", '"limit" is a parameter, so no event sets it'],
  ["tables: { cards: [{ card: 1, mots: 1 }] }", 'unknown slot "mots"'],
  ["tables: { cards: [{ card: 1 }] }", "cards[0].most: has no value"],
])("a case with %s fails at that line", async (step, message) => {
  const { code, stdout, stderr } = await command("test a.rules", {
    "a.cases.yaml": `Bad:\n  holds: not over\n  ${step}\n`,
  });
  expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(/a\.cases\.yaml:3:/)]);
  expect(stdout + stderr).toContain(message);
});

test.each([
  ["card,most\n7,1\n4.11111E+15,1\n5E+15,1\n", ['t.csv:3: column "card": "4.11111E+15"']],
  ["card;most\r\n4,00638E+12;1\r\n", ['t.csv:2: column "card": "4,00638E+12"']],
  ["card,most\n4111111111111111,1.5E+12\n", []],
])("a key that a spreadsheet has shortened gets one warning, and an amount gets none: %#", async (content, places) => {
  const { code, stderr } = await command("check a.rules --table cards=t.csv", { "t.csv": content });
  const warnings = stderr.split("\n").filter((line) => line.includes("spreadsheet"));
  expect([code, warnings]).toEqual([0, places.map((place) => expect.stringContaining(place))]);
});

test("rows inside a JSON object are refused with the name of their field", async () => {
  const { code, stderr } = await command("check a.rules --table cards=t.json", {
    "t.json": '{"count": 1, "data": [{"card": "7", "most": 1}]}',
  });
  expect([code, stderr]).toEqual([1, expect.stringContaining('t.json:1: the rows are inside the field "data"')]);
});
