/** A base's sources. Each is one item with its settings, its secrets, and the counts of what it has received. */
import { deleteItems, remove, writeItems } from "../items.ts";
import { type BaseId, type DynamoTable, type Item, joinKey, type Key, keyOf } from "../table.ts";
import { documentOf, FORMAT_NAME, FORMAT_VALUE, getStamped, readPage, updateIf } from "../tenancy/items.ts";

export type SourceId = BaseId & { source: string };

export type SourceSettings = {
  verify: "stripe" | "github" | "shopify" | "standard" | "token";
  subject: string | string[];
  time?: string | string[];
  id?: string | string[];
  each?: string;
  headers?: string[];
  tokenHeader?: string;
  dropEqualBodies?: boolean;
};

/** The first secret is the current one. One that has been replaced is accepted `until` that time. */
export type SourceDocument = { settings: SourceSettings; secrets: { secret: string; until?: number }[] };

/** Times are in epoch milliseconds. */
export type Activity = {
  accepted: number;
  refused: number;
  duplicates: number;
  lastVerifiedAt?: number;
  lastAccepted?: { at: number; id?: string; kind?: string };
  lastRefused?: { at: number; id?: string; kind?: string; code: string; message: string };
};

export type StoredSource = { name: string; document: SourceDocument; activity: Activity };

const PREFIX: string = "source#";
/** The sort key of the item that lists the names, for the quota. */
const NAMES: string = "names";
const COUNTS = ["accepted", "refused", "duplicates"] as const;
const LATEST = ["lastVerifiedAt", "lastAccepted", "lastRefused"] as const;

export async function readSource(table: DynamoTable, id: SourceId): Promise<StoredSource | undefined> {
  const item = await getStamped(table, sourceKey(id));
  return item && sourceOf(item);
}

/** In order of name. */
export async function listSources(table: DynamoTable, base: BaseId): Promise<StoredSource[]> {
  return (await readPage(table, { pk: partitionOf(base), prefix: PREFIX }, { limit: 1000 }, sourceOf)).entries;
}

/** Counts the name, unless the base has `most` others. It is one conditional write, so requests cannot race. */
export async function claimSource(table: DynamoTable, id: SourceId, most: number): Promise<boolean> {
  const item = await updateIf(table, namesKey(id), {
    UpdateExpression: "SET #format = :format ADD sources :names",
    ConditionExpression: "attribute_not_exists(sources) OR contains(sources, :name) OR size(sources) < :most",
    ExpressionAttributeNames: FORMAT_NAME,
    ExpressionAttributeValues: {
      ...FORMAT_VALUE,
      ":names": { SS: [id.source] },
      ":name": { S: id.source },
      ":most": { N: String(most) },
    },
  });
  return item !== undefined;
}

/** Gives `undefined` if the source is no longer as it was `seen`. */
export async function writeSource(
  table: DynamoTable,
  id: SourceId,
  document: SourceDocument,
  seen: SourceDocument | undefined,
): Promise<StoredSource | undefined> {
  const item = await updateIf(table, sourceKey(id), {
    UpdateExpression: "SET #format = :format, #document = :document",
    ConditionExpression: seen === undefined ? "attribute_not_exists(#document)" : "#document = :seen",
    ExpressionAttributeNames: { ...FORMAT_NAME, "#document": "document" },
    ExpressionAttributeValues: {
      ...FORMAT_VALUE,
      ":document": { S: JSON.stringify(document) },
      ...(seen && { ":seen": { S: JSON.stringify(seen) } }),
    },
  });
  return item && sourceOf(item);
}

/** Adds to the counts, and replaces the latest entries that are given. A source that was deleted stays deleted. */
export async function recordActivity(
  table: DynamoTable,
  id: SourceId,
  activity: Activity & { lastVerifiedAt: number },
): Promise<void> {
  const latest = LATEST.filter((name) => activity[name] !== undefined);
  const sets = latest.map((name) => `${name} = :${name}`).join(", ");
  await updateIf(table, sourceKey(id), {
    UpdateExpression: `SET ${sets} ADD ${COUNTS.map((name) => `${name} :${name}`).join(", ")}`,
    ConditionExpression: "attribute_exists(pk)",
    ExpressionAttributeValues: Object.fromEntries([
      ...latest.map((name) => [`:${name}`, { S: JSON.stringify(activity[name]) }]),
      ...COUNTS.map((name) => [`:${name}`, { N: String(activity[name]) }]),
    ]),
  });
}

/** It also frees a name that an interrupted request has counted and not written. */
export async function deleteSource(table: DynamoTable, id: SourceId): Promise<void> {
  await writeItems(table, [remove(sourceKey(id))]);
  await updateIf(table, namesKey(id), {
    UpdateExpression: "DELETE sources :names",
    ConditionExpression: "attribute_exists(sources)",
    ExpressionAttributeValues: { ":names": { SS: [id.source] } },
  });
}

export function deleteSources(table: DynamoTable, base: BaseId): Promise<void> {
  return deleteItems(table, partitionOf(base));
}

function partitionOf({ tenant, base, generation }: BaseId): string {
  return joinKey("sources", tenant, base, generation);
}

function sourceKey(id: SourceId): Key {
  return { pk: partitionOf(id), sk: PREFIX + id.source };
}

function namesKey(base: BaseId): Key {
  return { pk: partitionOf(base), sk: NAMES };
}

function sourceOf(item: Item): StoredSource {
  const activity: Activity = { accepted: 0, refused: 0, duplicates: 0 };
  for (const name of COUNTS) activity[name] = Number(item[name]?.N ?? 0);
  for (const name of LATEST) if (item[name]?.S !== undefined) activity[name] = JSON.parse(item[name].S);
  return { name: keyOf(item).sk.slice(PREFIX.length), document: documentOf(item), activity };
}
