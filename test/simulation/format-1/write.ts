/**
 * Takes the place of the product's `store/subjects/write.ts` in the simulation's bundle. An old container commits as
 * format 1 did: it rewrites the whole head, with the wake-up in it, and keeps no log, status item or past.
 */
import { randomBytes } from "node:crypto";
import { packJson, writeBlob } from "../../../shared/service/store/blobs.ts";
import { inFormat } from "../../../shared/service/store/format.ts";
import { expiresAt, putIf } from "../../../shared/service/store/items.ts";
import { hashBelow } from "../../../shared/service/store/shards/keys.ts";
import { listFor, type Parts, revisionOf } from "../../../shared/service/store/subjects/heads.ts";
import type { Stored } from "../../../shared/service/store/subjects/load.ts";
import * as current from "../../../shared/service/store/subjects/write.ts";
import {
  CHUNK_PREFIX,
  DUE_SHARDS,
  type DynamoTable,
  digest,
  HEAD,
  type Item,
  keyItem,
  type SubjectId,
  sortable,
  subjectPartition,
} from "../../../shared/service/store/table.ts";
import { indexedWake } from "../../../shared/service/timers/wakes.ts";
import { isOldClient } from "./client.ts";

export * from "../../../shared/service/store/subjects/write.ts";

const INLINE_BYTES: number = 125_000;

export const writeCommit: typeof current.writeCommit = (table, ...rest) =>
  (isOldClient(table.client) ? writeInFormat1 : current.writeCommit)(table, ...rest);

async function writeInFormat1(
  table: DynamoTable,
  id: SubjectId,
  previous: Stored | undefined,
  { metadata, saved, savedBytes, expires, sharded, ...commit }: current.Commit,
): Promise<Stored | undefined> {
  const pk = subjectPartition(id);
  const steps = commit.steps.filter(({ kind }) => kind !== "index");
  const parts: Parts = {
    ledger: packJson(metadata),
    facts: saved && packJson(saved),
    outbox: steps.length === 0 ? undefined : packJson(steps),
  };
  const chunked = Object.values(parts).some((bytes) => bytes !== undefined && bytes.length > INLINE_BYTES);
  if (chunked || previous?.head.chunked) parts.outbox = packJson([{ kind: "tidy" }, ...steps]);
  const [revision, tail] = [previous ? revisionOf(previous.head) + 1 : 1, randomBytes(6).toString("base64url")];
  const stamp = `${revision}.${tail}`;
  const list = listFor(id, saved !== undefined, previous?.head, sharded);
  const wake = indexedWake(metadata);
  const item: Item = {
    ...keyItem({ pk, sk: HEAD }),
    ...inFormat(1),
    stamp: { S: stamp },
    list: { S: list },
    name: { S: saved || wake ? id.subject : digest(id.subject) },
    ...(chunked && { chunked: { BOOL: true } }),
    ...(wake && {
      shard: { N: String(hashBelow(DUE_SHARDS, pk)) },
      due: { N: String(wake.due) },
      queued: { BOOL: wake.queued },
    }),
    ...(expires !== undefined && !chunked && expiresAt(expires)),
  };
  for (const [part, bytes] of Object.entries(parts)) {
    if (bytes === undefined) continue;
    const key = { pk, sk: `${CHUNK_PREFIX}${sortable(revision)}#${tail}#${part}` };
    item[part] = bytes.length <= INLINE_BYTES ? { B: bytes } : { N: String(await writeBlob(table, key, bytes)) };
  }
  const condition = previous
    ? { ConditionExpression: "stamp = :stamp", ExpressionAttributeValues: { ":stamp": { S: previous.head.stamp } } }
    : { ConditionExpression: "attribute_not_exists(pk)" };
  if (!(await putIf(table, item, condition))) return undefined;
  const head = { ...parts, format: 1, stamp, done: 0, chunked, list };
  return { pk, head, log: [], metadata, saved, savedBytes, outbox: parts.outbox, done: 0 };
}
