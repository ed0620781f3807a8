const encoder: InstanceType<typeof TextEncoder> = new TextEncoder();
const decoder: InstanceType<typeof TextDecoder> = new TextDecoder();
/** UTF-8 needs no more for a UTF-16 code unit. */
const MAX_BYTES_PER_UNIT: number = 3;

/**
 * Numbers ids from 0, in order of arrival. A `Map` would do, but a million ids in one take some 70 MB of a heap that
 * the collector lets grow to several times that. Here they lie end to end in one array of bytes, as JSON, which keeps
 * even a lone surrogate, and are found through a hash table with linear probing.
 */
export class Roster {
  #size: number = 0;
  #bytes: Uint8Array = new Uint8Array(256);
  /** Id `n` takes the bytes from `#starts[n]` up to `#starts[n + 1]`. There is always room to stage one more. */
  #starts: Uint32Array = new Uint32Array(16);
  /** A number plus 1, or 0 where a slot is empty. At most half are taken. */
  #slots: Uint32Array = new Uint32Array(32);
  /** An id is looked up several times in a row. */
  #last: { id: string; number: number } | undefined;

  get size(): number {
    return this.#size;
  }

  find(id: string): number | undefined {
    if (id === this.#last?.id) return this.#last.number;
    const taken: number = this.#slots[this.#slotOf(this.#stage(id))] as number;
    if (taken === 0) return undefined;
    this.#last = { id, number: taken - 1 };
    return taken - 1;
  }

  /** The id's number, which is the next one if it is new. */
  add(id: string): number {
    const found: number | undefined = this.find(id);
    if (found !== undefined) return found;
    if (this.#size + 2 === this.#starts.length) this.#grow();
    // The search that failed has left the id in place.
    this.#slots[this.#slotOf(this.#size)] = this.#size + 1;
    this.#last = { id, number: this.#size };
    return this.#size++;
  }

  idOf(number: number): string {
    return JSON.parse(decoder.decode(this.#bytes.subarray(this.#starts[number], this.#starts[number + 1])));
  }

  /** Only the newest id can go: no search for another passes through its slot. */
  removeNewest(): void {
    this.#size -= 1;
    this.#slots[this.#slotOf(this.#size)] = 0;
    this.#last = undefined;
  }

  /** Writes an id after the last one, without counting it, and gives the number that it would have. */
  #stage(id: string): number {
    const json: string = JSON.stringify(id);
    const start: number = this.#starts[this.#size] as number;
    const needed: number = start + MAX_BYTES_PER_UNIT * json.length;
    if (needed > this.#bytes.length) this.#bytes = copied(this.#bytes, new Uint8Array(2 * needed));
    this.#starts[this.#size + 1] = start + encoder.encodeInto(json, this.#bytes.subarray(start)).written;
    return this.#size;
  }

  /** The slot of the id that is spelt like this one, or else the empty slot where it belongs. */
  #slotOf(number: number): number {
    const mask: number = this.#slots.length - 1;
    for (let slot: number = this.#hash(number) & mask; ; slot = (slot + 1) & mask) {
      const taken: number = this.#slots[slot] as number;
      if (taken === 0 || this.#same(taken - 1, number)) return slot;
    }
  }

  /** FNV-1a, with its high half folded into the low bits that choose a slot. */
  #hash(number: number): number {
    const end: number = this.#starts[number + 1] as number;
    let hash: number = 0x811c9dc5;
    for (let at: number = this.#starts[number] as number; at < end; at++) {
      hash = Math.imul(hash ^ (this.#bytes[at] as number), 0x01000193);
    }
    return hash ^ (hash >>> 16);
  }

  /** No JSON string is the start of another, so the lengths need no comparing. */
  #same(one: number, other: number): boolean {
    const start: number = this.#starts[one] as number;
    const offset: number = (this.#starts[other] as number) - start;
    for (let at: number = (this.#starts[one + 1] as number) - 1; at >= start; at--) {
      if (this.#bytes[at] !== this.#bytes[at + offset]) return false;
    }
    return true;
  }

  #grow(): void {
    this.#starts = copied(this.#starts, new Uint32Array(2 * this.#starts.length));
    this.#slots = new Uint32Array(2 * this.#slots.length);
    for (let number: number = 0; number < this.#size; number++) this.#slots[this.#slotOf(number)] = number + 1;
  }
}

function copied<Numbers extends Uint8Array | Uint32Array>(from: Numbers, into: Numbers): Numbers {
  into.set(from);
  return into;
}
