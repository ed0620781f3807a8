/** A word that the language has gained is, in a base of the first release, a name like any other. */
import { expect, test } from "vitest";
import * as ponens from "../../../shared/index.ts";
import { readProgram } from "../../../shared/language/check.ts";
import { printProgram } from "../../../shared/language/print/program.ts";
import { meaningOf } from "../read.ts";
import { type Base, NEVER_FREE, ROLES, writeBases, writeNeighbours } from "./bases.ts";
import { behaviourOf, compileBase, programOf } from "./meaning.ts";
import { MARK, NEW_WORDS, unmarked } from "./words.ts";

const bases = writeBases(400);
const read = ({ source, hosts }: Base) => readProgram([{ text: source }], { hostFunctions: hosts });

test("the generated bases have each new word in each role", () => {
  const used = new Set(bases.flatMap(({ uses }) => uses));
  const all = ROLES.flatMap((role) => NEW_WORDS.map((word) => `${role} ${word}`));
  expect(all.filter((use) => !used.has(use))).toEqual(NEVER_FREE);
});

test("a base that has new words as its names gives the program, changes and answers that it gives with other names", () => {
  let changes = 0;
  for (const neutral of bases) {
    const worded = unmarked(neutral);
    const [expected, actual] = [neutral, worded].map((base) => {
      const compiled = compileBase(ponens, base);
      return { program: programOf(compiled), ...behaviourOf(compiled, base) };
    });
    expect(actual, worded.source).toEqual(unmarked(expected));
    changes += actual.changes.filter(({ added, emitted }) => added.length + emitted.length > 0).length;
  }
  expect(changes / bases.length, "changes with news, for each base").toBeGreaterThan(1);
});

test("such a base is printed as text that means the same", () => {
  for (const base of bases.map(unmarked)) {
    const program = read(base);
    const source = printProgram(program);
    expect(meaningOf(read({ ...base, source })), source).toEqual(meaningOf(program));
  }
});

test("any two new keywords may be names next to each other", () => {
  for (const neutral of writeNeighbours()) {
    const worded = unmarked(neutral);
    expect(JSON.stringify(read(worded)), worded.source).toBe(JSON.stringify(read(neutral)).replaceAll(MARK, ""));
  }
});

test.each([
  'during("sat")',
  'during(days = "Mon-Fri")',
  'during("Mon-Fri", "Alice")',
  'during("Mon-Fri", ?who)',
  'during("Mon-Fri", _)',
  'during("Mon-Fri", "UTC", 1)',
  'during("Mon-Fri") as ?shift',
  'during("Mon-Fri") and not during("holiday")',
])("where nothing is declared, %s is the pattern of a fact", (condition) => {
  const { facts } = readProgram([{ text: `rule r: if ${condition} then emit open` }]);
  expect(facts.map(({ name }) => name)).toEqual(["during"]);
});

test.each(['during("Mon-Fri")', 'during("08:00-18:00", "UTC")', 'during("08:00-18:00", site)'])(
  "where nothing is declared, %s tests the clock, unless a rule also gives such a fact",
  (condition) => {
    const factsOf = (text: string) => readProgram([{ text }]).facts.map(({ name }) => name);
    expect(factsOf(`rule r: if ${condition} then open`)).toEqual([]);
    expect(factsOf(`rule r: if ${condition} then open rule s: if x then ${condition}`)).toEqual(["during"]);
  },
);

test.each([
  ["rule parameter once: if a then emit b", "parameter"],
  ["rule r cooldown parameter once: if a then emit b", "r"],
  ["rule table every (5s): if a then emit b", "table"],
  ['rule r: if a then table at ("hub")', "r"],
  ["rule r: if table for (delay) then b", "r"],
  ["rule r: if table until (a) then b", "r"],
  ["fact table(x) rule r: if table(1) then send table(2) to (a)", "r"],
])("in %s, no parameter or table is declared", (text, name) => {
  const { parameters, tables, rules } = readProgram([{ text }]);
  expect([parameters, tables, rules[0].name]).toEqual([undefined, undefined, name]);
});

test("a parameter or a table may have the name of a keyword", () => {
  const { parameters, tables } = readProgram([
    {
      text: "rule r: if a then parameter parameter once: number parameter weight = 2 table at(x: number) table table(x)",
    },
  ]);
  expect([...parameters, ...tables].map(({ name }) => name)).toEqual(["once", "weight", "at", "table"]);
});
