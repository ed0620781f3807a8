/**
 * A typed array with a buffer of its own takes about 500 ns to make, which a subject that lives for one event cannot
 * afford. Small arrays are therefore cut from a shared slab, as Node.js does for buffers. One live array keeps its
 * whole slab, so the slab is small.
 */

const SLAB_LENGTH: number = 4096;

let slab: ArrayBuffer = new ArrayBuffer(0);
let used: number = SLAB_LENGTH;

/** Filled with zeros. */
export function allocateInts(length: number): Int32Array {
  if (2 * length > SLAB_LENGTH) return new Int32Array(length);
  if (used + length > SLAB_LENGTH) {
    slab = new ArrayBuffer(4 * SLAB_LENGTH);
    used = 0;
  }
  used += length;
  return new Int32Array(slab, 4 * (used - length), length);
}

export function resizeInts(ints: Int32Array, length: number): Int32Array {
  const longer = allocateInts(length);
  longer.set(ints);
  return longer;
}
