/** Destinations as a user meets them: over HTTP, on the local stack, with a receiver on loopback. */
import { ScanCommand } from "@aws-sdk/client-dynamodb";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { PATIENCE, useService } from "../api/service.ts";
import { type Received, startReceiver } from "./receiver.ts";

const RULES = `
input celsius: number
output overheating, cold
rule overheating: if celsius > 80 then overheating
rule cold: if celsius < 0 then cold
rule page: if overheating then emit page(level = 2)
`;

const service = useService({ allowHosts: ["127.0.0.1"] });

async function setUp(settings = {}) {
  const { base, path, tenant } = await service.newBase(RULES);
  const receiver = await startReceiver();
  const at = `${path}/destinations/ops`;
  const put = (more = {}) =>
    service.call("PUT", at, { body: { type: "webhook", url: `${receiver.url}/hook`, ...settings, ...more } });
  // The container now has the base's pointer in its cache.
  await base.send({ subject: "earlier", set: { celsius: 90 } }, { wait: true });
  const created = (await put()).json;
  const heat = (subject: string, celsius = 90) => base.send({ subject, set: { celsius } }, { wait: true });
  const state = async () => (await service.call("GET", at)).json;
  const bodies = () => receiver.received.map(({ body }) => JSON.parse(body));
  return { base, path, tenant, receiver, at, put, created, heat, state, bodies };
}

const verify = (secret: string, { body, headers }: Received) =>
  new Webhook(secret).verify(body, headers as Record<string, string>);

test("the next event's output arrives signed, as it is on the queue, and is counted", async () => {
  const { base, receiver, created, heat, state } = await setUp();
  expect(created).toMatchObject({ name: "ops", status: "ok", delivered: 0, waiting: 0, failed: 0 });
  await heat("press-7");
  await expect.poll(state, PATIENCE).toMatchObject({ delivered: 1, waiting: 0, failed: 0, status: "ok" });
  const [received] = receiver.received as [Received];
  const { json } = await service.call("GET", `/v1/tenants/${base.tenant}/bases/plant/subjects/press-7/history`);
  expect(verify(created.secret, received)).toMatchObject({ type: "change", change: json.history[0].change });
  expect(received.headers["webhook-id"]).toBe(json.history[0].id);
  expect(receiver.received).toHaveLength(1);
});

test("a filter chooses the outputs, and a template keeps a subject's quotes, braces and line breaks as text", async () => {
  const { heat, bodies, receiver, created } = await setUp({
    on: ["+overheating"],
    headers: { "x-subject": "{subject}" },
    body: { text: "{subject} is {added}" },
  });
  expect(created.warnings).toBeUndefined();
  const subject = 'a"},\r\n{added}';
  for (const celsius of [-5, 90, 20, 95]) await heat(subject, celsius);
  await expect.poll(bodies, PATIENCE).toEqual(Array(2).fill({ text: `${subject} is overheating` }));
  expect(decodeURIComponent(String(receiver.received[0]?.headers["x-subject"]))).toBe(subject);
});

test("rejections arrive only if they are asked for, also those of a message that cannot be read", async () => {
  const { base, heat, bodies } = await setUp({ on: "rejected" });
  await heat("press-7");
  const { sqs, factsQueueUrl, intakeQueueUrl } = service.stack;
  const address = { tenant: base.tenant, base: "plant" };
  const MessageBody = JSON.stringify({ ...address, subject: "press-7", set: { celsius: "warm" } });
  const fifo = { MessageGroupId: "any", MessageDeduplicationId: "once" };
  await sqs.send(new SendMessageCommand({ QueueUrl: factsQueueUrl, MessageBody, ...fifo }));
  await sqs.send(new SendMessageCommand({ QueueUrl: intakeQueueUrl, MessageBody: JSON.stringify(address) }));
  const codes = () => bodies().map(({ error }) => error?.code);
  await expect.poll(() => codes().sort(), PATIENCE).toEqual(["bad-event", "bad-message"]);
});

