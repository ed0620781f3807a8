import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { SQSClient } from "@aws-sdk/client-sqs";
import { PonensError } from "../../shared/core/errors.ts";
import { VARIABLES } from "../../shared/service/config.ts";
import type { DynamoTable } from "../../shared/service/store/table.ts";
import { startDynamoDb } from "./dynamodb.ts";
import { ensureQueues, ensureTable, INTAKE_QUEUE, type QueueUrls, TABLE_NAME } from "./resources.ts";
import { type Emulator, startSqs } from "./sqs/server.ts";
import { LOCAL_REGION } from "./sqs/store.ts";
import { Teardown } from "./teardown.ts";

export type EmulatorOptions = {
  /** Where to keep the table and the queues. Without it they are in memory. */
  storage?: { table: string; journal: string };
  /** Used if they are free. */
  sqsPort?: number;
  dynamodbPort?: number;
  /** A server of the user's, such as ElasticMQ or DynamoDB Local, in place of the embedded one. */
  sqsEndpoint?: string;
  dynamodbEndpoint?: string;
};

export type Emulators = QueueUrls & {
  sqsEndpoint: string;
  dynamodbEndpoint: string;
  sqs: SQSClient;
  dynamodb: DynamoDBClient;
  table: DynamoTable;
  /** The functions' variables that name the table and the queues. */
  environment: Record<string, string>;
  stop(): Promise<void>;
};

export type ClientConfig = {
  endpoint: string;
  region: string;
  credentials: { accessKeyId: string; secretAccessKey: string };
  useFipsEndpoint: false;
  useDualstackEndpoint: false;
  defaultsMode: "legacy";
  cacheMiddleware: true;
};

/** Settings for an emulator's client. They override the user's AWS profile, so that no request can go to AWS. */
export function localClientConfig(endpoint: string): ClientConfig {
  return {
    endpoint,
    region: LOCAL_REGION,
    credentials: { accessKeyId: "local", secretAccessKey: "local" },
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    defaultsMode: "legacy",
    // Otherwise the SDK sorts and links its middleware anew for every call.
    cacheMiddleware: true,
  };
}

/** The table and the queues, with clients, and no function attached. */
export async function startEmulators(options: EmulatorOptions = {}): Promise<Emulators> {
  // The SDK's notice about future releases is of no use to someone running this pinned one.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const teardown: Teardown = new Teardown();
  const endpointOf = ({ endpoint, stop }: Emulator): string => {
    teardown.add(stop);
    return endpoint;
  };
  return teardown.unlessStarted(async (): Promise<Emulators> => {
    const sqsEndpoint: string =
      options.sqsEndpoint ?? endpointOf(await startSqs(options.sqsPort ?? 0, options.storage?.journal));
    const dynamodbEndpoint: string =
      options.dynamodbEndpoint ?? endpointOf(await startDynamoDb(options.dynamodbPort ?? 0, options.storage?.table));
    const sqs: SQSClient = new SQSClient({ ...localClientConfig(sqsEndpoint), useQueueUrlAsEndpoint: false });
    const dynamodb: DynamoDBClient = new DynamoDBClient(localClientConfig(dynamodbEndpoint));
    teardown.add((): void => sqs.destroy());
    teardown.add((): void => dynamodb.destroy());

    await ensureTable(dynamodb).catch(explain("DynamoDB", dynamodbEndpoint));
    const queues: QueueUrls = await ensureQueues(sqs).catch(explain("SQS", sqsEndpoint));
    return {
      ...queues,
      sqsEndpoint,
      dynamodbEndpoint,
      sqs,
      dynamodb,
      table: { client: dynamodb, name: TABLE_NAME },
      environment: {
        [VARIABLES.tableName]: TABLE_NAME,
        [VARIABLES.factsQueueUrl]: queues.factsQueueUrl,
        [VARIABLES.outputsQueueUrl]: queues.outputsQueueUrl,
        [VARIABLES.deadLetterQueueUrl]: queues.deadLetterQueueUrl,
        [VARIABLES.timersQueueUrl]: queues.timersQueueUrl,
        [VARIABLES.deliveriesQueueUrl]: queues.deliveriesQueueUrl,
        [VARIABLES.sharedIntake]: INTAKE_QUEUE,
      },
      stop: (): Promise<void> => teardown.run(),
    };
  });
}

function explain(service: string, endpoint: string): (cause: NodeJS.ErrnoException) => never {
  return (cause: NodeJS.ErrnoException): never => {
    const problem: string = cause.message.split("\n")[0] || (cause.code ?? cause.name);
    throw new PonensError("bad-endpoint", `cannot use ${service} at ${endpoint}: ${problem}`, { cause });
  };
}
