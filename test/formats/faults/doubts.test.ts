import { expect, test } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { jsonLines, ponens, scratch } from "../../cli/ponens.ts";
import { decide, FILE, warningsOf } from "../decision-tables/tables.ts";

const TOTALS = "kind,size,discount\ntrade,0..10,0.05\ntrade,5..20,0.07\nTotal,,0.12\n";

test.each([
  ["run", ["--input", "orders.csv"]],
  ["ask", ["--input", "orders.csv", "--goal", "discount = 0.05"]],
  ["step", ["--input", "orders.csv"]],
  ["test", []],
  ["convert", []],
])("%s says once how it read a rule file, and leaves overlaps to check", async (command, flags) => {
  const path = scratch({
    "rates.csv": TOTALS,
    "orders.csv": "kind,size\ntrade,1\n",
    "rates.cases.yaml": "A trade:\n  - set: { kind: trade, size: 1 }\n    holds: discount = 0.05\n",
  });
  const args = flags.map((flag) => (flag === "orders.csv" ? path(flag) : flag));
  const { code, stderr } = await ponens([command, path("rates.csv"), ...args]);
  expect(code).toBe(0);
  expect(stderr.match(/^warning: .*/gm)).toEqual([expect.stringContaining("rates.csv:4:1 the last row holds totals")]);
});

test("with --json, a warning about a rule file is a line of JSON beside the results", async () => {
  const path = scratch({ "bands.csv": "age,band\n18+,adult\n" });
  const { stderr } = await ponens(["run", path("bands.csv"), "--input", "-", "--json"], { stdin: "age\n70\n" });
  expect(jsonLines(stderr)).toMatchObject([{ warning: { code: "range-as-text", line: 2 } }]);
});

test("onReadWarning hears of a guessed encoding and of the reader's warnings, and of no overlap", () => {
  const codes = [];
  const bytes = Buffer.from(TOTALS.replaceAll("trade", "négoce"), "latin1");
  compile(bytes, { ...FILE, onReadWarning: ({ code }) => codes.push(code) });
  expect(codes).toEqual([expect.stringContaining("encoding"), "totals-row"]);
});

test.each([
  ["$0.05", "$0.07"],
  ["5%", "0"],
  ['"1,250 €"', "3"],
  ["12 EUR", "-$4"],
])("the conclusions %s and %s stay text, with one warning", (first, second) => {
  expect(warningsOf(`kind,fee\na,${first}\nb,${second}\n`)).toEqual([expect.stringMatching(/^2 number-as-text/)]);
});

test("an amount gets no warning in quotes, as a number, or as a condition that data may spell alike", () => {
  expect(warningsOf("kind,fee\na,'5%'\nb,'$1'\n")).toEqual([]);
  expect(warningsOf("coupon,fee\n5%,1\n$5,2\n")).toEqual([]);
  expect(decide("kind,fee\na,$5\nb,0.5\n", { kind: "a" })).toEqual({ fee: [5] });
});

test.each(["under 18", "18 or more", "65 and over", "up to 10"])("the range %j gets a warning", (cell) => {
  expect(warningsOf(`age,band\n${cell},x\n`)).toEqual([expect.stringMatching(/^2 range-as-text/)]);
  expect(warningsOf(`age,band\n'${cell}',x\n`)).toEqual([]);
});

test("a quotient gets the warning that a product gets, though its attribute is no column", () => {
  expect(warningsOf("kind,fee\na,total / 10\nb,Tier - 1\n")).toEqual([expect.stringMatching(/^2 expression-as-text/)]);
});

test.each(["Trade", "trade.", "ｔｒａｄｅ"])("%s beside trade gets a warning, unless it is quoted", (cell) => {
  expect(warningsOf(`kind,fee\ntrade,1\n${cell},2\n`)).toEqual([expect.stringMatching(/^3 similar-values/)]);
  expect(warningsOf(`kind,fee\ntrade,1\n'${cell}',2\n`)).toEqual([]);
});

test("a sum of text is refused, and does not come to 0", () => {
  expect(warningsOf("C+,kind,fee\n1,a,1\n2,-,$5\n")).toEqual([
    '3 bad-cell: column "fee": the policy C+ adds numbers, and "$5" is not one',
  ]);
});

async function holds(rules: string, stdin: string, flags: string[] = [], files = {}) {
  const path = scratch({ "a.rules": rules, ...files });
  const args = flags.map((flag) => flag.replace("@", `${path()}/`));
  const { stdout } = await ponens(["run", path("a.rules"), "--input", "-", "--json", ...args], { stdin });
  return jsonLines(stdout).flatMap(({ added }) => added.filter(({ attribute }) => attribute).map(({ value }) => value));
}

const DOOR = 'fact door(state from "state")';
const DOORS = 'fact door(state) from "doors[*]"';

test.each([
  [DOOR, 'door(state = "offline")', "state\noffline\n"],
  [DOOR, 'door(state in ["NA", "x"])', "state\nNA\n"],
  [DOOR, 'door(state = ?s) and ?s = "offline"', "state\noffline\n"],
  [DOOR, 'door(state = "unknown")', "state\nunknown\n"],
  [DOOR, 'door(state = "offline")', '{"state": "offline"}'],
  [DOORS, 'count(door(state = "offline")) = 1', '{"doors": [{"state": "offline"}]}'],
  [DOORS, 'door(state = "offline")', '{"doors": ["offline"]}'],
  ["fact door(state)", 'door(state = "offline")', '{"assert": [{"fact": "door", "slots": {"state": "offline"}}]}'],
])("a word that rules test a slot for is not missing: %s, %s, %j", async (fact, condition, data) => {
  expect(await holds(`${fact}\nrule r: if ${condition} then seen`, data, ["--missing", "offline"])).toEqual([true]);
});

test("a word that no rule tests a slot for is missing", async () => {
  const rules = `${DOOR}\nrule r: if door(state != "open") then seen`;
  expect(await holds(rules, "state\noffline\n", ["--missing", "offline"])).toEqual([]);
});

test("a word that rules test an optional slot of a table for is not missing", async () => {
  const rules =
    'table site(id: string, region: string optional)\ninput id: string\nrule r: if site(id = id, region = "NA") then seen';
  expect(await holds(rules, "id\na\n", ["--table", "site=@s.csv"], { "s.csv": "id,region\na,NA\n" })).toEqual([true]);
});

test.each(["input state: string", "input state"])("after %j, unknown is text", async (input) => {
  const rules = `${input}\nrule r: if known(state) then got = state`;
  for (const data of ["state\nunknown\n", '{"state": "unknown"}', '{"payload": {"state": "unknown"}}'])
    expect(await holds(rules, data)).toEqual(["unknown"]);
});
