/** The service's DynamoDB table, in memory. Its methods take and give what the SDK's commands of the same name do. */
import type * as Sdk from "@aws-sdk/client-dynamodb";
import { INDEXES, type Index, PARTITION_KEY, SORT_KEY, TTL_ATTRIBUTE } from "../../shared/service/store/table.ts";
import { awsError, invalid } from "./errors.ts";
import { type Condition, compare, Expressions, type Item, pick } from "./expressions.ts";
import { itemBytes } from "./item-size.ts";

type Reply<Output> = Omit<Output, "$metadata">;
type Write = Pick<
  Sdk.PutItemInput,
  | "ConditionExpression"
  | "ExpressionAttributeNames"
  | "ExpressionAttributeValues"
  | "ReturnValues"
  | "ReturnValuesOnConditionCheckFailure"
>;

/** Is told of all that DynamoDB would bill. */
export type TableObserver = {
  /** `items` are whole, and include those that a filter leaves out. `key` holds at least the partition key. */
  read(key: Item, items: Item[], consistent: boolean, index?: string): void;
  write(key: Item, before: Item | undefined, after: Item | undefined): void;
  /** A write whose condition failed. `attempted` is the item of a put. */
  failedWrite(key: Item, existing: Item | undefined, attempted: Item | undefined): void;
};

const TABLE_KEYS: string[] = [PARTITION_KEY.name, SORT_KEY.name];
const WRITES_PER_BATCH: number = 25;
const ITEM_BYTES: number = 400 * 1024;
const PAGE_BYTES: number = 1024 * 1024;

/** The table itself or one of its indexes: items by partition, and within that in order. */
class Partitions {
  readonly partitionKey: string;
  readonly sortKey: string;
  /** The attributes that put a partition in order, and that name a place in it. */
  readonly order: string[];
  readonly #projected: string[] | undefined;
  readonly #partitions: Map<string, Item[]> = new Map();
  readonly #byKey: Map<string, Item> = new Map();

  constructor(index?: Index) {
    this.partitionKey = (index?.partitionKey ?? PARTITION_KEY).name;
    this.sortKey = (index?.sortKey ?? SORT_KEY).name;
    this.order = [this.partitionKey, this.sortKey, ...(index === undefined ? [] : TABLE_KEYS)];
    this.#projected = index && [...this.order, ...index.include];
  }

  get(key: string): Item | undefined {
    return this.#byKey.get(key);
  }

  /** An item that lacks one of the keys is left out, as from a sparse index. */
  set(key: string, item: Item | undefined): void {
    const before = this.#byKey.get(key);
    if (before !== undefined) this.#splice(before, 1);
    if (item === undefined || this.order.some((name) => item[name] === undefined)) return void this.#byKey.delete(key);
    const kept = this.#projected ? pick(item, this.#projected) : item;
    this.#byKey.set(key, kept);
    this.#splice(kept, 0, kept);
  }

  /** The items that pass a key condition, in order. No item before the sort key `least` may pass it. */
  range(partition: Sdk.AttributeValue, least: Sdk.AttributeValue | undefined, hasKey: Condition): Item[] {
    const items = this.#partitions.get(textOf(partition)) ?? [];
    const from = endOfPassing(items, 0, (item) => compare(item[this.sortKey], least) <= 0 && !hasKey(item));
    return items.slice(from, endOfPassing(items, from, hasKey));
  }

  all(): Item[] {
    return [...this.#byKey.values()];
  }

  compare(a: Item, b: Item): number {
    return this.order.reduce((order, name) => order || compare(a[name], b[name]), 0);
  }

  #splice(at: Item, removed: number, ...added: Item[]): void {
    const name = textOf(at[this.partitionKey]);
    const items = this.#partitions.get(name) ?? [];
    this.#partitions.set(name, items);
    const place = endOfPassing(items, 0, (item) => this.compare(item, at) < 0);
    items.splice(place, removed, ...added);
  }
}

