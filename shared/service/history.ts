/** Reads one subject's past changes, with their reasons. */
import { formatTime } from "../core/time.ts";
import type { Change } from "../engine/types.ts";
import { DEFAULT_PAGE_SIZE, fromCursor, PAGE_BYTES, type PageOptions, toCursor } from "./pages.ts";
import { jsonBytes } from "./queue/sizes.ts";
import type { Service } from "./service.ts";
import { hasExpired, type Query, queryItems } from "./store/items.ts";
import { historySortKey, openHistoryItem } from "./store/subjects/history.ts";
import type { HistoryEntry, RejectionEntry } from "./store/subjects/history-entry.ts";
import type { SubjectMetadata } from "./store/subjects/metadata.ts";
import { type SubjectId, subjectPartition } from "./store/table.ts";
import { readMetadata } from "./subjects.ts";

/** Newest first. With `rejections`, the events that it rejected are among the changes. */
export async function readHistory(
  service: Service,
  id: SubjectId,
  { limit = DEFAULT_PAGE_SIZE, cursor, rejections }: PageOptions & { rejections?: boolean } = {},
): Promise<{ entries: (HistoryEntry | RejectionEntry)[]; cursor?: string }> {
  const place: string | undefined = fromCursor(cursor, /^\d{1,12}$/);
  const entries: (HistoryEntry | RejectionEntry)[] = [];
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
      if (sequence > upTo || (output.type !== "change" && !rejections)) continue;
      upTo = sequence;
      if (entries.length === limit || bytes > PAGE_BYTES) return { entries, cursor: toCursor(String(upTo)) };
      const entry = { id: output.id, recordedAt: formatTime(recordedAt) };
      if (output.type === "change") {
        const { version, change, part } = output;
        entries.push({ ...entry, version, change, part, reason: { ...cause, rules: rulesOf(change) }, truncated });
      } else {
        entries.push({ ...entry, event: output.event, error: output.error });
      }
      bytes += jsonBytes(entries.at(-1));
    }
  }
  return { entries };
}

function rulesOf({ added, emitted }: Change): string[] {
  return [...new Set([...added, ...emitted].map(({ rule }: { rule: string }): string => rule))];
}
