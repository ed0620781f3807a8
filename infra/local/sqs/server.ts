import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { ReceiveMessageRequest } from "@aws-sdk/client-sqs";
import { buildApp } from "fauxqs";
import { close, listenNear, readBody, refuseBrowsers } from "../loopback.ts";
import type { ReceivedMessage, SqsMessage, Stores } from "./fauxqs.ts";
import { parseQuery, printError, printResult } from "./query-protocol.ts";
import { arnOf, DurableStore } from "./store.ts";

export type Emulator = { endpoint: string; stop(): Promise<void> };

type App = Awaited<ReturnType<typeof buildApp>>;

const JSON_TYPE: string = "application/x-amz-json-1.0";
const MAX_FORM_BYTES: number = 4 * 1024 * 1024;

/** SQS on 127.0.0.1. With a journal, every acknowledged change survives a restart. */
export async function startSqs(port: number, journalPath?: string): Promise<Emulator> {
  const server: Server = createServer();
  const endpoint: string = await listenNear(server, port);
  // A producer that is retrying can connect before the journal has been read.
  const ready: Promise<App> = openQueues(endpoint, journalPath);
  server.on(
    "request",
    refuseBrowsers((request: IncomingMessage, response: ServerResponse): void => {
      ready.then((app: App): Promise<void> => answer(app, request, response)).catch((): unknown => response.destroy());
    }),
  );
  const app: App = await ready.catch(async (error: unknown): Promise<never> => {
    await close(server);
    throw error;
  });
  return {
    endpoint,
    async stop(): Promise<void> {
      await close(server);
      await app.close();
    },
  };
}

async function openQueues(endpoint: string, journalPath: string | undefined): Promise<App> {
  const store: DurableStore = new DurableStore(endpoint, journalPath);
  const app: App = buildApp({ logger: false, stores: { sqsStore: store } as unknown as Stores });
  // A long poll outlives a client that hangs up, and would hide the next messages for a whole visibility timeout.
  app.addHook("preSerialization", async (request, reply, result: { Messages?: ReceivedMessage[] }): Promise<object> => {
    if (reply.raw.destroyed) releaseMessages(store, request.body, result);
    else addDeadLetterSources(store, request.body as ReceiveMessageRequest, result);
    return result;
  });
  await app.ready();
  return app;
}

function releaseMessages(store: DurableStore, input: unknown, result: { Messages?: ReceivedMessage[] }): void {
  for (const { ReceiptHandle } of result.Messages ?? []) {
    store.getQueue((input as { QueueUrl: string }).QueueUrl)?.changeVisibility(ReceiptHandle, 0);
  }
}

function addDeadLetterSources(
  store: DurableStore,
  input: ReceiveMessageRequest,
  result: { Messages?: ReceivedMessage[] },
): void {
  for (const received of result.Messages ?? []) {
    const asked: string[] = [...(input.AttributeNames ?? []), ...(input.MessageSystemAttributeNames ?? [])];
    if (!asked.includes("All") && !asked.includes("DeadLetterQueueSourceArn")) return;
    const message: SqsMessage | undefined = store
      .getQueue(input.QueueUrl ?? "")
      ?.inflightMessages.get(received.ReceiptHandle)?.message;
    if (message?.deadLetterSource === undefined) continue;
    received.Attributes = { ...received.Attributes, DeadLetterQueueSourceArn: arnOf(message.deadLetterSource) };
  }
}

/** Only SQS calls get through: fauxqs also emulates S3 and SNS, which nothing here keeps. */
async function answer(app: App, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const type: string = request.method === "POST" ? (request.headers["content-type"] ?? "") : "";
  if (type.startsWith(JSON_TYPE)) {
    request.url = "/";
    app.routing(request, response);
  } else if (type.startsWith("application/x-www-form-urlencoded")) {
    await answerQuery(app, request, response);
  } else {
    response.writeHead(400, { "content-type": "text/plain" }).end("This is an SQS endpoint: use an AWS client.\n");
  }
}

async function answerQuery(app: App, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const form: Buffer | undefined = await readBody(request, MAX_FORM_BYTES);
  if (form === undefined) {
    response.writeHead(413).end(printError("InvalidParameterValue;Sender", "The request is too large."));
    return;
  }
  const { action, input }: ReturnType<typeof parseQuery> = parseQuery(form.toString());
  const { statusCode, headers, body } = await app.inject({
    method: "POST",
    url: "/",
    headers: { "content-type": JSON_TYPE, "x-amz-target": `AmazonSQS.${action}` },
    // The oldest clients name the queue by the path alone.
    payload: JSON.stringify({ QueueUrl: request.url, ...input }),
  });
  const result: Record<string, unknown> = JSON.parse(body);
  const fault: string = String(headers["x-amzn-query-error"] ?? "InvalidAction;Sender");
  response.writeHead(statusCode, { "content-type": "text/xml" });
  response.end(statusCode === 200 ? printResult(action, result) : printError(fault, String(result.message)));
}
