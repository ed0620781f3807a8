import { expect, test } from "vitest";
import { jsonLines, ponens, scratch } from "./ponens.ts";

const SEEN = `input site: string input temp: number event reading(value: number from "temp")
  rule seen: if reading(value = ?v) and known(temp) then emit seen(site, ?v)`;
const BATCH = '{"site": "x", "id": "b1", "values": [{"temp": 35, "n": 1}, {"temp": 36, "n": 2, "site": "y"}]}\n';

async function run(rules: string, stdin: string, flags = "") {
  const args = ["run", scratch({ "a.rules": rules })("a.rules"), "--input", "-", "--json", ...flags.split(" ")];
  const { code, stdout, stderr } = await ponens(args.filter(Boolean), { stdin });
  const changes = jsonLines(stdout);
  const effects = changes
    .filter(({ subject }) => subject)
    .flatMap(({ subject, added, emitted }) => [
      ...added.map(({ attribute, value }) => `${subject} ${attribute}=${value}`),
      ...emitted.map(({ fields }) => `${subject} ${Object.values(fields)}`),
    ]);
  return { code, changes, effects, stderr };
}

test("a batch that is not split gets a warning that shows --each", async () => {
  expect((await run(SEEN, BATCH)).stderr).toContain("use --each 'values[*]'");
});

test.each([
  ["--each values[*] --subject site", ["x x,35", "y y,36"]],
  ["--each values --subject $.site", ["x x,35", "x y,36"]],
  ["--each values[-1] --subject site", ["y y,36"]],
])("with %s, each element is a record that has the fields around it", async (flags, effects) => {
  expect(await run(SEEN, BATCH, flags)).toMatchObject({ code: 0, effects, stderr: "" });
});

test("a file that is one array may be split by $[*] too", async () => {
  expect((await run(SEEN, '[{"site": "x", "temp": 1}]', "--each $[*]")).effects).toEqual(["1 x,1"]);
});

test.each(["--subject $.site --id n", "--subject $.site --id id", "--id n"])(
  "with %s, a repeated batch changes nothing and is counted",
  async (flags) => {
    expect((await run(SEEN, BATCH + BATCH, `--each values[*] ${flags}`)).effects).toHaveLength(2);
    const { changes } = await run(SEEN, BATCH + BATCH, `--each values[*] ${flags} --summary`);
    expect(changes).toMatchObject([{ records: 4, duplicates: 2 }]);
  },
);

test("a table's id column drops a repeated row", async () => {
  const { effects } = await run(SEEN, "site,temp,Row ID\nx,1,a\nx,1,a\nx,1,b\n", "--subject site --id row_id");
  expect(effects).toEqual(["x x,1", "x x,1"]);
});

test.each([
  ['{"other": 1}', "--each values[*]", "values[*]: the record has no such array"],
  ['{"values": [1]}', "--each values[*]", "values[0]: expected an object, got 1"],
  ['{"values": [{"temp": 1}, {"temp": "hot"}]}', "--each values[*]", 'values[1]: field \\"temp\\"'],
  ['{"values": [{"temp": {}}]}', "--each values[*]", '"element":"values[0]"'],
  ['{"temp": 1}', "--id n", "the id is missing"],
  ["temp\n1\n", "--each values[*]", "needs JSON"],
  ["{}", "--each values[?(@.a)]", "filters are not supported"],
])("%j with %s fails, and names the cause", async (input, flags, words) => {
  const { code, stderr } = await run(SEEN, input, flags);
  expect(code).not.toBe(0);
  expect(stderr).toContain(words);
});

test("the key payload marks an event, unless the rules read a field of that name", async () => {
  const record = '{"subject": "s", "payload": {"temp": 5, "set": 1, "hot": false}}';
  expect((await run("input temp rule r: if temp > 1 then hot", record)).effects).toEqual(["s hot=true"]);
  expect((await run('input t from "payload.temp" rule r: if t > 1 then hot', record)).effects).toEqual(["1 hot=true"]);
});

test("a field with an input's name is not even converted where the record has the input's path", async () => {
  const rules = 'input id: number from "data.id" rule r: then got = id';
  expect(await run(rules, '{"id": "evt_1", "data": {"id": 7}}')).toMatchObject({ code: 0, effects: ["1 got=7"] });
});

test("a table's cells may hold JSON and times, and may leave an optional slot empty", async () => {
  const rules = `input due: time input size from "meta.size" fact tag(name) from "tags[*]"
    event pay(amount: number from "$.amount", coupon: string optional from "coupon")
    rule r: if pay(amount = ?a) then emit paid(?a, due, size, tags = count(tag()))`;
  const table = 'amount;coupon;due;meta;tags\n"1.234,5";;14.03.2026;"{""size"": 3}";"[""a"", ""b""]"\n';
  expect(await run(rules, table)).toMatchObject({ effects: [`1 1234.5,${Date.UTC(2026, 2, 14)},3,2`], stderr: "" });
});

const CELLS = `input size from "meta.size" fact tag(name) from "['Tags [JSON]'][*]"
  rule r: if size > 0 then emit seen(size, tags = count(tag()))`;

test.each([
  ["as the paths spell them", 'meta,Tags [JSON]\n"{""size"": 3}","[1, 2]"\n'],
  ["in another case", 'META,tags [json]\n"{""size"": 3}","[1, 2]"\n'],
  ["in both ways", 'META,meta,Tags [JSON]\n"{""size"": 9}","{""size"": 3}","[1, 2]"\n'],
  ["and padded with NULs", 'meta,Tags [JSON]\n"{""size"": 3}\0","[1, 2]"\n'],
])("columns that hold JSON are read when they are named %s", async (_, table) => {
  expect(await run(CELLS, table)).toMatchObject({ effects: ["1 3,2"], stderr: "" });
});

test("a cell whose JSON is not valid gets a notice", async () => {
  const { stdout } = await ponens(["run", scratch({ "a.rules": CELLS })("a.rules"), "--input", "-", "--json"], {
    stdin: "meta,Tags [JSON]\n{'size': 3},[1]\n",
  });
  expect(jsonLines(stdout)[0].notices).toEqual([{ code: "bad-json", message: expect.stringContaining("set.meta") }]);
});

test("a time before 1998 in seconds is the same in a table and in JSON", async () => {
  const rules = "input born: time rule r: then at = born";
  for (const input of ["born\n631152000\n", '{"born": 631152000}'])
    expect((await run(rules, input)).effects).toEqual([`1 at=${Date.UTC(1990, 0, 1)}`]);
});

test("a case's step may carry a payload with any fields", async () => {
  const path = scratch({
    "a.rules": 'fact item(price: number) from "order.items[*]" rule r: if item(price > 100) then costly',
    "a.cases.yaml": "costly:\n  - payload: { id: 1, order: { items: [{ price: '199.00' }] } }\n    holds: costly\n",
  });
  expect(await ponens(["test", path("a.rules"), path("a.cases.yaml")])).toMatchObject({ code: 0 });
});

test.each([
  ["JSON", '{"lock": "open", "tier": "gold", "pin": 1}\n'],
  ["CSV", "lock,tier,pin\nopen,gold,1\n"],
])("a field of a %s record does not set a machine or a decision of its name", async (_, record) => {
  const rules = `machine lock starts shut: from shut to open if pin = 7
    decide tier: if pin > 9 then "a" else "b"
    rule tiers: then tiers = count(tier)`;
  expect((await run(rules, record)).effects.sort()).toEqual(["1 lock=shut", "1 tier=b", "1 tiers=1"]);
});
