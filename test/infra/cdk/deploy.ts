/** Deploys a synthesized template onto the emulators: its table, queues, bundles, environments and event sources. */
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { MessageChannel, Worker } from "node:worker_threads";
import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { SQS } from "@aws-sdk/client-sqs";
import { startDynamoDb } from "../../../infra/local/dynamodb.ts";
import { localClientConfig } from "../../../infra/local/emulators.ts";
import { pollQueue } from "../../../infra/local/event-source.ts";
import { answerRequest } from "../../../infra/local/gateway.ts";
import { close, listen } from "../../../infra/local/loopback.ts";
import { startSqs } from "../../../infra/local/sqs/server.ts";
import { Teardown } from "../../../infra/local/teardown.ts";
import { PARTITION_KEY } from "../../../shared/service/store/table.ts";
import { type AwsCall, readAwsCall } from "../../service/destinations/aws-server.ts";
import { queueArnOf, readTemplate, tableArn } from "./template.ts";

const ADMIN_KEY = "the-generated-admin-key";

/** The action and the resource that IAM would check for a call. */
function permissionFor(target: string, input) {
  const [service, action] = target.split(".");
  if (service === "AmazonSQS") return `sqs:${action.replace(/Batch$/, "")} ${queueArnOf(input.QueueUrl)}`;
  if (service === "secretsmanager") return `secretsmanager:${action} ${input.SecretId}`;
  const table = tableArn(input.TableName ?? Object.keys(input.RequestItems)[0]);
  return `dynamodb:${action} ${table}${input.IndexName ? `/index/${input.IndexName}` : ""}`;
}

/** The partition keys of a call to the table, which IAM knows as `dynamodb:LeadingKeys`. */
function partitionsOf(input): string[] {
  const writes = Object.values<[]>(input.RequestItems ?? {}).flat();
  const items = [input, ...writes.flatMap((write) => Object.values(write))].map(({ Key, Item }) => Key ?? Item);
  const [, queried] = /= *(:\w+)/.exec(input.KeyConditionExpression ?? "") ?? [];
  return [...items.map((item) => item?.[PARTITION_KEY.name]), input.ExpressionAttributeValues?.[queried]].flatMap(
    (key) => key?.S ?? [],
  );
}

