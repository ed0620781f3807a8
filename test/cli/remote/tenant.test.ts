import { describe, expect, test } from "vitest";
import { Client } from "../../../client/http.ts";
import { PATIENCE, useService } from "../../service/api/service.ts";
import { jsonLines, ponens } from "../ponens.ts";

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
