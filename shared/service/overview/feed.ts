/** Reads a whole base's outputs by time, without consuming the outputs queue. */
import { GetItemCommand } from "@aws-sdk/client-dynamodb";
import { formatTime } from "../../core/time.ts";
import { DEFAULT_PAGE_SIZE, fromCursor, PAGE_BYTES, type PageOptions, toCursor } from "../pages.ts";
import type { Output } from "../queue/messages.ts";
import { jsonBytes } from "../queue/sizes.ts";
import type { Service } from "../service.ts";
import { hasExpired } from "../store/items.ts";
import { type Listed, readList } from "../store/lists.ts";
import { type FeedFilter, feedLists, isOfKind, mayPass, namesIn, readNewest } from "../store/subjects/feed.ts";
import { openHistoryItem, type Recorded } from "../store/subjects/history.ts";
import { type BaseId, keyItem, sortableTime } from "../store/table.ts";
import type { FeedEntry, LatestPage } from "./schemas.ts";

/** The feed stays this far behind the present, to give a write time to finish and to reach the index. */
const FEED_LAG_MS: number = 1000;
const READS_AT_ONCE: number = 20;
/** These two bound the work of one page of a search, which may then be short and still have a cursor. */
const LISTED_PER_PAGE: number = 5000;
const FRUITLESS_READS_PER_PAGE: number = 200;

/**
 * Oldest first. Delivery is not guaranteed: an output whose write took more than a second can be missed. `limit` counts
 * commits. With no `cursor` or `since`, the feed starts now.
 */
export async function readFeed(
  service: Service,
  base: BaseId,
  { limit = DEFAULT_PAGE_SIZE, cursor, since }: PageOptions & { since?: number } = {},
): Promise<{ outputs: Output[]; cursor: string }> {
  let after = fromCursor(cursor, /^\d{15}/) ?? sortableTime(since ?? service.now());
  const settled = sortableTime(service.now() - FEED_LAG_MS);
  const lists = await Promise.all(feedLists(base).map((list) => readList(service.table, list, { after, limit })));
  const listed = lists
    .flat()
    .filter(({ name }) => name < settled)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .slice(0, limit);
  const outputs: Output[] = [];
  let bytes = 0;
  for (let start = 0; start < listed.length && bytes <= PAGE_BYTES; start += READS_AT_ONCE) {
    for (const { name, records } of await readCommits(service, listed.slice(start, start + READS_AT_ONCE))) {
      if (bytes > PAGE_BYTES) break;
      const own = records.map(({ output }) => output);
      outputs.push(...own);
      bytes += jsonBytes(own);
      after = name;
    }
  }
  return { outputs, cursor: toCursor(after) };
}

/**
 * The outputs that were recorded from `since` on and before `before`, newest first. `limit` counts outputs. A cursor
 * holds the name of a commit in the feed, and the sequence number below which its outputs have yet to be given.
 */
export async function readLatest(
  service: Service,
  base: BaseId,
  options: PageOptions & FeedFilter & { since?: number; before?: number } = {},
): Promise<LatestPage> {
  const { limit = DEFAULT_PAGE_SIZE, since = 0, kind } = options;
  const before = Math.min(options.before ?? Infinity, service.now() - FEED_LAG_MS);
  const [to = sortableTime(before), below = Infinity] = fromCursor(options.cursor, /^\d{15}\S* \d+$/)?.split(" ") ?? [];
  const listing = readNewest(service.table, feedLists(base, kind), {
    from: sortableTime(since),
    to,
    pageSize: limit + 1,
  });
  const isWorthReading = mayPass(options);
  const entries: FeedEntry[] = [];
  const page = (place?: string): LatestPage => ({
    entries,
    before: formatTime(before),
    cursor: place && toCursor(place),
  });
  let [seen, fruitless, bytes] = [0, 0, 0];
  for (;;) {
    const some: Listed[] = [];
    let last: Listed | undefined;
    do {
      last = (await listing.next()).value;
      if (last !== undefined && isWorthReading(last)) some.push(last);
    } while (last && ++seen < LISTED_PER_PAGE && some.length < Math.min(READS_AT_ONCE, limit + 1));
    for (const { name, records } of await readCommits(service, some)) {
      const wanted = records.filter((each) => passes(each, options) && (name !== to || each.sequence < Number(below)));
      if (wanted.length === 0) fruitless++;
      for (const { sequence, output, truncated } of wanted.reverse()) {
        if (entries.length === limit || bytes > PAGE_BYTES) return page(`${name} ${sequence + 1}`);
        entries.push({ recordedAt: formatTime(Number.parseInt(name, 10)), output, truncated });
        bytes += jsonBytes(output);
      }
    }
    if (last === undefined) return page();
    if (seen >= LISTED_PER_PAGE || fruitless >= FRUITLESS_READS_PER_PAGE) return page(`${last.name} 0`);
  }
}

/** A change that was kept without its facts may have had any of them. */
function passes({ output, truncated }: Recorded, { kind, name }: FeedFilter): boolean {
  if (truncated) return kind !== "rejection";
  return name === undefined ? kind === undefined || isOfKind(output, kind) : namesIn(output, kind).includes(name);
}

function readCommits({ table, now }: Service, listed: Listed[]): Promise<{ name: string; records: Recorded[] }[]> {
  return Promise.all(
    listed.map(async (key) => {
      const { Item: item } = await table.client.send(new GetItemCommand({ TableName: table.name, Key: keyItem(key) }));
      const isKept = item !== undefined && !hasExpired(item, now());
      return { name: key.name, records: isKept ? openHistoryItem(item).records : [] };
    }),
  );
}
