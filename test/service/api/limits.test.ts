import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Client } from "../../../client/http.ts";
import { EVENTS_BODY_LIMIT, fitResponse, JSON_BODY_LIMIT } from "../../../shared/service/api/bodies.ts";
import type { HttpRequest } from "../../../shared/service/api/http.ts";
import { RateLimiter } from "../../../shared/service/api/quotas.ts";
import { MAX_EVENTS } from "../../../shared/service/api/routes/events.ts";
import { PLANT, useService } from "./service.ts";

const LIMITS = { rules: 5, sourceBytes: 4096, eventBytes: 2000, stringLength: 1500, firings: 100, matchSteps: 20_000 };
const service = useService({ environment: { PONENS_LIMITS: JSON.stringify(LIMITS) } });

const GZIP = { "content-encoding": "gzip" };
const rules = (count: number) =>
  Array.from({ length: count }, (_, n) => `rule r${n}: if a = ${n} then b = ${n}`).join("\n");
const nested = (depth: number): object => (depth === 1 ? {} : { inner: nested(depth - 1) });
const eventOf = (set: object) => ({ body: { subject: "s", set } });

type Request = { body?: unknown; headers?: Record<string, string>; query?: string };

/** Each makes a request of the given size, for the route that is named. */
const CASES: [name: string, route: string, most: number, request: (size: number) => Request, refusal: object][] = [
  [
    "bytes of source",
    "PUT ",
    LIMITS.sourceBytes,
    (size) => ({ body: PLANT.padEnd(size) }),
    { status: 413, code: "body-too-large", limit: "sourceBytes" },
  ],
  [
    "bytes of source, gzipped",
    "PUT ",
    LIMITS.sourceBytes,
    (size) => ({ body: gzipSync(PLANT.padEnd(size)), headers: GZIP }),
    { status: 413, limit: "sourceBytes" },
  ],
  [
    "bytes of source, in several files",
    "PUT ",
    LIMITS.sourceBytes,
    (size) => ({
      body: { files: [{ text: PLANT }, { text: "\n".repeat(size - PLANT.length) }] },
      headers: { "content-type": "application/json" },
    }),
    { status: 413, limit: "sourceBytes" },
  ],
  [
    "rules in a base",
    "PUT ",
    LIMITS.rules,
    (size) => ({ body: rules(size) }),
    { status: 422, detail: expect.stringContaining('(limit "rules")') },
  ],
  [
    "bytes of a JSON request",
    "POST /ask",
    JSON_BODY_LIMIT.bytes,
    (size) => ({ body: '{"goal": "fast"}'.padEnd(size) }),
    { status: 413, limit: "requestBytes" },
  ],
  [
    "bytes of a request with events",
    "POST /events",
    EVENTS_BODY_LIMIT.bytes,
    (size) => ({ body: gzipSync(Buffer.alloc(size, `${'{"subject": "s", "set": {}}'.padEnd(65_535)}\n`)) }),
    { status: 413, limit: "eventsBodyBytes" },
  ],
  [
    "bytes of one event",
    "POST /events",
    LIMITS.eventBytes,
    (size) => eventOf({ a: "x".repeat(1000), b: "x".repeat(size - 1000 - '{"set":{"a":"","b":""}}'.length) }),
    { status: 422, code: "limit-exceeded", limit: "eventBytes" },
  ],
  [
    "characters of a string",
    "POST /events",
    LIMITS.stringLength,
    (size) => eventOf({ line: "x".repeat(size) }),
    { status: 422, limit: "stringLength" },
  ],
  ["nesting of JSON", "POST /events", 32, (size) => eventOf(nested(size - 1)), { status: 422, limit: "jsonNesting" }],
  [
    "bytes of a subject's name",
    "POST /events",
    256,
    (size) => ({ body: { subject: "ż".repeat(100).padEnd(size - 100, "x"), set: {} } }),
    { status: 422, code: "bad-event", field: "subject" },
  ],
  [
    "time ahead of arrival, in steps of 20 s",
    "POST /events",
    15,
    (size) => ({ body: { subject: "early", at: Date.now() + size * 20_000, set: {} } }),
    { status: 422, limit: "futureMs" },
  ],
  ["entries on a page", "GET /subjects", 1000, (size) => ({ query: `?limit=${size}` }), { status: 400 }],
  [
    "events in a request",
    "POST /events",
    MAX_EVENTS,
    (size) => ({ body: `machine,rpm\n${"m,1\n".repeat(size)}`, query: "?subject=machine" }),
    { status: 413, limit: "eventsPerRequest" },
  ],
];

