/**
 * Counts the real attempts at a message on the facts queue. SQS's receive count is too high for this: it also grows
 * when a message resumes after running out of time, or waits behind another of its group. Most messages finish within a
 * few receives, so those first receives are not counted in the table.
 */
import type { SQSRecord } from "aws-lambda";
import { MAX_RECEIVE_COUNT } from "../config.ts";
import { factsMessage } from "../queue/enqueue.ts";
import { MESSAGE_BYTES, messageBytes, type Outgoing, sendMessages } from "../queue/send.ts";
import { count, describeFault, type Service } from "../service.ts";
import { addToCount, triesOf } from "../store/counters.ts";
import { digest } from "../store/table.ts";
import type { Delivery, Unreadable } from "./delivery.ts";
import { receiveCount } from "./retries.ts";

const UNCOUNTED_TRIES: number = 3;

export function isSuspect(record: SQSRecord): boolean {
  return receiveCount(record) > UNCOUNTED_TRIES;
}

/**
 * Counts an attempt before it is made, because one that crashes the invocation could not be counted afterwards. Returns
 * the attempts so far, or `undefined` if the table is unreachable, which is not the message's fault.
 */
export async function countTry(service: Service, record: SQSRecord, amount: 1 | -1 = 1): Promise<number | undefined> {
  try {
    const counted = await addToCount(service.table, triesOf(record.messageId), { amount, now: service.now() });
    return UNCOUNTED_TRIES + (counted ?? 0);
  } catch (error) {
    service.logger.warn("A try was not counted", { messageId: record.messageId, fault: describeFault(error) });
    return undefined;
  }
}

/**
 * Moves a message to the dead-letter queue, as SQS's redrive policy would. It publishes no output, because the outputs
 * queue may be what is failing.
 */
export async function giveUp(service: Service, entry: Delivery | Unreadable): Promise<void> {
  const { record } = entry;
  const bare: Outgoing = {
    body: record.body,
    group: record.attributes?.MessageGroupId ?? record.messageId,
    deduplication: digest(`gave up ${record.messageId}`),
  };
  const letter: Outgoing = {
    ...bare,
    // The receipt is kept, so that after a redrive the subject can detect a message that it has already applied.
    ...("envelope" in entry && {
      body: factsMessage(entry.envelope, entry.receipt, { ...entry.envelope, arrived: entry.arrival }).body,
    }),
    attributes: { code: "gave-up", reason: `it failed ${MAX_RECEIVE_COUNT} times; see the log` },
  };
  await sendMessages(service.sqs, service.config.deadLetterQueueUrl, [
    messageBytes(letter) <= MESSAGE_BYTES ? letter : bare,
  ]);
  service.logger.error("A message was dead-lettered", { messageId: record.messageId });
  count(service, "MessagesGivenUp");
}
