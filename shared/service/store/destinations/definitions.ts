/** A webhook's settings and secrets. The base's pointer has only its name, id and filter. */

import { checkFormat } from "../format.ts";
import { deleteItems, putIf, queryItems, queryPage, remove, withPrefix, writeItems } from "../items.ts";
import { type BaseId, type DynamoTable, keyOf } from "../table.ts";
import { documentItem, documentOf } from "../tenancy/items.ts";
import { type DestinationId, destinationKey, destinationsPartition, outputsPartition } from "./keys.ts";
import { type DestinationState, stateOf } from "./state.ts";
import type { Subscription, WebhookTarget } from "./types.ts";

export type Definition = Subscription & { target: WebhookTarget };

export type StoredDestination = { definition?: Definition; state: DestinationState };

const FORMAT: number = 1;
const PURGED_PER_PAGE: number = 200;

/** It is never cached, so a new URL or secret counts from the next batch. */
export async function readStoredDestination(table: DynamoTable, id: DestinationId): Promise<StoredDestination> {
  const stored: StoredDestination = { state: stateOf(undefined) };
  for await (const item of queryItems(table, withPrefix(destinationsPartition(id), `${id.destination}#`))) {
    checkFormat(item, FORMAT, "a destination");
    if (keyOf(item).sk === destinationKey(id, "state").sk) stored.state = stateOf(item);
    else stored.definition = documentOf<Definition>(item);
  }
  return stored;
}

/** Returns false if the stored definition is no longer `seen`. */
export function writeDefinition(
  table: DynamoTable,
  base: BaseId,
  definition: Definition,
  seen: Definition | undefined,
): Promise<boolean> {
  const key = destinationKey({ ...base, destination: definition.id }, "definition");
  // The second clause lets the SDK repeat a write whose reply was lost.
  return putIf(table, documentItem(key, definition), {
    ConditionExpression: `${seen ? "document = :seen" : "attribute_not_exists(pk)"} OR document = :new`,
    ExpressionAttributeValues: {
      ":new": { S: JSON.stringify(definition) },
      ...(seen && { ":seen": { S: JSON.stringify(seen) } }),
    },
  });
}

export function deleteDefinition(table: DynamoTable, id: DestinationId): Promise<void> {
  return writeItems(table, [remove(destinationKey(id, "definition"))]);
}

/** The ids of the base's destinations that have any item. */
export async function listDestinationIds(table: DynamoTable, base: BaseId): Promise<string[]> {
  const ids = new Set<string>();
  for await (const item of queryItems(table, {
    ...withPrefix(destinationsPartition(base)),
    ProjectionExpression: "sk",
  })) {
    ids.add(keyOf(item).sk.replace(/#\w+$/, ""));
  }
  return [...ids];
}

/** Deletes all that a destination has stored. Returns false if `hasTime` stopped it. */
export async function purgeDestination(
  table: DynamoTable,
  id: DestinationId,
  hasTime: () => boolean,
): Promise<boolean> {
  for (const kind of ["waiting", "failed", "parts"] as const) {
    const query = { ...withPrefix(outputsPartition(id, kind)), ProjectionExpression: "pk, sk", Limit: PURGED_PER_PAGE };
    for (let page = await queryPage(table, query); page.length > 0; page = await queryPage(table, query)) {
      await writeItems(table, page.map(keyOf).map(remove));
      if (!hasTime()) return false;
    }
  }
  await deleteItems(table, destinationsPartition(id), `${id.destination}#`);
  return true;
}
