/** Names what the table sees of a subject's storage, so that a run's totals show which parts of it were used. */
import type * as Sdk from "@aws-sdk/client-dynamodb";
import { closingSlot } from "../../../shared/service/store/subjects/log.ts";
import * as table from "../../../shared/service/store/table.ts";

const CLOSING_ENTRY: Uint8Array = closingSlot().entry;

export function kindOfItem(item: table.Item): string {
  const { pk, sk } = table.keyOf(item);
  if (!pk.startsWith("subject#")) return "other items";
  if (sk === table.HEAD) return item.facts === undefined ? "heads of deleted subjects" : "snapshots";
  if (sk === table.STATUS) return "status items";
  if (sk.startsWith(table.HISTORY_PREFIX)) return "history items";
  if (sk.startsWith(table.CHUNK_PREFIX)) return "chunks";
  if (sk.startsWith(table.PAST_PREFIX))
    return `archived ${sk.split("#")[2]}s`.replace("traffics", "events of large commits");
  if (item.entry?.B === undefined) return "emptied slots";
  return item.last && Buffer.compare(item.entry.B, CLOSING_ENTRY) === 0 ? "closing slots" : "log commits";
}

export function kindsOfWrite(before: table.Item | undefined, after: table.Item): string[] {
  const kind = kindOfItem(after);
  if (kind === "other items") return [];
  if (after.sk?.S !== table.HEAD) return [kind];
  if (before?.stamp?.S === after.stamp?.S) return [];
  if (after.format?.N === "1") return ["commits in format 1"];
  return [
    kind,
    ...(after.chunked ? ["snapshots in chunks"] : []),
    ...(before?.format?.N === "1" ? ["moves from format 1"] : []),
    ...(before?.format?.N === "1" && before.due ? ["moves from format 1 with a wake-up"] : []),
  ];
}

/** Whether a container that has part of the latest log is reading more of it. Later pages have a larger limit. */
export function isCatchUp(
  { ExpressionAttributeValues: values, Limit }: Sdk.QueryInput,
  { Items: [first] = [] }: Sdk.QueryOutput,
  head: () => table.Item | undefined,
): boolean {
  const from = values?.[":from"]?.S ?? "";
  if (Limit !== 10 || !from.startsWith(table.LOG_PREFIX) || Number(from.slice(table.LOG_PREFIX.length)) === 1)
    return false;
  return Number(first?.revision?.N) > Number.parseInt(head()?.stamp?.S ?? "", 10);
}
