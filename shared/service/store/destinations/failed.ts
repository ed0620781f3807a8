/** The outputs that were given up, in the order of their failure. Each has an item, which expires. */
import { DAY_MS } from "../../../core/duration.ts";
import type { Output } from "../../queue/messages.ts";
import { hasExpired, put, queryPage, writeItems } from "../items.ts";
import { type DynamoTable, type Item, keyOf, sortableTime } from "../table.ts";
import { documentOf, type Page, type PageRequest, readPage } from "../tenancy/items.ts";
import { toOutputsItem } from "./contents.ts";
import { type DestinationId, outputsPartition } from "./keys.ts";
import type { DeliveryError } from "./types.ts";
import { subjectHash } from "./waiting.ts";

/** `position` is its place among its subject's outputs, which it takes again if it is sent again. */
export type Failure = { at: number; tries: number; error: DeliveryError; position: number };

export type StoredFailure = Failure & { item: Item };

const KEPT_MS: number = 30 * DAY_MS;
const ITEMS_PER_PAGE: number = 100;

export async function putFailed(
  table: DynamoTable,
  id: DestinationId,
  failures: (Failure & { output: Output })[],
): Promise<void> {
  const items: Item[] = [];
  for (const { output, ...failure } of failures) {
    const sk = [sortableTime(failure.at), subjectHash(output), failure.position].join("#");
    const item = await toOutputsItem(table, { pk: outputsPartition(id, "failed"), sk }, [output], failure.at + KEPT_MS);
    items.push({ ...item, document: { S: JSON.stringify(failure) } });
  }
  await writeItems(table, items.map(put));
}

/** Newest first. */
export function listFailed(
  table: DynamoTable,
  id: DestinationId,
  page: PageRequest,
  now: number,
): Promise<Page<StoredFailure>> {
  const list = { pk: outputsPartition(id, "failed"), prefix: "", descending: true };
  return readPage(table, list, page, (item) => (hasExpired(item, now) ? undefined : toFailure(item)));
}

/** The place after a failure, for `listFailed`. */
export function placeOf({ item }: StoredFailure): string {
  return keyOf(item).sk;
}

/** Some of the oldest that failed up to a time, expired or not. */
export async function oldestFailed(table: DynamoTable, id: DestinationId, upTo: number): Promise<StoredFailure[]> {
  const items = await queryPage(table, {
    ConsistentRead: true,
    KeyConditionExpression: "pk = :pk AND sk < :before",
    ExpressionAttributeValues: {
      ":pk": { S: outputsPartition(id, "failed") },
      ":before": { S: sortableTime(upTo + 1) },
    },
    Limit: ITEMS_PER_PAGE,
  });
  return items.map(toFailure);
}

function toFailure(item: Item): StoredFailure {
  return { ...documentOf<Failure>(item), item };
}
