/** Tenants' quotas: where they come from, and the request rate. */
import { LRUCache } from "lru-cache";
import { maxEntries } from "../../core/cached.ts";
import { PonensError } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { Environment } from "../config.ts";
import type { DynamoTable } from "../store/table.ts";
import { countRequest, type Quotas, rateShares, readTenant } from "../store/tenancy/tenants.ts";
import { Refusal } from "./problems.ts";
import { ownQuotasSchema } from "./requests.ts";

export const QUOTAS_VARIABLE: string = "PONENS_QUOTAS";

const DEFAULT_BASES: number = 100;
export const DEFAULT_TABLE_BYTES: number = 128 * 1024 * 1024;
const QUOTA_LIFE_MS: number = 5_000;

/** The quotas of a tenant that has none of its own. */
export function readDefaultQuotas(environment: Environment, limits: Limits): Quotas {
  try {
    const chosen: Partial<Quotas> = ownQuotasSchema.parse(JSON.parse(environment[QUOTAS_VARIABLE] || "{}"));
    return {
      bases: DEFAULT_BASES,
      rules: limits.rules,
      tableBytes: DEFAULT_TABLE_BYTES,
      requestsPerSecond: null,
      ...chosen,
    };
  } catch (cause) {
    const shape: string = "a JSON object of whole numbers: bases, rules, requestsPerSecond, tableBytes";
    throw new PonensError("bad-option", `${QUOTAS_VARIABLE} must be ${shape}`, { cause });
  }
}

export async function readQuotas(table: DynamoTable, tenant: string, defaults: Quotas): Promise<Quotas> {
  return { ...defaults, ...(await readTenant(table, tenant))?.quotas };
}

export function checkRuleQuota(ruleCount: number, { rules }: Quotas): void {
  if (ruleCount <= rules) return;
  const detail: string = `the base has ${ruleCount} rules, and the tenant may have ${rules} in a base (quota "rules")`;
  throw new Refusal("quota-exceeded", detail, { quota: "rules" });
}

/** `full` holds the shards of the counter that this container has found full in one second. */
type Rate = { most: number | null; readAt: number; full?: { second: number; shards: Set<number> } };

/**
 * Without a rate limit, a tenant costs one read every 5 s. With one, it also costs a write for each admitted request.
 */
export class RateLimiter {
  readonly #table: DynamoTable;
  readonly #defaults: Quotas;
  readonly #rates: LRUCache<string, Rate> = new LRUCache(maxEntries(10_000));

  constructor(table: DynamoTable, defaults: Quotas) {
    this.#table = table;
    this.#defaults = defaults;
  }

  async admit(tenant: string, now: number): Promise<void> {
    let rate: Rate | undefined = this.#rates.get(tenant);
    if (rate === undefined || now - rate.readAt >= QUOTA_LIFE_MS) {
      rate = { most: (await readQuotas(this.#table, tenant, this.#defaults)).requestsPerSecond, readAt: now };
      this.#rates.set(tenant, rate);
    }
    if (rate.most === null) return;
    const second: number = Math.floor(now / 1000);
    if (rate.full?.second !== second) rate.full = { second, shards: new Set() };
    const full = rate.full.shards;
    const shares = [...rateShares(rate.most).entries()];
    // The shares add up to the quota, and a request is refused only when all are used, so the limit is exact.
    const first = Math.floor(Math.random() * shares.length);
    for (const [shard, share] of [...shares.slice(first), ...shares.slice(0, first)]) {
      if (!full.has(shard) && (await countRequest(this.#table, tenant, second, share, shard))) return;
      full.add(shard);
    }
    throw new Refusal(
      "rate-limited",
      `more than ${rate.most} requests in one second (quota "requestsPerSecond")`,
      { quota: "requestsPerSecond" },
      { "retry-after": "1" },
    );
  }

  forget(tenant: string): void {
    this.#rates.delete(tenant);
  }
}
