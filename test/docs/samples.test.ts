import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import * as ponens from "../../shared/index.ts";
import { ponens as command, scratch } from "../cli/ponens.ts";
import { blocksOf, PAGES } from "./pages.ts";

const samplesOf = (page: string, wanted: string) => blocksOf(page).filter(({ language }) => language === wanted);

const RULES = PAGES.flatMap((page) => samplesOf(page, "rules"));

test("no sample of rules is overlooked", () => {
  const opened = PAGES.flatMap((page) => readFileSync(page, "utf8").match(/```rules/g) ?? []);
  expect(RULES).toHaveLength(opened.length);
});

test.each(RULES)("the rules at $page:$line compile by themselves, with no warning", ({ code }) => {
  expect(ponens.check(code)).toEqual([]);
  expect(() => ponens.compile(code)).not.toThrow();
});

test("the README's first example prints what it shows", async () => {
  const [, csv, line, shown] =
    /^\$ cat readings.csv\n(.*)\$ ponens (.*?)\n(.*)/s.exec(samplesOf("README.md", "console")[0].code) ?? [];
  const files = { "freezer.rules": samplesOf("README.md", "rules")[0].code, "readings.csv": csv };
  const path = scratch(files);
  const { code, stdout, stderr } = await command(line.split(" ").map((word) => (word in files ? path(word) : word)));
  expect([code, stdout + stderr]).toEqual([0, shown]);
});

test.each(["README.md", "docs/library.md"])("the code of %s gives the values that it shows", (page) => {
  const program = samplesOf(page, "ts")
    .map(({ code }) => code)
    .join("\n");
  expect.assertions(Math.max(1, program.split("// =>").length - 1));
  const asserting = program.replace(/^(.+);\n *\/\/ => (.+)$/gm, "expect($1).toEqual($2);");
  const { code } = transformSync(asserting, { loader: "ts", format: "cjs" });
  new Function("require", "expect", code)((name) => ({ ponens })[name], expect);
});

test("the library's page names every export, and every member of its classes", () => {
  const base = ponens.compile("rule r: if a then b");
  const members = [base, base.createSubject("s"), new ponens.Network(base)].flatMap((object) => [
    ...Object.keys(object),
    ...Object.getOwnPropertyNames(Object.getPrototypeOf(object)).filter((name) => name !== "constructor"),
  ]);
  const page = readFileSync("docs/library.md", "utf8");
  const names = [...Object.keys(ponens), ...members, ...Object.keys(ponens.DEFAULT_LIMITS)];
  expect(names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(page))).toEqual([]);
});
