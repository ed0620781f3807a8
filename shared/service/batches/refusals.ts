/**
 * Rejections that do not depend on a subject's state. Their ids come from the message, so a redelivery gives the same
 * ids.
 */

import type { SQSRecord } from "aws-lambda";
import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { outputsMessages, sendToDeliveries } from "../destinations/messages.ts";
import { subscriptionsOf, wantedBy } from "../destinations/subscriptions.ts";
import type { Address } from "../queue/address.ts";
import type { Envelope, Reason, RejectedOutput } from "../queue/messages.ts";
import { deadLetter, outputMessage, reasonFor, rejectedOutput } from "../queue/outputs.ts";
import { type Outgoing, sendMessages } from "../queue/send.ts";
import { count, outputsQueueOf, type Service } from "../service.ts";
import { put, writeItems } from "../store/items.ts";
import { newReply, type Reply, replyItem } from "../store/replies.ts";
import { digest } from "../store/table.ts";
import type { Delivery, Unreadable } from "./delivery.ts";

const UNKNOWN_BASE: string = "unknown-base";

/**
 * Logs one line for all the rejections. An error message can quote a tenant's facts, so only the codes are logged, with
 * an output id to look up.
 */
export function logRejections({ logger }: Service, outputs: RejectedOutput[]): void {
  if (outputs[0] === undefined) return;
  const { tenant, base, id }: RejectedOutput = outputs[0];
  const codes: string[] = [...new Set(outputs.map(({ error }: RejectedOutput): string => error.code))];
  logger.info("Rejected", { tenant, base, count: outputs.length, codes, firstOutput: id });
}

/** Publishes a rejection, and puts `letter` on the dead-letter queue. */
export async function refuse(
  service: Service,
  { record, address, content, error }: Unreadable,
  letter: string = record.body,
): Promise<void> {
  const output: RejectedOutput = rejectedOutput(idFor(record), address, content, reasonFor(error));
  await sendMessages(service.sqs, outputsQueueOf(service, output.tenant), [outputMessage(output)]);
  if (error.code !== UNKNOWN_BASE) await tellDestinations(service, output);
  const dead: Outgoing = deadLetter(output, letter || '""');
  // A dead letter that cannot be redriven stays on the queue. It gets a group of its own, or it would block later
  // letters.
  const group: string | undefined = error.code === UNKNOWN_BASE ? dead.group : output.id;
  await sendMessages(service.sqs, service.config.deadLetterQueueUrl, [{ ...dead, group }]);
  logRejections(service, [output]);
  count(service, "EventsRejected", isRecord(content) && Array.isArray(content.events) ? content.events.length : 1);
}

/**
 * Rejects a message whose base does not exist. Messages that the service itself sent for a deleted base are dropped.
 */
export async function refuseBaseless(service: Service, { record, envelope, receipt }: Delivery): Promise<void> {
  const { tenant, base, subject, events, ticket, generation, command, relay }: Envelope = envelope;
  const error: PonensError = new PonensError(
    UNKNOWN_BASE,
    generation === undefined
      ? `tenant "${tenant}" has no rule base "${base}"; publish it, then redrive`
      : `the rule base "${base}" of tenant "${tenant}" was deleted after this was accepted`,
  );
  if (command === undefined && relay === undefined) {
    const address: Address = { tenant, base, subject };
    await refuse(service, { record, address, content: events.length === 1 ? events[0] : { events }, error });
  }
  if (ticket === undefined) return;
  const reason: Reason = reasonFor(error);
  const rejected: Reply["rejected"] = events.map((_: unknown, index: number): { index: number; error: Reason } => ({
    index,
    error: reason,
  }));
  const reply: Reply = { ...newReply(receipt, 0), last: true, rejected };
  await writeItems(service.table, [put(replyItem(tenant, ticket, reply, service.now()))]);
}

async function tellDestinations(service: Service, output: RejectedOutput): Promise<void> {
  const { tenant, base } = output;
  if (tenant === null || base === null) return;
  const pointer = await service.bases.pointer({ tenant, base });
  if (pointer === undefined) return;
  const found = { tenant, base, ...pointer };
  const to = wantedBy(subscriptionsOf(service.config, found), output);
  await sendToDeliveries(service, outputsMessages(found, [{ message: outputMessage(output), to }]));
}

function idFor(record: SQSRecord): string {
  return `message-${digest(record.messageId)}`;
}
