import { DeleteItemCommand, type DeleteItemCommandInput, paginateScan } from "@aws-sdk/client-dynamodb";
import { isConditionFailure } from "../../shared/service/store/items.ts";
import { type DynamoTable, type Item, TTL_ATTRIBUTE } from "../../shared/service/store/table.ts";

/** Deletes what is past its time to live, which DynamoDB does by itself and its emulators do not. */
export async function deleteExpired({ client, name }: DynamoTable, now: number, signal?: AbortSignal): Promise<void> {
  const names: Record<string, string> = { "#ttl": TTL_ATTRIBUTE };
  const values: Item = { ":now": { N: String(Math.floor(now / 1000)) } };
  const common: Omit<DeleteItemCommandInput, "Key"> = {
    TableName: name,
    ExpressionAttributeNames: names,
    ExpressionAttributeValues: values,
  };
  const expired: string = "#ttl < :now";
  for await (const page of paginateScan(
    { client },
    { ...common, FilterExpression: expired, ProjectionExpression: "pk, sk" },
  )) {
    if (signal?.aborted) return;
    for (const key of page.Items ?? []) {
      // The item may have been written again since the scan.
      await client
        .send(new DeleteItemCommand({ ...common, Key: key, ConditionExpression: expired }))
        .catch((error: unknown): void => {
          if (!isConditionFailure(error)) throw error;
        });
    }
  }
}
