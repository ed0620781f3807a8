/**
 * Keeps recently used subjects in memory and spills the rest to a temporary file, so that a run's memory stays bounded.
 */
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { LRUCache } from "lru-cache";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import type { SubjectStore } from "../../shared/simulate/network.ts";

const MEMORY_BYTES: number = 24 * 1024 * 1024;
const BLOCK_BYTES: number = 64;
const HEADER_BYTES: number = 4;
const ABSENT: number = 0;
const IN_MEMORY: number = 1;

/**
 * The file is divided into slots whose size in blocks is a power of two. Each holds a length and then a saved subject
 * as JSON. Once a slot is read it is reused for the next subject of its size, so the file grows with the number of
 * subjects, not of events.
 */
export class SpillStore implements SubjectStore {
  readonly #base: RuleBase;
  readonly #memoryBytes: number;
  readonly #recent: LRUCache<number, Subject>;
  /** For each subject, the first block of its slot, or else `ABSENT` or `IN_MEMORY`. */
  #places: Uint32Array = new Uint32Array(1024);
  /** For each size, the slots that are free. */
  readonly #free: Map<number, number[]> = new Map();
  #blocks: number = IN_MEMORY + 1;
  #file: number | undefined;

  constructor(base: RuleBase, memoryBytes: number = MEMORY_BYTES) {
    // Spilled subjects become old-generation garbage, and by default V8 lets that grow to four times the live heap
    // before collecting.
    setFlagsFromString("--heap-growing-percent=50");
    this.#base = base;
    this.#memoryBytes = memoryBytes;
    this.#recent = new LRUCache({
      maxSize: memoryBytes,
      dispose: (subject: Subject, number: number, reason: LRUCache.DisposeReason): void => {
        if (reason === "evict") this.#places[number] = this.#write(JSON.stringify(subject.save()));
      },
    });
  }

  has(number: number): boolean {
    return (this.#places[number] ?? ABSENT) !== ABSENT;
  }

  get(number: number): Subject | undefined {
    const place: number = this.#places[number] ?? ABSENT;
    if (place === ABSENT) return undefined;
    if (place === IN_MEMORY) return this.#recent.get(number);
    const subject: Subject = this.#base.restoreSubject(JSON.parse(this.#take(place)));
    this.set(number, subject);
    return subject;
  }

  set(number: number, subject: Subject): void {
    if (number >= this.#places.length) {
      const places: Uint32Array = new Uint32Array(2 * number);
      places.set(this.#places);
      this.#places = places;
    }
    this.#places[number] = IN_MEMORY;
    // A subject counts for at most 1/16 of the cache, so that a few huge ones do not evict each other at every event.
    const size: number = Math.ceil(Math.min(subject.approximateBytes + 1, this.#memoryBytes / 16));
    // The entry is deleted first, because the cache would keep the old size of a value that it already has.
    this.#recent.delete(number);
    this.#recent.set(number, subject, { size });
  }

  delete(number: number): void {
    this.#places[number] = ABSENT;
    this.#recent.delete(number);
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #write(json: string): number {
    const length: number = Buffer.byteLength(json);
    const slot: Buffer = Buffer.allocUnsafe(HEADER_BYTES + length);
    slot.writeUInt32LE(length);
    slot.write(json, HEADER_BYTES);
    let place: number | undefined = this.#free.get(blocksFor(length))?.pop();
    if (place === undefined) {
      place = this.#blocks;
      this.#blocks += blocksFor(length);
    }
    this.#file ??= openNamelessFile();
    for (let written = 0; written < slot.length; ) {
      written += writeSync(this.#file, slot, written, slot.length - written, place * BLOCK_BYTES + written);
    }
    return place;
  }

  #take(place: number): string {
    const length: number = this.#read(place * BLOCK_BYTES, HEADER_BYTES).readUInt32LE();
    const free: number[] = this.#free.get(blocksFor(length)) ?? [];
    free.push(place);
    this.#free.set(blocksFor(length), free);
    return this.#read(place * BLOCK_BYTES + HEADER_BYTES, length).toString();
  }

  #read(position: number, length: number): Buffer {
    const bytes: Buffer = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#file as number, bytes, 0, length, position));
  }
}

function blocksFor(length: number): number {
  return 2 ** Math.max(0, Math.ceil(Math.log2((HEADER_BYTES + length) / BLOCK_BYTES)));
}

/** The file is unlinked at once, so nothing is left behind however the process ends. */
function openNamelessFile(): number {
  const folder: string = mkdtempSync(join(tmpdir(), "ponens-"));
  const file: number = openSync(join(folder, "subjects"), "w+", 0o600);
  rmSync(folder, { recursive: true });
  return file;
}
