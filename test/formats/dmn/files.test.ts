import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "../../../shared/index.ts";
import { jsonLines, ponens, scratch } from "../../cli/ponens.ts";
import { decision, input, model, run } from "./models.ts";

const DINNER = readFileSync(new URL("dinner.dmn", import.meta.url), "utf8");
const RECORD = { season: "Summer", party: { size: 4, children: true } };
const RESULTS = { "Main course": "Crèpes 🥞", "Drinks to order": ["Water for Crèpes 🥞", "Juice"] };
const NAMESPACE = "https://www.omg.org/spec/DMN/20191111/MODEL/";

test.each([
  ["as Camunda Modeler saves it", DINNER],
  ["with a BOM and CRLF", Buffer.from(`\uFEFF${DINNER.replaceAll("\n", "\r\n")}`)],
  ["in UTF-16", Buffer.from(`\uFEFF${DINNER.replace("UTF-8", "UTF-16")}`, "utf16le")],
  ["with a prefix", DINNER.replace(/<(\/?)(\w+)(?=[ >])/g, "<$1semantic:$2").replace("xmlns=", "xmlns:semantic=")],
  [
    "in DMN 1.1",
    DINNER.replace(NAMESPACE, "http://www.omg.org/spec/DMN/20151101/dmn.xsd").replaceAll('typeRef="', 'typeRef="feel:'),
  ],
  ["in DMN 1.2", DINNER.replace(NAMESPACE, "http://www.omg.org/spec/DMN/20180521/MODEL/")],
  ["in DMN 1.4", DINNER.replace("20191111/MODEL", "20211108/MODEL")],
])("a model %s is told by its content, and gives the same results", (_, source) => {
  expect(run(source, RECORD)).toEqual(RESULTS);
  expect(check(source)).toEqual([]);
});

test("the command runs a model, proves a decision, and converts it to rules that do the same", async () => {
  const path = scratch({
    "dinner.dmn": DINNER,
    "case.json": JSON.stringify(RECORD),
    "none.json": "{}",
    "fixed.dmn": model(decision("D", "1 + 1")),
  });
  const added = async (rules, record) =>
    jsonLines((await ponens(["run", path(rules), "--input", path(record), "--json"])).stdout)[0].added;
  expect(await added("dinner.dmn", "case.json")).toContainEqual({
    attribute: "Main course",
    value: "Crèpes 🥞",
    rule: "Main course_row_2",
  });
  expect(await added("fixed.dmn", "none.json")).toEqual([{ attribute: "D", value: 2, rule: "D" }]);
  const { stdout } = await ponens(["convert", path("dinner.dmn")]);
  expect(stdout).toContain('"Warm & quick"');
  expect(run(stdout, RECORD)).toEqual(RESULTS);
  const asked = await ponens([
    "ask",
    path("dinner.dmn"),
    "--goal",
    "`Main course` = ?course",
    "--input",
    path("case.json"),
  ]);
  expect(asked.stdout + asked.stderr).toContain("Main course_row_2");
});

test("two models of one base may read the same input", () => {
  const files = ["A", "B"].map((name) => ({
    file: `${name}.dmn`,
    text: model(input("n", "number"), decision(name, "n * 0.1")),
  }));
  expect(run(files, { n: 3 })).toEqual({ A: 0.3, B: 0.3 });
  expect(run([...files, { file: "own.rules", text: 'input n: number from "order.n"' }], { order: { n: 3 } })).toEqual({
    A: 0.3,
    B: 0.3,
  });
});

test.each([
  [DINNER.replace("<definitions", '<!DOCTYPE d [<!ENTITY a "aaaa">]>\n<definitions'), 2, "DOCTYPE"],
  [DINNER.replace("&amp;", "&nbsp;"), 41, '"&nbsp;"'],
  [DINNER.replace("&lt;= 8", "<= 8"), 43, "not well-formed"],
  [DINNER.replace("<text>true</text>", "true"), 22, "inside a <text>"],
  [DINNER.replace("guests < 20", "\n\nguests <"), 50, "not valid FEEL"],
  [DINNER.replace(/<inputEntry id="Tests_9">.*/, ""), 20, "rule 2 has 1 input"],
  [DINNER.slice(0, DINNER.indexOf("  <inputData")), 57, "not well-formed"],
  [DINNER.replace(NAMESPACE, "http://www.omg.org/spec/BPMN/20100524/MODEL"), 2, "not a DMN model"],
  [model(decision("D", "<list>".repeat(50_000))), 2, "nested more than 128"],
])("a broken file is refused with its line (%#)", (source, line, message) => {
  expect(check(source)).toMatchObject([{ severity: "error", line, message: expect.stringContaining(message) }]);
});

/** An error in the rules that were written would be the translation's fault, so each must come from the reader. */
function expectResultOrPlace(source, own = /./) {
  for (const { severity, line, message } of check(source, { format: "dmn" })) {
    expect(line).toBeGreaterThan(0);
    if (severity === "error") expect(message).toMatch(own);
  }
}

test("a damaged model gives rules or an error with a line", () => {
  const pieces = DINNER.split(/(?=[<"])/);
  const at = fc.nat(pieces.length - 1);
  const edits = fc.array(fc.tuple(at, fc.option(at)), { minLength: 1, maxLength: 3 });
  const damage = (changes) => changes.reduce((all, [to, from]) => all.with(to, pieces[from] ?? ""), pieces).join("");
  fc.assert(
    fc.property(edits, (changes) => expectResultOrPlace(damage(changes))),
    { seed: 17, numRuns: 300 },
  );
});

test("any FEEL gives rules that compile, or an error that names the decision", () => {
  const leaf = fc.constantFrom(...'n s p d u u.x 1 -2 "a" true null @"P1D" @"2026-01-01" [1..2] [] ?'.split(" "));
  const forms =
    "# + #;# - #;# * #;# ** #;-#;# = #;# < #;# and #;not(#);# in #;# in (#, #);if # then # else #;[#, #];{x: #, y: #};#.x;#.days;sum(#);min(#, #);count(#);string(#);date(#);abs(#);contains(#, #);list contains(#, #);get or else(#, #);floor(#, #);# #";
  const { feel } = fc.letrec((tie) => ({
    feel: fc.oneof({ maxDepth: 3 }, leaf, {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom(...forms.split(";")), fc.array(tie("feel"), { minLength: 3, maxLength: 3 }))
        .map(([form, parts]) => {
          let at = 0;
          return `(${form.replaceAll("#", () => parts[at++])})`;
        }),
    }),
  }));
  const inputs = Object.entries({ n: "number", s: "string", p: "boolean", d: "date", u: "" }).map(([name, type]) =>
    input(name, type),
  );
  const property = fc.property(feel, (text) =>
    expectResultOrPlace(model(...inputs, decision("D", text)), /^(?:decision "D"|input "u.*"): /),
  );
  fc.assert(property, { seed: 17, numRuns: 1500 });
});
