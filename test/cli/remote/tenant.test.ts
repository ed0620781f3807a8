import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Client } from "../../../client/http.ts";
import { PATIENCE, useService } from "../../service/api/service.ts";
import { jsonLines, ponens, scratch } from "../ponens.ts";

const service = useService();

function run(line: string, env: Record<string, string> = {}, stdin?: string | Uint8Array) {
  return ponens(line.split(" "), {
    stdin,
    env: { PONENS_URL: service.stack.url, PONENS_API_KEY: service.stack.apiKey, ...env },
  });
}

async function running() {
  const made = await service.newBase();
  const events = ["press", "lathe"].map((subject) => ({ subject, set: { rpm: 1500, line: "north" } }));
  await made.base.send(events, { wait: true });
  await expect.poll(async () => (await made.base.overview()).outputs[0]?.count, PATIENCE).toBe(1);
  return { ...made, name: made.tenant.name };
}

test("overview prints each output with its count, and the route gives them in pages", async () => {
  const { base, name } = await running();
  expect((await run(`overview --tenant ${name}`)).stdout).toBe("output  subjects\nbusy    1\nfast    2\n");
  const outputs = [
    { name: "busy", count: 1 },
    { name: "fast", count: 2 },
  ];
  expect(jsonLines((await run(`overview --tenant ${name} --json`)).stdout)).toEqual([
    { tenant: name, base: "plant", outputs },
  ]);
  const { cursor } = await base.overview({ limit: 1 });
  expect(await base.overview({ cursor })).toEqual({ outputs: outputs.slice(1) });
});

describe("export and import", () => {
  const SUMMARY = "1 base, 1 version and 3 subjects";

  test("copy a tenant through a pipe, with keys that have only the scopes needed", async () => {
    const { tenant } = await running();
    const target = service.newTenant();
    const exported = await run("export", { PONENS_API_KEY: (await tenant.createKey({ scopes: ["read"] })).key });
    expect(exported.stderr).toBe(`Exported ${SUMMARY} of ${tenant.name}\n`);
    const { key } = await target.createKey({ scopes: ["deploy", "ingest"] });
    const imported = await run("import", { PONENS_API_KEY: key }, exported.stdout);
    expect(imported).toEqual({ code: 0, stdout: `Imported ${SUMMARY} into ${target.name}\n`, stderr: "" });
    await target.base("plant").send(["press", "lathe"].map((subject) => ({ subject, set: { rpm: 0 } })));
    await expect.poll(async () => (await target.base("plant").subject("north")).outputs, PATIENCE).toEqual([]);
    expect((await tenant.base("plant").subject("north")).outputs).toHaveLength(1);
  });

  test("use a gzipped file, which a failed export leaves as it was and which does not choose the tenant", async () => {
    const { name } = await running();
    const path = scratch({});
    const file = path("backup.jsonl.gz");
    expect((await run(`export --tenant ${name} --output ${file}`)).stdout).toContain(SUMMARY);
    const bytes = readFileSync(file);
    expect(bytes[0]).toBe(0x1f);
    for (const [flags, cause] of [
      [`--tenant ${name} --base other --output ${file}`, 'has no base "other"'],
      [`--tenant nobody --output ${file}`, "has no base to export"],
      [`--tenant ${name} --output ${path("missing/a.jsonl")}`, "cannot write"],
    ]) {
      expect(await run(`export ${flags}`)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
    }
    expect([readdirSync(path()), readFileSync(file)]).toEqual([["backup.jsonl.gz"], bytes]);

    expect(await run(`import ${file}`)).toMatchObject({ code: 2, stderr: expect.stringContaining("with --tenant") });
    expect(await run(`import ${file} --tenant ${name}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('already has a base "plant"'),
    });
    expect((await run(`import ${path("none.jsonl")} --tenant ${name}`)).stderr).toContain("no such file");
    const tenant = service.newTenant().name;
    expect(jsonLines((await run(`import ${file} --tenant ${tenant} --json`)).stdout)).toEqual([
      { tenant, bases: 1, versions: 1, tables: 0, subjects: 3 },
    ]);
  });
});

describe("delete-tenant", () => {
  test("needs the name twice on the command line", async () => {
    const { tenant, name } = await service.newBase().then((made) => ({ ...made, name: made.tenant.name }));
    for (const [flags, cause] of [
      [`--confirm ${name}`, "PONENS_TENANT is not used"],
      [`--tenant ${name}`, "its 1 base and all subjects"],
      [`--tenant ${name} --confirm yes`, "nothing was deleted"],
    ]) {
      expect(await run(`delete-tenant ${flags}`, { PONENS_TENANT: name })).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(cause),
      });
    }
    expect((await tenant.listBases()).bases).toHaveLength(1);
  });

  test("deletes the tenant and its keys, and then finds no such tenant", async () => {
    const { tenant, name } = await running();
    const own = new Client({ url: service.stack.url, apiKey: (await tenant.createKey({ scopes: ["read"] })).key });
    const line = `delete-tenant --tenant ${name} --confirm ${name}`;
    expect(await run(line)).toEqual({ code: 0, stdout: `The tenant ${name} is deleted\n`, stderr: "" });
    await expect(own.whoAmI()).rejects.toMatchObject({ code: "invalid-key" });
    expect((await service.admin.listTenants()).tenants.map((each) => each.tenant)).not.toContain(name);
    expect(await run(line)).toMatchObject({ code: 1, stderr: `error: there is no tenant "${name}"\n` });
  });
});
