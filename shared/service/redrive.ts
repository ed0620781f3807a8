/** Sends dead letters back: rejected events, messages that were given up on, and what a source could not deliver. */

import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  GetQueueAttributesCommand,
  type Message,
  ReceiveMessageCommand,
  type SQSClient,
} from "@aws-sdk/client-sqs";
import type { SQSRecord } from "aws-lambda";
import { PonensError } from "../core/errors.ts";
import { groupBy } from "../core/group-by.ts";
import { isRecord } from "../core/json.ts";
import { type Config, MAX_RECEIVE_COUNT } from "./config.ts";
import { accept } from "./intake/intake.ts";
import { lastName, readUndelivered } from "./intake/undelivered.ts";
import type { Address } from "./queue/address.ts";
import { handlesOf, MESSAGES_PER_CALL, releasesOf } from "./queue/batch-calls.ts";
import { factsMessage } from "./queue/enqueue.ts";
import {
  type Envelope,
  parseBody,
  readDeliveriesMessage,
  readEnvelope,
  readTimersMessage,
  salvageAddress,
} from "./queue/messages.ts";
import { clip } from "./queue/outputs.ts";
import { MESSAGE_BYTES, messageBytes, type Outgoing, sendMessages } from "./queue/send.ts";
import { cutIntoRuns } from "./queue/sizes.ts";
import type { Service } from "./service.ts";
import { digest } from "./store/table.ts";

export type RedriveOptions = { tenant?: string; base?: string; limit?: number; dryRun?: boolean };

/** A letter that is not `readable` is not a valid message for the facts queue, and stays where it is. */
export type Letter = Partial<Address> & { code: string; reason: string; readable: boolean };

export type Redrive = { redriven: number; skipped: number; more: boolean; letters: Letter[] };

type Run = RedriveOptions & { began: number; until: number; result: Redrive };
type Again = { queueUrl: string; message: Outgoing };
type Read = { letter: Letter; again?: Again[] };

const MAX_REASON: number = 1000;
const DEFAULT_LIMIT: number = 1000;
const WORK_MS: number = 15_000;
/** Longer than `WORK_MS`, so that one redrive receives no letter twice. */
const HIDDEN_SECONDS: number = 60;

/** Takes only the letters that existed when it began, so that one that is rejected again does not loop forever. */
export async function redrive(service: Service, options: RedriveOptions = {}): Promise<Redrive> {
  const run: Run = {
    ...options,
    began: service.now(),
    until: performance.now() + WORK_MS,
    result: { redriven: 0, skipped: 0, more: false, letters: [] },
  };
  // Both queues are read concurrently, so that other tenants' letters on one cannot use up the time for the other.
  const outcomes = await Promise.allSettled([
    redriveQueue(service, service.config.deadLetterQueueUrl, readDeadLetter, run),
    findUndeliveredQueue(service).then((url) =>
      url === undefined ? undefined : redriveQueue(service, url, readUndeliveredLetter, run),
    ),
  ]);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  return run.result;
}

/**
 * Finds the queue through the timers queue's redrive policy. That saves space in the function's environment for
 * tenants' queues.
 */
async function findUndeliveredQueue({ sqs, config }: Service): Promise<string | undefined> {
  const { Attributes } = await sqs.send(
    new GetQueueAttributesCommand({ QueueUrl: config.timersQueueUrl, AttributeNames: ["RedrivePolicy"] }),
  );
  const arn: string | undefined = JSON.parse(Attributes?.RedrivePolicy || "{}").deadLetterTargetArn;
  return arn && new URL(lastName(arn), config.timersQueueUrl).href;
}

async function redriveQueue(
  service: Service,
  QueueUrl: string,
  read: (message: Message, config: Config) => Read,
  { tenant, base, limit = DEFAULT_LIMIT, dryRun = false, began, until, result }: Run,
): Promise<void> {
  const { sqs, config }: Service = service;
  const held: Set<Message> = new Set();
  try {
    for (let messages = await receive(sqs, QueueUrl); messages.length > 0; messages = await receive(sqs, QueueUrl)) {
      const chosen: Map<Message, Again[]> = new Map();
      for (const message of messages) held.add(message);
      for (const message of messages) {
        const { letter, again } = read(message, config);
        const isWanted: boolean = (tenant ?? letter.tenant) === letter.tenant && (base ?? letter.base) === letter.base;
        if (!isWanted || Number(message.Attributes?.SentTimestamp) > began) continue;
        result.more ||= result.letters.length >= limit;
        if (result.more) break;
        result.letters.push(letter);
        if (again === undefined) result.skipped++;
        else if (!dryRun) chosen.set(message, again);
      }
      if (chosen.size > 0) {
        for (const [queueUrl, some] of groupBy([...chosen.values()].flat(), ({ queueUrl }) => queueUrl)) {
          await sendMessages(
            sqs,
            queueUrl,
            some.map(({ message }) => message),
          );
        }
        // A failed deletion is harmless: if the letter is redriven again, the subject recognizes its receipt as a
        // duplicate.
        await sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries: handlesOf([...chosen.keys()]) }));
        for (const message of chosen.keys()) held.delete(message);
        result.redriven += chosen.size;
      }
      result.more ||= performance.now() > until;
      if (result.more) break;
    }
  } finally {
    for (const some of cutIntoRuns([...held], (): number => 0, 0, MESSAGES_PER_CALL)) {
      await sqs.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl, Entries: releasesOf(some) }));
    }
  }
}

