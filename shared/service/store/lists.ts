/** Queries the table's two secondary indexes. Both are eventually consistent. */
import { type Query, queryItems } from "./items.ts";
import { shardsToRead } from "./shards/keys.ts";
import { mergeSorted } from "./shards/merge.ts";
import {
  baseOfPartition,
  DUE_INDEX,
  type DynamoTable,
  type Item,
  type Key,
  keyOf,
  LIST_INDEX,
  type SubjectId,
} from "./table.ts";

export type Listed = { name: string; pk: string; sk: string };
/**
 * A "far" wake-up is too distant for SQS, and waits for the sweep. "replaced" means that the sweep has queued a copy of
 * an overdue wake-up, and `due` is then the time of the next copy.
 */
export type Waiting = { id: SubjectId; key: Key; due: number; state: "far" | "queued" | "replaced" };

type Range = { after?: string; prefix?: string };

/** Up to `limit` of a list's entries, in order of name, from just past `after`. */
export async function readList(
  table: DynamoTable,
  list: string,
  { limit, sharded = false, ...range }: Range & { limit: number; sharded?: boolean },
): Promise<Listed[]> {
  const shards = shardsToRead(list, sharded, limit).map(({ key, pageSize }) => readShard(table, key, range, pageSize));
  const listed: Listed[] = [];
  for await (const entry of mergeSorted(shards, ({ name }) => name)) if (listed.push(entry) === limit) break;
  return listed;
}

async function* readShard(
  table: DynamoTable,
  list: string,
  { after, prefix = "" }: Range,
  pageSize: number,
): AsyncGenerator<Listed> {
  const from: string = after?.startsWith(prefix) ? after : prefix;
  const query: Query = {
    IndexName: LIST_INDEX.name,
    KeyConditionExpression: `#list = :list${from === "" ? "" : ` AND #name ${from === after ? ">" : ">="} :from`}`,
    ExpressionAttributeNames: { "#list": "list", ...(from !== "" && { "#name": "name" }) },
    ExpressionAttributeValues: { ":list": { S: list }, ...(from !== "" && { ":from": { S: from } }) },
    Limit: pageSize,
  };
  for await (const { name, pk, sk } of queryItems(table, query)) {
    if (!name?.S?.startsWith(prefix)) return;
    yield { name: name.S, pk: pk?.S ?? "", sk: sk?.S ?? "" };
  }
}

/** One shard's subjects whose wake-up is due by `time`, the earliest first. */
export async function* readWaiting(table: DynamoTable, shard: number, time: number): AsyncGenerator<Waiting> {
  const items: AsyncGenerator<Item> = queryItems(table, {
    IndexName: DUE_INDEX.name,
    KeyConditionExpression: "#shard = :shard AND #due <= :time",
    ExpressionAttributeNames: { "#shard": "shard", "#due": "due" },
    ExpressionAttributeValues: { ":shard": { N: String(shard) }, ":time": { N: String(time) } },
  });
  for await (const item of items) {
    const { pk, name, due, queued } = item;
    const id: SubjectId = { ...baseOfPartition(pk?.S ?? ""), subject: name?.S ?? "" };
    yield {
      id,
      key: keyOf(item),
      due: Number(due?.N),
      state: queued === undefined ? "replaced" : queued.BOOL ? "queued" : "far",
    };
  }
}
