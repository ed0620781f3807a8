/** Puts events on the facts queue. Each subject's events are packed into few messages, and keep their order. */

import { randomUUID } from "node:crypto";
import type { SQSClient } from "@aws-sdk/client-sqs";
import { EventError, LimitError } from "../../core/errors.ts";
import { groupBy } from "../../core/group-by.ts";
import type { Event } from "../../engine/types.ts";
import { type Address, groupId, subjectProblem } from "./address.ts";
import { MESSAGE_FORMAT, type Stamp } from "./messages.ts";
import { MESSAGE_BYTES, messageBytes, type Outgoing, sendMessages } from "./send.ts";
import { cutIntoRuns, jsonBytes, toBody } from "./sizes.ts";

export type SubjectEvent = { subject: string; event: Event };

export type PackOptions = {
  eventsPerMessage?: number;
  stamp?: Stamp;
  /** The same events under the same key give the same receipts, so SQS drops a repeat within five minutes. */
  idempotencyKey?: string;
};

/** One message, and the indexes of its events in the caller's list. */
export type Packed = { subject: string; receipt: string; indexes: number[]; message: Outgoing };

/** A batch of ten such messages is well within what Lambda passes to a function. */
export const PACK_BYTES: number = 240 * 1024;
const EVENTS_PER_MESSAGE: number = 500;

/** Builds a message for the facts queue. The receipt is its deduplication id, both for SQS and for the subject. */
export function factsMessage(address: Address, receipt: string, content: Stamp & { events?: unknown[] }): Outgoing {
  const { tenant, base, subject }: Address = address;
  return {
    body: toBody({ format: MESSAGE_FORMAT, tenant, base, subject, ...content, receipt }),
    group: groupId(address),
    deduplication: receipt,
  };
}

export function packEvents(
  { tenant, base }: Omit<Address, "subject">,
  events: SubjectEvent[],
  { eventsPerMessage = EVENTS_PER_MESSAGE, stamp, idempotencyKey }: PackOptions = {},
): Packed[] {
  const subjectAt = (index: number): string => (events[index] as SubjectEvent).subject;
  const bySubject: Map<string, number[]> = groupBy(events.keys(), subjectAt);
  const eventAt = (index: number): Event | undefined => events[index]?.event;
  return [...bySubject].flatMap(([subject, all]: [string, number[]]): Packed[] => {
    const problem: string | undefined = subjectProblem(subject);
    if (problem !== undefined) throw new EventError("subject", problem);
    return cutIntoRuns(all, (index: number): number => jsonBytes(eventAt(index)), PACK_BYTES, eventsPerMessage).map(
      (indexes: number[]): Packed => {
        const receipt: string = idempotencyKey === undefined ? randomUUID() : `${idempotencyKey}.${indexes[0]}`;
        const message: Outgoing = factsMessage({ tenant, base, subject }, receipt, {
          ...stamp,
          events: indexes.map(eventAt),
        });
        if (messageBytes(message) > MESSAGE_BYTES) {
          throw new LimitError("eventBytes", `event ${(indexes[0] ?? 0) + 1} is larger than an SQS message (1 MiB)`);
        }
        return { subject, receipt, indexes, message };
      },
    );
  });
}

/** If this throws a `SendError`, each subject has been sent a prefix of its events, which may be empty. */
export async function enqueueEvents(
  sqs: SQSClient,
  queueUrl: string,
  base: Omit<Address, "subject">,
  events: SubjectEvent[],
  options?: PackOptions,
): Promise<Packed[]> {
  const packed: Packed[] = packEvents(base, events, options);
  await sendMessages(
    sqs,
    queueUrl,
    packed.map(({ message }: Packed): Outgoing => message),
  );
  return packed;
}
