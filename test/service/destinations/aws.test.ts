import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { SNS, SNSClient } from "@aws-sdk/client-sns";
import { type Message, SQS } from "@aws-sdk/client-sqs";
import { mockClient } from "aws-sdk-client-mock";
import { buildApp } from "fauxqs";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { localClientConfig } from "../../../infra/local/emulators.ts";
import { close, listen } from "../../../infra/local/loopback.ts";
import { createAwsSender } from "../../../shared/service/destinations/aws/send.ts";
import type { AwsTarget } from "../../../shared/service/destinations/destination.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import { type Answer, type AwsCall, readAwsCall } from "./aws-server.ts";

const arn = (service: string, name: string) => `arn:aws:${service}:eu-west-1:000000000000:${name}`;
const SNS_TOPIC = { type: "sns", topicArn: arn("sns", "alerts") } as const;
const BUS = { type: "eventbridge", busArn: arn("events", "event-bus/plant") } as const;
const FUNCTION = { type: "lambda", functionArn: arn("lambda", "function:notify:live") } as const;
const IOT = { type: "iot", topic: "devices/{subject}/commands" } as const;
const TARGETS: AwsTarget[] = [SNS_TOPIC, BUS, FUNCTION, IOT];

function change(subject = "press-7", value: string | boolean = true, id = "life-1"): Output {
  const facts = {
    added: [{ attribute: "overheating", value, rule: "hot" }],
    removed: [{ attribute: "idle", value: true }],
    emitted: [{ name: "stop", fields: {}, rule: "halt" }],
  };
  const stats = { firings: 1, rulesExamined: 1, profilesExamined: 1 };
  const at = "2026-03-01T10:00:00.000Z";
  return {
    id,
    type: "change",
    tenant: "acme",
    base: "plant",
    version: 3,
    change: { subject, id: null, at, ...facts, sent: [], stats },
  };
}

const REJECTED: Output = {
  id: "life-2",
  type: "rejected",
  tenant: "acme",
  base: "plant",
  subject: null,
  event: {},
  error: { code: "bad-message", message: "subject: must be text" },
};

let calls: AwsCall[];
let answer: Answer | "hang" | "reset" | undefined;
let endpoint: string;
let send: ReturnType<typeof createAwsSender>;
let hungUp: Promise<unknown>;

const server = createServer(async (request, response) => {
  const call = readAwsCall(request, await text(request));
  if (call === undefined) return response.writeHead(400).end();
  calls.push(call);
  hungUp = new Promise((resolve) => response.on("close", resolve));
  if (answer === "reset") return request.socket.destroy();
  if (answer === "hang") return;
  const { status = 200, headers, body } = answer ?? call.answer;
  response.writeHead(status, headers).end(body);
});

beforeAll(async () => {
  endpoint = await listen(server, 0);
  send = createAwsSender(localClientConfig(endpoint));
});
beforeEach(() => {
  calls = [];
  answer = undefined;
});
afterAll(() => close(server));

describe.each(TARGETS)("$type", (target) => {
  test("gets the output as on the queue, or a template in which a value stays text", async () => {
    const odd = change('a"{tenant}\n', "x\\y \u{1f525}");
    expect(await send(target, odd, undefined)).toEqual({ outcome: "delivered" });
    expect(await send(target, REJECTED, ["rejected"])).toEqual({ outcome: "delivered" });
    await send({ ...target, body: { text: "{subject} is {added.overheating}" } }, odd, undefined);
    expect(calls.map(({ body }) => JSON.parse(body))).toEqual([
      odd,
      REJECTED,
      { text: 'a"{tenant}\n is x\\y \u{1f525}' },
    ]);
    expect(calls[0]?.region).toBe(target.type === "iot" ? "us-east-1" : "eu-west-1");
  });

  test.each([
    ["a proxy's error page", { status: 503, body: "<html>busy</html>" }, "aws-error"],
    ["a dropped connection", "reset", "unreachable"],
  ] as const)("is tried again after %s, by the service and not by the SDK", async (_, given, code) => {
    answer = given;
    expect(await send(target, change(), undefined)).toMatchObject({ outcome: "retry", error: { code } });
    expect(calls).toHaveLength(1);
  });

  test("is cut off if it does not answer", async () => {
    answer = "hang";
    const attempt = await createAwsSender(localClientConfig(endpoint), 300)(target, change(), undefined);
    expect(attempt).toMatchObject({ outcome: "retry", error: { code: "timeout" } });
    await hungUp;
  });
});

