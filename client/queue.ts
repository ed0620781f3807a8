/** Sends to the facts queue and reads the outputs queue, with the caller's own AWS credentials. */

import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  type Message,
  ReceiveMessageCommand,
  SQSClient,
} from "@aws-sdk/client-sqs";
import { PonensError } from "../shared/core/errors.ts";
import { NAME } from "../shared/service/queue/address.ts";
import { handlesOf, MESSAGES_PER_CALL, releasesOf } from "../shared/service/queue/batch-calls.ts";
import { type Packed, packEvents, type SubjectEvent } from "../shared/service/queue/enqueue.ts";
import { type Outgoing, SendError, sendMessages } from "../shared/service/queue/send.ts";
import { toJson } from "./encoding.ts";
import type { AddressedEvent, BaseTypes, Output, Queues } from "./types.ts";

export type QueueClientOptions = Partial<Queues> & {
  /** By default, one with the SDK's usual region and credentials. */
  sqs?: SQSClient;
  /** Set it if the service's limit of this name is below 500. */
  eventsPerMessage?: number;
};

/** Each subject has been sent a prefix of its events, which may be empty. `unsent` are the rest, in order. */
export class UnsentError extends Error {
  override readonly name: string = "UnsentError";
  readonly unsent: AddressedEvent[];

  constructor(unsent: AddressedEvent[], cause: SendError) {
    super(`${unsent.length} of the events were not confirmed: ${cause.message}`, { cause: cause.cause });
    this.unsent = unsent;
  }
}

const LONG_POLL_SECONDS: number = 20;

/** The type argument serves every call. For queues that several bases share, give one to `send` or `receive`. */
export class QueueClient<Default extends BaseTypes = BaseTypes> {
  readonly #sqs: SQSClient;
  readonly #options: QueueClientOptions;

  constructor(options: QueueClientOptions) {
    this.#sqs = options.sqs ?? new SQSClient();
    this.#options = options;
  }

  /**
   * Packs each subject's events into few messages, and tries again the entries that SQS refuses. A subject's next
   * message goes only once the one before it is confirmed. The service answers a bad event with a `rejected` output.
   */
  async send<Types extends BaseTypes = Default>(
    { tenant, base }: { tenant: string; base: string },
    events: AddressedEvent<Types> | AddressedEvent<Types>[],
  ): Promise<{ events: number; messages: number }> {
    const queueUrl: string = this.#url("factsQueueUrl");
    checkName("tenant", tenant);
    checkName("base", base);
    const all: AddressedEvent[] = Array.isArray(events) ? events : [events];
    const apart: SubjectEvent[] = all.map(({ subject, ...event }: AddressedEvent) => ({
      subject,
      event: JSON.parse(toJson(event)),
    }));
    const packed: Packed[] = packEvents({ tenant, base }, apart, { eventsPerMessage: this.#options.eventsPerMessage });
    const messages: Outgoing[] = packed.map(({ message }: Packed): Outgoing => message);
    try {
      await sendMessages(this.#sqs, queueUrl, messages);
    } catch (error) {
      if (!(error instanceof SendError)) throw error;
      const left: Set<number> = new Set(
        packed.flatMap(({ message, indexes }: Packed): number[] => (error.unsent.has(message) ? indexes : [])),
      );
      const unsent: AddressedEvent[] = all.filter((_: AddressedEvent, index: number): boolean => left.has(index));
      throw new UnsentError(unsent, error);
    }
    return { events: all.length, messages: messages.length };
  }

  /**
   * Calls `handle` with each output, each subject's in order, until `signal` is aborted. An output is deleted once it
   * is handled. If `handle` throws, so does this, and that output and those behind it go back to the queue.
   */
  async receive<Types extends BaseTypes = Default>(
    handle: (output: Output<Types>) => unknown,
    { signal }: { signal?: AbortSignal } = {},
  ): Promise<void> {
    const queueUrl: string = this.#url("outputsQueueUrl");
    while (!signal?.aborted) {
      const messages: Message[] = await this.#poll(queueUrl, signal);
      let handled: number = 0;
      try {
        for (const { Body: body = "" } of messages) {
          if (signal?.aborted) break;
          await handle(JSON.parse(body));
          handled++;
        }
      } finally {
        await this.#settle(queueUrl, messages, handled);
      }
    }
  }

  async #poll(queueUrl: string, signal: AbortSignal | undefined): Promise<Message[]> {
    const command: ReceiveMessageCommand = new ReceiveMessageCommand({
      QueueUrl: queueUrl,
      MaxNumberOfMessages: MESSAGES_PER_CALL,
      WaitTimeSeconds: LONG_POLL_SECONDS,
    });
    try {
      return (await this.#sqs.send(command, { abortSignal: signal })).Messages ?? [];
    } catch (error) {
      if (signal?.aborted) return [];
      throw error;
    }
  }

  /** An entry that SQS fails to delete is delivered again, as any output may be. */
  async #settle(queueUrl: string, messages: Message[], handled: number): Promise<void> {
    const [done, left]: [Message[], Message[]] = [messages.slice(0, handled), messages.slice(handled)];
    if (done.length > 0) {
      await this.#sqs.send(new DeleteMessageBatchCommand({ QueueUrl: queueUrl, Entries: handlesOf(done) }));
    }
    if (left.length > 0) {
      await this.#sqs.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl: queueUrl, Entries: releasesOf(left) }));
    }
  }

  #url(option: keyof Queues): string {
    const url: string | undefined = this.#options[option];
    if (!url) throw new PonensError("bad-option", `give the QueueClient the option ${option}`);
    return url;
  }
}

/** Names are checked here, because the service's rejection of a bad name could not be routed to any tenant. */
function checkName(what: string, name: string): void {
  if (typeof name === "string" && NAME.test(name)) return;
  throw new PonensError("bad-option", `the ${what} ${JSON.stringify(name)} does not match ${NAME.source}`);
}
