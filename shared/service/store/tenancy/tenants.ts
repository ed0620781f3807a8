/** The list of tenants, their quotas, and the usage counts that are checked against the quotas. */
import { PonensError } from "../../../core/errors.ts";
import { addToCount, requestsOf } from "../counters.ts";
import { type DynamoTable, type Item, type Key, keyOf } from "../table.ts";
import { FORMAT_NAME, FORMAT_VALUE, getStamped, type Page, type PageRequest, readPage, updateIf } from "./items.ts";

export type Quotas = {
  bases: number;
  /** In any one base. */
  rules: number;
  /** Of the rows of any one base's tables, as JSON. */
  tableBytes: number;
  /** Null for no limit. */
  requestsPerSecond: number | null;
};

/** `quotas` holds only those set for this tenant. */
export type Tenant = { tenant: string; quotas: Partial<Quotas>; baseCount: number; deleting?: true };

/** The names of a tenant's bases are stored in one item, which has room for this many names of the greatest length. */
export const MAX_BASES: number = 5_000;

const PARTITION: string = "tenants";
/** Nothing is added to a tenant while it is being deleted. */
const NOT_DELETING: string = "attribute_not_exists(deletion)";
/** Half of the writes per second that one item allows, because rejected writes use capacity too. */
const REQUESTS_PER_SHARD: number = 500;
const MAX_RATE_SHARDS: number = 128;

export async function readTenant(table: DynamoTable, tenant: string): Promise<Tenant | undefined> {
  const item: Item | undefined = await getStamped(table, tenantKey(tenant));
  return item && tenantOf(item);
}

export function listTenants(table: DynamoTable, page: PageRequest): Promise<Page<Tenant>> {
  return readPage(table, { pk: PARTITION, prefix: "" }, page, tenantOf);
}

/** Lists the tenant, if it is not listed yet. */
export async function registerTenant(table: DynamoTable, tenant: string): Promise<void> {
  const item = await updateIf(table, tenantKey(tenant), {
    UpdateExpression: "SET #format = :format",
    ConditionExpression: NOT_DELETING,
    ExpressionAttributeNames: FORMAT_NAME,
    ExpressionAttributeValues: FORMAT_VALUE,
  });
  if (item === undefined) throw beingDeleted(tenant);
}

/** Replaces all of the tenant's own quotas. */
export async function writeQuotas(table: DynamoTable, tenant: string, quotas: Partial<Quotas>): Promise<void> {
  const item = await updateIf(table, tenantKey(tenant), {
    UpdateExpression: "SET #format = :format, quotas = :quotas",
    ConditionExpression: NOT_DELETING,
    ExpressionAttributeNames: FORMAT_NAME,
    ExpressionAttributeValues: { ...FORMAT_VALUE, ":quotas": { S: JSON.stringify(quotas) } },
  });
  if (item === undefined) throw beingDeleted(tenant);
}

/**
 * Adds a base to the tenant's count, unless that would exceed `most`. It is one conditional write, so publishers cannot
 * race.
 */
export async function claimBase(table: DynamoTable, tenant: string, base: string, most: number): Promise<boolean> {
  const hasRoom = `contains(bases, :name) OR size(bases) < :most${most > 0 ? " OR attribute_not_exists(bases)" : ""}`;
  const item: Item | undefined = await updateIf(table, tenantKey(tenant), {
    UpdateExpression: "SET #format = :format ADD bases :names",
    ConditionExpression: `${NOT_DELETING} AND (${hasRoom})`,
    ExpressionAttributeNames: FORMAT_NAME,
    ExpressionAttributeValues: {
      ...FORMAT_VALUE,
      ":names": { SS: [base] },
      ":name": { S: base },
      ":most": { N: String(most) },
    },
  });
  if (item === undefined) await refuseIfDeleting(table, tenant);
  return item !== undefined;
}

export async function releaseBase(table: DynamoTable, tenant: string, base: string): Promise<void> {
  await updateIf(table, tenantKey(tenant), {
    UpdateExpression: "DELETE bases :names",
    ConditionExpression: "attribute_exists(bases)",
    ExpressionAttributeValues: { ":names": { SS: [base] } },
  });
}

/** How many of a second's `most` requests each shard of the counter lets in. */
export function rateShares(most: number): number[] {
  const length = Math.min(MAX_RATE_SHARDS, Math.ceil(most / REQUESTS_PER_SHARD));
  return Array.from({ length }, (_, shard) => Math.floor(most / length) + (shard < most % length ? 1 : 0));
}

/** Counts one request in the given second. Returns false once that shard has counted `most`. */
export async function countRequest(
  table: DynamoTable,
  tenant: string,
  second: number,
  most: number,
  shard: number = 0,
): Promise<boolean> {
  const counter = requestsOf(tenant, second, shard);
  return (await addToCount(table, counter, { amount: 1, most, now: second * 1000 })) !== undefined;
}

export async function refuseIfDeleting(table: DynamoTable, tenant: string): Promise<void> {
  if ((await readTenant(table, tenant))?.deleting) throw beingDeleted(tenant);
}

function beingDeleted(tenant: string): PonensError {
  return new PonensError("conflict", `the tenant "${tenant}" is being deleted; its name is free once that has ended`);
}

export function tenantKey(tenant: string): Key {
  return { pk: PARTITION, sk: tenant };
}

function tenantOf(item: Item): Tenant {
  return {
    tenant: keyOf(item).sk,
    quotas: JSON.parse(item.quotas?.S ?? "{}"),
    baseCount: item.bases?.SS?.length ?? 0,
    ...(item.deletion && { deleting: true }),
  };
}
