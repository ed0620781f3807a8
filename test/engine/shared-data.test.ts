import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check, compile, load, Network, printProof, printWhyNot, type Subject } from "../../shared/index.ts";
import { moved, shown, thrown } from "./helpers.ts";

const RULES = `
parameter limit: number = 80
table blocked(card: string, reason: string optional) key card
input celsius: number
event payment(card: string)
rule hot: if celsius > limit then hot
rule page: if hot then emit page(limit)
rule refuse: if new payment(card = ?c) and blocked(card = ?c) then emit refused(?c)
`;

const pay = (card: string) => ({ assert: [{ fact: "payment", slots: { card } }] });
const emitted = (subject: Subject, event: object) =>
  subject.apply(event).flatMap((change) => change.emitted.map(({ fields }) => fields));

describe("parameters and tables", () => {
  test("rules read them, and a subject holds neither", () => {
    const rules = compile(RULES, { parameters: { limit: 85 }, tables: { blocked: [{ card: "4111" }] } });
    const subject = rules.createSubject("a");
    expect(emitted(subject, { set: { celsius: 84 } })).toEqual([]);
    expect(emitted(subject, { set: { celsius: 86 } })).toEqual([{ limit: 85 }]);
    expect(emitted(subject, pay("4111"))).toEqual([{ c: "4111" }]);
    expect(emitted(subject, pay("4222"))).toEqual([]);
    expect(subject.facts()).toEqual([
      { attribute: "celsius", value: 86 },
      { attribute: "hot", value: true },
    ]);
    expect(subject.factCount).toBe(2);
    expect(JSON.stringify([subject.save().facts, subject.save().declared])).not.toMatch(/limit|blocked/);
  });

  test("an artifact has the declarations and none of the data", () => {
    const artifact = compile(RULES, { tables: { blocked: [{ card: "4111" }] } }).artifact();
    expect(artifact.format).toBe(2);
    expect(artifact.declarations.parameters).toEqual([{ name: "limit", type: "number", default: 80 }]);
    expect(JSON.stringify(artifact)).not.toContain("4111");
    const rules = load(JSON.parse(JSON.stringify(artifact)), { tables: { blocked: [{ card: "7" }] } });
    expect(emitted(rules.createSubject("a"), pay("7"))).toEqual([{ c: "7" }]);
    expect(Object.keys(compile("rule r: if a then b").declarations)).toEqual([
      "attributes",
      "facts",
      "functions",
      "rulesets",
    ]);
  });

  test("under other data, the next change reports the difference, and nothing fires twice", () => {
    const rules = compile(RULES);
    const subject = rules.createSubject("a");
    subject.apply({ set: { celsius: 90 } });
    expect(emitted(moved(subject, rules.withData({ parameters: { limit: 85 } })), {})).toEqual([]);
    const cooled = moved(subject, rules.withData({ parameters: { limit: 95 } }));
    expect(cooled.apply({})[0]?.removed).toEqual([{ attribute: "hot", value: true }]);
    expect(emitted(moved(cooled, rules), {})).toEqual([{ limit: 80 }]);
  });

  test("proofs and why-not say what is a parameter and what is a row", () => {
    const rules = compile(
      `${RULES} input card: string
      rule risky: if hot and blocked(card = card) then risky
      rule fine: if not blocked(card = card) then fine`,
      { tables: { blocked: [{ card: "1", reason: "stolen" }] } },
    );
    const ask = (goal: string, card: string, celsius = 90) =>
      rules.createSubject("a").ask(goal, { set: { celsius, card } });
    expect(printProof(ask("risky", "1").answers[0].proof)).toMatchInlineSnapshot(`
      "risky  (by rule risky)
        hot  (by rule hot)
          celsius = 90  (supposed)
          limit = 80  (parameter)
        card = "1"  (supposed)
        blocked(card = "1", reason = "stolen")  (a row of the table)"
    `);
    expect(printProof(ask("fine", "2").answers[0].proof)).toMatchInlineSnapshot(`
      "fine  (by rule fine)
        not blocked(card = card)  (the table has no such row)
          card = "2"  (supposed)"
    `);
    expect(printWhyNot(ask("risky", "2", 70).whyNot)).toMatchInlineSnapshot(`
      "risky  fails
        rule risky: 0 of 2 conditions met
          hot  fails
            rule hot: 0 of 1 condition met
              celsius > limit  fails: seen celsius = 70, limit = 80 (parameter)
          blocked(card = card)  fails: the table has 1 row, and no such row; seen card = "2""
    `);
    expect(printWhyNot(ask("fine", "1").whyNot)).toMatchInlineSnapshot(`
      "fine  fails
        rule fine: 0 of 1 condition met
          not blocked(card = card)  fails: seen blocked(card = "1", reason = "stolen") (table), card = "1""
    `);
  });
});

