import { expect, test } from "vitest";
import { compile, Network } from "../../shared/index.ts";
import { jsonLines, ponens, scratch } from "./ponens.ts";

const RULES =
  "input due: time\nrule late: if now() > due + 30d then late\nrule early: if now() < due then emit early()";

async function run(...flags: string[]) {
  const path = scratch({ "a.rules": RULES, "a.csv": "due\n2020-01-01\n2021-01-01\n2999-01-01\n" });
  const { stdout, stderr } = await ponens(["run", path("a.rules"), "--input", path("a.csv"), "--json", ...flags]);
  const changes = jsonLines(stdout);
  const results = changes.map(({ added, emitted }) => added[0]?.attribute ?? emitted[0]?.name);
  return { results, warned: `${stdout}${stderr}`.split("no-time").length - 1 };
}

test("records with no time are taken at the present, with one warning", async () => {
  expect(await run()).toEqual({ results: ["late", "late", "early"], warned: 1 });
});

test("with --advance, they are taken at that time", async () => {
  expect(await run("--advance", "2020-06-01")).toEqual({ results: ["late", "early", "early"], warned: 0 });
});

test("a network's first time reaches the subjects that have had none", () => {
  const network = new Network(compile(RULES));
  network.apply("a", { set: { due: "2020-01-01" } });
  expect(network.advance("2020-06-01")).toMatchObject([{ change: { subject: "a", added: [{ attribute: "late" }] } }]);
});

test("a time that names no zone is in the base's, also where it only moves the clock", async () => {
  const rules = 'zone "Asia/Tokyo"\ninput x\nrule new_year: if x = 1 and now() >= time("2027-01-01") then new_year';
  const midnight = Date.parse("2026-12-31T15:00:00Z");
  const base = compile(rules);
  const [advanced, skipped] = [base.createSubject("a"), base.createSubject("b")];
  advanced.advance("2027-01-01");
  skipped.skipTo("2027-01-01");
  const restored = base.restoreSubject(base.createSubject("c").save(), { at: "2027-01-01" });
  expect([advanced.clock, skipped.clock, restored.clock]).toEqual([midnight, midnight, midnight]);

  const path = scratch({ "a.rules": rules, "a.csv": "t,x\n2026-12-01,1\n" });
  const run = ["run", path("a.rules"), "--input", path("a.csv"), "--time", "t", "--json", "--advance"];
  expect((await ponens([...run, "2026-12-31T23:59"])).stdout).not.toContain("new_year");
  expect((await ponens([...run, "2027-01-01"])).stdout).toContain("new_year");
});
