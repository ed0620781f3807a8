/** Short-lived items in which the containers that read a queue say how old its messages are. */
import { randomUUID } from "node:crypto";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt, put, queryItems, writeItems } from "../items.ts";
import { type BaseId, type DynamoTable, joinKey, keyItem, sortable } from "../table.ts";

const FORMAT: number = 1;

export type Progress = {
  /** The arrival time of the oldest message that the container has seen recently. */
  oldest: number;
  /** Whether that message was delayed. */
  behind: boolean;
  /** When the report expires. */
  until: number;
};

export function intakeProgress(queue: string): string {
  return joinKey("progress", "intake", queue);
}

/** The partition key for reports on one base's messages on the facts queue. */
export function baseProgress({ tenant, base }: Omit<BaseId, "generation">): string {
  return joinKey("progress", "base", tenant, base);
}

export async function writeProgress(
  table: DynamoTable,
  pk: string,
  { oldest, behind, until }: Progress,
): Promise<void> {
  const item = {
    ...keyItem({ pk, sk: joinKey(secondOf(until), randomUUID()) }),
    ...inFormat(FORMAT),
    oldest: { N: String(oldest) },
    behind: { BOOL: behind },
    ...expiresAt(until),
  };
  await writeItems(table, [put(item)]);
}

/**
 * Returns the unexpired reports. They are sorted by expiry, so the query skips expired ones that DynamoDB has not yet
 * deleted.
 */
export async function readProgress(table: DynamoTable, pk: string, now: number): Promise<Omit<Progress, "until">[]> {
  const reports: Omit<Progress, "until">[] = [];
  const items = queryItems(table, {
    ConsistentRead: true,
    KeyConditionExpression: "pk = :pk AND sk >= :now",
    ExpressionAttributeValues: { ":pk": { S: pk }, ":now": { S: secondOf(now) } },
  });
  for await (const item of items) {
    checkFormat(item, FORMAT, "a progress report");
    reports.push({ oldest: Number(item.oldest?.N), behind: item.behind?.BOOL === true });
  }
  return reports;
}

function secondOf(time: number): string {
  return sortable(Math.ceil(time / 1000));
}
