import { describe, expect, test } from "vitest";
import { jsonLines, ponens, scratch } from "./ponens.ts";

const RULES = `
input rpm: number ask "How fast does it turn?"
input heat: number
rule slow: if rpm < 1380 then slow
rule too_hot "Slow and hot": if slow and heat > 80 then failure = "heat"
`;

function ask(flags: string, stdin = "", goal = "failure = ?kind") {
  const path = scratch({ "a.rules": RULES });
  return ponens(["ask", path("a.rules"), "--goal", goal, ...flags.split(" ").filter(Boolean)], { stdin });
}

test("a proof is printed for each answer", async () => {
  const { code, stdout } = await ask("--set rpm=1300 --set heat=90");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^proved\n {2}\?kind = "heat"\n.*by rule too_hot.*\n.*by rule slow.*\n.*rpm = 1300/);
});

test("a refuted goal comes with the failed condition and the value seen", async () => {
  const { code, stdout } = await ask("--set rpm=1500 --set heat=90");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^refuted\n/);
  expect(stdout).toMatch(/rpm < 1380 +fails: seen rpm = 1500/);
});

test("each subject is asked once, after its last record", async () => {
  const input = "id,rpm,heat\na,1300,\nb,1500,90\nc,1300,\na,,90\n";
  const answers = jsonLines((await ask("--input - --subject id --json", input)).stdout);
  expect(answers).toMatchObject([
    { subject: "a", status: "proved", answers: [{ bindings: { kind: "heat" } }] },
    { subject: "b", status: "refuted" },
    { subject: "c", status: "unknown", questions: [{ attribute: "heat" }] },
  ]);
  expect(answers[0].answers[0].proof.steps).not.toHaveLength(0);
});

test("a bad record has no answer, and fails the command", async () => {
  const { code, stdout } = await ask("--input - --json", '{"rpm":1300,"heat":90}\n{"rpm":"fast"}\n{"rpm":1500}\n');
  expect(code).toBe(1);
  expect(jsonLines(stdout).map(({ subject, status }) => `${subject} ${status}`)).toEqual(["1 proved", "3 refuted"]);
});

test("a subject that only others have told of is asked too", async () => {
  const folder = "examples/cold-chain";
  const flags = `--input ${folder}/readings.csv --subject box --time time --json --goal not(cooling_failed)`;
  const { stdout } = await ponens(["ask", folder, ...flags.split(" ")]);
  expect(jsonLines(stdout).map(({ subject }) => subject)).toEqual(["box-1", "box-2", "truck-7"]);
});

test.each([
  ["--set rmp=1", 2, 'unknown attribute "rmp"; did you mean "rpm"?'],
  ["--unknown haet", 2, 'did you mean "heat"?'],
  ["--set rpm=fast", 1, "rpm"],
  ["--subject id", 2, "--input"],
  ["--base plant", 2, "not both"],
  ["--input - --interactive", 2, "standard input"],
])("%s is refused", async (flags, code, reason) => {
  expect(await ask(flags)).toEqual({ code, stdout: "", stderr: expect.stringContaining(reason) });
});

test("with neither rules nor a service, it says so", async () => {
  expect(await ponens(["ask", "--goal", "x"])).toMatchObject({ code: 2, stderr: expect.stringContaining("--base") });
});

describe("--interactive", () => {
  test("tells why it asks, asks again after a bad reply, and ends with the proof", async () => {
    const { stdout, stderr } = await ask("--interactive --set heat=90", "why\nfast\n1300\n");
    expect(stderr.match(/How fast does it turn\?/g)).toHaveLength(3);
    expect(stderr).toMatch(/rule slow needs rpm < 1380 .*\n.*rule too_hot "Slow and hot" needs slow/);
    expect(stdout).toMatch(/^proved/);
  });

  test("does not ask again for what the user does not know", async () => {
    const { stdout } = await ask("--interactive --set heat=90 --json", "unknown\n");
    expect(JSON.parse(stdout)).toMatchObject({ asked: [{ attribute: "rpm" }], questions: [] });
  });

  test("prints what is known when the replies run out", async () => {
    expect((await ask("--interactive")).stdout).toMatch(/^unknown\n.*These could settle it/s);
  });

  test("follows the neurules paper's consultation", async () => {
    const flags = "--goal Treatment=?t --set HairLoss=true --question-order firing-potential --interactive --json";
    const { stdout } = await ponens(["ask", "test/cases/sarcophagus.rules", ...flags.split(" ")], {
      stdin: "no\nn\nfalse\n",
    });
    const { asked, answers } = JSON.parse(stdout);
    expect(asked).toEqual(
      ["SwollenFeet", "RedEars", "PlacibinAllergy"].map((attribute) => ({ attribute, answer: false })),
    );
    expect(answers.map(({ bindings }: { bindings: { t: string } }) => bindings.t).sort()).toEqual([
      "Placibin",
      "Posiboost",
    ]);
  });
});

test("with no records, rules that read the clock are asked at the present time", async () => {
  const path = scratch({ "a.rules": "input due: time\nrule late: if now() > due + 30d then late" });
  const late = async (due) => (await ponens(["ask", path("a.rules"), "--goal", "late", "--set", `due=${due}`])).stdout;
  expect(await late("2020-01-01")).toMatch(/^proved/);
  expect(await late("2999-01-01")).toMatch(/^refuted/);
});

const TIERS = `
input total: number
input member: boolean default false
decide discount:
  if total > 1000 then 0.2
  if member then 0.1
  else 0
`;

test("the inputs of earlier rows are asked for, although a later row holds", async () => {
  const path = scratch({ "a.rules": TIERS });
  const command = ["ask", path("a.rules"), "--goal", "discount = 0"];
  expect((await ponens(command)).stdout).toMatch(
    /^proved\n.*member = false +\(default\)\n +These could change the answer:\n +total\?/s,
  );
  const { stdout } = await ponens([...command, "--interactive"], { stdin: "2000\n" });
  expect(stdout).toContain("discount: else comes after discount: row 1, which holds");
});

test("a trace shows a default as such", async () => {
  const path = scratch({ "a.rules": TIERS });
  const { stdout, stderr } = await ponens(["run", path("a.rules"), "--input", "-", "--trace"], { stdin: "total\n5\n" });
  expect(stdout + stderr).toContain("add member = false (default)");
});

test("an emitted event is a goal, and a misspelt one is suggested", async () => {
  const path = scratch({ "a.rules": "input heat: number\nrule call cooldown 1h: if heat > 80 then emit page()" });
  const stdin = ["08:00", "08:20"].map((time) => `{"subject":"m","at":"2026-03-02T${time}:00Z","set":{"heat":90}}\n`);
  const run = (goal: string) =>
    ponens(["ask", path("a.rules"), "--goal", goal, "--input", "-"], { stdin: stdin.join("") });
  const { code, stdout } = await run("page");
  expect(code).toBe(0);
  expect(stdout).toContain("in its cooldown until 2026-03-02T09:00:00.000Z");
  expect(stdout).toContain("already fired for this match, at 2026-03-02T08:00:00.000Z");
  expect(await run("pgae")).toMatchObject({ code: 1, stderr: expect.stringContaining('did you mean "page"?') });
});