test("an output that the receiver refuses is kept with the reason, and can be sent again", async () => {
  const { receiver, heat, state, at, bodies } = await setUp();
  receiver.answer = () => 403;
  await heat("press-7");
  await expect.poll(state, PATIENCE).toMatchObject({ status: "failing", failed: 1, lastError: { status: 403 } });
  const { failingSince, lastError } = await state();
  expect(failingSince).toBe(lastError.at);
  const { failures } = (await service.call("GET", `${at}/failures`)).json;
  expect(failures).toMatchObject([{ tries: 1, error: { status: 403 }, output: bodies()[0] }]);
  receiver.answer = () => 204;
  expect((await service.call("POST", `${at}/retry`)).json).toEqual({ retried: 1 });
  await expect.poll(state, PATIENCE).toMatchObject({ status: "ok", delivered: 1, waiting: 0, failed: 0 });
  expect(bodies()[1]).toEqual(bodies()[0]);
});

test("a new URL gets what was waiting at once, under the same secret", async () => {
  const { receiver, heat, state, put, created } = await setUp();
  receiver.answer = (_, response) => void response.writeHead(503, { "retry-after": "3600" }).end();
  await heat("press-7");
  await expect.poll(state, PATIENCE).toMatchObject({ waiting: 1, pausedUntil: expect.any(String) });
  const other = await startReceiver();
  expect((await put({ url: other.url })).json.secret).toBeUndefined();
  await expect.poll(state, PATIENCE).toMatchObject({ status: "ok", delivered: 1, waiting: 0 });
  expect(verify(created.secret, other.received[0] as Received)).toMatchObject({ change: { subject: "press-7" } });
});

test("null keeps a header's value, but not for another URL", async () => {
  const { receiver, at, put } = await setUp({ headers: { Authorization: "Bearer 7", "x-old": "1" } });
  await put({ headers: { authorization: null, "x-new": "2" } });
  await service.call("POST", `${at}/test`);
  expect(receiver.received[0]?.headers).toMatchObject({ authorization: "Bearer 7", "x-new": "2" });
  const refusal = async (settings: object) => (await put(settings)).json.detail;
  expect(await refusal({ headers: { "x-old": null } })).toContain('"x-old" has no value to keep');
  expect(await refusal({ url: `${receiver.url}/other`, headers: { authorization: null } })).toContain("a new URL");
});

test("after a rotation both secrets verify, and with no overlap only the newest", async () => {
  const { receiver, at, created } = await setUp();
  const verifying = async (secrets: string[]) => {
    expect((await service.call("POST", `${at}/test`)).json).toMatchObject({ delivered: true, status: 200 });
    return secrets.map((secret) => {
      try {
        return verify(secret, receiver.received.at(-1) as Received) !== undefined;
      } catch {
        return false;
      }
    });
  };
  const second = (await service.call("POST", `${at}/rotate`)).json.secret;
  expect(await verifying([created.secret, second])).toEqual([true, true]);
  const third = (await service.call("POST", `${at}/rotate`, { body: { overlapSeconds: 0 } })).json.secret;
  expect(await verifying([created.secret, second, third])).toEqual([false, false, true]);
});

test("a test sends what the filter wants, tells how the receiver answered, and is not counted", async () => {
  const { receiver, at, bodies, state } = await setUp({ on: ["page"] });
  receiver.answer = () => 500;
  expect((await service.call("POST", `${at}/test`)).json).toMatchObject({ delivered: false, status: 500 });
  expect(bodies()).toMatchObject([{ test: true, change: { added: [], emitted: [{ name: "page" }] } }]);
  expect(await state()).toMatchObject({ status: "ok", waiting: 0, failed: 0 });
});

test("a test fills the template even if the rules do not yet have the output that the filter names", async () => {
  const { at, bodies, put } = await setUp({ on: ["+jammed"], body: { text: "{subject} is {added}" } });
  await service.call("POST", `${at}/test`);
  await put({ on: ["rejected", "-jammed"], body: { text: "{summary}" } });
  await service.call("POST", `${at}/test`);
  expect(bodies()).toEqual([{ text: "test is jammed" }, { text: "test: removed jammed" }]);
});

