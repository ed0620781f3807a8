import type { Frame } from "../../compiler/expression.ts";
import { cached } from "../../core/cached.ts";
import type { Value } from "../../core/value.ts";

/** No order ever depends on a hash. The seed only keeps a tenant from choosing values that collide. */
const SEED: number = (Math.random() * 2 ** 32) | 0;

/** The hash of a longer string is remembered, so that a rule cannot spend unbounded time on one match step. */
const LONG_TEXT: number = 64;

const longTexts: Map<string, number> = new Map();
const double: Float64Array = new Float64Array(1);
const halves: Int32Array = new Int32Array(double.buffer);

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashText(text: string): number {
  let hash = SEED ^ text.length;
  let at = text.length & 1;
  if (at === 1) hash = mix(hash, text.charCodeAt(0) << 16);
  for (; at < text.length; at += 2) hash = mix(hash, text.charCodeAt(at) | (text.charCodeAt(at + 1) << 16));
  return hash;
}

function wordOf(value: Value): number {
  if (typeof value === "string") return value.length > LONG_TEXT ? cached(longTexts, value, hashText) : hashText(value);
  if (typeof value === "boolean") return value ? 1 : 0;
  double[0] = value;
  return mix(mix(SEED, halves[0] as number), halves[1] as number);
}

/** The hash of the values at `start` plus each of `places`. */
export function hashOf(values: Readonly<Frame>, start: number, places: readonly number[]): number {
  let hash = SEED;
  for (let i = 0; i < places.length; i++) {
    const value = values[start + (places[i] as number)] as Value;
    hash = mix(hash, typeof value === "number" && (value | 0) === value ? value : wordOf(value));
  }
  return mix(hash, 0);
}

/** At the end of a transaction, so that no string is kept for long. */
export function forgetLongTexts(): void {
  if (longTexts.size > 0) longTexts.clear();
}
