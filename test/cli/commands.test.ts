import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { ponens, scratch } from "./ponens.ts";

const COMMANDS = [...(await ponens(["--help"])).stdout.matchAll(/^ {2}([a-z]+) {2}/gm)].map(([, name]) => name);

describe("every command", () => {
  test("is listed", () => {
    expect(COMMANDS).toEqual(expect.arrayContaining(["run", "ask", "step", "serve", "deploy", "redrive"]));
  });

  test.each(COMMANDS)("%s has help with an example, and each of its flags is in the manual", async (name) => {
    const { code, stdout } = await ponens([name, "--help"]);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\n.*ponens ${name}`));
    const manual = ["cli", "files", "service/mqtt"].map((page) => readFileSync(`docs/${page}.md`, "utf8")).join();
    const flags = [...stdout.matchAll(/^ {2}(--[a-z-]+)/gm)].map(([, flag]) => flag);
    expect(flags.filter((flag) => !new RegExp(`${flag}(?![a-z-])`).test(manual))).toEqual([]);
  });
});

describe("exit codes", () => {
  test.each([
    ["", 2, "Usage"],
    ["rnu", 2, "Did you mean run?"],
    ["run examples/heartbeat", 2, "--input"],
    ["run examples/heartbeat --input - --approximate 2", 2, "from 0 to 1"],
    ["partition examples/heartbeat --strategy mach", 2, "mahc"],
    ["check examples/heartbeat --limit rule=1", 2, "unknown limit"],
    ["check missing.rules", 1, "cannot read missing.rules: no such file"],
    ["run examples/heartbeat --input examples", 1, "it is a folder"],
    ["check docs", 1, "has no .rules"],
  ])("`ponens %s` exits with %i", async (line, code, reason) => {
    const result = await ponens(line.split(" ").filter(Boolean));
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringContaining(reason) });
  });

  test("a real process exits with the code, and with all its output written", () => {
    const args = ["--import", "tsx", "cli/main.ts", "run", "examples/over-pressure", "--input", "-", "--json"];
    const input = `pressure\n${"7\n".repeat(2000)}high\n`;
    const { status, stdout } = spawnSync(process.execPath, args, { input, encoding: "utf8" });
    expect(status).toBe(1);
    expect(stdout.trimEnd().split("\n")).toHaveLength(2000);
  });
});

describe("check", () => {
  test("shows every error, each with its file, source line and hint", async () => {
    const path = scratch({
      "a.rules": "input rpm: number\n",
      "b.rules": "rule a: if rmp > 1 then x\nrule b: if y then z\n",
    });
    const { code, stdout } = await ponens(["check", path()]);
    expect(code).toBe(1);
    expect(stdout).toMatch(/b\.rules:1:12 error.*\n.*rule a: if rmp > 1 then x\n.*\^\^\^\n.*did you mean "rpm"/);
    expect(stdout).toMatch(/2 errors, 0 warnings\n$/);
  });

  test("warnings fail only with --strict", async () => {
    const stdin = "rule a: if x then y\nrule b: if x then y\n";
    const { code, stdout } = await ponens(["check", "-", "--json"], { stdin });
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ errors: 0, warnings: 1, diagnostics: [{ line: 2 }] });
    expect((await ponens(["check", "-", "--strict"], { stdin })).code).toBe(1);
  });
});

test("partition shows each group with its rules and profiles", async () => {
  const stdin = "r1: (a,1) & (b,1) -> (c,1)\nr2: (a,1) & (d,1) -> (c,1)\nr3: (e,1) -> (f,1)\n";
  const args = ["partition", "-", "--strategy", "conclusions"];
  const { stdout } = await ponens(args, { stdin });
  expect(stdout).toMatch(/^conclusions: 3 rules in 2 groups/);
  expect(stdout).toMatch(/rules +r1, r2\n +lower +a = 1\n +boundary +b = 1, d = 1\n/);
  expect(JSON.parse((await ponens([...args, "--json"], { stdin })).stdout).groups).toHaveLength(2);
});

describe("convert", () => {
  const concluded = (rules: string, set: Record<string, unknown>) =>
    compile(rules)
      .createSubject("a")
      .apply({ set })[0]
      .added.map((fact) => ("value" in fact ? fact.value : fact));

  test("prints Horn clauses as rules that conclude the same", async () => {
    const { stdout } = await ponens(["convert", "-"], { stdin: "r1: (a,1) ∧ (b,1) → (c,7)\n" });
    expect(stdout).toMatch(/^rule r1/m);
    expect(concluded(stdout, { a: 1, b: 1 })).toEqual([7]);
  });

  test("--to neurules merges rules into fewer that decide the same", async () => {
    const inputs = "input a: boolean input b: boolean input c: boolean\n";
    const stdin = `${inputs}rule r1: if a and b then x\nrule r2: if a and c then x\nrule r3: if b and c then x\n`;
    const { stdout, stderr } = await ponens(["convert", "-", "--to", "neurules"], { stdin });
    expect(stderr).toContain("3 rules in; 1 neurule and 0 other rules out");
    for (let bits = 0; bits < 8; bits++) {
      const set = { a: (bits & 1) > 0, b: (bits & 2) > 0, c: (bits & 4) > 0 };
      expect(concluded(stdout, set)).toEqual(concluded(stdin, set));
    }
  });
});

describe("learn", () => {
  const TABLE = "sky,wind,play\nsun,low,yes\nsun,high,no\nrain,low,no\nrain,high,yes\n";

  test("prints rules that `run` then scores as right on every row", async () => {
    const learned = await ponens(["learn", "-", "--target", "play"], { stdin: TABLE });
    expect(learned.stderr).toContain("training accuracy  100%");
    const path = scratch({ "play.rules": learned.stdout });
    const scored = await ponens(["run", path(), "--input", "-", "--expect", "play", "--summary"], { stdin: TABLE });
    expect(scored.stdout).toContain("accuracy 100% (4 of 4)");
  });

  test.each([
    [[], TABLE, 2, "--target: sky, wind, play"],
    [["--target", "plya"], TABLE, expect.any(Number), '"play"'],
    [["--target", "play"], `${TABLE}sun,low,no\n`, 1, "6"],
  ])("refuses %j with the reason", async (flags, stdin, code, reason) => {
    const result = await ponens(["learn", "-", ...flags], { stdin });
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringContaining(reason) });
  });
});

test("merging rules that have supports warns that a vote may change", async () => {
  const stdin = "rule r1: if a and b then z support 3 rule r2: if a and c then z support 2";
  expect((await ponens(["convert", "-", "--to", "neurules"], { stdin })).stderr).toContain("a vote may come out");
});

test("with --json, a wrong flag is one line of JSON too", async () => {
  const { code, stderr } = await ponens(["check", "-", "--strickt", "--json"]);
  expect(code).toBe(2);
  expect(JSON.parse(stderr)).toEqual({ error: { code: "bad-usage", message: expect.stringContaining("--strickt") } });
});
