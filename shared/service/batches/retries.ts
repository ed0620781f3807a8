/** Schedules the retries of failed messages, and acknowledges finished ones early. */

import { ChangeMessageVisibilityBatchCommand, DeleteMessageBatchCommand } from "@aws-sdk/client-sqs";
import type { SQSRecord } from "aws-lambda";
import { MESSAGES_PER_CALL } from "../queue/batch-calls.ts";
import { describeFault, queueUrlOf, type Service } from "../service.ts";

export type Retry = { record: SQSRecord; afterSeconds: number };

const MAX_BACK_OFF_SECONDS: number = 300;

export function receiveCount(record: SQSRecord): number {
  return Number(record.attributes?.ApproximateReceiveCount) || 1;
}

export function queueName({ eventSourceARN = "" }: SQSRecord): string {
  return eventSourceARN.slice(eventSourceARN.lastIndexOf(":") + 1);
}

export function retryLater(record: SQSRecord): Retry {
  return { record, afterSeconds: backOffSeconds(receiveCount(record)) };
}

/** Exponential backoff: one second after the first try, and then twice as long each time. */
export function backOffSeconds(tries: number): number {
  return Math.min(MAX_BACK_OFF_SECONDS, 2 ** (tries - 1));
}

/**
 * Deletes finished messages now. Lambda would delete them only when the whole batch ends, and until then SQS delivers
 * no more messages of their groups.
 */
export async function acknowledge(service: Service, records: SQSRecord[]): Promise<void> {
  if (records[0] === undefined) return;
  try {
    await service.sqs.send(
      new DeleteMessageBatchCommand({
        QueueUrl: queueUrlOf(service, queueName(records[0])),
        Entries: records.map((record, index) => ({ Id: String(index), ReceiptHandle: record.receiptHandle })),
      }),
    );
  } catch (error) {
    service.logger.warn("Finished messages will wait for the end of their batch", { fault: describeFault(error) });
  }
}

/**
 * Shortens the visibility timeout of failed messages. Otherwise a message, and so its subject, would wait for the
 * queue's whole timeout.
 */
export async function hasten(service: Service, retries: Retry[]): Promise<void> {
  const { sqs, logger } = service;
  try {
    for (let start = 0; start < retries.length; start += MESSAGES_PER_CALL) {
      const some: Retry[] = retries.slice(start, start + MESSAGES_PER_CALL);
      await sqs.send(
        new ChangeMessageVisibilityBatchCommand({
          // A batch comes from one queue.
          QueueUrl: queueUrlOf(service, queueName((some[0] as Retry).record)),
          Entries: some.map(({ record, afterSeconds }: Retry, index: number) => ({
            Id: String(index),
            ReceiptHandle: record.receiptHandle,
            VisibilityTimeout: afterSeconds,
          })),
        }),
      );
    }
  } catch (error) {
    logger.warn("Failed messages will wait out their visibility timeout", { fault: describeFault(error) });
  }
}
