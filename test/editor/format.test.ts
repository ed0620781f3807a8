import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check, compile } from "../../shared/compile.ts";
import { formatRules, spaceEdits } from "../../shared/editor/format.ts";
import { endOfLexeme, startOfLexeme } from "../../shared/language/syntax/scan.ts";
import { blocksOf, PAGES } from "../docs/pages.ts";
import { meaningOf, PLANT, read } from "../language/read.ts";
import { EVERY_FORM } from "../properties/generators/vocabulary.ts";
import { Dice } from "../properties/harness/dice.ts";
import { forScenarios } from "../properties/harness/scenarios.ts";

const format = (text: string) => formatRules(text).text;

test("each row and transition gets a line, and comments and text stay", () => {
  const text = `\n\n  # Prices\nzone  "UTC" decide d :if a>1 then  -1 else if b then 2 # why\n\n\n# last\nelse 0
machine m starts a: from a to b if new e( x ,"a  ,b" )\nthen emit f() from any to a after 1h30m
    rule r:\nif from\nand b\n      then c\n# end\n\n`;
  expect(format(text)).toBe(`# Prices
zone "UTC"
decide d:
  if a > 1 then -1
  else if b then 2 # why

  # last
  else 0
machine m starts a:
  from a to b if new e(x, "a  ,b")
    then emit f()
  from any to a after 1h30m
rule r:
  if from
    and b
  then c
# end
`);
});

test.each([
  ["rule r:if a+b*- 2>c-1 then x=-(a)%2", "rule r: if a + b * -2 > c - 1 then x = -(a) % 2\n"],
  [
    'rule r priority - 1"a":if not(a)and f (b)in[1 ,2] then x',
    'rule r priority -1 "a": if not (a) and f(b) in [1, 2] then x\n',
  ],
  ["rule r: if f() as ?f then modify ?f(a=1)", "rule r: if f() as ?f then modify ?f (a = 1)\n"],
  ["rule r: if zone-1>new then x", "rule r: if zone - 1 > new then x\n"],
  ["fact f(\n\t\ta, # one\nb,\n# more\n   )\nkey a", "fact f(\n  a, # one\n  b,\n  # more\n)\n  key a\n"],
  ["rule r:\nif a\nand (b\nor c)\nthen x", "rule r:\n  if a\n    and (b\n      or c)\n  then x\n"],
  ["decide d: else 1\n\t# else 2\n\n   # Next\ninput a", "decide d:\n  else 1\n  # else 2\n\n# Next\ninput a\n"],
  ["\ufeffinput  a\r\n\r\n\r\ninput\u00a0b # c \n", "\ufeffinput a\r\n\r\ninput b # c\r\n"],
  ["decide d: else 1\n    # else 2\ninput a", "decide d:\n  else 1\n  # else 2\ninput a\n"],
  ["input a # one\n        # two\n# Next\ninput b", "input a # one\n  # two\n# Next\ninput b\n"],
  ["input a\n  # Next\n  input b", "input a\n# Next\ninput b\n"],
  ["  input a\n  # Part 2\n\n  input b\n  # End", "input a\n# Part 2\n\ninput b\n# End\n"],
  [" # only a comment", "# only a comment\n"],
  [" \n\n", ""],
])("%j is laid out as %j", (text, formatted) => {
  expect(format(text)).toBe(formatted);
  expect(format(formatted)).toBe(formatted);
});

test.each([
  ["rule r: if due > 2026-11-27 then x\n", "date-as-arithmetic"],
  ["rule r: if a > 5 -- note\n  then x\n", "not-a-comment"],
])("%j keeps the spelling that its warning rests on", (text, code) => {
  expect(format(text)).toBe(text);
  expect(check(text)).toMatchObject([{ code }]);
});

test.each(["rule r: if then", "a,b\n1,2\n", "input a;", "a > 1", 'input a from "b'])(
  "%j has an error, and no layout",
  (text) => {
    expect(formatRules(text)).toEqual({ errors: [expect.objectContaining({ severity: "error", line: 1 })] });
  },
);

test("every example is formatted", () => {
  const files = readdirSync("examples", { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".rules"),
  );
  expect(files.length).toBeGreaterThan(15);
  for (const text of files.map((file) => readFileSync(`examples/${file}`, "utf8"))) expect(format(text)).toBe(text);
});

