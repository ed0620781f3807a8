import { describe, expect, test } from "vitest";
import { sqsRequests } from "../../../infra/cost/billing.ts";
import { Meter } from "../../../infra/cost/meter.ts";
import { itemBytes } from "../../../infra/memory/item-size.ts";
import { MemoryTable } from "../../../infra/memory/table.ts";
import type { Item } from "../../../shared/service/store/table.ts";

const DAY = 86_400_000;
const TableName = "ponens";
const key = (sk = "a") => ({ pk: { S: "p" }, sk: { S: sk } });

/** An item of exactly this size. */
function sized(bytes: number, more: Item = {}, sk = "a"): Item {
  const item = { ...key(sk), ...more };
  return { ...item, d: { B: new Uint8Array(bytes - itemBytes(item) - 1) } };
}

function metered(...items: Item[]) {
  const clock = { now: 0 };
  const meter = new Meter(() => clock.now);
  const table = new MemoryTable((updateIndexes) => updateIndexes(), meter);
  const put = (Item: Item, more = {}) => table.PutItem({ TableName, Item, ...more });
  for (const item of items) put(item);
  meter.reset();
  return { clock, meter, table, put };
}

test.each<[string, Item, number]>([
  ["text in UTF-8", { né: { S: "€" } }, 6],
  ["a number by its significant digits", { n: { N: "-0012345000" } }, 5],
  ["a number with an exponent", { n: { N: "1.5e-30" } }, 3],
  ["raw bytes", { b: { B: new Uint8Array(10) } }, 11],
  ["a truth value and a null", { t: { BOOL: true }, u: { NULL: true } }, 4],
  ["a set", { s: { SS: ["ab", "c"] } }, 4],
  ["a list and a map", { l: { L: [{ S: "ab" }, { M: { k: { S: "v" } } }] } }, 14],
])("an item's size counts %s", (_, item, bytes) => {
  expect(itemBytes(item)).toBe(bytes);
});

describe("a write", () => {
  test.each([
    [undefined, 1024, 1],
    [undefined, 1025, 2],
    [3000, 100, 3],
    [100, 3000, 3],
  ])("that replaces %s bytes with %i takes %i units", (before, after, units) => {
    const { meter, put } = metered(...(before ? [sized(before)] : []));
    put(sized(after));
    expect(meter.reading.writeUnits).toBe(units);
  });

  test("that updates one attribute is billed for the whole item, before or after", () => {
    const { meter, table } = metered(sized(2048));
    const ExpressionAttributeValues = { ":one": { N: "1" } };
    table.UpdateItem({ TableName, Key: key(), UpdateExpression: "ADD n :one", ExpressionAttributeValues });
    expect(meter.reset().writeUnits).toBe(3);
    table.UpdateItem({ TableName, Key: key(), UpdateExpression: "REMOVE d" });
    expect(meter.reset().writeUnits).toBe(3);
  });

  test("that deletes is billed for the item, or one unit if there is none, and a batch rounds each item", () => {
    const { meter, table } = metered(sized(2500), sized(1500, {}, "b"));
    table.DeleteItem({ TableName, Key: key() });
    table.DeleteItem({ TableName, Key: key() });
    expect(meter.reset().writeUnits).toBe(3 + 1);
    const writes = [{ DeleteRequest: { Key: key("b") } }, { PutRequest: { Item: sized(100, {}, "c") } }];
    table.BatchWriteItem({ RequestItems: { ponens: writes } });
    expect(meter.reset().writeUnits).toBe(2 + 1);
  });

  test.each([
    [5000, 100],
    [100, 5000],
  ])("whose condition fails on %i bytes, with %i to put, is billed for the larger, and no index", (old, next) => {
    const { meter, put } = metered(sized(old));
    const listed = sized(next, { list: { S: "l" }, name: { S: "n" } });
    expect(() => put(listed, { ConditionExpression: "attribute_not_exists(pk)" })).toThrow(/conditional/);
    expect(meter.reading).toMatchObject({ writeUnits: 5, failedWrites: 1 });
  });

  const due = (time: number, more = {}) => ({ shard: { N: "3" }, due: { N: String(time) }, ...more });
  test.each<[string, Item, Item, number]>([
    ["enters an index", {}, due(1), 1],
    ["leaves an index", due(1), {}, 1],
    ["changes an index's key", due(1), due(2), 2],
    ["changes a projected attribute", due(1), due(1, { queued: { BOOL: true } }), 1],
    ["changes nothing that is projected", due(1), due(1, { other: { S: "x" } }), 0],
    ["has only half of an index's key", {}, { shard: { N: "3" } }, 0],
    ["enters two indexes", {}, due(1, { list: { S: "l" }, name: { S: "n" } }), 2],
    ["puts a large entry", {}, due(1, { name: { S: "n".repeat(1020) } }), 2],
  ])("that %s adds the entries' units", (_, before, after, units) => {
    const { meter, put } = metered(sized(4096, before));
    put(sized(4096, after));
    expect(meter.reading.writeUnits).toBe(4 + units);
    expect(meter.reading.partitions.get("p")?.writeUnits).toBe(4);
  });
});

