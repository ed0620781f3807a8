/** Adds up what AWS would bill for the operations on a table, its queues and its functions. */
import { DAY_MS } from "../../shared/core/duration.ts";
import { DUE_INDEX, INDEXES, type Item, keyOf, TTL_ATTRIBUTE } from "../../shared/service/store/table.ts";
import type { TableObserver } from "../memory/table.ts";
import { indexWrites, readUnits, sqsRequests, storedBytes, writeUnits } from "./billing.ts";
import { noUsage, type Usage } from "./model.ts";

export type Units = Pick<Usage, "writeUnits" | "readUnits">;

/** The reading for one kind of item. */
export type KindReading = Units & {
  /** How many items were put. */
  puts: number;
  /** Bytes of items with a time to live, each multiplied by the days for which it is stored. */
  byteDays: number;
};

/** What has been used since the meter was last reset. */
export type Reading = Usage & {
  failedWrites: number;
  /** By the kinds that `kindOf` gives, with the writes to their indexes. The sweep's reads have the kind "sweep". */
  kinds: Map<string, KindReading>;
  /** By partition key. That of an index starts with "index". */
  partitions: Map<string, Units>;
};

/** The first word of an item's sort key if it is in a subject's partition, and otherwise of its partition key. */
export function kindOf(item: Item): string {
  const { pk, sk } = keyOf(item);
  return /^[a-z]*/i.exec(pk.startsWith("subject#") && sk !== "" ? sk : pk)?.[0] ?? "";
}

export class Meter implements TableObserver {
  reading: Reading = newReading();
  /** By kind, the bytes that are stored now with no time to live. A reset does not change them. */
  readonly lastingBytes: Map<string, number> = new Map();
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Returns the reading so far, and starts a new one. */
  reset(): Reading {
    const { reading } = this;
    this.reading = newReading();
    return reading;
  }

  read(key: Item, items: Item[], consistent: boolean, index?: string): void {
    const kind = index === DUE_INDEX.name ? "sweep" : (index ?? kindOf(items[0] ?? key));
    this.#add("readUnits", readUnits(items, consistent), kind, partitionOf(key, index));
  }

  write(key: Item, before: Item | undefined, after: Item | undefined): void {
    const kind = kindOf(key);
    this.#add("writeUnits", writeUnits(before, after), kind, partitionOf(key));
    for (const index of INDEXES) {
      for (const { entry, units } of indexWrites(index, before, after)) {
        this.#add("writeUnits", units, kind, partitionOf(entry, index.name));
      }
    }
    // The table passes the item itself as the key of a put.
    if (key === after) this.#kind(kind).puts++;
    if (before !== undefined) this.#store(kind, before, -1);
    if (after !== undefined) this.#store(kind, after, 1);
  }

  /** AWS's guide gives both the existing item and the larger of the two as the measure. This takes the dearer. */
  failedWrite(key: Item, existing: Item | undefined, attempted: Item | undefined): void {
    this.reading.failedWrites++;
    this.#add("writeUnits", writeUnits(existing, attempted), kindOf(key), partitionOf(key));
  }

  sqsCall(bodies: string[] = []): void {
    this.reading.sqsRequests += sqsRequests(bodies);
  }

  /** Lambda rounds up to a whole millisecond. */
  invocation(ms: number, gib: number): void {
    this.reading.invocations++;
    this.reading.gibSeconds += (Math.ceil(ms) / 1000) * gib;
  }

  /** An item that expires is billed at once for all its life. If it is replaced sooner, the rest is given back. */
  #store(kind: string, item: Item, sign: 1 | -1): void {
    const bytes = sign * storedBytes(item);
    const expiry = item[TTL_ATTRIBUTE]?.N;
    if (expiry === undefined) this.lastingBytes.set(kind, (this.lastingBytes.get(kind) ?? 0) + bytes);
    else this.#kind(kind).byteDays += (bytes * Math.max(0, Number(expiry) * 1000 - this.#now())) / DAY_MS;
  }

  #add(measure: keyof Units, units: number, kind: string, partition: string): void {
    const { reading } = this;
    const ofPartition = reading.partitions.get(partition) ?? { writeUnits: 0, readUnits: 0 };
    reading.partitions.set(partition, ofPartition);
    for (const each of [reading, this.#kind(kind), ofPartition]) each[measure] += units;
  }

  #kind(kind: string): KindReading {
    const reading = this.reading.kinds.get(kind) ?? { writeUnits: 0, readUnits: 0, puts: 0, byteDays: 0 };
    this.reading.kinds.set(kind, reading);
    return reading;
  }
}

function newReading(): Reading {
  return { ...noUsage(), failedWrites: 0, kinds: new Map(), partitions: new Map() };
}

function partitionOf(item: Item, indexName?: string): string {
  const index = INDEXES.find(({ name }) => name === indexName);
  if (index === undefined) return keyOf(item).pk;
  const value = item[index.partitionKey.name];
  return `index ${index.name} ${value?.S ?? value?.N}`;
}
