/** The tests run in order on one deployment, and the last ones look at the calls that the others caused. */
import { randomUUID } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text as readText } from "node:stream/consumers";
import * as dynamodb from "@aws-sdk/client-dynamodb";
import * as secretsmanager from "@aws-sdk/client-secrets-manager";
import * as sqs from "@aws-sdk/client-sqs";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { Client } from "../../../client/http.ts";
import { bundleFunctions } from "../../../scripts/build/handlers.ts";
import { MAX_RECEIVE_COUNT } from "../../../shared/service/config.ts";
import { DUE_INDEX, LIST_INDEX } from "../../../shared/service/store/table.ts";
import { connect, eventually, summarize } from "../../e2e/connect.ts";
import { decision, input, model } from "../../formats/dmn/models.ts";
import { addDestinations, addEverything, createApp } from "./app.ts";
import { deploy } from "./deploy.ts";
import { queueArnOf } from "./template.ts";

const INDEXES = { LIST_INDEX, DUE_INDEX };
const HOT = { celsius: 91.25, rpm: 1300 };
const SILENCE = "input beat expires 1s  input site  rule silent: if known(site) and not known(beat) then offline";
const STEADY = `input site  output steady
  rule tell: if known(site) then alive at site
  rule steady: if alive for 1s then steady`;
const IMPORTED = {
  "fees.dmn": model(input("net", "number"), decision("fee", "net * 0.1")),
  "gifts.json": JSON.stringify({
    conditions: { all: [{ fact: "net", operator: "equal", value: 10 }] },
    event: { type: "gift" },
  }),
};

const folder = mkdtempSync(join(tmpdir(), "ponens-deployed-"));
let aws: Awaited<ReturnType<typeof deploy>>;
let acme: ReturnType<typeof connect>;

const queueUrl = (id: string) => aws.all("AWS::SQS::Queue").find((queue) => queue.id.startsWith(`Rules${id}`)).Ref;
const send = (id: string, body: unknown) =>
  acme.sqs.sendMessage({ QueueUrl: queueUrl(id), MessageBody: JSON.stringify(body) });
const take = async (count: number, id = "Outputs") => (await acme.take(count, queueUrl(id))).map(summarize).sort();
const globex = () => new Client({ url: aws.url, apiKey: aws.apiKey }).tenant("globex");
const functionOf = (name: string) => aws.functions.find(({ id }) => id.startsWith(`Rules${name}`));
const callsOf = (name: string) => [...aws.calls.get(functionOf(name).Role)];
const invoke = async (name: string, ...Records) =>
  (await aws.invoke(functionOf(name).id, { Records })).batchItemFailures;

/** As IAM matches, where `*` stands for any text. */
const matchesAny = (patterns: string[], text: string) =>
  patterns.some((pattern) => new RegExp(`^${pattern.replace(/[.$]/g, "\\$&").replaceAll("*", ".*")}$`).test(text));

/** A message as Lambda would hand it over, with the age or the receive count that a test cannot wait for. */
function record(queue: string, body, attributes = {}) {
  const MessageGroupId = `${body.tenant}/${body.base}/${body.subject}`;
  return {
    messageId: randomUUID(),
    receiptHandle: "none",
    body: JSON.stringify(body),
    attributes: { MessageGroupId, ...attributes },
    eventSourceARN: queueArnOf(queueUrl(queue)),
  };
}

beforeAll(async () => {
  // The construct's own tests validate this template, and the validator takes seconds to load.
  vi.stubEnv("CDK_VALIDATION", "false");
  await bundleFunctions(join(folder, "handlers"));
  const { app, ponens } = createApp(join(folder, "out"), {
    handlers: join(folder, "handlers"),
    allowHosts: ["127.0.0.1"],
  });
  addEverything(ponens);
  addDestinations(ponens);
  for (const [file, text] of Object.entries(IMPORTED)) {
    writeFileSync(join(folder, file), text);
    ponens.addRuleBase({ tenant: "acme", base: file.split(".")[0], rules: join(folder, file) });
  }
  aws = await deploy(app.synth().directory);
  acme = connect({ ...aws, outputsQueueUrl: queueUrl("Outputs") });
});

afterAll(async () => {
  await aws?.stop();
  rmSync(folder, { recursive: true });
});

