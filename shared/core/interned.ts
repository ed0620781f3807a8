import type { Value } from "./value.ts";

/**
 * The same value. Text becomes V8's one copy of it, the copy that property names and literals share, so that using
 * it as a key or comparing it takes no look at its characters. A slice of the rules' source is not that copy.
 */
export function interned<T extends Value>(value: T): T {
  return typeof value === "string" && value !== "" ? (Object.keys({ [value]: true })[0] as T) : value;
}
