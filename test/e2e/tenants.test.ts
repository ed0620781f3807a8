import { describe, expect, onTestFinished, test } from "vitest";
import { Client } from "../../client/http.ts";
import { startLocalStack } from "../../infra/local/stack.ts";
import { MAX_THREADS } from "../../infra/local/threads/pool.ts";
import { scratch } from "../cli/ponens.ts";
import { sized } from "../size.ts";
import { connect, eventually, summarize } from "./connect.ts";
import { serve } from "./serve.ts";
import { LOOP, NUMBERS, quickTenant, SEARCH, SLOW_WORK } from "./slow-work.ts";

/** Under these limits a runaway rule does not end, however slow the machine that runs the other tenant. */
const UNLIMITED = { PONENS_LIMITS: JSON.stringify({ firings: 1e15, matchSteps: 1e15, facts: 1e15 }) };

const ONE_OF_EACH_KIND = ["a looping rule on 2,000 subjects", "a heavy goal", "a publish of 100,000 rules"];
const PINGS = sized(3, 10);

describe("another tenant's events are answered, and the service can be stopped, during", () => {
  test.each(sized(ONE_OF_EACH_KIND, Object.keys(SLOW_WORK)))("%s", async (name) => {
    const server = await serve(scratch({})("data"), UNLIMITED);
    const client = new Client({ url: server.url, apiKey: server.apiKey, attempts: 1 });
    const ping = await quickTenant(client);
    const { request } = await SLOW_WORK[name](client.tenant("slow").base("work"));
    const order: string[] = [];
    const ended = request?.catch(() => {}).then(() => order.push("slow"));

    for (let n = 0; n < PINGS; n++) await ping().then(() => order.push("quick"));

    expect(order).toEqual(Array(PINGS).fill("quick"));
    expect(server.written.stderr).toBe("");
    expect(await server.depth(server.deadLetterQueueUrl)).toBe(0);
    if (request === undefined) expect(await server.depth(server.factsQueueUrl)).toBeGreaterThan(0);
    expect(await server.signal("SIGTERM")).toBe(0);
    await ended;
  });
});

async function start(options: Parameters<typeof startLocalStack>[0] = {}) {
  const faults: string[] = [];
  const stack = await startLocalStack({ environment: UNLIMITED, log: (line) => faults.push(line), ...options });
  onTestFinished(stack.stop);
  const client = new Client({ url: stack.url, apiKey: stack.apiKey, attempts: 1 });
  return { stack, faults, client, ...connect(stack) };
}

test("messages of two tenants that come in one receive, even in one message group, do not share a thread", async () => {
  const { stack, client, faults, sqs, take } = await start();
  await client.tenant("slow").base("b").publish(LOOP);
  await client.tenant("quick").base("b").publish("rule zero: if n = 0 then zero");
  const Entries = ["slow", "quick"].map((tenant) => ({
    Id: tenant,
    MessageGroupId: "one-for-all",
    MessageDeduplicationId: tenant,
    MessageBody: JSON.stringify({ tenant, base: "b", subject: tenant, set: { n: 0 } }),
  }));
  await sqs.sendMessageBatch({ QueueUrl: stack.factsQueueUrl, Entries });
  expect((await take(1)).map(summarize)).toEqual(["quick +zero"]);
  expect(faults).toEqual([]);
});

test("a subject whose rules run away does not hold up its tenant's other subjects", async () => {
  const { client, faults } = await start();
  const base = client.tenant("acme").base("b");
  await base.publish(LOOP);
  await base.send({ subject: "looping", set: { n: 0 } });
  // One that shares the looping subject's batch does wait, so each try has a subject of its own.
  const subjects: string[] = [];
  await eventually(async () => {
    subjects.push(`s${subjects.length}`);
    await base.send({ subject: subjects.at(-1), set: { n: -1 } });
    await Promise.any(subjects.map((subject) => base.subject(subject)));
  });
  expect(faults).toEqual([]);
});

test("an invocation is stopped at its timeout, and its messages come again", async () => {
  const { client, faults } = await start({ timeoutSeconds: 3 });
  const base = client.tenant("acme").base("b");
  await base.publish(LOOP);
  await base.send({ subject: "s", set: { n: 0 } });
  await eventually(() => expect(faults.join("\n")).toMatch(/infer: a batch failed.*stopped at its timeout of 3 s/));

  await base.publish("input n: number rule zero: if n = 0 then zero");
  await eventually(async () => expect(JSON.stringify(await base.subject("s"))).toContain('"zero"'));
});

test("a request is stopped at its timeout, and the tenant's next one is answered", async () => {
  const { client } = await start({ timeoutSeconds: 3 });
  const base = client.tenant("acme").base("b");
  await base.publish(SEARCH);
  await expect(base.ask({ goal: "negative", assert: NUMBERS })).rejects.toMatchObject({
    status: 503,
    code: "unavailable",
    message: expect.stringContaining("stopped at its timeout of 3 s"),
  });
  expect((await base.ask({ goal: "n(1)", assert: NUMBERS.slice(0, 2) })).status).toBe("proved");
});

test("a thread that runs out of memory is replaced, as often as it happens", async () => {
  const server = await serve(scratch({})("data"), UNLIMITED, ["--memory", "128"]);
  const client = new Client({ url: server.url, apiKey: server.apiKey, attempts: 1 });
  const base = client.tenant("acme").base("b");
  await base.publish("fact n(value: number) rule next: if n(?a) then n(?a + 1)");
  for (let n = 0; n < 2; n++) {
    await expect(base.ask({ goal: "n(?x)", assert: NUMBERS })).rejects.toThrow("ran out of its 128 MiB of memory");
  }
  await (await quickTenant(client))();
});

const TENANTS = MAX_THREADS + sized(2, 16);

test("more tenants than threads all have their events applied, each subject's in order", async () => {
  const { client, faults } = await start();
  const numbers = [1, 2, 3, 4, 5];
  const tenants = Array.from({ length: TENANTS }, async (_, tenant) => {
    const base = client.tenant(`t${tenant}`).base("b");
    await base.publish("event tick(n: number) rule note: if tick(n = ?n) then emit noted(n = ?n)");
    const events = numbers.map((n) => ({ subject: "s", assert: [{ fact: "tick", slots: { n } }] }));
    for (const event of events.slice(0, -1)) await base.send(event);
    await base.send(events.slice(-1), { wait: true });
    const { history } = await base.history("s");
    return history.flatMap((entry) => entry.change.emitted.map(({ fields }) => fields.n)).reverse();
  });
  expect(await Promise.all(tenants)).toEqual(Array(TENANTS).fill(numbers));
  expect(faults).toEqual([]);
});
