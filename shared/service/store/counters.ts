/** Short-lived counts that all containers share, such as a tenant's requests in one second, or a message's tries. */
import { DAY_MS } from "../../core/duration.ts";
import { expiresAt } from "./items.ts";
import { shardKey } from "./shards/keys.ts";
import { type BaseId, type DynamoTable, digest, type Item, joinKey, sortable, TTL_ATTRIBUTE } from "./table.ts";
import { FORMAT_NAME, FORMAT_VALUE, getStamped, updateIf } from "./tenancy/items.ts";

/** `lifeMs` is how long the count is kept after its last change. */
export type Counter = { pk: string; lifeMs: number };

const SORT_KEY: string = "count";
/** Format 1 stores every count under this name, whatever is counted. */
const COUNT_ATTRIBUTE: string = "requests";
/** The longest that SQS keeps a message. */
const MESSAGE_LIFE_MS: number = 14 * DAY_MS;
const PERIOD_LIFE_MS: number = 60_000;

export function triesOf(messageId: string): Counter {
  return { pk: joinKey("tries", digest(messageId)), lifeMs: MESSAGE_LIFE_MS };
}

/** The counter of the messages between subjects that one event has caused. */
export function spendingOf(tenant: string, pool: string): Counter {
  return { pk: joinKey("spending", tenant, pool), lifeMs: MESSAGE_LIFE_MS };
}

export function requestsOf(tenant: string, second: number, shard: number): Counter {
  return { pk: shardKey(joinKey("rate", tenant, sortable(second)), shard || undefined), lifeMs: PERIOD_LIFE_MS };
}

/** The counter of a base's index writes in the period that starts at `second`. */
export function indexWritesOf({ tenant, base, generation }: BaseId, second: number): Counter {
  return { pk: joinKey("writes", tenant, base, generation, sortable(second)), lifeMs: PERIOD_LIFE_MS };
}

/** Returns the new count. If that would exceed `most`, it adds nothing and returns `undefined`. */
export async function addToCount(
  table: DynamoTable,
  { pk, lifeMs }: Counter,
  { amount, most, now }: { amount: number; most?: number; now: number },
): Promise<number | undefined> {
  if (most !== undefined && amount > most) return undefined;
  const item = await updateIf(
    table,
    { pk, sk: SORT_KEY },
    {
      UpdateExpression: "SET #format = :format, #ttl = :ttl ADD #count :amount",
      ConditionExpression: most === undefined ? undefined : "attribute_not_exists(#count) OR #count <= :before",
      ExpressionAttributeNames: { ...FORMAT_NAME, "#ttl": TTL_ATTRIBUTE, "#count": COUNT_ATTRIBUTE },
      ExpressionAttributeValues: {
        ...FORMAT_VALUE,
        ":ttl": expiresAt(now + lifeMs)[TTL_ATTRIBUTE] as Item[string],
        ":amount": { N: String(amount) },
        ...(most !== undefined && { ":before": { N: String(most - amount) } }),
      },
    },
  );
  return item && Number(item[COUNT_ATTRIBUTE]?.N);
}

export async function readCount(table: DynamoTable, { pk }: Counter): Promise<number> {
  return Number((await getStamped(table, { pk, sk: SORT_KEY }))?.[COUNT_ATTRIBUTE]?.N ?? 0);
}
