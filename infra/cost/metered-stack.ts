/**
 * The real handlers on a table and queues in memory, with a meter and a virtual clock. Work takes no time on that clock,
 * so no message waits behind another, and a day of wake-ups passes as fast as they can be handled.
 */
import { setImmediate } from "node:timers/promises";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { type SendMessageBatchRequest, type SendMessageRequest, SQSClient } from "@aws-sdk/client-sqs";
import type { SQSRecord } from "aws-lambda";
import { createHandler as createDeliver } from "../../functions/deliver/handler.ts";
import { createHandler as createInfer } from "../../functions/infer/handler.ts";
import { createHandler as createIntake } from "../../functions/intake/handler.ts";
import { createHandler as createTimers } from "../../functions/timers/handler.ts";
import { cached } from "../../shared/core/cached.ts";
import { DAY_MS } from "../../shared/core/duration.ts";
import type { Handler } from "../../shared/service/batches/handlers.ts";
import { type Environment, RULES_MIB, VARIABLES, VISIBILITY_TIMEOUT_SECONDS } from "../../shared/service/config.ts";
import type { Attempt } from "../../shared/service/destinations/destination.ts";
import type { Output } from "../../shared/service/queue/messages.ts";
import type { ServiceOptions } from "../../shared/service/service.ts";
import { DUE_INDEX } from "../../shared/service/store/table.ts";
import { MAX_DELAY_MS } from "../../shared/service/timers/wakes.ts";
import { toRecord } from "../local/event-source.ts";
import { createContext, LineLogger } from "../local/lambda.ts";
import { handleOf, MemoryQueue } from "../memory/queue.ts";
import { asReceived, MemorySqs } from "../memory/sqs.ts";
import { MemoryTable } from "../memory/table.ts";
import { Meter } from "./meter.ts";
import { FORWARDER_GIB, RECEIVER_MS, ROUND_TRIP_MS } from "./model.ts";

export type QueueFunction = Handler<{ Records: SQSRecord[] }>;
/** `cpuMs` includes the table's and the queues' share, and `ms` adds the assumed round trips. */
export type Invocation = { name: FunctionName; records: SQSRecord[]; cpuMs: number; ms: number; gib: number };

type FunctionName = "intake" | "infer" | "timers" | "deliver";
type QueueName = "facts" | "outputs" | "deadLetters" | "timers" | "intake" | "deliveries";
type Command = { input: object };

const SWEEP_MS: number = 60_000;

export class MeteredStack {
  readonly meter: Meter;
  readonly table: MemoryTable;
  readonly queues: Record<QueueName, MemoryQueue>;
  /** For a service or a handler on this stack. Its clients are metered. */
  readonly options: ServiceOptions & { environment: Environment; sqs: SQSClient; dynamodb: DynamoDBClient };
  /** The container that is given a batch of the facts queue. */
  infer: QueueFunction;
  /** The most messages in one invocation. */
  batchSize: number = 1;
  /** Sweeps that can find nothing to do are part of the idle cost, and running them all makes a long sample slow. */
  skipsIdleSweeps: boolean = false;
  onInvocation: (invocation: Invocation) => void = () => {};
  onOutput: (output: Output) => void = () => {};
  /** Stands in for every webhook's receiver. */
  onDelivery: (output: Output) => Attempt = () => ({ outcome: "delivered" });
  readonly #timers: ReturnType<typeof createTimers>;
  readonly #intake: QueueFunction;
  readonly #deliver: QueueFunction;
  /** The round trips that are under way, by their assumed time. */
  readonly #roundTrips: Map<number, Promise<void>> = new Map();
  #now: number;
  #nextSweep: number;
  #nextExpiry: number;
  #waitedMs: number = 0;
  #lastWarning: string = "";

