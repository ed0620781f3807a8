/** Feeds a queue to a function, as a Lambda event source mapping with ReportBatchItemFailures does. */

import { setTimeout as sleep } from "node:timers/promises";
import {
  DeleteMessageBatchCommand,
  type Message,
  type MessageAttributeValue,
  ReceiveMessageCommand,
  type SQSClient,
} from "@aws-sdk/client-sqs";
import type { Context, SQSBatchResponse, SQSEvent, SQSMessageAttribute, SQSRecord } from "aws-lambda";
import { atMost } from "../../shared/service/batches/at-most.ts";
import { handlesOf, MESSAGES_PER_CALL } from "../../shared/service/queue/batch-calls.ts";
import { createContext, type Log } from "./lambda.ts";

export type QueueHandler = (event: SQSEvent, context: Context) => Promise<unknown>;

export type QueueSource = { sqs: SQSClient; queueUrl: string; queueArn: string; functionName: string; log: Log };

export type EventSource = QueueSource & {
  /** Makes one container's handler. As on Lambda, a container runs one invocation at a time. */
  createHandler: () => QueueHandler;
  scaling?: Scaling;
};

/** Another container is used when an invocation has taken `afterMs`. */
export type Scaling = { containers: number; afterMs: number };

/** Another container starts with cold caches, so it is used only when an invocation has taken this long. */
export const SCALE_UP_MS: number = 500;
const USUAL_SCALING: Scaling = { containers: 4, afterMs: SCALE_UP_MS };
const RETRY_MS: number = 1000;

/** Polls until `signal` is aborted, and then waits for the invocations under way. */
export async function pollQueue(source: EventSource, signal: AbortSignal): Promise<void> {
  const { containers, afterMs } = source.scaling ?? USUAL_SCALING;
  const idle: QueueHandler[] = [source.createHandler()];
  const running: Set<Promise<void>> = new Set();
  while (!signal.aborted) {
    const messages: Message[] = await receive(source, signal);
    if (messages.length === 0) continue;
    const handler: QueueHandler = idle.pop() ?? source.createHandler();
    const invocation: Promise<void> = invoke(source, handler, messages).then((): void => {
      running.delete(invocation);
      idle.push(handler);
    });
    running.add(invocation);
    await (running.size < containers ? atMost(afterMs, invocation) : Promise.race(running));
  }
  await Promise.all(running);
}

/** One long poll. The messages stay hidden for `hiddenSeconds`, by default the queue's visibility timeout. */
export async function receive(
  { sqs, queueUrl, functionName, log }: QueueSource,
  signal: AbortSignal,
  hiddenSeconds?: number,
): Promise<Message[]> {
  const command: ReceiveMessageCommand = new ReceiveMessageCommand({
    QueueUrl: queueUrl,
    MaxNumberOfMessages: MESSAGES_PER_CALL,
    WaitTimeSeconds: 20,
    VisibilityTimeout: hiddenSeconds,
    MessageSystemAttributeNames: ["All"],
    MessageAttributeNames: ["All"],
  });
  try {
    return (await sqs.send(command, { abortSignal: signal })).Messages ?? [];
  } catch (error) {
    if (signal.aborted) return [];
    log(`${functionName}: cannot read ${queueUrl}, and will try again: ${error}`);
    return sleep(RETRY_MS, [], { signal }).catch((): Message[] => []);
  }
}

/**
 * Returns false if the whole batch failed. Messages that are not deleted return after their visibility timeout, until
 * the queue dead-letters them.
 */
export async function invoke(source: QueueSource, handler: QueueHandler, messages: Message[]): Promise<boolean> {
  const records: SQSRecord[] = messages.map((message: Message): SQSRecord => toRecord(message, source.queueArn));
  try {
    const response: unknown = await handler({ Records: records }, createContext(source.functionName));
    const done: Message[] = succeeded(messages, response as SQSBatchResponse | undefined);
    if (done.length === 0) return true;
    await source.sqs.send(
      new DeleteMessageBatchCommand({
        QueueUrl: source.queueUrl,
        Entries: handlesOf(done),
      }),
    );
    return true;
  } catch (error) {
    source.log(`${source.functionName}: a batch failed, and will be tried again: ${error}`);
    return false;
  }
}

function succeeded(messages: Message[], response: SQSBatchResponse | undefined): Message[] {
  const failed: Set<string | undefined> = new Set(
    response?.batchItemFailures?.map((item): string => item.itemIdentifier),
  );
  const done: Message[] = messages.filter(({ MessageId }: Message): boolean => !failed.has(MessageId));
  if (done.length + failed.size !== messages.length) throw new Error("it reported a message that it was not given");
  return done;
}

export function toRecord(message: Message, queueArn: string): SQSRecord {
  const attributes: [string, MessageAttributeValue][] = Object.entries(message.MessageAttributes ?? {});
  return {
    messageId: message.MessageId as string,
    receiptHandle: message.ReceiptHandle as string,
    body: message.Body as string,
    md5OfBody: message.MD5OfBody as string,
    attributes: message.Attributes as SQSRecord["attributes"],
    messageAttributes: Object.fromEntries(
      attributes.map(([name, value]: [string, MessageAttributeValue]): [string, SQSMessageAttribute] => [
        name,
        toAttribute(value),
      ]),
    ),
    eventSource: "aws:sqs",
    eventSourceARN: queueArn,
    awsRegion: queueArn.split(":")[3] as string,
  };
}

function toAttribute({ DataType, StringValue, BinaryValue }: MessageAttributeValue): SQSMessageAttribute {
  return {
    dataType: DataType as string,
    stringValue: StringValue,
    binaryValue: BinaryValue && Buffer.from(BinaryValue).toString("base64"),
  };
}
