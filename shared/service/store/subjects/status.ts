/**
 * A subject's status item: how much of its latest outbox has been sent, and its entry in the index of wake-ups. Both
 * change often, and an update is billed by the size of its item, so they have a small item of their own.
 */

import { GetItemCommand } from "@aws-sdk/client-dynamodb";
import { DAY_MS } from "../../../core/duration.ts";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt, putIf } from "../items.ts";
import { hashBelow } from "../shards/keys.ts";
import {
  DUE_SHARDS,
  type DynamoTable,
  type Item,
  type Key,
  keyItem,
  STATUS,
  type SubjectId,
  subjectPartition,
} from "../table.ts";
import { updateIf } from "../tenancy/items.ts";

const FORMAT: number = 2;

/** As a count of steps that are done: every one. */
export const ALL_SENT: number = 1e9;

export type Status = {
  revision: number;
  done: number;
  wake: { due: number; queued: boolean } | undefined;
  /** The time, if the subject is deleted. The item then stays only to stop the writes of slow workers. */
  goneAt: number | undefined;
};

/** Returns false if another worker has got further. */
export function writeStatus(table: DynamoTable, id: SubjectId, status: Status): Promise<boolean> {
  const { revision, done, wake, goneAt } = status;
  const pk = subjectPartition(id);
  const item: Item = {
    ...keyItem({ pk, sk: STATUS }),
    ...inFormat(FORMAT),
    revision: { N: String(revision) },
    done: { N: String(done) },
    ...(wake && {
      name: { S: id.subject },
      shard: { N: String(hashBelow(DUE_SHARDS, pk)) },
      due: { N: String(wake.due) },
      queued: { BOOL: wake.queued },
    }),
    ...(wake === undefined && goneAt !== undefined && expiresAt(goneAt + DAY_MS)),
  };
  return putIf(table, item, {
    ConditionExpression: "attribute_not_exists(pk) OR revision < :revision OR (revision = :revision AND done <= :done)",
    ExpressionAttributeValues: { ":revision": { N: String(revision) }, ":done": { N: String(done) } },
  });
}

/** How many steps of this revision's outbox are done. */
export async function readStepsDone(table: DynamoTable, pk: string, revision: number): Promise<number> {
  const { Item: item } = await table.client.send(
    new GetItemCommand({ TableName: table.name, Key: keyItem({ pk, sk: STATUS }), ConsistentRead: true }),
  );
  if (item === undefined) return 0;
  checkFormat(item, FORMAT, "a subject's status");
  const latest = Number(item.revision?.N);
  return latest === revision ? Number(item.done?.N) : latest > revision ? ALL_SENT : 0;
}

/**
 * Records that the sweep has queued a wake-up again, unless a commit has scheduled another since. The next copy is due
 * after `firstPause`, and the pause doubles each time. The next status resets this. In format 1, `key` is a head's.
 */
export async function markWakeReplaced(
  table: DynamoTable,
  key: Key,
  due: number,
  now: number,
  firstPause: number,
): Promise<void> {
  const pause = "if_not_exists(#pause, :first)";
  await updateIf(table, key, {
    UpdateExpression: `SET #due = :now + ${pause}, #pause = ${pause} + ${pause} REMOVE queued`,
    ConditionExpression: "#due = :due",
    ExpressionAttributeNames: { "#due": "due", "#pause": "pause" },
    ExpressionAttributeValues: {
      ":due": { N: String(due) },
      ":now": { N: String(now) },
      ":first": { N: String(firstPause) },
    },
  });
}
