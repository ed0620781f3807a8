/** The queue-driven functions on the emulators, invoked one batch at a time under a clock that the test moves. */
import { randomUUID } from "node:crypto";
import {
  BatchWriteItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  UpdateItemCommand,
} from "@aws-sdk/client-dynamodb";
import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
  SQSClient,
} from "@aws-sdk/client-sqs";
import type { SQSRecord } from "aws-lambda";
import { mockClient } from "aws-sdk-client-mock";
import { onTestFinished, vi } from "vitest";
import { createHandler as createInfer } from "../../functions/infer/handler.ts";
import { createHandler as createIntake } from "../../functions/intake/handler.ts";
import { createHandler as createTimers } from "../../functions/timers/handler.ts";
import { type Emulators, localClientConfig, startEmulators } from "../../infra/local/emulators.ts";
import { type QueueHandler, toRecord } from "../../infra/local/event-source.ts";
import { createContext, LineLogger } from "../../infra/local/lambda.ts";
import type { Fact } from "../../shared/engine/types.ts";
import { publishRules } from "../../shared/service/api/publish.ts";
import { groupId } from "../../shared/service/queue/address.ts";
import type { ChangeOutput, Output, RejectedOutput } from "../../shared/service/queue/messages.ts";
import { toBody } from "../../shared/service/queue/sizes.ts";
import { createService, type Service, type ServiceOptions } from "../../shared/service/service.ts";
import type { ActiveBase } from "../../shared/service/store/bases.ts";
import type { Item } from "../../shared/service/store/table.ts";
import { readSubject } from "../../shared/service/subjects.ts";

export const START = Date.parse("2026-03-01T10:00:00Z");
export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

// biome-ignore lint/suspicious/noExplicitAny: the input and output of any AWS command
type Wire = any;
/** `name` is the operation, and for a queue its name too: "PutItem", "SendMessageBatch outputs.fifo". */
export type Call = { name: string; input: Wire; send: (input?: Wire) => Promise<Wire> };
export type Around = (call: Call) => Promise<Wire>;
export type Where = { tenant?: string; base?: string };

/** One container of each function. `around` stands between them and the wire. */
export type Container = {
  infer: QueueHandler;
  intake: QueueHandler;
  timers: ReturnType<typeof createTimers>;
  service: Service;
  calls: Call[];
  around: Around;
};

const STORE_COMMANDS = [
  GetItemCommand,
  PutItemCommand,
  UpdateItemCommand,
  QueryCommand,
  BatchWriteItemCommand,
  ScanCommand,
  DeleteItemCommand,
];
const QUEUE_COMMANDS = [
  SendMessageBatchCommand,
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  GetQueueAttributesCommand,
];

export const passOn: Around = (call) => call.send();

/** Stops when the test ends. `settings` are the operator's variables, and `limits` go in PONENS_LIMITS. */
export async function startRig(rules?: string, limits = {}, settings: Record<string, string> = {}) {
  vi.useFakeTimers({ toFake: ["Date"], now: START });
  const emulators = await startEmulators();
  onTestFinished(async () => {
    await emulators.stop();
    vi.useRealTimers();
  });
  const rig = new Rig(emulators, { PONENS_LIMITS: JSON.stringify(limits), ...settings });
  if (rules !== undefined) await rig.publish(rules);
  return rig;
}

export class Rig {
  readonly emulators: Emulators;
  readonly options: ServiceOptions;
  readonly service: Service;
  readonly log: string[] = [];
  container: Container;

  constructor(emulators: Emulators, settings: Record<string, string>) {
    const { sqs, dynamodb } = emulators;
    const logger = new LineLogger("test", (line) => this.log.push(line), true);
    this.emulators = emulators;
    this.options = { environment: { ...emulators.environment, ...settings }, sqs, dynamodb, logger, quiet: true };
    this.service = createService("test", this.options);
    this.container = this.newContainer();
  }