test("rule bases are published with the stack, once, and outlive their resource", async () => {
  const resources = aws.all("Custom::PonensRuleBase");
  for (const resource of resources) {
    const answer = await aws.provision(resource);
    expect(answer, answer.Reason).toMatchObject({
      Status: "SUCCESS",
      PhysicalResourceId: `${resource.Tenant}/${resource.Base}`,
      LogicalResourceId: resource.id,
      Data: { Version: "1" },
      contentType: undefined,
    });
  }
  expect(await aws.provision(resources[0], "Update")).toMatchObject({ Status: "SUCCESS", Data: { Version: "1" } });
  expect(await aws.provision({ ...resources[0], Digest: "other" }, "Update")).toMatchObject({
    Status: "FAILED",
    Reason: expect.stringContaining("other rules"),
  });
  expect(await aws.provision(resources[0], "Delete")).toMatchObject({
    Status: "SUCCESS",
    PhysicalResourceId: "earlier",
  });
  expect((await acme.call("GET", "/bases/plant")).body).toMatchObject({ version: 1 });
});

test("an event runs through the bundles, across subjects, and can be asked about", async () => {
  const machines = ["a", "b"].map((subject) => ({ subject, set: { line: "line", ...HOT } }));
  const events = [{ subject: "line", set: { plant: "north" } }, ...machines];
  expect((await acme.call("POST", "/bases/plant/events?wait=true", events)).status).toBe(200);
  expect(await take(4)).toEqual(["a +failure", "b +failure", "line +degraded", "north +at_risk !call_manager"]);
  expect((await acme.call("POST", "/bases/plant/ask", { subject: "north", goal: "at_risk" })).body.status).toBe(
    "proved",
  );
  expect((await acme.call("GET", "/bases/plant/subjects")).body.subjects).toHaveLength(4);
  expect((await acme.call("GET", "/bases/plant/subjects/a/history")).body.history).toHaveLength(1);
});

test("the bundles find the libraries of patterns and decimals beside them", async () => {
  const rules = 'arithmetic decimal input code rule r: if matches(code, "^E") and 1e20 + 1e5 = 1e20 then fault';
  await acme.call("PUT", "/bases/codes", rules);
  await acme.call("POST", "/bases/codes/events?wait=true", { subject: "pump", set: { code: "E7" } });
  expect(await take(1)).toEqual(["pump +fault"]);
});

test("the api's bundle finds the libraries of DMN beside it", async () => {
  await acme.call(
    "PUT",
    "/bases/prices",
    model(input("net", "number"), decision("gross", "decimal(net * 1.1 ** 2, 2)")),
  );
  await acme.call("POST", "/bases/prices/events?wait=true", { subject: "cart", payload: { net: 10 } });
  expect(await take(1)).toEqual(["cart +gross"]);
});

test("the construct publishes a DMN model and the rules of json-rules-engine", async () => {
  const event = { subject: "cart", payload: { net: 10 } };
  for (const base of ["fees", "gifts"]) await acme.call("POST", `/bases/${base}/events?wait=true`, event);
  expect(await take(2)).toEqual(["cart !gift", "cart +fee"]);
});

test("what IoT Core, EventBridge and the shared intake deliver reaches the base", async () => {
  await send("SourceSensors", { ...HOT, ponens_subject: "iot", ponens_time: Date.now() });
  const envelope = { id: "e-1", "detail-type": "Reading", source: "mes", time: new Date().toISOString() };
  await send("SourceMes", { ...envelope, detail: { machine: "bus", ...HOT } });
  await send("Intake", { tenant: "acme", base: "plant", subject: "shared", set: HOT });
  await send("Intake", { tenant: "acme", base: "plant" });
  expect(await take(4)).toEqual(["bus +failure", "iot +failure", "rejected bad-message", "shared +failure"]);
});

test("a tenant's queue fixes the tenant, and its outputs come on its own queue", async () => {
  await send("TenantglobexIntake", { base: "plant", subject: "mine", set: HOT });
  await send("TenantglobexIntake", { tenant: "acme", base: "plant", subject: "theirs", set: HOT });
  expect(await take(2, "TenantglobexOutputs")).toEqual(["mine +failure", "rejected wrong-queue"]);
  expect((await acme.call("GET", "/bases/plant/subjects/theirs")).status).toBe(404);
});

