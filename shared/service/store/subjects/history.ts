/** A subject's past outputs. Each item holds the outputs of one commit, and is listed by time in its base's feed. */
import type { Change } from "../../../engine/types.ts";
import type { Output } from "../../queue/messages.ts";
import { cutIntoRuns, jsonBytes } from "../../queue/sizes.ts";
import { packJson, unpackJson } from "../blobs.ts";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt } from "../items.ts";
import {
  type BaseId,
  digest,
  HISTORY_PREFIX,
  type Item,
  joinKey,
  keyItem,
  type SubjectId,
  sortable,
  subjectPartition,
} from "../table.ts";
import type { Cause } from "./history-entry.ts";

const FORMAT: number = 1;
const ITEM_BYTES: number = 350_000;

/**
 * The feed is sharded because writes in time order all go to one end of a partition, and DynamoDB cannot split that for
 * more throughput.
 */
export const FEED_SHARDS: number = 8;

/** `truncated` marks a change that was too large for an item, and is kept without its facts. */
export type Recorded = { sequence: number; output: Output; cause?: Cause; truncated?: true };

export function historySortKey(life: string, sequence: number): string {
  return `${HISTORY_PREFIX}${life}#${sortable(sequence)}`;
}

export function feedList({ tenant, base, generation }: BaseId, shard: number): string {
  return joinKey("feed", tenant, base, generation, String(shard));
}

export function feedPosition(time: number): string {
  return String(time).padStart(15, "0");
}

export function historyItems(id: SubjectId, life: string, records: Recorded[], now: number, keepMs: number): Item[] {
  const pk: string = subjectPartition(id);
  const shard: number = digest(id.subject).charCodeAt(0) % FEED_SHARDS;
  return cutIntoRuns(records, jsonBytes, ITEM_BYTES, Infinity).map((run: Recorded[]): Item => {
    const sequence: number = run[0]?.sequence ?? 0;
    const packed: Uint8Array = packJson(run);
    return {
      ...keyItem({ pk, sk: historySortKey(life, sequence) }),
      ...inFormat(FORMAT),
      list: { S: feedList(id, shard) },
      name: { S: `${feedPosition(now)}#${life}#${sortable(sequence)}` },
      records: { B: packed.length <= ITEM_BYTES ? packed : packJson(run.map(withoutFacts)) },
      ...expiresAt(now + keepMs),
    };
  });
}

export function openHistoryItem(item: Item): { recordedAt: number; records: Recorded[] } {
  checkFormat(item, FORMAT, "history");
  return { recordedAt: Number.parseInt(item.name?.S ?? "", 10), records: unpackJson(item.records?.B as Uint8Array) };
}

function withoutFacts(record: Recorded): Recorded {
  if (record.output.type !== "change") return record;
  const change: Change = { ...record.output.change, added: [], removed: [], emitted: [], sent: [] };
  return { ...record, output: { ...record.output, change }, truncated: true };
}
