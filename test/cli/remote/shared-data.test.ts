import { expect, test } from "vitest";
import { useService } from "../../service/api/service.ts";
import { jsonLines, ponens } from "../ponens.ts";

const service = useService();

const EXAMPLE = "examples/block-list";

/** A function that runs a command line for a new tenant, which has the example deployed with its table. */
async function deployed() {
  const env = { PONENS_URL: service.stack.url, PONENS_API_KEY: service.stack.apiKey };
  const tenant = service.newTenant().name;
  const run = (line: string, stdin?: string) =>
    ponens(line.split(" "), { stdin, env: { ...env, PONENS_TENANT: tenant } });
  const { stdout } = await run(`deploy ${EXAMPLE} --table blocked=${EXAMPLE}/blocked.csv --parameter usual_limit=700`);
  expect(stdout).toContain("Its parameters and tables are now at revision 1.");
  return run;
}

test("parameters lists, sets and resets", async () => {
  const run = await deployed();
  expect((await run("parameters")).stdout).toMatch(/^usual_limit +700 +500 +set$/m);
  expect(jsonLines((await run("parameters usual_limit=900 --json --reevaluate")).stdout)).toMatchObject([
    { base: "block-list", revision: 2, parameters: [{ value: 900 }], reevaluating: true },
  ]);
  expect((await run("parameters --reset usual_limit")).stdout).toMatch(/^usual_limit +500 +500$/m);
  expect((await run("parameters usual_limt=1")).stderr).toContain('did you mean "usual_limit"');
  expect((await run("parameters usual_limit=1 usual_limit=2")).stderr).toContain("given twice");
});

test("tables loads, adds, removes and shows rows, and takes back what it shows", async () => {
  const run = await deployed();
  expect((await run("tables load blocked -", "card;reason\n0041;lost\n5;NA\n")).stdout).toContain("now has 2 rows");
  expect((await run("tables add blocked card=007 reason=a=b")).stdout).toContain("now has 3 rows (1 added)");
  expect((await run("tables add blocked -", "reason,card\nfound,0041\n")).stdout).toContain("(1 replaced)");
  expect((await run("tables remove blocked -", "card\n5\n6\n")).stdout).toContain("2 rows (1 removed, 1 not found)");
  expect((await run("tables show blocked")).stdout).toBe("card  reason\n0041  found\n007   a=b\n");
  expect((await run("tables show blocked --limit 1")).stderr).toContain("and 1 more row");
  const shown = (await run("tables show blocked --json")).stdout;
  await run("tables delete blocked");
  expect((await run("tables")).stdout).toMatch(/^blocked +0 +card, reason +card$/m);
  await run("tables load blocked -", shown);
  expect((await run("tables show blocked --json")).stdout).toBe(shown);
});

test("a bad file names its line, and the advice names a flag", async () => {
  const run = await deployed();
  const { stderr } = await run("tables load country_limit -", "country\tmost\nPL\t1,500\n");
  expect(stderr).toMatch(/stdin:2: .*--decimal /);
  expect((await run("tables load country_limit - --decimal comma", "country\tmost\nPL\t1,500\n")).stdout).toContain(
    "1 row",
  );
});

test("deploy and rollback name the data that the rules lack", async () => {
  const run = await deployed();
  const warning = /lack some stored tables, which are kept for a rollback: "blocked"/;
  expect((await run("deploy - --base block-list --dry-run", "input a")).stderr).toMatch(warning);
  expect((await run("deploy - --base block-list", "input a")).stderr).toMatch(warning);
  expect((await run("rollback")).stderr).not.toMatch(warning);
  expect((await run("rollback --to 2")).stderr).toMatch(warning);
});