test("a rejected event is redriven, a deadline fires, the sweep runs, and a base is deleted", async () => {
  await send("Intake", { tenant: "acme", base: "pumps", subject: "pump", set: { site: "north", beat: true } });
  expect(await take(1)).toEqual(["rejected unknown-base"]);
  await acme.call("PUT", "/bases/pumps", SILENCE);
  await eventually(async () => expect((await acme.call("POST", "/redrive", { base: "pumps" })).body.redriven).toBe(1));
  expect(await take(1)).toEqual(["pump +offline"]);

  const [{ Targets }] = aws.all("AWS::Events::Rule").filter(({ ScheduleExpression }) => ScheduleExpression);
  const scheduled = { source: "aws.events", "detail-type": "Scheduled Event", detail: {} };
  expect(await aws.invoke(Targets[0].Arn, scheduled)).toEqual({ batchItemFailures: [] });

  expect((await acme.call("DELETE", "/bases/pumps")).status).toBe(204);
});

test("what IoT Core could not deliver is redriven to the subject of its topic", async () => {
  const failures = [{ failedAction: "SqsAction", failedResource: queueUrl("SourceSensors"), errorMessage: "denied" }];
  await send("Undelivered", { topic: "plant/mill/data", base64OriginalPayload: btoa(JSON.stringify(HOT)), failures });
  expect((await acme.call("POST", "/redrive", { base: "plant" })).body.redriven).toBe(1);
  expect(await take(1)).toEqual(["mill +failure"]);
});

test("a deadline that depends on other subjects looks at every queue that can feed it", async () => {
  const base = globex().base("sites");
  await base.publish(STEADY);
  await send("TenantglobexIntake", { base: "sites", subject: "pump", set: { site: "north" } });
  expect(await take(1, "TenantglobexOutputs")).toEqual(["north +steady"]);
  const looks = ["Facts", "Intake", "TenantglobexIntake"].map(
    (id) => `sqs:GetQueueAttributes ${queueArnOf(queueUrl(id))}`,
  );
  expect(callsOf("timers")).toEqual(expect.arrayContaining(looks));
});

test("notices and requests are counted, and a base is tried out and reevaluated", async () => {
  const base = globex().base("sites");
  await globex().setQuotas({ requestsPerSecond: 1000 });
  await base.send({ subject: "pump", set: { unknown: 1 } }, { wait: true });
  await eventually(async () => expect(JSON.stringify(await base.notices())).toContain("unfed"));
  expect((await base.dryRun(STEADY)).examined).toBe(2);
  await base.publish(STEADY.replace("1s", "1d").replaceAll("steady", "calm"));
  await base.reevaluate();
  expect(await take(1, "TenantglobexOutputs")).toEqual(["north -steady"]);
});

test("infer reports a backlog, deletes finished messages early, counts tries and gives up", async () => {
  const body = (subject: string) => ({ tenant: "globex", base: "sites", subject, set: { unknown: 1 } });
  const suspect = record("Facts", body("suspect"), { ApproximateReceiveCount: "4" });
  // A message that has often been received waits for the others of its batch.
  const finished = record("Facts", body("finished"), { SentTimestamp: String(Date.now() - 60_000) });
  expect(await invoke("infer", finished, suspect)).toEqual([]);
  for (let tries = 0; tries < MAX_RECEIVE_COUNT - 3; tries++) await invoke("infer", suspect);
  const { letters } = await globex().redrive({ base: "sites", dryRun: true });
  expect(letters).toMatchObject([{ subject: "suspect", code: "gave-up" }]);
  expect(callsOf("infer")).toContain(`sqs:DeleteMessage ${queueArnOf(queueUrl("Facts"))}`);
});

test("timers puts back an early wake-up, purges a deleted base, and has a failed message come again", async () => {
  const base = { format: 1, tenant: "globex", base: "sites", generation: "earlier" };
  const unreadable = record("Timers", { type: "unheard-of" });
  const early = record("Timers", { ...base, type: "wake", subject: "north", due: Date.now() + 600_000 });
  expect(await invoke("timers", early, record("Timers", { ...base, type: "purge" }), unreadable)).toEqual([
    { itemIdentifier: unreadable.messageId },
  ]);
  const calls = ["SendMessage", "ChangeMessageVisibility"].map(
    (name) => `sqs:${name} ${queueArnOf(queueUrl("Timers"))}`,
  );
  expect(callsOf("timers")).toEqual(expect.arrayContaining(calls));
});

