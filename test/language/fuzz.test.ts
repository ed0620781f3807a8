import fc from "fast-check";
import { expect, test } from "vitest";
import { readGoal } from "../../shared/language/goal.ts";
import { findWarnings } from "../../shared/language/lint/warnings.ts";
import { showDiagnostic } from "../../shared/language/print/diagnostic.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import { KEYWORDS } from "../../shared/language/syntax/words.ts";
import { sized } from "../size.ts";
import { meaningOf, PLANT, read, refusals } from "./read.ts";

const numRuns = sized(300, 1000);
const TOKENS = PLANT.match(/#.*|"[^"]*"|`[^`]*`|[?\w.]+|[<>!]=|\S|\n/g);
const token = fc.constantFrom(
  ...new Set([...TOKENS, ...KEYWORDS, ..."\"`'“\\#?;\0\r\ud800", "/*", "1e999", "__proto__"]),
);

/** Text is either refused at places that it has, or is a base that can be printed and read back. */
function survives(text: string): boolean {
  const errors = refusals(() => read(text));
  const lines = text.split(/\r\n?|\n/);
  for (const diagnostic of errors.length > 0 ? errors : findWarnings([{ text }])) {
    expect(diagnostic.column).toBeLessThanOrEqual(lines[diagnostic.line - 1].length + 1);
    expect(showDiagnostic(diagnostic, text)).toContain("^");
  }
  if (errors.length === 0) expect(meaningOf(read(printProgram(read(text))))).toEqual(meaningOf(read(text)));
  return errors.length === 0;
}

test("a base with tokens dropped, added or replaced never crashes the reader", () => {
  const edit = fc.tuple(fc.noBias(fc.nat(TOKENS.length)), fc.nat(2), fc.array(fc.noBias(token), { maxLength: 2 }));
  let accepted = 0;
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
    const tokens = [...TOKENS];
    for (const [at, dropped, added] of edits) tokens.splice(at, dropped, ...added);
    if (survives(tokens.join(" "))) accepted++;
  });
  fc.assert(property, { seed: 1, numRuns });
  expect(accepted).toBeGreaterThan(numRuns / 50);
});

test("a base that is cut off anywhere never crashes the reader", () => {
  for (let end = 0; end < PLANT.length; end += 3) survives(PLANT.slice(0, end));
});

test.each([
  ["tokens", fc.array(token, { maxLength: 30 }).map((tokens) => tokens.join(" "))],
  ["characters", fc.string({ unit: "binary", maxLength: 60 })],
])("random %s never crash the reader of rules or of goals", (_, text) => {
  const plant = read(PLANT);
  const property = fc.property(fc.constantFrom("", "rule r: if ", "rule r: then "), text, (start, rest) => {
    survives(start + rest);
    refusals(() => readGoal(rest, plant));
  });
  fc.assert(property, { seed: 2, numRuns });
});