const xml = (status: number, code: string, message = "arn:aws:iam::000000000000:role/secret press-7") => ({
  status,
  body: `<ErrorResponse><Error><Type>Sender</Type><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`,
});
const json = (status: number, name: string, headers = {}) => ({
  status,
  headers: { "x-amzn-errortype": name, ...headers },
  body: JSON.stringify({ __type: name, message: "arn:aws:iam::000000000000:role/secret press-7" }),
});
const entry = (ErrorCode: string) => ({
  body: JSON.stringify({ FailedEntryCount: 1, Entries: [{ ErrorCode, ErrorMessage: "secret press-7" }] }),
});
const thrown = (body: string) => ({ headers: { "x-amz-function-error": "Unhandled" }, body });

test.each([
  ["SNS answered Throttling", SNS_TOPIC, xml(400, "Throttling"), "retry", "aws-error"],
  ["SNS answered NotFoundException", SNS_TOPIC, xml(404, "NotFound"), "retry", "aws-error"],
  ["check the policies", SNS_TOPIC, xml(403, "AuthorizationError"), "retry", "access-denied"],
  ["KMSAccessDeniedException", SNS_TOPIC, xml(400, "KMSAccessDenied"), "retry", "access-denied"],
  ["InvalidParameterException", SNS_TOPIC, xml(400, "InvalidParameter"), "failed", "aws-error"],
  [
    "too large for SNS",
    SNS_TOPIC,
    xml(400, "InvalidParameter", "Invalid parameter: Message too long"),
    "failed",
    "too-large",
  ],
  ["InternalFailure", BUS, entry("InternalFailure"), "retry", "aws-error"],
  ["ThrottlingException", BUS, entry("ThrottlingException"), "retry", "aws-error"],
  ["MalformedDetail", BUS, entry("MalformedDetail"), "failed", "aws-error"],
  ["AccessDeniedException", BUS, json(400, "AccessDeniedException"), "retry", "access-denied"],
  ["an unknown error", BUS, { body: "{}" }, "retry", "aws-error"],
  [
    "failed with TypeError",
    FUNCTION,
    thrown('{"errorType":"TypeError","errorMessage":"secret"}'),
    "retry",
    "function-error",
  ],
  ["failed with an unknown error", FUNCTION, thrown("secret"), "retry", "function-error"],
  ["ResourceNotFoundException", FUNCTION, json(404, "ResourceNotFoundException"), "retry", "aws-error"],
  ["RecursiveInvocationException", FUNCTION, json(400, "RecursiveInvocationException"), "failed", "aws-error"],
  ["too large for Lambda", FUNCTION, json(413, "RequestTooLargeException"), "failed", "too-large"],
  ["IoT Core answered ThrottlingException", IOT, json(400, "ThrottlingException"), "retry", "aws-error"],
  ["ForbiddenException", IOT, json(403, "ForbiddenException"), "retry", "access-denied"],
  ["InvalidRequestException", IOT, json(400, "InvalidRequestException"), "failed", "aws-error"],
])("an error is sorted, and quotes nothing of AWS's message: %s", async (message, target, given, outcome, code) => {
  answer = given;
  const attempt = await send(target, change(), undefined);
  expect(attempt).toMatchObject({ outcome, error: { code, message: expect.stringContaining(message) } });
  expect(JSON.stringify(attempt)).not.toMatch(/secret|press-7/);
});

test.each([
  [SNS_TOPIC, 1024 * 1024],
  [BUS, 1024 * 1024],
  [IOT, 128 * 1024],
])("$0.type gets no call for a body over its limit, in bytes", async (target, limit) => {
  const sized = (bytes: number) => change("press-7", "é".repeat(bytes / 2));
  expect(await send(target, sized(limit), undefined)).toMatchObject({
    outcome: "failed",
    error: { code: "too-large" },
  });
  expect(calls).toEqual([]);
  expect(await send(target, sized(limit - 1000), undefined)).toEqual({ outcome: "delivered" });
});

test("a fault inside the SDK, or a call that never starts, is an attempt to repeat", async () => {
  const sns = mockClient(SNSClient);
  onTestFinished(() => sns.restore());
  sns.onAnyCommand().rejects(Object.assign(new Error("secret"), { name: "CredentialsProviderError" }));
  expect(await send(SNS_TOPIC, change(), undefined)).toEqual({
    outcome: "retry",
    error: { code: "unreachable", message: "SNS could not be called: CredentialsProviderError" },
  });
  sns.onAnyCommand().callsFake(() => new Promise(() => {}));
  const attempt = await createAwsSender(localClientConfig(endpoint), 10)(SNS_TOPIC, change(), undefined);
  expect(attempt).toMatchObject({ outcome: "retry", error: { code: "timeout" } });
});