describe("limits", () => {
  test.each(CASES)("%s: the most is taken, and more is refused", async (_, route, most, request, refusal) => {
    const { path } = await service.newBase();
    const [method = "", rest] = route.split(" ");
    const call = ({ query = "", ...options }: Request) => service.call(method, path + rest + query, options);
    expect((await call(request(most + 1))).json).toMatchObject(refusal);
    const taken = await call(request(most));
    expect(taken.status, taken.text).toBeLessThan(300);
  });

  test("gzip is capped while it inflates", async () => {
    // Were the body inflated to its end before being measured, the fault at its end would be the one reported.
    const body = gzipSync(Buffer.alloc(1024 * 1024, " ")).subarray(0, -20);
    const { json } = await service.call("PUT", "/v1/tenants/acme/bases/plant", { body, headers: GZIP });
    expect(json).toMatchObject({ status: 413, limit: "sourceBytes" });
  });

  test("a tenant's or a base's name has 63 characters at most", async () => {
    const put = async (tenant: number, base: number) =>
      (await service.call("PUT", `/v1/tenants/${"t".repeat(tenant)}/bases/${"b".repeat(base)}`, { body: PLANT }))
        .status;
    expect([await put(63, 63), await put(64, 63), await put(63, 64)]).toEqual([200, 400, 400]);
  });

  test("a response that Lambda could not return is refused, unless it fits once compressed", () => {
    const fitted = (megabytes: number, encoding: string) =>
      fitResponse({ headers: new Map([["accept-encoding", encoding]]) } as unknown as HttpRequest, {
        status: 200,
        headers: {},
        body: "x".repeat(megabytes * 1024 * 1024),
      });
    expect(fitted(5.99, "").status).toBe(200);
    expect(() => fitted(6, "")).toThrow("send Accept-Encoding: gzip");
    expect(fitted(6, "gzip").headers["content-encoding"]).toBe("gzip");
  });

  test("a runaway rule rejects its event by name, and the events around it are applied", async () => {
    const { base, path } = await service.newBase(
      "input go: boolean fact n(v: number) rule zero: if go then n(0) rule up: if n(?v) then n(?v + 1)",
    );
    const body = [false, true, false].map((go) => ({ subject: "s", set: { go } }));
    const { json } = await service.call("POST", `${path}/events?wait=true`, { body });
    expect(json).toMatchObject({ status: 422, code: "events-rejected", receipt: { applied: 2 } });
    expect(json.receipt.rejected).toMatchObject([{ index: 1, error: { limit: "firings", rules: ["up"] } }]);
    await expect(base.ask({ goal: "n(-1)", set: { go: true } })).rejects.toMatchObject({ code: "limit-exceeded" });
  });

  test("a dry run names the subjects on which the new rules would fail", async () => {
    const { base } = await service.newBase("input go: boolean rule a: if go then going");
    await base.send({ subject: "s", set: { go: true } }, { wait: true });
    const { differences } = await base.dryRun(
      "input go: boolean fact n(v: number) rule zero: if go then n(0) rule up: if n(?v) then n(?v + 1)",
    );
    expect(differences).toMatchObject([{ subject: "s", error: { code: "limit-exceeded" } }]);
  });
});

describe("quotas", () => {
  test("a tenant has no more bases than its quota, even if publishers race, and a deletion makes room", async () => {
    const tenant = service.newTenant();
    await tenant.setQuotas({ bases: 2 });
    const results = await Promise.allSettled(["a", "b", "c"].map((name) => tenant.base(name).publish(PLANT)));
    expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
      { reason: { status: 403, code: "quota-exceeded", problem: { quota: "bases" } } },
    ]);
    const kept = tenant.base((await tenant.listBases()).bases[0]?.base ?? "");
    expect((await kept.publish(rules(1))).version).toBe(2);
    await kept.delete();
    expect((await tenant.base("d").publish(PLANT)).version).toBe(1);
  });

  test("a base has no more rules than the quota, whether it is published or rolled back to", async () => {
    const { tenant, base } = await service.newBase(rules(3));
    const refusal = { code: "quota-exceeded", problem: { quota: "rules" } };
    await tenant.setQuotas({ rules: 2 });
    await base.publish(rules(2));
    await expect(base.publish(rules(3))).rejects.toMatchObject(refusal);
    await expect(base.activate(1)).rejects.toMatchObject(refusal);
    expect(await tenant.setQuotas({})).toMatchObject({ quotas: { bases: 100, rules: 5, requestsPerSecond: null } });
    expect((await base.activate(1)).ruleCount).toBe(3);
  });

  test("the rate is counted across containers, for each tenant and each second", async () => {
    const defaults = { bases: 1, rules: 1, requestsPerSecond: 3 };
    const [one, other] = [0, 1].map(() => new RateLimiter(service.stack.table, defaults)) as [RateLimiter, RateLimiter];
    for (const limiter of [one, other, one]) await limiter.admit("busy", 5000);
    await expect(other.admit("busy", 5999)).rejects.toMatchObject({ code: "rate-limited" });
    await other.admit("quiet", 5999);
    await other.admit("busy", 6000);
  });

  test("past its rate a tenant gets 429, the admin key still gets in, and the client waits its turn", async () => {
    const tenant = service.newTenant();
    const { key } = await tenant.createKey({ scopes: ["read"] });
    await tenant.setQuotas({ requestsPerSecond: 1 });
    const path = `/v1/tenants/${tenant.name}/bases`;
    let answer = await service.call("GET", path, { key });
    for (let tries = 0; answer.status === 200 && tries < 50; tries++) answer = await service.call("GET", path, { key });
    expect(answer).toMatchObject({ status: 429, headers: { "retry-after": "1" }, json: { code: "rate-limited" } });
    expect((await service.call("GET", path)).status).toBe(200);
    expect((await new Client({ url: service.stack.url, apiKey: key }).whoAmI()).tenant).toBe(tenant.name);
  });
});