test("an output reaches SNS, EventBridge, Lambda and IoT Core, and intake's rejection reaches the bus", async () => {
  await acme.call("PUT", "/bases/alerts", "input celsius  rule hot: if celsius > 80 then hot");
  await acme.call("POST", "/bases/alerts/events?wait=true", { subject: "oven", set: { celsius: 91.25 } });
  await send("Intake", { tenant: "acme", base: "alerts" });
  const [change, rejected] = (await acme.take(2)).sort((a, b) => a.type.localeCompare(b.type));
  await eventually(() => expect(aws.sent).toHaveLength(5));
  expect(aws.sent.map(({ action, body }) => [action, JSON.parse(body)])).toEqual(
    expect.arrayContaining([
      ["sns:Publish", change],
      ["events:PutEvents", change],
      ["events:PutEvents", rejected],
      ["lambda:InvokeFunction", { text: "oven is hot" }],
      ["iot:Publish", change],
    ]),
  );
  expect(aws.sent.map(({ input }) => input.topic)).toContain("devices/oven/commands");
  await eventually(async () => {
    const { destinations } = (await acme.call("GET", "/bases/alerts/destinations")).body;
    const counts = Object.fromEntries(destinations.map(({ name, delivered }) => [name, delivered]));
    expect(counts).toEqual({ pager: 1, bus: 2, notify: 1, devices: 1 });
  });
});

test("a webhook is tried again after a 503, given up after a 400, sent again, tested and deleted", async () => {
  const statuses = [503, 400];
  const requests = [];
  const url = await aws.serve(async (request, response) => {
    requests.push({ body: await readText(request), headers: request.headers });
    response.writeHead(statuses.shift() ?? 204).end();
  });
  const path = "/bases/plant/destinations/hook";
  const { secret } = (await acme.call("PUT", path, { type: "webhook", url })).body;
  await acme.call("POST", "/bases/plant/events?wait=true", { subject: "hooked", set: HOT });
  const [output] = await acme.take(1);
  const stateIs = (state) => eventually(async () => expect((await acme.call("GET", path)).body).toMatchObject(state));
  await stateIs({ delivered: 0, waiting: 0, failed: 1 });
  expect((await acme.call("GET", `${path}/failures`)).body.failures).toMatchObject([{ output, tries: 2 }]);
  expect((await acme.call("POST", `${path}/retry`, {})).body.retried).toBe(1);
  await stateIs({ delivered: 1, waiting: 0, failed: 0 });
  expect(requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers))).toEqual(Array(3).fill(output));

  expect((await acme.call("POST", `${path}/test`, {})).body.delivered).toBe(true);
  expect((await acme.call("POST", `${path}/rotate`, {})).status).toBe(200);
  expect((await acme.call("DELETE", path)).status).toBe(204);
  await eventually(async () => expect(await acme.depth(queueUrl("Deliveries"))).toBe(0));
});

test("a signed source is set, takes a delivery, refuses a wrong secret, and is deleted", async () => {
  const path = "/bases/plant/sources/gateway";
  const secret = "a-token-of-the-gateway";
  expect((await acme.call("PUT", path, { verify: "token", secret, subject: "machine" })).status).toBeLessThan(300);
  const post = async (token: string) => {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json", "idempotency-key": "1" };
    const body = JSON.stringify({ machine: "signed", ...HOT });
    return (await fetch(`${aws.url}/v1/tenants/acme${path}/events`, { method: "POST", headers, body })).status;
  };
  expect([await post("wrong"), await post(secret)]).toEqual([401, 202]);
  expect(await take(1)).toEqual(["signed +failure"]);
  expect((await acme.call("DELETE", path)).status).toBe(204);
});

test("a tenant is copied, its outputs are counted, and it is deleted", async () => {
  let text = "";
  for await (const line of globex().export()) text += `${line}\n`;
  const copy = new Client({ url: aws.url, apiKey: aws.apiKey }).tenant("copy");
  expect(await copy.import(Buffer.from(text))).toMatchObject({ bases: 2, versions: 3 });
  expect((await globex().base("sites").overview()).outputs).toEqual([{ name: "calm", count: 0 }]);
  expect(await globex().delete()).toBe("deleted");
});

