/** Which version and shared data were active at a past time. A subject's own log says so only for the times of its commits. */

import { DAY_MS } from "../../core/duration.ts";
import { checkFormat } from "./format.ts";
import { expiresAt, put, queryItems, writeItems } from "./items.ts";
import { type ActivePointer, readPointer } from "./pointers.ts";
import { type BaseId, type DynamoTable, sortable, sortableTime } from "./table.ts";
import { documentItem, documentOf } from "./tenancy/items.ts";
import { versionsPartition } from "./versions.ts";

export type Activation = Pick<ActivePointer, "version" | "data" | "activation" | "activatedAt">;

const FORMAT: number = 1;
const PREFIX: string = "activation#";
/** A container follows a new activation within seconds, so the one that is looked for is among the first few. */
const PAGE_SIZE: number = 4;

/**
 * Copies the current activation, before it is replaced. Of two that race to replace it, the first may go unrecorded, but
 * that was active only for a moment.
 */
export async function archiveActivation(
  table: DynamoTable,
  base: BaseId,
  now: number,
  eventDays: number,
): Promise<void> {
  const pointer = eventDays === 0 ? undefined : await readPointer(table, base);
  if (pointer?.generation !== base.generation) return;
  const { version, data, activation, activatedAt } = pointer;
  const key = { pk: versionsPartition(base), sk: `${timeKey(activatedAt)}#${sortable(activation)}` };
  const item = documentItem(key, { version, data, activation, activatedAt });
  await writeItems(table, [put({ ...item, ...expiresAt(now + (eventDays + 1) * DAY_MS) })]);
}

/** The latest activation up to a wall time and a number. Gives `undefined` if there is no record of it. */
export async function findActivation(
  table: DynamoTable,
  current: BaseId & Activation,
  wallTime: number,
  atMost: number = Infinity,
): Promise<Activation | undefined> {
  if (current.activatedAt <= wallTime && current.activation <= atMost) return current;
  const items = queryItems(table, {
    ConsistentRead: true,
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :first AND :last",
    ExpressionAttributeValues: {
      ":pk": { S: versionsPartition(current) },
      ":first": { S: PREFIX },
      ":last": { S: `${timeKey(wallTime)}~` },
    },
    ScanIndexForward: false,
    Limit: PAGE_SIZE,
  });
  for await (const item of items) {
    checkFormat(item, FORMAT, "a past activation");
    const found = documentOf<Activation>(item);
    if (found.activation <= atMost) return found;
  }
  return undefined;
}

function timeKey(wallTime: number): string {
  return PREFIX + sortableTime(wallTime);
}
