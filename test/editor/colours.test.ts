import { describe, expect, test } from "vitest";
import { outlineRules } from "../../console/engine/outline.ts";
import { colouredWords, tokensOf } from "../../shared/editor/colours.ts";
import { CALLS, KEYWORD_HELP, keywordHelp } from "../../shared/editor/help.ts";
import { AGGREGATIONS, KEYWORDS, RESERVED_WORDS, STRATEGIES, TYPE_WORDS } from "../../shared/language/syntax/words.ts";

const coloured = (text: string, wanted: string) =>
  tokensOf(text).flatMap(({ spelling, kind }) => (kind === wanted ? [spelling] : []));

describe("colours", () => {
  test.each([
    ['zone "UTC" arithmetic decimal', "zone arithmetic decimal"],
    ['input due: time default "2026-01-01" from "a"', "input time default from"],
    ['fact f(a: string optional, from from "b") from "c[*]"', "fact string optional from from"],
    ["decide d: if a then 1 else if b then 2 else 3", "decide if then else if then else"],
    [
      "machine m starts a: from any to b after 1h30m if new e() then halt",
      "machine starts from any to after if new then halt",
    ],
    ["machine m starts to: from to, from to after", "machine starts from to"],
    [
      "rule r cooldown 1m per ?x every 1h once: if a until b then emit e(to = 1)",
      "rule cooldown per every once if until then emit",
    ],
    ["count(distinct ?v over f(in = ?v, k not in [1], j in [2]) within 1h) > 1", "distinct over not in in within"],
    ['f(a = 1) at "line"', "at"],
    ["rule r: if new e() and ) or zone then x\ndecide d: else 1", "rule if new and or then decide else"],
  ])("the keywords of %j", (text, keywords) => {
    expect(coloured(text, "keyword").join(" ")).toBe(keywords);
  });

  test.each([...KEYWORDS, ...TYPE_WORDS, ...AGGREGATIONS].filter((word) => !RESERVED_WORDS.has(word)))(
    "%s is not coloured where it is a name",
    (word) => {
      const text = `input ${word} output ${word}, y rule ${word}: if ${word} and f(${word} = ${word}) or not ${word} then y = ${word}`;
      expect(coloured(text, "keyword").join(" ")).toBe("input output rule if and or not then");
      expect(coloured(text, "call")).toEqual([]);
    },
  );

  test("a duration of several parts is one number", () => {
    expect(coloured("a for 1h30m", "number")).toEqual(["1h30m"]);
  });

  test("built-ins are coloured as calls, and the base's own facts and functions are not", () => {
    const text = "rule r: if now() > 1 and changed(a) and rate(x = 1) then b = median(?v over last(?v)) + day(1)";
    expect(coloured(text, "call")).toEqual(["now", "changed", "median", "day"]);
    expect(colouredWords("day(1) > 2", ["day"])).toEqual([]);
  });
});

test("there is help for every keyword, type and aggregate", () => {
  const words = [...KEYWORDS, ...TYPE_WORDS, ...AGGREGATIONS];
  expect(words.filter((word) => !KEYWORD_HELP.has(word) && !CALLS.has(word))).toEqual([]);
  expect(STRATEGIES.filter((word) => !keywordHelp(word, "ruleset"))).toEqual([]);
  expect(CALLS.get("percentile")?.[0]?.usage).toBe("percentile(95, ?v over PATTERN)");
});

test("the outline has each statement, and no name that is spelt like one", () => {
  const text = 'zone "UTC"\r\ninput machine\r\nrule decide: if machine then zone\r\nmachine m starts a: from a to b';
  expect(outlineRules(text).entries).toEqual([
    { label: 'zone "UTC"', start: 0 },
    { label: "input machine", start: 11 },
    { label: "rule decide", start: 25 },
    { label: "machine m", start: 59 },
  ]);
  expect(outlineRules("input a\n".repeat(502))).toMatchObject({ entries: { length: 500 }, omitted: 2 });
});