async function receive(sqs: SQSClient, QueueUrl: string): Promise<Message[]> {
  const { Messages: messages = [] } = await sqs.send(
    new ReceiveMessageCommand({
      QueueUrl,
      MaxNumberOfMessages: MESSAGES_PER_CALL,
      VisibilityTimeout: HIDDEN_SECONDS,
      // A short poll can return nothing even when the queue has messages.
      WaitTimeSeconds: 1,
      MessageAttributeNames: ["All"],
      MessageSystemAttributeNames: ["SentTimestamp", "DeadLetterQueueSourceArn", "MessageGroupId"],
    }),
  );
  return messages;
}

/**
 * An intake message is read as the intake function would have read it, with its original SQS id and time. If it were
 * sent back to its own queue, it would get a new id and time, and its values would overwrite newer ones.
 */
function readUndeliveredLetter(message: Message, config: Config): Read {
  const { queue, code, reason, read } = readUndelivered(message, config);
  const about = { code, reason: clip(reason, MAX_REASON) };
  if (queue === undefined) return { letter: { ...about, readable: false } };
  const source = config.sources.get(queue);
  let address: Partial<Address> = { tenant: source?.tenant, base: source?.base };
  try {
    const body = read();
    if (queue === lastName(config.timersQueueUrl) && code === "gave-up") {
      const letter = { ...salvageAddress(readTimersMessage(body)), ...about, readable: true };
      return { letter, again: [{ queueUrl: config.timersQueueUrl, message: { body } }] };
    }
    const record = { messageId: message.MessageId, body, attributes: message.Attributes, eventSourceARN: queue };
    const accepted = accept(config, record as SQSRecord, "behind", Number(message.Attributes?.SentTimestamp));
    if ("error" in accepted) {
      address = accepted.address;
      throw accepted.error;
    }
    // A batch gives a message for each subject. The id of each must differ, or SQS would drop all but the first.
    const parts = accepted.messages.map(({ body: Body }, i) =>
      readDeadLetter({ ...message, MessageId: `${message.MessageId}${i === 0 ? "" : ` ${i}`}`, Body }, config),
    );
    const letter = { ...address, readable: true, ...parts[0]?.letter, ...about };
    return { letter, again: letter.readable ? parts.flatMap(({ again = [] }) => again) : undefined };
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    return { letter: { ...address, code, reason: clip(`${reason}; ${error.message}`, MAX_REASON), readable: false } };
  }
}

function readDeadLetter({ Body = "", MessageId = "", MessageAttributes, Attributes }: Message, config: Config): Read {
  const code: string = MessageAttributes?.code?.StringValue ?? "gave-up";
  const reason: string = MessageAttributes?.reason?.StringValue ?? `it failed ${MAX_RECEIVE_COUNT} times; see the log`;
  let json: unknown;
  try {
    json = parseBody(Body);
    if (isRecord(json) && "destination" in json && "type" in json && !("subject" in json)) {
      return readUndeliveredOutputs(Body, MessageId, Attributes?.MessageGroupId, config);
    }
    const { tenant, base, subject, receipt = MessageId, ...content }: Envelope = readEnvelope(json);
    const arrived: number | undefined = content.arrived ?? (Number(Attributes?.SentTimestamp) || undefined);
    // SQS keeps a message's id when it dead-letters it, so the subject can detect a message that it has already
    // applied.
    const again: Outgoing = factsMessage({ tenant, base, subject }, receipt, { ...content, arrived, redriven: true });
    const fits: boolean = messageBytes(again) <= MESSAGE_BYTES;
    return {
      letter: { tenant, base, subject, code, reason, readable: true },
      again: [
        {
          queueUrl: config.factsQueueUrl,
          message: {
            ...again,
            body: fits ? again.body : Body,
            deduplication: digest(`redrive ${MessageId} ${Attributes?.SentTimestamp}`),
          },
        },
      ],
    };
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    return { letter: { ...salvageAddress(json), code, reason, readable: false } };
  }
}

/** SQS has moved it from the deliveries queue, after days in which the deliver function could not store it. */
function readUndeliveredOutputs(body: string, id: string, group: string | undefined, config: Config): Read {
  const { tenant, base } = readDeliveriesMessage(body);
  const queueUrl = config.deliveriesQueueUrl;
  const reason = "it is for a destination, and could be neither delivered nor stored; see the log";
  const letter = { tenant, base, code: "gave-up", reason, readable: queueUrl !== undefined };
  const message = { body, group, deduplication: digest(`redrive ${id}`) };
  return { letter, again: queueUrl === undefined ? undefined : [{ queueUrl, message }] };
}

/** JSON.stringify throws a RangeError if the nesting is too deep. */
function isUnreadable(error: unknown): error is Error {
  return error instanceof PonensError || error instanceof RangeError;
}
