/**
 * A base's feed: the history items of all its subjects, listed by time in `LIST_INDEX`.
 *
 * Each item is in one list. Items with emits, and items with rejections, have lists of their own, so that they can be
 * found among any number of ordinary changes with no further write. An item's name in its list is
 * `TIME#LIFE#SEQUENCE#KINDS#NAMES`. The last two parts say what it contains, so a search can pass it by without reading
 * it. The first release wrote neither part, and put all items in the same lists, which every search therefore reads.
 */
import { nameOf } from "../../../core/facts.ts";
import type { Output } from "../../queue/messages.ts";
import { queryPage } from "../items.ts";
import type { Listed } from "../lists.ts";
import { mergeSorted } from "../shards/merge.ts";
import {
  type BaseId,
  type DynamoTable,
  digest,
  type Item,
  joinKey,
  keyOf,
  LIST_INDEX,
  type SubjectId,
  sortable,
  sortableTime,
} from "../table.ts";

/** An output that both changes a fact and emits an event is of two kinds. */
export type FeedKind = "change" | "emit" | "rejection";
/** `name` is that of an output or of an emitted event. */
export type FeedFilter = { kind?: FeedKind; name?: string };

/**
 * The feed is sharded because writes in time order all go to one end of a partition, and DynamoDB cannot split that for
 * more throughput.
 */
export const FEED_SHARDS: number = 8;

const LETTERS: Record<FeedKind, string> = { change: "c", emit: "e", rejection: "r" };
const KINDS: FeedKind[] = ["change", "emit", "rejection"];
const HASH_LENGTH: number = 3;
/** An item with more names lists none, and is read by every search for a name. */
const MAX_NAMES: number = 12;
const MAX_PAGE_SIZE: number = 1000;

export function isOfKind(output: Output, kind: FeedKind): boolean {
  return output.type === "rejected" ? kind === "rejection" : namesIn(output, kind).length > 0;
}

export function namesIn(output: Output, kind?: FeedKind): string[] {
  if (output.type === "rejected" || kind === "rejection") return [];
  const { added, removed, emitted } = output.change;
  return [
    ...(kind === "emit" ? [] : [...added, ...removed].map(nameOf)),
    ...(kind === "change" ? [] : emitted.map(({ name }) => name)),
  ];
}

/** The attributes that put a history item in the feed. `outputs` must not have both an emit and a rejection. */
export function feedEntry(id: SubjectId, life: string, sequence: number, outputs: Output[], now: number): Item {
  const kinds = KINDS.filter((kind) => outputs.some((output) => isOfKind(output, kind)));
  const names = [...new Set(outputs.flatMap((output) => namesIn(output)))];
  const hashes = names.length > MAX_NAMES ? "" : names.map((name) => digest(name, HASH_LENGTH)).join("");
  const letters = kinds.map((kind) => LETTERS[kind]).join("");
  return {
    list: { S: feedList(id, digest(id.subject).charCodeAt(0) % FEED_SHARDS, kinds.at(-1) ?? "change") },
    name: { S: [sortableTime(now), life, sortable(sequence), letters, hashes].join("#") },
  };
}

/** Every list that can have an output of this kind. An item with an emit or a rejection can have changes too. */
export function feedLists(base: BaseId, kind?: FeedKind): string[] {
  const kinds = kind === undefined || kind === "change" ? KINDS : [kind];
  return [undefined, ...kinds].flatMap((each) =>
    Array.from({ length: FEED_SHARDS }, (_, shard) => feedList(base, shard, each)),
  );
}

function feedList({ tenant, base, generation }: BaseId, shard: number, kind: FeedKind | undefined): string {
  return joinKey("feed", tenant, base, generation, `${kind === undefined ? "" : LETTERS[kind]}${shard}`);
}

/** Gives a test of an item's name in its list, which is false only if the item has nothing that passes the filter. */
export function mayPass({ kind, name }: FeedFilter): (listed: Listed) => boolean {
  const hash = name === undefined ? "" : digest(name, HASH_LENGTH);
  return (listed) => {
    const [letters, hashes] = listed.name.split("#").slice(3);
    if (letters !== undefined && kind !== undefined && !letters.includes(LETTERS[kind])) return false;
    return !hashes || hashes.includes(hash);
  };
}

/** The entries whose names are from `from` to `to`, both included, newest first. */
export function readNewest(
  table: DynamoTable,
  lists: string[],
  range: { from: string; to: string; pageSize: number },
): AsyncGenerator<Listed> {
  const sources = range.from > range.to ? [] : lists.map((list) => readNewestIn(table, list, range));
  return mergeSorted(sources, ({ name }) => name, "descending");
}

/** Pages grow, because a reader who wants a second one is passing many entries by. */
async function* readNewestIn(
  table: DynamoTable,
  list: string,
  { from, to, pageSize }: { from: string; to: string; pageSize: number },
): AsyncGenerator<Listed> {
  let last: Item | undefined;
  for (let size = pageSize; ; size = Math.min(MAX_PAGE_SIZE, size * 8)) {
    const items = await queryPage(table, {
      IndexName: LIST_INDEX.name,
      KeyConditionExpression: "#list = :list AND #name BETWEEN :from AND :to",
      ExpressionAttributeNames: { "#list": "list", "#name": "name" },
      ExpressionAttributeValues: { ":list": { S: list }, ":from": { S: from }, ":to": { S: to } },
      ScanIndexForward: false,
      ExclusiveStartKey: last,
      Limit: size,
    });
    for (const item of items) yield { ...keyOf(item), name: item.name?.S ?? "" };
    if (items.length < size) return;
    last = items.at(-1);
  }
}
