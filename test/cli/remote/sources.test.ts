import { expect, test } from "vitest";
import { PATIENCE, useService } from "../../service/api/service.ts";
import { PAYMENTS, payment, SECRET, SENDERS } from "../../service/sources/senders.ts";
import { ponens, scratch } from "../ponens.ts";

const service = useService({ allowHosts: ["127.0.0.1"] });
const NEW = "set shop --verify github --subject customer";

async function start() {
  const { tenant, base } = await service.newBase(PAYMENTS);
  const { url, apiKey } = service.stack;
  const env = { PONENS_URL: url, PONENS_API_KEY: apiKey, PONENS_TENANT: tenant.name, SHOP_SECRET: SECRET };
  const sources = (line: string, stdin?: string) => ponens(["sources", ...line.split(" ")], { env, stdin });
  const send = async (secret = SECRET, body = payment("c1", 5)) =>
    (await fetch(base.sources.url("shop"), { method: "POST", ...SENDERS.github(body, { secret, id: body }) } as never))
      .status;
  return { tenant, base, env, sources, send };
}

test("set prints the URL that the sender calls, and show and list tell what came", async () => {
  const { tenant, base, env, sources, send } = await start();
  expect((await ponens(["sources"], { env })).stdout).toBe(`${tenant.name}/plant has no sources\n`);
  const url = `${service.stack.url}/v1/tenants/${tenant.name}/bases/plant/sources/shop/events`;
  expect(await sources(`${NEW} --secret-env SHOP_SECRET`)).toMatchObject({ code: 0, stdout: `${url}\n` });
  expect([await send(), await send("wrong"), await send(SECRET, "{}")]).toEqual([202, 401, 200]);
  await expect.poll(async () => (await base.history("c1").catch(() => undefined))?.history, PATIENCE).toHaveLength(1);

  const shown = (await sources("show shop")).stdout;
  expect(shown).toMatch(/events +1 accepted, 1 refused/);
  expect(shown).toMatch(/last refused .* push {}: the payload has no "customer"/);
  expect((await sources("list")).stdout).toMatch(/\nshop +github +1 +1 /);
  expect(JSON.parse((await sources("list --json")).stdout)).toMatchObject({ base: "plant", sources: [{ url }] });
  expect((await sources("delete shop")).code).toBe(0);
  expect(await sources("show shop")).toMatchObject({ code: 1, stderr: expect.stringContaining('no source "shop"') });
});

test("only a key that may read is told why a payload was refused", async () => {
  const { tenant, sources, send } = await start();
  await sources(`${NEW} --secret-env SHOP_SECRET`);
  await send(SECRET, payment("c1", "private"));
  const path = `/v1/tenants/${tenant.name}/bases/plant/sources/shop`;
  const quotesValue = async (scope: "read" | "deploy") =>
    (await service.call("GET", path, await tenant.createKey({ scopes: [scope] }))).json.lastRefused.message;
  expect([await quotesValue("read"), await quotesValue("deploy")]).toEqual([
    expect.stringContaining("private"),
    undefined,
  ]);
});

test("a secret comes from a flag, standard input, or a file as an editor saves it, and is never printed", async () => {
  const { sources, send } = await start();
  const file = scratch({ bom: "\ufefffrom-bom\r\n", wide: Buffer.from("\ufefffrom-wide\r\n", "utf16le") });
  const ways = [
    ["--secret from-flag", "from-flag"],
    ["--secret-file -", "from-stdin"],
    [`--secret-file ${file("bom")}`, "from-bom"],
    [`--secret-file ${file("wide")}`, "from-wide"],
  ];
  for (const [index, [flags, secret]] of ways.entries()) {
    const { code, stdout, stderr } = await sources(`${NEW} --overlap 0 --json ${flags}`, "from-stdin\n");
    expect([code, (stdout + stderr).includes("from-")]).toEqual([0, false]);
    expect([await send(secret, payment("c1", index)), await send("from-other")]).toEqual([202, 401]);
  }
});

test("set keeps what is left out, and an empty value clears it", async () => {
  const { base, sources } = await start();
  await sources(`${NEW} --subject account.id --time at --header X-Extra --drop-equal-bodies --secret-env SHOP_SECRET`);
  const { stderr } = await sources("set shop --secret a-new-and-longer-secret --overlap 1h");
  expect(stderr).toContain("The old secret is accepted until");
  const kept = { subject: ["customer", "account.id"], time: "at", headers: ["x-extra"], dropEqualBodies: true };
  expect(await base.sources.get("shop")).toMatchObject(kept);
  await sources("set shop --time= --header= --no-drop-equal-bodies");
  expect(Object.keys(await base.sources.get("shop")).filter((name) => name in kept)).toEqual(["subject"]);
});

test("rotate changes only the secret, and with no overlap ends all the earlier ones", async () => {
  const { base, sources, send } = await start();
  expect(await sources("rotate shop --secret second")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no source"),
  });
  await sources(`${NEW} --header x-extra --secret-env SHOP_SECRET`);
  const statuses = (amount: number) =>
    Promise.all([SECRET, "second", "third"].map((secret, index) => send(secret, payment(`c${index}`, amount))));
  expect((await sources("rotate shop --secret second")).stderr).toContain("The old one is accepted too, until");
  expect(await statuses(1)).toEqual([202, 202, 401]);
  expect((await sources("rotate shop --secret third --overlap 0")).stderr).toContain("is accepted no more");
  expect(await statuses(2)).toEqual([401, 401, 202]);
  expect(await base.sources.get("shop")).toMatchObject({ subject: "customer", headers: ["x-extra"] });
});

test("wrong usage is refused with advice", async () => {
  const { sources } = await start();
  const cases = [
    [NEW, "/sources/shop/events"],
    [`${NEW} --secret-env UNSET`, "must name a variable that is set"],
    [`${NEW} --secret-file -`, "holds no secret"],
    [`${NEW} --secret a --secret-env SHOP_SECRET`, "only one of"],
    ["set shop --subject id --secret a", "--verify"],
    ["set shop --verify github --secret a", "--subject"],
    ["show", "name the source"],
    ["rotate shop", "give the sender's new secret"],
    ["rotate shop --secret a --subject id", "--subject goes with sources set"],
    ["show shop --overlap 0", "--overlap goes with sources set or rotate"],
    ["show shop --subject id", "--subject goes with sources set"],
  ];
  for (const [line = "", advice = ""] of cases)
    expect(await sources(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
});

test("an export says which sources and destinations it leaves out, and holds none of their secrets", async () => {
  const { tenant, env, sources } = await start();
  expect((await ponens(["export"], { env })).stderr).not.toContain("warning");
  await sources(`${NEW} --secret-env SHOP_SECRET`);
  const body = { url: "http://127.0.0.1:9/", secret: SECRET };
  await service.call("PUT", `/v1/tenants/${tenant.name}/bases/plant/destinations/chat`, { body });
  const { code, stdout, stderr } = await ponens(["export"], { env });
  expect(stderr).toContain("the sources (shop) and destinations (chat) of plant hold secrets, and are not exported");
  expect([code, stdout.includes(SECRET)]).toEqual([0, false]);
});
