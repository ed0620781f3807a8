/** A subject's past outputs. Each item holds the outputs of one commit, and is listed by time in its base's feed. */
import type { Change } from "../../../engine/types.ts";
import type { Output } from "../../queue/messages.ts";
import { cutIntoRuns, jsonBytes } from "../../queue/sizes.ts";
import { packJson, unpackJson } from "../blobs.ts";
import { checkFormat, inFormat } from "../format.ts";
import { expiresAt } from "../items.ts";
import { HISTORY_PREFIX, type Item, keyItem, type SubjectId, sortable, subjectPartition } from "../table.ts";
import { type FeedKind, feedEntry, isOfKind } from "./feed.ts";
import type { Cause } from "./history-entry.ts";

const FORMAT: number = 1;
const ITEM_BYTES: number = 350_000;

/** `truncated` marks a change that was too large for an item, and is kept without its facts. */
export type Recorded = { sequence: number; output: Output; cause?: Cause; truncated?: true };

export function historySortKey(life: string, sequence: number): string {
  return `${HISTORY_PREFIX}${life}#${sortable(sequence)}`;
}

export function historyItems(id: SubjectId, life: string, records: Recorded[], now: number, keepMs: number): Item[] {
  const pk = subjectPartition(id);
  const runs = splitEmitsFromRejections(records).flatMap((run) => cutIntoRuns(run, jsonBytes, ITEM_BYTES, Infinity));
  return runs.map((run) => {
    const sequence = run[0]?.sequence ?? 0;
    const packed = packJson(run);
    const outputs = run.map(({ output }) => output);
    return {
      ...keyItem({ pk, sk: historySortKey(life, sequence) }),
      ...inFormat(FORMAT),
      ...feedEntry(id, life, sequence, outputs, now),
      records: { B: packed.length <= ITEM_BYTES ? packed : packJson(run.map(withoutFacts)) },
      ...expiresAt(now + keepMs),
    };
  });
}

/** The feed has different lists for the two, and an item can be in only one. */
function splitEmitsFromRejections(records: Recorded[]): Recorded[][] {
  const runs: Recorded[][] = [];
  let latest: FeedKind | undefined;
  for (const record of records) {
    const kind = (["emit", "rejection"] as const).find((each) => isOfKind(record.output, each)) ?? latest;
    if (runs.length === 0 || (latest !== undefined && kind !== latest)) runs.push([]);
    runs.at(-1)?.push(record);
    latest = kind;
  }
  return runs;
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