function spellingsOf(text: string) {
  const spellings: string[] = [];
  for (let start = startOfLexeme(text, 0), end = 0; start < text.length; start = startOfLexeme(text, end)) {
    end = endOfLexeme(text, start);
    spellings.push(text.slice(start, end));
  }
  return spellings;
}

/** The same tokens with random space, and numbered comments that look like rules. */
function scatter(text: string, dice: Dice) {
  const comments: string[] = [];
  const lineEnd = dice.pick(["\n", "\n", "\r\n", "\r"]);
  const comment = () => {
    comments.push(`#${dice.pick(["", " ", "#  "])}${dice.pick(['rule "', "(", "é\t`", "if"])} <${comments.length}>`);
    return `${comments.at(-1)}${dice.pick(["", " \t"])}${lineEnd}`;
  };
  const space = () => dice.pick([" ", "  ", "\t", "\u00a0", "\u200b"]);
  const gap = (least: number) =>
    dice.several(least, 3, () => dice.weigh([6, space], [2, () => lineEnd], [1, comment])).join("");
  const parts = spellingsOf(text).map((spelling, index, all) => {
    const mayTouch = spellingsOf(`${all[index - 1] ?? ""}${spelling}`).at(-1) === spelling && all[index - 1] !== "-";
    return (mayTouch && dice.chance(40) ? "" : gap(1)) + spelling;
  });
  return { text: `${dice.pick(["", "\ufeff"])}${parts.join("")}${gap(0)}`, comments };
}

function expectSafeFormatting(source: string, dice: Dice) {
  const { text, comments } = scatter(source, dice);
  const formatted = format(text);
  expect(format(formatted)).toBe(formatted);
  expect(meaningOf(read(formatted))).toEqual(meaningOf(read(source)));
  expect(formatted.match(/#.* <\d+>$/gm) ?? []).toEqual(comments);
  const edited = spaceEdits(text, formatted).reduceRight(
    (all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end),
    text,
  );
  expect(edited).toBe(formatted);
}

describe("with any layout, formatting keeps the rules and the comments, and changes nothing the second time", () => {
  test("in generated bases of every form", () => {
    const forms = ["rule", "neurule", "decide", "machine", "parameter", "table", "zone", "ruleset"];
    const floors = Object.fromEntries(forms.map((form) => [form, 0.03]));
    forScenarios(
      { features: { ...EVERY_FORM, neurules: true, remote: true, shared: true }, runs: 60, floors },
      ({ source, dice }, count) => {
        for (const form of forms) count(form, new RegExp(`^${form} `, "m").test(source));
        expectSafeFormatting(source, dice);
      },
    );
  });

  test("in the manual's samples, and where keywords are names", () => {
    const samples = PAGES.flatMap(blocksOf).flatMap(({ language, code }) => (language === "rules" ? [code] : []));
    const old =
      "input zone input new fact f(rule, from) rule input: if zone - new > 1 and f(rule = 1) then decide and set = -1";
    expect(samples.length).toBeGreaterThan(20);
    for (const [seed, source] of [PLANT, old, ...samples].entries()) expectSafeFormatting(source, new Dice(seed));
  });
});

test("a subject keeps its timers, cooldowns and state when its rules are only formatted", () => {
  const text = `input t:number   rule hot:if t>5 for 10m then hot rule page cooldown 1h:if t>5 then emit page(t)
    rule first:if t>0 then make seen(1) fact seen(n) output hot,low,m,seen rule tell:if t>0 and seen() then emit told() rule low:if t>5 until t<0 then low machine m starts a:from a to b if t>5 from b to c after 15m`;
  const [before, after] = [compile(text), compile(format(text))];
  const subject = before.createSubject("s");
  subject.apply({ at: 0, set: { t: 9 } });
  subject.apply({ at: 60_000, set: { t: 9 } });
  const moved = after.restoreSubject(subject.save());
  const events = [
    { at: 11 * 60_000, set: { t: 1 } },
    { at: 20 * 60_000, set: { t: 9 } },
    { at: 61 * 60_000, set: { t: 9 } },
  ];
  const changesOf = (each: typeof subject) =>
    events
      .flatMap((event) => each.apply(event))
      .map(({ at, added, removed, emitted }) => ({ at, added, removed, emitted }));
  const changes = changesOf(moved);
  expect(changes).toEqual(changesOf(subject));
  expect(changes.filter(({ emitted }) => emitted.length > 0).map(({ at }) => new Date(at).getTime())).toEqual([
    60 * 60_000,
  ]);
});
