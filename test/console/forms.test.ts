/** Decisions, machines, defaults and payloads in the console's views. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { goalsOf } from "../../console/ask/goal-ideas.tsx";
import { surveyRules } from "../../console/engine/atlas.ts";
import { checkRules } from "../../console/engine/check.ts";
import { compareRules } from "../../console/engine/compare.ts";
import { exampleEvent, exampleSample } from "../../console/engine/example.ts";
import { runSamples } from "../../console/engine/samples.ts";
import { dependencyGraph } from "../../console/map/graph.ts";
import { momentsOf, nodesOf } from "../../console/map/moments.ts";
import { asSample } from "../../console/subjects/as-sample.ts";
import { notesOn } from "../../console/subjects/fact-notes.ts";
import { compile } from "../../shared/index.ts";

const rules = (text: string) => ({ files: [{ text }] });
const FORMS = readFileSync("test/console/forms.rules", "utf8");
const SAMPLES = `{"at": "2026-03-02T08:00:00Z", "payload": {"free": 5, "by": "me", "order": {"lines": [{"sku": "a"}]}}}
{"at": "2026-03-02T12:00:00Z", "payload": {"free": 12}}`;
const INTERNAL = /\\u0000|\uffff|: default/;

test("the map has the written rules, rows and transitions, and no other", () => {
  const atlas = surveyRules(rules(FORMS));
  expect(atlas.rules.map(({ name, kind, reads }) => `${name} | ${kind} | ${reads}`)).toEqual([
    "low | conclude | free",
    "stuck | conclude | line,delay",
    "drop | conclude | free",
    "tell | act | lamp,due",
    "size: row 1 | row | free",
    "size: else | row | ",
    "lamp: off to on | transition | lamp,press",
    "lamp: on to off | transition | lamp",
  ]);
  expect(atlas.partition.ruleCount).toBe(8);
  expect(atlas.names.flatMap(({ initially }) => initially ?? [])).toEqual([
    "Its default is 60000.",
    'It starts in "off".',
  ]);
  expect(JSON.stringify([atlas, checkRules(rules(FORMS))])).not.toMatch(INTERNAL);
});

test("each step of a trace is on the map", async () => {
  const { happenings } = await runSamples(rules(FORMS), SAMPLES);
  const graph = dependencyGraph(surveyRules(rules(FORMS)));
  const nodes = momentsOf(happenings).flatMap(nodesOf);
  expect(nodes).toEqual(expect.arrayContaining(["rule:low", "rule:stuck", "rule:size: row 1", "rule:lamp: on to off"]));
  expect(nodes.filter((id) => !id.startsWith("group:") && !graph.has(id))).toEqual([]);
});

test.each([
  ["Europe/Berlin", "UTC", 'zone "Europe/Berlin"', 'zone "UTC"'],
  ["default 1m", "default 1s", "input delay: number default 60000", "input delay: number default 1000"],
  [
    "free >= 15",
    "free >= 16",
    "rule low: if free < 10 until free >= 15 then low",
    "rule low: if free < 10 until free >= 16 then low",
  ],
  [
    "  if free < 10 then",
    '  if free < 1 then "none"\n  if free < 10 then',
    'decide size:\n  if free < 10 then "small"\n  else "large"',
    'decide size:\n  if free < 1 then "none"\n  if free < 10 then "small"\n  else "large"',
  ],
  [
    "starts off",
    "starts on",
    expect.stringMatching(/^machine lamp starts off:\n.*\n.*$/),
    expect.stringContaining("starts on:"),
  ],
])("changing %j to %j is one edit", (from, to, before, after) => {
  expect(compareRules(rules(FORMS), rules(FORMS.replace(from, to)))).toEqual({
    edits: [{ before, after }],
    reordered: false,
  });
});

test("the example event is a payload that feeds every path, with a time for rules that read the clock", async () => {
  const example = exampleSample(compile(FORMS).program);
  expect(JSON.parse(example)).toEqual({
    at: "2026-03-01T10:00:00Z",
    payload: {
      free: 0,
      delay: 60000,
      by: "a",
      order: { due: "2026-03-01T10:00:00Z", lines: [{ sku: "a", note: "a" }] },
    },
  });
  expect(await runSamples(rules(FORMS), example)).toMatchObject({ warnings: [], happenings: [{ change: {} }] });
});

test.each([
  [
    'input a from "x[1].y" input b from "x[-1].z"',
    {
      x: [
        { y: 0, z: 0 },
        { y: 0, z: 0 },
      ],
    },
  ],
  ['input a from "x" input b from "x.y" input c from "z[900000000]"', { x: 0 }],
  ['fact tag(name: string from "@", id from "$.id") from "tags[*]"', { tags: ["a"], id: 0 }],
  ['input a from "__proto__.b"', JSON.parse('{"__proto__": {"b": 0}}')],
])("the example for %j", (text, payload) => {
  expect(JSON.parse(exampleEvent(compile(text).declarations))).toEqual({ payload });
});

test("a subject's facts say which is a state, a default or a time, and can be replayed as a sample", async () => {
  const base = compile(FORMS);
  const subject = base.createSubject("s");
  const clock = "2026-03-02T08:00:00.000Z";
  subject.apply({ at: clock, payload: { free: 5, order: { due: "2031-06-15", lines: [{ sku: "a" }, { sku: "a" }] } } });
  const notes = subject.facts().flatMap((fact) => notesOn(fact, base.declarations));
  expect(new Set(notes)).toEqual(new Set([expect.stringContaining("2031"), "its default", "state"]));
  const sample = asSample({ subject: "s", clock, facts: subject.facts() }, base.declarations);
  const { happenings } = await runSamples(rules(FORMS), sample);
  expect(happenings).toMatchObject([{ change: { added: subject.outputs() } }]);
});

test("the goal for a fact leaves its optional slots out", () => {
  const { declarations } = compile("fact f(a, b optional) input x rule r: if x then make f(a = 1)");
  expect(goalsOf(declarations)).toEqual(["f(a = ?a)"]);
});
