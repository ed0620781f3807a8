/** Gives an expiry to the runs that the current manifest does not use: those it replaced, and those of failed writes. */
import { DAY_MS } from "../../../core/duration.ts";
import { mapConcurrently } from "../concurrently.ts";
import { expiresAt, queryItems, remove, writeItems } from "../items.ts";
import { readPointer } from "../pointers.ts";
import { type BaseId, type DynamoTable, type Item, keyOf, TTL_ATTRIBUTE } from "../table.ts";
import { updateIf } from "../tenancy/items.ts";
import { catalogPartition, chunkKey, RUN_PREFIX, runKey } from "./keys.ts";
import { runIdFrom } from "./runs.ts";

const MINUTE_MS: number = 60_000;

/** A writer must put its runs in the manifest within this time of its start, or give up. */
export const WRITE_WINDOW_MS: number = 5 * MINUTE_MS;
/** So a run of this age that is not in the manifest never will be. */
const SETTLED_MS: number = 2 * WRITE_WINDOW_MS;
/** A writer asks for `expireUnusedRuns` to be called this long after its start. */
export const EXPIRY_DELAY_MS: number = SETTLED_MS + WRITE_WINDOW_MS;
/** Even with no past to keep, a request that began before a change must be able to finish. */
const LEAST_KEPT_MS: number = 15 * MINUTE_MS;
const WRITES_AT_ONCE: number = 8;

/** Until when data that is replaced now can be read. */
export function keptUntil(now: number, eventDays: number): number {
  return now + Math.max(LEAST_KEPT_MS, eventDays * DAY_MS);
}

export async function expireUnusedRuns(
  table: DynamoTable,
  base: BaseId,
  now: number,
  eventDays: number,
): Promise<void> {
  const pointer = await readPointer(table, base);
  if (pointer?.generation !== base.generation) return;
  const used = new Set(pointer.manifest?.tables.flatMap(({ runs }) => runs.map(({ id }) => id)));
  const settled = queryItems(table, {
    ConsistentRead: true,
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :first AND :last",
    ExpressionAttributeValues: {
      ":pk": { S: catalogPartition(base) },
      ":first": { S: RUN_PREFIX },
      ":last": { S: RUN_PREFIX + runIdFrom(now - SETTLED_MS) },
    },
  });
  // The runs outlive every archived manifest that names them.
  const expiry = expiresAt(keptUntil(now, eventDays) + WRITE_WINDOW_MS)[TTL_ATTRIBUTE] as Item[string];
  for await (const item of settled) {
    const run = keyOf(item).sk.slice(RUN_PREFIX.length);
    if (used.has(run)) continue;
    const keys = Array.from({ length: Number(item.items?.N) }, (_, chunk) => chunkKey(base, run, chunk));
    await mapConcurrently(keys, WRITES_AT_ONCE, (key) =>
      updateIf(table, key, {
        UpdateExpression: "SET #ttl = :ttl",
        ConditionExpression: "attribute_exists(pk)",
        ExpressionAttributeNames: { "#ttl": TTL_ATTRIBUTE },
        ExpressionAttributeValues: { ":ttl": expiry },
      }),
    );
    await writeItems(table, [remove(runKey(base, run))]);
  }
}