test("a reply that repeats the output is quoted only to a key that may read", async () => {
  const { tenant, path, at, receiver, heat, state } = await setUp({ body: { text: "{subject}" } });
  receiver.answer = ({ body }, response) => void response.writeHead(400).end(body);
  await heat("press-7");
  await expect.poll(async () => (await state()).lastError?.message, PATIENCE).toContain("press-7");
  const { key } = await tenant.createKey({ scopes: ["deploy"] });
  for (const route of [at, `${path}/destinations`])
    expect((await service.call("GET", route, { key })).text).toContain('"message":"the receiver answered 400"');
});

test("no secret or header value is shown again, and a key that only reads sees no more of the URL than its origin", async () => {
  const { tenant, path, at, created, receiver } = await setUp({ headers: { authorization: "Bearer hush" } });
  const { key } = await tenant.createKey({ scopes: ["read"] });
  for (const route of [at, `${path}/destinations`, `${path}/export`]) {
    const { text } = await service.call("GET", route);
    expect([text.includes(created.secret), text.includes("hush")], route).toEqual([false, false]);
  }
  expect((await service.call("GET", at, { key })).json).toMatchObject({
    url: receiver.url,
    headers: ["authorization"],
  });
});

test("a filter that names nothing in the rules gets a warning, also when a later version drops the name", async () => {
  const { base, put, state } = await setUp();
  expect((await put({ on: ["overheatin"] })).json.warnings).toEqual([
    expect.stringContaining('did you mean "overheating"'),
  ]);
  expect((await put({ on: ["cold", "page"] })).json.warnings).toBeUndefined();
  await base.publish(RULES.replaceAll("cold", "frozen"));
  expect((await state()).warnings).toEqual([expect.stringContaining('"cold"')]);
});

test.each([
  [{ url: "https://10.0.0.1/hook" }, "bad-url"],
  [{ body: { text: "{subjet}" } }, "bad-template"],
  [{ headers: { "webhook-id": "1" } }, "bad-header"],
  [{ secret: "password" }, "bad-secret"],
  [{ type: "sns" }, "bad-request"],
  [{ on: [] }, "bad-request"],
  [{ onn: ["page"] }, "bad-request"],
])("%j is refused as %s, and nothing is set", async (settings, code) => {
  const { path } = await service.newBase(RULES);
  const body = { url: "http://127.0.0.1:9/", ...settings };
  const { status, json } = await service.call("PUT", `${path}/destinations/ops`, { body });
  expect([status, json.code]).toEqual([400, code]);
  expect((await service.call("GET", `${path}/destinations`)).json).toEqual({ destinations: [] });
});

test("of many that are created at once, twenty are kept, each with its secret, and the rest are over the quota", async () => {
  const { path } = await service.newBase(RULES);
  const put = (name: string) =>
    service.call("PUT", `${path}/destinations/${name}`, { body: { url: "http://127.0.0.1:9/" } });
  const answers = await Promise.all(Array.from({ length: 22 }, (_, index) => put(`d${index}`)));
  const created = answers.filter(({ json }) => json.secret !== undefined).map(({ json }) => json.name);
  expect(answers.filter(({ json }) => json.quota === "destinations")).toHaveLength(2);
  const { destinations } = (await service.call("GET", `${path}/destinations`)).json;
  expect(destinations.map(({ name }) => name)).toEqual(created.sort());
});

test.each(["destination", "base", "tenant"])("deleting the %s leaves nothing of a destination", async (what) => {
  const { base, path, at, receiver, heat, state } = await setUp();
  receiver.answer = ({ body }) => (body.includes("refused") ? 400 : 503);
  for (const subject of ["refused", "waiting"]) await heat(subject);
  await expect.poll(state, PATIENCE).toMatchObject({ waiting: 1, failed: 1 });
  const left = async () => {
    const { Items = [] } = await service.stack.dynamodb.send(new ScanCommand({ TableName: service.stack.table.name }));
    const kinds = new RegExp(`^(destinations|waiting|failed|parts)#${base.tenant}#`);
    return Items.filter(({ pk }) => kinds.test(pk?.S ?? "")).length;
  };
  expect(await left()).toBe(4);
  const deleted = await service.call("DELETE", { destination: at, base: path }[what] ?? `/v1/tenants/${base.tenant}`);
  expect(deleted.status).toBeLessThan(300);
  await expect.poll(left, PATIENCE).toBe(0);
  await base.publish(RULES);
  expect((await service.call("GET", at)).json.code).toBe("unknown-destination");
});
