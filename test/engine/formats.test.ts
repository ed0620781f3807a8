import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { compile, load } from "../../shared/index.ts";
import { describeEmitted } from "../../shared/simulate/describe.ts";
import { shown } from "./helpers.ts";

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

describe.each([
  ["its source", () => compile(fixture("format-1.rules"))],
  ["a rule base stored in format 1", () => load(JSON.parse(fixture("artifact-format-1.json")))],
])("a subject saved in format 1, opened with %s,", (_, rules) => {
  const open = () => rules().restoreSubject(JSON.parse(fixture("subject-format-1.json")));

  it("has its facts and their reasons", () => {
    expect(shown(open().facts())).toEqual([
      'hot(name = "other")',
      'line = "line-1"',
      "overheating",
      "reading(celsius = 90, time = 60000)",
      "rpm = 1300",
      "tally(n = 1)",
      'verdict = "check"',
    ]);
    expect(open().ask("tally(1)").answers[0].proof.steps.at(-1)).toMatchObject({ kind: "made", rule: "count_first" });
    expect(open().supports()).toMatchObject([{ from: "other" }]);
  });

  it("reports and fires nothing again, and keeps a late event and a cooling rule out", () => {
    const subject = open();
    const quiet = [{ added: [], removed: [], emitted: [], sent: [] }];
    expect(subject.apply({ at: 0, set: { note: "late" }, assert: [{ fact: "job", slots: { id: 1 } }] })).toMatchObject(
      quiet,
    );
    expect(subject.facts()).toEqual(open().facts());
    subject.apply({ set: { rpm: 2000 } });
    expect(subject.apply({ set: { rpm: 1000 } })[0].emitted).toEqual([]);
  });

  it("keeps its deadlines", () => {
    expect(open().advance(700_000)).toMatchObject([
      { at: "1970-01-01T00:06:00.000Z", emitted: [{ name: "lasting" }] },
      { at: "1970-01-01T00:11:00.000Z", removed: [{ attribute: "overheating" }], sent: [{ to: "line-1" }] },
    ]);
  });
});

describe.each([
  ["its source", () => compile(fixture("format-2.rules"))],
  ["a rule base stored in format 2", () => load(JSON.parse(fixture("artifact-format-2.json")))],
])("a subject that was saved with history, timers and a machine, opened with %s,", (_, rules) => {
  const open = () => rules().restoreSubject(JSON.parse(fixture("subject-with-memory.json")));
  const emitted = (changes) => changes.flatMap(({ emitted }) => emitted.map(describeEmitted));

  it("has its facts, and reports and fires nothing again", () => {
    expect(shown(open().facts())).toEqual(
      expect.arrayContaining([
        'alarm = "active"',
        "discount = 0.1",
        "failures = 1",
        "low",
        "price(value = 90)",
        "total = 101.3",
        "usage = 20",
      ]),
    );
    expect(open().apply({})).toMatchObject([{ added: [], removed: [], emitted: [] }]);
  });

  it("keeps its pauses, and knows which facts an array gave", () => {
    const subject = open();
    const assert = ["a", "b"].map((host) => ({ fact: "fail", slots: { host } }));
    expect(emitted(subject.apply({ assert, payload: { order: { items: [] } } }))).toEqual(['page(host = "b")']);
    expect(shown(subject.facts())).toContain("total = 1");
  });

  it("keeps its deadlines", () => {
    const changes = open().advance("2026-03-02T07:35:00Z");
    expect(changes.map((one) => [one.at.slice(11, 16), ...shown(one.added), ...emitted([one])].join(" "))).toEqual([
      "06:20 remind()",
      '06:25 alarm = "normal" cleared()',
      "06:40 remind()",
      "07:00 open remind()",
      '07:10 chase(order = "o1")',
      "07:20 remind()",
      "07:30 overdue",
    ]);
  });
});

describe("a stored base whose calculations read one another", () => {
  const stored = () => JSON.parse(fixture("artifact-with-depths.json"));
  const firings = (artifact) => {
    const subject = load(artifact).createSubject("s");
    subject.apply({ set: { net: 100 } });
    const [{ added, stats }] = subject.apply({ set: { net: 200 } });
    expect(shown(added)).toEqual(["gross = 250", "tax = 50", "total = 450"]);
    return stats.firings;
  };

  it.each([
    ["with their order", stored],
    ["without it", () => ({ ...stored(), depths: undefined })],
    ["when it is stored again", () => load({ ...stored(), depths: undefined }).artifact()],
  ])("calculates each value once, %s", (_, artifact) => expect(firings(artifact())).toBe(3));

  it("reads no rule that the events do not open", () => {
    const artifact = load(stored()).artifact();
    expect(firings({ ...artifact, rules: artifact.rules.with(-1, "not JSON") })).toBe(3);
  });
});

it("a rule base stored in a later format is refused", () => {
  expect(() => load({ ...JSON.parse(fixture("artifact-format-1.json")), format: 3 })).toThrow(/format 3/);
});

it("an artifact stores a repeated condition once, and loads as the same rules", () => {
  const base = compile(Array.from({ length: 50 }, (_, i) => `rule r${i}: if speed > 5 and a${i} then fast`).join("\n"));
  const artifact = JSON.parse(JSON.stringify(base.artifact()));
  expect(artifact.rules.filter((rule: string) => rule.includes("speed"))).toHaveLength(1);
  expect(load(artifact).program).toEqual(base.program);
  expect(
    load(artifact)
      .createSubject("s")
      .ask("fast", { set: { speed: 6, a49: true } }).status,
  ).toBe("proved");
});

it("a restored subject does not depend on the object that it was restored from", () => {
  const base = compile("fact n(v: number) rule up: if go and n(?v) then n(?v + 1)", { limits: { facts: 10 } });
  const first = base.createSubject("s");
  first.apply({ assert: [{ fact: "n", slots: { v: 1 } }] });
  const saved = first.save();
  const subject = base.restoreSubject(saved);
  Object.assign((saved.facts[0] as { slots: object }).slots, { v: 7 });
  expect(() => subject.apply({ set: { go: true } })).toThrow(/facts/);
  expect(shown(subject.facts())).toEqual(["n(v = 1)"]);
});

it("a stored base that reads each record by itself, and its subject, go on from where they were", () => {
  const rules = load(JSON.parse(fixture("artifact-with-record-inputs.json")));
  const subject = rules.restoreSubject(JSON.parse(fixture("subject-with-record-inputs.json")));
  expect(subject.apply({})).toMatchObject([{ added: [], removed: [], emitted: [] }]);
  expect(subject.apply({ payload: { user: { tier: null }, total: "150", tags: ["vip"] } })).toMatchObject([
    {
      removed: [{ attribute: "preferred" }],
      emitted: [{ name: "discount", fields: { via: ["sms"], user: { kind: "member" }, tier: null } }],
    },
  ]);
});