describe("a read", () => {
  test.each([
    [4096, true, 1],
    [4097, true, 2],
    [9000, false, 1.5],
    [undefined, true, 1],
    [undefined, false, 0.5],
  ])("of %s bytes, consistent: %s, takes %d units, whatever it projects", (bytes, ConsistentRead, units) => {
    const { meter, table } = metered(...(bytes ? [sized(bytes)] : []));
    table.GetItem({ TableName, Key: key(), ConsistentRead, ProjectionExpression: "pk" });
    expect(meter.reading.readUnits).toBe(units);
  });

  const query = { TableName, KeyConditionExpression: "pk = :p", ExpressionAttributeValues: { ":p": { S: "p" } } };
  const many = (count: number, bytes: number) => Array.from({ length: count }, (_, n) => sized(bytes, {}, `k${n}`));

  test.each([
    ["adds its items up before it rounds", { ConsistentRead: true }, 3],
    ["is half if it is eventually consistent", {}, 1.5],
    ["counts what a filter leaves out", { ConsistentRead: true, FilterExpression: "attribute_exists(x)" }, 3],
    ["counts what a projection leaves out", { ConsistentRead: true, ProjectionExpression: "sk" }, 3],
    ["stops at its limit", { ConsistentRead: true, Limit: 5 }, 2],
    ["takes a unit for nothing", { ConsistentRead: true, ExpressionAttributeValues: { ":p": { S: "q" } } }, 1],
  ])("by a query %s", (_, more, units) => {
    const { meter, table } = metered(...many(10, 1000));
    table.Query({ ...query, ...more });
    expect(meter.reading.readUnits).toBe(units);
  });

  test("by a query ends its page at 1 MB", () => {
    const { table } = metered(...many(5, 400_000));
    const { Count, LastEvaluatedKey: ExclusiveStartKey } = table.Query(query);
    expect(Count).toBe(3);
    expect(table.Query({ ...query, ExclusiveStartKey })).toMatchObject({ Count: 2, LastEvaluatedKey: undefined });
  });

  test("of an index is billed by its entries, not by their items", () => {
    const { meter, table } = metered(sized(100_000, { list: { S: "p" }, name: { S: "n" } }));
    expect(table.Query({ ...query, IndexName: "list", KeyConditionExpression: "list = :p" }).Count).toBe(1);
    expect(meter.reading.readUnits).toBe(0.5);
  });
});

describe("storage", () => {
  test("has 100 bytes of overhead for an item, and for each of its entries in an index", () => {
    const { meter, table, put } = metered(sized(500));
    expect(meter.lastingBytes.get("p")).toBe(600);
    put(sized(500, { list: { S: "l" }, name: { S: "n" } }));
    expect(meter.lastingBytes.get("p")).toBe(600 + 16 + 100);
    table.DeleteItem({ TableName, Key: key() });
    expect(meter.lastingBytes.get("p")).toBe(0);
  });

  test("of an item that expires is counted for as long as it lives, and its expiry is free", () => {
    const { clock, meter, table, put } = metered();
    const week = { ttl: { N: String(7 * 86_400) } };
    put(sized(900, week));
    expect(meter.reading.kinds.get("p")?.byteDays).toBe(7000);
    clock.now = 2 * DAY;
    put(sized(400, week));
    table.expire(6 * DAY);
    expect(table.items).toHaveLength(1);
    table.expire(8 * DAY);
    expect(table.items).toEqual([]);
    expect(meter.reading.kinds.get("p")).toMatchObject({ byteDays: 2 * 1000 + 5 * 500, writeUnits: 2 });
  });
});

test("an SQS call is a request for each 64 KB", () => {
  expect([[], ["x".repeat(65_536)], ["x".repeat(65_535), "é"]].map(sqsRequests)).toEqual([1, 1, 2]);
});