  newContainer(options: ServiceOptions = {}): Container {
    const through = (client: Wire, real: Wire, commands: Wire[]) => {
      const mock = mockClient(client);
      mock.onAnyCommand().rejects(new Error("the functions are not granted this call"));
      for (const Command of commands) {
        mock.on(Command).callsFake((input: Wire) => {
          const name = `${Command.name.replace(/Command$/, "")} ${input.QueueUrl?.split("/").at(-1) ?? ""}`.trim();
          const call = { name, input, send: (given = input) => real.send(new Command(given)) };
          container.calls.push(call);
          return container.around(call);
        });
      }
      return client;
    };
    const { sqs, sqsEndpoint, dynamodb, dynamodbEndpoint } = this.emulators;
    const all = {
      ...this.options,
      sqs: through(new SQSClient(localClientConfig(sqsEndpoint)), sqs, QUEUE_COMMANDS),
      dynamodb: through(new DynamoDBClient(localClientConfig(dynamodbEndpoint)), dynamodb, STORE_COMMANDS),
      ...options,
    };
    const handlers = { infer: createInfer(all), intake: createIntake(all), timers: createTimers(all) };
    const container: Container = { ...handlers, service: createService("test", all), calls: [], around: passOn };
    return container;
  }

  pass(ms: number) {
    vi.setSystemTime(Date.now() + ms);
  }

  /** Gives what publishing reports. */
  publishText(text: string, { tenant = "acme", base = "plant" }: Where = {}) {
    const { table, config } = this.service;
    return publishRules(
      { table, limits: config.limits, service: this.service },
      { tenant, base, files: [{ file: "test.rules", text }] },
    );
  }

  async publish(text: string, where: Where = {}) {
    await this.publishText(text, where);
    return this.active(where);
  }

  async active({ tenant = "acme", base = "plant" }: Where = {}) {
    return (await this.service.bases.current({ tenant, base })) as ActiveBase;
  }

  /** As any producer would, with nothing but the AWS SDK. */
  send(subject: string, content: object, { tenant = "acme", base = "plant", group }: Where & { group?: string } = {}) {
    const body = toBody({ tenant, base, subject, ...content });
    return this.sendText(body, group ?? groupId({ tenant, base, subject }));
  }

  async sendText(body: string, group = "acme/plant/m1", queueUrl = this.emulators.factsQueueUrl) {
    const fifo = queueUrl.endsWith(".fifo") && { MessageGroupId: group, MessageDeduplicationId: randomUUID() };
    await this.emulators.sqs.send(new SendMessageCommand({ QueueUrl: queueUrl, MessageBody: body, ...fifo }));
  }

  /** Sends, runs to quiescence, and gives the outputs. */
  async apply(subject: string, content: object, where?: Where) {
    await this.send(subject, content, where);
    return this.settle();
  }

  async receive(queueUrl = this.emulators.factsQueueUrl) {
    const { Messages = [] } = await this.emulators.sqs.send(
      new ReceiveMessageCommand({
        QueueUrl: queueUrl,
        MaxNumberOfMessages: 10,
        MessageSystemAttributeNames: ["All"],
        MessageAttributeNames: ["All"],
      }),
    );
    const arn = `arn:aws:sqs:us-east-1:000000000000:${queueUrl.split("/").at(-1)}`;
    return Messages.map((message) => toRecord(message, arn));
  }

  async acknowledge(records: SQSRecord[], queueUrl = this.emulators.factsQueueUrl) {
    if (records.length === 0) return;
    const Entries = records.map((record, index) => ({ Id: String(index), ReceiptHandle: record.receiptHandle }));
    await this.emulators.sqs.send(new DeleteMessageBatchCommand({ QueueUrl: queueUrl, Entries }));
  }

  /** Gives the records that the function reports as failed. */
  async invoke(records: SQSRecord[], handler = this.container.infer, context = createContext("test")) {
    const { batchItemFailures }: Wire = await handler({ Records: records }, context);
    const failed = batchItemFailures.map((failure: Wire) => failure.itemIdentifier);
    return records.filter((record) => failed.includes(record.messageId));
  }

