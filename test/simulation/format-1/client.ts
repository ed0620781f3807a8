/** The table's client in a container of the release that knew only format 1. */
import type { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import { HEAD } from "../../../shared/service/store/table.ts";

/** Is in the message of the error that an old container gets for a subject that has moved. */
export const TOO_NEW: string = "a subject is stored in a later format than 1";

const OLD_CLIENTS: WeakSet<DynamoDBClient> = new WeakSet();

/** Today's code reads a head of format 1 as that release did, so only its refusal of any other is added. */
export function asOldClient(client: DynamoDBClient, onRefusal: () => void): DynamoDBClient {
  const send = async (command: GetItemCommand): Promise<unknown> => {
    const reply = await client.send(command);
    if (reply.Item?.sk?.S !== HEAD || reply.Item.format?.N === "1") return reply;
    onRefusal();
    throw new Error(TOO_NEW);
  };
  const old = { send } as DynamoDBClient;
  OLD_CLIENTS.add(old);
  return old;
}

export function isOldClient(client: DynamoDBClient): boolean {
  return OLD_CLIENTS.has(client);
}
