/** Reads of past outputs: one subject's changes with their reasons, and a whole base's outputs by time. */
import { GetItemCommand } from "@aws-sdk/client-dynamodb";
import { formatTime } from "../core/time.ts";
import type { Change } from "../engine/types.ts";
import { DEFAULT_PAGE_SIZE, fromCursor, type PageOptions, toCursor } from "./pages.ts";
import type { ChangeOutput, Output } from "./queue/messages.ts";
import { jsonBytes } from "./queue/sizes.ts";
import type { Service } from "./service.ts";
import { hasExpired, type Query, queryItems } from "./store/items.ts";
import { type Listed, readList } from "./store/lists.ts";
import {
  FEED_SHARDS,
  feedList,
  feedPosition,
  historySortKey,
  openHistoryItem,
  type Recorded,
} from "./store/subjects/history.ts";
import type { HistoryEntry } from "./store/subjects/history-entry.ts";
import type { SubjectMetadata } from "./store/subjects/metadata.ts";
import { type BaseId, keyItem, type SubjectId, subjectPartition } from "./store/table.ts";
import { readMetadata } from "./subjects.ts";

/** A page must fit in a Lambda response. */
const PAGE_BYTES: number = 3_000_000;
/** The feed stays this far behind the present, to give a write time to finish and to reach the index. */
const FEED_LAG_MS: number = 1000;
const READS_AT_ONCE: number = 20;

/** Newest first. */
export async function readHistory(
  service: Service,
  id: SubjectId,
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageOptions = {},
): Promise<{ entries: HistoryEntry[]; cursor?: string }> {
  const place: string | undefined = fromCursor(cursor, /^\d{1,12}$/);
  const entries: HistoryEntry[] = [];
  const metadata: SubjectMetadata | undefined = await readMetadata(service, id);
  if (metadata === undefined) return { entries };
  let upTo: number = Number(place ?? metadata.sequence);
  if (upTo < metadata.historyFrom) return { entries };
  const query: Query = {
    ConsistentRead: true,
    ScanIndexForward: false,
    Limit: limit + 1,
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :from AND :to",
    ExpressionAttributeValues: {
      ":pk": { S: subjectPartition(id) },
      ":from": { S: historySortKey(metadata.life, metadata.historyFrom) },
      ":to": { S: historySortKey(metadata.life, upTo) },
    },
  };
  let bytes: number = 0;
  for await (const item of queryItems(service.table, query)) {
    if (hasExpired(item, service.now())) continue;
    const { recordedAt, records } = openHistoryItem(item);
    for (const { sequence, output, cause = { cause: "event" } as const, truncated } of records.reverse()) {
      if (sequence > upTo || output.type !== "change") continue;
      upTo = sequence;
      if (entries.length === limit || bytes > PAGE_BYTES) return { entries, cursor: toCursor(String(upTo)) };
      const { version, change, part }: ChangeOutput = output;
      const reason: HistoryEntry["reason"] = { ...cause, rules: rulesOf(change) };
      entries.push({ id: output.id, version, recordedAt: formatTime(recordedAt), change, part, reason, truncated });
      bytes += jsonBytes(entries.at(-1));
    }
  }
  return { entries };
}

function rulesOf({ added, emitted }: Change): string[] {
  return [...new Set([...added, ...emitted].map(({ rule }: { rule: string }): string => rule))];
}

/**
 * Reads outputs without consuming the outputs queue. Delivery is not guaranteed: an output whose write took more than a
 * second can be missed. `limit` counts commits. With no `cursor` or `since`, the feed starts now.
 */
export async function readFeed(
  service: Service,
  base: BaseId,
  { limit = DEFAULT_PAGE_SIZE, cursor, since }: PageOptions & { since?: number } = {},
): Promise<{ outputs: Output[]; cursor: string }> {
  let after: string = fromCursor(cursor, /^\d{15}/) ?? feedPosition(Math.max(0, Math.floor(since ?? service.now())));
  const settled: string = feedPosition(service.now() - FEED_LAG_MS);
  const shards: Listed[][] = await Promise.all(
    Array.from(
      { length: FEED_SHARDS },
      (_: unknown, shard: number): Promise<Listed[]> =>
        readList(service.table, feedList(base, shard), { after, limit }),
    ),
  );
  const listed: Listed[] = shards
    .flat()
    .filter(({ name }: Listed): boolean => name < settled)
    .sort((a: Listed, b: Listed): number => (a.name < b.name ? -1 : 1))
    .slice(0, limit);
  const outputs: Output[] = [];
  let bytes: number = 0;
  for (let start = 0; start < listed.length && bytes <= PAGE_BYTES; start += READS_AT_ONCE) {
    const some: Listed[] = listed.slice(start, start + READS_AT_ONCE);
    const commits: Output[][] = await Promise.all(
      some.map((each: Listed): Promise<Output[]> => readOutputs(service, each)),
    );
    for (const [index, commit] of commits.entries()) {
      if (bytes > PAGE_BYTES) break;
      outputs.push(...commit);
      bytes += jsonBytes(commit);
      after = some[index]?.name ?? after;
    }
  }
  return { outputs, cursor: toCursor(after) };
}

async function readOutputs({ table, now }: Service, key: Listed): Promise<Output[]> {
  const { Item: item } = await table.client.send(new GetItemCommand({ TableName: table.name, Key: keyItem(key) }));
  if (item === undefined || hasExpired(item, now())) return [];
  return openHistoryItem(item).records.map(({ output }: Recorded): Output => output);
}
