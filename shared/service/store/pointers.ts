/**
 * The pointer is the only mutable item of a rule base, and says which version is active. Deleting the base empties the
 * item but keeps it, so that activation numbers keep increasing if the name is used again.
 */
import { randomBytes } from "node:crypto";
import { type BaseId, type DynamoTable, type Item, joinKey, type Key, keyOf } from "./table.ts";
import {
  FORMAT_NAME,
  FORMAT_VALUE,
  getStamped,
  type Page,
  type PageRequest,
  readPage,
  tenantPartition,
  updateIf,
} from "./tenancy/items.ts";

export type BaseName = { tenant: string; base: string };

export type ActivePointer = {
  generation: string;
  version: number;
  /** Rises with each publish, rollback and deletion. */
  activation: number;
  /** Epoch milliseconds. */
  activatedAt: number;
  ruleCount: number;
  /** Whether the base's indexes are spread over several keys. Once set, it stays for the generation. */
  sharded?: boolean;
};

const PREFIX: string = "base#";

export async function readPointer(table: DynamoTable, name: BaseName): Promise<ActivePointer | undefined> {
  return pointerOf(await getStamped(table, pointerKey(name)));
}

export function listPointers(
  table: DynamoTable,
  tenant: string,
  page: PageRequest,
): Promise<Page<ActivePointer & { base: string }>> {
  return readPage(table, { pk: tenantPartition(tenant), prefix: PREFIX }, page, (item: Item) => {
    const pointer: ActivePointer | undefined = pointerOf(item);
    return pointer && { ...pointer, base: keyOf(item).sk.slice(PREFIX.length) };
  });
}

/** Takes a version number that no other publisher has, and starts a generation if there is none. */
export async function reserveVersion(
  table: DynamoTable,
  name: BaseName,
): Promise<{ generation: string; version: number }> {
  const item: Item | undefined = await updateIf(table, pointerKey(name), {
    UpdateExpression: "SET #format = :format, #generation = if_not_exists(#generation, :new) ADD #latest :one",
    ExpressionAttributeNames: { ...FORMAT_NAME, "#generation": "generation", "#latest": "latest" },
    ExpressionAttributeValues: { ...FORMAT_VALUE, ":new": { S: randomBytes(6).toString("hex") }, ":one": { N: "1" } },
  });
  return { generation: item?.generation?.S ?? "", version: Number(item?.latest?.N) };
}

/** Makes a stored version the active one. Gives `undefined` if the base was deleted, or `replacing` is not active. */
export async function movePointer(
  table: DynamoTable,
  base: BaseId,
  to: { version: number; ruleCount: number; now: number; replacing?: number },
): Promise<ActivePointer | undefined> {
  // The last clause lets the SDK repeat a write whose reply was lost.
  const expected: string = " AND (version = :replacing OR version = :version)";
  return pointerOf(
    await updateIf(table, pointerKey(base), {
      UpdateExpression: "SET version = :version, ruleCount = :rules, activatedAt = :now ADD activation :one",
      ConditionExpression: `#generation = :generation${to.replacing === undefined ? "" : expected}`,
      ExpressionAttributeNames: { "#generation": "generation" },
      ExpressionAttributeValues: {
        ":generation": { S: base.generation },
        ":version": { N: String(to.version) },
        ":rules": { N: String(to.ruleCount) },
        ":now": { N: String(to.now) },
        ":one": { N: "1" },
        ...(to.replacing === undefined ? {} : { ":replacing": { N: String(to.replacing) } }),
      },
    }),
  );
}

/**
 * Marks the base as deleted, and returns the generations whose data must still be removed. They stay listed until
 * `forgetGeneration`, so that the next deletion can finish an interrupted one.
 */
export async function retirePointer(table: DynamoTable, name: BaseName): Promise<string[]> {
  const before: Item | undefined = await getStamped(table, pointerKey(name));
  const generation: string | undefined = before?.generation?.S;
  if (generation === undefined) return before?.retired?.SS ?? [];
  await updateIf(table, pointerKey(name), {
    UpdateExpression:
      "REMOVE #generation, #latest, version, ruleCount, activatedAt, sharded ADD activation :one, retired :ended",
    ConditionExpression: "#generation = :generation",
    ExpressionAttributeNames: { "#generation": "generation", "#latest": "latest" },
    ExpressionAttributeValues: { ":generation": { S: generation }, ":ended": { SS: [generation] }, ":one": { N: "1" } },
  });
  return [...(before?.retired?.SS ?? []), generation];
}

export async function markSharded(table: DynamoTable, base: BaseId): Promise<void> {
  await updateIf(table, pointerKey(base), {
    UpdateExpression: "SET sharded = :true",
    ConditionExpression: "#generation = :generation",
    ExpressionAttributeNames: { "#generation": "generation" },
    ExpressionAttributeValues: { ":generation": { S: base.generation }, ":true": { BOOL: true } },
  });
}

export async function forgetGeneration(table: DynamoTable, base: BaseId): Promise<void> {
  await updateIf(table, pointerKey(base), {
    UpdateExpression: "DELETE retired :ended",
    ExpressionAttributeValues: { ":ended": { SS: [base.generation] } },
  });
}

function pointerKey({ tenant, base }: BaseName): Key {
  return { pk: tenantPartition(tenant), sk: PREFIX + joinKey(base) };
}

function pointerOf(item: Item | undefined): ActivePointer | undefined {
  if (item?.generation?.S === undefined || item.version === undefined) return undefined;
  return {
    generation: item.generation.S,
    version: Number(item.version.N),
    activation: Number(item.activation?.N),
    activatedAt: Number(item.activatedAt?.N),
    ruleCount: Number(item.ruleCount?.N),
    ...(item.sharded?.BOOL && { sharded: true }),
  };
}