test.each(["table blocked(card)\nrule r: if blocked(a) then b", "parameter a in [1, 2]\nparameter b in [3, 4]"])(
  "a text that starts with one is read as rules: %s",
  (text) => {
    const { parameters, tables } = compile(text).declarations;
    expect(parameters ?? tables).toBeDefined();
  },
);

test("a stored base, and a subject that has fired on a row, open and do not fire again", () => {
  const fixture = (name: string) => JSON.parse(readFileSync(new URL(`fixtures/${name}.json`, import.meta.url), "utf8"));
  const watch = ["1", "2"].map((card) => ({ card, level: 3 }));
  const rules = load(fixture("artifact-with-shared-data"), { tables: { watch } });
  expect(emitted(rules.restoreSubject(fixture("subject-with-row-firing")), {})).toEqual([{ c: "2" }]);
});

describe("bad data", () => {
  const rules = compile(`${RULES} parameter mode in ["day", "night"] parameter delay = 5m parameter start: time`);

  test.each([
    [{ parameters: { limt: 1 } }, 'unknown parameter "limt"; did you mean "limit"?'],
    [{ parameters: { celsius: 1 } }, '"celsius" is an input in these rules, not a parameter'],
    [{ parameters: { limit: "high" } }, 'parameter "limit": expected a number, got "high"'],
    [{ parameters: { limit: [1, 2] } }, 'parameter "limit": expected a number'],
    [{ parameters: { mode: "dusk" } }, 'expected one of "day", "night", got "dusk"'],
    [{ parameters: new Map() }, '"parameters" must be an object'],
    [{ table: {} }, 'unknown option "table"; did you mean "tables"?'],
    [{ tables: { blockd: [] } }, 'unknown table "blockd"; did you mean "blocked"?'],
    [{ tables: { limit: [] } }, '"limit" is a parameter in these rules, not a table'],
    [{ tables: { blocked: "cards.csv" } }, "blocked: expected a list of rows"],
    [{ tables: { blocked: [{ card: "1" }, { crad: "2" }] } }, "blocked[1].card: has no value, and is not optional"],
    [{ tables: { blocked: [{ card: {} }] } }, "blocked[0].card: expected a string, got"],
    [{ tables: { blocked: [null] } }, 'blocked[0]: expected an object with "card" and "reason"'],
    [
      { tables: { blocked: [{ card: 1 }, { card: 2 }, { card: "1" }] } },
      'blocked[2]: there is already a row with card = "1", in blocked[0]',
    ],
  ])("%j is refused", (data, message) => {
    expect(() => rules.withData(data as object)).toThrow(message);
  });

  test("values are converted, null is the default, and a name that is left out keeps its value", () => {
    const given = rules.withData({ parameters: { limit: "85", delay: "1h 30m", start: "1970-01-02" } });
    expect(given.parameters).toEqual({ limit: 85, delay: 5_400_000, start: 86_400_000 });
    expect(given.withData({ parameters: { limit: null, start: null } }).parameters).toEqual({
      limit: 80,
      delay: 5_400_000,
    });
    expect(rules.parameters).toEqual({ limit: 80, delay: 300_000 });
  });

  test("rows past the limit are refused, from an endless source and by a change too", () => {
    const limited = compile(RULES, { limits: { tableRows: 2 } });
    function* endless() {
      for (let card = 0; ; card++) yield { card };
    }
    expect(thrown(() => limited.createTable("blocked", endless())).limit).toBe("tableRows");
    const full = limited.createTable("blocked", [{ card: 1 }, { card: 2 }]);
    expect(() => full.changed({ add: [{ card: 3 }] })).toThrow('more than 2 rows in the table "blocked"');
    expect(full.changed({ add: [{ card: 3 }], remove: [1] }).size).toBe(2);
  });

  test.each([
    [{ set: { limit: 1 } }, 'set.limit: "limit" is a parameter'],
    [{ assert: [{ attribute: "limit", value: 1 }] }, 'assert[0].attribute: "limit" is a parameter'],
    [{ assert: [{ fact: "blocked", slots: { card: "1" } }] }, 'assert[0].fact: "blocked" is a table'],
    [{ retract: [{ fact: "blocked", slots: {} }] }, 'retract[0].fact: "blocked" is a table'],
  ])("the event %j is rejected", (event, message) => {
    expect(() => rules.createSubject("a").apply(event)).toThrow(
      `${message}, which all subjects share, so no event can change it`,
    );
  });

  test("a payload or another subject's support does not change them, and an input may read a field of that name", () => {
    const subject = rules.createSubject("a");
    subject.apply({ payload: { limit: 1, celsius: 50 } });
    subject.apply({ support: { from: "b", add: [{ attribute: "limit", value: 1, rule: "r" }], withdraw: [] } });
    expect(shown(subject.facts())).toEqual(["celsius = 50"]);
    const reading = compile('parameter limit = 5 input own from "limit" rule r: if own < limit then low').createSubject(
      "a",
    );
    expect(reading.apply({ set: { limit: 1 } })[0].added).toHaveLength(1);
  });
});