/** A binary search for the first item from `from` on that does not pass. Those that pass must all come before it. */
function endOfPassing(items: Item[], from: number, passes: Condition): number {
  let [low, high] = [from, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class MemoryTable {
  readonly #items: Partitions = new Partitions();
  readonly #indexes: Map<string, Partitions> = new Map(INDEXES.map((index) => [index.name, new Partitions(index)]));
  readonly #lag: (updateIndexes: () => void) => void;
  readonly #observer: TableObserver | undefined;

  /** `lag` chooses when the indexes learn of a write. */
  constructor(lag: (updateIndexes: () => void) => void, observer?: TableObserver) {
    this.#lag = lag;
    this.#observer = observer;
  }

  get items(): Item[] {
    return this.#items.all();
  }

  entriesOf({ name }: Index): Item[] {
    return this.#indexes.get(name)?.all() ?? [];
  }

  /** Deletes what is past its time to live. DynamoDB does not bill this, so the observer is not told. */
  expire(now: number): void {
    for (const item of this.items) {
      if (Number(item[TTL_ATTRIBUTE]?.N) * 1000 < now) this.#replace(keyOf(item), undefined);
    }
  }

  GetItem(request: Sdk.GetItemInput): Reply<Sdk.GetItemOutput> {
    const expressions = new Expressions(request);
    const project = expressions.projection(request.ProjectionExpression);
    expressions.refuseUnused();
    const item = this.#items.get(keyOf(request.Key));
    this.#observer?.read(request.Key ?? {}, item === undefined ? [] : [item], request.ConsistentRead === true);
    return { Item: item && project(item) };
  }

  PutItem(request: Sdk.PutItemInput): Reply<Sdk.PutItemOutput> {
    return this.#write(request, new Expressions(request), request.Item, () => request.Item);
  }

  DeleteItem(request: Sdk.DeleteItemInput): Reply<Sdk.DeleteItemOutput> {
    return this.#write(request, new Expressions(request), request.Key, () => undefined);
  }

  UpdateItem(request: Sdk.UpdateItemInput): Reply<Sdk.UpdateItemOutput> {
    const expressions = new Expressions(request);
    const writes = expressions.update(request.UpdateExpression ?? "");
    return this.#write(request, expressions, request.Key, (before) => {
      const after: Item = { ...before, ...request.Key };
      for (const [name, valueIn] of writes) {
        const value = valueIn(before);
        if (value === undefined) delete after[name];
        else after[name] = value;
      }
      return after;
    });
  }

  BatchWriteItem({ RequestItems = {} }: Sdk.BatchWriteItemInput): Reply<Sdk.BatchWriteItemOutput> {
    const writes = Object.values(RequestItems).flat();
    const keyed = writes.map(({ PutRequest, DeleteRequest }) => PutRequest?.Item ?? DeleteRequest?.Key ?? {});
    if (writes.length === 0 || writes.length > WRITES_PER_BATCH) throw invalid(`a batch of ${writes.length} writes`);
    if (new Set(keyed.map(keyOf)).size < writes.length) throw invalid("a batch names one item twice");
    for (const [index, key] of keyed.entries()) this.#store(key, writes[index]?.PutRequest?.Item);
    return { UnprocessedItems: {} };
  }

  BatchGetItem({ RequestItems = {} }: Sdk.BatchGetItemInput): Reply<Sdk.BatchGetItemOutput> {
    const responses = Object.entries(RequestItems).map(([TableName, { Keys = [], ...rest }]) => [
      TableName,
      Keys.map((Key) => this.GetItem({ TableName, Key, ...rest }).Item).filter((item) => item !== undefined),
    ]);
    return { Responses: Object.fromEntries(responses), UnprocessedKeys: {} };
  }

  Query(request: Sdk.QueryInput): Reply<Sdk.QueryOutput> {
    const { IndexName, KeyConditionExpression = "", ExclusiveStartKey: start, Limit = Infinity } = request;
    const source = IndexName === undefined ? this.#items : this.#indexes.get(IndexName);
    if (source === undefined) throw invalid(`there is no index "${IndexName}"`);
    if (IndexName !== undefined && request.ConsistentRead) throw invalid("an index has no consistent reads");
    const expressions = new Expressions(request);
    const { partition, least } = expressions.keys(KeyConditionExpression, source.partitionKey);
    const hasKey = expressions.condition(KeyConditionExpression);
    const passes = expressions.condition(request.FilterExpression);
    const project = expressions.projection(request.ProjectionExpression);
    expressions.refuseUnused();

    const direction = request.ScanIndexForward === false ? -1 : 1;
    const range = source.range(partition, least, hasKey);
    if (direction < 0) range.reverse();
    const from = start ? endOfPassing(range, 0, (item) => direction * source.compare(item, start) <= 0) : 0;
    const matching = range.slice(from, from + Limit);
    let bytes = 0;
    const fullAt = matching.findIndex((item) => {
      bytes += itemBytes(item);
      return bytes >= PAGE_BYTES;
    });
    const page = fullAt < 0 ? matching : matching.slice(0, fullAt + 1);
    this.#observer?.read({ [source.partitionKey]: partition }, page, request.ConsistentRead === true, IndexName);
    const Items = page.filter(passes).map(project);
    const last = page[fullAt < 0 ? Limit - 1 : fullAt];
    return { Items, Count: Items.length, LastEvaluatedKey: last && pick(last, source.order) };
  }

  #write(
    request: Write & { Item?: Item },
    expressions: Expressions,
    keyed: Item | undefined,
    change: (before: Item) => Item | undefined,
  ): { Attributes?: Item } {
    const passes = expressions.condition(request.ConditionExpression);
    expressions.refuseUnused();
    const before = this.#items.get(keyOf(keyed));
    if (!passes(before ?? {})) {
      this.#observer?.failedWrite(keyed ?? {}, before, request.Item);
      const shown = request.ReturnValuesOnConditionCheckFailure === "ALL_OLD" ? { Item: before } : {};
      throw awsError("ConditionalCheckFailedException", "The conditional request failed", shown);
    }
    const after = change(before ?? {});
    this.#store(keyed ?? {}, after);
    const { ReturnValues = "NONE" } = request;
    if (ReturnValues.startsWith("UPDATED")) throw invalid(`the table in memory does not return ${ReturnValues}`);
    return { Attributes: ReturnValues === "ALL_NEW" ? after : ReturnValues === "ALL_OLD" ? before : undefined };
  }

  #store(keyed: Item, item: Item | undefined): void {
    if (itemBytes(item) > ITEM_BYTES) throw invalid("an item is larger than 400 KB");
    const key = keyOf(keyed);
    this.#observer?.write(keyed, this.#items.get(key), item);
    this.#replace(key, item);
  }

  #replace(key: string, item: Item | undefined): void {
    const before = this.#items.get(key);
    this.#items.set(key, item);
    const isAffected = ({ partitionKey, sortKey, include }: Index): boolean =>
      [partitionKey.name, sortKey.name, ...include].some((name) => textOf(before?.[name]) !== textOf(item?.[name]));
    if (!INDEXES.some(isAffected)) return;
    this.#lag(() => {
      for (const index of this.#indexes.values()) index.set(key, this.#items.get(key));
    });
  }
}

function keyOf(item: Item | undefined): string {
  const parts = TABLE_KEYS.map((name) => item?.[name]?.S);
  if (parts.some((part) => !part)) throw invalid("a key is missing or empty");
  return parts.join("\n");
}

function textOf(value: Sdk.AttributeValue | undefined): string {
  return value === undefined ? "" : (value.S ?? value.N ?? JSON.stringify(value));
}
