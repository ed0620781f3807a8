/** What the items for tenants, keys, bases and versions share: a format stamp, and reads that check it. */
import {
  GetItemCommand,
  type GetItemCommandOutput,
  UpdateItemCommand,
  type UpdateItemCommandInput,
  type UpdateItemCommandOutput,
} from "@aws-sdk/client-dynamodb";
import { checkFormat, inFormat } from "../format.ts";
import { isConditionFailure, type Query, queryItems, withPrefix } from "../items.ts";
import { type DynamoTable, type Item, joinKey, type Key, keyItem, keyOf } from "../table.ts";

/** `after` is the previous page's `next`. It is only a position, and never identifies the list. */
export type PageRequest = { limit: number; after?: string };
export type Page<Entry> = { entries: Entry[]; next?: string };

export type Update = Omit<UpdateItemCommandInput, "TableName" | "Key" | "ReturnValues">;

const FORMAT: number = 1;

/** For an update expression that says `#format = :format`. */
export const FORMAT_NAME: Record<string, string> = { "#format": "format" };
export const FORMAT_VALUE: Item = { ":format": { N: String(FORMAT) } };

/** The partition for a tenant's keys and the pointers of its bases. */
export function tenantPartition(tenant: string): string {
  return joinKey("tenant", tenant);
}

/** An item that is written whole, and never updated. */
export function documentItem(key: Key, document: object): Item {
  return { ...keyItem(key), ...inFormat(FORMAT), document: { S: JSON.stringify(document) } };
}

export function documentOf<Document>(item: Item): Document {
  return JSON.parse(item.document?.S ?? "");
}

export async function getStamped(table: DynamoTable, key: Key): Promise<Item | undefined> {
  const { Item: item }: GetItemCommandOutput = await table.client.send(
    new GetItemCommand({ TableName: table.name, Key: keyItem(key), ConsistentRead: true }),
  );
  return item && checked(item);
}

/** Gives the item as it is afterwards, or `undefined` if the condition did not hold. */
export async function updateIf(table: DynamoTable, key: Key, update: Update): Promise<Item | undefined> {
  try {
    const answer: UpdateItemCommandOutput = await table.client.send(
      new UpdateItemCommand({ ...update, TableName: table.name, Key: keyItem(key), ReturnValues: "ALL_NEW" }),
    );
    return answer.Attributes ?? {};
  } catch (error) {
    if (isConditionFailure(error)) return undefined;
    throw error;
  }
}

/** Reads one page of the items under a prefix. An item is skipped if `read` returns `undefined` for it. */
export async function readPage<Entry>(
  table: DynamoTable,
  list: { pk: string; prefix: string; descending?: boolean },
  { limit, after }: PageRequest,
  read: (item: Item) => Entry | undefined,
): Promise<Page<Entry>> {
  const query: Query = {
    ...withPrefix(list.pk, list.prefix),
    ScanIndexForward: list.descending !== true,
    Limit: limit + 1,
    ExclusiveStartKey: after === undefined ? undefined : keyItem({ pk: list.pk, sk: list.prefix + after }),
  };
  const entries: Entry[] = [];
  let last: string = "";
  for await (const item of queryItems(table, query)) {
    const entry: Entry | undefined = read(checked(item));
    if (entry === undefined) continue;
    if (entries.length === limit) return { entries, next: last };
    entries.push(entry);
    last = keyOf(item).sk.slice(list.prefix.length);
  }
  return { entries };
}

function checked(item: Item): Item {
  const { pk, sk }: Key = keyOf(item);
  checkFormat(item, FORMAT, `the item ${pk} ${sk}`);
  return item;
}
