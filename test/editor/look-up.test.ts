/** Completion, hover and definitions. `|` marks the cursor. */
import { describe, expect, test } from "vitest";
import { findMembers } from "../../shared/editor/bases.ts";
import { completionAt } from "../../shared/editor/completion.ts";
import { diagnose } from "../../shared/editor/diagnostics.ts";
import { hoverAt } from "../../shared/editor/hover.ts";
import { findDefinitions, findReferences, occurrenceAt } from "../../shared/editor/names.ts";
import { readText } from "../../shared/editor/reading.ts";
import { PLANT, repeat } from "../language/read.ts";

const SHARED = `# Not this one.

# The fan's speed,
# in turns.
input rpm: number from "a#b" # each minute
input kind: string in ["L", "M"]
input \`tool-wear\`
input zone
parameter limit: number = 5
fact job(
  id: number,
  # How far it is.
  stage: string from "s"
) key id
event press(by: string)
table price(sku: string)
function day(?x) = ?x + 1
machine lamp starts off: from off to lit if new press() from lit to off after 1h
decide size: if rpm > 1 then "large" else "small"
rule fast: if rpm > limit then fast
rule faster: if rpm > 2 * limit and zone then fast and level = "high"
rule start: if fast then make job(1, "new") and emit page(speed = rpm)
`;
const { types } = diagnose([{ text: SHARED }]).vocabulary;

function place(marked: string, shared = SHARED) {
  const document = { file: "edited", reading: readText(marked.replace("|", "")) };
  const base = { documents: [{ file: "shared", reading: readText(shared) }, document], types };
  return [base, document, marked.indexOf("|")] as const;
}

const offered = (marked: string, ...kinds: string[]) =>
  (completionAt(...place(marked))?.suggestions ?? [])
    .filter(({ kind }) => kinds.length === 0 || kinds.includes(kind))
    .map(({ label }) => label)
    .join(" ");

const STATEMENTS =
  "input fact event output function ruleset rule neurule zone arithmetic decide machine parameter table";

