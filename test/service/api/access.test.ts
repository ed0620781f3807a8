import { ScanCommand } from "@aws-sdk/client-dynamodb";
import { beforeAll, describe, expect, test } from "vitest";
import type { Scope } from "../../../client/types.ts";
import { ROUTES } from "../../../shared/service/api/routes.ts";
import { PATIENCE, PLANT, useService } from "./service.ts";

const service = useService();

const T = "/v1/tenants/acme";
const B = `${T}/bases/plant`;
const SCOPE_SETS = ["ingest", "read", "deploy", "ingest read", "ingest deploy", "read deploy", "ingest read deploy"];

/** Who may call each route, written out apart from the routes themselves. `status` is what they are answered. */
const TABLE: [name: string, request: string, needs: string, status: number, body?: unknown][] = [
  ["whoAmI", "GET /v1/whoami", "any", 200],
  ["listTenants", "GET /v1/tenants", "admin", 200],
  ["redriveAll", "POST /v1/redrive", "admin", 200, { dryRun: true }],
  ["getQuotas", `GET ${T}/quotas`, "any", 200],
  ["setQuotas", `PUT ${T}/quotas`, "admin", 200, {}],
  ["getQueues", `GET ${T}/queues`, "admin", 200],
  ["redriveTenant", `POST ${T}/redrive`, "read and deploy", 400, { limit: 0 }],
  ["createKey", `POST ${T}/keys`, "admin", 201, { scopes: ["read"] }],
  ["listKeys", `GET ${T}/keys`, "admin", 200],
  ["revokeKey", `DELETE ${T}/keys/0123456789abcdef`, "admin", 404],
  ["listBases", `GET ${T}/bases`, "read or deploy", 200],
  ["publish", `PUT ${B}`, "deploy", 200, PLANT],
  ["getBase", `GET ${B}`, "read or deploy", 200],
  ["deleteBase", `DELETE ${T}/bases/other`, "deploy", 404],
  ["getDeclarations", `GET ${B}/declarations`, "any", 200],
  ["getPartition", `GET ${B}/partition`, "read or deploy", 200],
  ["dryRun", `POST ${B}/dry-run`, "read and deploy", 200, PLANT],
  ["followDryRun", `POST ${B}/dry-run/follow`, "read and deploy", 400, { inboxes: [] }],
  ["listVersions", `GET ${B}/versions`, "read or deploy", 200],
  ["getVersion", `GET ${B}/versions/1`, "read or deploy", 200],
  ["activate", `POST ${B}/activate`, "deploy", 200, { version: 1 }],
  ["reevaluate", `POST ${B}/reevaluate`, "deploy", 202],
  ["getParameters", `GET ${B}/parameters`, "read or deploy", 200],
  ["setParameters", `PUT ${B}/parameters`, "deploy", 200, {}],
  ["listTables", `GET ${B}/tables`, "read or deploy", 200],
  ["getRows", `GET ${B}/tables/other`, "read or deploy", 404],
  ["replaceTable", `PUT ${B}/tables/other`, "deploy", 404, []],
  ["changeRows", `PATCH ${B}/tables/other`, "deploy", 404, {}],
  ["deleteTable", `DELETE ${B}/tables/other`, "deploy", 404],
  ["uploadPart", `PUT ${B}/uploads/mine/1`, "deploy", 204, "card"],
  ["sendEvents", `POST ${B}/events`, "ingest", 202, { subject: "press", set: { rpm: 1500 } }],
  ["setSource", `PUT ${B}/sources/shop`, "deploy and ingest", 200, { verify: "shopify", secret: "s", subject: "id" }],
  ["listSources", `GET ${B}/sources`, "read or deploy", 200],
  ["getSource", `GET ${B}/sources/shop`, "read or deploy", 200],
  ["deleteSource", `DELETE ${B}/sources/other`, "deploy", 404],
  ["getNotices", `GET ${B}/notices`, "read", 200],
  ["getOverview", `GET ${B}/overview`, "read", 200],
  ["listDestinations", `GET ${B}/destinations`, "read or deploy", 200],
  ["putDestination", `PUT ${B}/destinations/other`, "read and deploy", 400, {}],
  ["getDestination", `GET ${B}/destinations/other`, "read or deploy", 404],
  ["deleteDestination", `DELETE ${B}/destinations/other`, "deploy", 404],
  ["testDestination", `POST ${B}/destinations/other/test`, "deploy", 404],
  ["retryDestination", `POST ${B}/destinations/other/retry`, "deploy", 404],
  ["rotateDestinationSecret", `POST ${B}/destinations/other/rotate`, "deploy", 404],
  ["listDestinationFailures", `GET ${B}/destinations/other/failures`, "read", 404],
  ["exportBase", `GET ${B}/export`, "read", 200],
  ["getExportPart", `GET ${B}/export/export-1/1`, "read", 404],
  ["beginImport", `POST ${T}/imports`, "deploy and ingest", 409, { format: 1, bases: ["plant"] }],
  ["importRecords", `POST ${T}/imports/0123456789ab/bases/plant`, "deploy and ingest", 400, { records: [] }],
  ["commitImport", `POST ${T}/imports/0123456789ab/commit`, "deploy and ingest", 404],
  ["discardImport", `DELETE ${T}/imports/0123456789ab`, "deploy and ingest", 404],
  ["listSubjects", `GET ${B}/subjects`, "read", 200],
  ["getSubject", `GET ${B}/subjects/press`, "read", 200],
  ["deleteSubject", `DELETE ${B}/subjects/other`, "deploy", 404],
  ["getHistory", `GET ${B}/subjects/press/history`, "read", 200],
  ["listEvents", `GET ${B}/subjects/press/events`, "read", 200],
  ["getTimeline", `GET ${B}/subjects/press/timeline`, "read", 200],
  ["backtest", `POST ${B}/backtest?since=7d`, "read and deploy", 200, PLANT],
  ["getFeed", `GET ${B}/feed`, "read", 200],
  ["getLatest", `GET ${B}/feed/latest`, "read", 200],
  ["ask", `POST ${B}/ask`, "read", 200, { goal: "fast", subject: "press" }],
];

