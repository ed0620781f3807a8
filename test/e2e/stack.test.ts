import { readFileSync } from "node:fs";
import { request } from "node:http";
import { PassThrough } from "node:stream";
import { GetItemCommand, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { describe, expect, onTestFinished, test } from "vitest";
import { Terminal } from "../../cli/output/terminal.ts";
import { startEmulators } from "../../infra/local/emulators.ts";
import { deleteExpired } from "../../infra/local/expiry.ts";
import { type LocalStackOptions, startLocalStack } from "../../infra/local/stack.ts";
import { demonstrate } from "../../scripts/demonstration.ts";
import { startReceiver } from "../../scripts/receiver.ts";
import { ponens, scratch } from "../cli/ponens.ts";
import { connect, eventually, summarize } from "./connect.ts";

const PLANT = readFileSync("examples/plant/plant.rules", "utf8");
const HOT = { celsius: 90, rpm: 1300 };

async function start(options: LocalStackOptions = {}) {
  const faults: string[] = [];
  const stack = await startLocalStack({ log: (line) => faults.push(line), ...options });
  onTestFinished(stack.stop);
  return { ...stack, ...connect(stack), faults };
}

describe("the local stack", () => {
  test("chains plain SDK messages across three subjects, and withdraws every consequence with its cause", async () => {
    const stack = await start();
    await stack.call("PUT", "/bases/plant", PLANT);
    async function send(subject: string, set: object) {
      await stack.sqs.sendMessage({
        QueueUrl: stack.factsQueueUrl,
        MessageBody: JSON.stringify({ tenant: "acme", base: "plant", subject, set }),
        MessageGroupId: `acme/plant/${subject}`,
        MessageDeduplicationId: crypto.randomUUID(),
      });
      await eventually(async () => expect(await stack.depth(stack.factsQueueUrl)).toBe(0));
      return (await stack.drain()).map(summarize).sort();
    }

    expect(await send("line", { plant: "north" })).toEqual([]);
    expect(await send("a", { line: "line", ...HOT })).toEqual(["a +failure"]);
    expect(await send("b", { line: "line", ...HOT })).toEqual([
      "b +failure",
      "line +degraded",
      "north +at_risk !call_manager",
    ]);
    expect(await send("a", { celsius: 20 })).toEqual(["a -failure", "line -degraded", "north -at_risk"]);
    expect(stack.faults).toEqual([]);
  });

  test("raises a silent device's output once, at its deadline, and withdraws it at the next heartbeat", async () => {
    const stack = await start();
    const rules = "input beat expires 1s  input site  rule silent: if known(site) and not known(beat) then offline";
    await stack.call("PUT", "/bases/pumps", rules);
    const at = Date.now();
    await stack.call("POST", "/bases/pumps/events", { subject: "pump", at, set: { site: "north", beat: true } });

    const raised = await stack.take(1);
    expect(Date.now()).toBeGreaterThanOrEqual(at + 1000);
    expect(raised.map(summarize)).toEqual(["pump +offline"]);
    expect(raised[0].change).toMatchObject({ id: null, at: new Date(at + 1000).toISOString() });

    await stack.call("POST", "/bases/pumps/events", { subject: "pump", set: { beat: true } });
    expect((await stack.take(2)).map(summarize)).toEqual(["pump -offline", "pump +offline"]);
  });

  test("makes the queues that the environment gives a tenant", async () => {
    const stack = await start({
      environment: {
        PONENS_SOURCES: JSON.stringify({ sensors: { tenant: "acme", base: "plant", subject: "device" } }),
        PONENS_TENANT_OUTPUTS: JSON.stringify({ acme: "acme.fifo" }),
      },
    });
    const urlOf = async (QueueName: string) => (await stack.sqs.getQueueUrl({ QueueName })).QueueUrl;
    await stack.call("PUT", "/bases/plant", PLANT);
    await stack.sqs.sendMessage({
      QueueUrl: await urlOf("sensors"),
      MessageBody: JSON.stringify({ device: "a", ...HOT }),
    });

    expect((await stack.take(1, await urlOf("acme.fifo"))).map(summarize)).toEqual(["a +failure"]);
    expect(await stack.drain()).toEqual([]);
  });

  test("runs on the user's own endpoints, and leaves them running", async () => {
    const theirs = await startEmulators();
    onTestFinished(theirs.stop);
    const endpoints = { sqsEndpoint: theirs.sqsEndpoint, dynamodbEndpoint: theirs.dynamodbEndpoint };
    const first = await start(endpoints);
    await first.call("PUT", "/bases/plant", PLANT);
    await first.call("POST", "/bases/plant/events?wait=true", { subject: "a", set: HOT });
    await first.stop();

    const second = await start(endpoints);
    expect(second.outputsQueueUrl).toBe(theirs.outputsQueueUrl);
    expect((await second.take(1)).map(summarize)).toEqual(["a +failure"]);
    expect((await second.call("GET", "/bases/plant/subjects/a")).body.facts).toContainEqual({
      attribute: "failure",
      value: "heat",
    });
  });

  test("passes a path on as it was sent", async () => {
    const stack = await start();
    await stack.call("PUT", "/bases/plant", PLANT);
    await stack.call("POST", "/bases/plant/events?wait=true", { subject: "a/ü?", set: HOT });
    const { body } = await stack.call("GET", `/bases/plant/subjects/${encodeURIComponent("a/ü?")}`);
    expect(body.subject).toBe("a/ü?");
  });

  test("outlives a client that hangs up in the middle of a request", async () => {
    const stack = await start();
    for (const url of [stack.url, stack.sqsEndpoint, stack.dynamodbEndpoint]) {
      const headers = { "content-length": 100, "content-type": "application/x-amz-json-1.0" };
      const half = request(url, { method: "POST", headers }).on("error", () => {});
      await new Promise((resolve) => half.write("{", resolve));
      await new Promise((resolve) => half.destroy().on("close", resolve));
    }
    expect((await stack.call("PUT", "/bases/plant", PLANT)).status).toBe(200);
    expect(stack.faults).toEqual([]);
  });

  test("deletes items past their time to live, and no others", async () => {
    const { dynamodb, table, stop } = await startEmulators();
    onTestFinished(stop);
    const key = (name: string) => ({ pk: { S: name }, sk: { S: name } });
    const items = { past: { ttl: { N: "99" } }, future: { ttl: { N: "101" } }, lasting: {} };
    for (const [name, ttl] of Object.entries(items)) {
      await dynamodb.send(new PutItemCommand({ TableName: table.name, Item: { ...key(name), ...ttl } }));
    }
    await deleteExpired(table, 100_000);
    const read = (name: string) => dynamodb.send(new GetItemCommand({ TableName: table.name, Key: key(name) }));
    const left = await Promise.all(Object.keys(items).map(read));
    expect(left.map(({ Item }) => Item?.pk?.S)).toEqual([undefined, "future", "lasting"]);
  });
});

test("the demonstration shows trouble climb from machines to their plant and clear, calls a webhook, and proves a goal", async () => {
  const stdout = new PassThrough();
  const terminal = new Terminal({ stdin: new PassThrough(), stdout, stderr: new PassThrough(), env: {} });
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  await demonstrate(await start({ allowHosts: [new URL(receiver.url).host] }), receiver, terminal);
  terminal.flush();
  const printed = String(stdout.read());

  const changes = [...printed.matchAll(/^ {11}(\S+) +([-+!] .*?)(?: {2}\(\w+\))?$/gm)];
  expect(changes.map(([, subject, change]) => `${subject} ${change}`)).toEqual([
    'press-1 + failure = "heat"',
    'press-2 + failure = "power"',
    "line-a + degraded",
    "north + at_risk",
    'north ! call_manager(plant = "north", lines = 1)',
    'press-2 - failure = "power"',
    "line-a - degraded",
    "north - at_risk",
  ]);
  expect(printed).toContain('\n  {"text":"Plant north is at risk. Degraded lines: 1"}\n');
  expect((await fetch(receiver.url, { method: "POST", body: receiver.verified[0] })).status).toBe(401);
  expect(printed).toMatch(/Asking press-1.*overheating.*celsius = 86/s);
  expect(printed).toMatch(/^ {2}curl http:\/\/127\.0\.0\.1:\d+\/v1\/tenants\/default\/bases\/plant\/ask /m);
  expect(printed).toMatch(/\/#key=\w+&tenant=default&base=plant$/m);
});

describe("ponens serve says what is wrong", () => {
  const refusal = async (args: string[], env = {}) => {
    const { code, stderr } = await ponens(["serve", ...args], { env: { PONENS_CONSOLE_DIR: scratch({})(), ...env } });
    return `${code} ${stderr.split("\n")[0]}`;
  };

  test("with a busy port, and lets go of the data folder", async () => {
    const { port } = new URL((await start()).url);
    const dataDir = scratch({})();
    expect(await refusal(["--port", port, "--data", dataDir])).toBe(
      `1 error: port ${port} is in use; choose another with --port (0 picks a free one)`,
    );
    await expect(start({ dataDir })).resolves.toMatchObject({ dataDir });
  });

  test("with a locked data folder, and does the owner no harm", async () => {
    const dataDir = scratch({})();
    const owner = await start({ dataDir });
    expect(await refusal(["--port", "0", "--data", dataDir])).toContain(
      `1 error: the data folder ${dataDir} is locked, in use by another Ponens (process ${process.pid})`,
    );
    expect((await owner.call("PUT", "/bases/plant", PLANT)).status).toBe(200);
  });

  test("with a data folder that is a file", async () => {
    const file = scratch({ taken: "" })("taken");
    expect(await refusal(["--port", "0", "--data", file])).toContain(`1 error: cannot keep data in ${file}`);
  });

  test("with an endpoint that is the wrong service, or no URL", async () => {
    const { sqsEndpoint, stop } = await startEmulators();
    onTestFinished(stop);
    const args = ["--port", "0", "--data", scratch({})(), "--dynamodb-endpoint"];
    expect(await refusal([...args, sqsEndpoint])).toContain(`1 error: cannot use DynamoDB at ${sqsEndpoint}`);
    expect(await refusal([...args, "localhost:8000"])).toMatch(/^2 .*Give a URL/);
  });

  test("with a misspelt limit", async () => {
    expect(await refusal(["--port", "0", "--data", scratch({})()], { PONENS_LIMITS: '{"fact": 5}' })).toContain(
      '2 error: unknown limit "fact"',
    );
  });
});
