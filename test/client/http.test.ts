import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Client, type ClientOptions } from "../../client/http.ts";
import type { AddressedEvent } from "../../client/types.ts";

type Sent = { url: string; headers: Record<string, string>; text: string };

/** A client whose requests go to `answer`, and nowhere else. */
function fake(answer: (sent: Sent, count: number) => Response | Promise<Response>, options?: Partial<ClientOptions>) {
  const requests: Sent[] = [];
  const fetch = async (url: unknown, { headers, body, signal }: RequestInit = {}) => {
    const text = body instanceof ArrayBuffer ? String(gunzipSync(body)) : String(body ?? "");
    const sent = { url: String(url), headers: headers as Sent["headers"], text };
    const aborted = new Promise<never>((_, reject) => signal?.addEventListener("abort", () => reject(signal.reason)));
    return Promise.race([answer(sent, requests.push(sent)), aborted]);
  };
  const client = new Client({ url: "https://ponens.test", apiKey: "secret", fetch, ...options });
  return { requests, client, base: client.tenant("acme").base("plant") };
}

const queued = ({ text }: Sent) =>
  Response.json({ status: "queued", accepted: text.split("\n").length }, { status: 202 });
const problem = (status: number, code: string) => Response.json({ status, code, detail: `it is ${code}` }, { status });
const hangUp = () => Promise.reject(new TypeError("fetch failed", { cause: new Error("socket hang up") }));
const event = (rpm: number): AddressedEvent => ({ subject: "press", set: { rpm } });

