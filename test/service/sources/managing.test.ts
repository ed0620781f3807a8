import { expect, test } from "vitest";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { deleteReceived, noteReceived } from "../../../shared/service/store/sources/received.ts";
import { beginDeletion } from "../../../shared/service/store/tenancy/deletion.ts";
import { continueTenantDeletion } from "../../../shared/service/tenants/delete.ts";
import { readFixture } from "../../store/fixture.ts";
import { DAY, HOUR, MINUTE, START } from "../rig.ts";
import { textOf } from "../tenants/transfer.ts";
import { PAYMENTS, payment, SECRET, SENDERS, startSources } from "./senders.ts";

const { github } = SENDERS;
const KINDS = ["sources", "received"];

test("a source is listed and shown with what it has received, and its secret is not", async () => {
  const { admin, base, set, answer } = await startSources();
  const path = "/v1/tenants/acme/bases/plant/sources/shop/events";
  const created = await set("github");
  const described = { name: "shop", path, url: `http://127.0.0.1${path}`, verify: "github", subject: "customer" };
  expect(created).toEqual({ ...described, accepted: 0, refused: 0, duplicates: 0 });
  await answer(github(payment("c1", 5)));
  const at = "2026-03-01T10:00:00.000Z";
  const after = { ...created, accepted: 1, lastVerifiedAt: at, lastAccepted: { at, id: "d-1", kind: "push" } };
  expect([await base.sources.get("shop"), ...(await base.sources.list())]).toEqual([after, after]);
  expect(await textOf(admin.tenant("acme").export())).not.toContain(SECRET);
});

test("earlier secrets are accepted for a day, or for the overlap that is given", async () => {
  const { rig, set, answer } = await startSources();
  const accepted = async () => {
    const secrets = [];
    for (const secret of [SECRET, "mistyped", "new", "newer"])
      if ((await answer(github(payment("c1", 5), { secret }))) !== "401 bad-signature") secrets.push(secret);
    return secrets;
  };
  await set("github");
  await set("github", { secret: "mistyped" });
  rig.pass(HOUR);
  for (const _ of [1, 2]) await set("github", { secret: "new" });
  expect(await set("github", { secret: undefined })).toMatchObject({ oldSecretUntil: "2026-03-02T11:00:00.000Z" });
  expect(await accepted()).toEqual([SECRET, "mistyped", "new"]);
  rig.pass(DAY - HOUR);
  expect(await accepted()).toEqual(["mistyped", "new"]);
  await set("github", { secret: "newer", overlapSeconds: 0 });
  expect(await accepted()).toEqual(["newer"]);
  expect(JSON.stringify(await rig.items(...KINDS))).not.toContain("mistyped");
});

test("a signing secret does not become a token when the scheme changes", async () => {
  const { set, answer } = await startSources();
  await set("github");
  await expect(set("token", { secret: undefined })).rejects.toThrow('another "verify" needs one');
  expect((await set("token", { secret: "short" })).warnings).toEqual([expect.stringContaining("can be guessed")]);
  expect(await answer(SENDERS.token(payment("c1", 5)))).toBe("401 bad-signature");
});

test("bad settings are refused with their field, and store nothing", async () => {
  const { rig, set } = await startSources();
  const cases: [object, string][] = [
    [{ verify: "paypal" }, "body.verify: must be one of stripe, github, shopify, standard, token"],
    [{ secret: undefined }, "body.secret: is missing"],
    [{ secret: `${SECRET}\n` }, "body.secret: has a line break"],
    [{ verify: "stripe", secret: "sk_test_1" }, "body.secret: is an API key"],
    [{ verify: "standard", secret: "not base64!" }, "body.secret: must be whsec_ and then base64"],
    [{ verify: "standard", secret: "whpk_AAAAAAAAAAAA" }, "Ed25519"],
    [{ subject: undefined }, "body.subject: is missing"],
    [{ subject: [] }, "body.subject: must name a path"],
    [{ subject: 7 }, "body.subject: must be a path, or a list of paths"],
    [{ subject: ["a", "items[?(@.n)]"] }, 'body.subject: "items[?(@.n)]" is not a path: filters are not supported'],
    [{ time: "items[*].at" }, "body.time: must lead to one value"],
    [{ each: "items[" }, 'body.each: "items[" is not a path: "[" is not closed'],
    [{ headers: ["Authorization"] }, 'body.headers: "authorization" may hold a secret'],
    [{ verify: "token", tokenHeader: "X-Pass", headers: ["x-pass"] }, 'body.headers: "x-pass" may hold a secret'],
    [{ tokenHeader: "x-pass" }, "body.tokenHeader: goes only with"],
    [{ id: "id", dropEqualBodies: true }, "body.dropEqualBodies"],
    [{ subjects: "id" }, 'takes no "subjects"'],
  ];
  for (const [settings, message] of cases) await expect(set("github", settings)).rejects.toThrow(message);
  expect(await rig.items(...KINDS)).toEqual([]);
});

