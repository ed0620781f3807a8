/** Rejections that involve no subject's state. Their ids come from the message, so a redelivery repeats them. */

import type { SQSRecord } from "aws-lambda";
import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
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

/** One line for them all. A reason's words can quote a fact, so only the codes are logged, and an id to look up. */
export function logRejections({ logger }: Service, outputs: RejectedOutput[]): void {
  if (outputs[0] === undefined) return;
  const { tenant, base, id }: RejectedOutput = outputs[0];
  const codes: string[] = [...new Set(outputs.map(({ error }: RejectedOutput): string => error.code))];
  logger.info("Rejected", { tenant, base, count: outputs.length, codes, firstOutput: id });
}

/** `letter` is what the dead-letter queue keeps. */
export async function refuse(
  service: Service,
  { record, address, content, error }: Unreadable,
  letter: string = record.body,
): Promise<void> {
  const output: RejectedOutput = rejectedOutput(idFor(record), address, content, reasonFor(error));
  await sendMessages(service.sqs, outputsQueueOf(service, output.tenant), [outputMessage(output)]);
  const dead: Outgoing = deadLetter(output, letter || '""');
  // A letter that no redrive can read stays on the queue, where it would hide the later ones of its group.
  const group: string | undefined = error.code === UNKNOWN_BASE ? dead.group : output.id;
  await sendMessages(service.sqs, service.config.deadLetterQueueUrl, [{ ...dead, group }]);
  logRejections(service, [output]);
  count(service, "EventsRejected", isRecord(content) && Array.isArray(content.events) ? content.events.length : 1);
}

/** For a message whose base is not there. What the service sent itself for a deleted base is dropped with it. */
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

function idFor(record: SQSRecord): string {
  return `message-${digest(record.messageId)}`;
}
