import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ponens, scratch } from "./ponens.ts";

const MESSY = 'input   café:string\t# größer\n\trule r:if café="é  e\u0301"then x';
const TIDY = 'input café: string # größer\nrule r: if café = "é  e\u0301" then x\n';
const textOf = (path: string) => readFileSync(path, "utf8");

test("files are formatted in place at any depth, and those that changed are listed", async () => {
  const path = scratch({ "a.rules": TIDY, "b/c.rules": MESSY, ".git/d.rules": MESSY, "node_modules/e.rules": MESSY });
  const { mtimeMs } = statSync(path("a.rules"));
  expect(await ponens(["fmt", path()])).toEqual({
    code: 0,
    stdout: `${path("b/c.rules")}\n`,
    stderr: "1 file formatted, 1 unchanged\n",
  });
  expect(["b/c.rules", ".git/d.rules", "node_modules/e.rules"].map(path).map(textOf)).toEqual([TIDY, MESSY, MESSY]);
  expect(statSync(path("a.rules")).mtimeMs).toBe(mtimeMs);
});

test("--check lists the files that would change, fails, and writes nothing", async () => {
  const path = scratch({ "a.rules": TIDY, "b.rules": MESSY });
  expect(await ponens(["fmt", "--check", path()])).toMatchObject({ code: 1, stdout: `${path("b.rules")}\n` });
  expect(textOf(path("b.rules"))).toBe(MESSY);
  expect(await ponens(["fmt", "--check", path("a.rules")])).toMatchObject({ code: 0, stdout: "" });
  const { stdout } = await ponens(["fmt", "--check", "--json", path()]);
  expect(JSON.parse(stdout)).toEqual({
    changed: [path("b.rules")],
    unchanged: [path("a.rules")],
    skipped: [],
    failed: [],
  });
});

test("standard input is formatted to standard output", async () => {
  const stdin = MESSY.replaceAll("\n", "\r\n");
  expect(await ponens(["fmt", "-"], { stdin })).toEqual({ code: 0, stdout: TIDY.replaceAll("\n", "\r\n"), stderr: "" });
  expect(await ponens(["fmt", "-", "--check"], { stdin })).toMatchObject({ code: 1, stdout: "stdin\n" });
  expect(await ponens(["fmt", "-"], { stdin: "rule r: if" })).toMatchObject({ code: 1, stdout: "" });
  expect(await ponens(["fmt", "-", "examples"])).toMatchObject({ code: 2 });
});

test("a file with a syntax error is left alone with its error, and the others are formatted", async () => {
  const bad = "input   a\nrule r: if a > then x";
  const path = scratch({
    "a.rules": bad,
    "b.rules": MESSY,
    "c.rules": "rule  r: if declared_elsewhere(1) then x input y",
  });
  const { code, stderr } = await ponens(["fmt", path()]);
  expect(code).toBe(1);
  expect(stderr).toContain(`${path("a.rules")}:2:16 error: expected a value, found "then"`);
  expect(stderr).toContain("2 files formatted, 0 unchanged, 1 with errors");
  expect([textOf(path("a.rules")), textOf(path("b.rules"))]).toEqual([bad, TIDY]);
});

test.each<[string, (text: string) => Buffer, string[]?]>([
  ["a byte order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["big-endian UTF-16 with no mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Windows-1252", (text) => Buffer.from(text.normalize(), "latin1")],
  ["a named code page", (text) => Buffer.from(text.normalize(), "latin1"), ["--encoding", "cp1251"]],
])("a file keeps %s", async (_, save, flags = []) => {
  const path = scratch({ "a.rules": save(MESSY) });
  expect(await ponens(["fmt", path("a.rules"), ...flags])).toMatchObject({ code: 0 });
  expect(readFileSync(path("a.rules"))).toEqual(save(TIDY));
});

test("a file that could not be written back in its code page is left alone", async () => {
  const bytes = Buffer.from("input  a # \x93\xfa\x96\x7b\n", "latin1");
  const path = scratch({ "a.rules": bytes });
  const { code, stderr } = await ponens(["fmt", path(), "--encoding", "shift_jis"]);
  expect([code, readFileSync(path("a.rules"))]).toEqual([1, bytes]);
  expect(stderr).toContain("cannot be written back as shift_jis; save it as UTF-8");
});

test("other formats are not touched, and each is named", async () => {
  const files = {
    "a.csv": "x,  y\n1,2\n",
    "b.horn": "a &  b -> c",
    "c.rules": "a &  b -> c",
    "d.rules.gz": gzipSync(MESSY),
  };
  const path = scratch(files);
  const { code, stderr } = await ponens(["fmt", path(), path("a.csv")]);
  expect(code).toBe(0);
  for (const [name, content] of Object.entries(files)) {
    expect(stderr).toContain(`warning: ${path(name)} is left as it is`);
    expect(readFileSync(path(name))).toEqual(Buffer.from(content));
  }
});

test("links and modes survive", async () => {
  const path = scratch({ "real/a.rules": MESSY, "base/b.rules": TIDY });
  chmodSync(path("real/a.rules"), 0o640);
  symlinkSync(path("real/a.rules"), path("base/a.rules"));
  symlinkSync(path("base"), path("base/circle"));
  expect(await ponens(["fmt", path("base")])).toMatchObject({ code: 0, stdout: `${path("base/a.rules")}\n` });
  expect(lstatSync(path("base/a.rules")).isSymbolicLink()).toBe(true);
  expect([textOf(path("real/a.rules")), statSync(path("real/a.rules")).mode & 0o777]).toEqual([TIDY, 0o640]);
});

test("a path with no rules is an error", async () => {
  const path = scratch({ "notes.txt": "" });
  expect(await ponens(["fmt", path()])).toMatchObject({ code: 1, stderr: expect.stringContaining("no .rules file") });
  expect(await ponens(["fmt", path("a.rules")])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no such file"),
  });
});