test("a base has at most 20 sources, even if they are set at once, and a deletion makes room", async () => {
  const { base } = await startSources();
  const set = (name: string) => base.sources.set(name, { verify: "token", secret: SECRET, subject: "id" });
  const results = await Promise.allSettled(Array.from({ length: 22 }, (_, n) => set(`s${n}`)));
  const refusals = results.flatMap((result) => (result.status === "rejected" ? [result.reason.code] : []));
  expect(refusals).toEqual(["quota-exceeded", "quota-exceeded"]);
  const name = (await base.sources.list())[0]?.name ?? "";
  await set(name);
  await base.sources.delete(name);
  await expect(base.sources.get(name)).rejects.toMatchObject({ code: "unknown-source" });
  await set("another");
  expect(await base.sources.list()).toHaveLength(20);
});

test("deleting the source, the base or the tenant ends a source, and a new base of that name has none", async () => {
  const { rig, base, set, answer } = await startSources();
  const send = () => answer(github(payment("c1", 5)));
  await set("github");
  await base.sources.delete("shop");
  expect(await send()).toBe("401 bad-signature");

  await set("github");
  expect(await send()).toBe("202 queued");
  await base.delete();
  expect(await rig.items(...KINDS)).toEqual([]);
  await rig.publish(PAYMENTS);
  expect([await base.sources.list(), await send()]).toEqual([[], "401 bad-signature"]);

  await set("github");
  expect(await send()).toBe("202 queued");
  await beginDeletion(rig.service.table, "acme");
  await continueTenantDeletion(rig.service, "acme", MINUTE);
  expect([await rig.items(...KINDS), await send()]).toEqual([[], "401 bad-signature"]);
});

test("a deletion of remembered deliveries that runs out of time says so, and goes on", async () => {
  const { rig } = await startSources();
  const [{ table }, base] = [rig.service, await rig.active()];
  await noteReceived(table, base, "first", START);
  const [item] = await rig.items("received");
  await writeItems(
    table,
    Array.from({ length: 500 }, (_, n) => put({ ...item, sk: { S: `h${n}` } })),
  );
  expect([await deleteReceived(table, base, 0), await deleteReceived(table, base, 0)]).toEqual([false, true]);
  expect(await rig.items("received")).toEqual([]);
});

test("a source, a remembered delivery and a refusal that were stored in format 1 are read", async () => {
  const { generation, items, refusal } = readFixture(new URL("../fixtures/sources-format-1.json", import.meta.url));
  const { rig, base, answer } = await startSources();
  const stored = JSON.parse(JSON.stringify(items).replaceAll(generation, (await rig.active()).generation));
  await writeItems(rig.service.table, stored.map(put));
  expect(await base.sources.get("shop")).toMatchObject({
    verify: "github",
    subject: ["customer", "account.id"],
    accepted: 1,
    lastAccepted: { id: "d-1" },
    lastRefused: { id: "d-2", code: "bad-message" },
    oldSecretUntil: "2026-03-02T10:00:00.000Z",
  });
  expect(await answer(github(payment("c1", 5), { id: "d-1" }))).toBe("200 duplicate");
  await rig.sendText(refusal, "acme/plant/");
  expect(await rig.settle()).toMatchObject([{ error: { message: expect.stringContaining('source "shop"') } }]);
  expect(await answer(github(payment("c1", 5), { id: "d-3", secret: "the-newer-secret" }))).toBe("202 queued");
});
