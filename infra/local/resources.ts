import { setTimeout as sleep } from "node:timers/promises";
import { CreateTableCommand, DescribeTableCommand, type DynamoDBClient } from "@aws-sdk/client-dynamodb";
import {
  CreateQueueCommand,
  GetQueueAttributesCommand,
  GetQueueUrlCommand,
  SetQueueAttributesCommand,
  type SQSClient,
} from "@aws-sdk/client-sqs";
import { FACTS_MAX_RECEIVE_COUNT, FUNCTION_TIMEOUT_SECONDS, MAX_RECEIVE_COUNT } from "../../shared/service/config.ts";
import type { Attributes } from "./sqs/fauxqs.ts";
import { tableDefinition } from "./table.ts";

export type QueueUrls = {
  factsQueueUrl: string;
  outputsQueueUrl: string;
  deadLetterQueueUrl: string;
  timersQueueUrl: string;
  intakeQueueUrl: string;
  deliveriesQueueUrl: string;
  /** Receives the messages that keep failing in the intake and timers functions. */
  undeliveredQueueUrl: string;
};

export const TABLE_NAME: string = "ponens";
export const INTAKE_QUEUE: string = "intake";

const RETENTION_SECONDS: number = 14 * 24 * 3600;
const HIGH_THROUGHPUT_FIFO: Attributes = {
  FifoQueue: "true",
  DeduplicationScope: "messageGroup",
  FifoThroughputLimit: "perMessageGroupId",
};

/** Creates the table unless it is there, and waits until it can be used. */
export async function ensureTable(dynamodb: DynamoDBClient): Promise<void> {
  await dynamodb.send(new CreateTableCommand(tableDefinition(TABLE_NAME))).catch((error: Error): void => {
    if (error.name !== "ResourceInUseException") throw error;
  });
  for (let pause = 5; pause < 20_000; pause *= 2) {
    const { Table } = await dynamodb.send(new DescribeTableCommand({ TableName: TABLE_NAME }));
    if (Table?.TableStatus === "ACTIVE") return;
    await sleep(pause);
  }
  throw new Error(`the table ${TABLE_NAME} did not become active`);
}

export async function ensureQueues(sqs: SQSClient): Promise<QueueUrls> {
  const deadLetterQueueUrl: string = await ensureQueue(sqs, "dead-letters.fifo");
  const undeliveredQueueUrl: string = await ensureQueue(sqs, "undelivered");
  return {
    factsQueueUrl: await ensureFactsQueue(sqs, deadLetterQueueUrl),
    outputsQueueUrl: await ensureQueue(sqs, "outputs.fifo"),
    deadLetterQueueUrl,
    timersQueueUrl: await ensureQueue(sqs, "timers", undeliveredQueueUrl),
    intakeQueueUrl: await ensureQueue(sqs, INTAKE_QUEUE, undeliveredQueueUrl),
    deliveriesQueueUrl: await ensureQueue(sqs, "deliveries.fifo", deadLetterQueueUrl, FACTS_MAX_RECEIVE_COUNT),
    undeliveredQueueUrl,
  };
}

/** A queue that is already there gets the receive limit too: under a lower one, healthy messages are dead-lettered. */
async function ensureFactsQueue(sqs: SQSClient, deadLetterQueueUrl: string): Promise<string> {
  const QueueUrl = await ensureQueue(sqs, "facts.fifo", deadLetterQueueUrl, FACTS_MAX_RECEIVE_COUNT);
  const { Attributes } = await sqs.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ["RedrivePolicy"] }));
  const policy: { maxReceiveCount?: number | string } = JSON.parse(Attributes?.RedrivePolicy || "{}");
  if (Number(policy.maxReceiveCount) < FACTS_MAX_RECEIVE_COUNT) {
    const RedrivePolicy = JSON.stringify({ ...policy, maxReceiveCount: FACTS_MAX_RECEIVE_COUNT });
    await sqs.send(new SetQueueAttributesCommand({ QueueUrl, Attributes: { RedrivePolicy } }));
  }
  return QueueUrl;
}

/** Creates a queue unless it is there, and gives its URL. One that feeds a function names its dead-letter queue. */
export async function ensureQueue(
  sqs: SQSClient,
  name: string,
  deadLetterQueueUrl?: string,
  maxReceiveCount: number = MAX_RECEIVE_COUNT,
): Promise<string> {
  const attributes: Attributes = {
    MessageRetentionPeriod: String(RETENTION_SECONDS),
    ...(name.endsWith(".fifo") && HIGH_THROUGHPUT_FIFO),
  };
  if (deadLetterQueueUrl !== undefined) {
    // Shorter than on AWS, where it leaves room for Lambda to throttle.
    attributes.VisibilityTimeout = String(FUNCTION_TIMEOUT_SECONDS);
    attributes.RedrivePolicy = JSON.stringify({
      deadLetterTargetArn: await queueArn(sqs, deadLetterQueueUrl),
      maxReceiveCount,
    });
  }
  try {
    return (await sqs.send(new CreateQueueCommand({ QueueName: name, Attributes: attributes }))).QueueUrl as string;
  } catch (error) {
    // The queue exists with attributes that the user has changed, which is allowed.
    if (!/QueueNameExists|QueueAlreadyExists/.test((error as Error).name)) throw error;
    return (await sqs.send(new GetQueueUrlCommand({ QueueName: name }))).QueueUrl as string;
  }
}

export async function queueArn(sqs: SQSClient, url: string): Promise<string> {
  const { Attributes } = await sqs.send(new GetQueueAttributesCommand({ QueueUrl: url, AttributeNames: ["QueueArn"] }));
  return Attributes?.QueueArn as string;
}