  /** `settings` are the operator's variables. */
  constructor(start: number, settings: Environment = {}) {
    const now = (): number => this.#now;
    const queue = (name: string): MemoryQueue =>
      new MemoryQueue({ name, visibilitySeconds: VISIBILITY_TIMEOUT_SECONDS }, now, { below: () => 0 });
    this.#now = start;
    this.#nextSweep = start + SWEEP_MS;
    this.#nextExpiry = start + DAY_MS;
    this.meter = new Meter(now);
    this.table = new MemoryTable((updateIndexes) => updateIndexes(), this.meter);
    this.queues = {
      facts: queue("facts.fifo"),
      outputs: queue("outputs.fifo"),
      deadLetters: queue("dead-letters.fifo"),
      timers: queue("timers"),
      intake: queue("intake"),
      deliveries: queue("deliveries.fifo"),
    };
    this.options = {
      environment: {
        [VARIABLES.tableName]: "ponens",
        [VARIABLES.factsQueueUrl]: this.queues.facts.url,
        [VARIABLES.outputsQueueUrl]: this.queues.outputs.url,
        [VARIABLES.deadLetterQueueUrl]: this.queues.deadLetters.url,
        [VARIABLES.timersQueueUrl]: this.queues.timers.url,
        [VARIABLES.deliveriesQueueUrl]: this.queues.deliveries.url,
        [VARIABLES.sharedIntake]: this.queues.intake.name,
        ...settings,
      },
      dynamodb: this.#client(DynamoDBClient, this.table),
      sqs: this.#client(SQSClient, new MemorySqs(Object.values(this.queues)), (input) =>
        this.meter.sqsCall(bodiesOf(input)),
      ),
      now,
      quiet: true,
      logger: new LineLogger("handler", (line) => (this.#lastWarning = line), false),
    };
    this.infer = this.newContainer("warm");
    this.#timers = createTimers(this.options);
    this.#intake = createIntake(this.options);
    const webhook = (_: unknown, output: Output): Promise<Attempt> =>
      this.#roundTrip(RECEIVER_MS).then(() => this.onDelivery(output));
    this.#deliver = createDeliver({ ...this.options, senders: { webhook } });
  }

  get now(): number {
    return this.#now;
  }

  /** A container of the infer function. A cold one keeps its rule bases, but no subject. */
  newContainer(cache: "warm" | "cold", options: ServiceOptions = this.options): QueueFunction {
    const { environment = {} } = options;
    const limits = { ...JSON.parse(environment[VARIABLES.limits] || "{}"), subjectCacheBytes: 1 };
    if (cache === "warm") return createInfer(options);
    return createInfer({ ...options, environment: { ...environment, [VARIABLES.limits]: JSON.stringify(limits) } });
  }

  /** Handles messages until none is ready. */
  async settle(): Promise<void> {
    const { intake, facts, timers, deliveries } = this.queues;
    while (
      (await this.#feed("intake", intake, this.#intake)) ||
      (await this.#feed("infer", facts, this.infer)) ||
      (await this.#feed("timers", timers, this.#timers)) ||
      (await this.#feed("deliver", deliveries, this.#deliver))
    );
  }

  /** Moves the clock forward, and stops for each wake-up and each sweep on the way. */
  async advanceTo(time: number): Promise<void> {
    await this.settle();
    for (;;) {
      const next = Math.min(this.queues.timers.nextVisibleAt(), this.#nextSweep);
      if (next > time) break;
      this.#now = Math.max(this.#now, next);
      if (this.#nextSweep <= this.#now) await this.#sweep(Math.min(time, this.queues.timers.nextVisibleAt()));
      await this.settle();
    }
    this.#now = Math.max(this.#now, time);
    if (this.#now < this.#nextExpiry) return;
    this.table.expire(this.#now);
    this.#nextExpiry = this.#now + DAY_MS;
  }

  /** Moves the clock forward with nothing handled, as in an outage. */
  jumpTo(time: number): void {
    this.#now = Math.max(this.#now, time);
    this.#nextSweep = Math.max(this.#nextSweep, this.#now);
  }

  /** The sweep's invocations are part of the idle cost, so only its calls are metered. Nothing happens before `quietUntil`. */
  async #sweep(quietUntil: number): Promise<void> {
    const neededFrom = this.skipsIdleSweeps ? this.#firstDue() - MAX_DELAY_MS : this.#now;
    const skipped = Math.floor((Math.min(neededFrom, quietUntil) - this.#now) / SWEEP_MS);
    this.#nextSweep = this.#now + SWEEP_MS * Math.max(1, skipped);
    if (neededFrom <= this.#now) await this.#timers({}, createContext("timers"));
  }

  #firstDue(): number {
    const dues = this.table.entriesOf(DUE_INDEX).map((entry) => Number(entry[DUE_INDEX.sortKey.name]?.N));
    return dues.reduce((first, due) => Math.min(first, due), Infinity);
  }

  /** Does what Lambda's event source does with one batch. Returns false if there was none. */
  async #feed(name: FunctionName, queue: MemoryQueue, handler: QueueFunction): Promise<boolean> {
    const messages = queue.receive(this.batchSize);
    if (messages.length === 0) return false;
    const records = messages.map((message) => toRecord(asReceived(message), queue.arn));
    const [cpuBefore, waitedBefore] = [process.cpuUsage(), this.#waitedMs];
    const { batchItemFailures } = await handler({ Records: records }, createContext(name));
    const { user, system } = process.cpuUsage(cpuBefore);
    if (batchItemFailures.length > 0) throw new Error(`the ${name} function failed: ${this.#lastWarning}`);
    const cpuMs = (user + system) / 1000;
    const ms = cpuMs + this.#waitedMs - waitedBefore;
    const gib = name === "infer" ? RULES_MIB / 1024 : FORWARDER_GIB;
    this.meter.invocation(ms, gib);
    // The receive and the delete. Empty polls are part of the idle cost.
    this.meter.sqsCall(records.map(({ body }) => body));
    this.meter.sqsCall();
    for (const message of messages) queue.delete(handleOf(message));
    this.onInvocation({ name, records, cpuMs, ms, gib });
    for (const { body } of drain(this.queues.outputs)) this.onOutput(JSON.parse(body));
    drain(this.queues.deadLetters);
    return true;
  }

  /** Calls that are made before the event loop turns run side by side, and share one round trip. */
  #roundTrip(ms: number): Promise<void> {
    return cached(this.#roundTrips, ms, async () => {
      await setImmediate();
      this.#roundTrips.delete(ms);
      this.#waitedMs += ms;
    });
  }

  /** A client that has no endpoint and opens no socket. It calls the method of `server` that is named like the command. */
  #client<Client>(type: { prototype: Client }, server: object, bill?: (input: object) => void): Client {
    const send = async (command: Command): Promise<unknown> => {
      await this.#roundTrip(ROUND_TRIP_MS);
      const operation = command.constructor.name.replace(/Command$/, "");
      const method: unknown = Reflect.get(server, operation);
      if (typeof method !== "function") throw new Error(`${operation} is not supported in memory`);
      bill?.(command.input);
      return method.call(server, command.input);
    };
    // The SDK's paginators test the client's class.
    return Object.assign(Object.create(type.prototype as object), { send });
  }
}

function bodiesOf(input: Partial<SendMessageRequest & SendMessageBatchRequest>): string[] {
  return (input.Entries ?? [input]).map(({ MessageBody = "" }) => MessageBody);
}

function drain(queue: MemoryQueue): { body: string }[] {
  const messages = queue.receive(Infinity);
  for (const message of messages) queue.delete(handleOf(message));
  return messages;
}