function suffices(scopes: string, needs: string) {
  if (needs === "any" || needs === "admin") return needs === "any";
  return needs.split(" or ").some((all) => all.split(" and ").every((scope) => scopes.includes(scope)));
}

describe("keys and scopes", () => {
  const keys = new Map<string, string>();
  const makeKey = (tenant: string, scopes: string) =>
    service.admin.tenant(tenant).createKey({ scopes: scopes.split(" ") as Scope[] });

  beforeAll(async () => {
    const plant = service.admin.tenant("acme").base("plant");
    await plant.publish(PLANT);
    await plant.send({ subject: "press", set: { rpm: 1500 } }, { wait: true });
    for (const scopes of SCOPE_SETS) keys.set(scopes, (await makeKey("acme", scopes)).key);
    keys.set("foreign", (await makeKey("acme_2", "ingest read deploy")).key);
    const { id, key } = await makeKey("acme", "ingest read deploy");
    expect((await service.call("GET", B, { key })).status).toBe(200);
    await service.admin.tenant("acme").revokeKey(id);
    keys.set("revoked", key);
  });

  test("the table has every route but the deletion of the tenant, and those that need no key", () => {
    expect([...TABLE.map(([name]) => name), "deleteTenant", "health", "openApi", "receiveFromSource"].sort()).toEqual(
      ROUTES.map(({ name }) => name).sort(),
    );
  });

  test.each(TABLE)("%s (%s) needs: %s", async (name, request, needs, status, body) => {
    const [method = "", path = ""] = request.split(" ");
    const answer = async (key: string | null | undefined) => {
      const { status, json } = await service.call(method, path, { key, body });
      return status === 401 || status === 403 ? `${status} ${json.code}` : status;
    };
    expect(await answer(null)).toBe("401 missing-key");
    expect(await answer(keys.get("revoked"))).toBe("401 invalid-key");
    const foreign = path.startsWith(T) ? "403 wrong-tenant" : name === "whoAmI" ? 200 : "403 admin-only";
    expect(await answer(keys.get("foreign"))).toBe(foreign);
    const refusal = needs === "admin" ? "403 admin-only" : "403 missing-scope";
    for (const scopes of SCOPE_SETS) {
      expect(await answer(keys.get(scopes)), scopes).toBe(suffices(scopes, needs) ? status : refusal);
    }
    expect(await answer(service.stack.apiKey)).toBe(status);
  });

  test("only the admin key deletes a tenant", async () => {
    const answer = async (key: string | null | undefined) => (await service.call("DELETE", T, { key })).json.code;
    expect(await answer(null)).toBe("missing-key");
    expect(await answer(keys.get("foreign"))).toBe("wrong-tenant");
    expect(await answer(keys.get("ingest read deploy"))).toBe("admin-only");
  });

  test.each(["/health", "/openapi.json"])("%s needs no key", async (path) => {
    expect((await service.call("GET", path, { key: null })).status).toBe(200);
  });

  test("a key with one character changed, or with another tenant's name in it, is no key", async () => {
    const key = keys.get("read") ?? "";
    for (const changed of [key.slice(0, -1) + (key.endsWith("0") ? "1" : "0"), key.replace("acme", "acme_2")]) {
      const { json, headers } = await service.call("GET", "/v1/whoami", { key: changed });
      expect([json.code, headers["www-authenticate"]]).toEqual(["invalid-key", "Bearer"]);
    }
  });

  test("a key's secret is neither stored nor listed", async () => {
    const { id, key } = await makeKey("acme", "read");
    const { Items } = await service.stack.dynamodb.send(new ScanCommand({ TableName: service.stack.table.name }));
    for (const text of [JSON.stringify(Items), (await service.call("GET", `${T}/keys`)).text]) {
      expect(text).toContain(id);
      expect(text).not.toContain(key.slice(-64));
    }
  });

  test("a key that may only send is not told what its events changed", async () => {
    const send = (scopes: string) =>
      service.call("POST", `${B}/events?wait=true`, {
        key: keys.get(scopes),
        body: { subject: scopes, set: { rpm: 1500 } },
      });
    expect((await send("ingest")).json).not.toHaveProperty("changes");
    expect((await send("ingest read")).json.changes).toHaveLength(1);
  });
});

