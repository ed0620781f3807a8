const encoder: InstanceType<typeof TextEncoder> = new TextEncoder();
const decoder: InstanceType<typeof TextDecoder> = new TextDecoder();
/** UTF-8 needs no more for a UTF-16 code unit. */
const MAX_BYTES_PER_UNIT: number = 3;

/**
 * Interns string ids: each gets a number from 0, in order of arrival. A `Map` would work, but a million ids take about
 * 70 MB in it, and the garbage collector lets the heap grow to several times that. Here the ids are stored end to end
 * in one byte array, and found through a hash table with linear probing. They are encoded as JSON, which preserves even
 * a lone surrogate.
 */
export class Interner {
  #size: number = 0;
  #bytes: Uint8Array = new Uint8Array(256);
  /** Id `n` takes the bytes from `#starts[n]` up to `#starts[n + 1]`. There is always room to stage one more. */
  #starts: Uint32Array = new Uint32Array(16);
  /** The hash table. A slot holds an id's number plus 1, or 0 if it is empty. It is at most half full. */
  #slots: Uint32Array = new Uint32Array(32);
  /** A cache of the last lookup, because an id is usually looked up several times in a row. */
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
    // The failed `find` has already written the id's bytes in the next position.
    this.#slots[this.#slotOf(this.#size)] = this.#size + 1;
    this.#last = { id, number: this.#size };
    return this.#size++;
  }

  idOf(number: number): string {
    return JSON.parse(decoder.decode(this.#bytes.subarray(this.#starts[number], this.#starts[number + 1])));
  }

  /** Only the newest id can be removed, because no other id's probe sequence passes through its slot. */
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

  /** Returns the slot of the id with the same bytes as this one, or else the empty slot where it belongs. */
  #slotOf(number: number): number {
    const mask: number = this.#slots.length - 1;
    for (let slot = this.#hash(number) & mask; ; slot = (slot + 1) & mask) {
      const taken: number = this.#slots[slot] as number;
      if (taken === 0 || this.#same(taken - 1, number)) return slot;
    }
  }

  /** FNV-1a, with its high half folded into the low bits that choose a slot. */
  #hash(number: number): number {
    const end: number = this.#starts[number + 1] as number;
    let hash: number = 0x811c9dc5;
    for (let at = this.#starts[number] as number; at < end; at++) {
      hash = Math.imul(hash ^ (this.#bytes[at] as number), 0x01000193);
    }
    return hash ^ (hash >>> 16);
  }

  /** No JSON string is a prefix of another, so the lengths need not be compared. */
  #same(one: number, other: number): boolean {
    const start: number = this.#starts[one] as number;
    const offset: number = (this.#starts[other] as number) - start;
    for (let at = (this.#starts[one + 1] as number) - 1; at >= start; at--) {
      if (this.#bytes[at] !== this.#bytes[at + offset]) return false;
    }
    return true;
  }

  #grow(): void {
    this.#starts = copied(this.#starts, new Uint32Array(2 * this.#starts.length));
    this.#slots = new Uint32Array(2 * this.#slots.length);
    for (let number = 0; number < this.#size; number++) this.#slots[this.#slotOf(number)] = number + 1;
  }
}

function copied<Numbers extends Uint8Array | Uint32Array>(from: Numbers, into: Numbers): Numbers {
  into.set(from);
  return into;
}