describe("calls", () => {
  test("a send is repeated unchanged after a lost reply, a busy service and a rate limit", async () => {
    const faults = [hangUp, () => problem(503, "unavailable"), () => new Response("{}", { status: 429 })];
    const { base, requests } = fake((sent, count) => faults[count - 1]?.() ?? queued(sent));
    expect((await base.send(event(1))).accepted).toBe(1);
    expect(requests).toEqual(Array(4).fill(requests[0]));
    await base.send(event(1));
    expect(requests[4]?.headers["idempotency-key"]).not.toBe(requests[0]?.headers["idempotency-key"]);
  });

  test("a deletion whose reply is lost is not repeated, since the repeat would say that there was no such thing", async () => {
    const { base, requests } = fake(hangUp);
    for (const kind of [base.sources, base.destinations])
      await expect(kind.delete("shop")).rejects.toMatchObject({ code: "unreachable" });
    expect(requests).toHaveLength(2);
  });

  test("the gateway's own 500 is a fault to try again, and no wrong URL", async () => {
    const crash = () =>
      Response.json({ message: "Internal Server Error" }, { status: 500, headers: { "apigw-requestid": "r-1" } });
    const once = fake((sent, count) => (count === 1 ? crash() : queued(sent)));
    expect((await once.base.send(event(1))).accepted).toBe(1);
    const always = fake(crash, { attempts: 2 });
    await expect(always.base.describe()).rejects.toMatchObject({
      code: "unavailable",
      message: "https://ponens.test answered 500",
      problem: { requestId: "r-1" },
    });
    await expect(always.client.tenant("acme").createKey({ scopes: ["read"] })).rejects.toThrow("500");
    expect(always.requests).toHaveLength(3);
  });

  test("a wait that times out goes on under the same idempotency key", async () => {
    const { base, requests } = fake((_, count) => Response.json({ status: count < 3 ? "timeout" : "done" }));
    expect((await base.send(event(1), { wait: true })).status).toBe("done");
    expect(requests).toEqual(Array(3).fill(requests[0]));
  });

  test("a refusal is not repeated, and nor is a call that could make a second key", async () => {
    const refused = fake(() => problem(404, "unknown-base"));
    await expect(refused.base.describe()).rejects.toMatchObject({ status: 404, message: "it is unknown-base" });
    const lost = fake(hangUp);
    await expect(lost.client.tenant("acme").createKey({ scopes: ["read"] })).rejects.toMatchObject({
      code: "unreachable",
      message: "cannot reach https://ponens.test: socket hang up",
    });
    expect([refused.requests.length, lost.requests.length]).toEqual([1, 1]);
  });

  test("a service that never answers is given up on, and a signal ends the wait at once", async () => {
    const never = () => new Promise<Response>(() => {});
    const { client, requests } = fake(never, { attempts: 2, timeoutMs: 10 });
    await expect(client.health()).rejects.toThrow("no answer in 0.01 s");
    expect(requests).toHaveLength(2);
    await expect(fake(never, { signal: AbortSignal.timeout(10) }).client.health()).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  test.each([200, 302, 404])("a %d from some other server says to check the URL", async (status) => {
    const { client } = fake(() => new Response("<html>", { status }));
    await expect(client.health()).rejects.toMatchObject({
      code: "bad-response",
      message: expect.stringContaining("check the URL"),
    });
  });

  test("the URL may be the console's link, or have a stage", async () => {
    const { base, requests } = fake(() => Response.json({}), { url: "https://ponens.test/prod/#key=secret" });
    await base.subject("../a b#");
    expect(requests[0]?.url).toBe("https://ponens.test/prod/v1/tenants/acme/bases/plant/subjects/-?name=..%2Fa%20b%23");
  });

  test("what would arrive as something else is refused before it is sent", async () => {
    const { client, base, requests } = fake(queued);
    expect(() => client.tenant("acme").base("..")).toThrow('".." cannot name a base');
    await expect(base.subject("\ud800")).rejects.toThrow("not well-formed");
    await expect(base.send(event(Number.NaN))).rejects.toThrow("rpm: NaN is not a value");
    expect(() => fake(queued, { url: "localhost:8780" })).toThrow("must start with https://");
    expect(() => fake(queued, { apiKey: "sec\nret" })).toThrow(/^the API key holds a line break/);
    expect(requests).toEqual([]);
  });
});

describe("sendAll", () => {
  const speedsOf = ({ text }: Sent) => text.split("\n").map((line) => JSON.parse(line).set.rpm);

  test("many events go in few compressed requests, in order", async () => {
    const { base, requests } = fake(queued);
    const speeds = Array.from({ length: 12_000 }, (_, index) => index);
    let accepted = 0;
    for await (const { receipt } of base.sendAll(speeds.map(event))) accepted += receipt?.accepted ?? 0;
    expect([accepted, requests.length, requests[0]?.headers["content-encoding"]]).toEqual([12_000, 3, "gzip"]);
    expect(requests.flatMap(speedsOf)).toEqual(speeds);
  });

  test("a slow stream is passed on as it comes", async () => {
    const { base, requests } = fake(queued);
    async function* trickle() {
      yield event(1);
      while (requests.length === 0) await sleep(10);
      yield event(2);
    }
    for await (const _ of base.sendAll(trickle()));
    expect(requests.map(speedsOf)).toEqual([[1], [2]]);
  });

  test("what a stream gave before it failed is sent", async () => {
    const { base, requests } = fake(queued);
    function* broken() {
      yield event(1);
      throw new Error("disk fault");
    }
    const batches = base.sendAll(broken());
    await batches.next();
    await expect(batches.next()).rejects.toThrow("disk fault");
    expect(requests.map(speedsOf)).toEqual([[1]]);
  });

  test("bad events are set aside, and the rest go in order", async () => {
    const { base, requests } = fake((sent) => {
      const line = speedsOf(sent).findIndex((speed) => speed < 0) + 1;
      const errors = [{ line, code: "bad-event", message: "too slow" }];
      return line === 0 ? queued(sent) : Response.json({ code: "bad-event", detail: "", errors }, { status: 422 });
    });
    const events = [1, -2, Number.NaN, 4, -5, 6].map(event);
    const { value } = await base.sendAll(events).next();
    expect(value.rejected).toMatchObject([
      { event: events[1], error: { message: "too slow" } },
      { event: events[2], error: { message: "rpm: NaN is not a value" } },
      { event: events[4] },
    ]);
    expect(requests.map(speedsOf).at(-1)).toEqual([1, 4, 6]);
  });
});

test("a Date is sent as its time, and an invalid one is refused before it can unset a value", async () => {
  const { base, requests } = fake(() => Response.json({ events: [] }));
  await base.events("press", { since: new Date(1e12) });
  await expect(base.events("press", { since: new Date("soon") })).rejects.toThrow("since: an invalid Date");
  await expect(base.setParameters({ start: new Date("soon") })).rejects.toThrow("start: an invalid Date");
  expect(requests.map(({ url }) => new URL(url).searchParams.get("since"))).toEqual(["2001-09-09T01:46:40.000Z"]);
});