describe("names", () => {
  const SUBJECTS = [
    ...["a#b", "a%0023b", "a%23b", "a/b", "a%2Fb", "a/history", "a b", "a+b", "a?name=b", "a", "-", ".", ".."],
    ...["../../../acme/bases/plant/subjects/press", "__proto__", "constructor", "żółw", "ŻÓŁW", "机器", "🙂", "<b>\n"],
  ];

  test("odd subjects never collide, nor cross to another tenant with a base of the same name", async () => {
    const [ours, theirs] = [await service.newBase(), await service.newBase()];
    const events = (from: number) => SUBJECTS.map((subject, index) => ({ subject, set: { rpm: from + index } }));
    await Promise.all([ours.base.send(events(2000), { wait: true }), theirs.base.send(events(0), { wait: true })]);

    for (const [index, subject] of SUBJECTS.entries()) {
      const { json } = await service.call("GET", `${ours.path}/subjects/${encodeURIComponent(subject)}`);
      expect(json.subject).toBe(subject);
      expect(json.facts).toContainEqual({ attribute: "rpm", value: 2000 + index });
      expect((await theirs.base.subject(subject)).facts).toEqual([{ attribute: "rpm", value: index }]);
      expect((await ours.base.history(subject)).history.map(({ change }) => change.subject)).toEqual([subject]);
    }
    const holders = async ({ base }: typeof ours) =>
      (await base.listSubjects({ holds: "fast" })).subjects.map(({ subject }) => subject).sort();
    await expect.poll(() => holders(ours), PATIENCE).toEqual(SUBJECTS.toSorted());
    expect(await holders(theirs)).toEqual([]);

    await ours.base.deleteSubject("..");
    await expect.poll(() => holders(ours), PATIENCE).toEqual(SUBJECTS.filter((name) => name !== "..").sort());
    expect((await theirs.base.subject("..")).subject).toBe("..");
  });

  test.each(["a%23b", "a%2Fb", "..", "%2E%2E", "__proto__", "%C5%BC", "Acme", "a%00", "a%0A"])(
    "%s names no tenant and no base",
    async (name) => {
      for (const [path, field] of [
        [`/v1/tenants/${name}/bases/plant`, "path.tenant"],
        [`${T}/bases/${name}`, "path.base"],
      ] as const) {
        expect((await service.call("PUT", path, { body: PLANT })).json).toMatchObject({
          code: "bad-request",
          errors: [{ field }],
        });
      }
    },
  );

  test("a path that climbs out of its tenant reaches no route", async () => {
    expect((await service.call("GET", "/v1/tenants/other/../acme/bases")).json.code).toBe("unknown-route");
  });

  test("bytes that are not UTF-8 name nothing", async () => {
    expect((await service.call("GET", `${B}/subjects/%FF`)).json.code).toBe("bad-request");
    expect((await service.call("GET", `${B}/subjects/-?name=%FF`)).json.code).toBe("bad-request");
  });

  test("an attribute named __proto__ is an attribute like any other", async () => {
    const { path } = await service.newBase("input `__proto__`: number rule big: if `__proto__` > 1 then big");
    const sent = await service.call("POST", `${path}/events?wait=true`, {
      body: '{"subject": "s", "set": {"__proto__": 2}}',
    });
    expect(sent.json.changes[0].added).toEqual([{ attribute: "big", value: true, rule: "big" }]);
    const asked = await service.call("POST", `${path}/ask`, { body: '{"goal": "big", "set": {"__proto__": 2}}' });
    expect(asked.json.status).toBe("proved");
  });

  test("a cursor works only in the list that gave it", async () => {
    const [ours, theirs] = [await service.newBase(), await service.newBase()];
    await ours.tenant.base("second").publish(PLANT);
    const { cursor } = await ours.tenant.listBases({ limit: 1 });
    expect((await ours.tenant.listBases({ cursor })).bases).toMatchObject([{ base: "second" }]);
    await expect(theirs.tenant.listBases({ cursor })).rejects.toMatchObject({ status: 400, code: "bad-cursor" });
    await expect(ours.tenant.listKeys({ cursor })).rejects.toMatchObject({ code: "bad-cursor" });
  });
});