describe("tables", () => {
  test("another version takes a table as it is if it declares the same, and by the names of the slots if not", () => {
    const table = compile("table t(k: string, at: time) key k").createTable("t", [{ k: 1, at: "1970-01-02" }]);
    const under = (source: string) => compile(source, { tables: { t: table } }).table("t");
    expect(under('input a table t(k: string from "K", at: time) key k rule r: if t(k = a) then b')).toBe(table);
    expect([...under("table t(note optional, at: time, k: number)")]).toEqual([{ at: 86_400_000, k: 1 }]);
    expect([...compile("table t(k: string, at: time)").createTable("t", table.tuples())]).toEqual([...table]);
    expect(() => under("table t(k: string, more: number)")).toThrow("t[0].more: has no value");
  });

  test("with no key, equal rows are one, and one slot needs only its values", () => {
    const table = compile("table t(k: number)").createTable("t", [1, 2, 1]);
    expect([[...table], table.changed({ remove: [{ k: 1 }, 7] }).size]).toEqual([[{ k: 1 }, { k: 2 }], 1]);
  });

  const rows = Array.from({ length: 5000 }, (_, id) => ({ id, kind: "common", next: id + 1 }));

  test.each([
    "t(id = ?i) and order(id = ?i)",
    't(kind = "common", id = ?i) and order(id = ?i)',
    "t(kind = kind, id = ?i) and order(id = ?i)",
    "t(next = ?i) and order(id = ?i)",
    "t(id = ?j, next = ?k) and t(id = ?i, next = ?j) and order(id = ?i) and ?k > 0",
    "t(id = ?i + 1) and order(id = ?i)",
    "t(id = ?i) and ?i in [7, -1]",
    "?i = 7 and t() and not t(id = -?i)",
    "t(kind = kind) and order(id = ?i)",
    "?i = sum(?n over t(id = 6, next = ?n))",
  ])("%s reads few rows, in both directions and after a restore", (conditions) => {
    const rules = compile(
      `table t(id: number, kind: string, next: number) key id fact order(id: number) input kind: string
      rule r: if ${conditions} then found = ?i`,
      { tables: { t: rows }, limits: { matchSteps: conditions.includes("t()") ? 100_000 : 1000 } },
    );
    const subject = rules.createSubject("a");
    subject.apply({ set: { kind: "common" }, assert: [{ fact: "order", slots: { id: 7 } }] });
    expect(shown(moved(subject, rules).facts())).toContain("found = 7");
    expect(subject.ask("found = ?i").answers.map(({ bindings }) => bindings)).toEqual([{ i: 7 }]);
  });

  test("a goal takes an aggregate over more rows than a subject may hold, and its proof lists only few", () => {
    const rules = compile(
      "table t(id: number) input a: number rule r: if ?n = sum(?i over t(id = ?i, id < a)) then total = ?n",
      {
        tables: { t: rows },
        limits: { facts: 1000 },
      },
    );
    for (const [a, total, listed] of [
      [[3000, 2000], 4_498_500, 0],
      [3, 3, 3],
    ]) {
      const subject = rules.createSubject("s");
      expect(subject.apply({ set: { a } })[0].added).toMatchObject([{ value: total }]);
      const [{ bindings, proof }] = subject.ask("total = ?n").answers;
      expect([bindings.n, proof.steps.filter(({ kind }) => kind === "table").length]).toEqual([total, listed]);
    }
  });

  test("an aggregate that reads nothing of the subject is worked out once for each table", () => {
    let calls = 0;
    const rules = compile("table t(id: number) input a rule r: if sum(seen(?i) over t(id = ?i)) > a then big", {
      functions: { seen: () => Math.sign(++calls) },
      tables: { t: rows },
      limits: { matchSteps: 1000 },
    });
    const isBig = (base: typeof rules, a: number) => base.createSubject("s").apply({ set: { a } })[0].added.length > 0;
    expect([isBig(rules, 4999), isBig(rules, 5000), calls]).toEqual([true, false, 5000]);
    expect(isBig(rules.withData({ tables: { t: rules.table("t").changed({ add: [-1] }) } }), 5000)).toBe(true);
  });
});