export async function deploy(directory: string) {
  const teardown = new Teardown();
  const [queues, tables] = await Promise.all([startSqs(0), startDynamoDb(0)]);
  teardown.add(queues.stop);
  teardown.add(tables.stop);
  async function serve(listener) {
    const server = createServer(listener);
    teardown.add(() => close(server));
    return listen(server, 0);
  }

  /** By role, which each function gives as its access key. */
  const calls = new Map<string, Set<string>>();
  const partitions = new Map<string, Set<string>>();
  const note = (notes: Map<string, Set<string>>, role: string, text: string) =>
    notes.set(role, (notes.get(role) ?? new Set()).add(text));
  /** What SNS, EventBridge, Lambda and IoT Core were sent. */
  const sent: AwsCall[] = [];
  const answers = [];
  const aws = await serve(async (request, response) => {
    const body = await text(request);
    if (request.method === "PUT") {
      answers.push({ ...JSON.parse(body), contentType: request.headers["content-type"] });
      return response.end();
    }
    const { "x-amz-target": target, "content-type": type, "x-amz-date": date, authorization } = request.headers;
    const role = /Credential=(\w+)/.exec(authorization)[1];
    const call = readAwsCall(request, body);
    if (call !== undefined) {
      note(calls, role, `${call.action} ${call.resource}`);
      sent.push(call);
      return response.end(call.answer.body);
    }
    note(calls, role, permissionFor(target, JSON.parse(body)));
    for (const key of partitionsOf(JSON.parse(body))) note(partitions, role, key);
    if (target.startsWith("secretsmanager")) return response.end(JSON.stringify({ SecretString: ADMIN_KEY }));
    const headers = { "x-amz-target": target, "content-type": type, "x-amz-date": date, authorization };
    const { endpoint } = target.startsWith("AmazonSQS") ? queues : tables;
    const answer = await fetch(endpoint, { method: "POST", headers, body });
    response.writeHead(answer.status, { "content-type": type }).end(await answer.text());
  });
  const template = readTemplate(directory, aws);

  const dynamodb = new DynamoDB(localClientConfig(tables.endpoint));
  for (const { id, KeySchema, AttributeDefinitions, GlobalSecondaryIndexes, BillingMode } of template.all(
    "AWS::DynamoDB::Table",
  )) {
    await dynamodb.createTable({ TableName: id, KeySchema, AttributeDefinitions, GlobalSecondaryIndexes, BillingMode });
  }
  const sqs = new SQS({ ...localClientConfig(queues.endpoint), useQueueUrlAsEndpoint: false });
  for (const { QueueName, FifoQueue, DeduplicationScope, VisibilityTimeout = 30 } of template.all("AWS::SQS::Queue")) {
    const Attributes = {
      VisibilityTimeout: String(VisibilityTimeout),
      ...(FifoQueue && { FifoQueue: "true", DeduplicationScope }),
    };
    await sqs.createQueue({ QueueName, Attributes });
  }

  for (const { Ref: QueueUrl, RedrivePolicy } of template.all("AWS::SQS::Queue")) {
    if (RedrivePolicy)
      await sqs.setQueueAttributes({ QueueUrl, Attributes: { RedrivePolicy: JSON.stringify(RedrivePolicy) } });
  }

  const logs: string[] = [];
  const containers = new Map<string, Worker>();
  function startContainer({ Code, Handler, Environment, Role, Timeout, Layers = [] }) {
    const layer = template.all("AWS::Lambda::LayerVersion").find(({ id }) => id === Layers[0]);
    const variables = Object.entries<string>(Environment.Variables).map(([name, value]) => [
      name,
      value.replace(/^\/opt/, () => template.assetFolder(layer.Content)),
    ]);
    const bundle = pathToFileURL(join(template.assetFolder(Code), Handler.replace(".handler", ".mjs"))).href;
    const worker = new Worker(new URL("container.mjs", import.meta.url), {
      workerData: { bundle, timeoutSeconds: Timeout },
      execArgv: [],
      stdout: true,
      stderr: true,
      env: {
        ...Object.fromEntries(variables),
        AWS_REGION: "us-east-1",
        AWS_ENDPOINT_URL: aws,
        AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: "false",
        AWS_ACCESS_KEY_ID: Role,
        AWS_SECRET_ACCESS_KEY: "local",
        AWS_EC2_METADATA_DISABLED: "true",
      },
    });
    for (const stream of [worker.stdout, worker.stderr]) stream.on("data", (chunk) => logs.push(String(chunk)));
    teardown.add(() => worker.terminate());
    return worker;
  }
  const functions = template.all("AWS::Lambda::Function");
  async function invoke(id: string, event: unknown) {
    if (!containers.has(id)) containers.set(id, startContainer(functions.find((each) => each.id === id)));
    const { port1, port2 } = new MessageChannel();
    containers.get(id).postMessage({ event, port: port2 }, [port2]);
    const [{ result, error }] = await once(port1, "message");
    port1.close();
    if (error) throw error;
    return result;
  }

  /** Sends a custom resource its request, and gives what it answers. */
  async function provision({ id, Ref, Arn, ...ResourceProperties }, RequestType = "Create") {
    const ids = { StackId: "stack", RequestId: "request", LogicalResourceId: id, PhysicalResourceId: "earlier" };
    await invoke(ResourceProperties.ServiceToken, { ...ids, RequestType, ResponseURL: aws, ResourceProperties });
    return answers.pop();
  }

  const stopping = new AbortController();
  const log = (line: string) => logs.push(line);
  const pollers = template.all("AWS::Lambda::EventSourceMapping").map(({ EventSourceArn: queueArn, FunctionName }) => {
    const queueUrl = template.all("AWS::SQS::Queue").find(({ Arn }) => Arn === queueArn).Ref;
    const createHandler = () => (event) => invoke(FunctionName, event);
    return pollQueue({ sqs, queueUrl, queueArn, functionName: FunctionName, createHandler, log }, stopping.signal);
  });
  const [{ IntegrationUri }] = template.all("AWS::ApiGatewayV2::Integration");
  const url = await serve((request, response) =>
    answerRequest((event) => invoke(IntegrationUri, event), request, response, log),
  );

  async function stop() {
    stopping.abort();
    await Promise.all(pollers);
    await teardown.run();
  }
  return {
    ...template,
    url,
    apiKey: ADMIN_KEY,
    sqsEndpoint: queues.endpoint,
    functions,
    calls,
    partitions,
    sent,
    serve,
    logs,
    invoke,
    provision,
    stop,
  };
}
