/** How many notices a base has had: one item for each hour and code, which expires a day after its last notice. */
import { UpdateItemCommand } from "@aws-sdk/client-dynamodb";
import type { NoticeCode } from "../../../engine/types.ts";
import { type NoticeTotal, sumNotices } from "../../../simulate/notice-totals.ts";
import { checkFormat, inFormat } from "../format.ts";
import { deleteItems, expiresAt, hasExpired, isConditionFailure, queryItems, withPrefix } from "../items.ts";
import { type BaseId, type DynamoTable, type Item, joinKey, keyItem, sortable } from "../table.ts";

const FORMAT: number = 1;
const HOUR_MS: number = 3_600_000;
export const NOTICE_LIFE_MS: number = 24 * HOUR_MS;

/** Adds the count to the item for the hour of `last.at`. */
export async function addNoticeCount(
  table: DynamoTable,
  base: BaseId,
  { code, count, last }: NoticeTotal,
): Promise<void> {
  const time = Date.parse(last.at);
  const key = keyItem({ pk: noticePartition(base), sk: joinKey(sortable(Math.floor(time / HOUR_MS)), code) });
  const item = { TableName: table.name, Key: key };
  const fields: Item = {
    ...inFormat(FORMAT),
    ...expiresAt(time + NOTICE_LIFE_MS),
    code: { S: code },
    time: { N: String(time) },
    last: { S: JSON.stringify(last) },
  };
  const names = Object.keys(fields);
  const added = { ":count": { N: String(count) } };
  try {
    await table.client.send(
      new UpdateItemCommand({
        ...item,
        UpdateExpression: `SET ${names.map((name) => `#${name} = :${name}`).join(", ")} ADD #count :count`,
        ConditionExpression: "attribute_not_exists(#time) OR (#time <= :time AND #format = :format)",
        ExpressionAttributeNames: Object.fromEntries([...names, "count"].map((name) => [`#${name}`, name])),
        ExpressionAttributeValues: { ...Object.fromEntries(names.map((name) => [`:${name}`, fields[name]])), ...added },
      }),
    );
  } catch (error) {
    if (!isConditionFailure(error)) throw error;
    // Another container has written a later notice, which stays the last one.
    await table.client.send(
      new UpdateItemCommand({
        ...item,
        UpdateExpression: "ADD #count :count",
        ConditionExpression: "#format = :format",
        ExpressionAttributeNames: { "#count": "count", "#format": "format" },
        ExpressionAttributeValues: { ":format": { N: String(FORMAT) }, ...added },
      }),
    );
  }
}

/** Returns the last day's totals, with the most recent code first. The oldest hour is included in full. */
export async function readNoticeCounts(table: DynamoTable, base: BaseId, now: number): Promise<NoticeTotal[]> {
  const hours: NoticeTotal[] = [];
  for await (const item of queryItems(table, withPrefix(noticePartition(base)))) {
    if (hasExpired(item, now)) continue;
    checkFormat(item, FORMAT, "a count of notices");
    hours.push({
      code: item.code?.S as NoticeCode,
      count: Number(item.count?.N),
      last: JSON.parse(item.last?.S ?? ""),
    });
  }
  return sumNotices(hours).sort((a, b) => Date.parse(b.last.at) - Date.parse(a.last.at));
}

export function deleteNoticeCounts(table: DynamoTable, base: BaseId): Promise<void> {
  return deleteItems(table, noticePartition(base));
}

function noticePartition({ tenant, base, generation }: BaseId): string {
  return joinKey("notices", tenant, base, generation);
}