describe("a change of data or of version", () => {
  const WATCH = `table watch(card: string, level: number, note: string optional) key card fact held(card: string)
    rule alert: if held(card = ?c) and watch(card = ?c, level = ?l) then emit alert(?c, ?l) and set alerted = true`;
  const hold = { assert: ["1", "2"].map((card) => ({ fact: "held", slots: { card } })) };

  test("a row fires again only if a value that the rule binds has changed, also after an edit of the rule", () => {
    const watching = (source: string, ...watch: object[]) => compile(source, { tables: { watch: watch as never } });
    let subject = watching(WATCH, { card: "1", level: 1 }).createSubject("a");
    expect(emitted(subject, hold)).toEqual([{ c: "1", l: 1 }]);
    expect(printProof(subject.ask("alerted").answers[0].proof)).toContain(
      'watch(card = "1", level = 1)  (a row of the table)',
    );
    const next = (source: string, ...watch: object[]) => {
      subject = moved(subject, watching(source, ...watch));
      return emitted(subject, {});
    };
    expect(next(WATCH, { card: "1", level: 1, note: "seen" }, { card: "2", level: 1 })).toEqual([{ c: "2", l: 1 }]);
    const edited = WATCH.replace("then", "and ?l > 0 then");
    expect(next(edited, { card: "1", level: 1 }, { card: "2", level: 5 })).toEqual([{ c: "2", l: 5 }]);
  });

  test("a timer keeps its start and takes the new duration, and one that the data starts counts from the move", () => {
    const rules = compile(`parameter limit = 80 parameter delay = 10m
      rule page: if celsius > limit for delay then emit page(at = now())`);
    const start = Date.parse("2026-01-01T00:00:00Z");
    const minutesToPage = (celsius: number, parameters: object) => {
      const subject = rules.createSubject("a");
      subject.apply({ at: start, set: { celsius } });
      const after = moved(subject, rules.withData({ parameters: { ...parameters } }));
      const changes = [...after.apply({ at: start + 60_000 }), ...after.advance(start + 3_600_000)];
      return changes.flatMap((change) => change.emitted.map(({ fields }) => (Number(fields.at) - start) / 60_000));
    };
    expect(minutesToPage(90, { limit: 85, delay: "5m" })).toEqual([5]);
    expect(minutesToPage(70, { limit: 60 })).toEqual([11]);
    expect(minutesToPage(90, { limit: 95 })).toEqual([]);
  });

  test("an input and a fact become a parameter and a table, and go back, and nothing fires twice", () => {
    const RULE =
      "input celsius: number fact held(card: string) rule r: if celsius > limit and held(?c) and blocked(?c) then emit stop(?c)";
    const own = compile(`input limit: number fact blocked(card: string) ${RULE}`);
    const shared = compile(`parameter limit = 60 table blocked(card: string) ${RULE}`, {
      tables: { blocked: ["1", "2"] },
    });
    const first = own.createSubject("a");
    const assert = [...hold.assert, { fact: "blocked", slots: { card: "1" } }];
    expect(emitted(first, { set: { celsius: 70, limit: 50 }, assert })).toEqual([{ c: "1" }]);
    const second = moved(first, shared);
    expect(emitted(second, {})).toEqual([{ c: "2" }]);
    expect(shown(second.unmapped())).toEqual(['blocked(card = "1")', "limit = 50"]);
    const third = moved(second, own);
    expect(emitted(third, {})).toEqual([]);
    expect(shown(third.facts())).toEqual(shown(first.facts()));
    expect(emitted(moved(third, shared), {})).toEqual([]);
  });

  test("a network moves all its subjects, and delivers what follows", () => {
    const rules = compile('parameter limit = 80 rule r: if celsius > limit then warm at "line"');
    const network = new Network(rules);
    network.apply("press", { at: 1e12, set: { celsius: 70 } });
    const outcomes = network.moveTo(rules.withData({ parameters: { limit: 60 } }));
    expect(outcomes.map(({ subject }) => subject)).toEqual(["press", "line"]);
    expect(shown(network.subject("line").facts())).toEqual(["warm"]);
  });
});