describe("completion", () => {
  test.each([
    ["|", STATEMENTS],
    ["ru|", STATEMENTS],
    ["input |", ""],
    ["input a: |", "number string boolean time"],
    ["input a as |", "number json list"],
    ["input a: number |", `from in as expires ask default ${STATEMENTS}`],
    ["rule r |", "priority cooldown every once"],
    ["rule r: |", "if then"],
    ["rule r: if rpm > 1 |\nrule s: then x", "then and or for until"],
    ["rule r: if press() w|", "then and or in as within for until not in"],
    ["rule r: then x\nde|", `and at support ${STATEMENTS}`],
    ["ruleset s strategy |", "first last longest shortest lex mea random"],
    ["machine m starts a: from a |", "to or"],
    ["rule r: if new |", "press then and or in for until not in"],
    ["rule r: if count(?x over |", "job press price new"],
    ["rule r: then emit |", "page"],
    ["rule r: then make |", "job press"],
    ["rule r: then set |", "rpm kind `tool-wear` zone fast level"],
    ["fact f(a, b) key |", "a b"],
    ["rule r: if a # ru|", ""],
    ["rule r: if a for 10|", ""],
    ['input a from "r|"', ""],
  ])("%j offers only %j", (marked, labels) => {
    expect(offered(marked)).toBe(labels);
  });

  test.each([
    ["rule r: if r|", "attribute", "rpm kind `tool-wear` zone limit lamp size fast level"],
    ["rule r: if ) and r| then", "fact", "job press price"],
    ["rule r: if job(|", "slot", "id stage"],
    ["rule r: if job(id = 1, st|) then x", "slot", "id stage"],
    ["rule r: if job(id = |", "slot", ""],
    ["rule r: if new press(|", "slot", "by time"],
    ["rule r: if job() as ?j then modify ?j (|", "slot", "id stage"],
    ["rule r: then emit page(|", "slot", "speed"],
    ["rule r: if job(id = ?id) as ?j and ?|\nrule s: if ?other", "variable", "?id ?j"],
    ["rule r: if kind = |", "value", '"L" "M"'],
    ['rule r: if kind = "X" or kind not in ["L", "|"]', "value", '"L" "M"'],
    ['rule r: if lamp != "l| and kind = "L"', "value", '"off" "lit"'],
    ['rule r: if previous(lamp) = "|', "value", '"off" "lit"'],
    ["rule r: if size = |", "value", '"large" "small"'],
    ['rule r: if job(stage = "|', "value", '"new"'],
    ["machine m starts idle: from idle to busy\n  from |", "value", "idle busy"],
    ["rule r: then x\ndecide d:\n  if r|", "fact", "job press price"],
  ])("%j offers as a %s %j", (marked, kind, labels) => {
    expect(offered(marked, kind)).toBe(labels);
  });

  test("the base's own function hides the built-in of that name", () => {
    const { suggestions } = completionAt(...place("rule r: if d|"));
    expect(suggestions.filter(({ label }) => label === "day")).toMatchObject([{ detail: "function day(?x) = ?x + 1" }]);
    expect(suggestions).toContainEqual(expect.objectContaining({ detail: "hour(time, zone?)" }));
  });

  test.each([
    ["rule r: if r|p > 1", "rp"],
    ['rule r: if kind = "|" then x', '""'],
    ['rule r: if kind = "M| then x = "a"', '"M'],
    ["rule r: if `to|", "`to"],
    ["rule r: if job(|)", ""],
  ])("in %j it replaces %j", (marked, replaced) => {
    const { start, end } = completionAt(...place(marked));
    expect(marked.replace("|", "").slice(start, end)).toBe(replaced);
  });

  test("of very many names, it offers those that match", () => {
    const inputs = repeat(3000, (index) => `input sensor${index}`);
    expect(completionAt(...place("rule r: if sor2999|", inputs))).toMatchObject({
      suggestions: [{ label: "sensor2999" }],
      isPartial: true,
    });
  });
});

test.each([
  [
    "rule r: if r|pm",
    'input rpm: number from "a#b" is an input / The fan\'s speed, in turns. each minute / Read by decide size, fast, faster, start, r.',
  ],
  ["output fast|", "fast: boolean is an attribute / Concluded by fast, faster. / Read by start. / It is an output."],
  ["rule r: if |zone", "input zone is an input / Its type is boolean. / Read by faster, r."],
  ['z|one "UTC"', 'zone "Europe/Berlin" sets the zone of times that name none'],
  [
    "rule r: if l|amp",
    'machine lamp starts off is a state machine / Its type is string. / Its values are "off", "lit". / Read by r.',
  ],
  ['rule r: if lamp = "l|it"', '"lit" is a state of the machine lamp / Its values are "off", "lit".'],
  [
    "rule r: if job(s|tage = ",
    'stage: string from "s" is a slot of the fact job / How far it is. / Rules use the values "new".',
  ],
  ["rule r: if job(?n, _) then x = ?|n", "?n takes its value from job / id: number is a slot of the fact job"],
  ["rule r: if job() as ?j then remove ?|j", "?j is a handle for a fact of job"],
  ["rule r: then emit pa|ge", "page(speed) is an emitted event / Emitted by start, r."],
  ["rule r: then emit page(lev|el = 1)", "level is a field of the emitted event page"],
  ["rule r: if d|ay(1)", "function day(?x) = ?x + 1 is a function / Read by r."],
  ["rule r: if k|nown(", "known(NAME) whether the attribute has a value"],
  ["ruleset s strategy f|irst", "strategy first prefers the rule that is written first"],
  ["# r|pm", undefined],
])("hover on %j", (marked, text) => {
  const hover = hoverAt(...place(marked));
  const lines = hover && [...hover.entries.map(({ usage, summary }) => `${usage} ${summary}`), ...hover.notes];
  expect(lines?.join(" / ")).toBe(text);
});

