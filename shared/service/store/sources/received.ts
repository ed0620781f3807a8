/** The deliveries that a base's sources have accepted. Each is one small item, under a hash, until it expires. */
import { DAY_MS } from "../../../core/duration.ts";
import { expiresAt, hasExpired, put, queryPage, remove, withPrefix, writeItems } from "../items.ts";
import { type BaseId, type DynamoTable, joinKey, keyOf } from "../table.ts";
import { documentItem, getStamped } from "../tenancy/items.ts";

/** Stripe retries for three days, and lets a user resend an event for thirty. */
const REMEMBERED_MS: number = 30 * DAY_MS;
const DELETED_PER_PAGE: number = 500;

export async function wasReceived(table: DynamoTable, base: BaseId, hash: string, now: number): Promise<boolean> {
  const item = await getStamped(table, { pk: partitionOf(base), sk: hash });
  return item !== undefined && !hasExpired(item, now);
}

export function noteReceived(table: DynamoTable, base: BaseId, hash: string, now: number): Promise<void> {
  const item = { ...documentItem({ pk: partitionOf(base), sk: hash }, {}), ...expiresAt(now + REMEMBERED_MS) };
  return writeItems(table, [put(item)]);
}

/** Returns false if some are left at `until`, which is on the clock of `performance.now`. */
export async function deleteReceived(table: DynamoTable, base: BaseId, until: number): Promise<boolean> {
  do {
    const items = await queryPage(table, { ...withPrefix(partitionOf(base)), Limit: DELETED_PER_PAGE });
    await writeItems(table, items.map(keyOf).map(remove));
    if (items.length < DELETED_PER_PAGE) return true;
  } while (performance.now() < until);
  return false;
}

function partitionOf({ tenant, base, generation }: BaseId): string {
  return joinKey("received", tenant, base, generation);
}