describe("check", () => {
  const DECLARED = "parameter limit = 80 table t(k: number, v: number) key k fact f(k: number) input a: number\n";
  const said = (rules: string, severity: string) =>
    check(DECLARED + rules).flatMap((one) =>
      one.severity === severity && one.line > 1 ? `${one.code}: ${one.message}` : [],
    );

  test.each([
    ["rule r: if a > 1 then limit = 2", '"limit" is a parameter, which all subjects share'],
    ["rule r: if a > 1 then set limit = 2", '"limit" is a parameter, which all subjects share'],
    ["rule r: if a > 1 then unset limit", '"limit" is a parameter, which all subjects share'],
    ["decide limit: if a > 1 then 2", '"limit" is a parameter, which all subjects share'],
    ['rule r: if a > 1 then t(1, 2) at "b"', '"t" is a table, which all subjects share'],
    ["rule r: if a > 1 then make t(1, 2)", '"t" is a table, which all subjects share'],
    ['rule r: if a > 1 then send t(1, 2) to "b"', '"t" is a table, which all subjects share'],
    ["rule r: if t(k = a) as ?h then remove ?h", '"t" is a table, which all subjects share'],
    ["rule r: if t(k = a) as ?h then modify ?h (v = 1)", '"t" is a table, which all subjects share'],
    ["rule r: if changed(limit) then emit x", '"limit" is a parameter, which no event sets'],
    ["rule r: if new t(k = a) then emit x", '"new" needs an event, and "t" is a table'],
    ["rule r: if a in t then x", '"t" is a table, not an attribute'],
    ['rule r: if limit = "high" then x', "type-mismatch"],
    ["output limit", "cannot be an output"],
    ["input limit", '"limit" is already declared'],
    ['parameter p: number = "x"', '"x" is not a number'],
    ['parameter p in ["a"] = "b"', "is not one of its values"],
    ["parameter p = [1, 2]", "a parameter has one value"],
    ["parameter p\nrule r: if a > 1 then x", "needs a type or a value"],
    ["table u(x: number) expires 1d", "the rows of a table do not expire"],
  ])("%s is an error", (rules, message) => {
    expect(said(rules, "error")).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    ["if t(k <= a, v > a) then x", 1],
    ["if t(k = ?k) then x = ?k", 1],
    ["if t(k = ?k) and not f(k = ?k) then x", 1],
    ["if not t(v > a) then x", 1],
    ["if count(t(v > a)) > 1 then x", 1],
    ["if t(k = ?k, v = ?v) and t(k = ?v) and ?k > a then x", 1],
    ["if t(k = ?k) and f(k = ?k) then x", 0],
    ["if t(v = a + 1) and limit = 3 then x", 0],
    ["if f(k = ?k) and not t(k = ?k) then x", 0],
    ["if t(k = ?k, v = ?v) and t(k = ?v) and ?k = a then x", 0],
    ["if count(t(v > limit)) > a and not t() then x", 0],
  ])("%s has %i warnings of a scan, and no other", (rule, count) => {
    expect(said(`rule r: ${rule}`, "warning")).toEqual(Array(count).fill(expect.stringContaining("table-scan")));
  });

  test("a parameter or a table that no rule reads gets a warning", () => {
    const codes = check("parameter p = 1 table t(k) rule r: if a then b").map(({ code }) => code);
    expect(codes).toEqual(["unused-parameter", "unused-table"]);
  });
});
