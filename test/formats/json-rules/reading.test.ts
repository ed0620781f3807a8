import fc from "fast-check";
import { Engine, Rule } from "json-rules-engine";
import { describe, expect, test } from "vitest";
import { check, compile } from "../../../shared/compile.ts";
import { jsonLines, ponens, scratch } from "../../cli/ponens.ts";
import { toRulesText } from "../reading.ts";

const AGE = { fact: "age", operator: "greaterThanInclusive", value: 18 };
const ADULT = { all: [AGE] };
const RULE = { conditions: ADULT, event: { type: "admit" } };
const USES = { conditions: { all: [{ condition: "adult" }] }, event: { type: "admit" } };

const json = (value: unknown) => JSON.stringify(value, null, 2);
const ruleOf = (condition: object) => ({ ...RULE, conditions: { all: [condition] } });
const said = (file: unknown) => check(json(file)).map(({ severity, message }) => `${severity}: ${message}`);

/** The types of the events of each record, which all go to one subject. */
function typesOf(source: Parameters<typeof compile>[0], ...records: Record<string, unknown>[]) {
  const subject = compile(source).createSubject("s");
  return records.map((set) =>
    subject
      .apply({ set })[0]
      .emitted.map(({ name }) => name)
      .join(),
  );
}

describe("a file", () => {
  test.each<[string, string | Uint8Array]>([
    ["one rule", json(RULE)],
    ["a list", json([RULE])],
    ["an object with rules", json({ version: 2, rules: [RULE] })],
    ["rules by name", json({ door: RULE })],
    ["a rule editor's decisions", json({ name: "door", attributes: [{ name: "age" }], decisions: [RULE] })],
    ["JSON Lines", `${JSON.stringify(USES)}\n${JSON.stringify({ name: "adult", conditions: ADULT })}\n`],
    ["toJSON", new Rule(RULE).toJSON()],
    ["toJSON as a string", json(new Rule(RULE).toJSON())],
    ["a list of toJSON strings", json([new Rule(RULE).toJSON()])],
    ["comments and trailing commas", `/* The\ndoor */\n// é\n[${json(RULE)},]`],
    ["a byte-order mark and CRLF", `\uFEFF${json(RULE).replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\uFEFF${json(RULE)}`, "utf16le")],
    ["shared conditions by name", json({ conditions: { adult: ADULT }, rules: [USES] })],
    ["a list of them", json({ rules: [USES], sharedConditions: [{ name: "adult", conditions: ADULT }] })],
    ["a list of them with their names inside", json({ rules: [USES], conditions: [{ name: "adult", ...ADULT }] })],
    ["a Map's entries", json({ rules: [USES], conditions: [["adult", ADULT]] })],
  ])("of %s is read with no warning", (_, source) => {
    expect(check(source)).toEqual([]);
    expect(typesOf(source, { age: 18 }, { age: 17 })).toEqual(["admit", ""]);
  });

  test.each([
    ["shared.json", { adult: ADULT }],
    ["shared.json", { conditions: { adult: ADULT } }],
    ["x/adult.json", ADULT],
  ])("may use the conditions of %s", (file, content) => {
    const files = [USES, RULE].map((rule, index) => ({ file: `${index}.json`, text: json(rule) }));
    expect(typesOf([...files, { file, text: json(content) }], { age: 30 }, {})).toEqual(["admit,admit", ""]);
  });

  test("is found in a folder, but not its data, and not once it is converted", async () => {
    const path = scratch({
      "door.json": Buffer.from(`\uFEFF${json(USES)}`, "utf16le"),
      "shared.json": json({ adult: ADULT }),
      "old.json": json(RULE),
      "old.rules": "rule minor: if new record() and age < 18 then emit refuse()",
      "people.json": json([{ age: 20, conditions: "none", event: { type: "visit" } }, { age: 3 }]),
    });
    const { stdout } = await ponens(["run", path(), "--input", path("people.json"), "--json"]);
    expect(jsonLines(stdout).flatMap(({ emitted = [] }) => emitted.map(({ name }) => name))).toEqual([
      "admit",
      "refuse",
    ]);
  });
});

