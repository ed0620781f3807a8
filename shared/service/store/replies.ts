/** Short-lived items that tell a waiting request what became of its messages. */
import type { Change } from "../../engine/types.ts";
import { type NoticeTotal, noticesOf, sumNotices } from "../../simulate/notice-totals.ts";
import type { Reason } from "../queue/messages.ts";
import { packJson, unpackJson } from "./blobs.ts";
import { checkFormat, inFormat } from "./format.ts";
import { expiresAt, queryItems, withPrefix } from "./items.ts";
import { type DynamoTable, type Item, joinKey, keyItem, replyPartition, sortable } from "./table.ts";

const FORMAT: number = 1;
const LIFE_MS: number = 10 * 60_000;
const ITEM_BYTES: number = 350_000;

/** The outcome of one message's events, from index `from` on. A message that ran out of time has several replies. */
export type Reply = {
  receipt: string;
  from: number;
  /** Whether the whole message has been processed. */
  last: boolean;
  applied: number;
  duplicates: number;
  rejected: { index: number; error: Reason }[];
  changes: Change[];
  /** Changes or error messages were left out because the reply was too large. */
  truncated: boolean;
  /** Absent when there are none. */
  notices?: NoticeTotal[];
};

export function newReply(receipt: string, from: number): Reply {
  return { receipt, from, last: false, applied: 0, duplicates: 0, rejected: [], changes: [], truncated: false };
}

/** `index` is the event's place in its message. */
export function addNotices(reply: Reply, change: Change, index?: number): void {
  if (change.notices === undefined) return;
  reply.notices = sumNotices([...(reply.notices ?? []), ...noticesOf(change, { index })]);
}

export function replyItem(tenant: string, ticket: string, reply: Reply, now: number): Item {
  const packed: Uint8Array = packJson(reply);
  return {
    ...keyItem({ pk: replyPartition(tenant, ticket), sk: joinKey(reply.receipt, sortable(reply.from)) }),
    ...inFormat(FORMAT),
    reply: { B: packed.length <= ITEM_BYTES ? packed : packJson(shortened(reply)) },
    ...expiresAt(now + LIFE_MS),
  };
}

/** All of a ticket's replies, or those about one message. */
export async function readReplies(
  table: DynamoTable,
  tenant: string,
  ticket: string,
  receipt?: string,
): Promise<Reply[]> {
  const prefix: string = receipt === undefined ? "" : joinKey(receipt, "");
  const replies: Reply[] = [];
  for await (const item of queryItems(table, withPrefix(replyPartition(tenant, ticket), prefix))) {
    checkFormat(item, FORMAT, "a reply");
    if (item.reply?.B !== undefined) replies.push(unpackJson(item.reply.B));
  }
  return replies;
}

function shortened(reply: Reply): Reply {
  const rejected: Reply["rejected"] = reply.rejected.map(
    ({ index, error }: Reply["rejected"][number]): Reply["rejected"][number] => ({
      index,
      error: { code: error.code, message: "see the rejected output" },
    }),
  );
  return { ...reply, rejected, changes: [], truncated: true };
}
