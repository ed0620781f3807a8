import { describe, expect, test } from "vitest";
import { goalsOf } from "../../console/ask/goal-ideas.tsx";
import { surveyRules } from "../../console/engine/atlas.ts";
import { checkRules } from "../../console/engine/check.ts";
import { compareRules } from "../../console/engine/compare.ts";
import { readSuppositions, supportGoal } from "../../console/engine/goals.ts";
import { runSamples } from "../../console/engine/samples.ts";
import { around, excerptOf, MAX_NODES } from "../../console/map/excerpt.ts";
import { dependencyGraph, partitionGraph } from "../../console/map/graph.ts";
import { layOut } from "../../console/map/layout.ts";
import { marksAt, momentsOf } from "../../console/map/moments.ts";
import { asSample } from "../../console/subjects/as-sample.ts";
import { compile } from "../../shared/index.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { randomBase } from "../partition/bases.ts";

const rules = (text: string) => ({ files: [{ text }] });
const FAST = "input rpm: number\nrule fast: if rpm > 1000 then fast\n";
const AWKWARD = `input \`door state\`: string in ["open", "shut"]
  event reading(celsius: number) expires 1h
  fact pair(\`left side\`: string, \`not\`: number)
  rule paired: if reading(celsius = ?c) and \`door state\` = ?s then pair(?s, ?c)`;

describe("sample events", () => {
  test.each([
    ["JSON Lines", '{"subject": "a", "set": {"rpm": 1300}}\r\n'],
    ["flat JSON", '{"subject": "a", "rpm": 1300}'],
    ["a JSON array", '[\n {"subject": "a", "set": {"rpm": "1300"}}\n]'],
    ["CSV", "subject,rpm\na,1300\n"],
    ["cells from a spreadsheet", "\ufeffSubject\tat\trpm\r\na\t2026-03-01T10:00:00Z\t1300\r\n"],
    ["a table under a title", "Readings\n\nsubject,rpm\na,1300\n"],
    ["Excel's CSV with a sep line", "sep=;\nsubject;rpm\na;1300\n"],
    ["quoted CSV with semicolons", '"rpm";"subject"\n"1300";"a"'],
  ])("are read from %s", async (_, text) => {
    const { happenings } = await runSamples(rules(FAST), text);
    expect(happenings).toMatchObject([{ subject: "a", change: { added: [{ attribute: "fast", value: true }] } }]);
  });

  test("a subject is found beside a column that only the rules can type", async () => {
    const { happenings } = await runSamples(rules(FAST), 'subject,code,rpm\na,"1,234",1300\n');
    expect(happenings).toMatchObject([{ subject: "a" }]);
  });

  test("a bad value is named, and a misspelt input is noted", async () => {
    await expect(runSamples(rules(FAST), "rpm\nquick")).rejects.toThrow(/quick/);
    expect((await runSamples(rules(FAST), '{"rmp": 1}')).warnings.join()).toContain('"rpm"');
  });

  test.each([
    FAST,
    AWKWARD,
    "event tap(n: number) rule r: if tap(n > 1) then big",
    "fact job(n: number) rule r: if job() as ?j then remove ?j",
  ])("the example runs", async (text) => {
    const { happenings } = await runSamples(rules(text), checkRules(rules(text)).sound.example);
    expect(happenings).toMatchObject([{ change: {} }]);
  });

  test("a subject's inputs, as a sample, lead to its outputs again", async () => {
    const base = compile(AWKWARD);
    const subject = base.createSubject("s");
    const clock = "2026-03-01T10:00:00.000Z";
    subject.apply({
      at: clock,
      set: { "door state": ["open", "shut"] },
      assert: [{ fact: "reading", slots: { celsius: 4 } }],
    });
    const { happenings } = await runSamples(
      rules(AWKWARD),
      asSample({ subject: "s", clock, facts: subject.facts() }, base.declarations),
    );
    expect(subject.outputs()).toHaveLength(2);
    expect(happenings[0].change.added).toEqual(subject.outputs());
  });
});