describe("a record", () => {
  test("fires again when it comes twice, and leaves nothing for the next", () => {
    const file = json({ conditions: { adult: ADULT }, rules: [USES] });
    expect(typesOf(file, { age: 20 }, { age: 20 }, {}, { adult: true }, { Age: 20 })).toEqual([
      "admit",
      "admit",
      "",
      "",
      "",
    ]);
  });

  test("counts even if it is late, and an event without one fires nothing", () => {
    const subject = compile(json({ ...RULE, conditions: { not: AGE } })).createSubject("s");
    const events = [
      { at: "2026-03-02", set: { age: 20 } },
      { at: "2026-03-01", set: { age: 2 } },
      { at: "2026-03-03" },
    ];
    expect(events.map((event) => subject.apply(event).at(-1)?.emitted.length)).toEqual([0, 1, 0]);
  });

  test("may be a table's row, with a column for a path or a cell of JSON", async () => {
    const all = [
      { ...AGE, fact: "user", path: "$.age" },
      { fact: "tags", operator: "contains", value: "vip" },
    ];
    const path = scratch({
      "a.json": json(ruleOf({ all })),
      "a.csv": 'user.age,tags\n20,"[""vip""]"\n20,vip\n,"[""vip""]"\n',
    });
    const { stderr } = await ponens(["run", path("a.json"), "--input", path("a.csv")]);
    expect(stderr).toMatch(/^3 records: .* 1 event emitted/);
  });

  test("fails a test on which json-rules-engine throws", async () => {
    const rule = ruleOf({ fact: "age", operator: "notIn", value: { fact: "ages" } });
    await expect(new Engine([rule], { allowUndefinedFacts: true }).run({ age: 1 })).rejects.toThrow(TypeError);
    expect(typesOf(json(rule), { age: 1 }, { age: 1, ages: [] })).toEqual(["", "admit"]);
  });
});

test("convert prints rules with the names, the priorities and the params", () => {
  const tier = { fact: "user", path: "$.tier", operator: "in", value: ["gold", "silver"] };
  const params = { percent: 10, via: ["sms"], limits: { daily: 1 }, tier: { fact: "user", path: "$.tier" } };
  const conditions = {
    all: [{ condition: "adult" }, { any: [tier, { not: { fact: "tags", operator: "contains", value: "new" } }] }],
  };
  const rules = [{ name: "Spring sale", priority: 5, conditions, event: { type: "discount", params } }];
  const text = toRulesText(json({ options: { replaceFactsInEventParams: true }, conditions: { adult: ADULT }, rules }));
  expect(text).toBe(`# Each record is tested by itself, and emits the event of each rule that holds.
event record() from "$"
input age as number
input user_tier as json from "user.tier"
input tags as list
output except adult

rule adult:
  if age >= 18
  then adult

rule \`Spring sale\` priority 5:
  if new record() and adult and (user_tier in ["gold", "silver"] or "new" not in tags)
  then emit discount(percent = 10, via = ["sms"], limits = (daily = 1), tier = user_tier as json)
`);
  expect(check(text)).toEqual([]);
});

test("a refusal has its line, its column and its path, and a rule has its line", () => {
  const text = `[\n${JSON.stringify(RULE)},\n${JSON.stringify(ruleOf({ ...AGE, operator: "startsWith" }))}]`;
  const message = '"startsWith" is not a built-in operator of json-rules-engine, at $[1].conditions.all[0].operator';
  expect(check(text)).toMatchObject([{ code: "untranslatable", line: 3, column: 48, length: 12, message }]);
  expect(compile(text.replace("startsWith", "equal")).program.rules.map(({ line }) => line)).toEqual([2, 3]);
});

test.each<[unknown, string]>([
  [ruleOf({ ...AGE, operator: "caseless:equal" }), 'error: "caseless" is not a built-in operator decorator'],
  [ruleOf({ ...AGE, params: { unit: "y" } }), 'error: the fact "age" has "params"'],
  [ruleOf({ ...AGE, value: { fact: "limit", params: { a: 1 } } }), 'error: the fact "limit" has "params"'],
  [ruleOf({ ...AGE, path: "$.a[?(@.b > 1)]" }), "has a filter"],
  [ruleOf({ ...AGE, path: "$..a" }), "has a search at any depth"],
  [ruleOf({ ...AGE, path: "$.a[-1:]" }), "has a slice"],
  [ruleOf({ ...AGE, path: ".a" }), "syntax of json-rules-engine 4"],
  [ruleOf({ ...AGE, operator: "in" }), 'error: "in" needs a list as its value, not 18'],
  [ruleOf({ fact: "age", operator: "equal" }), 'error: this condition has no "value"'],
  [{ ...RULE, conditions: AGE }, 'error: conditions must start with "all"'],
  [{ ...RULE, priority: -1 }, "error: a priority is a number from 1, not -1"],
  [{ ...RULE, onSuccess: "log" }, 'error: "onSuccess" is code'],
  [{ ...RULE, event: {} }, 'error: an event needs a "type"'],
  [[RULE, { name: "b", conditions: ADULT }], 'error: the rule "b" has no "event", at $[1]'],
  [USES, 'error: unknown shared condition "adult"'],
  [{ rules: [USES], conditions: { adult: { not: { condition: "adult" } } } }, '"adult" uses itself'],
  [{ rules: [RULE], facts: { age: "() => 3" } }, 'cannot be translated, such as "age"'],
  [{ rules: [] }, "error: there are no rules"],
  [{ ...RULE, enabled: false }, 'warning: json-rules-engine does not read "enabled"'],
  [{ ...RULE, event: { type: "a", params: { b: { fact: "age" } } } }, 'warning: the param "b" names a fact'],
  [{ rules: [RULE], conditions: { adult: ADULT } }, 'warning: no rule uses the shared condition "adult"'],
  [{ rules: [RULE], rulez: 1 }, 'warning: "rulez" is not read'],
  [{ rules: [USES, RULE], allowUndefinedConditions: true }, 'warning: the rule "admit" can never hold'],
])("what is not translated as it seems is named: %#", (file, message) => {
  expect(said(file)).toEqual([expect.stringContaining(message)]);
});

