import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ponens, scratch } from "../cli/ponens.ts";
import { useService } from "../service/api/service.ts";

const service = useService();
const RULES = "input celsius: number\nrule page: if celsius > 80 then emit page(celsius)\n";
const FEES = 'size,fee\n> 1,small\n> 2,"a ""large"" one"\n';

test.each([
  ["cold-chain.rules", "ColdChain"],
  ["größe.v2.rules", "Größe"],
  ["2026.rules", "Rules2026"],
  ["record.rules", "RulesRecord"],
  ["冷蔵.rules", "Rules冷蔵"],
])("the type for %s is called %s", async (file, name) => {
  expect((await ponens(["types", scratch({ [file]: RULES })(file)])).stdout).toContain(`export type ${name} = {`);
});

test("--check fails while the file is missing or stale, writes nothing, and takes CRLF", async () => {
  const path = scratch({ "plant.rules": RULES });
  const args = ["types", path("plant.rules"), "--out", path("src/plant.ts"), "--name", "Factory"];
  const stale = { code: 1, stderr: expect.stringContaining("plant.ts is not up to date") };
  expect(await ponens([...args, "--check"])).toMatchObject(stale);
  expect(existsSync(path("src"))).toBe(false);

  expect(JSON.parse((await ponens([...args, "--json"])).stdout)).toMatchObject({ name: "Factory", written: true });
  writeFileSync(path("src/plant.ts"), readFileSync(path("src/plant.ts"), "utf8").replaceAll("\n", "\r\n"));
  expect(await ponens([...args, "--check"])).toMatchObject({ code: 0 });

  writeFileSync(path("plant.rules"), RULES.replace("emit page", "emit call"));
  expect(await ponens([...args, "--check"])).toMatchObject(stale);
});

test("a file in UTF-16 with CRLF gives the same types", async () => {
  const path = scratch({
    "a/p.rules": RULES,
    "b/p.rules": Buffer.from(`\ufeff${RULES.replaceAll("\n", "\r\n")}`, "utf16le"),
  });
  expect(await ponens(["types", path("b/p.rules")])).toEqual(await ponens(["types", path("a/p.rules")]));
});

test("a host function must be named, and its result may be anything or missing", async () => {
  const stdin = "rule r: if known(code) then emit found(place = locate(code))";
  expect(await ponens(["types", "-"], { stdin })).toMatchObject({ code: 1, stderr: expect.stringContaining("locate") });
  const { stdout } = await ponens(["types", "-", "--function", "locate"], { stdin });
  expect(stdout).toContain("place?: number | string | boolean");
});

test.each([
  [[], "name the rule files"],
  [["p.rules", "--check"], "--check needs --out"],
  [["p.rules", "--name", "class"], "start with a capital"],
  [["p.rules", "--base", "plant"], "not both"],
  [["p.rules", "--out", "./p.rules"], "would overwrite the rules"],
])("the arguments %j are refused", async (args, words) => {
  expect(await ponens(["types", ...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(words) });
});

test("a deployed decision table has the types that its file has", async () => {
  const tenant = service.newTenant();
  await tenant.base("fees").publish([{ file: "fees.csv", text: FEES }], { hitPolicy: "F" });
  const env = { PONENS_URL: service.stack.url, PONENS_API_KEY: service.stack.apiKey };
  const deployed = await ponens(["types", "--tenant", tenant.name, "--base", "fees"], { env });
  expect(deployed.stdout).toContain('added: { attribute: "fee"; value: "small" | "a \\"large\\" one" }');
  const local = await ponens(["types", scratch({ "fees.csv": FEES })("fees.csv"), "--hit-policy", "F"]);
  expect(deployed.stdout).toBe(local.stdout);
});