test("each call that the handlers made is granted to its role", () => {
  for (const { Role, Description } of aws.functions) {
    const made = [...(aws.calls.get(Role) ?? [])];
    expect(made, Description).not.toEqual([]);
    expect(
      made.filter((call) => !matchesAny(aws.grantsOf(Role), call)),
      Description,
    ).toEqual([]);
  }
  for (const { FunctionName, EventSourceArn } of aws.all("AWS::Lambda::EventSourceMapping")) {
    const polling = ["ReceiveMessage", "DeleteMessage", "GetQueueAttributes"].map(
      (name) => `sqs:${name} ${EventSourceArn}`,
    );
    expect(aws.grantsOf(aws.functions.find(({ id }) => id === FunctionName).Role)).toEqual(
      expect.arrayContaining(polling),
    );
  }
});

test("deliver may touch only the partitions of destinations, and touched no other", () => {
  const { Role } = functionOf("deliver");
  const [statement, ...others] = aws.statementsOf(Role).filter(({ Action }) => /dynamodb:/.test(Action));
  const allowed = statement.Condition["ForAllValues:StringLike"]["dynamodb:LeadingKeys"];
  const touched = [...aws.partitions.get(Role)];
  expect([others, touched.filter((key) => !matchesAny(allowed, key))]).toEqual([[], []]);
  expect(touched.map((key) => key.split("#")[0])).toEqual(
    expect.arrayContaining(["destinations", "waiting", "failed"]),
  );
  // The same notes show what is kept from it.
  expect([...aws.partitions.get(functionOf("infer").Role)].some((key) => !matchesAny(allowed, key))).toBe(true);
});

test("each action that a bundle has code for is granted to its role, and no other", () => {
  for (const { Role, Description, Code, id } of aws.functions) {
    const source = readFileSync(join(aws.assetFolder(Code), "index.mjs"), "utf8");
    const coded = [...source.matchAll(/new\s+(\w+)Command\d*\(/g)].flatMap(([, name]) =>
      Object.entries({ dynamodb, sqs, secretsmanager })
        .filter(([, sdk]) => `${name}Command` in sdk)
        .map(([service]) => `${service}:${name.replace(/Batch$/, "")}`),
    );
    const polls = aws.all("AWS::Lambda::EventSourceMapping").some(({ FunctionName }) => FunctionName === id);
    const lambdas = [
      "logs:CreateLogStream",
      "logs:PutLogEvents",
      ...(polls ? ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"] : []),
    ];
    const granted = aws.grantsOf(Role).map((grant) => grant.split(" ")[0]);
    // Every service is given a cache of rule bases, from which intake reads only pointers.
    const unused = id.startsWith("Rulesintake") ? /^dynamodb:Query/ : /^$/;
    const destinations = id.startsWith("Rulesdeliver") ? aws.sent.map(({ action }) => action) : [];
    const needed = [...coded.filter((action) => !unused.test(action)), ...lambdas, ...destinations];
    expect.soft(new Set(granted), Description).toEqual(new Set(needed));
  }
});

test("each index that a bundle has code to query is granted to its role, and no other", () => {
  const queried = aws.functions.flatMap(({ Role, Description, Code }) => {
    const source = readFileSync(join(aws.assetFolder(Code), "index.mjs"), "utf8");
    const coded = [...source.matchAll(/IndexName:\s*(\w+_INDEX)\.name/g)].map(([, name]) => INDEXES[name].name);
    const granted = aws.grantsOf(Role).flatMap((grant) => /^dynamodb:Query .*\/index\/(.*)/.exec(grant)?.[1] ?? []);
    expect.soft(new Set(granted), Description).toEqual(new Set(coded));
    return coded;
  });
  expect(new Set(queried)).toEqual(new Set([LIST_INDEX.name, DUE_INDEX.name]));
});

test("the logs hold metrics, and no key, fact value or fault but those that these tests caused", () => {
  const logs = aws.logs.join("");
  for (const metric of [
    "EventsApplied",
    "Notices",
    "MessagesGivenUp",
    "WakeUps",
    "Delivered",
    "DeliveriesRetried",
    "DeliveriesFailed",
  ])
    expect(logs.includes(`"Name":"${metric}"`), metric).toBe(true);
  expect(logs.match(/91\.25|the-generated-admin-key|whsec_|a-token-of|oven|hooked/g)).toBeNull();
  // A call that fails is often only a warning, since the work can go on without it.
  const faults = [...logs.matchAll(/"level":"(?:WARN|ERROR)","message":"(.*?)"/g)].map(([, message]) => message);
  expect(faults).toEqual([
    "A message was dead-lettered",
    "Messages will be tried again",
    "A destination is not taking outputs",
    "Outputs were given up",
  ]);
});
