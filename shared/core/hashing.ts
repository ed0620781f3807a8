/** Hashing and equality of the values in rows and frames. */

import type { Value } from "./value.ts";

/** No order ever depends on a hash. The seed only keeps a tenant from choosing values that collide. */
const SEED: number = (Math.random() * 2 ** 30) | 0;

/**
 * A string with its hash, which JavaScript does not show. A join hashes and compares the same strings again and again,
 * and with this it reads their characters once. It needs no table, so there is nothing to free.
 */
export class Text {
  readonly text: string;
  /** 0 until it is needed. */
  hash: number = 0;

  constructor(text: string) {
    this.text = text;
  }
}

/** A value in a row or a frame. A string may stand there in either form. */
export type Stored = Value | Text;

/** V8 needs far less code for this than for `typeof value === "object"`. */
function isText(value: Stored | undefined): value is Text {
  return (
    typeof value !== "number" && typeof value !== "string" && value !== true && value !== false && value !== undefined
  );
}

export function store<T extends Stored | undefined>(value: T): Stored | T {
  return typeof value === "string" ? new Text(value) : value;
}

export function plain<T extends Stored | undefined>(value: T): Value | Exclude<T, Text> {
  return isText(value) ? value.text : (value as Exclude<T, Text>);
}

export function same(a: Stored | undefined, b: Stored | undefined): boolean {
  if (typeof a === "number") return typeof b === "number" && a === b;
  if (!isText(a) || !isText(b)) return plain(a) === plain(b);
  return a === b || ((a.hash || wordOf(a)) === (b.hash || wordOf(b)) && a.text === b.text);
}

/** The hash of the values at `start` plus each of `places`. */
export function hashOf(values: readonly (Stored | undefined)[], start: number, places: readonly number[]): number {
  let hash = SEED;
  for (let i = 0; i < places.length; i++) {
    const value = values[start + (places[i] as number)] as Stored;
    if (typeof value === "number" && (value | 0) === value) hash = mix(hash, value);
    else hash = mix(hash, (isText(value) && value.hash) || wordOf(value));
  }
  return mix(hash, 0);
}

const double: Float64Array = new Float64Array(1);
const halves: Int32Array = new Int32Array(double.buffer);

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function wordOf(value: Stored): number {
  if (typeof value === "boolean") return value ? 1 : 0;
  if (typeof value === "number") {
    double[0] = value;
    return mix(mix(SEED, halves[0] as number), halves[1] as number);
  }
  const text = plain(value) as string;
  let hash = SEED;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  // It stays a small integer, which V8 does not box, and is never 0.
  hash = (hash >> 1) | 1;
  if (isText(value)) value.hash = hash;
  return hash;
}
