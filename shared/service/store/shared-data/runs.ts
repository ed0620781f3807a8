/**
 * Writes and reads runs. A run is cut into chunks, each an item with a compressed JSON list of entries. If there are
 * several, one more item is its index: the first key of each chunk but the first.
 */
import { createHash, type Hash, randomBytes } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { groupBy } from "../../../core/group-by.ts";
import { mapConcurrently } from "../concurrently.ts";
import { inFormat } from "../format.ts";
import { put, writeItems } from "../items.ts";
import { type BaseId, type DynamoTable, keyItem } from "../table.ts";
import { getStamped } from "../tenancy/items.ts";
import { chunkKey, FORMAT, runKey } from "./keys.ts";
import type { Run } from "./manifest.ts";
import { type Entry, type Layout, sortKeys } from "./rows.ts";

/** A base's shared data, and the table that holds it. */
export type DataStore = { table: DynamoTable; base: BaseId };

/** A run that is written, but is in no manifest yet. */
export type NewRun = Omit<Run, "revision">;

/** A chunk ends once it has this much JSON. With one more row, it still fits in an item. */
const CHUNK_BYTES: number = 192 * 1024;
export const MAX_ROW_BYTES: number = 128 * 1024;
const CHUNKS_PER_WRITE: number = 16;
const READS_AT_ONCE: number = 16;

/** A chunk has expired, or its base was deleted. */
export class MissingRows extends Error {
  override readonly name: string = "MissingRows";
}

/** Collects entries in order of key, and keeps them compressed until they are written. */
export class RunBuilder {
  entries: number = 0;
  /** Of the entries as JSON. */
  bytes: number = 0;
  readonly #chunks: Uint8Array[] = [];
  readonly #firstKeys: string[] = [];
  readonly #hash: Hash = createHash("sha256");
  #open: string[] = [];
  #openBytes: number = 0;

  /** `text` is the entry as JSON. Returns its size. */
  add(key: string, text: string): number {
    if (this.#open.length === 0 && this.#chunks.length > 0) this.#firstKeys.push(key);
    const bytes = Buffer.byteLength(text);
    this.#open.push(text);
    this.entries++;
    this.bytes += bytes;
    this.#openBytes += bytes + 1;
    if (this.#openBytes >= CHUNK_BYTES) this.#closeChunk();
    return bytes;
  }

  /** Call it after the last entry. */
  digest(): string {
    this.#closeChunk();
    return this.#hash.copy().digest("base64url").slice(0, 22);
  }

  /** The run is listed before its chunks are written, so they can be found and given an expiry whatever happens next. */
  async write({ table, base }: DataStore, now: number): Promise<NewRun> {
    this.#closeChunk();
    const chunks = this.#chunks.length;
    const run = { id: runIdFrom(now) + randomBytes(6).toString("base64url"), entries: this.entries, chunks };
    if (chunks === 0) return run;
    const parts = chunks > 1 ? [...this.#chunks, deflateRawSync(JSON.stringify(this.#firstKeys))] : this.#chunks;
    await writeItems(table, [
      put({ ...keyItem(runKey(base, run.id)), ...inFormat(FORMAT), items: { N: String(parts.length) } }),
    ]);
    const writes = parts.map((bytes, chunk) =>
      put({ ...keyItem(chunkKey(base, run.id, chunk)), ...inFormat(FORMAT), bytes: { B: bytes } }),
    );
    while (writes.length > 0) await writeItems(table, writes.splice(0, CHUNKS_PER_WRITE));
    return run;
  }

  #closeChunk(): void {
    if (this.#open.length === 0) return;
    const text = Buffer.from(`[${this.#open.join()}]`);
    this.#hash.update(text);
    this.#chunks.push(deflateRawSync(text, { level: 3 }));
    this.#open = [];
    this.#openBytes = 0;
  }
}

/** A run's id starts with the time at which it was written, so runs are listed oldest first. */
export function runIdFrom(time: number): string {
  return Math.floor(time).toString(36).padStart(9, "0");
}

/** A run's chunks in order. `readAhead` of them are fetched at once. */
export async function* readChunks(
  store: DataStore,
  run: Run,
  { from = 0, readAhead = READS_AT_ONCE }: { from?: number; readAhead?: number } = {},
): AsyncGenerator<Entry[]> {
  for (let start = from; start < run.chunks; start += readAhead) {
    const length = Math.min(readAhead, run.chunks - start);
    const fetched = await Promise.all(Array.from({ length }, (_, index) => fetchItem(store, run, start + index)));
    for (const bytes of fetched) yield unpack<Entry[]>(bytes);
  }
}

/** Returns a function that gives the only chunk which can hold a key. */
export async function readIndex(store: DataStore, run: Run): Promise<(key: string) => number> {
  const firstKeys = run.chunks > 1 ? unpack<string[]>(await fetchItem(store, run, run.chunks)) : [];
  return (key) => countWhile(firstKeys, (first) => first <= key);
}

/** The latest entry for each of the keys that has one. It reads only the chunks that can hold them. */
export async function lookUp(
  store: DataStore,
  { layout, runs }: { layout: Layout; runs: Run[] },
  keys: string[],
): Promise<Map<string, Entry>> {
  const keyOf = sortKeys(layout);
  const searchRun = async (run: Run): Promise<[string, Entry][]> => {
    if (run.chunks === 0 || keys.length === 0) return [];
    const wanted = [...groupBy(keys, await readIndex(store, run))];
    const found: [string, Entry][] = [];
    const searchChunk = async ([chunk, itsKeys]: [number, string[]]): Promise<void> => {
      const entries = unpack<Entry[]>(await fetchItem(store, run, chunk));
      for (const key of itsKeys) {
        const entry = entries[countWhile(entries, (each) => keyOf(each) < key)];
        if (entry !== undefined && keyOf(entry) === key) found.push([key, entry]);
      }
    };
    await mapConcurrently(wanted, READS_AT_ONCE, searchChunk);
    return found;
  };
  return new Map((await Promise.all(runs.map(searchRun))).flat());
}

async function fetchItem({ table, base }: DataStore, run: Run, chunk: number): Promise<Uint8Array> {
  const bytes = (await getStamped(table, chunkKey(base, run.id, chunk)))?.bytes?.B;
  if (bytes === undefined) throw new MissingRows(`a chunk of a table of ${base.tenant}/${base.base} is missing`);
  return bytes;
}

function unpack<Content>(bytes: Uint8Array): Content {
  return JSON.parse(inflateRawSync(bytes).toString("utf8"));
}

/** By bisection: the items that pass must all come first. */
function countWhile<Item>(items: Item[], passes: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}
