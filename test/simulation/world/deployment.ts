/** The service as it is deployed: the four real handlers, wired to queues and a table in memory. */
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, SQSBatchResponse } from "aws-lambda";
import { createHandler as createApi } from "../../../functions/api/handler.ts";
import { createHandler as createInfer } from "../../../functions/infer/handler.ts";
import { createHandler as createIntake } from "../../../functions/intake/handler.ts";
import { createHandler as createTimers, type TimersEvent } from "../../../functions/timers/handler.ts";
import { LineLogger } from "../../../infra/local/lambda.ts";
import { MemoryQueue, type QueueSettings } from "../../../infra/memory/queue.ts";
import { MemorySqs } from "../../../infra/memory/sqs.ts";
import { MemoryTable } from "../../../infra/memory/table.ts";
import * as config from "../../../shared/service/config.ts";
import type { ServiceOptions } from "../../../shared/service/service.ts";
import { EventSource } from "./event-source.ts";
import { type FunctionSettings, LambdaFunction } from "./lambda.ts";
import { type Caller, EXPECTED_FAULTS, Wire } from "./wire.ts";
import { MINUTE, SECOND, type World } from "./world.ts";

export type Queues = Record<"facts" | "timers" | "intake" | "outputs" | "deadLetters" | "undelivered", MemoryQueue>;

export type Deployment = {
  wire: Wire;
  table: MemoryTable;
  queues: Queues;
  sources: Record<"facts" | "timers" | "intake", EventSource>;
  api: LambdaFunction<APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2>;
};

export const ADMIN_KEY: string = "simulated-admin-key-0123456789abcdef";

const API_TIMEOUT_SECONDS: number = 29;
const INDEX_LAG_MS: number = SECOND;
/** Within the limit `allowedLatenessMs`, beyond which the service promises no order. */
const INTAKE_DISORDER_MS: number = 100 * SECOND;

export function deploy(world: World): Deployment {
  const { scheduler, trace } = world;
  const lagDice = world.diceFor("indexes");
  const table = new MemoryTable((update) => scheduler.after(lagDice.below(INDEX_LAG_MS), update));
  const queues = createQueues(world);
  const sqs = new MemorySqs(Object.values(queues));
  const wire = new Wire(world);
  const environment = environmentOf(queues);

  const optionsFor = (caller: Caller): ServiceOptions => {
    const log = (line: string): void => {
      if (EXPECTED_FAULTS.test(line)) trace.note(caller.name, `logs ${line}`);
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
    create: (options: ServiceOptions) => ReturnType<FunctionSettings<Event, Result>["createHandler"]>,
  ): LambdaFunction<Event, Result> =>
    new LambdaFunction(world, wire, { name, timeoutSeconds, createHandler: (caller) => create(optionsFor(caller)) });

  const infer = lambda("infer", config.FUNCTION_TIMEOUT_SECONDS, createInfer);
  const intake = lambda("intake", config.INTAKE_TIMEOUT_SECONDS, createIntake);
  const timers = lambda<TimersEvent, SQSBatchResponse>("timers", config.FUNCTION_TIMEOUT_SECONDS, createTimers);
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
      facts: new EventSource(world, wire, queues.facts, infer),
      timers: new EventSource(world, wire, queues.timers, timers),
      intake: new EventSource(world, wire, queues.intake, intake),
    },
    api: lambda("api", API_TIMEOUT_SECONDS, (options) => createApi({ ...options, assets: new Map() })),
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
  return {
    facts: create("facts.fifo", { redrive: { to: deadLetters, maxReceiveCount: config.FACTS_MAX_RECEIVE_COUNT } }),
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

function environmentOf(queues: Queues): config.Environment {
  const { VARIABLES } = config;
  return {
    [VARIABLES.tableName]: "ponens",
    [VARIABLES.factsQueueUrl]: queues.facts.url,
    [VARIABLES.outputsQueueUrl]: queues.outputs.url,
    [VARIABLES.deadLetterQueueUrl]: queues.deadLetters.url,
    [VARIABLES.timersQueueUrl]: queues.timers.url,
    [VARIABLES.sharedIntake]: queues.intake.name,
    PONENS_API_KEY: ADMIN_KEY,
  };
}
