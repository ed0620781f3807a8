import type { Value } from "../core/value.ts";

/** No order ever depends on a hash. The seed only keeps a tenant from choosing values that collide. */
export const SEED: number = (Math.random() * 2 ** 32) | 0;
/** Of a longer string only the two ends are read, so that no hash takes long. */
const MAX_HASHED: number = 256;

const double: Float64Array = new Float64Array(1);
const halves: Int32Array = new Int32Array(double.buffer);

function mix(hash: number, word: number): number {
  const product: number = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mixText(start: number, text: string): number {
  const skipped: number = Math.max(0, text.length - MAX_HASHED);
  let hash: number = start;
  for (let at: number = 0; at < text.length - skipped; at++) {
    hash = mix(hash, text.charCodeAt(at < MAX_HASHED / 2 ? at : at + skipped));
  }
  return mix(hash, ~text.length);
}

export function mixValue(hash: number, value: Value): number {
  if (typeof value === "string") return mixText(hash, value);
  if (typeof value === "boolean") return mix(hash, value ? 1 : 0);
  if ((value | 0) === value) return mix(hash, value);
  double[0] = value;
  return mix(mix(hash, halves[0] as number), halves[1] as number);
}

/** A small integer, which V8 keeps unboxed. */
export function finishHash(hash: number): number {
  return mix(hash, 0) & 0x3fffffff;
}
