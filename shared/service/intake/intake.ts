/** Moves messages from a standard queue, which any source can write to, onto the facts queue. */

import type { SQSRecord } from "aws-lambda";
import { PonensError } from "../../core/errors.ts";
import { groupBy } from "../../core/group-by.ts";
import { isRecord, parseExactly } from "../../core/json.ts";
import type { Event } from "../../engine/types.ts";
import { readRecord, sentAt, type Unreadable } from "../batches/delivery.ts";
import { refuse } from "../batches/refusals.ts";
import { queueName, type Retry, retryLater } from "../batches/retries.ts";
import type { Config, Source } from "../config.ts";
import type { Address } from "../queue/address.ts";
import { factsMessage, packEvents } from "../queue/enqueue.ts";
import { type IntakeState, MESSAGE_FORMAT, salvageAddress } from "../queue/messages.ts";
import { MESSAGE_BYTES, messageBytes, type Outgoing, SendError, sendMessages } from "../queue/send.ts";
import { toBody } from "../queue/sizes.ts";
import { describeFault, type Service } from "../service.ts";
import { digest } from "../store/table.ts";
import type { IntakeBacklog } from "./backlog.ts";
import { type Intake, readIntake } from "./sources.ts";

type Accepted = { record: SQSRecord; tenant: string; messages: Outgoing[] };

/** Every event carries its time, so one subject's messages can share an SQS call even though that may reorder them. */
const PER_GROUP: number = 10;

/**
 * Returns the records that must be retried. Each tenant's messages are sent separately, so that a failure affects only
 * that tenant.
 */
export async function intakeBatch(service: Service, backlog: IntakeBacklog, records: SQSRecord[]): Promise<Retry[]> {
  const now: number = service.now();
  const state = await backlog.stateOf(records);
  const accepted: Accepted[] = [];
  const work: Promise<SQSRecord[]>[] = [];
  for (const record of records.toSorted((a: SQSRecord, b: SQSRecord): number => sentAt(a, now) - sentAt(b, now))) {
    const read: Accepted | Unreadable = accept(service.config, record, state, now);
    if ("error" in read) work.push(turnAway(service, read));
    else accepted.push(read);
  }
  const byTenant: Map<string, Accepted[]> = groupBy(accepted, ({ tenant }: Accepted): string => tenant);
  for (const ofTenant of byTenant.values()) work.push(forward(service, ofTenant));
  const retries = (await Promise.all(work)).flat().map(retryLater);
  await backlog.report(records, retries);
  return retries;
}

export function accept(config: Config, record: SQSRecord, state: IntakeState, now: number): Accepted | Unreadable {
  const queue: string = queueName(record);
  const source: Source | undefined = config.sources.get(queue);
  const read: Accepted | Unreadable = readRecord(record, (json: unknown): Accepted => {
    if (source === undefined && queue !== config.sharedIntake) {
      throw new PonensError("unknown-source", `the queue "${queue}" is not one of the service's intake queues`);
    }
    const intakes = readIntake(json, source, () => parseExactly(record.body.replace(/^\ufeff/, "")));
    const messages = toMessages(intakes, digest(record.messageId), sentAt(record, now), config).map(
      (message): Outgoing => ({ ...message, attributes: { intake: state } }),
    );
    if (messages.some((message) => messageBytes(message) > MESSAGE_BYTES)) {
      throw new PonensError("bad-message", "the message leaves no room for its address within SQS's 1 MiB");
    }
    return { record, tenant: intakes[0]?.tenant ?? "", messages };
  });
  if (!("error" in read)) return read;
  if (source === undefined && queue === config.sharedIntake) {
    const wrapped: unknown = isRecord(read.content) ? read.content.source : undefined;
    return isRecord(wrapped) ? { ...read, address: { ...salvageAddress(wrapped), subject: undefined } } : read;
  }
  // The rejection goes to the tenant that owns the queue, whichever tenant the body names.
  const { base, subject }: Partial<Address> = read.address;
  return { ...read, address: { tenant: source?.tenant, base: source?.base ?? base, subject } };
}

/** The receipts follow from the record's own id, so a batch that is delivered again applies nothing twice. */
function toMessages(intakes: Intake[], receipt: string, arrived: number, { serviceLimits }: Config): Outgoing[] {
  // A standard queue keeps no order. Each event gets its time here, so that one that was overtaken cannot overwrite a
  // newer one.
  const dated = (event: unknown): unknown => (isRecord(event) ? { ...event, at: event.at ?? arrived } : event);
  const [first] = intakes;
  if (first === undefined) return [];
  if (intakes.length === 1) return [factsMessage(first, receipt, { arrived, events: first.events.map(dated) })];
  const events = intakes.map(({ subject, events: [event] }) => ({ subject, event: dated(event) as Event }));
  const options = { eventsPerMessage: serviceLimits.eventsPerMessage, stamp: { arrived }, idempotencyKey: receipt };
  return packEvents(first, events, options).map(({ message }) => message);
}

async function forward({ sqs, config, logger }: Service, accepted: Accepted[]): Promise<SQSRecord[]> {
  try {
    await sendMessages(
      sqs,
      config.factsQueueUrl,
      accepted.flatMap(({ messages }) => messages),
      PER_GROUP,
    );
    return [];
  } catch (error) {
    if (!(error instanceof SendError)) throw error;
    logger.warn("Messages will be tried again", { tenant: accepted[0]?.tenant, fault: describeFault(error) });
    return accepted
      .filter(({ messages }) => messages.some((message) => error.unsent.has(message)))
      .map(({ record }: Accepted): SQSRecord => record);
  }
}

/**
 * Rejects a record. The dead letter wraps the body, because the body might name another tenant, to which a redrive
 * would deliver it.
 */
async function turnAway(service: Service, unreadable: Unreadable): Promise<SQSRecord[]> {
  const { record, address }: Unreadable = unreadable;
  let intake: string = record.body;
  const letter = (): string => toBody({ format: MESSAGE_FORMAT, tenant: address.tenant, base: address.base, intake });
  while (Buffer.byteLength(letter()) > MESSAGE_BYTES) intake = intake.slice(0, intake.length * 0.9);
  try {
    await refuse(service, unreadable, letter());
    return [];
  } catch (error) {
    service.logger.warn("A message will be tried again", { messageId: record.messageId, fault: describeFault(error) });
    return [record];
  }
}
