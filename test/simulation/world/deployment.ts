/** The service as it is deployed: the five real handlers, wired to queues and a table in memory. */
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, SQSBatchResponse } from "aws-lambda";
import { createHandler as createApi } from "../../../functions/api/handler.ts";
import { createHandler as createDeliver } from "../../../functions/deliver/handler.ts";
import { createHandler as createInfer } from "../../../functions/infer/handler.ts";
import { createHandler as createIntake } from "../../../functions/intake/handler.ts";
import { createHandler as createTimers, type TimersEvent } from "../../../functions/timers/handler.ts";
import { LineLogger } from "../../../infra/local/lambda.ts";
import { MemoryQueue, type Message, type QueueSettings } from "../../../infra/memory/queue.ts";
import { MemorySqs } from "../../../infra/memory/sqs.ts";
import * as config from "../../../shared/service/config.ts";
import type { ServiceOptions } from "../../../shared/service/service.ts";
import { DUE_INDEX } from "../../../shared/service/store/table.ts";
import { asOldClient } from "../format-1/client.ts";
import { EventSource } from "./event-source.ts";
import { type FunctionSettings, LambdaFunction } from "./lambda.ts";
import { RECEIVERS_HOST, type Receiver, senderTo } from "./receiver.ts";
import { SimulatedTable } from "./table.ts";
import { type Caller, EXPECTED_FAULTS, Wire } from "./wire.ts";
import { MINUTE, SECOND, type World } from "./world.ts";

export type Queues = Record<
  "facts" | "timers" | "intake" | "outputs" | "deliveries" | "deadLetters" | "undelivered",
  MemoryQueue
>;

export type Deployment = {
  wire: Wire;
  table: SimulatedTable;
  queues: Queues;
  sources: Record<"facts" | "timers" | "intake" | "deliveries", EventSource>;
  api: LambdaFunction<APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2>;
  /** The share of the facts queue's batches that go to containers that know only format 1. */
  rollout: { oldPercent: number };
  /** By the path of their URL. */
  receivers: Map<string, Receiver>;
  /** Whether no function is running, and no message or wake-up is waiting, but for later runs of retry workers. */
  isAtRest: () => boolean;
};

/** For how many days events and history are kept. */
export type Retention = { eventDays: number; historyDays: number };

export const ADMIN_KEY: string = "simulated-admin-key-0123456789abcdef";

const API_TIMEOUT_SECONDS: number = 29;
/** Within the limit `allowedLatenessMs`, beyond which the service promises no order. */
const INTAKE_DISORDER_MS: number = 100 * SECOND;
/** Each destination that hangs holds one container, and a few more until that is noticed. Lambda would add them. */
const MORE_DELIVER_CONTAINERS: number = 10;
const RECEIVERS_FAULTS: RegExp = /Outputs were given up|A destination is not taking outputs/;

/** Whether it starts a run of a destination's retry worker. */
export function isRetryJob({ body }: Message): boolean {
  return body.includes('"type":"retry"');
}

