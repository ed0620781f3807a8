/**
 * The items of an import. An import writes each base under a generation that no pointer names, which is the import's
 * own id. So nothing of it can be seen until the commit writes the pointers.
 */
import { randomBytes } from "node:crypto";
import { deleteItems, expiresAt, put, putIf, queryItems, remove, withPrefix, writeItems } from "../items.ts";
import type { ImportedPointer } from "../pointers.ts";
import { type DynamoTable, digest, type Item, joinKey, type Key, keyOf, TTL_ATTRIBUTE } from "../table.ts";
import { documentItem, documentOf, getStamped, readPage, updateIf } from "../tenancy/items.ts";

export type ImportId = { tenant: string; id: string };

/** An open import is committed or discarded. A committed one is done once its overdue wake-ups are queued. */
export type ImportState = "open" | "committed" | "done" | "discarded";

/** `changedAt` is the time of its last request, or change of state. `mostBases` is the tenant's quota at its start. */
export type Import = ImportId & { bases: string[]; mostBases: number; state: ImportState; changedAt: number };

/** A base as far as it has been imported. `step` rises with each write. */
export type StagedBase = ImportedPointer & { base: string; subjects: number; step: number };

export type StagedWakes = { base: string; wakes: [subject: string, due: number][] };

const BASE_PREFIX: string = "base#";
const WAKES_PREFIX: string = "wakes#";
/** Until then, a commit whose reply was lost can be repeated. */
const DONE_LIFE_MS: number = 3_600_000;
const ALL: { limit: number } = { limit: 10_000 };

export function newImportId(tenant: string): ImportId {
  return { tenant, id: randomBytes(6).toString("hex") };
}

export async function createImport(table: DynamoTable, { state, changedAt, ...fixed }: Import): Promise<void> {
  const item = { ...documentItem(importKey(fixed), fixed), state: { S: state }, changedAt: { N: String(changedAt) } };
  await writeItems(table, [put(item)]);
}

export async function readImport(table: DynamoTable, id: ImportId): Promise<Import | undefined> {
  const item = await getStamped(table, importKey(id));
  return item && importOf(item);
}

export async function listImports(table: DynamoTable, tenant: string): Promise<Import[]> {
  return (await readPage(table, { pk: joinKey("imports", tenant), prefix: "" }, ALL, importOf)).entries;
}

/** Returns `undefined` if the import is in neither of the two states. */
export async function moveImport(
  table: DynamoTable,
  id: ImportId,
  { from, to, now }: { from: ImportState; to: ImportState; now: number },
): Promise<Import | undefined> {
  const expires = to === "done";
  const item = await updateIf(table, importKey(id), {
    UpdateExpression: `SET #state = :to, changedAt = :now${expires ? ", #ttl = :ttl" : ""}`,
    ConditionExpression: "#state = :from OR #state = :to",
    ExpressionAttributeNames: { "#state": "state", ...(expires && { "#ttl": TTL_ATTRIBUTE }) },
    ExpressionAttributeValues: {
      ":from": { S: from },
      ":to": { S: to },
      ":now": { N: String(now) },
      ...(expires && { ":ttl": expiresAt(now + DONE_LIFE_MS)[TTL_ATTRIBUTE] as Item[string] }),
    },
  });
  return item && importOf(item);
}

export function deleteImport(table: DynamoTable, id: ImportId): Promise<void> {
  return writeItems(table, [remove(importKey(id))]);
}

export async function readStagedBase(table: DynamoTable, id: ImportId, base: string): Promise<StagedBase | undefined> {
  const item = await getStamped(table, { pk: stagingPartition(id), sk: BASE_PREFIX + base });
  return item && documentOf(item);
}

export async function listStagedBases(table: DynamoTable, id: ImportId): Promise<StagedBase[]> {
  return (await readPage(table, { pk: stagingPartition(id), prefix: BASE_PREFIX }, ALL, documentOf<StagedBase>))
    .entries;
}

/** Returns false if another request has written this step or a later one. */
export function writeStagedBase(table: DynamoTable, id: ImportId, staged: StagedBase): Promise<boolean> {
  const step = { N: String(staged.step) };
  const item = { ...documentItem({ pk: stagingPartition(id), sk: BASE_PREFIX + staged.base }, staged), step };
  return putIf(table, item, {
    ConditionExpression: "attribute_not_exists(pk) OR step < :step",
    ExpressionAttributeValues: { ":step": step },
  });
}

export async function writeStagedWakes(table: DynamoTable, id: ImportId, staged: StagedWakes): Promise<void> {
  const key = { pk: stagingPartition(id), sk: WAKES_PREFIX + digest(JSON.stringify(staged)) };
  if (staged.wakes.length > 0) await writeItems(table, [put(documentItem(key, staged))]);
}

/** Each is deleted once the caller asks for the next. */
export async function* takeStagedWakes(table: DynamoTable, id: ImportId): AsyncGenerator<StagedWakes> {
  for await (const item of queryItems(table, withPrefix(stagingPartition(id), WAKES_PREFIX))) {
    yield documentOf(item);
    await writeItems(table, [remove(keyOf(item))]);
  }
}

export function deleteStaging(table: DynamoTable, id: ImportId): Promise<void> {
  return deleteItems(table, stagingPartition(id));
}

function importKey({ tenant, id }: ImportId): Key {
  return { pk: joinKey("imports", tenant), sk: id };
}

function stagingPartition({ tenant, id }: ImportId): string {
  return joinKey("staging", tenant, id);
}

function importOf(item: Item): Import {
  return { ...documentOf<Import>(item), state: item.state?.S as ImportState, changedAt: Number(item.changedAt?.N) };
}
