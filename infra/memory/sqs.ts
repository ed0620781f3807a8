/** SQS's calls on queues in memory. The methods take and give what the SDK's commands of the same name do. */
import type * as Sdk from "@aws-sdk/client-sqs";
import { awsError, invalid } from "./errors.ts";
import { handleOf, type MemoryQueue, type Message } from "./queue.ts";

type BatchReply<Result> = { Successful: (Result & { Id?: string })[]; Failed: Sdk.BatchResultErrorEntry[] };

const ENTRIES_PER_BATCH: number = 10;
const MAX_DELAY_SECONDS: number = 900;

export class MemorySqs {
  readonly #queues: readonly MemoryQueue[];

  constructor(queues: readonly MemoryQueue[]) {
    this.#queues = queues;
  }

  SendMessage(request: Sdk.SendMessageRequest): Sdk.SendMessageResult {
    const queue = this.#find(request.QueueUrl);
    const { MessageBody: body, MessageGroupId: group, MessageDeduplicationId: deduplication } = request;
    const { DelaySeconds: delaySeconds = 0, MessageAttributes: attributes } = request;
    if (!body) throw invalid("a message needs a body");
    if (queue.isFifo && !(group && deduplication)) throw invalid(`${queue.name} needs a group and a deduplication id`);
    if (!Number.isInteger(delaySeconds) || delaySeconds < 0 || delaySeconds > (queue.isFifo ? 0 : MAX_DELAY_SECONDS)) {
      throw invalid(`${queue.name} cannot delay a message by ${delaySeconds} s`);
    }
    return { MessageId: queue.send({ body, group, deduplication, delaySeconds, attributes }).id };
  }

  SendMessageBatch({ QueueUrl, Entries }: Sdk.SendMessageBatchRequest): BatchReply<Sdk.SendMessageResult> {
    return eachEntry(Entries, (entry) => this.SendMessage({ QueueUrl, ...entry }));
  }

  /** It never waits. */
  ReceiveMessage(request: Sdk.ReceiveMessageRequest): Sdk.ReceiveMessageResult {
    const batch = this.#find(request.QueueUrl).receive(request.MaxNumberOfMessages ?? 1, request.VisibilityTimeout);
    return { Messages: batch.length === 0 ? undefined : batch.map(asReceived) };
  }

  DeleteMessage({ QueueUrl, ReceiptHandle = "" }: Sdk.DeleteMessageRequest): object {
    this.#find(QueueUrl).delete(ReceiptHandle);
    return {};
  }

  DeleteMessageBatch({ QueueUrl, Entries }: Sdk.DeleteMessageBatchRequest): BatchReply<object> {
    return eachEntry(Entries, (entry) => this.DeleteMessage({ QueueUrl, ...entry }));
  }

  ChangeMessageVisibility(request: Sdk.ChangeMessageVisibilityRequest): object {
    const { QueueUrl, ReceiptHandle = "", VisibilityTimeout = 0 } = request;
    if (this.#find(QueueUrl).changeVisibility(ReceiptHandle, VisibilityTimeout)) return {};
    throw awsError("MessageNotInflight", "the message is not in flight");
  }

  ChangeMessageVisibilityBatch({ QueueUrl, Entries }: Sdk.ChangeMessageVisibilityBatchRequest): BatchReply<object> {
    return eachEntry(Entries, (entry) => this.ChangeMessageVisibility({ QueueUrl, VisibilityTimeout: 0, ...entry }));
  }

  GetQueueAttributes({ QueueUrl, AttributeNames = [] }: Sdk.GetQueueAttributesRequest): Sdk.GetQueueAttributesResult {
    const queue = this.#find(QueueUrl);
    const states = [...queue.messages].map((message) => queue.stateOf(message));
    const count = (wanted: string): string => String(states.filter((state) => state === wanted).length);
    const { redrive } = queue.settings;
    const all = {
      ...(redrive && {
        RedrivePolicy: JSON.stringify({
          deadLetterTargetArn: redrive.to.arn,
          maxReceiveCount: redrive.maxReceiveCount,
        }),
      }),
      QueueArn: queue.arn,
      VisibilityTimeout: String(queue.settings.visibilitySeconds),
      ApproximateNumberOfMessages: count("visible"),
      ApproximateNumberOfMessagesNotVisible: count("in flight"),
      ApproximateNumberOfMessagesDelayed: count("delayed"),
    };
    const isAsked = (name: string): boolean => AttributeNames.some((asked) => asked === "All" || asked === name);
    return { Attributes: Object.fromEntries(Object.entries(all).filter(([name]) => isAsked(name))) };
  }

  #find(url: string | undefined): MemoryQueue {
    const queue = this.#queues.find((each) => each.url === url);
    if (queue === undefined) throw invalid(`there is no queue ${url}`);
    return queue;
  }
}

export function asReceived(message: Message): Sdk.Message {
  return {
    MessageId: message.id,
    ReceiptHandle: handleOf(message),
    Body: message.body,
    MessageAttributes: message.attributes,
    Attributes: {
      SentTimestamp: String(message.sentAt),
      ApproximateReceiveCount: String(message.receives),
      MessageGroupId: message.group,
      MessageDeduplicationId: message.deduplication,
    },
  };
}

/** A malformed entry fails the whole call, so that it cannot pass for a fault that was injected. */
function eachEntry<Entry extends { Id?: string }, Result>(
  entries: Entry[] = [],
  act: (entry: Entry) => Result,
): BatchReply<Result> {
  if (entries.length === 0 || entries.length > ENTRIES_PER_BATCH) throw invalid(`a batch of ${entries.length} entries`);
  const reply: BatchReply<Result> = { Successful: [], Failed: [] };
  for (const entry of entries) {
    try {
      reply.Successful.push({ Id: entry.Id, ...act(entry) });
    } catch (error) {
      if (!(error instanceof Error) || error.name !== "MessageNotInflight") throw error;
      reply.Failed.push({ Id: entry.Id, Code: error.name, SenderFault: true });
    }
  }
  return reply;
}