describe("comparing versions", () => {
  test("layout and comments make no difference", () => {
    expect(compareRules(rules(FAST), rules(`# note\n${FAST.replaceAll(" ", "  ")}`))).toEqual({
      edits: [],
      reordered: false,
    });
  });

  test("declarations and rules are added, changed and removed", () => {
    const next = "input rpm: number expires 1m\nrule slow: if rpm < 10 then slow";
    expect(compareRules(rules(FAST), rules(next)).edits).toEqual([
      { before: "input rpm: number", after: "input rpm: number expires 1m" },
      { after: "rule slow: if rpm < 10 then slow" },
      { before: "rule fast: if rpm > 1000 then fast" },
    ]);
  });

  test("a change of order or strategy is told", () => {
    const [a, b] = ["rule a: if x then emit a()\n", "rule b: if x then emit b()\n"];
    expect(compareRules(rules(a + b), rules(b + a))).toEqual({ edits: [], reordered: true });
    expect(compareRules(rules(`ruleset s ${a}`), rules(`ruleset s strategy lex ${a}`)).edits).toEqual([
      { before: "ruleset s", after: "ruleset s strategy lex" },
    ]);
  });
});

describe("goals", () => {
  test("every fact, as it is shown, and every suggestion is a goal that is proved", () => {
    const base = compile(AWKWARD);
    const subject = base.createSubject("s");
    subject.apply({
      at: 5000,
      set: { "door state": "open" },
      assert: [{ fact: "reading", slots: { celsius: -1e-7 } }],
    });
    const goals = [...subject.facts().map(describeFact), ...goalsOf(base.declarations)];
    expect(goals.map((goal) => subject.ask(goal).status)).toEqual(["proved", "proved", "proved", "proved"]);
  });

  test("a remote fact is followed to the one instance that concluded it", () => {
    const text = `fact part(id: string, owner: number) fact owns(id: string)
      rule tell: if part(id = ?i, owner = ?o) or part(id = ?i, owner = 0) and ?o = 0 then owns(id = ?i) at ?o`;
    const subject = compile(text).createSubject("store");
    subject.apply({ assert: readSuppositions(rules(text), 'part("a", 1) and part("b", 1) and part("b", 2)') });
    const ask = (id: string, at: string) =>
      subject.ask(supportGoal(rules(text), "tell", { fact: "owns", slots: { id } }, at));
    expect(ask("b", "2").answers.map(({ bindings }) => bindings)).toEqual([{ i: "b", o: 2 }]);
    expect(ask("a", "2").answers).toEqual([]);
    expect(supportGoal(rules(text), "gone", { fact: "owns", slots: { id: "a" } }, "1")).toBeUndefined();
  });

  test("a supposition that is no fact says how to write one", () => {
    expect(() => readSuppositions(rules(FAST), "rpm > 5")).toThrow(/expected a fact; write it with plain values/);
  });
});

describe("the map", () => {
  test("arrows lead from what a rule reads to what it changes and emits", () => {
    const text =
      "fact job(n: number) rule work: if job(n = ?n) as ?j and not paused then remove ?j and emit done(n = ?n)";
    const { arrows } = excerptOf([...dependencyGraph(surveyRules(rules(text))).values()]);
    expect(arrows.map(({ from, to, negated }) => `${from} ${negated ? "not" : "to"} ${to}`).sort()).toEqual([
      "name:job to rule:work",
      "name:paused not rule:work",
      "rule:work to emit:done",
      "rule:work to name:job",
    ]);
  });

  test("around any node of 5,000 rules, a few boxes are drawn apart and the rest are counted", () => {
    const atlas = surveyRules(rules(randomBase(5000, 0).text));
    for (const graph of [dependencyGraph(atlas), partitionGraph(atlas)]) {
      for (const focus of [...graph.values()].filter((_, index) => index % 1000 === 0)) {
        const { boxes, arrows } = layOut(excerptOf(around(focus, new Set())), "down");
        const drawn = arrows.filter(({ from, to }) => from === focus.id || to === focus.id).length;
        expect(boxes.length).toBeLessThanOrEqual(MAX_NODES);
        expect(boxes[0].hidden + drawn).toBe(focus.before.length + focus.after.length);
        const overlap = (a, b) => a !== b && a.top === b.top && a.left <= b.left && b.left < a.left + a.width;
        expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);
      }
    }
  });

  test("a step marks its rule and fact, and the marks are cleared at the next event", async () => {
    const trial = await runSamples(rules(`${FAST}rule page: if fast then emit page()`), '{"rpm": 1300}\n{"rpm": 1}');
    const moments = momentsOf(trial.happenings);
    expect(moments.map(({ firing }) => firing?.rule)).toEqual([undefined, "fast", "page", undefined]);
    expect([...marksAt(moments, 1).current]).toEqual(["rule:fast", expect.stringMatching(/^group:/), "name:fast"]);
    expect(marksAt(moments, 2).passed).toContain("rule:fast");
    expect(marksAt(moments, 3).passed).not.toContain("rule:fast");
  });
});