test("EventBridge gets the source ponens, and the output's type as the detail type", async () => {
  for (const output of [change(), REJECTED]) await send(BUS, output, undefined);
  expect(calls.map(({ input }) => input)).toMatchObject([
    { EventBusName: BUS.busArn, Source: "ponens", DetailType: "change" },
    { EventBusName: BUS.busArn, Source: "ponens", DetailType: "rejected" },
  ]);
});

test("Lambda is invoked synchronously, and its Retry-After is kept", async () => {
  answer = json(429, "TooManyRequestsException", { "retry-after": "7" });
  expect(await send(FUNCTION, change(), undefined)).toMatchObject({ outcome: "retry", afterMs: 7000 });
  expect(calls).toMatchObject([{ resource: FUNCTION.functionArn, input: { InvocationType: "RequestResponse" } }]);
});

test("IoT Core gets QoS 1 at the given endpoint, and no subject leaves its level of the topic", async () => {
  const { region, credentials } = localClientConfig(endpoint);
  const sendElsewhere = createAwsSender({ region, credentials, endpoint: "http://127.0.0.1:1" });
  for (const subject of ["press 7", "../+/#?qos=0"])
    await sendElsewhere({ ...IOT, endpoint }, change(subject), undefined);
  expect(calls.map(({ input }) => input)).toEqual([
    { topic: "devices/press 7/commands", qos: "1" },
    { topic: "devices/..%2F%2B%2F%23?qos=0/commands", qos: "1" },
  ]);
  expect(await send(IOT, change("é".repeat(120)), undefined)).toEqual({
    outcome: "failed",
    error: { code: "bad-topic", message: "the topic has 257 bytes, and IoT Core takes 256" },
  });
});

test("a FIFO topic keeps a subject in one group, drops a repeat, and can filter by the attributes", async () => {
  const app = buildApp({ logger: false });
  onTestFinished(() => app.close());
  const config = localClientConfig(await app.listen({ port: 0, host: "127.0.0.1" }));
  const [sns, sqs] = [new SNS(config), new SQS({ ...config, useQueueUrlAsEndpoint: false })];
  const { TopicArn = "" } = await sns.createTopic({ Name: "alerts.fifo", Attributes: { FifoTopic: "true" } });
  const { QueueUrl } = await sqs.createQueue({ QueueName: "pager.fifo", Attributes: { FifoQueue: "true" } });
  await sns.subscribe({
    TopicArn,
    Protocol: "sqs",
    Endpoint: TopicArn.replace("sns", "sqs").replace("alerts", "pager"),
    Attributes: { RawMessageDelivery: "true", FilterPolicy: JSON.stringify({ type: ["change"] }) },
  });
  const publish = (output: Output, body?: unknown) =>
    createAwsSender(config)({ type: "sns", topicArn: TopicArn, body }, output, ["+overheating", "stop", "rejected"]);
  for (const output of [change(), change(), REJECTED]) expect(await publish(output)).toEqual({ outcome: "delivered" });
  await publish(change(), { text: "{subject}" });

  const Messages: Message[] = [];
  for (let receives = 0; receives < 4; receives++) {
    const all = { MessageAttributeNames: ["All"], MessageSystemAttributeNames: ["All" as const] };
    for (const message of (await sqs.receiveMessage({ QueueUrl, ...all })).Messages ?? []) {
      Messages.push(message);
      await sqs.deleteMessage({ QueueUrl, ReceiptHandle: message.ReceiptHandle });
    }
  }
  expect(Messages.map(({ Body = "" }) => JSON.parse(Body))).toEqual([change(), { text: "press-7" }]);
  expect(Messages[0]?.Attributes?.MessageGroupId).toBe("acme/plant/press-7");
  const attributes = Object.entries(Messages[0]?.MessageAttributes ?? {});
  expect(Object.fromEntries(attributes.map(([name, { StringValue }]) => [name, StringValue]))).toEqual({
    id: "life-1",
    type: "change",
    format: "1",
    tenant: "acme",
    base: "plant",
    subject: "press-7",
    added: '["overheating"]',
    emitted: '["stop"]',
  });
});

test("a standard topic gets no FIFO fields, and no attribute that SNS would refuse", async () => {
  await send(SNS_TOPIC, change("a\u0001b"), undefined);
  await send(SNS_TOPIC, REJECTED, undefined);
  expect(Object.keys(calls[0]?.input)).not.toContain("MessageDeduplicationId");
  expect(Object.values(calls[0]?.input)).toContain("a\ufffdb");
  expect(Object.values(calls[1]?.input)).not.toContain("subject");
});
