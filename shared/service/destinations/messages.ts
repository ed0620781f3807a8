/** The messages of the deliveries queue. */
import { randomUUID } from "node:crypto";
import { groupBy } from "../../core/group-by.ts";
import { PACK_BYTES } from "../queue/enqueue.ts";
import { type DeliveriesMessage, MESSAGE_FORMAT, type RetryJob } from "../queue/messages.ts";
import { type Outgoing, sendMessages } from "../queue/send.ts";
import { cutIntoRuns, toBody } from "../queue/sizes.ts";
import type { Service } from "../service.ts";
import type { DestinationId } from "../store/destinations/keys.ts";
import { type BaseId, digest, joinKey } from "../store/table.ts";

/** An output's message on the outputs queue, and the ids of the destinations that want it. */
export type Published = { message: Outgoing; to?: string[] };

const OUTPUTS_PER_MESSAGE: number = 100;

/** The outputs are one subject's, in order. A destination gets them packed, in a message group for that subject. */
export function outputsMessages({ tenant, base, generation }: BaseId, published: Published[]): Outgoing[] {
  const pairs = published.flatMap(({ message, to = [] }) => to.map((destination) => ({ destination, message })));
  return [...groupBy(pairs, ({ destination }) => destination)].flatMap(([destination, wanted]) => {
    const id = { tenant, base, generation, destination };
    const envelope = toBody({ format: MESSAGE_FORMAT, type: "outputs", ...id }).slice(0, -1);
    const messages = wanted.map(({ message }) => message);
    return cutIntoRuns(messages, ({ body }) => Buffer.byteLength(body), PACK_BYTES, OUTPUTS_PER_MESSAGE).map((run) => ({
      // The outputs are JSON already, and need not be parsed to be listed.
      body: `${envelope},"outputs":[${run.map(({ body }) => body)}]}`,
      group: groupOf(id, run[0]?.group),
      deduplication: digest(`${destination} ${run[0]?.deduplication} ${run.length}`),
    }));
  });
}

/** All of a destination's jobs share one message group, so SQS runs only one retry worker for it at a time. */
export function jobMessage(job: RetryJob): Outgoing {
  const { tenant, base, generation, destination, due, discard } = job;
  const message: DeliveriesMessage = { type: "retry", tenant, base, generation, destination, due, discard };
  return { body: toBody({ format: MESSAGE_FORMAT, ...message }), group: groupOf(job), deduplication: randomUUID() };
}

export async function sendToDeliveries({ sqs, config }: Service, messages: Outgoing[]): Promise<void> {
  if (messages.length === 0) return;
  if (config.deliveriesQueueUrl === undefined) throw new Error("the function is not told of a deliveries queue");
  await sendMessages(sqs, config.deliveriesQueueUrl, messages);
}

export function keyOfDestination({ tenant, base, generation, destination }: DestinationId): string {
  return joinKey(tenant, base, generation, destination);
}

function groupOf(id: DestinationId, subjectGroup: string = ""): string {
  return `${id.tenant}/${digest(`${keyOfDestination(id)} ${subjectGroup}`)}`;
}
