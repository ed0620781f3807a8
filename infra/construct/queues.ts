import { createHash } from "node:crypto";
import { Duration, Names, Validations } from "aws-cdk-lib";
import type { IKey } from "aws-cdk-lib/aws-kms";
import { DeduplicationScope, FifoThroughputLimit, Queue, QueueEncryption, type QueueProps } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import {
  FACTS_MAX_RECEIVE_COUNT,
  INTAKE_VISIBILITY_TIMEOUT_SECONDS,
  MAX_RECEIVE_COUNT,
  VISIBILITY_TIMEOUT_SECONDS,
} from "../../shared/service/config.ts";
import { MESSAGE_BYTES } from "../../shared/service/queue/send.ts";

export type QueueOptions = { fifo?: boolean; name?: string; encryptionKey: IKey | undefined };

const MAX_NAME_LENGTH: number = 80 - ".fifo".length;

/** A queue that feeds a function. Messages that keep failing go to `deadLetters`. */
export function createWorkQueue(
  scope: Construct,
  id: "Facts" | "Deliveries" | "Timers" | "Intake",
  deadLetters: Queue,
  options: QueueOptions,
): Queue {
  return new Queue(scope, id, {
    ...commonProps(options),
    visibilityTimeout: Duration.seconds(
      id === "Intake" ? INTAKE_VISIBILITY_TIMEOUT_SECONDS : VISIBILITY_TIMEOUT_SECONDS,
    ),
    deadLetterQueue: {
      queue: deadLetters,
      maxReceiveCount: options.fifo ? FACTS_MAX_RECEIVE_COUNT : MAX_RECEIVE_COUNT,
    },
  });
}

export function createDeadLetterQueue(scope: Construct, id: string, options: QueueOptions): Queue {
  return new Queue(scope, id, commonProps(options));
}

export function createOutputsQueue(scope: Construct, id: string, options: QueueOptions): Queue {
  const queue: Queue = new Queue(scope, id, {
    ...commonProps({ ...options, fifo: true }),
    // Lambda refuses a queue whose timeout is shorter than the consumer's own.
    visibilityTimeout: Duration.seconds(VISIBILITY_TIMEOUT_SECONDS),
  });
  Validations.of(queue).acknowledge({
    id: "AwsSolutions-SQS3",
    reason: "Setting an output aside would let the subject's later outputs overtake it. That is the consumer's choice.",
  });
  return queue;
}

/**
 * A short name that no other deployment has. The functions' environments list these queues, and the long names that
 * CloudFormation makes up would fill Lambda's 4 KB twice as fast.
 */
export function shortQueueName(deployment: Construct, label: string): string {
  const name: string = `ponens-${hash(Names.uniqueResourceName(deployment, {}))}-${label}`;
  const usable: string = name.replace(/[^\w-]/g, "-");
  return usable === name && name.length <= MAX_NAME_LENGTH
    ? name
    : `${usable.slice(0, MAX_NAME_LENGTH - 9)}-${hash(name)}`;
}

function hash(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 8);
}

function commonProps({ fifo, name, encryptionKey }: QueueOptions): QueueProps {
  return {
    queueName: name,
    retentionPeriod: Duration.days(14),
    maxMessageSizeBytes: MESSAGE_BYTES,
    enforceSSL: true,
    encryption: encryptionKey ? QueueEncryption.KMS : QueueEncryption.SQS_MANAGED,
    encryptionMasterKey: encryptionKey,
    // Content-based deduplication stays off: it would drop a device's second identical reading.
    ...(fifo && {
      fifo,
      deduplicationScope: DeduplicationScope.MESSAGE_GROUP,
      fifoThroughputLimit: FifoThroughputLimit.PER_MESSAGE_GROUP_ID,
    }),
  };
}