test.each([
  ["rule r: if r|pm >", ["shared 5:7"]],
  ["rule r: if `tool|-wear` > 1 then x", ["shared 7:7"]],
  ["rule r: if fa|st then x", ["shared 20:32", "shared 21:47"]],
  ["rule r: if job() as ?j then modify ?j (st|age = 1)", ["shared 13:3"]],
  ["rule r: if press(ti|me > 1) then x", ["shared 15:7"]],
  ['rule r: if lamp = "l|it" then x', ["shared 18:38"]],
  ["decide d: if ?v = rpm then ?v if ?v > 1 and job(?v, _) then ?|v", ["edited 1:49"]],
  ["rule r: if hour|(1) > 1 then hour = 2", []],
  ["rule r: if nothing| then x", []],
])("the definition of %j is at %j", (marked, places) => {
  const [base, document, offset] = place(marked);
  const found = findDefinitions(base, occurrenceAt(document, offset)).map(({ document: { file, reading }, word }) => {
    const lines = reading.text.slice(0, word.start).split("\n");
    return `${file} ${lines.length}:${lines.at(-1).length + 1}`;
  });
  expect(found).toEqual(places);
});

test("a slot or a keyword is no reference to an attribute that is spelt like it", () => {
  const [base, document, offset] = place('zone "UTC" fact f(zone) rule zone: if f(zone = z|one) then x', "input zone");
  expect(findReferences(base, occurrenceAt(document, offset)).map(({ word }) => word.start)).toEqual([6, 47]);
});

test("nothing fails on a text that is cut off anywhere", () => {
  const text = `${SHARED}${PLANT}`;
  for (let end = 0; end < text.length; end += 13) {
    const [base, document] = place(text.slice(0, end), "");
    expect(() => [completionAt(base, document, end), hoverAt(base, document, end - 2)]).not.toThrow();
  }
});

test.each([
  ["declarations and rules", ["input a", "rule r: if a and typo then x"], "0 1"],
  ["a chain of conclusions", ["rule s: if y then z", "input a rule r: if a then x", "rule q: if x then y"], "0 1 2"],
  ["unrelated bases", ["rule r: if a then x", "input b rule s: if b then y"], "0"],
  [
    "unrelated bases that conclude one name",
    ["rule r: if a then x rule t: if x then z", "input b rule s: if b then x"],
    "0",
  ],
  ["two versions", ["input a rule r: if a and b then x", "input a input b rule r: if b then x"], "0"],
  ["a whole base that reads a neighbour's name", ["rule r: if a and wind then x", "input a rule s: if a then y"], "0"],
  ["rules that use a neighbour's fact", ["rule r: if f() and b then x", "fact f() rule s: then f()"], "0 1"],
  ["a name declared twice by mistake", ["input a rule r: if a and b and c then x", "input a input b input c"], "0 1"],
  ["two bases with common declarations", ["rule r: if a then x", "input a", "rule r: if a then y"], "0 1"],
  ["a setting by itself", ["input a rule r: if a then x", 'zone "UTC"'], "0 1"],
  ["another base's declarations", ["input a rule r: if a then x", "input b", "rule s: if b then y"], "0"],
])("of %s, the first file is checked with the right ones", (_, texts, members) => {
  const folder = texts.map((text, index) => ({ file: String(index), reading: readText(text) }));
  expect(
    findMembers(folder[0], folder)
      .checked.map(({ file }) => file)
      .join(" "),
  ).toBe(members);
});

test("a new file sees the names of its neighbours, and a base that declares its inputs does not see another's", () => {
  const texts = ["rule new: if r", "input a rule r: if a then x", "input b rule s: if b then y"];
  const folder = texts.map((text, index) => ({ file: String(index), reading: readText(text) }));
  expect([findMembers(folder[0], folder).visible, findMembers(folder[1], folder).visible]).toEqual([
    folder,
    [folder[1]],
  ]);
});