  /** What Lambda's event source does with one batch. */
  async step(queueUrl = this.emulators.factsQueueUrl, handler = this.container.infer, context = createContext("test")) {
    const records = await this.receive(queueUrl);
    const failed = records.length === 0 ? [] : await this.invoke(records, handler, context);
    await this.acknowledge(
      records.filter((record) => !failed.includes(record)),
      queueUrl,
    );
    return { records, failed };
  }

  /** Runs infer and timers until no message is ready, and takes the outputs. */
  async settle() {
    const { factsQueueUrl, timersQueueUrl } = this.emulators;
    const exhaust = async (queueUrl: string, handler: QueueHandler) => {
      let batches = 0;
      while ((await this.step(queueUrl, handler)).records.length > 0) batches++;
      return batches;
    };
    do await exhaust(factsQueueUrl, this.container.infer);
    while ((await exhaust(timersQueueUrl, this.container.timers)) > 0);
    return this.outputs();
  }

  after(ms: number) {
    this.pass(ms);
    return this.settle();
  }

  /** Moves the clock, and runs the schedule's sweep once. */
  async sweepAfter(ms: number, event = {}) {
    this.pass(ms);
    await this.container.timers(event, createContext("timers"));
    return this.settle();
  }

  async drain(queueUrl: string) {
    const all: SQSRecord[] = [];
    for (let some = await this.receive(queueUrl); some.length > 0; some = await this.receive(queueUrl)) {
      all.push(...some);
      await this.acknowledge(some, queueUrl);
    }
    return all;
  }

  async outputs(queueUrl = this.emulators.outputsQueueUrl): Promise<Output[]> {
    return (await this.drain(queueUrl)).map((record) => JSON.parse(record.body));
  }

  /** What the table has, as sorted text; `undefined` if there is no such subject. */
  async facts(subject: string, where?: Where) {
    const active = await this.active(where);
    const stored = await readSubject(this.service, { ...active, subject });
    if (stored === undefined) return undefined;
    const rules = await this.service.bases.version({ ...active, version: stored.version });
    return rules?.restoreSubject(stored.saved).facts().map(show).sort();
  }

  /** The items whose partition key starts with one of `kinds`. */
  async items(...kinds: string[]) {
    const items: Item[] = [];
    let start: Item | undefined;
    do {
      const scan = new ScanCommand({ TableName: this.service.table.name, ExclusiveStartKey: start });
      const page = await this.emulators.dynamodb.send(scan);
      items.push(...(page.Items ?? []));
      start = page.LastEvaluatedKey;
    } while (start !== undefined);
    return items.filter((item) => kinds.some((kind) => item.pk?.S?.startsWith(kind)));
  }

  /** The names of the calls that the container has made since this was last asked. */
  takeCalls() {
    return this.container.calls.splice(0).map((call) => call.name);
  }
}

export function show(fact: Fact) {
  return "attribute" in fact ? `${fact.attribute}=${fact.value}` : `${fact.fact}(${Object.values(fact.slots)})`;
}

/** "m1 +hot=true -cold=true !page(7)" for a change, and "m1 rejected bad-event" for a rejection. */
export function brief(output: Output) {
  if (output.type === "rejected") return `${output.subject} rejected ${output.error.limit ?? output.error.code}`;
  const { subject, added, removed, emitted } = output.change;
  return [
    subject,
    ...added.map((fact) => `+${show(fact)}`).sort(),
    ...removed.map((fact) => `-${show(fact)}`).sort(),
    ...emitted.map(({ name, fields }) => `!${name}(${Object.values(fields)})`),
  ].join(" ");
}

export async function briefs(outputs: Promise<Output[]>) {
  return (await outputs).map(brief);
}

export const changes = (outputs: Output[]) => outputs.filter((each): each is ChangeOutput => each.type === "change");
export const rejections = (outputs: Output[]) =>
  outputs.filter((each): each is RejectedOutput => each.type === "rejected");

/** Fails the calls that `chosen` picks, before they reach the wire. */
export function failing(chosen: (call: Call) => boolean): Around {
  return (call) => (chosen(call) ? Promise.reject(new Error("injected fault")) : call.send());
}