test("a rule that is pasted from a program is told that it must be JSON", () => {
  expect(check("{\n  conditions: { all: [] } }")).toMatchObject([
    { line: 2, column: 3, hint: expect.stringContaining("JSON") },
  ]);
});

test("endless nesting is refused", () => {
  const links = Array.from({ length: 5000 }, (_, index) => [`c${index}`, { condition: `c${index + 1}` }]);
  const chain = json({ conditions: [["adult", { condition: "c0" }], ...links], rules: [USES] });
  for (const text of [chain, `{"conditions": ${'{"not":'.repeat(50_000)}`])
    expect(check(text)).toMatchObject([{ code: "limit-exceeded" }]);
});

test("a damaged file is read, or refused at one of its lines", () => {
  const rich = ruleOf({ not: { fact: "a", path: "$.b[0]", operator: "someValue:in", value: [["x"], "y"] } });
  const params = { a: [1, { b: null }], c: { fact: "d" } };
  const sound = json({
    conditions: { adult: ADULT },
    rules: [USES, { ...rich, name: "n", priority: 2, event: { type: "t", params } }, JSON.stringify(RULE)],
  });
  const tokens = sound.match(/"(?:[^"\\]|\\.)*"|\w+|\s+|./g) as string[];
  const pieces = [
    ...'{}[],:"\\\n`#\0',
    "",
    "/*",
    "null",
    "[]",
    "{}",
    '""',
    "1e999",
    '"__proto__"',
    '"\\u0000a"',
    '"rule"',
    '"any"',
    '"fact"',
  ];
  const edits = fc.array(fc.tuple(fc.nat(tokens.length - 1), fc.constantFrom(...pieces)), {
    minLength: 1,
    maxLength: 2,
  });
  const property = fc.property(edits, (all) => {
    const text = all.reduce((left, [at, piece]) => left.with(at, piece), tokens).join("");
    for (const { line } of check(text, { format: "json-rules-engine" }))
      expect(line >= 1 && line <= text.split("\n").length).toBe(true);
  });
  fc.assert(property, { seed: 20240304, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 2000) });
});

test("a goal asks for each input by its name, and an answer leaves the others open", async () => {
  const all = [
    AGE,
    { fact: "user", path: "$.tier", operator: "equal", value: "gold" },
    { fact: "tags", operator: "contains", value: "vip" },
  ];
  const path = scratch({ "a.json": json({ conditions: { adult: { all } }, rules: [USES] }) });
  const ask = async (...sets: string[]) =>
    JSON.parse(
      (await ponens(["ask", path("a.json"), "--goal", "adult", "--json", ...sets.flatMap((one) => ["--set", one])]))
        .stdout,
    );
  expect(await ask("age=20", "tags=vip")).toMatchObject({ status: "unknown", questions: [{ attribute: "user_tier" }] });
  for (const name of ["user_tier", "user.tier"])
    expect(await ask("age=20", "tags=vip", `${name}=gold`)).toMatchObject({ status: "proved" });
});

test("a case expects a nested param as its JSON text", async () => {
  const cases = 'Adult:\n  - set: { age: 20 }\n    emits: admit(via = "[1,2]")\n';
  const rule = { ...RULE, event: { type: "admit", params: { via: [1, 2] } } };
  const path = scratch({ "a.json": json(rule), "a.cases.yaml": cases });
  expect((await ponens(["test", path("a.json")])).stdout).toContain("1 passed, 0 failed");
});

test("a case's set refuses a misspelt fact, and its payload takes any", async () => {
  const run = (step: string) =>
    ponens([
      "test",
      scratch({ "a.json": json(RULE), "a.cases.yaml": `Child:\n  - ${step}\n    emits: []\n` })("a.json"),
    ]);
  const { stdout, stderr } = await run("set: { agee: 20 }");
  expect(stdout + stderr).toContain('did you mean "age"?');
  expect((await run("payload: { age: 2, note: x }")).stdout).toContain("1 passed, 0 failed");
});
