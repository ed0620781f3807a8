/** What a version keeps beside its rules: a note, and the cases. */
import { basename } from "node:path";
import { expect, test } from "vitest";
import { useService } from "../../service/api/service.ts";
import { ponens, scratch } from "../ponens.ts";

const service = useService();

const FAST = "input rpm: number\nrule fast: if rpm > 1000 then fast\n";
const CASES = "Fast:\n  - payload: press.json\n    holds: fast\n";

function run(args: string[], tenant: { name: string }, stdin?: string) {
  const env = { PONENS_URL: service.stack.url, PONENS_API_KEY: service.stack.apiKey };
  return ponens([...args, "--tenant", tenant.name], { stdin, env });
}

test("a deploy keeps its note, its cases and the files that they name, and so do an export and an import", async () => {
  const path = scratch({ "plant.rules": FAST, "plant.cases.yaml": CASES, "press.json": '{"rpm": 1300}' });
  const [source, target] = [service.newTenant(), service.newTenant()];
  const note = "Für Halle 3 & 4\n+ a second line";
  expect(await run(["deploy", path("plant.rules"), "--note", note], source)).toMatchObject({ code: 0, stderr: "" });
  expect((await run(["rollback", "--list"], source)).stdout).toMatch(
    /note\n.*active +Für Halle 3 & 4 \+ a second line/,
  );

  await run(["import"], target, (await run(["export"], source)).stdout);
  const copy = await target.base("plant").version(1);
  expect(copy.note).toBe(note);
  expect(copy.cases?.map(({ file, text }) => [basename(file), text])).toEqual([
    ["plant.cases.yaml", CASES],
    ["press.json", '{"rpm": 1300}'],
  ]);

  const again = await run(["deploy", path("plant.rules"), "--note", "Again"], source);
  expect(again.stdout).toContain("already has these rules");
  expect(again.stderr).toContain("no version was made, so the note is not kept");
});

test("a version takes the cases of the active one unless it brings its own, and other cases make a version", async () => {
  const base = service.newTenant().base("plant");
  const cases = [{ file: "plant.cases.yaml", text: CASES }];
  await base.publish(FAST, { note: "First" });
  expect(await base.publish(FAST, { cases })).toMatchObject({ version: 2, unchanged: false });
  expect(await base.publish(FAST)).toMatchObject({ version: 2, unchanged: true });
  await base.publish(FAST.replace("1000", "900"), { note: " " });
  expect((await base.version(3)).cases).toEqual(cases);
  await base.publish(FAST, { cases: [] });
  expect(await base.version(4)).not.toHaveProperty("cases");
  expect((await base.listVersions()).versions.map(({ note }) => note)).toEqual([
    undefined,
    undefined,
    undefined,
    "First",
  ]);
});

test("cases that cannot be read are a warning, and --no-cases leaves them out", async () => {
  const path = scratch({ "plant.rules": FAST, "plant.cases.yaml": CASES });
  const tenant = service.newTenant();
  const { code, stderr } = await run(["deploy", path("plant.rules")], tenant);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/cases are not kept with this version: .*press\.json/)]);
  expect(await run(["deploy", path("plant.rules"), "--no-cases"], tenant)).toMatchObject({ code: 0, stderr: "" });
});

test("a note or cases that are too long are refused by name", async () => {
  const base = service.newTenant().base("plant");
  await expect(base.publish(FAST, { note: "x".repeat(501) })).rejects.toThrow(/note.*500/);
  const cases = [{ file: "a.cases.yaml", text: "é".repeat(600_000) }];
  await expect(base.publish(FAST, { cases })).rejects.toThrow(/cases.*1 MiB/);
});
