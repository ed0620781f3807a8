/** Paged queries and batched writes, which DynamoDB may each leave unfinished. */
import {
  BatchWriteItemCommand,
  type BatchWriteItemCommandOutput,
  PutItemCommand,
  type PutItemCommandInput,
  QueryCommand,
  type QueryCommandInput,
  type QueryCommandOutput,
  type WriteRequest,
} from "@aws-sdk/client-dynamodb";
import { BATCH_ATTEMPTS, backOff } from "../queue/backoff.ts";
import { type DynamoTable, type Item, type Key, keyItem, keyOf, TTL_ATTRIBUTE } from "./table.ts";

export type Query = Omit<QueryCommandInput, "TableName">;

const WRITES_PER_CALL: number = 25;

/** Every item that a query finds. The next page is fetched only if the caller reads on. */
export async function* queryItems(table: DynamoTable, query: Query): AsyncGenerator<Item> {
  let start: Item | undefined = query.ExclusiveStartKey;
  do {
    const page: QueryCommandOutput = await table.client.send(
      new QueryCommand({ ...query, TableName: table.name, ExclusiveStartKey: start }),
    );
    yield* page.Items ?? [];
    start = page.LastEvaluatedKey;
  } while (start !== undefined);
}

/** The first `Limit` items that a query finds, or all if there are fewer. */
export async function queryPage(table: DynamoTable, query: Query & { Limit: number }): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of queryItems(table, query)) if (items.push(item) === query.Limit) break;
  return items;
}

/** Returns false if the condition did not hold. */
export async function putIf(
  table: DynamoTable,
  item: Item,
  condition: Pick<PutItemCommandInput, "ConditionExpression" | "ExpressionAttributeValues">,
): Promise<boolean> {
  try {
    await table.client.send(new PutItemCommand({ TableName: table.name, Item: item, ...condition }));
    return true;
  } catch (error) {
    if (isConditionFailure(error)) return false;
    throw error;
  }
}

/** A consistent query for a partition's items whose sort key starts with `prefix`. */
export function withPrefix(pk: string, prefix: string = ""): Query {
  return {
    ConsistentRead: true,
    KeyConditionExpression: prefix === "" ? "pk = :pk" : "pk = :pk AND begins_with(sk, :prefix)",
    ExpressionAttributeValues: { ":pk": { S: pk }, ...(prefix === "" ? {} : { ":prefix": { S: prefix } }) },
  };
}

export function put(item: Item): WriteRequest {
  return { PutRequest: { Item: item } };
}

export function remove(key: Key): WriteRequest {
  return { DeleteRequest: { Key: keyItem(key) } };
}

/** Makes every write, or throws. No two may have the same key. */
export async function writeItems(table: DynamoTable, writes: WriteRequest[]): Promise<void> {
  for (let start = 0; start < writes.length; start += WRITES_PER_CALL) {
    let pending: WriteRequest[] = writes.slice(start, start + WRITES_PER_CALL);
    for (let attempt = 0, fruitless: number = 0; pending.length > 0; attempt++) {
      if (fruitless === BATCH_ATTEMPTS) throw new Error(`DynamoDB left ${pending.length} writes unprocessed`);
      if (attempt > 0) await backOff(attempt);
      const answer: BatchWriteItemCommandOutput = await table.client.send(
        new BatchWriteItemCommand({ RequestItems: { [table.name]: pending } }),
      );
      const left: WriteRequest[] = answer.UnprocessedItems?.[table.name] ?? [];
      // Only calls that make no progress count as failures. A partition accepts about 1 MB a second, so a large blob
      // needs many calls.
      fruitless = left.length < pending.length ? 0 : fruitless + 1;
      pending = left;
    }
  }
}

/** Deletes a partition's items whose sort key starts with `prefix` and passes `chosen`. */
export async function deleteItems(
  table: DynamoTable,
  pk: string,
  prefix: string = "",
  chosen: (sk: string) => boolean = (): boolean => true,
): Promise<void> {
  const writes: WriteRequest[] = [];
  for await (const item of queryItems(table, { ...withPrefix(pk, prefix), ProjectionExpression: "pk, sk" })) {
    const key: Key = keyOf(item);
    if (chosen(key.sk)) writes.push(remove(key));
    if (writes.length === WRITES_PER_CALL) await writeItems(table, writes.splice(0));
  }
  await writeItems(table, writes);
}

export function expiresAt(time: number): Item {
  return { [TTL_ATTRIBUTE]: { N: String(Math.ceil(time / 1000)) } };
}

export function hasExpired(item: Item, now: number): boolean {
  return Number(item[TTL_ATTRIBUTE]?.N ?? Number.POSITIVE_INFINITY) * 1000 <= now;
}

export function isConditionFailure(error: unknown): boolean {
  return error instanceof Error && error.name === "ConditionalCheckFailedException";
}
