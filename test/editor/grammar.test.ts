/** The TextMate grammar, as VS Code's own libraries run it, against the compiler's scanner and parser. */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { beforeAll, expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate, { type IGrammar } from "vscode-textmate";
import { tokensOf } from "../../shared/editor/colours.ts";
import { SPECIAL_WORDS } from "../../shared/editor/help.ts";
import { KEYWORDS, RESERVED_WORDS, STRATEGIES, TYPE_WORDS } from "../../shared/language/syntax/words.ts";
import { blocksOf, PAGES } from "../docs/pages.ts";
import { PLANT } from "../language/read.ts";

const FOLDER = "editors/vscode";
const KINDS = Object.entries({
  comment: /^comment\./,
  string: /^string\./,
  number: /^constant\.(?:numeric|language)/,
  variable: /^variable\.parameter/,
  keyword: /^(?:keyword\.(?!operator)|storage\.)/,
});

const RARE_FORMS = `arithmetic decimal input a as json input b as list input größe: boolean output except a, b
parameter p: number = 1.5e-3 table t(a: string) key a # "not a string"
machine m starts a: from any to b after 1h30m then halt
rule r cooldown 1m per ?x every .5h once: if count(distinct ?x over t(a = ?x)) > 1 then emit e(x = "a \\" # b", a as json)
${STRATEGIES.map((strategy) => `ruleset s strategy ${strategy}`).join("\n")}`;

let grammar: IGrammar;

beforeAll(async () => {
  await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
  const [{ scopeName, path }] = JSON.parse(readFileSync(`${FOLDER}/package.json`, "utf8")).contributes.grammars;
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(readFileSync(`${FOLDER}/${path}`, "utf8"), path),
  });
  grammar = await registry.loadGrammar(scopeName);
});

/** The kind of each character. */
function kindsByGrammar(text: string) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return Array.from({ length: line.length + 1 }, (_, index) => {
      const { scopes = [] } = tokens.find(({ endIndex }) => index < endIndex) ?? {};
      return KINDS.find(([, pattern]) => scopes.some((scope) => pattern.test(scope)))?.[0];
    });
  });
}

/** The tokens to which the grammar gives another kind than the parser. It does not tell built-ins from other calls. */
function disagreements(text: string) {
  const kinds = kindsByGrammar(text);
  let start = 0;
  return tokensOf(text).flatMap(({ spelling, kind }) => {
    const given = [...spelling.matchAll(/\S/g)].map(({ index }) => kinds[start + index]);
    start += spelling.length;
    const agrees = given.every((each) => each === (kind === "call" ? undefined : kind));
    return agrees ? [] : [`${spelling} is ${kind} in ${text.slice(Math.max(0, start - 30), start + 10)}`];
  });
}

test("the examples, the manual's samples and every keyword are coloured as the parser reads them", () => {
  const texts = [
    ...readdirSync("examples", { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".rules"))
      .map((file) => readFileSync(`examples/${file}`, "utf8")),
    ...PAGES.flatMap(blocksOf).flatMap(({ language, code }) => (language === "rules" ? [code] : [])),
    PLANT,
    RARE_FORMS,
  ];
  expect(texts.flatMap(disagreements)).toEqual([]);
  const seen = new Set(texts.flatMap(tokensOf).flatMap(({ spelling, kind }) => (kind ? [spelling] : [])));
  expect([...KEYWORDS, ...TYPE_WORDS, ...SPECIAL_WORDS].filter((word) => !seen.has(word))).toEqual([]);
});

test("a word of the language is not coloured where it is a name", () => {
  const words = [...KEYWORDS, ...TYPE_WORDS, ...SPECIAL_WORDS].filter((word) => !RESERVED_WORDS.has(word));
  const texts = words.map(
    (word) =>
      `input ${word} output ${word}, y rule ${word}: if ${word} and f(${word} = ${word}) or not ${word} then y = ${word}`,
  );
  expect(texts.flatMap(disagreements)).toEqual([]);
});

test("a string that is not closed ends with its line", () => {
  expect(kindsByGrammar('input a from "b\nrule r').at(16)).toBe("keyword");
});