export function deploy(world: World, retention: Retention): Deployment {
  const { scheduler, trace } = world;
  const table = new SimulatedTable(world);
  const queues = createQueues(world);
  const sqs = new MemorySqs(Object.values(queues));
  const wire = new Wire(world);
  const environment = environmentOf(queues, retention);

  const optionsFor = (caller: Caller): ServiceOptions => {
    const log = (line: string): void => {
      if (EXPECTED_FAULTS.test(line) || RECEIVERS_FAULTS.test(line)) trace.note(caller.name, `logs ${line}`);
      else trace.problem(`a function failed by itself: ${line}`);
    };
    return {
      environment,
      dynamodb: wire.client(table, caller),
      sqs: wire.client(sqs, caller),
      now: scheduler.now,
      logger: new LineLogger(caller.name, log, false),
      quiet: true,
    };
  };
  const lambda = <Event, Result>(
    name: string,
    timeoutSeconds: number,
    create: (options: ServiceOptions, caller: Caller) => ReturnType<FunctionSettings<Event, Result>["createHandler"]>,
  ): LambdaFunction<Event, Result> =>
    new LambdaFunction(world, wire, {
      name,
      timeoutSeconds,
      createHandler: (caller) => create(optionsFor(caller), caller),
    });

  const infer = lambda("infer", config.FUNCTION_TIMEOUT_SECONDS, createInfer);
  const oldInfer = lambda("old-infer", config.FUNCTION_TIMEOUT_SECONDS, (options) => {
    const onRefusal = (): void => trace.count("storage: refusals by old containers");
    return createInfer({ ...options, dynamodb: options.dynamodb && asOldClient(options.dynamodb, onRefusal) });
  });
  const rollout = { oldPercent: 0 };
  const rolloutDice = world.diceFor("rollout");
  const invoke: typeof infer.invoke = (...call) =>
    (rolloutDice.chance(rollout.oldPercent) ? oldInfer : infer).invoke(...call);
  const api = lambda("api", API_TIMEOUT_SECONDS, (options) => createApi({ ...options, assets: new Map() }));
  const intake = lambda("intake", config.INTAKE_TIMEOUT_SECONDS, createIntake);
  const timers = lambda<TimersEvent, SQSBatchResponse>("timers", config.FUNCTION_TIMEOUT_SECONDS, createTimers);
  const receivers = new Map<string, Receiver>();
  const deliver = lambda("deliver", config.FUNCTION_TIMEOUT_SECONDS, (options, caller) =>
    createDeliver({ ...options, senders: { webhook: senderTo(receivers, caller) } }),
  );
  const sweep = (): void => {
    void timers.invoke({}, "the sweep");
    scheduler.after(MINUTE, sweep);
  };
  scheduler.after(MINUTE, sweep);

  return {
    wire,
    table,
    queues,
    sources: {
      facts: new EventSource(world, wire, queues.facts, { invoke }),
      timers: new EventSource(world, wire, queues.timers, timers),
      intake: new EventSource(world, wire, queues.intake, intake),
      deliveries: new EventSource(world, wire, queues.deliveries, deliver, MORE_DELIVER_CONTAINERS),
    },
    api,
    rollout,
    receivers,
    isAtRest: () =>
      [infer, oldInfer, intake, timers, deliver, api].every(({ isIdle }) => isIdle) &&
      [queues.facts, queues.intake, queues.deliveries].every(({ messages }) => messages.size === 0) &&
      [...queues.timers.messages].every(isRetryJob) &&
      table.entriesOf(DUE_INDEX).length === 0,
  };
}

function createQueues({ scheduler, trace, diceFor }: World): Queues {
  const create = (name: string, settings: Partial<QueueSettings> = {}): MemoryQueue => {
    const all = { name, visibilitySeconds: config.VISIBILITY_TIMEOUT_SECONDS, ...settings };
    const queue = new MemoryQueue(all, scheduler.now, diceFor(`order of ${name}`));
    queue.listeners.push(({ id, body, delaySeconds }) =>
      trace.note(name, `takes ${id}${delaySeconds ? ` for ${delaySeconds} s` : ""}: ${body}`),
    );
    return queue;
  };
  const deadLetters = create("dead-letters.fifo");
  const undelivered = create("undelivered");
  const redrive = { to: undelivered, maxReceiveCount: config.MAX_RECEIVE_COUNT };
  const lastResort = { to: deadLetters, maxReceiveCount: config.FACTS_MAX_RECEIVE_COUNT };
  return {
    facts: create("facts.fifo", { redrive: lastResort }),
    deliveries: create("deliveries.fifo", { redrive: lastResort }),
    timers: create("timers", { redrive }),
    intake: create("intake", {
      redrive,
      visibilitySeconds: config.INTAKE_VISIBILITY_TIMEOUT_SECONDS,
      disorderMs: INTAKE_DISORDER_MS,
    }),
    outputs: create("outputs.fifo"),
    deadLetters,
    undelivered,
  };
}

function environmentOf(queues: Queues, { eventDays, historyDays }: Retention): config.Environment {
  const { VARIABLES } = config;
  return {
    [VARIABLES.tableName]: "ponens",
    [VARIABLES.factsQueueUrl]: queues.facts.url,
    [VARIABLES.outputsQueueUrl]: queues.outputs.url,
    [VARIABLES.deadLetterQueueUrl]: queues.deadLetters.url,
    [VARIABLES.timersQueueUrl]: queues.timers.url,
    [VARIABLES.deliveriesQueueUrl]: queues.deliveries.url,
    [VARIABLES.allowHosts]: RECEIVERS_HOST,
    [VARIABLES.sharedIntake]: queues.intake.name,
    [VARIABLES.eventDays]: String(eventDays),
    [VARIABLES.historyDays]: String(historyDays),
    PONENS_API_KEY: ADMIN_KEY,
  };
}
