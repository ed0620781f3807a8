/** The progress of a tenant's deletion, which is kept in the tenant's own item, and the scan that finds its items. */
import { randomUUID } from "node:crypto";
import { DeleteItemCommand, ScanCommand } from "@aws-sdk/client-dynamodb";
import { isConditionFailure } from "../items.ts";
import { type DynamoTable, type Key, keyItem, keyOf } from "../table.ts";
import { getStamped, updateIf } from "./items.ts";
import { tenantKey } from "./tenants.ts";

/** Where one segment of the scan goes on. */
export type ScanPosition = Key | "start" | "end";

/** `afterBase` is the last base that was hidden. `segments` is set once all of them are. */
export type Deletion = { id: string; afterBase?: string; segments?: ScanPosition[] };

/** Bounds the deletions that follow from one page. */
const SCANNED_PER_PAGE: number = 2000;

/** Marks the tenant, unless it is marked already. Returns `undefined` if there is no such tenant. */
export async function beginDeletion(table: DynamoTable, tenant: string): Promise<Deletion | undefined> {
  const item = await updateIf(table, tenantKey(tenant), {
    UpdateExpression: "SET deletion = if_not_exists(deletion, :new)",
    ConditionExpression: "attribute_exists(pk)",
    ExpressionAttributeValues: { ":new": { S: JSON.stringify({ id: randomUUID() }) } },
  });
  return item && JSON.parse(item.deletion?.S ?? "");
}

export async function readDeletion(table: DynamoTable, tenant: string): Promise<Deletion | undefined> {
  const text = (await getStamped(table, tenantKey(tenant)))?.deletion?.S;
  return text === undefined ? undefined : JSON.parse(text);
}

/** Returns false if another worker has recorded other progress first. */
export async function advanceDeletion(
  table: DynamoTable,
  tenant: string,
  from: Deletion,
  to: Deletion,
): Promise<boolean> {
  const item = await updateIf(table, tenantKey(tenant), {
    UpdateExpression: "SET deletion = :to",
    // The second clause lets the SDK repeat a write whose reply was lost.
    ConditionExpression: "deletion = :from OR deletion = :to",
    ExpressionAttributeValues: { ":from": { S: JSON.stringify(from) }, ":to": { S: JSON.stringify(to) } },
  });
  return item !== undefined;
}

/** Deletes the tenant's own item. The condition keeps a slow worker from deleting a new tenant of the same name. */
export async function endDeletion(table: DynamoTable, tenant: string, deletion: Deletion): Promise<void> {
  const command = new DeleteItemCommand({
    TableName: table.name,
    Key: keyItem(tenantKey(tenant)),
    ConditionExpression: "deletion = :last",
    ExpressionAttributeValues: { ":last": { S: JSON.stringify(deletion) } },
  });
  await table.client.send(command).catch((error) => {
    if (!isConditionFailure(error)) throw error;
  });
}

/** Returns the keys of the tenant's items on one page of one segment of the table. */
export async function scanForTenant(
  table: DynamoTable,
  tenant: string,
  { segment, segments, from }: { segment: number; segments: number; from: ScanPosition },
): Promise<{ keys: Key[]; next: ScanPosition }> {
  if (from === "end") return { keys: [], next: from };
  const { Items: items = [], LastEvaluatedKey: last } = await table.client.send(
    new ScanCommand({
      TableName: table.name,
      ConsistentRead: true,
      Segment: segment,
      TotalSegments: segments,
      Limit: SCANNED_PER_PAGE,
      ExclusiveStartKey: from === "start" ? undefined : keyItem(from),
      ProjectionExpression: "pk, sk",
      FilterExpression: "contains(pk, :name)",
      ExpressionAttributeValues: { ":name": { S: `#${tenant}` } },
    }),
  );
  return {
    keys: items.map(keyOf).filter(({ pk }) => tenantOfPartition(pk) === tenant),
    next: last ? keyOf(last) : "end",
  };
}

/** A partition key is `KIND#TENANT#…`, but for the kinds named here. A new kind of item should keep to that form. */
export function tenantOfPartition(pk: string): string | undefined {
  const [kind, second, third] = pk.split("#");
  if (kind === "progress") return second === "base" ? third : undefined;
  return kind === "tries" ? undefined : second;
}
