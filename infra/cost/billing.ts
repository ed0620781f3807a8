/** What DynamoDB and SQS bill for one operation, as their developer guides describe it. */
import { isDeepStrictEqual } from "node:util";
import { INDEXES, type Index, type Item, PARTITION_KEY, SORT_KEY } from "../../shared/service/store/table.ts";
import { pick } from "../memory/expressions.ts";
import { itemBytes } from "../memory/item-size.ts";

const WRITE_UNIT_BYTES: number = 1024;
const READ_UNIT_BYTES: number = 4096;
const SQS_REQUEST_BYTES: number = 65_536;
/** Each item and each entry of an index is stored with this much more. */
const STORAGE_OVERHEAD_BYTES: number = 100;

/** A put, an update or a delete is billed by the larger of the item before and after, and at least one unit. */
export function writeUnits(before: Item | undefined, after: Item | undefined): number {
  return Math.max(1, Math.ceil(Math.max(itemBytes(before), itemBytes(after)) / WRITE_UNIT_BYTES));
}

/** An entry that does not change costs nothing. One whose key changes is deleted and put, which is two writes. */
export function indexWrites(index: Index, before?: Item, after?: Item): { entry: Item; units: number }[] {
  const [old, next] = [entryOf(index, before), entryOf(index, after)];
  if (isDeepStrictEqual(old, next)) return [];
  const keepsKey = [index.partitionKey, index.sortKey].every(({ name }) =>
    isDeepStrictEqual(old?.[name], next?.[name]),
  );
  if (keepsKey && next !== undefined) return [{ entry: next, units: writeUnits(old, next) }];
  return [old, next].flatMap((entry) => (entry === undefined ? [] : [{ entry, units: writeUnits(entry, entry) }]));
}

/** A query's items are added up before they are rounded. Reading nothing costs as much as reading one byte. */
export function readUnits(items: Item[], consistent: boolean): number {
  const bytes = items.reduce((sum, item) => sum + itemBytes(item), 0);
  return Math.max(1, Math.ceil(bytes / READ_UNIT_BYTES)) / (consistent ? 1 : 2);
}

/** The item and its entries in the indexes. */
export function storedBytes(item: Item): number {
  const copies = [item, ...INDEXES.map((index) => entryOf(index, item))];
  return copies.reduce((sum, copy) => sum + (copy === undefined ? 0 : itemBytes(copy) + STORAGE_OVERHEAD_BYTES), 0);
}

/** One call is billed as a request for each 64 KB of its messages. */
export function sqsRequests(bodies: string[]): number {
  return Math.max(1, Math.ceil(bodies.reduce((sum, body) => sum + Buffer.byteLength(body), 0) / SQS_REQUEST_BYTES));
}

function entryOf({ partitionKey, sortKey, include }: Index, item: Item | undefined): Item | undefined {
  if (item?.[partitionKey.name] === undefined || item[sortKey.name] === undefined) return undefined;
  return pick(item, [PARTITION_KEY.name, SORT_KEY.name, partitionKey.name, sortKey.name, ...include]);
}
