/** Changes and rejections as messages that always fit their queue. */

import { EventError, LimitError, type PonensError } from "../../core/errors.ts";
import type { Change } from "../../engine/types.ts";
import { type Address, groupId } from "./address.ts";
import { PACK_BYTES } from "./enqueue.ts";
import { MESSAGE_FORMAT, type Output, type Reason, type RejectedOutput } from "./messages.ts";
import { subjectOfOutput } from "./output-subject.ts";
import { MESSAGE_BYTES, messageBytes, type Outgoing } from "./send.ts";
import { cutIntoRuns, jsonBytes, toBody } from "./sizes.ts";

/** The room in a message for one fact or event, after the envelope. */
export const ITEM_BYTES: number = MESSAGE_BYTES - 8 * 1024;

/** The message attributes of SQS and SNS take only the characters that XML allows. */
export const NOT_IN_ATTRIBUTE: RegExp = /[^ -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const REASON_CHARACTERS: number = 2000;
const PREVIEW_CHARACTERS: number = 1000;

const LISTS = ["removed", "added", "emitted", "sent"] as const;
type Entry = { list: (typeof LISTS)[number]; item: unknown; bytes: number };

export function changesOutput({ added, removed, emitted }: Change): boolean {
  return added.length + removed.length + emitted.length > 0;
}

/**
 * Removals come first, so that the parts can be applied one by one. `omitted` counts the items that are too large for
 * any message.
 */
export function splitChange(change: Change): { parts: Change[]; omitted: number } {
  if (jsonBytes(change) <= ITEM_BYTES) return { parts: [change], omitted: 0 };
  const entries: Entry[] = LISTS.flatMap((list: Entry["list"]): Entry[] =>
    change[list].map((item: unknown): Entry => ({ list, item, bytes: jsonBytes(item) + 1 })),
  );
  const fitting: Entry[] = entries.filter(({ bytes }: Entry): boolean => bytes <= ITEM_BYTES);
  const parts: Change[] = cutIntoRuns(fitting, ({ bytes }: Entry): number => bytes, PACK_BYTES, Infinity).map(
    (run: Entry[]): Change => {
      const part: Change = { ...change, added: [], removed: [], emitted: [], sent: [] };
      for (const { list, item } of run) (part[list] as unknown[]).push(item);
      return part;
    },
  );
  return { parts, omitted: entries.length - fitting.length };
}

export function reasonFor(error: PonensError): Reason {
  return {
    code: error.code,
    message: clip(error.message, REASON_CHARACTERS),
    ...(error instanceof EventError && { field: clip(error.field, PREVIEW_CHARACTERS) }),
    ...(error instanceof LimitError && { limit: error.limit, rules: error.rules.slice(0, 20) }),
  };
}

/** An event too large to quote is given as the start of its text. The dead letter has all of it. */
export function rejectedOutput(id: string, address: Partial<Address>, event: unknown, error: Reason): RejectedOutput {
  const { tenant = null, base = null, subject = null }: Partial<Record<keyof Address, string | null>> = address;
  const text: string = toBody(event ?? null);
  const quoted: unknown = Buffer.byteLength(text) > PACK_BYTES ? clip(text, PREVIEW_CHARACTERS) : (event ?? null);
  return { id, type: "rejected", tenant, base, subject, event: quoted, error };
}

export function outputMessage(output: Output): Outgoing {
  return {
    body: toBody(output),
    group: groupOf(output),
    deduplication: output.id,
    attributes: {
      ...(output.tenant !== null && { tenant: output.tenant }),
      type: output.type,
      format: String(MESSAGE_FORMAT),
    },
  };
}

/** The body is a message for the facts queue, so that it can be redriven unchanged. The reason is in the attributes. */
export function deadLetter(output: RejectedOutput, body: string): Outgoing {
  const bare: Outgoing = { body, group: groupOf(output), deduplication: output.id };
  const { code, message }: Reason = output.error;
  const reason: string = message.replace(NOT_IN_ATTRIBUTE, " ");
  const full: Outgoing = { ...bare, attributes: { code, reason, output: output.id } };
  return messageBytes(full) <= MESSAGE_BYTES ? full : bare;
}

export function clip(text: string, characters: number): string {
  return text.length <= characters ? text : `${text.slice(0, characters)}…`;
}

function groupOf(output: Output): string {
  return groupId({ tenant: output.tenant ?? "", base: output.base ?? "", subject: subjectOfOutput(output) ?? "" });
}
