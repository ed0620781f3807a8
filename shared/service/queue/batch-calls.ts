/** What SQS's batch calls have in common. */

import type { Message } from "@aws-sdk/client-sqs";

export const MESSAGES_PER_CALL: number = 10;

export type Handle = { Id: string; ReceiptHandle: string | undefined };

/** The entries of a call that deletes these messages. */
export function handlesOf(messages: Message[]): Handle[] {
  return messages.map(({ ReceiptHandle }: Message, index: number): Handle => ({ Id: String(index), ReceiptHandle }));
}

/** The entries of a call that makes these messages visible again at once. */
export function releasesOf(messages: Message[]): (Handle & { VisibilityTimeout: 0 })[] {
  return handlesOf(messages).map((handle: Handle) => ({ ...handle, VisibilityTimeout: 0 }));
}

/** A FIFO queue looks for a free message group among this many of its oldest messages, and no further. */
export const FIFO_LOOKAHEAD: number = 120_000;
