import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BUILTINS } from "../../shared/language/builtins.ts";
import { AGGREGATIONS, KEYWORDS, RESERVED_WORDS, STRATEGIES } from "../../shared/language/syntax/words.ts";

const PAGES = [
  "language",
  "language/payloads",
  "language/calendar",
  "language/change",
  "language/machines",
  "language/neurules",
];
const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");

test("the manual shows every function, aggregate, keyword and strategy", () => {
  const prose = PAGES.map(page)
    .join("")
    .replace(/```.*?```|``.*?``/gs, "");
  const code = prose.match(/`[^`]+`/g).join(" ");
  const shown = new Set(code.match(/\w+/g));
  expect(
    [...BUILTINS.keys(), ...AGGREGATIONS, ...KEYWORDS, ...RESERVED_WORDS, ...STRATEGIES].filter(
      (word) => !shown.has(word),
    ),
  ).toEqual([]);
});
