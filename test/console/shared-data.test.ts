import { expect, test } from "vitest";
import { runSamples } from "../../console/engine/samples.ts";

const RULES = `parameter limit: number = 80
table lines(name: string) key name
input celsius: number
input line: string
rule hot: if celsius > limit and lines(name = line) then hot`;

const lines = (rows, rowCount = rows.length) => [{ name: "lines", rows, rowCount }];
const NORTH = [{ name: "north" }];

test.each([
  ["fits", { limit: 50 }, lines(NORTH), true, []],
  ["has names that the draft lacks", { limit: 50, gone: 1 }, lines([{ name: "north", floor: 2 }]), true, []],
  ["has no rows", { limit: 50 }, [], false, ['the table "lines" has no rows']],
  [
    "has more rows than were read",
    { limit: 50 },
    lines(NORTH, 20_000),
    true,
    ["20,000 rows, but only the first 1 row"],
  ],
  ["has a value of another type", { limit: "low" }, lines(NORTH), false, ['value of "limit" does not fit']],
  ["has rows that lack a slot", { limit: 50 }, lines([{ floor: 2 }]), false, ['table "lines" does not fit']],
])("samples run with shared data that %s", async (_, parameters, tables, isHot, notes) => {
  const rules = { files: [{ file: "a.rules", text: RULES }] };
  const { happenings, warnings } = await runSamples(rules, '{"celsius": 60, "line": "north"}', { parameters, tables });
  expect(happenings).toMatchObject([{ change: { added: isHot ? [{ attribute: "hot" }] : [] } }]);
  expect(warnings).toEqual(notes.map((note) => expect.stringContaining(note)));
});
